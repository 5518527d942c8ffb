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

struct Known {
    fault: Fault,
    features: Features,
}

impl Known {
    /// Whether a failure with these features is most likely this fault again.
    fn explains(&self, other: &Fault, features: &Features) -> bool {
        let own = &self.fault;
        match own.rule {
            _ if own.has_neighbours() => other.has_neighbours(),
            Rule::Placement => other.rule == own.rule && other.expected[..2] == own.expected[..2],
            rule if !rule.is_about_answers() => other.rule == rule,
            rule if self.features.is_empty() => other.rule == rule && features.is_empty(),
            // Wrong bytes give a wrong result in one program, and a crash or a hang in the next.
            _ => other.rule.is_about_answers() && self.features.are_among(features),
        }
    }
}

pub fn distinct_faults(
    session: &mut Session,
    failures: Vec<Failure>,
    faults: &mut Vec<Fault>,
) -> io::Result<()> {
    let (mut known, mut shrunk_topics) = (Vec::<Known>::new(), Vec::new());
    let mut runs_left = 5 * session.examiner.runs_for_shrinking();
    let loss_limit = session.lost_milliseconds + TOTAL_LOSS;
    for failure in failures {
        let has_time = runs_left > 0 && session.lost_milliseconds < loss_limit;
        let features = Features::of(&failure.trial.exercise);
        let is_explained = known.iter().any(|known| known.explains(&failure.fault, &features));
        let is_new_rule =
            !is_explained && !known.iter().any(|known| known.fault.rule == failure.fault.rule);
        // A long program has the features of most faults, so a topic's first failure is shrunk anyway.
        let earlier = shrunk_topics.iter().filter(|&&topic| topic == failure.topic).count();
        let deserves_a_look = match failure.fault.rule.is_about_answers() {
            true => earlier == 0 || !is_explained && earlier < MOST_FROM_A_TOPIC,
            false => !is_explained,
        };
        if !(is_new_rule || deserves_a_look && has_time && known.len() < MOST_FAULTS) {
            continue;
        }
        if failure.fault.rule.is_about_answers() {
            shrunk_topics.push(failure.topic);
        }
        let new = shrink(session, failure, &mut runs_left)?;
        if !known.iter().any(|known| known.explains(&new.fault, &new.features)) {
            known.retain(|known| !new.explains(&known.fault, &known.features));
            known.push(new);
        }
        *faults = known.iter().map(|known| known.fault.clone()).collect();
    }
    Ok(())
}

fn shrink(session: &mut Session, failure: Failure, runs_left: &mut i32) -> io::Result<Known> {
    let Failure { topic, trial, mut fault } = without_needless_neighbours(session, failure)?;
    let mut exercise = trial.exercise.clone();
    // A probe is as small as it can be, and means nothing in another shape.
    if !matches!(fault.rule, Rule::Placement | Rule::FrameComments) {
        let twist = if let Twist::Among { .. } = trial.twist { trial.twist } else { Twist::None };
        let (mut runs, mut error) = (session.examiner.runs_for_shrinking(), None);
        let loss_limit = session.lost_milliseconds + FAULT_LOSS;
        let fails = |smaller: &Exercise| {
            if runs == 0 || session.lost_milliseconds >= loss_limit {
                return None;
            }
            (runs, *runs_left) = (runs - 1, *runs_left - 1);
            let trial = Trial { twist: twist.clone(), ..smaller.clone().into() };
            let outcome = session.examine(&trial).map_err(|found| error = Some(found)).ok()?;
            let again = outcome.faults.into_iter().find(|found| found.rule == fault.rule);
            Some(again.map(|again| fault = again).is_some())
        };
        exercise =
            course::reduce(&exercise, if topic == CASES { MANY_STEPS } else { FEW_STEPS }, fails);
        error.map_or(Ok(()), Err)?;
    }
    Ok(Known { fault: Fault { topic, ..fault }, features: Features::of(&exercise) })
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
            return Ok(Failure { topic: failure.topic, trial, fault });
        }
    }
    Ok(failure)
}
