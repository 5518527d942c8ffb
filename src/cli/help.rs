//! Gives clap's definition its help, from `locales/*/help.ftl`. That is done only when help is asked for.
//!
//! The code of an option's help is `help_SUBCOMMAND_OPTION`, or else `help_OPTION`, by its long
//! name, or by its field's if it has none.

use std::ffi::OsString;
use std::io::Write;

use anyhow::{Context, Result};
use clap::{Arg, Command};

use super::streams;
use crate::base::locale::catalogue::HELP;
use crate::base::locale::{Message, msg};

/// Prints the help or the version, which `words` ask for.
pub fn print(command: Command, words: &[OsString]) -> Result<u8> {
    let answer = described(command).try_get_matches_from(words).expect_err("they ask for no job");
    // clap does not notice that standard output is closed, but even an empty write does.
    let written = answer.print().and_then(|()| streams::stdout().write(b""));
    written.map(|_| 0).context(msg!(cannot_write_output))
}

pub fn described(mut command: Command) -> Command {
    // This adds the options that are deferred, and clap's own.
    command.build();
    describe(command, "help").after_help(text("help_gcc_flags"))
}

fn describe(mut command: Command, prefix: &str) -> Command {
    command = command.mut_args(|option| describe_option(option, prefix)).mut_subcommands(|it| {
        let prefix = format!("help_{}", it.get_name());
        describe(it, &prefix)
    });
    let usage = command.render_usage().to_string().replacen("Usage: ", "", 1);
    let indent = " ".repeat(text("help_heading_usage").chars().count() + 1);
    let usage = usage.lines().map(str::trim).collect::<Vec<_>>().join(&format!("\n{indent}"));
    if let Some(examples) = find(&format!("{prefix}_examples")) {
        command = command.before_help(examples);
    }
    let layout = layout(&command);
    command
        .about(text(&format!("{prefix}_about")))
        .help_template(layout)
        .override_usage(with_value_names(&usage))
}

/// clap's usual layout, with our headings.
fn layout(command: &Command) -> String {
    let style = command.get_styles().get_header();
    let heading = |code| format!("{style}{}{style:#}", text(code));
    let section = |is_there: bool, code, contents| match is_there {
        true => format!("\n\n{}\n{contents}", heading(code)),
        false => String::new(),
    };
    [
        format!("{{before-help}}{{about}}\n\n{} {{usage}}", heading("help_heading_usage")),
        section(command.has_subcommands(), "help_heading_commands", "{subcommands}"),
        section(
            command.get_positionals().next().is_some(),
            "help_heading_arguments",
            "{positionals}",
        ),
        section(command.get_opts().next().is_some(), "help_heading_options", "{options}"),
        "{after-help}".into(),
    ]
    .concat()
}

fn describe_option(option: Arg, prefix: &str) -> Arg {
    if option.is_hide_set() {
        return option;
    }
    let name = option.get_long().unwrap_or(option.get_id().as_str()).replace('-', "_");
    let help = find(&format!("{prefix}_{name}")).unwrap_or_else(|| text(&format!("help_{name}")));
    let option = option.help(help).long_help(None);
    if !option.get_action().takes_values() {
        return option;
    }
    // clap wants these to be static, and the process ends once the help is printed.
    let names = option.get_value_names().into_iter().flatten();
    let names: Vec<&str> = names.map(|name| &*value_name(name).leak()).collect();
    option.value_names(names).hide_default_value(true).hide_possible_values(true)
}

/// Translates the names in a text such as `[OPTIONS] --emit <KIND>`.
pub fn with_value_names(text: &str) -> String {
    let translate = |piece: &str| match piece.strip_suffix(['>', ']']) {
        Some(name) => value_name(name) + &piece[name.len()..],
        None => piece.into(),
    };
    text.split_inclusive(['<', '>', '[', ']']).map(translate).collect()
}

/// A name such as `FILE`. One that the catalogue lacks, such as `N`, is the same in every language.
fn value_name(name: &str) -> String {
    let (word, rest) = name.split_at(name.find(',').unwrap_or(name.len()));
    find(&format!("help_value_{}", word.to_lowercase())).unwrap_or(word.into()) + rest
}

pub fn text(code: &str) -> String {
    find(code).unwrap_or_else(|| panic!("locales/en/help.ftl lacks {code}"))
}

fn find(code: &str) -> Option<String> {
    let entry = HELP.iter().find(|entry| entry.code == code)?;
    Some(Message::new(entry).to_string())
}
