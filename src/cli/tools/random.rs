//! `linbc random`: a program that keeps to its assignment, with its expected results on request.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Args, ValueHint};

use crate::base::locale::msg;
use crate::cli::destination;
use crate::cli::messages::usage;
use crate::tester::Lang;
use crate::tester::programs::random;
use crate::tester::report::fault_sentences;

// The help is in `locales/*/help.ftl`.
#[derive(Args)]
pub struct Options {
    #[arg(long, short = 'x', value_parser = super::language(|_| false), ignore_case = true, required_unless_present = "course")]
    lang: Option<Lang>,
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    course: Option<PathBuf>,
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    #[arg(long, value_name = "N", default_value_t = 1)]
    count: u64,
    #[arg(long)]
    expected: bool,
}

pub fn run(options: Options) -> Result<u8> {
    let course = super::course::read(options.course.as_deref(), options.lang, &[])?;
    let language = course.lang.and_then(Lang::language);
    let language = language.ok_or_else(|| usage(msg!(random_no_language)))?;
    let dialect = course.dialect(Lang::Source(language));
    let comment = language.row().words.comments.first().unwrap_or(&"//");
    for at in 0..options.count {
        let case = random::test_case(&dialect, options.seed.wrapping_add(at))
            .context(msg!(random_too_little_left))?;
        let mut text = format!("{}{}", if at > 0 { "\n" } else { "" }, case.as_given().source);
        for run in case.runs.iter().filter(|_| options.expected) {
            let (call, answer) =
                (fault_sentences::call(run), fault_sentences::answer(&run.expected));
            text += &format!("{comment} {}\n", msg!(random_gives, call, answer));
        }
        destination::print(text.as_bytes())?;
    }
    Ok(0)
}
