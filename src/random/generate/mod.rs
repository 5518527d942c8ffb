//! Random programs, each with a twin in C that is written from the generator's own tree.
//!
//! Every program ends and reads no unset variable. Some fail a run-time check on purpose.

mod arithmetic;
mod bpl;
mod bpl_arrays;
mod bpl_commands;
mod bpl_loops;
mod branches;
mod calls;
mod frames;
mod guards;
mod helpers;
mod late_checks;
mod linb;
mod loop_bodies;
mod loops;
mod lpis;
mod maker;
mod memory;
mod micro;
mod narrow;
mod nests;
mod programs;
mod ranges;
mod recursion;
mod render;
mod segments;
mod serial;
mod siblings;
mod tree;
mod values;
mod vectors;
mod whole_program;

pub use bpl::program as bpl;
pub use bpl_arrays::program as bpl_arrays;
pub use bpl_loops::program as bpl_loops;
pub use linb::{counted_loops as linb_loops, jumps as linb};
pub use micro::program as micro;
pub use programs::{arithmetic, branches, calls, crowds, frames, guards, memory, ranges, vectors};
pub use programs::{
    general as lpis, helpers, late_checks, loops, nests, recursion, segments, serial, whole_program,
};
pub use siblings::{lbs, sb, sbas, simples};

use std::rc::Rc;

use super::dice::Dice;
use super::host::Host;
use crate::front::Language;

pub type Generator = fn(&mut Dice) -> Case;

#[derive(Clone)]
pub struct Case {
    pub language: Language,
    pub source: String,
    /// The same program, to follow `twin.h`. Few runs need it, so it is written on demand.
    pub twin: Rc<dyn Fn() -> String>,
    /// What it reads.
    pub input: Vec<i32>,
    pub host: Host,
}

impl Case {
    /// A program that reads nothing, and is only called.
    fn called(language: Language, source: String, twin: String, host: Host) -> Case {
        Case { language, source, twin: Rc::new(move || twin.clone()), input: Vec::new(), host }
    }

    /// Whether deleting lines leaves a program that is either refused or well defined.
    pub fn may_lose_lines(&self) -> bool {
        self.language == Language::Lpis
    }
}

pub fn c_integer(value: i32) -> String {
    if value == i32::MIN { "(-2147483647 - 1)".into() } else { format!("({value})") }
}
