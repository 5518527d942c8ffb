//! `linbc test` and `linbc random`, which compile nothing of the user's, and so take none of the
//! compiler's options.

mod random;
mod reports;
mod test;

use anyhow::Result;
use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

use super::arguments::{LAYOUT, language_names};

/// Starts a progress bar for so many submissions. What it gives is told how many more have been
/// finished, and what is going on. Dropping that clears the bar.
pub type StartBar = fn(usize) -> Box<dyn Fn(u64, String) + Sync>;

pub fn commands() -> [Command; 2] {
    [
        Command::new("test")
            .about("Find the faults in a student's own compiler")
            .defer(test::grammar),
        Command::new("random").about("Print a random program").defer(random::grammar),
    ]
}

/// Runs the tool that the command line asks for, if it asks for one.
pub fn run(line: &ArgMatches, start_bar: StartBar) -> Option<Result<u8>> {
    match line.subcommand()? {
        ("test", given) => Some(test::run(given, start_bar)),
        ("random", given) => Some(random::run(given)),
        _ => None,
    }
}

/// `others` are names that are no source language. `remark` ends the help.
fn language_option(others: &[&'static str], remark: &str) -> Arg {
    let values: Vec<_> = language_names().chain(others.iter().map(PossibleValue::new)).collect();
    let names = values.iter().map(PossibleValue::get_name).collect::<Vec<_>>().join(", ");
    let option = valued("lang", "LANG").short('x').value_parser(PossibleValuesParser::new(values));
    option.ignore_case(true).help(format!("{names}{remark}"))
}

fn flag(name: &'static str) -> Arg {
    Arg::new(name).long(name).action(ArgAction::SetTrue)
}

fn valued(name: &'static str, value: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value).action(ArgAction::Set)
}

fn seed_option() -> Arg {
    valued("seed", "N").value_parser(value_parser!(u64)).default_value("1")
}
