//! A submission that is a whole program: one that we build from C, or a shell command.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, io};

use super::workspace::{self, Workspace};
use super::{Failure, MemoryCheck, Outcome, Subject, explain_compiler};
use crate::tester::assignments::Product;
use crate::tester::build::{
    BUILD_MILLISECONDS, CProgram, Compiler, Executable, PROGRAM_STEMS, Sources, log,
};
use crate::tester::commands::for_shell;
use crate::tester::finding::{Actor, Evidence, Finding};
use crate::tester::programs::{Program, Run, TestCase};
use crate::tester::sandbox::{Ending, ProcessOutput, Profile, SHELL, Sandbox};
use crate::tester::verdict::{BuildProblem, Obstacle, Reason};
use crate::tester::{Assignment, Plan, Verdict};

const BUILT_MILLISECONDS: u32 = 400;
/// A command may have a virtual machine to start.
const COMMAND_MILLISECONDS: u32 = 1500;

/// What students' programs ask for, besides the language's own.
const STUDENTS_SUFFIXES: [&str; 2] = ["m", "txt"];

enum Invocation<'a> {
    Built(Box<CProgram<'a>>),
    Shell(String, Sandbox),
}

/// How a program is given its source.
#[derive(Clone, Copy, PartialEq)]
pub enum Convention {
    StandardInput,
    /// With this suffix, since some programs refuse any but the one that they know.
    File(&'static str),
}

pub struct WholeProgram<'a> {
    compiler: &'a Compiler<'a>,
    invocation: Invocation<'a>,
    /// The ways in which it might expect its source, the likeliest first.
    conventions: Vec<Convention>,
    pub convention: Convention,
}

/// What one run of a program left.
pub struct Output {
    pub text: String,
    ran: ProcessOutput,
    milliseconds: u32,
}

impl<'a> WholeProgram<'a> {
    pub fn of_sources(
        assignment: &Assignment,
        sources: &Sources,
        compiler: &'a Compiler<'a>,
        verdict: &mut Verdict,
    ) -> Result<WholeProgram<'a>, Obstacle> {
        let mut mains = sources.defining("main", &PROGRAM_STEMS);
        // A student's test of the translator's output has a `main` too, which calls BPL's functions.
        let is_test = |&file: &usize| sources.calls_undefined(file, &["f1", "f2", "f3"]);
        if !mains.iter().all(is_test) {
            mains.retain(|file| !is_test(file));
        }
        if mains.is_empty() {
            return Err(BuildProblem::Undefined { symbol: "main".into() }.into());
        }
        let invocation =
            Invocation::Built(Box::new(sources.build(compiler, "main", &mains, &[], verdict)?));
        let mut conventions = as_files(assignment);
        // An interpreter needs its standard input for what the program reads.
        let place = if assignment.product == Product::Interpreter { conventions.len() } else { 0 };
        conventions.insert(place, Convention::StandardInput);
        Ok(WholeProgram { compiler, invocation, convention: conventions[0], conventions })
    }

    /// The command starts in a copy of `folder`, or else of the current one.
    pub fn of_command(
        assignment: &Assignment,
        command: &str,
        folder: Option<&PathBuf>,
        plan: &Plan,
        compiler: &'a Compiler<'a>,
    ) -> Result<WholeProgram<'a>, Obstacle> {
        let folder = folder.map_or_else(env::current_dir, |folder| folder.canonicalize())?;
        if !folder.is_dir() {
            return Err(BuildProblem::NotAFolder.into());
        }
        let mut workspace = Workspace::of(folder, plan, compiler.scratch)?;
        let build = plan.build.as_ref().map(|build| workspace.admit(build));
        let text = workspace.admit(command);
        let sandbox = Sandbox::new(Profile::Command, &workspace.readable, &compiler.scratch.work)?;
        if let Some(build) = build {
            check_build(sandbox.run(shell(&build), b"", BUILD_MILLISECONDS)?, compiler)?;
            if !sandbox.can_change_modes() {
                workspace::make_executable(&compiler.scratch.work)?;
            }
        }
        if let Some(file) = workspace.missing_program(command, plan.build.is_some()) {
            return Err(Reason::MissingFile { file: file.into() }.into());
        }
        let conventions = match command.contains("{}") {
            true => as_files(assignment),
            false => vec![Convention::StandardInput],
        };
        let invocation = Invocation::Shell(text, sandbox);
        Ok(WholeProgram { compiler, invocation, convention: conventions[0], conventions })
    }

    pub fn takes_file(&self) -> bool {
        self.convention != Convention::StandardInput
    }

    /// `input` is for a program that takes a file.
    pub fn run(&self, source: &Program, input: &str, patience: u32) -> io::Result<Output> {
        match &self.invocation {
            Invocation::Built(program) => self.run_built(&program.plain, source, input, patience),
            Invocation::Shell(text, sandbox) => {
                let command = |file: Option<PathBuf>| {
                    shell(
                        &text
                            .replace("{}", &for_shell(&file.unwrap_or_default().to_string_lossy())),
                    )
                };
                self.run_in(sandbox, command, source, input, COMMAND_MILLISECONDS * patience)
            }
        }
    }

    fn run_built(
        &self,
        executable: &Executable,
        source: &Program,
        input: &str,
        patience: u32,
    ) -> io::Result<Output> {
        let command = |file| {
            let mut command = Command::new(&executable.path);
            command.args(file);
            command
        };
        self.run_in(&executable.sandbox, command, source, input, BUILT_MILLISECONDS * patience)
    }

    /// `command` is told the file that holds the source, unless that goes to standard input.
    fn run_in(
        &self,
        sandbox: &Sandbox,
        command: impl FnOnce(Option<PathBuf>) -> Command,
        source: &Program,
        input: &str,
        milliseconds: u32,
    ) -> io::Result<Output> {
        let scratch = self.compiler.scratch;
        let (file, input) = match self.convention {
            Convention::File(usual) => {
                // A file in a language that we may not know keeps its suffix.
                let own = source.expected().and(Path::new(source.name()).extension());
                let name = format!("a.{}", own.map_or(usual.into(), |own| own.to_string_lossy()));
                (Some(scratch.hand_over(&name, source.bytes())?), input.as_bytes())
            }
            Convention::StandardInput => (None, source.bytes()),
        };
        let mut ran = sandbox.run(command(file), input, milliseconds)?;
        // Our folders' names differ in each run, and may hold a number that looks like an answer.
        let text = scratch.without_folders(&String::from_utf8_lossy(&ran.stdout));
        ran.stderr = scratch.without_folders(&String::from_utf8_lossy(&ran.stderr)).into();
        Ok(Output { text, ran, milliseconds })
    }

    /// The evidence for a crash of a program that we built. For anything else there is none here.
    pub fn explain_crash(
        &self,
        case: &TestCase,
        failure: Option<&Failure>,
    ) -> io::Result<Evidence> {
        match (&self.invocation, failure.filter(|it| it.finding.is_crash_of_compiler())) {
            (Invocation::Built(program), Some(crash)) => {
                explain_compiler(program, crash, self.check_memory(case)?)
            }
            _ => Ok(Evidence::default()),
        }
    }
}

impl Subject for WholeProgram<'_> {
    fn check_memory(&self, case: &TestCase) -> io::Result<MemoryCheck> {
        let Invocation::Built(program) = &self.invocation else {
            return Ok(MemoryCheck::NotOurBuild);
        };
        let Some(sanitized) = program.sanitized() else { return Ok(MemoryCheck::NoSanitizer) };
        let Output { ran, text, .. } =
            self.run_built(sanitized, &case.as_given(), &input_of(&case.runs[0]), 2)?;
        let has_died = memchr::memmem::find(&ran.stderr, b"ABORTING").is_some();
        let has_exited = matches!(ran.ending, Ending::Status(_));
        Ok(MemoryCheck::of(program, &ran, has_exited && !has_died && !text.is_empty()))
    }

    fn conventions(&self) -> usize {
        self.conventions.len()
    }

    fn set_convention(&mut self, convention: usize) {
        self.convention = self.conventions[convention];
    }
}

fn check_build(ran: ProcessOutput, compiler: &Compiler) -> Result<(), Obstacle> {
    let problem = match (ran.ending, ran.refusal) {
        (Ending::Status(0), _) => return Ok(()),
        (Ending::Stopped(excess), _) => BuildProblem::CommandExceeds(excess),
        (_, Some(refusal)) => return Err(Reason::Refused(refusal).into()),
        (_, None) => BuildProblem::CommandFails,
    };
    let printed = if ran.stderr.is_empty() { ran.stdout } else { ran.stderr };
    let log = log::errors(&compiler.scratch.without_folders(&String::from_utf8_lossy(&printed)));
    Err(Obstacle::DoesNotBuild { problem, log })
}

fn as_files(assignment: &Assignment) -> Vec<Convention> {
    let Some(language) = assignment.lang.language() else { return vec![Convention::File("txt")] };
    let suffixes = language.row().suffixes.iter().chain(&STUDENTS_SUFFIXES);
    suffixes.map(|suffix| Convention::File(suffix)).collect()
}

fn shell(text: &str) -> Command {
    let mut command = Command::new(SHELL);
    command.arg("-c").arg(text);
    command
}

impl Output {
    pub fn outcome(&self, failure: Option<Failure>) -> Outcome {
        Outcome::new(failure, self.ran.ending == Ending::Status(0))
    }

    /// The failure of a program that was killed. An exit status is none, since `void main` leaves any.
    pub fn death(&self, actor: Actor, run: usize) -> Option<Failure> {
        Failure::of_death(actor, &self.ran, run, self.milliseconds)
    }

    pub fn failure(&self, finding: Finding, run: usize) -> Failure {
        Failure::new(finding, run).with_output_of(&self.ran)
    }

    /// The failure of a compiler that died, or wrote no code.
    pub fn failure_to_compile(&self, actor: Actor) -> Option<Failure> {
        match self.ran.ending {
            Ending::Signal(_) | Ending::Stopped(_) => self.death(actor, 0),
            Ending::Status(_) if !self.text.trim().is_empty() => None,
            Ending::Status(status) => {
                Some(self.failure(Finding::PrintsNothing { actor, status }, 0))
            }
        }
    }
}

/// The user's text, or else one integer on each line.
pub fn input_of(run: &Run) -> String {
    let integers = || run.input.iter().map(|value| format!("{value}\n")).collect();
    run.standard_input.clone().unwrap_or_else(integers)
}

/// The integers that stand alone in a text: not the 1 of `x1`, nor those of `1.5`.
pub fn integers(text: &str) -> Vec<i64> {
    let in_word = |next: char| next.is_alphanumeric() || matches!(next, '_' | '.' | '-');
    let words = text.split(|next| !in_word(next)).map(|word| word.trim_matches('.'));
    words.filter_map(|word| word.parse().ok()).collect()
}
