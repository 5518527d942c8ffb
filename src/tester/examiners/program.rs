//! A submission that is a whole program: one that we build from C, or a shell command.

use std::path::PathBuf;
use std::process::Command;
use std::{env, io};

use super::surroundings::Surroundings;
use super::{died, excerpt, note_rivals};
use crate::front::Language;
use crate::random::course::{Answer, Run};
use crate::tester::build::{Compiler, Sources};
use crate::tester::cage::{Cage, Ending, Ran};
use crate::tester::submission::Scratch;
use crate::tester::verdict::{Fault, for_shell};
use crate::tester::{Obstacle, Plan, Verdict};

const BUILT_MILLISECONDS: u32 = 400;
/// A command may have a virtual machine to start.
const COMMAND_MILLISECONDS: u32 = 1500;

enum Invocation {
    Built { program: PathBuf, takes_file: bool },
    Shell(String),
}

pub struct Program<'a> {
    scratch: &'a Scratch,
    invocation: Invocation,
    cage: Cage,
    file_name: String,
}

/// What one run of a program left.
pub struct Output {
    ran: Ran,
    milliseconds: u32,
}

impl<'a> Program<'a> {
    pub(in crate::tester) fn of_sources(
        sources: &Sources,
        compiler: &Compiler<'a>,
        verdict: &mut Verdict,
    ) -> Result<Program<'a>, Obstacle> {
        let mains = sources.defining("main", &["tradutor", "main", "bpl", "lpis", "micro"]);
        let missing = || Obstacle::DoesNotBuild("no file defines `main`".into(), String::new());
        let &first = mains.first().ok_or_else(missing)?;
        note_rivals(verdict, sources, "main", mains.iter().copied().skip(1));
        verdict.files = vec![sources.files[first].name.clone()];
        let (program, files) = sources.build(compiler, first, &[])?;
        verdict.files = files;
        let scratch = compiler.scratch;
        let cage = Cage::for_one_process(&[program.clone(), scratch.given.clone()], &scratch.work)?;
        Ok(Program {
            scratch,
            invocation: Invocation::Built { program, takes_file: false },
            cage,
            file_name: String::new(),
        })
    }

    /// The command starts in a likeness of `folder`, or else of the current one.
    pub fn of_command(
        command: &str,
        folder: Option<&PathBuf>,
        plan: &Plan,
        scratch: &'a Scratch,
    ) -> io::Result<Program<'a>> {
        let folder = folder.map_or_else(env::current_dir, |folder| folder.canonicalize())?;
        let Surroundings { command, mut readable } =
            Surroundings::make(command, &folder, plan.is_class, scratch)?;
        readable.extend(plan.allowed.iter().cloned());
        let cage = Cage::for_many_processes(&readable, &scratch.work)?;
        Ok(Program {
            scratch,
            invocation: Invocation::Shell(command),
            cage,
            file_name: String::new(),
        })
    }

    pub fn reading(self, language: Language) -> Program<'a> {
        Program { file_name: format!("program.{}", language.row().suffixes[0]), ..self }
    }

    /// A program that we built may want its source on standard input, or as a file's name.
    pub fn manners(&self) -> usize {
        if matches!(self.invocation, Invocation::Built { .. }) { 2 } else { 1 }
    }

    pub fn set_takes_file(&mut self, wanted: bool) {
        if let Invocation::Built { takes_file, .. } = &mut self.invocation {
            *takes_file = wanted;
        }
    }

    pub fn takes_file(&self) -> bool {
        match &self.invocation {
            Invocation::Built { takes_file, .. } => *takes_file,
            Invocation::Shell(command) => command.contains("{}"),
        }
    }

    /// `input` is for a program that takes a file.
    pub fn run(&self, source: &str, input: &str, patience: u32) -> io::Result<Output> {
        let file =
            self.takes_file().then(|| self.scratch.give(&self.file_name, source)).transpose()?;
        let (command, milliseconds) = match &self.invocation {
            Invocation::Built { program, .. } => {
                let mut command = Command::new(program);
                command.args(&file);
                (command, BUILT_MILLISECONDS * patience)
            }
            Invocation::Shell(text) => {
                let path = file.as_ref().map(|file| for_shell(&file.to_string_lossy()));
                let mut command = Command::new("/bin/sh");
                command.arg("-c").arg(text.replace("{}", &path.unwrap_or_default()));
                (command, COMMAND_MILLISECONDS * patience)
            }
        };
        let mut ran = self.cage.run(
            command,
            if file.is_some() { input } else { source }.as_bytes(),
            milliseconds,
        )?;
        // A shell turns its command's signal into a status.
        if let (Invocation::Shell(_), Ending::Status(status @ (132..=136 | 139))) =
            (&self.invocation, ran.ending)
        {
            ran.ending = Ending::Signal(status - 128);
        }
        Ok(Output { ran, milliseconds })
    }
}

impl Output {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.ran.stdout).into()
    }

    pub fn said(&self) -> String {
        excerpt(&self.ran.stderr)
    }

    /// Its status is not judged, since `void main` leaves any.
    pub fn death(&self, who: &str, program: &str, run: &Run) -> Option<Fault> {
        died(self.ran.ending, who, program, run, self.milliseconds)
            .map(|fault| Fault { said: self.said(), ..fault })
    }

    /// Says that it printed nothing of use.
    pub fn refusal(&self, who: &str) -> String {
        match self.ran.ending {
            Ending::Status(status @ 1..) => {
                format!("{who} prints nothing, and exits with status {status}")
            }
            _ => format!("{who} prints nothing"),
        }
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
