//! Finds the instruction that did the harm, and the cause of a fault.
//!
//! Invariant: nothing here guesses. An annotation is on an instruction that ran, and says what the
//! processor did there. A cause is named only after an experiment has confirmed it.

pub mod annotations;
pub mod causes;
pub mod code;
pub mod trace;
pub mod wrapper;
