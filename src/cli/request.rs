//! Turns the options of a command line into what the driver and the messages need.

use std::io::IsTerminal;
use std::{env, io};

use clap::ColorChoice;

use super::arguments::{CodeOptions, ErrorFormat, InputLanguage, MessageOptions, SourceOptions};
use super::messages::{Messages, Warnings};
use crate::base::diagnostic::Format;
use crate::base::options::Settings;
use crate::driver::{Driver, Options};
use crate::host::{self, parallel::ALL_CORES};
use crate::ir::remark::RemarkKinds;

/// A driver for one file, with this system's threads.
pub fn parser(source: &SourceOptions, messages: &Messages) -> Driver {
    let language = match source.lang {
        Some(InputLanguage::Source(language)) => Some(language),
        _ => None,
    };
    let (strict, warnings) = (source.strict, messages.warnings != Warnings::Hide);
    Driver::new(Options { language, strict, warnings, ..Options::default() }, ALL_CORES)
}

/// The same, ready to generate code. `defaults` has the settings that `code` does not choose.
pub fn compiler(
    source: &SourceOptions,
    code: &CodeOptions,
    defaults: Settings,
    messages: &Messages,
) -> Driver {
    let mut driver = parser(source, messages);
    driver.options.symbol = code.name.clone();
    driver.options.all_checks = code.checks;
    driver.options.settings = Settings {
        optimise: code.level.as_deref() != Some("0"),
        checks: !code.no_checks,
        isa: code.march.unwrap_or(defaults.isa),
        ..defaults
    };
    let is_wanted = |kind: &str| code.remarks.iter().any(|given| given == kind);
    driver.journal.remarks_wanted =
        RemarkKinds { done: is_wanted("pass"), missed: is_wanted("pass-missed") };
    driver.journal.clock = code.time_passes.then_some(host::clock);
    driver
}

pub fn messages(options: &MessageOptions) -> Messages {
    let last_word = options.warnings.iter().rfind(|name| *name == "error" || *name == "no-error");
    let warnings = match last_word.map(String::as_str) {
        _ if options.quiet => Warnings::Hide,
        Some("error") => Warnings::Fail,
        _ => Warnings::Show,
    };
    let format = match options.error_format {
        Some(ErrorFormat::Short) => Format::Short,
        Some(ErrorFormat::Json) => Format::Json,
        _ => Format::Human { colour: has_colour(options.color, io::stderr()) },
    };
    Messages::new(format, warnings)
}

pub fn has_colour(choice: Option<ColorChoice>, stream: impl IsTerminal) -> bool {
    match choice.unwrap_or_default() {
        ColorChoice::Always => true,
        ColorChoice::Never => false,
        ColorChoice::Auto => {
            env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                && env::var_os("TERM").is_none_or(|name| name != "dumb")
                && stream.is_terminal()
        }
    }
}
