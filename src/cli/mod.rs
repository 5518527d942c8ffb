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
mod run;
mod setup;
mod stopped;
mod streams;
mod tools;
mod trace;
mod usage;

use std::panic;

use anyhow::Result;
use clap::{Command, CommandFactory, FromArgMatches, Subcommand};

use crate::base::diagnostic::{Format, Severity, Warnings, render_plain};
use crate::base::locale::msg;
use crate::host::interrupt;
use arguments::{CommandLine, Job};
use messages::Messages;
use normalise::{Normalised, normalise};
use tools::Tool;

/// Runs `linbc` with this process's arguments, and returns its exit status.
pub fn main() -> u8 {
    streams::reserve_closed_descriptors();
    let work = || {
        let mut messages = Messages::new(Format::Human { colour: false }, Warnings::shown());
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

/// clap's definition of the command line, without help texts. [`help`] adds those when they are needed.
fn command() -> Command {
    Tool::augment_subcommands(CommandLine::command().arg(locale::option()))
}

/// Replaces `messages` once the command line has chosen their form.
fn perform(messages: &mut Messages) -> Result<u8> {
    locale::follow_environment();
    let mut command = command();
    let Normalised { words, flags, warnings, typed, .. } =
        normalise(&command, &mut std::env::args_os()).map_err(messages::usage)?;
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
    let options = match &job {
        None => &compile.messages,
        Some(Job::Run(run)) => &run.messages,
        Some(Job::Check(check)) => &check.messages,
        Some(Job::Repl(repl)) => &repl.messages,
    };
    *messages = setup::messages(options, matches.subcommand_name())?;
    warnings.into_iter().try_for_each(|warning| messages.warn(warning))?;
    match (job, generate) {
        (None, None) => compile::all(&compile, &flags, messages),
        (None, Some(_)) if typed > 1 => Err(messages::usage(msg!(generate_stands_alone))),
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
fn the_definition_is_consistent() {
    command().debug_assert();
}
