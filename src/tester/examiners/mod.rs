//! One examiner for each kind of thing that students hand in. It gives the submission a program,
//! and compares what comes of it with the right answer.

mod debugger;
mod frame;
mod function;
mod harness;
mod interpreter;
mod program;
mod stack_machine;
mod surroundings;
mod translator;

use std::io;

use super::assignments::Product;
use super::c_compiler::{Compiler, Harness};
use super::cage::Ending;
use super::sources::Sources;
use super::submission::Scratch;
use super::trial::Trial;
use super::verdict::{CodeLine, Fault, Rule};
use super::{ASSIGNMENTS, Assignment, Obstacle, Plan, Submission, Verdict};
use crate::random::course::Run;
use function::Function;
use interpreter::Interpreter;
use program::Program;
use stack_machine::StackMachineCompiler;
use translator::Translator;

pub trait Examiner {
    /// `patience` multiplies the limits on time.
    fn examine(&mut self, trial: &Trial, patience: u32) -> io::Result<Outcome>;

    /// The rules that it judges on every program.
    fn rules(&self) -> &'static [Rule] {
        &Rule::ALL[..4]
    }

    /// How many runs the shrinking of one fault is worth.
    fn runs_for_shrinking(&self) -> i32 {
        200
    }

    /// In how many ways the submission might expect its source. The first is the usual one.
    fn manners(&self) -> usize {
        1
    }

    fn set_manner(&mut self, _manner: usize) {}

    /// Runs gdb on the code for a trial.
    fn debug(&mut self, _trial: &Trial) -> io::Result<()> {
        Err(io::Error::other("this assignment makes no machine code for gdb to show"))
    }
}

pub struct Outcome {
    /// At most one for each rule.
    pub faults: Vec<Fault>,
    pub notes: Vec<String>,
    /// The submission's code, if the trial is an exhibit.
    pub code: Vec<CodeLine>,
    /// If not, a note says why, and the trial counts for nothing.
    pub is_judged: bool,
}

impl Outcome {
    fn of(faults: impl IntoIterator<Item = Fault>) -> Outcome {
        Outcome {
            faults: faults.into_iter().collect(),
            notes: Vec::new(),
            code: Vec::new(),
            is_judged: true,
        }
    }

    pub fn has_right_answers(&self) -> bool {
        !self.faults.iter().any(|fault| fault.rule.is_about_answers())
    }

    pub fn lost_milliseconds(&self) -> u32 {
        self.faults.iter().map(|fault| fault.lost_milliseconds).sum()
    }

    fn not_judged(why: String) -> Outcome {
        Outcome { notes: vec![why], is_judged: false, ..Outcome::of([]) }
    }
}

/// A fault in `run`, which should have given its answer.
fn fault(rule: Rule, program: &str, run: &Run, got: impl Into<String>) -> Fault {
    let (program, expected) = (program.into(), run.answer.to_string());
    Fault { program, expected, run: Some(run.clone()), ..Fault::without_program(rule, got) }
}

/// The fault of `who`, which was stopped or killed after so many milliseconds at most.
fn died(ending: Ending, who: &str, program: &str, run: &Run, milliseconds: u32) -> Option<Fault> {
    match ending {
        Ending::Status(_) => None,
        Ending::Signal(signal) => {
            Some(fault(Rule::Crash, program, run, format!("{who} {}", killed_by(signal))))
        }
        Ending::Stopped(excess) => {
            let hang = fault(Rule::Hang, program, run, format!("{who} {excess}"));
            Some(Fault { lost_milliseconds: milliseconds, ..hang })
        }
    }
}

fn killed_by(signal: i32) -> String {
    match signal {
        libc::SIGSEGV | libc::SIGBUS => "dies of a segmentation fault".into(),
        libc::SIGILL => "dies of an illegal instruction".into(),
        libc::SIGFPE => "dies of a division fault".into(),
        libc::SIGABRT => "aborts".into(),
        libc::SIGTRAP => "dies of a breakpoint instruction".into(),
        libc::SIGSYS => "dies of a forbidden system call".into(),
        other => format!("dies of signal {other}"),
    }
}

/// The start of what a program printed.
fn excerpt(bytes: &[u8]) -> String {
    String::from_utf8_lossy(&bytes[..bytes.len().min(2000)]).trim_end().into()
}

/// Builds the submission, and finds its assignment unless the plan says.
pub fn prepare<'a>(
    submission: &Submission,
    plan: &Plan,
    harness: &Harness,
    scratch: &'a Scratch,
    verdict: &mut Verdict,
) -> Result<(Box<dyn Examiner + 'a>, &'static Assignment), Obstacle> {
    let chosen = plan.language.and_then(Assignment::of);
    verdict.language = plan.language;
    let compiler = Compiler::new(scratch)?;
    let (assignment, program) = match (&plan.command, chosen) {
        (Some(command), Some(assignment)) => {
            let folder = submission.paths.first();
            (assignment, Program::of_command(assignment, command, folder, plan, scratch)?)
        }
        _ => {
            let sources = Sources::new(submission.copy(scratch, plan.is_class)?, &compiler)?;
            let assignment = chosen.map_or_else(|| recognise(&sources), Ok)?;
            verdict.language = Some(assignment.language);
            if let Product::Function(function) = assignment.product {
                let examiner = Function::build(function, &sources, &compiler, harness, verdict)?;
                return Ok((Box::new(examiner), assignment));
            }
            (assignment, Program::of_sources(assignment, &sources, &compiler, verdict)?)
        }
    };
    let examiner: Box<dyn Examiner> = match assignment.product {
        Product::Translator => Box::new(Translator::new(program, compiler, harness)?),
        Product::StackMachineCompiler => Box::new(StackMachineCompiler(program)),
        Product::Interpreter => Box::new(Interpreter::new(program)),
        Product::Function(_) => {
            return Err(io::Error::other("this assignment is a C function, not a command").into());
        }
    };
    Ok((examiner, assignment))
}

/// The function that the files define gives the assignment. A translator shows by BPL's `enddef`.
fn recognise(sources: &Sources) -> Result<&'static Assignment, Obstacle> {
    let best_file = |assignment: &'static Assignment| {
        let function = assignment.function()?;
        let (file, _) = function::candidates(function, sources).into_iter().next()?;
        Some((sources.unlikeliness(file, function.names), assignment))
    };
    let by_function = ASSIGNMENTS.iter().filter_map(best_file).min_by(|a, b| a.0.cmp(&b.0));
    let translates = sources.files.iter().any(|file| file.text.contains("enddef"));
    let translator = ASSIGNMENTS.iter().find(|it| translates && it.product == Product::Translator);
    if let Some(assignment) = translator.or(by_function.map(|(_, assignment)| assignment)) {
        return Ok(assignment);
    }
    if sources.files.is_empty() {
        return Err(Obstacle::missing("there is no C file"));
    }
    let functions = ASSIGNMENTS.iter().filter_map(Assignment::function);
    let names = functions.map(|function| function.names[0]).collect::<Vec<_>>().join(", ");
    Err(Obstacle::missing(format!(
        "no file defines one of {names}; for a whole program, give --lang"
    )))
}
