//! `linbc random`: a program that keeps to its assignment, with its right answers on request.

use anyhow::Result;
use clap::{ArgMatches, Command, value_parser};

use super::{LAYOUT, flag, language_option, seed_option, valued};
use crate::cli::destination;
use crate::front::Language;
use crate::random::course;

const EXAMPLES: &str = "\
Examples:
  linbc random --lang linb --seed 3 > three.linb
  linbc random --lang bpl --expected     also some calls and their results, as comments";

pub fn grammar(command: Command) -> Command {
    let count = valued("count", "N").value_parser(value_parser!(u64)).default_value("1");
    command
        .before_help(EXAMPLES)
        .help_template(LAYOUT)
        .args_override_self(true)
        .arg(language_option(&[], "").required(true))
        .arg(seed_option().help("The same seed gives the same program"))
        .arg(count.help("Print the programs of so many seeds, with a blank line between"))
        .arg(flag("expected").help("Add some runs and their right results, as comments"))
}

pub fn run(given: &ArgMatches) -> Result<u8> {
    let language = given.get_one::<String>("lang").and_then(|name| Language::named(name));
    let language = language.expect("the grammar requires one");
    let [first, count] = ["seed", "count"].map(|id| given.get_one::<u64>(id).copied().unwrap_or(1));
    for at in 0..count {
        let exercise = course::random(language, first.wrapping_add(at));
        let mut text = format!("{}{}", if at > 0 { "\n" } else { "" }, exercise.source);
        for run in exercise.runs.iter().filter(|_| given.get_flag("expected")) {
            text += &format!(
                "{} {} gives {}\n",
                course::comment_sign(language),
                run.call(),
                run.answer
            );
        }
        destination::print(text.as_bytes())?;
    }
    Ok(0)
}
