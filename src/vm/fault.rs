//! Why a run stops early.

use std::{fmt, io};

use crate::base::diagnostic::without_error_number;
use crate::ir::Line;
use crate::ir::interpreter::Fault as SourceFault;

/// A failed run, at the line of the instruction that failed.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct RunError {
    pub line: Line,
    pub message: String,
    /// The code is linbc's own, and the message is the one that its source would give, place included.
    pub is_in_source_terms: bool,
}

/// What an instruction could not do, as the rest of a sentence that starts with its mnemonic, and
/// the same fault in a source language, if there is one.
///
/// It is one pointer wide, so that the results of the processor's helpers travel in registers.
#[derive(Clone, PartialEq, Debug)]
pub struct Fault(Box<(String, Option<SourceFault>)>);

impl Fault {
    #[cold]
    #[inline(never)]
    pub fn new(reason: impl fmt::Display) -> Fault {
        Fault(Box::new((reason.to_string(), None)))
    }

    #[cold]
    #[inline(never)]
    pub fn like(in_source: SourceFault, reason: impl fmt::Display) -> Fault {
        Fault(Box::new((reason.to_string(), Some(in_source))))
    }

    /// This one is a whole sentence, since the bytes may be those of many instructions.
    #[cold]
    pub fn output(error: io::Error) -> Fault {
        let (fault, error) = (SourceFault::OutputFailed, error.to_string());
        Fault::like(fault, format_args!("{fault}: {}", without_error_number(&error)))
    }

    pub fn in_source(&self) -> Option<SourceFault> {
        self.0.1
    }

    pub fn is_lost_output(&self) -> bool {
        self.in_source() == Some(SourceFault::OutputFailed)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0.0)
    }
}
