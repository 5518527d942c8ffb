//! From many failing programs to a few faults, each shrunk and each told once.

use std::io;

use super::session::{Failure, Session};
use super::trial::{CASES, MANY_STEPS, Trial};
use super::verdict::{Fault, Rule};
use crate::random::course::topics::Twist;
use crate::random::course::{self, Draft, Exercise, FEW_STEPS, Features};

const MOST_FAULTS: usize = 8;
const MOST_FROM_A_TOPIC: usize = 3;
/// What hangs may cost while one fault is shrunk, and while all are.
const FAULT_LOSS: u32 = 2500;
const TOTAL_LOSS: u32 = 6000;

/// A failure that has been shrunk.
struct Known {
    failure: Failure,
    features: Features,
}

impl Known {
    fn new(failure: Failure) -> Known {
        Known { features: Features::of(&failure.trial.exercise), failure }
    }

    /// Whether `other` is most likely this fault again.
    fn explains(&self, other: &Known) -> bool {
        let (own, theirs) = (&self.failure.fault, &other.failure.fault);
        match own.rule {
            _ if own.has_neighbours() => theirs.has_neighbours(),
            // The first two letters of a name are its kind.
            Rule::Placement => theirs.rule == own.rule && theirs.expected[..2] == own.expected[..2],
            rule if !rule.is_about_answers() => theirs.rule == rule,
            rule if self.features.is_empty() => theirs.rule == rule && other.features.is_empty(),
            // Wrong bytes give a wrong result in one program, and a crash or a hang in the next.
            _ => theirs.rule.is_about_answers() && self.features.are_among(&other.features),
        }
    }
}

struct Diagnosis<'a, 'b> {
    session: &'a mut Session<'b>,
    known: Vec<Known>,
    /// The topic of each failure without a right answer that has been shrunk.
    shrunk_topics: Vec<&'static str>,
    runs_left: i32,
    loss_limit: u32,
}

/// The shortest comes first, since it is the one to start on.
pub fn distinct_faults(session: &mut Session, failures: Vec<Failure>) -> io::Result<Vec<Fault>> {
    let mut diagnosis = Diagnosis {
        known: Vec::new(),
        shrunk_topics: Vec::new(),
        runs_left: 4 * session.examiner.runs_for_shrinking(),
        loss_limit: session.lost_milliseconds + TOTAL_LOSS,
        session,
    };
    for failure in failures {
        diagnosis.consider(Known::new(failure))?;
    }
    let mut faults: Vec<_> = diagnosis.known.into_iter().map(|it| it.failure.fault).collect();
    faults.sort_by_key(|fault| fault.program.lines().count());
    Ok(faults)
}

impl Diagnosis<'_, '_> {
    fn is_explained(&self, new: &Known) -> bool {
        self.known.iter().any(|known| known.explains(new))
    }

    fn deserves_a_look(&self, new: &Known) -> bool {
        let Fault { rule, topic, .. } = new.failure.fault;
        let has_time = self.runs_left > 0 && self.session.lost_milliseconds < self.loss_limit;
        let has_room = has_time && self.known.len() < MOST_FAULTS;
        let earlier = self.shrunk_topics.iter().filter(|&&other| other == topic).count();
        if self.is_explained(new) {
            // A long program has the features of most faults, so each topic gets one look anyway.
            return has_room && rule.is_about_answers() && earlier == 0;
        }
        let is_new_rule = self.known.iter().all(|known| known.failure.fault.rule != rule);
        is_new_rule || has_room && (!rule.is_about_answers() || earlier < MOST_FROM_A_TOPIC)
    }

    fn consider(&mut self, mut new: Known) -> io::Result<()> {
        if !self.deserves_a_look(&new) {
            return Ok(());
        }
        if new.failure.fault.rule.is_about_answers() {
            self.shrunk_topics.push(new.failure.fault.topic);
        }
        new = Known::new(without_needless_neighbours(self.session, new.failure)?);
        let runs = self.session.examiner.runs_for_shrinking();
        // The first steps take out the most, so they show whether it is a known fault again.
        if self.is_explained(&new) {
            new = self.shrink(new.failure, runs / 4)?;
        }
        if !self.is_explained(&new) {
            new = self.shrink(new.failure, runs)?;
        }
        if !self.is_explained(&new) {
            self.known.retain(|known| !new.explains(known));
            self.known.push(new);
        }
        Ok(())
    }

    fn shrink(&mut self, failure: Failure, runs: i32) -> io::Result<Known> {
        // A probe is as small as it can be, and means nothing in another shape.
        if matches!(failure.fault.rule, Rule::Placement | Rule::FrameComments) {
            return Ok(Known::new(failure));
        }
        let Failure { mut trial, mut fault } = failure;
        if !matches!(trial.twist, Twist::Among { .. }) {
            trial.twist = Twist::None;
        }
        let Fault { rule, topic, .. } = fault;
        let run_limit = self.runs_left - runs;
        let loss_limit = self.session.lost_milliseconds + FAULT_LOSS;
        let mut error = None;
        let still_fails = |smaller: &Exercise| {
            if self.runs_left == run_limit || self.session.lost_milliseconds >= loss_limit {
                return None;
            }
            self.runs_left -= 1;
            let smaller = Trial { twist: trial.twist.clone(), ..smaller.clone().into() };
            let outcome = self.session.examine(&smaller).map_err(|why| error = Some(why)).ok()?;
            let Some(again) = outcome.faults.into_iter().find(|found| found.rule == rule) else {
                return Some(false);
            };
            fault = Fault { topic, ..again };
            Some(true)
        };
        let steps = if topic == CASES { MANY_STEPS } else { FEW_STEPS };
        trial.exercise = course::reduce(&trial.exercise, steps, still_fails);
        error.map_or(Ok(Known::new(Failure { trial, fault })), Err)
    }
}

/// If one of the programs of a repeated compilation fails alone, that is the simpler fault.
fn without_needless_neighbours(session: &mut Session, failure: Failure) -> io::Result<Failure> {
    let Trial { exercise, twist: Twist::Among { before, after }, .. } = &failure.trial else {
        return Ok(failure);
    };
    let solve = |source| course::solve(exercise.language, &Draft::new(source), FEW_STEPS).ok();
    for alone in [exercise.clone()].into_iter().chain(before.iter().chain(after).filter_map(solve))
    {
        let trial = Trial::from(alone);
        let is_alike =
            |found: &Fault| found.rule.is_about_answers() == failure.fault.rule.is_about_answers();
        if let Some(fault) = session.examine(&trial)?.faults.into_iter().find(is_alike) {
            return Ok(Failure { trial, fault: Fault { topic: failure.fault.topic, ..fault } });
        }
    }
    Ok(failure)
}
