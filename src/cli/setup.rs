//! Turns the options of a command line into what the driver and the messages need.

use std::io::IsTerminal;
use std::{env, io};

use anyhow::Result;
use clap::ColorChoice;

use super::arguments::{CodeOptions, ErrorFormat, InputLanguage, MessageOptions, SourceOptions};
use super::messages::{Messages, usage};
use crate::base::diagnostic::{Format, Warnings};
use crate::base::locale::msg;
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
    let (strict, warnings) = (source.strict, messages.warnings);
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

/// A compilation ignores the `-W` options that are about C, as it does gcc's other flags. A
/// `subcommand` refuses them.
pub fn messages(options: &MessageOptions, subcommand: Option<&str>) -> Result<Messages> {
    let mut warnings = Warnings::shown();
    warnings.are_on = !options.quiet;
    for name in &options.warnings {
        if let (None, Some(command)) = (warnings.choose(name), subcommand) {
            return Err(usage(msg!(not_an_option_of, option = format!("-W{name}"), command)));
        }
    }
    let format = match options.error_format {
        Some(ErrorFormat::Short) => Format::Short,
        Some(ErrorFormat::Json) => Format::Json,
        _ => Format::Human { colour: has_colour(options.color, io::stderr()) },
    };
    Ok(Messages::new(format, warnings))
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
