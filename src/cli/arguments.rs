//! clap's definition of the command line, from which the help, the manual page and the completions
//! are made. The words of the help are in `locales/*/help.ftl`.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum, ValueHint};

use super::gcc;
use crate::base::locale::{Message, msg};
use crate::base::options::Isa;
use crate::base::symbol;
use crate::driver::Kind;
use crate::front::{LANGUAGES, Language};
use crate::vm::Dialect;

#[derive(Parser)]
#[command(name = "linbc", version)]
#[command(args_override_self = true, args_conflicts_with_subcommands = true)]
pub struct CommandLine {
    #[command(subcommand)]
    pub job: Option<Job>,
    #[command(flatten)]
    pub compile: Compile,
    #[arg(long, value_name = "WHAT", value_parser = ["man", "bash", "zsh", "fish"])]
    pub generate: Option<String>,
}

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Job {
    Run(Run),
    Check(Check),
    Repl(Repl),
}

#[derive(Args)]
pub struct Compile {
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    #[arg(short, value_name = "PATH", value_hint = ValueHint::FilePath, allow_hyphen_values = true)]
    pub output: Option<PathBuf>,
    #[arg(long, value_name = "KIND", value_parser = output_kind())]
    #[arg(overrides_with_all = ["object", "assembly"])]
    emit: Option<Kind>,
    #[arg(short = 'c', overrides_with = "emit")]
    object: bool,
    #[arg(short = 'S', overrides_with = "emit")]
    assembly: bool,
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    pub export: Option<Vec<String>>,
    #[arg(short = 'g')]
    pub debug: bool,
    #[arg(long, overrides_with = "debug", hide = true)]
    no_debug: bool,
    #[command(flatten)]
    pub source: SourceOptions,
    #[command(flatten)]
    pub code: CodeOptions,
    #[command(flatten)]
    pub messages: MessageOptions,
}

impl Compile {
    /// As in gcc, `-S` wins over `-c` in either order.
    pub fn kind(&self) -> Option<Kind> {
        self.emit
            .or(self.assembly.then_some(Kind::Assembly))
            .or(self.object.then_some(Kind::Object))
    }
}

#[derive(Args)]
pub struct Run {
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    #[arg(value_name = "ARGUMENT", allow_hyphen_values = true)]
    pub arguments: Vec<String>,
    #[command(flatten)]
    pub tracing: Tracing,
    #[command(flatten)]
    pub source: SourceOptions,
    #[command(flatten)]
    pub code: CodeOptions,
    #[command(flatten)]
    pub machine: MachineOption,
    #[command(flatten)]
    pub messages: MessageOptions,
}

#[derive(Args)]
pub struct Check {
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub source: SourceOptions,
    #[command(flatten)]
    pub machine: MachineOption,
    #[command(flatten)]
    pub messages: MessageOptions,
}

#[derive(Args)]
pub struct Repl {
    #[arg(long)]
    pub strict: bool,
    #[command(flatten)]
    pub messages: MessageOptions,
}

/// A traced run is interpreted, so it has no use for these options. `-O` and `--no-checks` are allowed, so
/// that `--trace` can be added to the command that has gone wrong.
const ABOUT_MACHINE_CODE: [&str; 2] = ["march", "remarks"];

#[derive(Args)]
pub struct Tracing {
    #[arg(long = "trace", value_name = "FUNCTIONS", value_delimiter = ',')]
    #[arg(num_args = 0..=1, require_equals = true, conflicts_with_all = ABOUT_MACHINE_CODE)]
    pub functions: Option<Vec<String>>,
    #[arg(long, value_name = "N", conflicts_with_all = ABOUT_MACHINE_CODE)]
    pub max_steps: Option<u64>,
}

impl Tracing {
    pub fn is_on(&self) -> bool {
        self.functions.is_some() || self.max_steps.is_some()
    }
}

#[derive(Args)]
pub struct SourceOptions {
    #[arg(short = 'x', long, value_parser = input_language(), ignore_case = true)]
    pub lang: Option<InputLanguage>,
    #[arg(long)]
    pub strict: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InputLanguage {
    Source(Language),
    StackMachine,
}

#[derive(Args)]
pub struct CodeOptions {
    #[arg(long, value_name = "SYMBOL", value_parser = c_identifier)]
    pub name: Option<String>,
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    #[arg(short = 'O', value_parser = ["0", "1", "2", "3", "s", "z", "g", "fast"])]
    pub level: Option<String>,
    #[arg(long, value_name = "ISA", value_parser = instruction_set)]
    pub march: Option<Isa>,
    #[arg(long)]
    pub checks: bool,
    #[arg(long, overrides_with = "checks")]
    pub no_checks: bool,
    #[arg(short = 'R', value_name = "KIND", value_parser = ["pass", "pass-missed"])]
    pub remarks: Vec<String>,
    #[arg(long)]
    pub time_passes: bool,
}

impl CodeOptions {
    /// One of these options that was given, if any was. `-O` does not count: it never changes a result, so a
    /// script may give it for every file.
    pub fn any_given(&self) -> Option<&'static str> {
        let CodeOptions { name, entry, level: _, march, checks, no_checks, remarks, time_passes } =
            self;
        let options = [
            ("--name", name.is_some()),
            ("--entry", entry.is_some()),
            ("-march", march.is_some()),
            ("--checks", *checks),
            ("--no-checks", *no_checks),
            ("-R", !remarks.is_empty()),
            ("--time-passes", *time_passes),
        ];
        options.into_iter().find_map(|(option, is_given)| is_given.then_some(option))
    }
}

#[derive(Args)]
pub struct MachineOption {
    #[arg(long, value_name = "NAME", value_parser = dialect())]
    pub vm_dialect: Option<Dialect>,
}

#[derive(Args)]
pub struct MessageOptions {
    #[arg(short = 'w')]
    pub quiet: bool,
    #[arg(short = 'W', value_name = "NAME")]
    pub warnings: Vec<String>,
    #[arg(long, value_name = "FORM")]
    pub error_format: Option<ErrorFormat>,
    #[arg(long, value_name = "WHEN")]
    pub color: Option<ColorChoice>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ErrorFormat {
    Human,
    Short,
    Json,
}

/// The source languages, each by its usual suffix. The other suffixes are aliases.
pub fn language_names() -> impl Iterator<Item = PossibleValue> {
    LANGUAGES.iter().map(|row| PossibleValue::new(row.suffixes[0]).aliases(&row.suffixes[1..]))
}

fn input_language() -> impl TypedValueParser<Value = InputLanguage> {
    PossibleValuesParser::new(language_names().chain(["vm".into()])).map(|name| {
        Language::named(&name).map_or(InputLanguage::StackMachine, InputLanguage::Source)
    })
}

fn output_kind() -> impl TypedValueParser<Value = Kind> {
    PossibleValuesParser::new(Kind::names())
        .map(|name| Kind::named(&name).expect("the name is one of the table's"))
}

fn dialect() -> impl TypedValueParser<Value = Dialect> {
    PossibleValuesParser::new(["vms", "ewvm"])
        .map(|name| if name == "vms" { Dialect::Vms } else { Dialect::Ewvm })
}

fn c_identifier(name: &str) -> Result<String, Message> {
    match symbol::is_identifier(name) {
        true => Ok(name.into()),
        false => Err(msg!(bad_symbol)),
    }
}

fn instruction_set(name: &str) -> Result<Isa, Message> {
    gcc::processor(name).ok_or(msg!(bad_processor))
}
