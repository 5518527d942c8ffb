//! What the passes find out about a function or the module. Nothing here changes a graph.

pub mod address;
pub mod affine;
mod cycles;
pub mod facts;
pub mod guess;
pub mod summary;
