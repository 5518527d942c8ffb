//! Chooses the language of messages. That comes before clap's parse, whose help and errors are in it.

use std::env;
use std::ffi::{OsStr, OsString};

use clap::Arg;

use crate::base::locale::{Locale, Message, msg};

/// Only for the help and the completions, since `normalise` takes it out of the command line.
pub fn option() -> Arg {
    let option = Arg::new("locale").long("locale").value_name("LANGUAGE").global(true);
    option.value_parser(["en", "pt", "es"])
}

pub fn follow_environment() {
    Locale::of_environment(|name| env::var(name).ok()).make_current();
}

/// The value of `word`, perhaps taken from `rest`, if it is the option `--locale`.
pub fn named_by(word: &OsStr, rest: &mut dyn Iterator<Item = OsString>) -> Option<String> {
    match word.to_str()?.strip_prefix("--locale")? {
        "" => Some(rest.next().unwrap_or_default().to_string_lossy().into()),
        attached => attached.strip_prefix('=').map(String::from),
    }
}

pub fn choose(name: &str) -> Result<(), Message> {
    Locale::named(name).map(Locale::make_current).ok_or(msg!(unknown_locale))
}
