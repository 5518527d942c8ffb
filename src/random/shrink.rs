//! Makes a failing program small. What failing means is the caller's to say.

use super::dice::{self, Dice};
use super::generate::{Case, Generator};
use crate::front::Start;
use crate::tester::programs::text::{joined, split, starts_with, without_block};

/// Shrinks the program of `seed` through the generator's choices, so every program tried is valid
/// and has its twin.
pub fn by_choices(generator: Generator, seed: u64, mut fails: impl FnMut(&Case) -> bool) -> Case {
    let mut dice = Dice::seeded(seed);
    let mut shortest = generator(&mut dice);
    dice::shrink(dice, |dice| {
        let case = generator(dice);
        let still_fails = fails(&case);
        if still_fails && case.source.len() < shortest.source.len() {
            shortest = case;
        }
        still_fails
    });
    shortest
}

/// Tries the text without each statement, from the last one up. A statement is a line, with the
/// lines inside its braces. What is tried may be invalid, and then must not count as failing.
pub fn by_statements(source: String, mut fails: impl FnMut(&str) -> bool) -> String {
    let mut best = split(&source);
    for first in (0..best.len()).rev() {
        // A closing brace goes only with its block.
        if starts_with(&best[first], "}") {
            continue;
        }
        let shorter = without_block(&best, first, Start::Statements);
        if fails(&joined(&shorter)) {
            best = shorter;
        }
    }
    joined(&best)
}

#[test]
fn a_block_goes_with_its_head() {
    let text = "a;\nif (b) {\nc;\n}\nwhile (d) {\ne;\nf;\n}\n";
    assert_eq!(by_statements(text.into(), |text| text.contains("f;")), "while (d) {\nf;\n}\n");
}
