//! What a command line asks for.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::{env, io};

use anyhow::{Context, Result};
use clap::ArgMatches;

use super::arguments;
use crate::base::diagnostic::Format;
use crate::base::options::{Isa, Settings};
use crate::driver::{Driver, Kind, Options};
use crate::front::Language;
use crate::host::parallel::ALL_CORES;
use crate::{host, vm};

pub struct Request {
    pub job: Job,
    pub options: Options,
    pub entry: String,
    debug: bool,
    pub warnings: Warnings,
    pub format: Format,
    time_passes: bool,
}

pub enum Job {
    Compile { files: Vec<PathBuf>, output: Option<PathBuf>, kind: Option<Kind> },
    Run { file: Option<PathBuf>, arguments: Vec<String>, dialect: Option<vm::Dialect> },
    Repl,
    Generate(String),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Warnings {
    Hide,
    Show,
    Fail,
}

impl Request {
    pub fn parse(words: impl IntoIterator<Item = OsString>) -> Result<Request, clap::Error> {
        let mut command = arguments::command();
        let words = arguments::normalise(&command, words)?;
        let top = command.try_get_matches_from_mut(words)?;
        // Taking the parser apart would only delay the exit.
        std::mem::forget(command);
        let (name, given) = top.subcommand().unwrap_or(("", &top));
        let runs_here = !name.is_empty();
        let options = Options {
            language: text(given, "lang").and_then(Language::named),
            symbol: text(given, "name").map(String::from),
            strict: given.get_flag("strict"),
            warnings: warnings(given) != Warnings::Hide,
            settings: Settings {
                optimise: text(given, "level") != Some("0"),
                checks: given.get_flag("checks") || (runs_here && !given.get_flag("no-checks")),
                isa: isa(text(given, "march").or(runs_here.then_some("native"))),
                ..Settings::default()
            },
            debug: None,
        };
        Ok(Request {
            job: job(name, given),
            options,
            entry: text(given, "entry").unwrap_or("f1").into(),
            debug: !runs_here && given.get_flag("debug"),
            warnings: warnings(given),
            format: format(given),
            time_passes: given.get_flag("time-passes"),
        })
    }

    /// A driver for one file, with this system's threads and clock.
    pub fn driver(&self) -> Result<Driver> {
        let debug = self.debug.then(env::current_dir).transpose().context("the current folder")?;
        let mut driver = Driver::new(Options { debug, ..self.options.clone() }, ALL_CORES);
        driver.journal.clock = self.time_passes.then_some(host::clock);
        Ok(driver)
    }
}

fn text<'a>(given: &'a ArgMatches, id: &str) -> Option<&'a str> {
    given.get_one::<String>(id).map(String::as_str)
}

fn all<T: Clone + Send + Sync + 'static>(given: &ArgMatches, id: &str) -> Vec<T> {
    given.get_many(id).into_iter().flatten().cloned().collect()
}

fn job(name: &str, given: &ArgMatches) -> Job {
    if name == "repl" {
        return Job::Repl;
    }
    if name == "run" {
        let dialect = |name| if name == "vms" { vm::Dialect::Vms } else { vm::Dialect::Ewvm };
        let dialect = text(given, "vm-dialect").map(dialect);
        let file = given.get_one("file").cloned();
        return Job::Run { file, arguments: all(given, "arguments"), dialect };
    }
    if let Some(what) = text(given, "generate") {
        return Job::Generate(what.into());
    }
    // As in gcc, `-S` stops sooner than `-c`, whichever comes first.
    let kind = (text(given, "emit").and_then(Kind::named))
        .or(given.get_flag("assembly").then_some(Kind::Assembly))
        .or(given.get_flag("object").then_some(Kind::Object));
    Job::Compile { files: all(given, "files"), output: given.get_one("output").cloned(), kind }
}

fn isa(name: Option<&str>) -> Isa {
    match name {
        Some("x86-64-v3" | "x86-64-v4") => Isa::V3,
        Some("native") => host::native_isa(),
        _ => Isa::Baseline,
    }
}

fn warnings(given: &ArgMatches) -> Warnings {
    let names: Vec<String> = all(given, "warning");
    match names.iter().rfind(|name| matches!(&name[..], "error" | "no-error")) {
        _ if given.get_flag("quiet") => Warnings::Hide,
        Some(last) if last == "error" => Warnings::Fail,
        _ => Warnings::Show,
    }
}

fn format(given: &ArgMatches) -> Format {
    let suits_colour = || {
        env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            && env::var_os("TERM").is_none_or(|name| name != "dumb")
            && io::stderr().is_terminal()
    };
    match (text(given, "error-format"), text(given, "color")) {
        (Some("short"), _) => Format::Short,
        (Some("json"), _) => Format::Json,
        (_, Some("always")) => Format::Human { colour: true },
        (_, Some("never")) => Format::Human { colour: false },
        _ => Format::Human { colour: suits_colour() },
    }
}
