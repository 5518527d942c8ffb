//! Shrinks a program on which an engine goes wrong, and reports the difference.

use super::engines::Engine;
use super::isolate;
use super::sandbox::Sandbox;
use super::subject::Subject;
use crate::random::dice::Dice;
use crate::random::generate::{Case, Generator};
use crate::random::shrink;
use crate::tester::programs::shrink_lines;

/// How the program fails on `engine`, in a process of its own. `None` stands for the front end.
fn difference(case: &Case, engine: Option<Engine>) -> Option<String> {
    let check = || match (Subject::new(case), engine) {
        (Err(refusal), None) => Err(refusal),
        (Ok(subject), Some(engine)) => match engine.fitted_to(&subject) {
            Some(engine) => engine.check(&subject, &mut Sandbox::new()),
            None => Ok(()),
        },
        _ => Ok(()),
    };
    isolate::run(check).err()
}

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
        let Some(description) = difference(case, self.engine) else { return false };
        self.effort -= if description == isolate::HANG { 300 } else { 0 };
        true
    }
}

/// Reports on the first of `engines` that fails on the program of `seed`, if one does.
pub fn report(generator: Generator, seed: u64, engines: Vec<Engine>) -> Option<String> {
    let whole = generator(&mut Dice::seeded(seed));
    let mut suspects = [None].into_iter().chain(engines.into_iter().map(Some));
    let (engine, description) =
        suspects.find_map(|engine| Some((engine, difference(&whole, engine)?)))?;

    let mut failure = Failure { engine, effort: 3000 };
    let mut case = shrink::by_choices(generator, seed, |case| failure.persists_in(case));
    // The twin no longer matches a program that has lost lines.
    if case.may_lose_lines() && !matches!(engine, None | Some(Engine::C)) {
        failure.effort = 1500;
        for _ in 0..2 {
            let fails =
                |text: &str| failure.persists_in(&Case { source: text.into(), ..case.clone() });
            case.source = shrink_lines(&case.source, fails);
        }
    }
    let description = difference(&case, engine).unwrap_or(description);
    let engine = engine.and_then(|engine| engine.fitted_to(&Subject::new(&case).ok()?));
    let Case { source, input, host, .. } = case;
    Some(format!(
        "LINBC_SEED={seed} LINBC_PROGRAMS=1 fails on {engine:?}\n\n{source}\ninput: {input:?}\n{host}{description}"
    ))
}
