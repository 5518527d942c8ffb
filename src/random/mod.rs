//! Random programs, each a function of a list of choices, and their shrinking.

pub mod dice;
pub mod generate;
pub mod host;
pub mod shrink;
