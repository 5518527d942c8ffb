//! The one way from source text and options to any output.
//!
//! The command, the Rust API and the C library each make a [`Driver`] and call [`parse`]. They
//! show its diagnostics, and then ask for code, an object or text. It opens no file and starts no thread.
//!
//! [`parse`]: Driver::parse

pub mod backend;
mod base_case;
pub mod entry;
pub mod exports;
mod kind;
mod lint;
mod outputs;
#[cfg(test)]
mod pass_tests;
mod pipeline;
mod schedule;
mod unit;

pub use kind::Kind;
pub use outputs::ExecutableObject;
pub use unit::Unit;

use std::path::PathBuf;

use crate::base::diagnostic::Warnings;
use crate::base::options::Settings;
use crate::base::threads::Threads;
use crate::front::Language;
use crate::ir::journal::Journal;

/// What a user can choose.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// `None` goes by the file's suffix, and then by its text.
    pub language: Option<Language>,
    /// The symbol of a function that has no name in the source. `None` is the file's stem.
    pub symbol: Option<String>,
    /// The only functions to make global. `None` is all of them.
    pub exports: Option<Vec<String>>,
    /// Accept only the assignment's grammar and limits.
    pub strict: bool,
    pub warnings: Warnings,
    pub settings: Settings,
    /// `--checks`: even the course's own translation of BPL checks its divisions.
    pub all_checks: bool,
    /// Asks for debug information, whose paths start from this folder.
    pub debug: Option<PathBuf>,
}

pub struct Driver {
    pub options: Options,
    pub threads: Threads,
    /// Holds the clock, if stages are to be timed.
    pub journal: Journal,
}

impl Driver {
    pub fn new(options: Options, threads: Threads) -> Driver {
        Driver { options, threads, journal: Journal::default() }
    }
}
