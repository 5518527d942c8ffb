//! The University of Minho stack machine: a writer of its assembly, and a loader and runner.
//!
//! The machine has two implementations, vms and EWVM, which disagree. What [`emit`] writes means
//! the same on both; [`load`] and [`Machine`] take programs for either.

mod cell;
mod console;
mod emit;
mod fault;
mod heap;
mod inspect;
mod instruction;
mod loader;
mod machine;
mod numbers;
mod scanner;
mod stack;
#[cfg(test)]
mod tests;

pub use emit::emit;
pub use fault::RunError;
pub use instruction::Instruction;
#[cfg(feature = "playground")]
pub use instruction::MNEMONICS;
pub use loader::load;
pub use machine::Machine;
#[cfg(test)]
pub use machine::run;

use crate::ir::Line;

/// Whose reading holds where the two machines have no common one.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Dialect {
    Vms,
    Ewvm,
}

/// A loaded program. Every jump lands inside `code`, and no run can go past its end.
#[derive(Debug)]
pub struct Program {
    dialect: Dialect,
    code: Vec<Instruction>,
    /// The line of each instruction.
    lines: Vec<Line>,
    /// The operands of `PUSHS` and `ERR`.
    texts: Vec<String>,
    /// Each label with its instruction, in order.
    labels: Vec<(u32, String)>,
    /// How many instructions are the text's own.
    written: usize,
}
