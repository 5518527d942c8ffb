//! What a command line asks for.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::{env, io};

use anyhow::{Context, Result};
use clap::ArgMatches;

use super::arguments::{self, Normal};
use super::dependencies::Dependencies;
use super::gcc::PrefixMap;
use super::trace::Tracing;
use super::{tools, usual};
use crate::base::diagnostic::Format;
use crate::base::options::{Isa, Settings};
use crate::driver::{Driver, Kind, Options};
use crate::front::Language;
use crate::host::parallel::ALL_CORES;
use crate::{host, vm};

#[derive(Debug)]
pub struct Request {
    pub job: Job,
    pub options: Options,
    pub entry: Option<String>,
    /// `--lang vm`
    pub is_stack_machine: bool,
    pub vm_dialect: Option<vm::Dialect>,
    pub debug: bool,
    pub warnings: Warnings,
    pub format: Format,
    pub time_passes: bool,
    pub dependencies: Dependencies,
    pub prefixes: PrefixMap,
    /// Warnings about the command line.
    pub advice: Vec<String>,
}

#[derive(Debug)]
pub enum Job {
    Compile { files: Vec<PathBuf>, output: Option<PathBuf>, kind: Option<Kind> },
    Run { file: Option<PathBuf>, arguments: Vec<String>, tracing: Tracing },
    Check(Vec<PathBuf>),
    Repl,
    Generate(String),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Warnings {
    Hide,
    Show,
    /// `-Werror`
    FailUnlessAdvice,
    /// `-Werror=advice`
    Fail,
}

impl Request {
    pub fn parse(words: &[OsString]) -> Result<Request, clap::Error> {
        usual::request(words).map_or_else(|| Request::by_grammar(words), Ok)
    }

    pub fn by_grammar(words: &[OsString]) -> Result<Request, clap::Error> {
        // A tool's name that has come this far is a file's, unless help is asked for.
        let names_a_file = words.iter().any(|word| tools::is_name(word)) && words[1] != "help";
        let mut command =
            if names_a_file { arguments::without_tools() } else { arguments::command() };
        let Normal { words, flags, mut advice } =
            arguments::normalise(&command, words.iter().cloned())?;
        let top = command.try_get_matches_from_mut(words)?;
        // Taking the parser apart would only delay the exit.
        std::mem::forget(command);
        let (name, given) = top.subcommand().unwrap_or(("", &top));
        let runs_here = matches!(name, "run" | "repl");
        if name == "run" {
            advice.extend(idle_in_run(given, &flags.dependencies));
        }
        let default_isa = || if runs_here { host::native_isa() } else { Isa::Baseline };
        let options = Options {
            language: text(given, "lang").and_then(Language::named),
            symbol: text(given, "name").map(String::from),
            exports: (!runs_here && given.contains_id("export")).then(|| all(given, "export")),
            strict: given.get_flag("strict"),
            warnings: warnings(given) != Warnings::Hide,
            settings: Settings {
                optimise: text(given, "level") != Some("0"),
                checks: !given.get_flag("no-checks"),
                isa: given.get_one("march").copied().unwrap_or_else(default_isa),
                ..flags.settings
            },
            all_checks: given.get_flag("checks"),
            debug: None,
        };
        Ok(Request {
            job: job(name, given),
            options,
            entry: text(given, "entry").map(String::from),
            is_stack_machine: text(given, "lang").is_some_and(|it| it.eq_ignore_ascii_case("vm")),
            vm_dialect: given
                .try_get_one::<String>("vm-dialect")
                .ok()
                .flatten()
                .map(|name| dialect(name)),
            debug: name.is_empty() && given.get_flag("debug"),
            warnings: match (name, warnings(given)) {
                // Advice is what `check` is run for, so there it counts as any warning does.
                ("check", Warnings::FailUnlessAdvice) => Warnings::Fail,
                (_, chosen) => chosen,
            },
            format: format(given),
            time_passes: given.get_flag("time-passes"),
            dependencies: flags.dependencies,
            prefixes: flags.prefixes,
            advice,
        })
    }

    /// A driver for one file, with this system's threads and clock.
    pub fn driver(&self) -> Result<Driver> {
        let debug =
            self.debug.then(|| self.recorded_folder()).transpose().context("the current folder")?;
        let mut driver = Driver::new(Options { debug, ..self.options.clone() }, ALL_CORES);
        driver.journal.clock = self.time_passes.then_some(host::clock);
        Ok(driver)
    }

    /// The current folder, as debug information names it. A prefix may be given either by its real
    /// path or by the shell's, which can go through links.
    fn recorded_folder(&self) -> io::Result<PathBuf> {
        let real = env::current_dir()?;
        let is_here = |path: &OsString| Path::new(path).canonicalize().is_ok_and(|it| it == real);
        let by_shell = || self.prefixes.apply(&env::var_os("PWD").filter(is_here)?);
        let mapped = self.prefixes.apply(real.as_os_str()).or_else(by_shell);
        Ok(mapped.unwrap_or(real))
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
    if name == "check" {
        return Job::Check(all(given, "files"));
    }
    if name == "run" {
        let file = given.get_one("file").cloned();
        let functions = given.contains_id("trace").then(|| all(given, "trace"));
        let tracing = Tracing { functions, max_steps: given.get_one("max-steps").copied() };
        return Job::Run { file, arguments: all(given, "arguments"), tracing };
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

/// A warning for each option that is about an output, which `run` does not make.
fn idle_in_run(given: &ArgMatches, dependencies: &Dependencies) -> impl Iterator<Item = String> {
    let options = [
        ("--emit", given.contains_id("emit")),
        ("-o", given.contains_id("output")),
        ("-c", given.get_flag("object")),
        ("-S", given.get_flag("assembly")),
        ("-g", given.get_flag("debug")),
        ("--export", given.contains_id("export")),
        ("-MD", dependencies.are_wanted),
    ];
    let idle = options.into_iter().filter(|&(_, is_given)| is_given);
    idle.map(|(name, _)| format!("`run` ignores `{name}`, since it writes no file"))
}

fn dialect(name: &str) -> vm::Dialect {
    if name == "vms" { vm::Dialect::Vms } else { vm::Dialect::Ewvm }
}

fn warnings(given: &ArgMatches) -> Warnings {
    let names: Vec<String> = all(given, "warning");
    let mut chosen = Warnings::Show;
    for name in names {
        chosen = match (&name[..], chosen) {
            ("error=advice", _) => Warnings::Fail,
            ("error", Warnings::Show) | ("no-error=advice", Warnings::Fail) => {
                Warnings::FailUnlessAdvice
            }
            ("no-error", _) => Warnings::Show,
            _ => chosen,
        };
    }
    if given.get_flag("quiet") { Warnings::Hide } else { chosen }
}

pub fn allows_colour() -> bool {
    env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

fn format(given: &ArgMatches) -> Format {
    match (text(given, "error-format"), text(given, "color")) {
        (Some("short"), _) => Format::Short,
        (Some("json"), _) => Format::Json,
        (_, Some("always")) => Format::Human { colour: true },
        (_, Some("never")) => Format::Human { colour: false },
        _ => human_format(),
    }
}

pub fn human_format() -> Format {
    Format::Human { colour: allows_colour() && io::stderr().is_terminal() }
}
