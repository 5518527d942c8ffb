//! The grammar of the command line, from which the help, the manual and completions are made.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, Command, ValueHint, value_parser};

use super::gcc::{self, Flags, Reading};
use crate::base::source::printable;
use crate::base::symbol;
use crate::driver::Kind;
use crate::front::LANGUAGES;

pub const ABOUT: &str = "An x86-64 compiler for LinB, LBS, Simples, SBas, SB, BPL, LPIS and Micro";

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

pub fn command() -> Command {
    without_tools().subcommands(super::tools::commands())
}

pub fn without_tools() -> Command {
    let generate = choice("generate", "WHAT", ["man", "bash", "zsh", "fish"]);
    Command::new("linbc")
        .version(env!("CARGO_PKG_VERSION"))
        .about(ABOUT)
        .before_help(EXAMPLES)
        .help_template(LAYOUT)
        .after_help("A C project's flags are accepted too, such as -MD and -fcf-protection.")
        .args_override_self(true)
        .args_conflicts_with_subcommands(true)
        .arg(files().help("Source files; `-`, or none with piped input, is standard input"))
        .args(output_options())
        .args(program_options())
        .args(message_options())
        .arg(generate.help("Print the manual page (man) or completions (bash, zsh, fish)"))
        .subcommand(Command::new("run").about("Compile into memory and execute").defer(run))
        .subcommand(Command::new("check").about("Report mistakes, and write nothing").defer(check))
        .subcommand(
            Command::new("repl").about("Run Micro statements as they are typed").defer(repl),
        )
}

fn run(command: Command) -> Command {
    let arguments = Arg::new("arguments").value_name("ARGUMENT").action(ArgAction::Append);
    command
        .before_help(RUN_EXAMPLES)
        .help_template(LAYOUT)
        .args_override_self(true)
        .arg(path(Arg::new("file")).value_name("FILE").help("The program; `-` is standard input"))
        .arg(
            arguments
                .allow_hyphen_values(true)
                .help("For a function: integers, and BPL's arrays as 1,2,3"),
        )
        .args(tracing_options())
        .args(output_options().map(|option| option.hide(true)))
        .args(program_options())
        .arg(vm_dialect())
        .args(message_options())
}

fn check(command: Command) -> Command {
    let hide_if_idle = |option: Arg| {
        let is_used = matches!(option.get_id().as_str(), "lang" | "strict");
        option.hide(!is_used)
    };
    command
        .args_override_self(true)
        .arg(files().help("Source files or stack-machine code; `-` is standard input"))
        .args(output_options().map(hide_if_idle))
        .args(program_options().map(hide_if_idle))
        .arg(vm_dialect())
        .args(message_options())
}

fn files() -> Arg {
    path(Arg::new("files").value_name("FILE").action(ArgAction::Append))
}

fn vm_dialect() -> Arg {
    choice("vm-dialect", "NAME", ["vms", "ewvm"])
        .help("vms or ewvm, for stack-machine code [default: by content]")
}

fn tracing_options() -> [Arg; 2] {
    [
        valued("trace", "FUNCTIONS")
            .num_args(0..=1)
            .require_equals(true)
            .value_delimiter(',')
            .help("Show each step on standard error; --trace=f,g only in f and g"),
        valued("max-steps", "N")
            .value_parser(value_parser!(u64))
            .help("Stop after N steps, and show the line, the variables and the calls"),
    ]
}

fn repl(command: Command) -> Command {
    let hide_if_idle = |option: Arg| {
        let id = option.get_id().as_str();
        let is_used = matches!(id, "strict" | "quiet" | "warning" | "error-format" | "color");
        option.hide(!is_used)
    };
    command
        .args_override_self(true)
        .args(program_options().map(hide_if_idle))
        .args(message_options().map(hide_if_idle))
}

fn output_options() -> [Arg; 7] {
    [
        path(Arg::new("output").short('o').value_name("PATH"))
            .allow_hyphen_values(true)
            .help("The output, whose suffix chooses its kind; `-` is standard output"),
        choice("emit", "KIND", Kind::names())
            .overrides_with_all(["object", "assembly"])
            .help("obj, exe, asm, header, vm, ir, listing or html [default: obj]"),
        short_flag("object", 'c').overrides_with("emit").help("The same as --emit obj"),
        short_flag("assembly", 'S').overrides_with("emit").help("The same as --emit asm"),
        valued("export", "NAME,...")
            .value_delimiter(',')
            .action(ArgAction::Append)
            .help("The only global functions; without `main`, no main statements"),
        short_flag("debug", 'g').help("Add DWARF debug information"),
        flag("no-debug").overrides_with("debug").hide(true),
    ]
}

fn program_options() -> [Arg; 8] {
    let symbol = |name: &str| match symbol::is_identifier(name) {
        true => Ok(name.to_owned()),
        false => Err("a symbol has only letters, digits and `_`, and no digit first"),
    };
    let isa = |name: &str| {
        gcc::processor(name).ok_or("it is x86-64, x86-64-v3, native or gcc's name for a processor")
    };
    [
        language_option(&["vm"], " [default: detected]"),
        valued("name", "SYMBOL")
            .value_parser(symbol)
            .help("The symbol of a LinB-family function [default: the file's stem]"),
        valued("entry", "NAME").help("The BPL function that a program starts in [default: f1]"),
        choice("level", "LEVEL", ["0", "1", "2", "3", "s", "z", "g", "fast"])
            .long(None)
            .short('O')
            .help("-O0 translates statement by statement; -O2 optimises [default: 2]"),
        valued("march", "ISA")
            .value_parser(isa)
            .help("Also -march=: x86-64 [default], x86-64-v3, native [default in run]"),
        flag("checks")
            .help("Stop on a bad index or division [default]"),
        flag("no-checks").overrides_with("checks").help("Leave those checks out"),
        flag("strict").help("Accept only the assignment's grammar and limits"),
    ]
}

fn message_options() -> [Arg; 5] {
    [
        short_flag("quiet", 'w').help("Show no warnings"),
        valued("warning", "NAME")
            .long(None)
            .short('W')
            .action(ArgAction::Append)
            .help("-Werror makes warnings fail; -Wall and the like change nothing"),
        choice("error-format", "FORM", ["human", "short", "json"]).help("human, short or json"),
        choice("color", "WHEN", ["auto", "always", "never"]).help("auto, always or never"),
        flag("time-passes").help("Show what each stage took"),
    ]
}

/// `others` are names that are no source language. `remark` ends the help.
pub fn language_option(others: &[&'static str], remark: &str) -> Arg {
    let languages =
        LANGUAGES.iter().map(|row| PossibleValue::new(row.suffixes[0]).aliases(&row.suffixes[1..]));
    let values: Vec<_> = languages.chain(others.iter().map(PossibleValue::new)).collect();
    let names = values.iter().map(PossibleValue::get_name).collect::<Vec<_>>().join(", ");
    choice("lang", "LANG", values).short('x').ignore_case(true).help(format!("{names}{remark}"))
}

pub fn flag(name: &'static str) -> Arg {
    Arg::new(name).long(name).action(ArgAction::SetTrue)
}

fn short_flag(id: &'static str, letter: char) -> Arg {
    Arg::new(id).short(letter).action(ArgAction::SetTrue)
}

pub fn valued(name: &'static str, value: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value).action(ArgAction::Set)
}

fn choice<T: Into<PossibleValue>>(
    name: &'static str,
    value: &'static str,
    choices: impl IntoIterator<Item = T>,
) -> Arg {
    valued(name, value).value_parser(PossibleValuesParser::new(choices)).hide_possible_values(true)
}

fn path(arg: Arg) -> Arg {
    arg.value_parser(value_parser!(PathBuf)).value_hint(ValueHint::FilePath)
}

/// A command line that is ready for the grammar, and what was taken out of it.
#[derive(Default)]
pub struct Normal {
    pub words: Vec<OsString>,
    pub flags: Flags,
    /// Warnings about the words themselves.
    pub advice: Vec<String>,
}

/// Under the name of the BPL course's translator, the command does that one's job.
pub fn is_translator(name: &OsStr) -> bool {
    Path::new(name).ends_with("tradutor")
}

/// Takes gcc's options out or respells them, and moves a subcommand to the front.
pub fn normalise(
    command: &Command,
    words: impl IntoIterator<Item = OsString>,
) -> Result<Normal, clap::Error> {
    let mut words = words.into_iter();
    let mut normal = Normal { words: vec![words.next().unwrap_or_default()], ..Normal::default() };
    if is_translator(&normal.words[0]) {
        normal.words.extend(["-O0", "-S", "--lang=bpl", "-o-"].map(OsString::from));
    }
    let mut has_operand = false;
    while let Some(word) = words.next() {
        match word.as_encoded_bytes() {
            b"--" => normal.words.extend([word].into_iter().chain(&mut words)),
            b"run" | b"check" | b"repl" if !has_operand => {
                normal.words.insert(1, word);
                has_operand = true;
            }
            [b'-', _, ..] => normal.option(command, &word, &mut words).map_err(|why| {
                let message = format!("`{}` {why}\n", printable(&word.to_string_lossy()));
                clap::Error::raw(ErrorKind::UnknownArgument, message)
            })?,
            _ => {
                normal.words.push(word);
                has_operand = true;
            }
        }
    }
    Ok(normal)
}

impl Normal {
    /// An error is the end of a sentence about `word`.
    fn option(
        &mut self,
        command: &Command,
        word: &OsStr,
        rest: &mut dyn Iterator<Item = OsString>,
    ) -> Result<(), &'static str> {
        if word == "-x" {
            let mut joined = word.to_owned();
            joined.push(rest.next().filter(|name| !name.is_empty()).ok_or("needs a value")?);
            return self.option(command, &joined, rest);
        }
        let option = &*word.to_string_lossy();
        match self.flags.read(word, rest)? {
            Reading::Taken => {}
            Reading::Means(other) => self.words.push(other.into()),
            Reading::NotGccs if option.starts_with("-march") => {
                self.words.push(format!("-{option}").into());
                self.words.extend(rest.take(usize::from(option == "-march")));
            }
            Reading::NotGccs => {
                let values = values_after(command, option)?;
                self.words.extend([word.into()].into_iter().chain(rest.take(values)));
            }
        }
        if let Some(level @ ("0" | "1" | "2" | "3")) = option.strip_prefix("-o") {
            let meaning = format!("names the output `{level}`");
            self.advice
                .push(format!("`{option}` {meaning}; the level is `-O{level}`, with a capital"));
        }
        Ok(())
    }
}

/// How many of the next words belong to this one. Letters never cluster: after one that takes a
/// value comes the value, and after any other nothing.
fn values_after(command: &Command, word: &str) -> Result<usize, &'static str> {
    let takes_value = |is_it: &dyn Fn(&Arg) -> bool| {
        let found = command.get_arguments().find(|option| is_it(option));
        found.map(|option| option.get_action().takes_values())
    };
    let (letter, attached) = match word.as_bytes()[1..] {
        [b'-', ..] => {
            let takes_one = takes_value(&|option| option.get_long() == Some(&word[2..]));
            return Ok(usize::from(takes_one == Some(true)));
        }
        [b'h' | b'V'] => return Ok(0),
        [letter, ref attached @ ..] if letter.is_ascii_alphabetic() => (letter, attached),
        // A negative number, for `run`.
        _ => return Ok(0),
    };
    match (takes_value(&|option| option.get_short() == Some(letter.into())), attached) {
        (Some(true), []) => Ok(1),
        (Some(true), _) | (Some(false), []) => Ok(0),
        _ => Err("is not an option; `linbc --help` lists them"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_grammar_is_consistent() {
        command().debug_assert();
    }

    #[test]
    fn only_options_are_respelled() {
        let normal =
            |line: &str| normalise(&command(), line.split(' ').map(OsString::from)).unwrap();
        let same = |typed, meant: &str| assert_eq!(normal(typed).words.join(" ".as_ref()), meant);
        same("linbc -O -march=native -fPIC -ggdb3 a", "linbc -O2 --march=native -g a");
        same("linbc -o -O --name run -- -O", "linbc -o -O --name run -- -O");
        same("linbc -O0 run run -7", "linbc run -O0 run -7");
    }
}
