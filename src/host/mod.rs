//! What touches the system: threads, the heap, code in memory, and the C compiler that links.

pub mod executable;
pub mod heap;
pub mod jit;
pub mod parallel;
