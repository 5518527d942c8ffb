//! Random programs, each a function of a list of choices.

pub mod dice;
pub mod generate;
