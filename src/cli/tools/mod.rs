//! `linbc test` and `linbc random`, which compile nothing of the user's, and so take none of the
//! compiler's options.

mod random;
mod test;

use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::Read;
use std::path::Path;

use clap::{Arg, Command, value_parser};

use super::arguments::{LAYOUT, flag, language_option, valued};
use super::messages::Messages;
use crate::base::diagnostic::Format;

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
pub fn run(words: &[OsString]) -> Option<u8> {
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
        ("test", given) => test::run(given),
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
    const TOOLS_OWN: [&str; 15] = [
        "--each",
        "--command",
        "--cases",
        "--only",
        "--seed",
        "--count",
        "--report",
        "--feedback",
        "--program",
        "--show",
        "--gdb",
        "--unconfined",
        "--expected",
        "--help",
        "-h",
    ];
    let is_for_tool = |(at, word): (usize, &OsString)| {
        let (path, is_value) =
            (Path::new(word), at > 0 && rest[at - 1].as_encoded_bytes().starts_with(b"-"));
        let is_submission = path.extension().is_some_and(|suffix| suffix == "c") || path.is_dir();
        let option = word.to_str().and_then(|word| word.split('=').next());
        is_submission && !is_value || option.is_some_and(|option| TOOLS_OWN.contains(&option))
    };
    let is_text =
        |metadata: fs::Metadata| !(metadata.is_dir() || metadata.is_file() && is_elf(name));
    fs::metadata(name).is_ok_and(is_text) && !rest.iter().enumerate().any(is_for_tool)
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
