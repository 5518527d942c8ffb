//! Chooses the language of messages. That comes before the grammar, whose help and errors are in it.

use std::env;
use std::ffi::OsString;

use anyhow::Result;
use clap::Arg;

use super::messages::usage;
use crate::base::locale::{Locale, msg};

/// Only for the help and the completions, since [`choose`] takes it out of the command line.
pub fn option() -> Arg {
    let option = Arg::new("locale").long("locale").value_name("LANGUAGE").global(true);
    option.value_parser(["en", "pt", "es"])
}

/// Sets the current locale, from the environment or from `--locale`, and returns the other words.
pub fn choose(mut words: impl Iterator<Item = OsString>) -> Result<Vec<OsString>> {
    Locale::of_environment(|name| env::var(name).ok()).make_current();
    let mut others = Vec::new();
    while let Some(word) = words.next() {
        let name = match word.to_str().and_then(|word| word.strip_prefix("--locale")) {
            Some("") => words.next().unwrap_or_default().to_string_lossy().into_owned(),
            Some(rest) if rest.starts_with('=') => rest[1..].to_owned(),
            _ if word == "--" => {
                return Ok(others.into_iter().chain([word]).chain(words).collect());
            }
            _ => {
                others.push(word);
                continue;
            }
        };
        Locale::named(&name).ok_or_else(|| usage(msg!(unknown_locale)))?.make_current();
    }
    Ok(others)
}
