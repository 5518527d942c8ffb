//! Why a run stops early.

use std::{fmt, io};

use crate::ir::Line;

/// A failed run, at the line of the instruction that failed.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct RunError {
    pub line: Line,
    pub message: String,
}

/// What an instruction could not do, as the rest of a sentence that starts with its mnemonic.
///
/// It is one pointer wide, so that the results of the runner's helpers travel in registers.
#[derive(Debug)]
pub struct Fault(Box<Box<str>>);

impl Fault {
    #[cold]
    #[inline(never)]
    pub fn new(reason: impl fmt::Display) -> Fault {
        Fault(Box::new(reason.to_string().into()))
    }

    #[cold]
    pub fn output(error: io::Error) -> Fault {
        Fault::new(format_args!("could not write the output: {error}"))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}
