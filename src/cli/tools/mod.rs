//! `linbc test` and `linbc random`, which compile nothing of the user's, and so take none of the
//! compiler's options.

mod cases;
mod class;
mod random;
mod reports;
mod test;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgMatches, Command, CommandFactory, FromArgMatches};

use super::arguments::language_names;
use crate::front::Language;

/// Starts a progress bar for so many submissions. What it returns is told how many more have been
/// finished, and what is going on. Dropping that clears the bar.
pub type StartBar = fn(usize) -> Box<dyn Fn(u64, String) + Sync>;

pub fn commands() -> [Command; 2] {
    [test::Options::command(), random::Options::command()]
}

/// Runs the tool that the command line asks for, if it asks for one.
pub fn run(line: &ArgMatches, start_bar: StartBar) -> Option<Result<u8>> {
    match line.subcommand()? {
        ("test", given) => Some(test::run(parsed(given), start_bar)),
        ("random", given) => Some(random::run(parsed(given))),
        _ => None,
    }
}

fn parsed<T: FromArgMatches>(given: &ArgMatches) -> T {
    T::from_arg_matches(given).expect("the matches come from the same grammar")
}

fn language() -> impl TypedValueParser<Value = Language> {
    let named = |name: String| Language::named(&name).expect("it is one of the names");
    PossibleValuesParser::new(language_names()).map(named)
}
