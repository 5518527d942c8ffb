//! Passes on a function that calls itself.

pub mod base_case;
pub mod depth_checks;
pub mod linear;
pub mod returns;
pub mod tail;
pub mod unfold;
