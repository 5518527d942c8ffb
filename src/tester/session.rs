//! Takes one submission through the topics, and keeps the scores.

use std::io;

use super::examiners::{Examiner, Outcome};
use super::trial::{self, Trial};
use super::verdict::{Exhibit, Fault, Rule, Score};
use super::{Assignment, Plan, Verdict, diagnosis};
use crate::base::source::Source;
use crate::base::threads::Threads;
use crate::driver::{Driver, Kind, Options};
use crate::random::course::{self, Exercise, FEW_STEPS, topics};

/// How many times the usual limits a program gets before it is first said to hang.
const GENEROUS: u32 = 5;
/// What hangs may cost, in milliseconds, before a topic is cut short, and before the rest are left out too.
const TOPIC_LOSS: u32 = 600;
const TOTAL_LOSS: u32 = 4000;
const HANGS_AT_LEAST: u32 = 5;

#[derive(Clone, Copy, PartialEq)]
enum Pace {
    Unknown,
    /// It has needed more than the usual time, and ended.
    Slow,
    /// It has hung with generous limits, so it has failed, and need not be waited for again.
    Hangs,
}

pub struct Session<'a> {
    pub examiner: &'a mut dyn Examiner,
    assignment: &'a Assignment,
    pace: Pace,
    pub lost_milliseconds: u32,
    hangs: u32,
}

/// A trial with one of the things that went wrong in it.
pub struct Failure {
    pub trial: Trial,
    pub fault: Fault,
}

impl<'a> Session<'a> {
    pub fn new(examiner: &'a mut dyn Examiner, assignment: &'a Assignment) -> Session<'a> {
        Session { examiner, assignment, pace: Pace::Unknown, lost_milliseconds: 0, hangs: 0 }
    }

    pub fn examine(&mut self, trial: &Trial) -> io::Result<Outcome> {
        let patience = if self.pace == Pace::Slow { GENEROUS } else { 1 };
        let mut outcome = self.examiner.examine(trial, patience)?;
        let loss = outcome.lost_milliseconds();
        if loss > 0 && self.pace == Pace::Unknown {
            outcome = self.examiner.examine(trial, GENEROUS)?;
            self.pace = if outcome.lost_milliseconds() > 0 { Pace::Hangs } else { Pace::Slow };
        }
        if outcome.lost_milliseconds() > 0 {
            self.lost_milliseconds += loss;
            self.hangs += 1;
        }
        Ok(outcome)
    }

    /// Where an assignment has been set in more than one way, finds the one that was followed.
    pub fn find_manner(&mut self) -> io::Result<()> {
        if self.examiner.manners() == 1 {
            return Ok(());
        }
        let language = self.assignment.language;
        let firsts =
            topics::of(language).into_iter().take(2).map(|mut topic| topic.drafts.swap_remove(0).0);
        let trials: Vec<Trial> = firsts
            .filter_map(|draft| course::solve(language, &draft, FEW_STEPS).ok())
            .map(Trial::from)
            .collect();
        let (mut best, mut most_passed) = (0, 0);
        for manner in 0..self.examiner.manners() {
            self.examiner.set_manner(manner);
            let mut passed = 0;
            for trial in &trials {
                let outcome = self.examiner.examine(trial, 2)?;
                passed += usize::from(outcome.has_right_answers());
            }
            if passed > most_passed {
                (best, most_passed) = (manner, passed);
            }
            if passed == trials.len() {
                break;
            }
        }
        self.examiner.set_manner(best);
        Ok(())
    }

    pub fn conduct(
        mut self,
        plan: &Plan,
        verdict: &mut Verdict,
        progress: &dyn Fn(&str),
    ) -> io::Result<()> {
        let syllabus = trial::syllabus(self.assignment, plan, verdict);
        if syllabus.is_empty() {
            return Err(io::Error::other("none of the chosen topics has a program for it"));
        }
        self.find_manner()?;
        let rules = self.examiner.rules().iter();
        verdict.rules = rules
            .map(|rule| Score { name: rule.name(), passed: 0, tried: 0, planned: 0 })
            .collect();
        let mut failures = Vec::new();
        for (name, trials) in syllabus {
            progress(name);
            self.topic(name, trials, verdict, &mut failures)?;
        }
        verdict.rules.retain(|score| score.tried > 0);
        if verdict.topics.iter().any(|topic| topic.tried < topic.planned) {
            verdict.note("some programs were not tried, since too many had hung".into());
        }
        progress("shrinking");
        if verdict.topics.iter().all(|topic| topic.passed == 0) {
            // Until something works, every failure is the first one again.
            failures.truncate(1);
        }
        verdict.faults = diagnosis::distinct_faults(&mut self, failures)?;
        Ok(())
    }

    fn topic(
        &mut self,
        name: &'static str,
        trials: Vec<Trial>,
        verdict: &mut Verdict,
        failures: &mut Vec<Failure>,
    ) -> io::Result<()> {
        let mut score = Score { name, passed: 0, tried: 0, planned: trials.len() };
        let lost_before = self.lost_milliseconds;
        for trial in trials {
            let is_hopeless = self.lost_milliseconds >= TOTAL_LOSS && self.hangs >= HANGS_AT_LEAST;
            if is_hopeless || self.lost_milliseconds - lost_before >= TOPIC_LOSS {
                break;
            }
            let Outcome { faults, notes, code, is_judged } = self.examine(&trial)?;
            notes.into_iter().for_each(|note| verdict.note(note));
            if !is_judged {
                score.planned -= 1;
                continue;
            }
            score.tried += 1;
            score.passed += usize::from(faults.iter().all(|fault| fault.rule.is_scored_apart()));
            count_rules(&mut verdict.rules, &faults);
            if let Some(name) = trial.exhibit.clone() {
                verdict.exhibits.push(Exhibit { name, code, ours: our_code(&trial.exercise) });
            }
            for fault in faults {
                let fault = Fault { topic: name, ..fault };
                failures.push(Failure { trial: trial.clone(), fault });
            }
        }
        if score.planned > 0 {
            verdict.topics.push(score);
        }
        Ok(())
    }
}

/// Code that did not return tells nothing of the calling convention.
fn count_rules(scores: &mut [Score], faults: &[Fault]) {
    let returned =
        !faults.iter().any(|fault| matches!(fault.rule, Rule::Builds | Rule::Crash | Rule::Hang));
    for rule in Rule::ALL {
        let is_broken = faults.iter().any(|fault| fault.rule == rule);
        if let Some(score) = scores.iter_mut().find(|score| score.name == rule.name())
            && (returned || is_broken || rule.is_about_answers())
        {
            score.tried += 1;
            score.planned += 1;
            score.passed += usize::from(!is_broken && (returned || rule != Rule::Result));
        }
    }
}

fn our_code(exercise: &Exercise) -> String {
    let (source, row) = (Source::new("program", &exercise.source), exercise.language.row());
    let kind = if row.has_stack_machine { Kind::StackMachine } else { Kind::Listing };
    let options = Options { language: Some(exercise.language), ..Options::default() };
    let mut driver = Driver::new(options, Threads::ONE);
    let unit = driver.parse(&source, Some("f".as_ref()), kind).ok().and_then(|parsed| parsed.unit);
    unit.and_then(|unit| driver.text(&unit, kind).ok()).unwrap_or_default()
}
