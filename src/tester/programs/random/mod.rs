//! Random programs within an assignment's grammar.

mod bpl;
pub mod family;
pub mod family_program;
mod statements;

pub use bpl::{RELATIONS, prefix_of};

use super::{Dialect, TestCase, Topic, wrappers};
use crate::front::Language;
use crate::random::dice::Dice;
use crate::tester::Lang;

/// After so many programs that are not fair, a term is taken to leave out too much.
const MOST_ATTEMPTS: usize = 200;

/// The first fair program that `seed` gives.
pub fn test_case(dialect: &Dialect, seed: u64) -> Option<TestCase> {
    let dice = &mut Dice::seeded(seed);
    (0..MOST_ATTEMPTS).find_map(|_| {
        let program = match dialect.lang {
            Lang::Source(Language::Bpl) => bpl::program(dice, dialect),
            Lang::Source(Language::Lpis) => statements::lpis(dice),
            Lang::Source(Language::Micro) => statements::micro(dice),
            Lang::Source(_) => {
                family::program(dice, dialect.shape().for_generating(), family::Variant::Fair)
                    .program()
            }
            Lang::CriaFunc => wrappers::random(dice),
            Lang::Vm | Lang::Other => return None,
        };
        dialect.adapt(Topic::Random, program)
    })
}
