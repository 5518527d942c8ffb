//! Builds the graph of a function from its register IR, and keeps it in SSA form.

mod bits;
pub mod construction;
mod demotion;
pub mod lower;
pub mod outlining;
pub mod piece_promotion;
pub mod pieces;
mod reconstruction;
mod short_paths;
