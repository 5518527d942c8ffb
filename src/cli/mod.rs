//! The command line: reads the arguments, does the job, and turns the outcome into a status.

mod arguments;
mod check;
mod compile;
mod dependencies;
mod destination;
mod gcc;
mod generate;
mod input;
mod messages;
mod repl;
mod request;
mod run;
mod stopped;
mod tools;
mod trace;
mod usual;

use std::panic;

use anyhow::Result;

use messages::Messages;
use request::{Job, Request};
use tools::StartBar;

/// Runs `linbc` with this process's arguments, and returns its exit status.
pub fn main() -> u8 {
    main_with(|_| Box::new(|_, _| {}))
}

/// The same, with a progress bar.
pub fn main_with(start_bar: StartBar) -> u8 {
    let words: Vec<_> = std::env::args_os().collect();
    let parse = || {
        let request = Request::parse(&words);
        let runs = |request: &Request| matches!(request.job, Job::Run { .. } | Job::Repl);
        set_up_signals(request.as_ref().is_ok_and(runs));
        request
    };
    let compile = || match parse() {
        Ok(request) => {
            let mut messages = Messages::new(request.format);
            let outcome = perform(&request, &mut messages);
            let status = messages.conclude(outcome);
            messages.flush();
            status
        }
        Err(error) => match error.print() {
            Ok(()) => error.exit_code() as u8,
            Err(_) => 1,
        },
    };
    let work = || tools::run(&words, start_bar).unwrap_or_else(compile);
    panic::catch_unwind(work).unwrap_or_else(|_| {
        messages::print("linbc: error: this is a bug in linbc, not a fault of the program\n");
        1
    })
}

/// A limit on file size is to be an error that can be cleaned up after. A closed pipe is to end the
/// compiler quietly, but a program that it runs does what the parent chose, as an executable would.
fn set_up_signals(runs_a_program: bool) {
    // SAFETY: neither disposition runs any code.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        if !runs_a_program {
            libc::signal(libc::SIGPIPE, libc::SIG_DFL);
        }
    }
}

fn perform(request: &Request, messages: &mut Messages) -> Result<u8> {
    for advice in &request.advice {
        messages.advise(advice.clone(), request.warnings)?;
    }
    match &request.job {
        Job::Compile { files, output, kind } => {
            compile::all(request, files, output.as_deref(), *kind, messages)
        }
        Job::Run { file, arguments, tracing } => {
            run::file(request, file.as_deref(), arguments, tracing, messages)
        }
        Job::Check(files) => check::all(request, files, messages),
        Job::Repl => repl::session(request),
        Job::Generate(what) => generate::print(what),
    }
}
