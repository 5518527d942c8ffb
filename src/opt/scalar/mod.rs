//! Passes on values, memory and branches, wherever they stand.

mod branch_cost;
pub mod dead;
pub mod divide;
pub mod merge_tests;
pub mod prune;
pub mod select;
pub mod simplify;
pub mod thread;
