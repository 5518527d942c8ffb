//! Random programs within an assignment's grammar.

mod bpl;
pub mod family;
mod statements;

pub use bpl::RELATIONS;

use super::{Dialect, TestCase, Topic};
use crate::front::Language;
use crate::random::dice::Dice;

/// After so many programs that are not fair, a term is taken to leave out too much.
const MOST_ATTEMPTS: usize = 200;

/// The first fair program that `seed` gives.
pub fn test_case(dialect: &Dialect, seed: u64) -> Option<TestCase> {
    let (language, dice) = (dialect.lang.language()?, &mut Dice::seeded(seed));
    (0..MOST_ATTEMPTS).find_map(|_| {
        let program = match language {
            Language::Bpl => bpl::program(dice, dialect),
            Language::Lpis => statements::lpis(dice),
            Language::Micro => statements::micro(dice),
            Language::LinB | Language::Lbs | Language::Simples | Language::SBas | Language::Sb => {
                family::tree(dice, dialect.shape().for_generating(), family::Variant::Fair)
                    .program()
            }
        };
        dialect.adapt(Topic::Random, program)
    })
}
