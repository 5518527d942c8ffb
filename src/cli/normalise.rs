//! Prepares a command line for clap: takes out `--locale` and gcc's options, or respells them.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::{Arg, Command};

use super::gcc::{self, Flags, GccOption};
use super::locale;
use crate::base::locale::{Message, msg};

#[derive(Default)]
pub struct Normalised {
    pub words: Vec<OsString>,
    /// What gcc's options ask for.
    pub flags: Flags,
    /// Warnings about the words themselves.
    pub warnings: Vec<Message>,
    /// How many operands and options were typed, other than `--locale`.
    pub typed: usize,
    subcommand: Option<Command>,
    /// `run` has had its file, so the next words are for the program.
    is_past_file: bool,
}

type Words<'a> = &'a mut dyn Iterator<Item = OsString>;

/// Also makes the locale that `--locale` names the current one.
pub fn normalise(command: &Command, words: Words) -> Result<Normalised, Message> {
    let mut line = Normalised { words: words.next().into_iter().collect(), ..Default::default() };
    if line.words.iter().any(|name| Path::new(name).ends_with("tradutor")) {
        // Under this name the command is the BPL course's translator.
        line.words.extend(["-O0", "-S", "--lang=bpl", "-o-"].map(OsString::from));
    }
    // The reading goes on after a mistake, since a later `--locale` chooses the language to report it in.
    let mut outcome = Ok(());
    while let Some(word) = words.next() {
        outcome = outcome.and(line.read(command, word, words));
    }
    outcome.map(|()| line)
}

impl Normalised {
    /// Reads an operand, or an option with its value.
    fn read(&mut self, command: &Command, word: OsString, rest: Words) -> Result<(), Message> {
        if let Some(name) = locale::named_by(&word, rest) {
            return locale::choose(&name);
        }
        self.typed += 1;
        match (word.as_encoded_bytes(), &self.subcommand) {
            (b"--", _) => self.words.extend([word].into_iter().chain(rest)),
            _ if self.is_past_file => self.words.push(word),
            ([b'-', _, ..], None) => self.compiler_option(command, &word, rest)?,
            ([b'-', _, ..], Some(subcommand)) => {
                self.words.extend(option(subcommand, &word, rest)?);
            }
            (_, None) => self.file_or_subcommand(command, word)?,
            (_, Some(subcommand)) => {
                self.is_past_file = subcommand.get_name() == "run";
                self.words.push(word);
            }
        }
        Ok(())
    }

    fn file_or_subcommand(&mut self, command: &Command, word: OsString) -> Result<(), Message> {
        // clap adds `help` only as it parses.
        let help = || (word == "help").then(|| Command::new("help"));
        if let Some(mut subcommand) = command.find_subcommand(&word).cloned().or_else(help) {
            if self.typed > 1 || self.words.len() > 1 {
                return Err(msg!(subcommand_not_first, command = subcommand.get_name()));
            }
            // This adds the options that are deferred.
            subcommand.build();
            self.subcommand = Some(subcommand);
        }
        self.words.push(word);
        Ok(())
    }

    /// An option of a compilation, which may be one of gcc's.
    fn compiler_option(
        &mut self,
        command: &Command,
        word: &OsStr,
        rest: Words,
    ) -> Result<(), Message> {
        if word == "-x" {
            let mut joined = word.to_owned();
            let name = rest.next().filter(|name| !name.is_empty());
            joined.push(name.ok_or_else(|| msg!(option_needs_value, option = "-x"))?);
            return self.compiler_option(command, &joined, rest);
        }
        match self.flags.read(word, rest)? {
            GccOption::Consumed => {}
            GccOption::AliasOf(other) => self.words.push(other.into()),
            GccOption::Unknown => self.words.extend(option(command, word, rest)?),
        }
        let option = &*word.to_string_lossy();
        if let Some(level @ ("0" | "1" | "2" | "3")) = option.strip_prefix("-o") {
            self.warnings.push(msg!(output_named_like_level, option, level));
        }
        Ok(())
    }
}

/// An option of `command` as clap spells it, then its value if that is the next word. Short options
/// cannot be combined, as in `-gc`: any text after the letter is the option's value.
fn option(command: &Command, word: &OsStr, rest: Words) -> Result<Vec<OsString>, Message> {
    let takes_value = |is_it: &dyn Fn(&Arg) -> bool| {
        let found = command.get_arguments().find(|option| is_it(option));
        found.map(|option| option.get_action().takes_values() && !option.is_require_equals_set())
    };
    let long = |name: &str| takes_value(&|option| option.get_long() == Some(name));
    let short = |letter: u8| takes_value(&|option| option.get_short() == Some(letter.into()));
    let text = &*word.to_string_lossy();
    if let Some(level) = gcc::level(text).filter(|_| short(b'O').is_some()) {
        return Ok(vec![level.into()]);
    }
    let mut spelling = word.to_owned();
    let has_value_after = match text.as_bytes()[1..] {
        [b'-', ..] => long(&text[2..]) == Some(true),
        _ if text.split('=').next() == Some("-march") && long("march").is_some() => {
            spelling = format!("-{text}").into();
            text == "-march"
        }
        [b'h' | b'V'] => false,
        [letter, ref attached @ ..] if letter.is_ascii_alphabetic() => match short(letter) {
            Some(true) => attached.is_empty(),
            Some(false) if attached.is_empty() => false,
            _ if command.has_subcommands() => return Err(msg!(not_an_option, option = text)),
            _ => return Err(msg!(not_an_option_of, option = text, command = command.get_name())),
        },
        // Not an option at all, such as a negative number.
        _ => false,
    };
    Ok([spelling].into_iter().chain(rest.take(has_value_after.into())).collect())
}

#[test]
fn only_options_are_respelled() {
    let command = <super::arguments::CommandLine as clap::CommandFactory>::command();
    let words =
        |line: &str| normalise(&command, &mut line.split(' ').map(OsString::from)).unwrap().words;
    let same = |typed, meant: &str| assert_eq!(words(typed).join(" ".as_ref()), meant);
    same("linbc -O -march=native -fPIC -ggdb3 a", "linbc -O2 --march=native -g a");
    same("linbc -o -O --name run -- -O", "linbc -o -O --name run -- -O");
    same("linbc run --max-steps 5 -O run -7 -O", "linbc run --max-steps 5 -O2 run -7 -O");
}
