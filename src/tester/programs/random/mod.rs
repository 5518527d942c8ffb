//! Random programs within an assignment's grammar.

mod bpl;
pub mod family;
mod statements;

pub use bpl::RELATIONS;

use super::TestCase;
use crate::front::Language;
use crate::random::dice::Dice;

/// The first fair program that `seed` gives.
pub fn test_case(language: Language, seed: u64) -> TestCase {
    let dice = &mut Dice::seeded(seed);
    loop {
        let program = match language {
            Language::Bpl => bpl::program(dice),
            Language::Lpis => statements::lpis(dice),
            Language::Micro => statements::micro(dice),
            Language::LinB | Language::Lbs | Language::Simples | Language::SBas | Language::Sb => {
                family::tree(dice, family::Shape::of(language), family::Variant::Fair).program()
            }
        };
        if let Ok(case) = TestCase::new(language, program) {
            return case;
        }
    }
}
