//! Makes a failing program small: first through the generator's choices, then line by line.

use super::engines::Engine;
use super::{Difference, compare, isolate};
use crate::base::options::Language;
use crate::random::dice::{self, Dice};
use crate::random::generate::{Case, Generator};

/// The smallest failure so far.
struct Failure {
    case: Case,
    found: Difference,
    /// What may still be spent, in units of one run in memory.
    effort: i32,
}

impl Failure {
    /// Whether the same engine goes wrong on `case`, which is kept if it is the smallest yet.
    fn persists_in(&mut self, case: Case) -> bool {
        let engine = self.found.engine;
        if self.effort <= 0 {
            return false;
        }
        self.effort -= if matches!(engine, Some(Engine::C | Engine::Assembly(_))) { 20 } else { 1 };
        let Some(found) = compare(&case, engine.as_slice())
            .err()
            .filter(|found| found.engine.is_some() == engine.is_some())
        else {
            return false;
        };
        self.effort -= if found.description.ends_with(isolate::HANG) { 300 } else { 0 };
        if case.source.len() < self.case.source.len() {
            (self.case, self.found) = (case, found);
        }
        true
    }

    /// Tries the program without each statement, from the last one up.
    fn delete_statements(&mut self) {
        for first in (0..self.case.source.lines().count()).rev() {
            let mut lines: Vec<_> = self.case.source.split_inclusive('\n').collect();
            let mut depth = 0;
            let is_last = |line: &&str| {
                depth += line.matches('{').count() as i32 - line.matches('}').count() as i32;
                depth <= 0 && !line.ends_with("{\n")
            };
            let Some(more) = lines.iter().skip(first).position(is_last) else { continue };
            lines.drain(first..=first + more);
            self.persists_in(Case { source: lines.concat(), ..self.case.clone() });
        }
    }
}

/// Shrinks the program of `seed`, on which one engine has gone wrong, and tells all about it.
pub fn report(generator: Generator, seed: u64, found: Difference) -> String {
    let (mut dice, engine) = (Dice::seeded(seed), found.engine);
    let mut failure = Failure { case: generator(&mut dice), found, effort: 3000 };
    dice::shrink(dice, |dice| failure.persists_in(generator(dice)));
    // In LPIS what is left stays well defined, though the twin no longer matches it.
    if failure.case.language == Language::Lpis && !matches!(engine, None | Some(Engine::C)) {
        failure.effort = 1500;
        failure.delete_statements();
        failure.delete_statements();
    }
    let (Case { source, input, .. }, description) = (failure.case, failure.found.description);
    format!(
        "LINBC_SEED={seed} LINBC_PROGRAMS=1 fails on {engine:?}\n\n{source}\ninput: {input:?}\n{description}"
    )
}
