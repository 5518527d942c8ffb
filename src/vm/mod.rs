//! The University of Minho stack machine: a writer of its assembly, and a loader and runner.
//!
//! The machine has two implementations, vms and EWVM, which disagree. What [`emit`] writes means
//! the same on both; [`load`] and [`run`] take programs for either.

mod cell;
mod console;
mod emit;
mod fault;
mod heap;
mod instruction;
mod loader;
mod machine;
mod numbers;
mod scanner;
mod stack;
#[cfg(test)]
mod tests;

pub use emit::emit;
pub use loader::load;
pub use machine::run;

use crate::ir::Line;
use instruction::Instruction;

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
}
