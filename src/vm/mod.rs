//! The University of Minho stack machine: a writer of its assembly, and a loader and runner.
//!
//! The machine has two implementations, vms and EWVM, which disagree. What [`emit`] writes means
//! the same on both; [`load`] and [`Machine`] take programs for either.

mod cell;
mod check;
mod console;
mod emit;
mod fault;
mod heap;
mod inspect;
mod instruction;
mod integers;
mod labels;
mod loader;
mod machine;
mod numbers;
mod quirk;
mod roster;
mod scanner;
mod stack;
#[cfg(test)]
mod tests;
mod text;

pub use check::{Machines, check};
pub use emit::emit;
pub use fault::RunError;
pub use instruction::Instruction;
#[cfg(feature = "playground")]
pub use instruction::MNEMONICS;
pub use loader::{load, recognises};
pub use machine::Machine;
#[cfg(test)]
pub use machine::run;

use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::ir::Line;
use quirk::Quirks;
use text::Text;

/// How the first comment ends in code that linbc wrote. The source's name comes before it.
pub const SIGNATURE: &str = ", for the Minho stack machine";

/// Whose reading holds where the two machines have no common one.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Dialect {
    Vms,
    Ewvm,
}

type Listener = Box<dyn Fn(Line, &str)>;

/// A loaded program. Every jump lands inside `code`, and no run can go past its end.
pub struct Program {
    dialect: Dialect,
    code: Vec<Instruction>,
    /// The line of each instruction.
    lines: Vec<Line>,
    /// The place of each of the text's own.
    spans: Vec<Span>,
    /// The operands of `PUSHS` and `ERR`.
    texts: Vec<Text>,
    /// Each label with its instruction, in order.
    labels: Vec<(u32, String)>,
    /// How many instructions are the text's own.
    written: usize,
    quirks: Quirks,
    /// About labels that are missing or repeated.
    pub warnings: Vec<Diagnostic>,
    /// A run tells it when input is first dropped, and when it has first run out.
    pub on_warning: Option<Listener>,
}
