//! The state of a run: its open calls and its variables, or the machine's stack.

use std::fmt;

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

fn integer_text(value: &Option<i32>) -> String {
    value.map_or("?".into(), |value| value.to_string())
}

impl fmt::Display for Variable {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.value {
            Value::Integer(value) => write!(out, "{} = {}", self.name, integer_text(value)),
            Value::Array { len, first } => {
                let mut items: Vec<_> = first.iter().map(integer_text).collect();
                items.extend((*len > first.len()).then(|| format!("... {len} in all")));
                write!(out, "{} = [{}]", self.name, items.join(", "))
            }
        }
    }
}

impl fmt::Display for Stack {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let below = if self.len > self.top.len() { "..., " } else { "" };
        write!(out, "stack [{below}{}]", self.top.join(", "))
    }
}

fn listed(variables: &[Variable]) -> String {
    variables.iter().map(Variable::to_string).collect::<Vec<_>>().join(", ")
}

impl State {
    /// A state that has only the name and the line of each open call, innermost first.
    pub fn of_calls<'a>(mut calls: impl Iterator<Item = (&'a str, Line)>) -> State {
        const MOST_KEPT: usize = 1000;
        let call =
            |(name, line): (&str, _)| Call { function: name.into(), line, variables: vec![] };
        let kept = calls.by_ref().take(MOST_KEPT).map(call).collect();
        State { calls: kept, more_calls: calls.take(MOST_COUNTED + 1).count(), ..State::default() }
    }

    /// Indented lines for the end of a message. Equal calls in a row share one.
    pub fn text(&self, file: &str) -> String {
        const MOST_LINES: usize = 12;
        let (mut text, mut shown) = (String::new(), 0);
        for same in self.calls.chunk_by(Call::eq).take(MOST_LINES) {
            let Call { function, line, variables } = &same[0];
            let relation = if shown == 0 { "in" } else { "called from" };
            text += &format!("  {relation} {function} at {file}:{line}");
            if same.len() > 1 {
                text += &format!(" ({} calls deep)", same.len());
            }
            if !variables.is_empty() {
                text += &format!(", with {}", listed(variables));
            }
            text += "\n";
            shown += same.len();
        }
        match self.calls.len() - shown + self.more_calls {
            0 => {}
            more if more > MOST_COUNTED => text += "  and from over a million more\n",
            more => text += &format!("  and from {more} more\n"),
        }
        if !self.globals.is_empty() {
            text += &format!("  globals: {}\n", listed(&self.globals));
        }
        if let Some(stack) = &self.stack {
            text += &format!("  {stack}, with sp = {} and fp = {}\n", stack.len, stack.fp);
        }
        text
    }
}
