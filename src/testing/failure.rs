//! Tells all about a difference, on a program that has been shrunk.

use super::engines::Engine;
use super::{Difference, compare, isolate};
use crate::random::generate::{Case, Generator};
use crate::random::shrink;

/// The shrinker's predicate: one engine goes wrong, and there is still time to ask.
struct Failure {
    engine: Option<Engine>,
    /// What may still be spent, in units of one run in memory.
    effort: i32,
}

impl Failure {
    fn persists_in(&mut self, case: &Case) -> bool {
        if self.effort <= 0 {
            return false;
        }
        let links = matches!(self.engine, Some(Engine::C | Engine::Assembly(_)));
        self.effort -= if links { 20 } else { 1 };
        let Err(found) = compare(case, self.engine.as_slice()) else { return false };
        self.effort -= if found.description.ends_with(isolate::HANG) { 300 } else { 0 };
        found.engine.is_some() == self.engine.is_some()
    }
}

pub fn report(generator: Generator, seed: u64, found: Difference) -> String {
    let engine = found.engine;
    let mut failure = Failure { engine, effort: 3000 };
    let mut case = shrink::by_choices(generator, seed, |case| failure.persists_in(case));
    // The twin no longer matches a program that has lost statements.
    if case.may_lose_statements() && !matches!(engine, None | Some(Engine::C)) {
        failure.effort = 1500;
        for _ in 0..2 {
            let fails =
                |text: &str| failure.persists_in(&Case { source: text.into(), ..case.clone() });
            case.source = shrink::by_statements(case.source.clone(), fails);
        }
    }
    let description = compare(&case, engine.as_slice()).err().unwrap_or(found).description;
    let Case { source, input, .. } = case;
    format!(
        "LINBC_SEED={seed} LINBC_PROGRAMS=1 fails on {engine:?}\n\n{source}\ninput: {input:?}\n{description}"
    )
}
