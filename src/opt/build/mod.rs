//! Builds the graph of a function from its register IR.

mod inlining;
pub mod lower;
pub mod variables;
