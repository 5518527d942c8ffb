//! What the C program that links a generated one does with it.

use std::fmt::{self, Write};
use std::ops::Range;
use std::rc::Rc;

use super::generate::c_integer;

/// The host prints the result of each call, and in the end perhaps its memory.
#[derive(Clone, Default, Debug)]
pub struct Host {
    /// Made before the main statements run, if there are any.
    pub before: Vec<Call>,
    /// Made by an exit handler, so also after a failed read or write.
    pub after: Vec<Call>,
    /// Every array that the host passes is a part of this one.
    pub memory: Vec<i32>,
    pub shows_memory: bool,
    /// Writing fails after so many lines, until the program exits.
    pub most_output_lines: Option<u32>,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub name: Rc<str>,
    pub args: Vec<Argument>,
    /// How deep it recurses, where that is deep enough to tell what stack one level takes.
    pub levels: Option<u32>,
}

#[derive(Clone, Debug)]
pub enum Argument {
    Integer(i32),
    /// These elements of [`Host::memory`].
    Array(Range<usize>),
}

impl Call {
    pub fn new(name: impl Into<Rc<str>>, args: impl IntoIterator<Item = i32>) -> Call {
        let args = args.into_iter().map(Argument::Integer).collect();
        Call { name: name.into(), args, levels: None }
    }

    /// A statement that declares the function, calls it and prints the result.
    fn c(&self) -> String {
        let spell = |argument: &Argument| match argument {
            Argument::Integer(value) => ("int", c_integer(*value)),
            Argument::Array(part) => ("int *", format!("memory + {}", part.start)),
        };
        let (types, values): (Vec<_>, Vec<_>) = self.args.iter().map(spell).unzip();
        let (name, types, values) = (&self.name, types.join(", "), values.join(", "));
        format!("{{ int {name}({types}); printf(\"%d\\n\", {name}({values})); }}\n")
    }
}

impl Host {
    /// Calls `f1` on each pair of integers.
    pub fn of_pairs(integers: &[i32]) -> Host {
        let call = |pair: &[i32]| Call::new("f1", pair.iter().copied());
        Host { before: integers.chunks(2).map(call).collect(), ..Host::default() }
    }

    pub fn makes_calls(&self) -> bool {
        !self.before.is_empty() || !self.after.is_empty()
    }

    /// The host in C. It must be linked after the program, whose initial values then come first.
    pub fn c(&self) -> String {
        let calls = |calls: &[Call]| calls.iter().map(Call::c).collect::<String>();
        let mut text =
            String::from("#include <stdio.h>\n#include <stdlib.h>\nstatic int memory[] = {");
        self.memory.iter().for_each(|&value| _ = write!(text, "{}, ", c_integer(value)));
        let (before, after) = (calls(&self.before), calls(&self.after));
        let len = if self.shows_memory { self.memory.len() } else { 0 };
        format!(
            "{text}0}};
static void after(void) {{
{after}for (int at = 0; at < {len}; at++) printf(\"%d\\n\", memory[at]);
}}
__attribute__((constructor)) static void before(void) {{
atexit(after);
{before}}}
__attribute__((weak)) int main(void) {{ return 0; }}
"
        )
    }
}

impl fmt::Display for Host {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let spell = |argument: &Argument| match argument {
            Argument::Integer(value) => value.to_string(),
            Argument::Array(part) => format!("memory[{part:?}]"),
        };
        for (when, calls) in [("first", &self.before), ("at exit", &self.after)] {
            for call in calls {
                let args: Vec<_> = call.args.iter().map(spell).collect();
                writeln!(out, "C calls {when}: {}({})", call.name, args.join(", "))?;
            }
        }
        if let Some(lines) = self.most_output_lines {
            writeln!(out, "writing fails after {lines} lines")?;
        }
        if self.memory.is_empty() { Ok(()) } else { writeln!(out, "memory: {:?}", self.memory) }
    }
}
