//! The command line: reads the arguments, does the job, and turns the outcome into a status.

mod arguments;
mod compile;
mod destination;
mod generate;
mod input;
mod messages;
mod repl;
mod request;
mod run;

use std::panic;

use anyhow::Result;

use messages::Messages;
use request::{Job, Request};

/// Runs `linbc` with this process's arguments, and returns its exit status.
pub fn main() -> u8 {
    // SAFETY: neither disposition runs any code. A closed pipe is to end the process quietly, and
    // a limit on file size is to be an error that can be cleaned up after.
    unsafe {
        libc::signal(libc::SIGPIPE, libc::SIG_DFL);
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    panic::catch_unwind(|| match Request::parse(std::env::args_os()) {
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
    })
    .unwrap_or_else(|_| {
        messages::print("linbc: error: this is a bug in linbc, not a fault of the program\n");
        1
    })
}

fn perform(request: &Request, messages: &mut Messages) -> Result<u8> {
    match &request.job {
        Job::Compile { files, output, kind } => {
            compile::all(request, files, output.as_deref(), *kind, messages)
        }
        Job::Run { file, arguments, dialect } => {
            run::file(request, file.as_deref(), arguments, *dialect, messages)
        }
        Job::Repl => repl::session(request),
        Job::Generate(what) => generate::print(what),
    }
}
