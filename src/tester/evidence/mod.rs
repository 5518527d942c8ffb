//! Finds the instruction that did the harm, and the cause of a fault.
//!
//! Invariant: nothing here guesses. A mark is on an instruction that ran, and says what the
//! processor did there. A cause is named only after an experiment has confirmed it.

pub mod causes;
pub mod code;
pub mod marks;
pub mod trace;
pub mod wrapper;
