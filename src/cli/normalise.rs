//! Prepares a command line for the grammar: takes out gcc's options or respells them, and moves a
//! subcommand to the front.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::{Arg, Command};

use super::arguments::Job;
use super::gcc::{Flags, Reading};
use crate::base::locale::{Message, msg};

#[derive(Default)]
pub struct Normalised {
    pub words: Vec<OsString>,
    /// What gcc's options ask for.
    pub flags: Flags,
    /// Warnings about the words themselves.
    pub warnings: Vec<Message>,
    /// The first option that went into `flags`.
    first_gcc_option: Option<OsString>,
}

pub fn normalise(
    command: &Command,
    words: impl IntoIterator<Item = OsString>,
) -> Result<Normalised, Message> {
    let is_job =
        |word: &OsStr| word.to_str().is_some_and(<Job as clap::Subcommand>::has_subcommand);
    let mut words = words.into_iter().peekable();
    let mut line = Normalised { words: words.next().into_iter().collect(), ..Default::default() };
    if line.words.iter().any(|name| Path::new(name).ends_with("tradutor")) {
        // Under this name the command is the BPL course's translator.
        line.words.extend(["-O0", "-S", "--lang=bpl", "-o-"].map(OsString::from));
    } else if words.peek().is_some_and(|it| command.find_subcommand(it).is_some() && !is_job(it)) {
        // The other subcommands take none of the compiler's options.
        line.words.extend(&mut words);
    }
    let (mut has_operand, mut job) = (false, None);
    while let Some(word) = words.next() {
        match word.as_encoded_bytes() {
            b"--" => line.words.extend([word].into_iter().chain(&mut words)),
            [b'-', _, ..] => line.option(command, &word, &mut words)?,
            _ if !has_operand && is_job(&word) => {
                line.words.insert(1, word.clone());
                (has_operand, job) = (true, Some(word));
            }
            _ => {
                line.words.push(word);
                has_operand = true;
            }
        }
    }
    match (job, &line.first_gcc_option) {
        (Some(job), Some(option)) => Err(msg!(
            not_an_option_of,
            option = option.to_string_lossy(),
            command = job.to_string_lossy()
        )),
        _ => Ok(line),
    }
}

impl Normalised {
    fn option(
        &mut self,
        command: &Command,
        word: &OsStr,
        rest: &mut dyn Iterator<Item = OsString>,
    ) -> Result<(), Message> {
        if word == "-x" {
            let mut joined = word.to_owned();
            let name = rest.next().filter(|name| !name.is_empty());
            joined.push(name.ok_or_else(|| msg!(option_needs_value, option = "-x"))?);
            return self.option(command, &joined, rest);
        }
        let option = &*word.to_string_lossy();
        match self.flags.read(word, rest)? {
            Reading::Taken => _ = self.first_gcc_option.get_or_insert_with(|| word.into()),
            Reading::Means(other) => self.words.push(other.into()),
            Reading::Unknown if option.starts_with("-march") => {
                self.words.push(format!("-{option}").into());
                self.words.extend(rest.take(usize::from(option == "-march")));
            }
            Reading::Unknown => {
                let values = values_after(command, option)?;
                self.words.extend([word.into()].into_iter().chain(rest.take(values)));
            }
        }
        if let Some(level @ ("0" | "1" | "2" | "3")) = option.strip_prefix("-o") {
            self.warnings.push(msg!(output_named_like_level, option, level));
        }
        Ok(())
    }
}

/// How many of the next words belong to this one. Short options cannot be combined, as in
/// `-gc`: any text after the letter is the option's value.
fn values_after(command: &Command, word: &str) -> Result<usize, Message> {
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
        _ => Err(msg!(not_an_option, option = word)),
    }
}

#[test]
fn only_options_are_respelled() {
    let command = <super::arguments::CommandLine as clap::CommandFactory>::command();
    let words =
        |line: &str| normalise(&command, line.split(' ').map(OsString::from)).unwrap().words;
    let same = |typed, meant: &str| assert_eq!(words(typed).join(" ".as_ref()), meant);
    same("linbc -O -march=native -fPIC -ggdb3 a", "linbc -O2 --march=native -g a");
    same("linbc -o -O --name run -- -O", "linbc -o -O --name run -- -O");
    same("linbc -O0 run run -7", "linbc run -O0 run -7");
}
