//! Says in the user's language what clap has found wrong with a command line.

use std::error::Error as _;
use std::ffi::OsString;

use clap::Command;
use clap::error::{ContextKind, Error, ErrorKind};

use super::help;
use crate::base::locale::{Locale, Message, msg, verbatim};

pub fn mistake(error: &Error, command: &Command, words: &[OsString]) -> Message {
    let context = |kind| error.get(kind).map(ToString::to_string).filter(|text| !text.is_empty());
    let argument = context(ContextKind::InvalidArg).or(context(ContextKind::InvalidSubcommand));
    let argument = help::with_value_names(&argument.unwrap_or_default());
    let problem = match (error.kind(), context(ContextKind::InvalidValue)) {
        (_, Some(value)) => msg!(usage_bad_value, value, option = argument),
        (ErrorKind::InvalidSubcommand, _) => msg!(usage_unknown_command, command = argument),
        (ErrorKind::MissingRequiredArgument, _) => msg!(usage_missing, arguments = argument),
        (ErrorKind::InvalidUtf8, _) => msg!(usage_not_unicode),
        (ErrorKind::InvalidValue | ErrorKind::NoEquals | ErrorKind::TooFewValues, _) => {
            msg!(usage_no_value, option = argument)
        }
        _ => match context(ContextKind::PriorArg) {
            Some(others) => {
                msg!(usage_conflict, argument, others = help::with_value_names(&others))
            }
            None => msg!(usage_unexpected, argument),
        },
    };
    let similar =
        [ContextKind::SuggestedArg, ContextKind::SuggestedValue, ContextKind::SuggestedSubcommand];
    let advice = if let Some(reason) = error.source().and_then(|it| it.downcast_ref::<Message>()) {
        reason.clone()
    } else if let Some(reason) = error.source().filter(|_| Locale::current() == Locale::English) {
        verbatim(reason.to_string())
    } else if let Some(values) = context(ContextKind::ValidValue) {
        msg!(usage_possible_values, values)
    } else if let Some(name) = similar.into_iter().find_map(context) {
        msg!(did_you_mean, name = format!("`{name}`"))
    } else {
        let subcommand = words.get(1).and_then(|word| command.find_subcommand(word));
        let name = subcommand.map(Command::get_name).filter(|&name| name != "help");
        msg!(usage_see_help, command = name.map_or("linbc".into(), |name| format!("linbc {name}")))
    };
    msg!(with_advice, problem, advice)
}
