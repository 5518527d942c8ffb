//! Differential tests: random programs must print the same on every way of running them.
//!
//! `LINBC_SEED` is the first seed, `LINBC_PROGRAMS` how many programs each test makes, and
//! `LINBC_THOROUGH` how many of the first go through every engine. A failure gives its seed and a
//! shrunk program. `docs/testing.md` has the long run's command.

mod engines;
mod failure;
mod isolate;
mod linked;
mod sandbox;
mod streams;
mod subject;

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::base::options::{Isa, Settings};
use crate::host::{self, parallel::ALL_CORES};
use crate::random::dice::Dice;
use crate::random::generate::{self, Generator};
use engines::Engine;
use sandbox::Sandbox;
use subject::Subject;

/// The first `FIRST_THOROUGH` seeds run on every engine, and so does each multiple of
/// `THOROUGH_EVERY`.
const FIRST_THOROUGH: u64 = 4;
const THOROUGH_EVERY: u64 = 2003;
/// Each multiple of this also runs at `-O0`, on the stack machine and in the tracer.
const PLAIN_EVERY: u64 = 5;
/// How many programs share a child process, since a fork costs more than a program.
const BATCH: u64 = 250;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect(name))
}

/// Most programs run under just one random choice of settings, since a new program finds more bugs
/// than new settings do.
fn engines(seed: u64, thorough_end: u64) -> Vec<Engine> {
    let mut dice = Dice::seeded(!seed);
    let isa = match (
        dice.pick(&[Isa::Baseline, Isa::V3, Isa::V3, Isa::V4, Isa::Any, Isa::Any]),
        host::native_isa(),
    ) {
        (Isa::V3, Isa::Baseline) | (Isa::V4, Isa::Baseline | Isa::V3) => Isa::Any,
        (chosen, _) => chosen,
    };
    let (checks, keep_lines) = (dice.chance(65), dice.chance(10));
    let piece_size = dice.chance(15).then(|| dice.pick(&[2, 5, 12, 20, 30, 60]));
    let optimised =
        Settings { optimise: true, checks, isa, keep_lines, piece_size, ..Settings::default() };
    let plain = Settings { checks: dice.chance(50), ..Settings::default() };
    let is_thorough = seed < thorough_end || seed.is_multiple_of(THOROUGH_EVERY);

    let mut engines = vec![Engine::Memory(optimised), Engine::WithLengths(optimised)];
    if is_thorough || seed.is_multiple_of(PLAIN_EVERY) {
        engines.extend([Engine::Memory(plain), Engine::WithLengths(plain)]);
        engines.extend([Engine::StackMachine, Engine::Tracer]);
    }
    if is_thorough {
        engines.push(Engine::Memory(Settings { checks: !checks, ..optimised }));
        engines.extend([Engine::C, Engine::Assembly(plain), Engine::Assembly(optimised)]);
    }
    engines
}

/// Runs the programs of these seeds in one child process, until one fails.
fn try_batch(generator: Generator, seeds: Range<u64>, thorough_end: u64) -> Result<(), String> {
    isolate::run(|| {
        let mut sandbox = Sandbox::new();
        for seed in seeds {
            isolate::renew_time();
            let case = generator(&mut Dice::seeded(seed));
            let subject = Subject::new(&case)?;
            for engine in engines(seed, thorough_end) {
                let engine = engine.fitted_to(&subject);
                engine.map_or(Ok(()), |engine| engine.check(&subject, &mut sandbox))?;
            }
        }
        Ok(())
    })
}

fn search(generator: Generator) {
    let first = setting("LINBC_SEED", 0);
    let end = first + setting("LINBC_PROGRAMS", 150);
    let thorough_end = first + setting("LINBC_THOROUGH", FIRST_THOROUGH);
    let starts: Vec<_> = (first..end).step_by(BATCH as usize).collect();
    let has_failed = AtomicBool::new(false);
    let failures = ALL_CORES.map(&starts, |&start| {
        if has_failed.load(Ordering::Relaxed) {
            return None;
        }
        let seeds = start..end.min(start + BATCH);
        let description = try_batch(generator, seeds.clone(), thorough_end).err()?;
        has_failed.store(true, Ordering::Relaxed);
        Some((seeds, description))
    });
    if let Some((seeds, description)) = failures.into_iter().flatten().next() {
        let alone = |seed| failure::report(generator, seed, engines(seed, thorough_end));
        let together = || format!("the seeds {seeds:?} fail only together: {description}");
        panic!("{}", seeds.clone().find_map(alone).unwrap_or_else(together));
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

#[rustfmt::skip]
differential_tests!(
    linb, linb_loops, lbs, simples, sbas, sb, bpl, bpl_loops, bpl_arrays, micro,
    lpis, loops, vectors, branches, recursion, calls, arithmetic, ranges, crowds, guards, frames,
    memory, nests, segments, serial, late_checks, whole_program, helpers
);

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
        let is_aimed_at_checks = ["bpl", "micro", "lpis", "loops", "arithmetic"].contains(name);
        assert!(long <= 2 && failing <= 40 && (failing > 0 || !is_aimed_at_checks), "{name}");
    }
}
