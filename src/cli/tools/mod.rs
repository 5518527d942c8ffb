//! `linbc test` and `linbc random`, which compile nothing of the user's, and so take none of the
//! compiler's options.

mod random;
mod reports;
mod test;

use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::Read;
use std::path::Path;

use clap::{Arg, Command, value_parser};

use super::arguments::{LAYOUT, flag, language_option, valued, without_tools};
use super::messages::Messages;
use crate::base::diagnostic::Format;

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

pub fn is_name(word: &OsStr) -> bool {
    word == "test" || word == "random"
}

/// Runs the tool that the words ask for, if they do, and gives its exit status.
pub fn run(words: &[OsString], start_bar: StartBar) -> Option<u8> {
    let [_, name, rest @ ..] = words else { return None };
    if !is_name(name) || is_source_file(name, rest) {
        return None;
    }
    super::set_up_signals(false);
    let top = match Command::new("linbc").subcommands(commands()).try_get_matches_from(words) {
        Ok(top) => top,
        Err(error) => return Some(error.print().map_or(1, |()| error.exit_code() as u8)),
    };
    let outcome = match top.subcommand()? {
        ("test", given) => test::run(given, start_bar),
        (_, given) => random::run(given),
    };
    let mut messages = Messages::new(Format::Human { colour: false });
    let status = messages.conclude(outcome);
    messages.flush();
    Some(status)
}

/// Whether `linbc test ...` compiles a file of that name. It does if there is such a text file, and
/// nothing in the rest could only be meant for the tool.
fn is_source_file(name: &OsStr, rest: &[OsString]) -> bool {
    let is_text = |file: fs::Metadata| !(file.is_dir() || file.is_file() && is_elf(name));
    if !fs::metadata(name).is_ok_and(is_text) {
        return false;
    }
    let mut is_value = false;
    for word in rest {
        let path = Path::new(word);
        let is_submission = path.extension().is_some_and(|suffix| suffix == "c") || path.is_dir();
        if is_submission && !is_value || word.to_str().is_some_and(is_own_option) {
            return false;
        }
        is_value = word.as_encoded_bytes().starts_with(b"-");
    }
    true
}

/// Whether it asks for help, or is an option that a tool has and the compiler lacks.
fn is_own_option(word: &str) -> bool {
    let name = word.strip_prefix("--").and_then(|option| option.split('=').next());
    let has_it = |command: Command| command.get_arguments().any(|arg| arg.get_long() == name);
    let tools = [test::grammar, random::grammar].map(|grammar| grammar(Command::new("tool")));
    matches!(word, "-h" | "--help")
        || name.is_some() && tools.into_iter().any(has_it) && !has_it(without_tools())
}

/// Students often call their own test program `test`.
fn is_elf(path: &OsStr) -> bool {
    let mut start = [0; 4];
    fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == *b"\x7fELF"
}

fn seed_option() -> Arg {
    valued("seed", "N").value_parser(value_parser!(u64)).default_value("1")
}
