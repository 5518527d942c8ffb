//! Runs a program a step at a time, and reports as data what each step did and the state of the run.
//! `linbc run --trace` prints that data, and the playground draws it.

mod cycle;
mod program;
mod stack_machine;
mod state;
mod step;
mod streams;

pub use cycle::Cycle;
pub use program::ProgramRun;
pub use stack_machine::StackRun;
pub use state::{Call, Detail, Stack, State, Value, Variable};
pub use step::{Event, Step};

use crate::ir::Line;

/// A run of source code or of stack-machine code. Once it has ended or failed, it takes no steps.
pub trait Run {
    /// Takes up to `steps` steps as fast as it can.
    fn advance(&mut self, steps: u64) -> Progress;
    /// Takes one step, and tells what that did.
    fn step(&mut self) -> (Step, Progress);
    /// How many steps it has begun.
    fn steps(&self) -> u64;
    /// The line that runs next, or that ended the run.
    fn line(&self) -> Line;
    fn state(&self, detail: Detail) -> State;
    /// Looks up to `steps` ahead for a state that comes back, with no effect on the run.
    fn find_cycle(&self, steps: u64) -> Option<Cycle>;
    /// The names that a [`Step`] may have as its function.
    fn functions(&self) -> Vec<&str>;
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Progress {
    Paused,
    /// With the first function's result, and what it left in the arrays that it was given.
    Ended {
        result: i32,
        arrays: Vec<Vec<i32>>,
    },
    Failed(String),
}
