//! The manual page and the shells' completions, made from clap's definition of the command line.

use std::io::{self, Write};

use anyhow::Result;
use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use super::{destination, help};
use crate::base::locale::Locale;

/// The manual's sections that clap does not make, with a line where the options go.
const PROSE: &str = include_str!("manual.roff");

/// `what` is `man`, or the name of a shell.
pub fn print(what: &str, command: Command) -> Result<u8> {
    // These are installed for all users, whatever the locale of the one who installs them.
    Locale::English.make_current();
    let (mut command, mut text) = (help::described(command), Vec::new());
    match what.parse::<Shell>() {
        Ok(shell) => clap_complete::generate(shell, &mut command, "linbc", &mut text),
        Err(_) => manual(command, &mut text)?,
    }
    destination::print(&text).map(|()| 0)
}

fn manual(command: Command, out: &mut Vec<u8>) -> io::Result<()> {
    let page = Man::new(command);
    page.render_title(out)?;
    page.render_name_section(out)?;
    let (opening, closing) = PROSE.split_once(".SH OPTIONS\n").unwrap_or((PROSE, ""));
    out.extend(opening.as_bytes());
    page.render_options_section(out)?;
    out.extend(closing.as_bytes());
    writeln!(out, ".SH EXAMPLES\n.nf")?;
    for example in help::text("help_examples").lines().skip(1) {
        writeln!(out, "{}", example.trim_start().replace('-', "\\-"))?;
    }
    writeln!(out, ".fi")
}
