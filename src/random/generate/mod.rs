//! Random programs, each with a twin in C that is written from the generator's own tree.
//!
//! Every program ends and reads no unset variable. Some fail a run-time check on purpose.

mod arithmetic;
mod bpl;
mod linb;
mod loop_bodies;
mod loops;
mod lpis;
mod maker;
mod micro;
mod recursion;
mod render;
mod tree;
mod values;

pub use bpl::program as bpl;
pub use linb::{counted_loops as linb_loops, jumps as linb};
pub use lpis::{arithmetic, general as lpis, loops, recursion};
pub use micro::program as micro;

use super::dice::Dice;
use crate::front::Language;

pub type Generator = fn(&mut Dice) -> Case;

#[derive(Clone)]
pub struct Case {
    pub language: Language,
    pub source: String,
    /// The same program, to follow `twin.h`.
    pub c: String,
    /// What it reads; for LinB and BPL, the pairs of arguments that `f1` is called with.
    pub input: Vec<i32>,
}

impl Case {
    /// Whether what is left is well defined when any statement goes, if it is valid at all.
    pub fn may_lose_statements(&self) -> bool {
        self.language == Language::Lpis
    }
}

fn c_integer(value: i32) -> String {
    if value == i32::MIN { "(-2147483647 - 1)".into() } else { format!("({value})") }
}
