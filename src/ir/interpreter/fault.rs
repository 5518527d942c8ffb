//! The ways in which a run can fail, and the words for each, which compiled code prints too.

use std::fmt;

use crate::base::locale::{Message, msg};

/// Why a run stopped early.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Fault {
    EndOfInput,
    NotAnInteger,
    InputTooLarge,
    OutputFailed,
    DivisionByZero,
    DivisionOverflow,
    BadIndex {
        index: i32,
        len: u32,
    },
    /// A variable or an element was read before anything set it.
    Unset,
    /// Only [`Interpreter::without_defaults`](super::Interpreter::without_defaults) gives these two.
    Overflow,
    MissingReturn,
    ExternalCall,
    TooDeep,
    OutOfMemory,
    /// The step budget is used up. The run can resume with a new one.
    OutOfSteps,
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.message().fmt(out)
    }
}

impl Fault {
    pub fn message(self) -> Message {
        match self {
            Fault::EndOfInput => msg!(run_end_of_input),
            Fault::NotAnInteger => msg!(run_not_an_integer),
            Fault::InputTooLarge => msg!(run_input_too_large),
            Fault::OutputFailed => msg!(run_output_failed),
            Fault::DivisionByZero => msg!(run_division_by_zero),
            Fault::DivisionOverflow => {
                msg!(run_division_overflow)
            }
            Fault::BadIndex { index, len } => msg!(run_bad_index, index, len),
            Fault::Unset => msg!(run_unset),
            Fault::Overflow => msg!(run_overflow),
            Fault::MissingReturn => msg!(run_missing_return),
            Fault::TooDeep => msg!(run_too_deep),
            Fault::OutOfMemory => msg!(run_out_of_memory),
            Fault::ExternalCall => msg!(run_external_call),
            Fault::OutOfSteps => msg!(run_too_long),
        }
    }
}
