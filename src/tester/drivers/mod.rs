//! One test driver for each kind of thing that students hand in. It gives the submission a test
//! case, and compares what comes of it with the expected results.

mod debugger;
mod executable;
mod frame;
mod function;
mod harness;
mod interpreter;
mod recognise;
mod stack_machine;
mod translator;
mod workspace;

pub use recognise::prepare;
pub use workspace::words;

use std::io;

use super::build::{CProgram, split_backtrace};
use super::finding::{Actor, Cause, Evidence, Finding, MemoryError, Rule};
use super::programs::TestCase;
use super::sandbox::{Ending, ProcessOutput, Refusal};
use super::verdict::Note;
use crate::base::locale::msg;
use crate::base::source::split_after;

pub trait TestDriver {
    /// `patience` multiplies the limits on time.
    fn run(&mut self, case: &TestCase, patience: u32) -> io::Result<Outcome>;

    /// Runs a case again, slowly, to gather the evidence for its failure. Without a failure, it
    /// only lists the code.
    fn explain(&mut self, case: &TestCase, failure: Option<&Failure>) -> io::Result<Evidence>;

    fn subject(&mut self) -> &mut dyn Subject;

    /// The rules that it checks on every program, besides those about answers.
    fn further_rules(&self) -> &'static [Rule] {
        &[]
    }

    /// How many runs the shrinking of one fault is worth.
    fn runs_for_shrinking(&self) -> i32 {
        200
    }

    /// A source as the submission is given it.
    fn spell(&self, source: &str) -> String {
        source.into()
    }

    /// What a student whose submission has passed may want to know.
    fn advice(&self) -> Vec<Note> {
        Vec::new()
    }

    /// Runs gdb on the code for a case.
    fn debug(&mut self, _case: &TestCase) -> io::Result<()> {
        Err(io::Error::other(msg!(tester_no_machine_code)))
    }
}

/// The student's own function or program, whatever it makes of a source.
pub trait Subject {
    /// Compiles a case under the sanitizers.
    fn check_memory(&self, case: &TestCase) -> io::Result<MemoryCheck>;

    /// In how many ways it might expect its source. The first is the usual one.
    fn conventions(&self) -> usize;

    fn set_convention(&mut self, convention: usize);
}

/// One thing that went wrong in one test case.
#[derive(Clone)]
pub struct Failure {
    pub finding: Finding,
    /// Which of the case's runs it happened in.
    pub run: usize,
    /// What the compiler printed, or what the tools said of its output.
    pub messages: String,
    /// Where the student's C died.
    backtrace: Vec<u64>,
    refusal: Option<Refusal>,
    /// The limit on time that a hang has reached.
    lost_milliseconds: u32,
}

impl Failure {
    fn new(finding: Finding, run: usize) -> Failure {
        let (messages, backtrace) = Default::default();
        Failure { finding, run, messages, backtrace, refusal: None, lost_milliseconds: 0 }
    }

    pub fn rule(&self) -> Rule {
        self.finding.rule()
    }

    /// Adds what the process has printed, and what the sandbox has refused it.
    fn with_output_of(self, ran: &ProcessOutput) -> Failure {
        let stderr = String::from_utf8_lossy(&ran.stderr);
        let (printed, backtrace) = split_backtrace(&stderr);
        Failure { messages: excerpt(printed), backtrace, refusal: ran.refusal.clone(), ..self }
    }

    /// The failure of a process that was killed, or stopped after so many milliseconds at most.
    fn of_death(
        actor: Actor,
        ran: &ProcessOutput,
        run: usize,
        milliseconds: u32,
    ) -> Option<Failure> {
        let (finding, lost_milliseconds) = match ran.ending {
            Ending::Status(_) => return None,
            Ending::Signal(signal) => (Finding::Dies { actor, signal }, 0),
            Ending::Stopped(limit) => (Finding::Exceeds { actor, limit }, milliseconds),
        };
        Some(Failure { lost_milliseconds, ..Failure::new(finding, run).with_output_of(ran) })
    }
}

#[derive(Default)]
pub struct Outcome {
    /// At most one for each rule.
    pub failures: Vec<Failure>,
    /// Why the case counts for nothing, if it does not.
    not_judged: Option<Note>,
    pub exited_with_zero: bool,
}

impl Outcome {
    fn new(failures: impl IntoIterator<Item = Failure>, exited_with_zero: bool) -> Outcome {
        Outcome { failures: failures.into_iter().collect(), not_judged: None, exited_with_zero }
    }

    fn not_judged(why: Note) -> Outcome {
        Outcome { not_judged: Some(why), ..Outcome::default() }
    }

    pub fn breaks(&self, rule: Rule) -> bool {
        self.failures.iter().any(|failure| failure.rule() == rule)
    }

    pub fn wrong_answer(&self) -> Option<&Failure> {
        self.failures.iter().find(|failure| failure.rule().is_about_answers())
    }

    /// A submission that gave no answer after the sandbox refused it something is not blamed.
    pub fn reason_to_skip(&self) -> Option<Note> {
        let refusal = self.wrong_answer().and_then(|failure| failure.refusal.clone());
        self.not_judged.clone().or(refusal.map(Note::Refused))
    }

    pub fn lost_milliseconds(&self) -> u32 {
        self.failures.iter().map(|failure| failure.lost_milliseconds).sum()
    }
}

pub enum MemoryCheck {
    /// The submission is a command, which we did not build.
    NotOurBuild,
    NoSanitizer,
    Clean,
    /// It did not get to the end, for another reason.
    Unfinished,
    Error(MemoryError),
}

impl MemoryCheck {
    fn of(program: &CProgram, ran: &ProcessOutput, is_finished: bool) -> MemoryCheck {
        match program.memory_error(&ran.stderr) {
            Some(error) => MemoryCheck::Error(error),
            None if is_finished => MemoryCheck::Clean,
            None => MemoryCheck::Unfinished,
        }
    }

    pub fn failure(self) -> Option<Failure> {
        let MemoryCheck::Error(error) = self else { return None };
        Some(Failure::new(Finding::MemoryError(error), 0))
    }
}

/// The evidence about the student's own C, when that is what failed.
fn explain_compiler(
    program: &CProgram,
    failure: &Failure,
    memory: MemoryCheck,
) -> io::Result<Evidence> {
    let mut evidence = program.explain_crash(&failure.backtrace)?;
    if let MemoryCheck::Error(error) = memory {
        evidence.causes.push(Cause::MemoryError(error));
    }
    Ok(evidence)
}

/// A few lines of what a program printed. Its error may come first, or last as Python's does.
fn excerpt(text: &str) -> String {
    const AT_EACH_END: usize = 5;
    const LONGEST_LINE: usize = 200;
    let mut lines: Vec<_> = text.trim_end().lines().collect();
    if lines.len() > 2 * AT_EACH_END + 1 {
        lines.splice(AT_EACH_END..lines.len() - AT_EACH_END, ["..."]);
    }
    lines.iter().map(|line| split_after(line, LONGEST_LINE).0).collect::<Vec<_>>().join("\n")
}
