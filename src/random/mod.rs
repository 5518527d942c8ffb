//! Random choices that can be replayed and shrunk, and the generators of our own tests.

pub mod dice;
#[cfg(test)]
pub mod generate;
#[cfg(test)]
pub mod host;
#[cfg(test)]
pub mod shrink;
