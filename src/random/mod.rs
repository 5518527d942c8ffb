//! Random programs, each a function of a list of choices, and their shrinking.

pub mod course;
pub mod dice;
// These three go beyond the assignments, so only our own tests use them.
#[cfg_attr(not(test), allow(dead_code, unused_imports))]
pub mod generate;
#[cfg_attr(not(test), allow(dead_code))]
pub mod host;
#[cfg_attr(not(test), allow(dead_code))]
pub mod shrink;
