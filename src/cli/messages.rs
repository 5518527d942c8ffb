//! What goes to standard error. Each job collects its own, so that files which compile side by
//! side still report in order.

use std::io::{self, Write};
use std::time::Duration;
use std::{error, fmt};

use anyhow::Result;
use serde_json::json;

use super::request::Warnings;
use crate::base::diagnostic::{self, Diagnostic, Format, Severity};
use crate::base::source::{Source, printable};
use crate::ir::journal::Journal;

/// The failures that do not simply print one line and give status 1.
#[derive(Debug)]
pub enum Failure {
    /// The command line is wrong: status 2.
    Usage(String),
    /// The messages already say why.
    Reported,
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Failure::Usage(message) => out.write_str(message),
            Failure::Reported => Ok(()),
        }
    }
}

impl error::Error for Failure {}

pub fn usage(message: impl Into<String>) -> anyhow::Error {
    Failure::Usage(message.into()).into()
}

pub struct Messages {
    format: Format,
    text: String,
}

impl Messages {
    pub fn new(format: Format) -> Messages {
        Messages { format, text: String::new() }
    }

    /// Takes the messages of several jobs in order, and returns the worst of their statuses.
    pub fn gather(&mut self, jobs: Vec<(u8, Messages)>) -> u8 {
        self.text.extend(jobs.iter().map(|(_, said)| &said.text[..]));
        jobs.iter().map(|&(status, _)| status).max().unwrap_or(0)
    }

    /// Shows what a front end found, and fails if that includes an error.
    pub fn report(
        &mut self,
        mut found: Vec<Diagnostic>,
        source: &Source,
        warnings: Warnings,
    ) -> Result<()> {
        found.retain(|found| warnings != Warnings::Hide || found.severity != Severity::Warning);
        for warning in found.iter_mut().filter(|found| found.severity == Severity::Warning) {
            warning.severity = promote(&mut warning.message, warning.is_advice, warnings);
        }
        self.text += &diagnostic::render(&found, source, self.format);
        verdict(found.iter().any(|found| found.severity == Severity::Error))
    }

    /// Shows a warning that has no place in the source.
    pub fn warn(&mut self, message: String, warnings: Warnings) -> Result<()> {
        self.unplaced(message, false, warnings)
    }

    /// The same for one that plain `-Werror` lets pass.
    pub fn advise(&mut self, message: String, warnings: Warnings) -> Result<()> {
        self.unplaced(message, true, warnings)
    }

    fn unplaced(&mut self, mut message: String, is_advice: bool, warnings: Warnings) -> Result<()> {
        let severity = promote(&mut message, is_advice, warnings);
        if warnings != Warnings::Hide {
            self.text += &diagnostic::render_plain(severity, &message, self.format);
        }
        verdict(severity == Severity::Error)
    }

    /// Shows why a running program stopped, in the form that compiled code uses.
    pub fn stopped(&mut self, source: &Source, line: u32, why: &dyn fmt::Display) {
        self.text += &(printable(&format!("{}:{line}: {why}", source.name)) + "\n");
    }

    pub fn times(&mut self, source: &Source, journal: &Journal) {
        if journal.clock.is_none() {
            return;
        }
        let times = &journal.times;
        let total: Duration = times.iter().map(|(_, time)| *time).sum();
        let file = printable(&source.name);
        if self.format != Format::Json {
            self.text += &format!("time for {file}\n");
        }
        for (stage, time) in times.iter().chain([&("total", total)]) {
            let milliseconds = time.as_secs_f64() * 1e3;
            self.text += &match self.format {
                Format::Json => {
                    json!({ "file": file, "stage": stage, "ms": milliseconds }).to_string() + "\n"
                }
                _ => format!("  {stage:<20}{milliseconds:>10.3} ms\n"),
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
            Some(Failure::Usage(_)) => 2,
            None => 1,
        };
        let message = format!("{error:#}");
        let in_words = message.rsplit_once(" (os error ").map_or(&message[..], |(words, _)| words);
        self.text += &diagnostic::render_plain(Severity::Error, in_words, self.format);
        status
    }

    pub fn flush(&mut self) {
        print(&std::mem::take(&mut self.text));
    }
}

fn promote(message: &mut String, is_advice: bool, warnings: Warnings) -> Severity {
    message.push_str(match (warnings, is_advice) {
        (Warnings::Fail, true) => " (-Werror=advice)",
        (Warnings::Fail | Warnings::FailUnlessAdvice, false) => " (-Werror)",
        _ => return Severity::Warning,
    });
    Severity::Error
}

fn verdict(failed: bool) -> Result<()> {
    if failed { Err(Failure::Reported.into()) } else { Ok(()) }
}

pub fn print(text: &str) {
    // If standard error cannot be written, there is nowhere left to say so.
    let _ = io::stderr().write_all(text.as_bytes());
}
