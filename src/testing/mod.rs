//! Differential tests: random programs must print the same on every way of running them.
//!
//! `LINBC_SEED` is the first seed, and `LINBC_PROGRAMS` how many programs each test makes. A
//! failure gives its seed and a shrunk program. `docs/testing.md` has the long run's command.

mod engines;
mod failure;
mod isolate;

use std::sync::atomic::{AtomicBool, Ordering};

use crate::base::options::{Isa, Settings};
use crate::host::{self, parallel::ALL_CORES};
use crate::random::dice::Dice;
use crate::random::generate::{self, Case, Generator};
use engines::{Engine, Subject};

/// The first seeds, and then one in so many, go through the engines that need the C compiler.
const FIRST_THOROUGH: u64 = 8;
const THOROUGH_EVERY: u64 = 200;

struct Difference {
    /// `None` when the front end refused the program.
    engine: Option<Engine>,
    description: String,
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect(name))
}

fn engines(seed: u64, is_thorough: bool) -> Vec<Engine> {
    let widest = host::native_isa();
    let settings =
        |optimise, checks, isa| Settings { optimise, checks, isa, ..Settings::default() };
    let (even, odd) = (seed.is_multiple_of(2), !seed.is_multiple_of(2));
    let mut engines = vec![
        Engine::Memory(settings(false, false, Isa::Baseline)),
        Engine::Memory(settings(false, true, Isa::Baseline)),
        Engine::Memory(settings(true, false, Isa::Baseline)),
        Engine::Memory(settings(true, true, Isa::Baseline)),
        Engine::Fallback(settings(true, odd, Isa::Baseline)),
        Engine::Memory(Settings { keep_lines: even, ..settings(true, seed % 4 < 2, widest) }),
    ];
    if is_thorough || seed.is_multiple_of(5) {
        engines.push(Engine::StackMachine);
    }
    if is_thorough {
        let isa = if seed % 4 < 2 { widest } else { Isa::Baseline };
        let texts = [settings(false, odd, Isa::Baseline), settings(true, even, isa)];
        engines.extend([Engine::C, Engine::Assembly(texts[0]), Engine::Assembly(texts[1])]);
    }
    engines
}

fn describe(expected: &str, found: &str) -> String {
    let same = expected.lines().zip(found.lines()).take_while(|(a, b)| a == b).count();
    let part =
        |text: &str, most| text.lines().skip(same).take(most).collect::<Vec<_>>().join("\n    ");
    let end = if found.ends_with(isolate::HANG) { isolate::HANG } else { "" };
    format!(
        "after {same} lines the interpreter gives\n    {}\nbut this gives\n    {}\n{end}",
        part(expected, 4),
        part(found, 60)
    )
}

fn compare(case: &Case, engines: &[Engine]) -> Result<(), Difference> {
    let subject =
        Subject::new(case).map_err(|description| Difference { engine: None, description })?;
    let suitable = engines.iter().copied().filter(|&engine| subject.suits(engine));
    let (together, mut alone): (Vec<_>, Vec<_>) =
        suitable.partition(|&engine| subject.returns_from(engine));
    let check = |engines: &[Engine]| {
        let expected: String = engines.iter().map(|&engine| subject.expected(engine)).collect();
        match subject.transcript(engines) {
            found if found == expected => Ok(()),
            found => Err(Difference {
                engine: engines.last().copied(),
                description: describe(&expected, &found),
            }),
        }
    };
    let joint = if together.is_empty() { Ok(()) } else { check(&together) };
    if joint.is_err() && together.len() > 1 {
        alone.splice(..0, together);
    }
    alone.iter().try_for_each(|&engine| check(&[engine])).and(joint)
}

fn search(generator: Generator) {
    let (first, count) = (setting("LINBC_SEED", 0), setting("LINBC_PROGRAMS", 150));
    let has_failed = AtomicBool::new(false);
    let failures = ALL_CORES.map(&(first..first + count).collect::<Vec<_>>(), |&seed| {
        if has_failed.load(Ordering::Relaxed) {
            return None;
        }
        let is_thorough =
            seed < first + FIRST_THOROUGH || seed % THOROUGH_EVERY == seed / THOROUGH_EVERY % 4;
        let found =
            compare(&generator(&mut Dice::seeded(seed)), &engines(seed, is_thorough)).err()?;
        has_failed.store(true, Ordering::Relaxed);
        Some((seed, found))
    });
    if let Some((seed, found)) = failures.into_iter().flatten().next() {
        panic!("{}", failure::report(generator, seed, found));
    }
}

macro_rules! differential_tests {
    ($($name:ident),*) => {
        const GENERATORS: &[(&str, Generator)] = &[$((stringify!($name), generate::$name)),*];

        mod differential {
            $(#[test]
            fn $name() {
                super::search(super::generate::$name);
            })*
        }
    };
}

differential_tests!(linb, linb_loops, bpl, micro, lpis, loops, recursion, arithmetic);

/// A program that is skipped tests nothing, and one that fails a check tests less.
#[test]
fn most_programs_run_to_their_end() {
    for (name, generator) in GENERATORS {
        let cases: Vec<_> = (0..200).map(|seed| generator(&mut Dice::seeded(seed))).collect();
        let subjects: Vec<_> = cases.iter().map(|case| Subject::new(case).unwrap()).collect();
        let count =
            |kind: fn(&Subject) -> bool| subjects.iter().filter(|&subject| kind(subject)).count();
        let (long, failing) = (count(|one| one.runs_too_long()), count(|one| one.fails_a_check()));
        println!("{name}: {long} run too long, {failing} fail a check");
        assert!(long <= 2 && failing <= 40 && (failing > 0) != name.starts_with("linb"));
    }
}
