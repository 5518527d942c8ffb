//! Takes one submission through the topics, and keeps the tallies.
//!
//! A topic measures only itself. When a program fails for a fault that belongs to another topic, it
//! is rewritten to do without what that fault breaks, and tried again. If it cannot be rewritten, it
//! is not judged.

use std::io;

use super::coverage::Coverage;
use super::diagnosis::Diagnosis;
use super::drivers::{Failure, MemoryCheck, Outcome, TestDriver};
use super::finding::Rule;
use super::programs::{Dialect, Program, Scenario, TestCase, Topic, random, topics};
use super::runner::{self, Runner};
use super::verdict::{Listing, Note, Obstacle, OwnProgram, Reason, Runs, Tally};
use super::{Assignment, Plan, Stage, Verdict, older_bpl};
use crate::base::source::Source;
use crate::base::threads::Threads;
use crate::driver::{Driver, Kind, Options};

/// Once hangs have taken this many milliseconds in a topic, a program that would meet another
/// topic's fault is rewritten before it is tried.
const HANG_TIME_BEFORE_REWRITING: u32 = 200;
/// Once they have taken this many, the rest of the topic is not tried.
const HANG_BUDGET_PER_TOPIC: u32 = 1000;
/// A case with expected output cannot be rewritten to avoid a hang, so such cases get longer.
const HANG_BUDGET_WITH_EXPECTED_OUTPUT: u32 = 20_000;
/// If we have no programs in a language, this many of the user's are run to find how the submission
/// takes its source.
const MOST_SAMPLES: usize = 4;
/// One program is rewritten for at most so many faults.
const MOST_REWRITES: usize = 6;
/// A run under the sanitizers is slow, so a topic gets only so many.
const MOST_MEMORY_CHECKS: usize = 12;

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Passed,
    Failed,
    /// A fault that this topic is not about stood in the way.
    Blocked,
    /// It could not be judged, through no fault of the submission's.
    Skipped,
}

struct Session<'a, 'b> {
    runner: Runner<'a>,
    diagnosis: Diagnosis,
    verdict: &'b mut Verdict,
    /// For each of the verdict's rules.
    coverage: Vec<Coverage<'b>>,
    /// What hangs had cost when the current topic began.
    lost_before_topic: u32,
}

pub fn run(
    driver: &mut dyn TestDriver,
    assignment: &Assignment,
    plan: &Plan,
    verdict: &mut Verdict,
    progress: &dyn Fn(Stage),
) -> Result<(), Obstacle> {
    let dialect = plan.course.dialect(assignment.lang);
    let chosen = test_cases(assignment, &dialect, plan, verdict);
    if chosen.is_empty() {
        return Err(Reason::NothingToTry.into());
    }
    let mut samples = topics::samples(&dialect);
    if samples.is_empty() {
        samples.extend(chosen.iter().flat_map(|(_, cases)| cases).take(MOST_SAMPLES).cloned());
    }
    runner::choose_convention(driver, &samples)?;
    older_bpl::check(driver, &dialect, verdict)?;
    let rules = Rule::ABOUT_ANSWERS.iter().chain(driver.further_rules());
    let rules = rules.filter(|&&rule| dialect.has_rule(rule));
    verdict.rules = rules.map(|&rule| (rule, Tally::default())).collect();
    let diagnosis = Diagnosis::new(driver.runs_for_shrinking());
    let coverage = verdict.rules.iter().map(|_| Coverage::default()).collect();
    let mut session =
        Session { runner: Runner::new(driver), diagnosis, verdict, coverage, lost_before_topic: 0 };
    for (topic, cases) in &chosen {
        progress(Stage::Trying(*topic));
        session.try_topic(*topic, cases)?;
    }
    if dialect.has_rule(Rule::Memory) {
        session.check_memory(&chosen)?;
    }
    if plan.is_class {
        let Session { runner, verdict, .. } = &mut session;
        verdict.fingerprint.add_code(runner.driver, &chosen, &verdict.topics)?;
    }
    let is_recorded = |program: &&Program| plan.records_cases && plan.has_chosen(program.topic());
    for program in plan.cases.iter().filter(is_recorded) {
        let (name, source) = (program.name().to_owned(), program.source.clone());
        let results = match TestCase::supplied(&dialect, assignment.product, program) {
            Ok(case) => session.each_run(&case)?,
            Err(reason) => Err(Note::SkippedCase { name: name.clone(), reason }),
        };
        session.verdict.own_programs.push(OwnProgram { name, source, results });
    }
    if plan.shows_code {
        chosen.iter().flat_map(|(_, cases)| cases).try_for_each(|case| session.list(case))?;
    }
    session.finish();
    Ok(())
}

/// The chosen topics in the order in which they are tried. The user's cases come last, when the
/// faults that they meet are known.
fn test_cases(
    assignment: &Assignment,
    dialect: &Dialect,
    plan: &Plan,
    verdict: &mut Verdict,
) -> Vec<(Topic, Vec<TestCase>)> {
    let mut all: Vec<(Topic, Vec<_>)> = Vec::new();
    for (topic, programs) in topics::of(dialect) {
        if plan.has_chosen(topic) {
            all.push((topic, topics::adapted(dialect, topic, programs).collect()));
        }
    }
    if plan.has_chosen(Topic::Random) && dialect.has_topic(Topic::Random) {
        let count = plan.count.unwrap_or(assignment.random_programs);
        let cases =
            (0..count).map_while(|at| random::test_case(dialect, plan.seed.wrapping_add(at)));
        all.push((Topic::Random, cases.collect()));
    }
    for program in plan.cases.iter().filter(|program| plan.has_chosen(program.topic())) {
        let same_topic = all.iter_mut().find(|(topic, _)| *topic == program.topic());
        match (TestCase::supplied(dialect, assignment.product, program), same_topic) {
            (Ok(case), Some((_, cases))) => cases.push(case),
            (Ok(case), None) => all.push((program.topic(), vec![case])),
            (Err(reason), _) => {
                verdict.note(Note::SkippedCase { name: program.name().into(), reason })
            }
        }
    }
    all.retain(|(_, cases)| !cases.is_empty());
    all
}

impl<'b> Session<'_, 'b> {
    fn lost_in_topic(&self) -> u32 {
        self.lost_outside_diagnosis() - self.lost_before_topic
    }

    /// Shrinking has a budget of its own.
    fn lost_outside_diagnosis(&self) -> u32 {
        self.runner.lost_milliseconds - self.diagnosis.lost_milliseconds
    }

    fn try_topic(&mut self, topic: Topic, cases: &'b [TestCase]) -> io::Result<()> {
        let mut tally = Tally::default();
        self.lost_before_topic = self.lost_outside_diagnosis();
        self.diagnosis.begin_topic(topic);
        for case in cases {
            let hang_budget = case
                .program
                .expected()
                .map_or(HANG_BUDGET_PER_TOPIC, |_| HANG_BUDGET_WITH_EXPECTED_OUTPUT);
            let rules_before = self.verdict.rules.clone();
            let result = if self.lost_in_topic() < hang_budget {
                self.judge(topic, case)?
            } else {
                self.verdict.note(Note::CutShort);
                Status::Blocked
            };
            count(&mut tally, result);
            if result == Status::Skipped {
                // If it was skipped only once rewritten, its first attempt has been counted.
                self.verdict.rules = rules_before;
            } else {
                for (at, (_, tally)) in self.verdict.rules.iter_mut().enumerate() {
                    tally.planned += 1;
                    self.coverage[at].add(topic, case, tally.tried > rules_before[at].1.tried);
                }
            }
            if let (Status::Failed, Scenario::Supplied { name, bytes: Some(_), .. }) =
                (result, &case.program.scenario)
            {
                self.verdict.note(Note::FailedCase { name: name.clone() });
            }
        }
        self.verdict.topics.push((topic, tally));
        Ok(())
    }

    fn judge(&mut self, topic: Topic, original: &TestCase) -> io::Result<Status> {
        let mut case = original.clone();
        let is_supplied = matches!(case.program.scenario, Scenario::Supplied { .. });
        let avoids_hangs = !is_supplied && self.lost_in_topic() >= HANG_TIME_BEFORE_REWRITING;
        for attempt in 0..=MOST_REWRITES {
            if avoids_hangs && let Some(rewritten) = self.diagnosis.work_around(&case) {
                case = rewritten;
                continue;
            }
            if avoids_hangs && self.diagnosis.is_blocked(&case) {
                break;
            }
            let outcome = self.runner.run(&case)?;
            if let Some(note) = outcome.reason_to_skip() {
                self.verdict.note(note);
                return Ok(Status::Skipped);
            }
            // Only the programs as planned count for the rules, so every submission has the same ones.
            if attempt == 0 {
                count_rules(&mut self.verdict.rules, &outcome);
            }
            let Some(failure) = outcome.wrong_answer() else {
                if attempt > 0 {
                    self.verdict.note(Note::WorkedAround);
                    self.cover_with_rewritten(topic, &case, &outcome);
                }
                return self.judge_other_rules(&case, &outcome.failures);
            };
            let costs_topic = self.diagnosis.attribute(&mut self.runner, &case, failure)?;
            if costs_topic || is_supplied {
                return Ok(Status::Failed);
            }
            match self.diagnosis.work_around(&case) {
                Some(rewritten) => case = rewritten,
                None => break,
            }
        }
        self.verdict.note(Note::Blocked);
        Ok(Status::Blocked)
    }

    fn cover_with_rewritten(&mut self, topic: Topic, case: &TestCase, outcome: &Outcome) {
        for ((rule, _), coverage) in self.verdict.rules.iter().zip(&mut self.coverage) {
            if rule.has_own_score() && !outcome.breaks(*rule) {
                coverage.add_rewritten(topic, case);
            }
        }
    }

    /// For a program that gave the right answers, but may have broken another rule.
    fn judge_other_rules(&mut self, case: &TestCase, failures: &[Failure]) -> io::Result<Status> {
        self.diagnosis.something_works = true;
        self.record_broken_rules(case, failures)?;
        let costs_topic = failures.iter().any(|failure| !failure.rule().has_own_score());
        Ok(if costs_topic { Status::Failed } else { Status::Passed })
    }

    fn record_broken_rules(&mut self, case: &TestCase, failures: &[Failure]) -> io::Result<()> {
        failures
            .iter()
            .try_for_each(|it| self.diagnosis.record_broken_rule(&mut self.runner, case, it))
    }

    /// Compiles a sample of the programs under the sanitizers, whatever came of them before.
    fn check_memory(&mut self, chosen: &'b [(Topic, Vec<TestCase>)]) -> io::Result<()> {
        // If nothing works the check is skipped, except for `--program` or `--cases` alone, which
        // may be repeating a reported memory error.
        let are_all_supplied = chosen.iter().all(|(topic, _)| *topic == Topic::Cases);
        if !self.diagnosis.something_works && !are_all_supplied {
            return Ok(());
        }
        let (mut tally, mut coverage) = (Tally::default(), Coverage::default());
        for (topic, cases) in chosen {
            self.diagnosis.begin_topic(*topic);
            for case in memory_sample(*topic, cases) {
                let result = match self.runner.driver.subject().check_memory(case)? {
                    MemoryCheck::NotOurBuild => return Ok(()),
                    MemoryCheck::NoSanitizer => {
                        self.verdict.note(Note::NoSanitizer);
                        return Ok(());
                    }
                    MemoryCheck::Clean => Status::Passed,
                    MemoryCheck::Unfinished => Status::Blocked,
                    error @ MemoryCheck::Error(_) => {
                        self.record_broken_rules(case, error.failure().as_slice())?;
                        Status::Failed
                    }
                };
                count(&mut tally, result);
                coverage.add(*topic, case, result != Status::Blocked);
            }
        }
        // Sanitizers that cannot start on this system must cost a submission nothing.
        if !self.diagnosis.has_faults() || !tally.is_judged() {
            (tally.planned, coverage) = (tally.tried, Coverage::default());
        }
        self.coverage.push(coverage);
        self.verdict.rules.push((Rule::Memory, tally));
        Ok(())
    }

    /// A driver stops at a program's first failure, so the other runs are then made one by one.
    fn each_run(&mut self, case: &TestCase) -> io::Result<Result<Runs, Note>> {
        let whole = self.runner.run(case)?;
        if let Some(why) = whole.reason_to_skip() {
            return Ok(Err(why));
        }
        let mut runs = Vec::new();
        for (at, run) in case.runs.iter().enumerate() {
            let mut failures: Vec<_> =
                whole.failures.iter().filter(|it| it.run == at).cloned().collect();
            if whole.failures.iter().any(|failure| failure.run < at) {
                let alone = TestCase { runs: vec![run.clone()], ..case.clone() };
                let mut new = self.runner.run(&alone)?.failures;
                new.retain(|new| failures.iter().all(|it| it.rule() != new.rule()));
                failures.extend(new);
            }
            runs.push((run.clone(), failures.into_iter().map(|it| it.finding).collect()));
        }
        Ok(Ok(runs))
    }

    fn list(&mut self, case: &TestCase) -> io::Result<()> {
        if let Scenario::Supplied { name, .. } = &case.program.scenario {
            let code = self.runner.driver.explain(case, None)?.code;
            self.verdict.listings.push(Listing { name: name.clone(), code, ours: our_code(case) });
        }
        Ok(())
    }

    fn finish(self) {
        let Session { runner, diagnosis, verdict, coverage, .. } = self;
        diagnosis.charge_faults_seen_elsewhere(&mut verdict.topics);
        verdict.faults = diagnosis.into_faults(&*runner.driver);
        let rules = verdict.rules.iter_mut().zip(coverage);
        for ((rule, tally), coverage) in rules.filter(|((rule, _), _)| rule.has_own_score()) {
            tally.planned -= coverage.excused();
            // A wild jump may lose a register too. That is the jump's fault, and costs the rule nothing.
            if verdict.faults.iter().all(|fault| fault.finding.rule() != *rule) {
                tally.tried = tally.passed;
            }
        }
        verdict.topics.sort_by_key(|(topic, _)| *topic != Topic::Cases);
        if verdict.passed() {
            verdict.notes.extend(runner.driver.advice());
        }
    }
}

fn count(tally: &mut Tally, result: Status) {
    tally.passed += usize::from(result == Status::Passed);
    tally.tried += usize::from(matches!(result, Status::Passed | Status::Failed));
    tally.planned += usize::from(result != Status::Skipped);
}

/// Code that never returned tells nothing about the other rules. Nor does a lost register count
/// in code that went wrong anyway, since a wild jump can lose any.
fn count_rules(tallies: &mut [(Rule, Tally)], outcome: &Outcome) {
    let wrong = outcome.wrong_answer().map(|failure| failure.rule());
    let has_returned = matches!(wrong, None | Some(Rule::Result));
    for (rule, tally) in tallies {
        let is_broken = outcome.breaks(*rule);
        let is_judged = match rule {
            Rule::Builds | Rule::Crash | Rule::Hang => true,
            Rule::Result => has_returned,
            _ => wrong.is_none() || has_returned && !is_broken,
        };
        tally.tried += usize::from(is_judged);
        tally.passed += usize::from(is_judged && !is_broken);
    }
}

/// Tables overflow on the largest programs, so those are the ones to try.
fn memory_sample(topic: Topic, cases: &[TestCase]) -> Vec<&TestCase> {
    use Topic::*;
    // The length of a wrapper's description says little about that of its code.
    let is_about_a_kind = matches!(topic, FixInt | FixPointer | IndInt | IndPointer);
    if is_about_a_kind || matches!(topic, Cases | Folder(_) | Limits | Repeated) {
        return cases.iter().take(MOST_MEMORY_CHECKS).collect();
    }
    let longest = cases.iter().skip(1).max_by_key(|case| case.source().len());
    cases.first().into_iter().chain(longest).collect()
}

fn our_code(case: &TestCase) -> String {
    let Some(language) = case.dialect.lang.language() else { return String::new() };
    let (source, row) = (Source::new("program", case.source()), language.row());
    let kind = if row.has_stack_machine { Kind::StackMachine } else { Kind::Listing };
    let options = Options { language: Some(language), ..Options::default() };
    let mut driver = Driver::new(options, Threads::ONE);
    let unit = driver.parse(&source, Some("f".as_ref()), kind).ok().and_then(|parsed| parsed.unit);
    unit.and_then(|unit| driver.text(&unit, kind).ok()).unwrap_or_default()
}
