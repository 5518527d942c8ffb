//! The ways in which a run can fail, and the words for each, which compiled code prints too.

use std::fmt;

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
    /// The run can go on, if it is given more.
    OutOfSteps,
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Fault::EndOfInput => "the input ended before an integer could be read",
            Fault::NotAnInteger => "the input is not an integer",
            Fault::InputTooLarge => "the integer in the input does not fit in 32 bits",
            Fault::OutputFailed => "the output could not be written",
            Fault::DivisionByZero => "division by zero",
            Fault::DivisionOverflow => {
                "division overflow: -2147483648 / -1 does not fit in 32 bits"
            }
            Fault::BadIndex { index, len } => {
                return write!(out, "index {index} is outside an array of size {len}");
            }
            Fault::Unset => "a value is read before anything sets it",
            Fault::Overflow => "a result does not fit in 32 bits",
            Fault::MissingReturn => "the function runs off its end",
            Fault::TooDeep => "stack overflow: the recursion is too deep or never ends",
            Fault::OutOfMemory => "there is not enough memory for the arrays",
            Fault::ExternalCall => "a function is not defined",
            Fault::OutOfSteps => "the program ran too long",
        })
    }
}
