//! The command line: reads the arguments, does the job, and turns the outcome into a status.

mod arguments;
mod check;
mod compile;
mod dependencies;
mod destination;
mod gcc;
mod generate;
mod help;
mod input;
mod locale;
mod messages;
mod normalise;

mod repl;
mod request;
mod run;
mod stopped;
mod streams;
mod tools;
mod trace;
mod usage;

use std::panic;

use anyhow::Result;
use clap::{Command, CommandFactory, FromArgMatches, Subcommand};

use crate::base::diagnostic::{Format, Severity, render_plain};
use crate::base::locale::msg;
use crate::host::interrupt;
use arguments::{CommandLine, Job};
use messages::{Messages, Warnings};
use normalise::{Normalised, normalise};
use tools::Tool;

/// Runs `linbc` with this process's arguments, and returns its exit status.
pub fn main() -> u8 {
    streams::reserve_closed_descriptors();
    let work = || {
        let mut messages = Messages::new(Format::Human { colour: false }, Warnings::Show);
        let outcome = perform(&mut messages);
        let status = messages.conclude(outcome);
        messages.flush();
        status
    };
    panic::catch_unwind(work).unwrap_or_else(|_| {
        let format = Format::Human { colour: false };
        messages::print(&render_plain(Severity::Error, &msg!(internal_error), format));
        1
    })
}

/// The grammar alone, since only [`help`] needs the words that describe it.
fn command() -> Command {
    Tool::augment_subcommands(CommandLine::command().arg(locale::option()))
}

/// Replaces `messages` once the command line has chosen their form.
fn perform(messages: &mut Messages) -> Result<u8> {
    let words = locale::choose(std::env::args_os())?;
    let mut command = command();
    let Normalised { words, flags, warnings, .. } =
        normalise(&command, words).map_err(messages::usage)?;
    set_up_signals(words.get(1).is_some_and(|word| word == "run" || word == "repl"));
    let matches = match command.try_get_matches_from_mut(&words) {
        Ok(matches) => matches,
        Err(error) if error.use_stderr() => {
            return Err(messages::usage(usage::mistake(&error, &command, &words)));
        }
        Err(_) => return help::print(self::command(), &words),
    };
    if matches.subcommand_name().is_some_and(Tool::has_subcommand) {
        return tools::run(Tool::from_arg_matches(&matches)?);
    }
    let CommandLine { job, compile, generate } = CommandLine::from_arg_matches(&matches)?;
    *messages = request::messages(match &job {
        None => &compile.messages,
        Some(Job::Run(run)) => &run.messages,
        Some(Job::Check(check)) => &check.messages,
        Some(Job::Repl(repl)) => &repl.messages,
    });
    warnings.into_iter().try_for_each(|warning| messages.warn(warning))?;
    match (job, generate) {
        (None, None) => compile::all(&compile, &flags, messages),
        (None, Some(what)) => generate::print(&what, self::command()),
        (Some(Job::Run(run)), _) => run::file(&run, messages),
        (Some(Job::Check(check)), _) => check::all(&check, messages),
        (Some(Job::Repl(repl)), _) => repl::session(repl.strict, messages),
    }
}

/// With `SIGXFSZ` ignored, a limit on file size is a failed write, which can be cleaned up after. A
/// closed pipe ends the compiler quietly, but a program that it runs keeps the parent's choice about
/// `SIGPIPE`, as an executable would.
fn set_up_signals(runs_a_program: bool) {
    interrupt::ignore(libc::SIGXFSZ);
    if !runs_a_program {
        interrupt::restore_default(libc::SIGPIPE);
    }
}

#[test]
fn the_grammar_is_consistent() {
    command().debug_assert();
}
