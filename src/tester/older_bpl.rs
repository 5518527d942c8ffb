//! Recognises a translator for BPL as it was before 2023, which had no `reg`, and whose `if` took
//! one value. Judged by today's assignment, it would be blamed for what its year did not have.

use std::io;

use super::drivers::TestDriver;
use super::programs::{Dialect, Scenario, TestCase, Topic, topics};
use super::verdict::{Note, Obstacle, Reason};
use super::{Course, Lang, Verdict};
use crate::front::Language;

const BPL: Lang = Lang::Source(Language::Bpl);

/// Fails if the translator lacks what 2023 added, and has the older `if`.
pub fn check(
    driver: &mut dyn TestDriver,
    dialect: &Dialect,
    verdict: &mut Verdict,
) -> Result<(), Obstacle> {
    if dialect.lang != BPL || dialect.has_one_value_if() {
        return Ok(());
    }
    let today = Dialect::from(BPL);
    // It passes if it breaks none of the rules that a topic counts.
    let mut passes_any = |cases: &mut dyn Iterator<Item = TestCase>| -> io::Result<bool> {
        for case in cases {
            let outcome = driver.run(&case, 1)?;
            if outcome.failures.iter().all(|failure| failure.rule().has_own_score()) {
                return Ok(true);
            }
        }
        Ok(false)
    };
    let is_reg = |case: &TestCase| case.program.scenario == Scenario::Placement("vr1".into());
    if passes_any(&mut topics::cases(dialect, Topic::Conditions).take(3))?
        || topics::cases(dialect, Topic::Conditions).next().is_none()
        || passes_any(&mut topics::cases(&today, Topic::Placement).filter(is_reg).take(1))?
    {
        return Ok(());
    }
    let older = Course::older_bpl().dialect(BPL);
    if passes_any(&mut topics::cases(&older, Topic::Conditions).take(1))? {
        return Err(Reason::OlderBpl.into());
    }
    if passes_any(&mut topics::samples(dialect).into_iter())? {
        verdict.note(Note::MayBeOlderBpl);
    }
    Ok(())
}
