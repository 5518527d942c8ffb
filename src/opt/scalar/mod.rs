//! Passes on values, memory and branches, wherever they stand.

pub mod dead;
pub mod duplicate;
pub mod memory;
pub mod prune;
pub mod select;
pub mod simplify;
