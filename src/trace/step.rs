//! What one step did.

use std::fmt;

use super::Stack;
use crate::base::locale::msg;
use crate::ir::{Cond, Line};

/// One visit to a source line, or one instruction of the stack machine.
#[derive(Clone, PartialEq, Debug)]
pub struct Step {
    pub line: Line,
    pub function: String,
    /// The depth of the call stack.
    pub depth: usize,
    pub events: Vec<Event>,
}

#[derive(Clone, PartialEq, Debug)]
#[rustfmt::skip]
pub enum Event {
    /// The stack machine's instruction, where a line has several.
    Instruction(&'static str),
    /// A variable, an element such as `v[3]`, or a cell such as `gp[0]`.
    Set { place: String, value: String },
    Cleared { array: String },
    /// A test, turned so that it is true.
    Compared { lhs: i32, cond: Cond, rhs: i32 },
    /// Where the step's last jump led, whether it was taken or not.
    Jump { is_taken: bool, to: Line },
    /// The stack machine does not know its arguments.
    Call { function: String, arguments: Option<Vec<String>> },
    Return { function: String, value: Option<i32> },
    Print(String),
    Stack(Stack),
}

impl fmt::Display for Event {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Event::Instruction(mnemonic) => out.write_str(mnemonic),
            Event::Set { place, value } => write!(out, "{place} = {value}"),
            Event::Cleared { array } => msg!(trace_cleared, array).fmt(out),
            Event::Compared { lhs, cond, rhs } => write!(out, "{lhs} {} {rhs}", cond.symbol()),
            Event::Jump { is_taken: true, to } => msg!(trace_jumps, line = *to).fmt(out),
            Event::Jump { is_taken: false, to } => msg!(trace_goes_on, line = *to).fmt(out),
            Event::Call { function, arguments: None } => {
                msg!(trace_calls, call = function).fmt(out)
            }
            Event::Call { function, arguments: Some(arguments) } => {
                msg!(trace_calls, call = format!("{function}({})", arguments.join(", "))).fmt(out)
            }
            Event::Return { function, value: None } => msg!(trace_returns, function).fmt(out),
            Event::Return { function, value: Some(value) } => {
                msg!(trace_returns_value, function, value = *value).fmt(out)
            }
            Event::Print(text) => msg!(trace_prints, text).fmt(out),
            Event::Stack(stack) => write!(out, "{stack}"),
        }
    }
}

impl Step {
    /// Its events, in one line.
    pub fn summary(&self) -> String {
        self.events.iter().map(Event::to_string).collect::<Vec<_>>().join("; ")
    }
}
