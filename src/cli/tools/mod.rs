//! `linbc test` and `linbc random`, which compile nothing of the user's, and so take none of the
//! compiler's options.

mod cases;
mod course;
mod random;
mod reports;
mod test;

use std::path::Path;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgMatches, Command, CommandFactory, FromArgMatches};

use super::arguments::language_names;
use super::messages::{Failure, usage};
use crate::base::locale::{Message, msg};
use crate::tester::Lang;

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

/// A mistake in a file that the command line names.
fn usage_about(file: &Path, reason: Message) -> anyhow::Error {
    usage(msg!(in_file, file = file.display(), problem = reason))
}

/// Why a file that the command line names cannot be read, and what caused that.
fn usage_for(error: anyhow::Error) -> anyhow::Error {
    error.context(Failure::Usage)
}

fn parsed<T: FromArgMatches>(given: &ArgMatches) -> T {
    T::from_arg_matches(given).expect("the matches come from the same grammar")
}

/// The compiler's languages, and those of the tester's own for which `is_offered` holds.
fn language(is_offered: fn(Lang) -> bool) -> impl TypedValueParser<Value = Lang> {
    let own = Lang::all().filter(|&lang| lang.language().is_none() && is_offered(lang));
    let named = |name: String| Lang::named(&name).expect("it is one of the names");
    PossibleValuesParser::new(language_names().chain(own.map(|lang| lang.key().into()))).map(named)
}
