//! The state of a run: its active calls and its variables, or the machine's stack.

use std::fmt;

use crate::base::locale::msg;
use crate::ir::Line;

/// Counting more calls than this would delay the message about an endless recursion.
const MOST_COUNTED: usize = 1_000_000;

/// The most of each that a [`State`] holds, since a run may have millions.
#[derive(Clone, Copy)]
pub struct Detail {
    pub calls: usize,
    /// Of an array, from its start, or of the stack, from its top.
    pub elements: usize,
}

#[derive(Clone, PartialEq, Debug, Default)]
pub struct State {
    /// The running function, then its caller, and so on.
    pub calls: Vec<Call>,
    /// How many outer calls are left out.
    pub more_calls: usize,
    pub globals: Vec<Variable>,
    pub stack: Option<Stack>,
}

#[derive(Clone, PartialEq, Debug)]
pub struct Call {
    pub function: String,
    /// The line that runs next, or that made the call.
    pub line: Line,
    pub variables: Vec<Variable>,
}

#[derive(Clone, PartialEq, Debug)]
pub struct Variable {
    pub name: String,
    pub value: Value,
}

/// An integer that was never set is `None`.
#[derive(Clone, PartialEq, Debug)]
pub enum Value {
    Integer(Option<i32>),
    Array { len: usize, first: Vec<Option<i32>> },
}

#[derive(Clone, PartialEq, Debug)]
pub struct Stack {
    pub len: usize,
    pub fp: usize,
    /// The last cells, with the top one last.
    pub top: Vec<String>,
}

impl Call {
    /// One whose variables are not known.
    pub fn new(function: &str, line: Line) -> Call {
        Call { function: function.into(), line, variables: Vec::new() }
    }
}

fn integer_text(value: &Option<i32>) -> String {
    value.map_or("?".into(), |value| value.to_string())
}

impl fmt::Display for Variable {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.value {
            Value::Integer(value) => write!(out, "{} = {}", self.name, integer_text(value)),
            Value::Array { len, first } => {
                let mut items: Vec<_> = first.iter().map(integer_text).collect();
                items.extend(
                    (*len > first.len())
                        .then(|| msg!(state_more_elements, count = *len).to_string()),
                );
                write!(out, "{} = [{}]", self.name, items.join(", "))
            }
        }
    }
}

impl fmt::Display for Stack {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let below = if self.len > self.top.len() { "..., " } else { "" };
        msg!(state_stack, cells = below.to_owned() + &self.top.join(", ")).fmt(out)
    }
}

fn listed(variables: &[Variable]) -> String {
    variables.iter().map(Variable::to_string).collect::<Vec<_>>().join(", ")
}

impl State {
    /// After a failure, the calls further out than these are only counted.
    pub const MOST_CALLS: usize = 1000;

    /// A state that has only the name and the line of each active call, innermost first.
    pub fn of_calls<'a>(mut calls: impl Iterator<Item = (&'a str, Line)>) -> State {
        let kept = calls
            .by_ref()
            .take(State::MOST_CALLS)
            .map(|(name, line)| Call::new(name, line))
            .collect();
        State { calls: kept, more_calls: calls.take(MOST_COUNTED + 1).count(), ..State::default() }
    }

    /// Indented lines for the end of a message. Equal calls in a row share one.
    pub fn text(&self, file: &str) -> String {
        const MOST_LINES: usize = 12;
        let (mut lines, mut shown) = (Vec::new(), 0);
        for same in self.calls.chunk_by(Call::eq).take(MOST_LINES) {
            let Call { function, line, variables } = &same[0];
            let mut call = match shown {
                0 => msg!(state_in, function, file, line = *line),
                _ => msg!(state_called_from, function, file, line = *line),
            };
            if same.len() > 1 {
                call = msg!(state_repeated, call, count = same.len());
            }
            if !variables.is_empty() {
                call = msg!(state_with, call, variables = listed(variables));
            }
            lines.push(call);
            shown += same.len();
        }
        match self.calls.len() - shown + self.more_calls {
            0 => {}
            count if count > MOST_COUNTED => lines.push(msg!(state_countless_calls)),
            count => lines.push(msg!(state_more_calls, count)),
        }
        if !self.globals.is_empty() {
            lines.push(msg!(state_globals, variables = listed(&self.globals)));
        }
        if let Some(stack) = &self.stack {
            lines.push(msg!(
                state_pointers,
                stack = stack.to_string(),
                sp = stack.len,
                fp = stack.fp
            ));
        }
        lines.iter().map(|line| format!("  {line}\n")).collect()
    }
}
