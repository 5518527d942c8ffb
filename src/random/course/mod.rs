//! Programs that keep to what an assignment promises, so that a student's compiler can be held to
//! them: its grammar, limits and spelling, no unset variable, no fault, and an early end.
//!
//! The generators and `topics` only propose. `solve` works out the answers, and refuses whatever is
//! not fair.

mod bpl;
pub mod family;
mod features;
mod reduce;
mod solve;
mod statements;
pub mod topics;

pub use features::Features;
pub use reduce::reduce;
pub use solve::{Answer, Exercise, Run, plainly_spelt, solve};

use super::dice::Dice;
use crate::front::Language;

/// How long a program of ours may run, in lines.
pub const FEW_STEPS: u64 = 5_000;

/// A program with several lists of integers: the arguments of a call, or the input of a run.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Draft {
    pub source: String,
    pub inputs: Vec<Vec<i32>>,
}

impl Draft {
    /// With inputs of every sign and size.
    pub fn new(source: impl Into<String>) -> Draft {
        const INPUTS: [[i32; 3]; 8] = [
            [7, 3, 5],
            [0, 1, 2],
            [-5, 11, -9],
            [1, 0, 0],
            [2, -1, 13],
            [100_003, -70_001, 257],
            [i32::MIN, i32::MAX, -1],
            [i32::MAX, 65_536, i32::MIN],
        ];
        Draft::given(source, &INPUTS)
    }

    pub fn given(source: impl Into<String>, inputs: &[impl AsRef<[i32]>]) -> Draft {
        let inputs = inputs.iter().map(|input| input.as_ref().to_vec()).collect();
        Draft { source: source.into(), inputs }
    }
}

/// What starts a comment, where linbc accepts one.
pub fn comment_sign(language: Language) -> &'static str {
    if language == Language::Bpl { "#" } else { "//" }
}

/// The random program of a seed.
pub fn random(language: Language, seed: u64) -> Exercise {
    let dice = &mut Dice::seeded(seed);
    loop {
        let draft = match language {
            Language::Bpl => bpl::program(dice),
            Language::Lpis => statements::lpis(dice),
            Language::Micro => statements::micro(dice),
            Language::LinB | Language::Lbs | Language::Simples | Language::SBas | Language::Sb => {
                family::program(dice, family::Shape::of(language), family::Manner::Fair).draft()
            }
        };
        if let Ok(exercise) = solve(language, &draft, FEW_STEPS) {
            return exercise;
        }
    }
}
