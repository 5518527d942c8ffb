//! Why a run stops early.

use std::io;

use crate::base::locale::{Message, msg, system_error};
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
pub struct Fault(Box<(Message, Option<SourceFault>)>);

impl Fault {
    #[cold]
    #[inline(never)]
    pub fn new(reason: Message) -> Fault {
        Fault(Box::new((reason, None)))
    }

    #[cold]
    #[inline(never)]
    pub fn like(in_source: SourceFault, reason: Message) -> Fault {
        Fault(Box::new((reason, Some(in_source))))
    }

    /// This one is a whole sentence, since the bytes may be those of many instructions.
    #[cold]
    pub fn output(error: io::Error) -> Fault {
        let (fault, detail) = (SourceFault::OutputFailed, system_error(&error));
        Fault::like(fault, msg!(with_detail, problem = fault.message(), detail))
    }

    pub fn reason(&self) -> &Message {
        &self.0.0
    }

    pub fn in_source(&self) -> Option<SourceFault> {
        self.0.1
    }

    pub fn is_lost_output(&self) -> bool {
        self.in_source() == Some(SourceFault::OutputFailed)
    }
}
