//! The grammar of the command line, from which the help, the manual page and the completions are
//! made. A field's documentation comment is its help.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum, ValueHint};

use super::gcc;
use crate::base::options::Isa;
use crate::base::symbol;
use crate::driver::Kind;
use crate::front::{LANGUAGES, Language};
use crate::vm::Dialect;

pub const EXAMPLES: &str = "\
Examples:
  linbc fact.linb -o fact.o      an object that defines `fact`, for C to call
  linbc sieve.lpis -o sieve      an executable
  linbc -O0 -S < prog.blp        BPL to assembly, by the course's rules
  linbc prog.lpis -o prog.html   a page that shows each stage of the compilation
  linbc run fact.linb 5          compile in memory and run
  linbc repl                     the Micro console";

const RUN_EXAMPLES: &str = "\
Examples:
  linbc run diff.linb 3 -7           prints the result
  linbc run prog.blp 4 1,2,3         f1(4, {1,2,3}); prints the result, then the array
  linbc run --entry f3 prog.blp 9    another BPL function
  echo 14 27 | linbc run suma.txt    LPIS and Micro read standard input
  linbc run --trace fact.linb 3      shows each step
  linbc run prog.vm                  stack-machine assembly";

pub const LAYOUT: &str =
    "{before-help}{about}\n\n{usage-heading} {usage}\n\n{all-args}{after-help}";

/// An x86-64 compiler for LinB, LBS, Simples, SBas, SB, BPL, LPIS and Micro
#[derive(Parser)]
#[command(name = "linbc", version, before_help = EXAMPLES, help_template = LAYOUT)]
#[command(after_help = "A C project's flags are accepted too, such as -MD and -fcf-protection.")]
#[command(args_override_self = true, args_conflicts_with_subcommands = true)]
#[command(hide_possible_values = true)]
pub struct CommandLine {
    #[command(subcommand)]
    pub job: Option<Job>,
    #[command(flatten)]
    pub compile: Compile,
    /// Print the manual page (man) or completions (bash, zsh, fish)
    #[arg(long, value_name = "WHAT", value_parser = ["man", "bash", "zsh", "fish"])]
    pub generate: Option<String>,
}

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Job {
    /// Compile into memory and execute
    #[command(before_help = RUN_EXAMPLES, help_template = LAYOUT)]
    Run(Run),
    /// Report mistakes, and write nothing
    Check(Check),
    /// Run Micro statements as they are typed
    Repl(Repl),
}

#[derive(Args)]
pub struct Compile {
    /// Source files; `-`, or none with piped input, is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// The output, whose suffix chooses its kind; `-` is standard output
    #[arg(short, value_name = "PATH", value_hint = ValueHint::FilePath, allow_hyphen_values = true)]
    pub output: Option<PathBuf>,
    /// obj, exe, asm, header, vm, ir, listing or html [default: obj]
    #[arg(long, value_name = "KIND", value_parser = output_kind())]
    #[arg(overrides_with_all = ["object", "assembly"])]
    emit: Option<Kind>,
    /// The same as --emit obj
    #[arg(short = 'c', overrides_with = "emit")]
    object: bool,
    /// The same as --emit asm
    #[arg(short = 'S', overrides_with = "emit")]
    assembly: bool,
    /// The only global functions; without `main`, no main statements
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    pub export: Option<Vec<String>>,
    /// Add DWARF debug information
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
    /// The program; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    /// For a function: integers, and BPL's arrays as 1,2,3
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
    /// Source files or stack-machine code; `-` is standard input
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
    /// Accept only the assignment's grammar and limits
    #[arg(long)]
    pub strict: bool,
    #[command(flatten)]
    pub messages: MessageOptions,
}

#[derive(Args)]
pub struct Tracing {
    /// Show each step on standard error; --trace=f,g only in f and g
    #[arg(long = "trace", value_name = "FUNCTIONS", value_delimiter = ',')]
    #[arg(num_args = 0..=1, require_equals = true)]
    pub functions: Option<Vec<String>>,
    /// Stop after N steps, and show the line, the variables and the calls
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
}

impl Tracing {
    pub fn is_on(&self) -> bool {
        self.functions.is_some() || self.max_steps.is_some()
    }
}

#[derive(Args)]
pub struct SourceOptions {
    /// linb, bpl, lpis, micro, lbs, simples, sbas, sb, vm [default: detected]
    #[arg(short = 'x', long, value_parser = input_language(), ignore_case = true)]
    pub lang: Option<InputLanguage>,
    /// Accept only the assignment's grammar and limits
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
    /// The symbol of a LinB-family function [default: the file's stem]
    #[arg(long, value_name = "SYMBOL", value_parser = c_identifier)]
    pub name: Option<String>,
    /// The BPL function that a program starts in [default: f1]
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    /// -O0 translates statement by statement; -O2 optimises [default: 2]
    #[arg(short = 'O', value_parser = ["0", "1", "2", "3", "s", "z", "g", "fast"])]
    pub level: Option<String>,
    /// Also -march=: x86-64, x86-64-v3, x86-64-v4, native [default: any]
    #[arg(long, value_name = "ISA", value_parser = instruction_set)]
    pub march: Option<Isa>,
    /// Stop on a bad index or division [default]
    #[arg(long)]
    pub checks: bool,
    /// Leave those checks out
    #[arg(long, overrides_with = "checks")]
    pub no_checks: bool,
    /// -Rpass names the vectorised loops; -Rpass-missed explains the rest
    #[arg(short = 'R', value_name = "KIND", value_parser = ["pass", "pass-missed"], hide_possible_values = true)]
    pub remarks: Vec<String>,
    /// Show what each stage took
    #[arg(long)]
    pub time_passes: bool,
}

#[derive(Args)]
pub struct MachineOption {
    /// vms or ewvm, for stack-machine code [default: by content]
    #[arg(long, value_name = "NAME", value_parser = dialect())]
    pub vm_dialect: Option<Dialect>,
}

#[derive(Args)]
pub struct MessageOptions {
    /// Show no warnings
    #[arg(short = 'w')]
    pub quiet: bool,
    /// -Werror makes warnings fail; -Wall and the like change nothing
    #[arg(short = 'W', value_name = "NAME")]
    pub warnings: Vec<String>,
    /// human, short or json
    #[arg(long, value_name = "FORM")]
    pub error_format: Option<ErrorFormat>,
    /// auto, always or never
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

fn c_identifier(name: &str) -> Result<String, &'static str> {
    match symbol::is_identifier(name) {
        true => Ok(name.into()),
        false => Err("a symbol has only letters, digits and `_`, and no digit first"),
    }
}

fn instruction_set(name: &str) -> Result<Isa, &'static str> {
    gcc::processor(name)
        .ok_or("it is any, x86-64, x86-64-v3, x86-64-v4, native or gcc's name for a processor")
}
