//! What goes to standard error. Each job collects its own, so that files which compile side by
//! side still report in order.

use std::io::{self, Write};
use std::{error, fmt};

use anyhow::Result;
use serde::Serialize;

use crate::base::diagnostic::{
    self, Diagnostic, Format, MOST_SHOWN, Severity, Strictness, Treatment, Warnings,
    without_error_number,
};
use crate::base::locale::{Message, msg, system_error, verbatim};
use crate::base::source::{DecodeError, Source, printable};
use crate::host::parallel::ALL_CORES;
use crate::ir::interpreter::Fault;
use crate::ir::journal::Journal;

/// The failures that do not simply print one line and give status 1.
#[derive(Debug)]
pub enum Failure {
    /// The command line is wrong: status 2.
    Usage,
    /// The errors have been printed already: status 1.
    Reported,
}

impl fmt::Display for Failure {
    fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result {
        Ok(())
    }
}

impl error::Error for Failure {}

pub fn usage(message: Message) -> anyhow::Error {
    anyhow::Error::new(message).context(Failure::Usage)
}

/// Fails if there is an `option`, which was given for a file that has no use for it.
pub fn refuse(option: Option<&str>, file: &str) -> Result<()> {
    option.map_or(Ok(()), |option| Err(usage(msg!(option_misplaced, option, file))))
}

/// Says that a running program's output was lost, in the words that compiled code uses.
pub fn output_failed(source: &Source, error: io::Error) -> anyhow::Error {
    let reason = system_error(&error);
    print(&format!("{}: {}: {reason}\n", printable(&source.name), Fault::OutputFailed));
    Failure::Reported.into()
}

pub struct Messages {
    pub format: Format,
    pub warnings: Warnings,
    text: String,
}

/// A line of `--time-passes` in JSON.
#[derive(Serialize)]
struct StageTime<'a> {
    file: &'a str,
    stage: &'a str,
    ms: f64,
}

impl Messages {
    pub fn new(format: Format, warnings: Warnings) -> Messages {
        Messages { format, warnings, text: String::new() }
    }

    /// Does the jobs in parallel, shows their messages in order, and returns the worst status.
    pub fn in_parallel<J: Sync>(
        &mut self,
        jobs: &[J],
        work: impl Fn(&J, &mut Messages) -> Result<()> + Sync,
    ) -> u8 {
        let outcomes = ALL_CORES.map(jobs, |job| {
            let mut messages = Messages::new(self.format, self.warnings);
            let outcome = work(job, &mut messages);
            (messages.conclude(outcome.map(|()| 0)), messages.text)
        });
        self.text.extend(outcomes.iter().map(|(_, text)| &text[..]));
        outcomes.iter().map(|&(status, _)| status).max().unwrap_or(0)
    }

    /// Shows what a front end found, and fails if that includes an error.
    pub fn report(&mut self, mut found: Vec<Diagnostic>, source: &Source) -> Result<()> {
        found.retain(|found| !self.warnings.hides(found));
        // A note says that the list is full, which it may no longer be.
        if found.len() <= MOST_SHOWN {
            found.retain(|found| found.severity != Severity::Note);
        }
        for found in found.iter_mut().filter(|found| found.severity == Severity::Warning) {
            if self.warnings.fails(found) {
                (found.severity, found.error_because) = (Severity::Error, Some(Strictness::Werror));
            }
        }
        self.text += &diagnostic::render(&found, source, self.format);
        fail_if(found.iter().any(|found| found.severity == Severity::Error))
    }

    /// Shows a warning that has no place in the source.
    pub fn warn(&mut self, message: Message) -> Result<()> {
        let treatment = self.warnings.treatment(&message);
        self.text += &match treatment {
            Treatment::Hide => String::new(),
            Treatment::Show => diagnostic::render_plain(Severity::Warning, &message, self.format),
            Treatment::Fail => {
                let text = format!("{message} (-Werror)");
                diagnostic::render_text(Severity::Error, message.code(), &text, self.format)
            }
        };
        fail_if(treatment == Treatment::Fail)
    }

    /// Shows why a running program stopped, in the form that compiled code uses.
    pub fn stopped(&mut self, source: &Source, line: u32, why: &dyn fmt::Display) {
        self.text += &(printable(&format!("{}:{line}: {why}", source.name)) + "\n");
    }

    /// Shows the remarks and the times that were asked for. Copies of a loop share one remark.
    pub fn journal(&mut self, source: &Source, journal: &Journal) {
        for remark in journal.remarks.iter().collect::<std::collections::BTreeSet<_>>() {
            let message =
                msg!(at_line, file = &source.name, line = remark.line, problem = remark.message());
            self.text += &diagnostic::render_plain(Severity::Note, &message, self.format);
        }
        self.times(source, journal);
    }

    fn times(&mut self, source: &Source, journal: &Journal) {
        if journal.clock.is_none() {
            return;
        }
        let file = printable(&source.name);
        if self.format != Format::Json {
            self.text += &format!("{}\n", msg!(time_heading, file = &file));
        }
        for (stage, time) in journal.times.iter().chain([&("total", journal.total_time())]) {
            let milliseconds = time.as_secs_f64() * 1e3;
            self.text += &match self.format {
                Format::Json => {
                    diagnostic::json_line(&StageTime { file: &file, stage, ms: milliseconds })
                }
                _ => format!("  {stage:<28}{milliseconds:>10.3} ms\n"),
            };
        }
    }

    /// Shows why a job failed, if it did, and returns its exit status.
    pub fn conclude(&mut self, outcome: Result<u8>) -> u8 {
        let error = match outcome {
            Ok(status) => return status,
            Err(error) => error,
        };
        let status = match error.downcast_ref() {
            Some(Failure::Reported) => return 1,
            Some(Failure::Usage) => 2,
            None => 1,
        };
        let texts = error.chain().map(cause_text);
        // A `Failure` has no text.
        let text = texts.filter(|text| !text.is_empty()).collect::<Vec<_>>().join(": ");
        let (code, text) = (code_of(&error), without_error_number(&text));
        self.text += &diagnostic::render_text(Severity::Error, code, text, self.format);
        status
    }

    pub fn flush(&mut self) {
        print(&std::mem::take(&mut self.text));
    }
}

/// One link of an error's chain, in the user's language.
pub fn cause_text(cause: &(dyn error::Error + 'static)) -> String {
    cause.downcast_ref().map_or_else(|| cause.to_string(), |error| system_error(error).to_string())
}

/// The code of the outermost message in an error.
fn code_of(error: &anyhow::Error) -> &'static str {
    let message = (error.downcast_ref::<Message>().cloned())
        .or_else(|| error.downcast_ref::<DecodeError>().map(|&error| error.into()))
        .or_else(|| error.downcast_ref().map(system_error));
    message.unwrap_or_else(|| verbatim("")).code()
}

fn fail_if(failed: bool) -> Result<()> {
    if failed { Err(Failure::Reported.into()) } else { Ok(()) }
}

pub fn print(text: &str) {
    // If standard error cannot be written, there is nowhere left to say so.
    let _ = io::stderr().write_all(text.as_bytes());
}
