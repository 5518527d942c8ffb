//! `linbc test` and `linbc random`, which compile nothing of the user's, and so take none of the
//! compiler's options.

mod cases;
mod course;
mod random;
mod reports;
mod test;

use std::path::Path;

use anyhow::Result;
use clap::Subcommand;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::arguments::language_names;
use super::messages::{Failure, usage};
use crate::base::locale::{Message, msg};
use crate::tester::Lang;

#[derive(Subcommand)]
pub enum Tool {
    Test(Box<test::Options>),
    Random(random::Options),
}

pub fn run(tool: Tool) -> Result<u8> {
    match tool {
        Tool::Test(options) => test::run(*options),
        Tool::Random(options) => random::run(options),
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

/// The compiler's languages, and those of the tester's own for which `is_offered` holds.
fn language(is_offered: fn(Lang) -> bool) -> impl TypedValueParser<Value = Lang> {
    let own = Lang::all().filter(|&lang| lang.language().is_none() && is_offered(lang));
    let named = |name: String| Lang::named(&name).expect("it is one of the names");
    PossibleValuesParser::new(language_names().chain(own.map(|lang| lang.key().into()))).map(named)
}
