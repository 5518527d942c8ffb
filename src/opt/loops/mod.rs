//! The passes that work on loops.

pub mod bulk;
pub mod cache;
pub mod carry;
pub mod chains;
pub mod closed;
pub mod collapse;
mod counted;
pub mod flatten;
pub mod hoist;
mod polynomial;
pub mod preheaders;
pub mod strength;
pub mod unroll;
pub mod vector;
