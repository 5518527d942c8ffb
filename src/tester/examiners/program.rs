//! A submission that is a whole program: one that we build from C, or a shell command.

use std::path::PathBuf;
use std::process::Command;
use std::{env, io};

use super::surroundings::{self, Surroundings};
use super::{died, excerpt, fault};
use crate::random::course::{Answer, Run};
use crate::tester::assignments::Product;
use crate::tester::c_compiler::{BUILD_MILLISECONDS, Compiler};
use crate::tester::cage::{Cage, Ending};
use crate::tester::commands::for_shell;
use crate::tester::sources::Sources;
use crate::tester::submission::Scratch;
use crate::tester::verdict::{Fault, Rule};
use crate::tester::{Assignment, Obstacle, Plan, Verdict};

const BUILT_MILLISECONDS: u32 = 400;
/// A command may have a virtual machine to start.
const COMMAND_MILLISECONDS: u32 = 1500;

/// What students' programs ask for, besides the language's own.
const STUDENTS_SUFFIXES: [&str; 2] = ["m", "txt"];

enum Invocation {
    Built(PathBuf),
    Shell(String),
}

/// How a program is given its source.
#[derive(Clone, Copy, PartialEq)]
enum Manner {
    StandardInput,
    /// With this suffix, since some programs refuse any but the one that they know.
    File(&'static str),
}

pub struct Program<'a> {
    scratch: &'a Scratch,
    invocation: Invocation,
    cage: Cage,
    /// The ones that it might expect, the likeliest first.
    manners: Vec<Manner>,
    manner: Manner,
}

/// What one run of a program left.
pub struct Output {
    pub text: String,
    /// The start of its standard error.
    pub said: String,
    ending: Ending,
    milliseconds: u32,
}

impl<'a> Program<'a> {
    pub fn of_sources(
        assignment: &Assignment,
        sources: &Sources,
        compiler: &Compiler<'a>,
        verdict: &mut Verdict,
    ) -> Result<Program<'a>, Obstacle> {
        let mains = sources.defining("main", &["tradutor", "main", "bpl", "lpis", "micro"]);
        if mains.is_empty() {
            return Err(Obstacle::missing("no file defines `main`"));
        }
        let program = sources.build(compiler, "main", &mains, &[], verdict)?;
        let scratch = compiler.scratch;
        let cage = Cage::for_one_process(
            &scratch.readable(&[program.clone(), scratch.given.clone()]),
            &scratch.work,
        )?;
        let mut manners = as_files(assignment);
        // An interpreter needs its standard input for what the program reads.
        let place = if assignment.product == Product::Interpreter { manners.len() } else { 0 };
        manners.insert(place, Manner::StandardInput);
        let invocation = Invocation::Built(program);
        Ok(Program { scratch, invocation, cage, manner: manners[0], manners })
    }

    /// The command starts in a likeness of `folder`, or else of the current one.
    pub fn of_command(
        assignment: &Assignment,
        command: &str,
        folder: Option<&PathBuf>,
        plan: &Plan,
        scratch: &'a Scratch,
    ) -> Result<Program<'a>, Obstacle> {
        let folder = folder.map_or_else(env::current_dir, |folder| folder.canonicalize())?;
        if !folder.is_dir() {
            return Err(Obstacle::missing("this is not a folder, so the command cannot run in it"));
        }
        let mut surroundings = Surroundings::of(folder, plan, scratch)?;
        let build = plan.build.as_ref().map(|build| surroundings.admit(build));
        let invocation = Invocation::Shell(surroundings.admit(command));
        let cage = Cage::for_many_processes(&surroundings.readable, &scratch.work)?;
        if let Some(build) = build {
            let ran = cage.run(shell(&build), b"", BUILD_MILLISECONDS)?;
            let got = match ran.ending {
                Ending::Status(0) => None,
                Ending::Stopped(excess) => Some(format!("the build {excess}")),
                _ => Some("the build fails".into()),
            };
            if let Some(got) = got {
                return Err(Obstacle::DoesNotBuild { got, said: excerpt(&ran.stderr) });
            }
            surroundings::make_executable(&scratch.work)?;
        }
        let manners =
            if command.contains("{}") { as_files(assignment) } else { vec![Manner::StandardInput] };
        Ok(Program { scratch, invocation, cage, manner: manners[0], manners })
    }

    pub fn manners(&self) -> usize {
        self.manners.len()
    }

    pub fn set_manner(&mut self, manner: usize) {
        self.manner = self.manners[manner];
    }

    pub fn takes_file(&self) -> bool {
        self.manner != Manner::StandardInput
    }

    /// `input` is for a program that takes a file.
    pub fn run(&self, source: &str, input: &str, patience: u32) -> io::Result<Output> {
        let (file, input) = match self.manner {
            Manner::File(suffix) => {
                (Some(self.scratch.give(format!("a.{suffix}"), source)?), input)
            }
            Manner::StandardInput => (None, source),
        };
        let path = file.as_ref().map(|file| file.to_string_lossy()).unwrap_or_default();
        let (command, milliseconds) = match &self.invocation {
            Invocation::Built(program) => {
                let mut command = Command::new(program);
                command.args(&file);
                (command, BUILT_MILLISECONDS * patience)
            }
            Invocation::Shell(text) => {
                (shell(&text.replace("{}", &for_shell(&path))), COMMAND_MILLISECONDS * patience)
            }
        };
        let ran = self.cage.run(command, input.as_bytes(), milliseconds)?;
        // Our folder's name differs in each run, and may hold a number that looks like an answer.
        let folder = format!("{}/", self.scratch.given.display());
        let [text, said] =
            [&ran.stdout, &ran.stderr].map(|it| String::from_utf8_lossy(it).replace(&folder, ""));
        Ok(Output { text, said: excerpt(said.as_bytes()), ending: ran.ending, milliseconds })
    }
}

fn as_files(assignment: &Assignment) -> Vec<Manner> {
    let suffixes = assignment.language.row().suffixes.iter().chain(&STUDENTS_SUFFIXES);
    suffixes.map(|suffix| Manner::File(suffix)).collect()
}

fn shell(text: &str) -> Command {
    let mut command = Command::new("/bin/sh");
    command.arg("-c").arg(text);
    command
}

impl Output {
    /// Its status is not judged, since `void main` leaves any.
    pub fn death(&self, who: &str, program: &str, run: &Run) -> Option<Fault> {
        let fault = died(self.ending, who, program, run, self.milliseconds)?;
        Some(Fault { said: self.said.clone(), ..fault })
    }

    /// The fault of a compiler that died, or wrote no code.
    pub fn lack_of_code(&self, who: &str, program: &str, run: &Run) -> Option<Fault> {
        let got = match self.ending {
            Ending::Signal(_) | Ending::Stopped(_) => return self.death(who, program, run),
            _ if !self.text.trim().is_empty() => return None,
            Ending::Status(0) => format!("{who} prints nothing"),
            Ending::Status(status) => {
                format!("{who} prints nothing, and exits with status {status}")
            }
        };
        Some(Fault { said: self.said.clone(), ..fault(Rule::Builds, program, run, got) })
    }
}

/// One integer on each line.
pub fn input_of(run: &Run) -> String {
    run.input.iter().map(|value| format!("{value}\n")).collect()
}

/// The integers that stand alone in a text: not the 1 of `x1`, nor those of `1.5`.
pub fn integers(text: &str) -> Vec<i64> {
    let in_word = |next: char| next.is_alphanumeric() || matches!(next, '_' | '.' | '-');
    let words = text.split(|next| !in_word(next)).map(|word| word.trim_matches('.'));
    words.filter_map(|word| word.parse().ok()).collect()
}

pub fn is_answer(printed: &[i64], run: &Run) -> bool {
    let Answer::Printed(expected) = &run.answer else { return false };
    expected.iter().map(|&value| i64::from(value)).eq(printed.iter().copied())
}

/// As an answer is shown, cut if it is long.
pub fn shown(values: &[i64]) -> String {
    let words: Vec<_> = values.iter().take(40).map(i64::to_string).collect();
    match values.len() {
        0 => "nothing".into(),
        1..=40 => words.join(" "),
        _ => words.join(" ") + " ...",
    }
}
