//! Builds the graph of a function from its register IR, and keeps it in SSA form.

mod bits;
pub mod borrow;
mod crowding;
pub mod lower;
mod outlines;
pub mod pieces;
mod repair;
pub mod variables;
