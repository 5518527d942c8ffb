//! The University of Minho stack machine: a writer of its assembly, and a loader and runner.
//!
//! The machine has two implementations, vms and EWVM, which disagree. What [`emit`] writes means
//! the same on both; [`load`] and [`Machine`] take programs for either.

mod cell;
mod check;
mod console;
mod differences;
mod emit;
mod execute;
mod fault;
mod heap;
mod inspect;
mod instruction;
mod integers;
mod labels;
mod live_blocks;
mod loader;
mod machine;
mod numbers;
mod output;
mod processor;
mod quirk;
mod scanner;
mod source_map;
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
pub use processor::Processor;
#[cfg(test)]
pub use tests::run;

use crate::base::diagnostic::Diagnostic;
use crate::base::locale::{Message, msg};
use crate::base::source::Span;
use crate::ir::Line;
use quirk::Quirks;
use source_map::SourceMap;
use text::Text;

/// How the first comment ends in code that linbc wrote. The source's name comes before it.
pub const SIGNATURE: &str = ", for the Minho stack machine";

/// The machine whose behaviour is followed where the two differ.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Dialect {
    Vms,
    Ewvm,
}

impl Dialect {
    pub const BOTH: [Dialect; 2] = [Dialect::Vms, Dialect::Ewvm];

    fn name(self) -> &'static str {
        if self == Dialect::Vms { "vms" } else { "EWVM" }
    }
}

type Listener = Box<dyn Fn(Line, &Message)>;

/// A loaded program. Every jump lands inside `code`, and no run can go past its end.
pub struct Program {
    /// `None` if nothing tells which machine it is for.
    dialect: Option<Dialect>,
    code: Vec<Instruction>,
    /// The line of each instruction.
    lines: Vec<Line>,
    /// The span of each instruction that the text has.
    spans: Vec<Span>,
    /// The operands of `PUSHS` and `ERR`, as each dialect reads their escapes.
    texts: Vec<[Text; 2]>,
    /// Each label with its instruction, in order.
    labels: Vec<(u32, String)>,
    /// How many instructions the text has. The loader adds more after them.
    written: usize,
    quirks: Quirks,
    /// About labels that are missing or repeated.
    pub warnings: Vec<Diagnostic>,
    /// The first use of a label that has no definition.
    undefined_label: Option<Span>,
    /// Hears the warnings of a run, such as that input was dropped.
    pub on_warning: Option<Listener>,
    /// Only code that linbc wrote has one.
    pub source_map: Option<SourceMap>,
    /// `READ` and `ATOI` together take the next integer as compiled code does, and not a line.
    reads_integers: bool,
}

impl Program {
    /// Why the real machine would not load it. Our loader takes what either does, and a little more.
    pub fn refusal_by(&self, machine: Dialect) -> Option<Diagnostic> {
        let refused = self.quirks.iter().find(|(quirk, _)| quirk.is_refused_by(machine));
        let undefined = self.undefined_label.filter(|_| machine == Dialect::Ewvm);
        let (what, span) = refused
            .map(|(quirk, span)| (quirk.describe().0, span))
            .or_else(|| Some((msg!(vm_form_undefined_label), undefined?)))?;
        Some(Diagnostic::error(span, msg!(vm_refused, machine = machine.name(), what)))
    }

    fn text(&self, index: u32, dialect: Dialect) -> &Text {
        &self.texts[index as usize][dialect as usize]
    }
}
