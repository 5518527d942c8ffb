//! The files that `linbc test` writes.
//!
//! Invariant: none of them replaces the teacher's download from Moodle.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};
use clap::{Args, ValueEnum, ValueHint};

use super::{usage_about, usage_for};
use crate::base::locale::{listed, msg};
use crate::cli::destination::Destination;
use crate::cli::input::read_text;
use crate::cli::messages::usage;
use crate::host::files::has_suffix;
use crate::tester::class::{Class, holds_only_pages};
use crate::tester::report::worksheet::Worksheet;
use crate::tester::report::{feedback, gradescope, json, junit, page, spreadsheet, test_report};
use crate::tester::{Results, Verdict};

#[derive(Args)]
pub struct Reports {
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    report: Vec<PathBuf>,
    #[arg(long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    feedback: Option<PathBuf>,
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, requires = "each")]
    worksheet: Option<PathBuf>,
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Text,
    Gradescope,
    Junit,
}

impl Format {
    /// Returns `None` for text.
    pub fn render(self, verdicts: &[Verdict]) -> Result<Option<Vec<u8>>> {
        Ok(match self {
            Format::Text => None,
            Format::Gradescope => Some(gradescope::text(&verdicts[0]).into()),
            Format::Junit => Some(junit::xml(verdicts)?),
        })
    }
}

type Writer = fn(&Results) -> Result<Vec<u8>>;

const WRITERS: [(&str, Writer); 6] = [
    ("xlsx", |all| Ok(spreadsheet::xlsx(&all.verdicts, &all.passed_over)?)),
    ("csv", |all| Ok(spreadsheet::csv(&all.verdicts, has_decimal_comma())?)),
    ("json", |all| Ok(json::text(all).into())),
    ("html", |all| Ok(page::html(all).into())),
    ("md", |all| Ok(test_report::markdown(&all.verdicts[0]).into())),
    ("xml", |all| Ok(junit::xml(&all.verdicts)?)),
];

fn writer(path: &Path) -> Result<Writer> {
    let found = WRITERS.iter().find(|(suffix, _)| has_suffix(path, &[suffix]));
    found.map(|(_, writer)| *writer).ok_or_else(|| {
        let suffixes = listed(WRITERS.map(|(suffix, _)| format!(".{suffix}")));
        usage(msg!(tester_report_suffix, path = path.display(), suffixes))
    })
}

/// The command is linked statically, and so cannot ask the C library.
fn has_decimal_comma() -> bool {
    let settings = ["LC_ALL", "LC_NUMERIC", "LANG"].into_iter().flat_map(env::var);
    settings.filter(|it| !it.is_empty()).take(1).any(|it| spreadsheet::has_decimal_comma(&it))
}

fn check_folder_of(path: &Path) -> Result<()> {
    match path.parent().is_none_or(|folder| folder.as_os_str().is_empty() || folder.is_dir()) {
        true => Ok(()),
        false => Err(usage(msg!(tester_no_such_folder, path = path.display()))),
    }
}

fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    Destination::new(path).write_text(bytes)
}

impl Reports {
    /// Every file that holds marks, which no submission may read.
    pub fn private(&self) -> Vec<PathBuf> {
        let mut paths: Vec<_> = self.report.iter().chain(&self.feedback).cloned().collect();
        if let Some(worksheet) = &self.worksheet {
            paths.push(worksheet.clone());
            paths.extend(filled_names(worksheet).take_while(|path| path.exists()));
        }
        paths
    }

    /// Whether one of them lists a student's own programs.
    pub fn has_test_report(&self) -> bool {
        self.report.iter().any(|path| has_suffix(path, &["md", "html"]))
    }

    /// Runs before the submissions are judged, so that a mistyped name does not waste that work.
    pub fn check(&self, is_class: bool) -> Result<()> {
        if is_class && self.format == Format::Gradescope {
            return Err(usage(msg!(tester_gradescope_for_class)));
        }
        if is_class && self.report.iter().any(|path| has_suffix(path, &["md"])) {
            return Err(usage(msg!(tester_markdown_for_class)));
        }
        for path in &self.report {
            writer(path)?;
            check_folder_of(path)?;
            let is_worksheet = |text: String| !matches!(Worksheet::parse(&text), Ok(None));
            if path.is_file() && read_text(path).is_ok_and(is_worksheet) {
                return Err(usage(msg!(tester_would_replace_worksheet, path = path.display())));
            }
        }
        let Some(path) = self.feedback.as_ref().filter(|path| has_suffix(path, &["zip"])) else {
            return Ok(());
        };
        if path.is_file() && !holds_only_pages(path) {
            return Err(usage(msg!(tester_would_replace_zip, path = path.display())));
        }
        check_folder_of(path)
    }

    /// Reads the worksheet, and makes the folder for feedback.
    pub fn prepare(&self, class: &Class) -> Result<Option<Worksheet>> {
        let read = |path: &PathBuf| {
            let refuse = |why| usage_about(path, why);
            let sheet = Worksheet::parse(&read_text(path).map_err(usage_for)?).map_err(refuse)?;
            let sheet = sheet.ok_or_else(|| refuse(msg!(worksheet_no_columns)))?;
            let is_this_class = class.submissions.iter().any(|it| sheet.has_row_of(&it.student));
            is_this_class.then_some(sheet).ok_or_else(|| refuse(msg!(worksheet_other_class)))
        };
        let worksheet = self.worksheet.as_ref().map(read).transpose()?;
        if let Some(folder) = self.feedback.as_ref().filter(|path| !has_suffix(path, &["zip"])) {
            fs::create_dir_all(folder)
                .with_context(|| msg!(tester_cannot_make_folder, path = folder.display()))?;
        }
        Ok(worksheet)
    }

    /// Each file is tried even if another fails, since the verdicts were slow to come by.
    pub fn write(&self, results: &Results) -> Result<()> {
        let report = |path: &PathBuf| write(path, &writer(path)?(results)?);
        let mut outcomes: Vec<_> = self.report.iter().map(report).collect();
        match &self.feedback {
            Some(path) if has_suffix(path, &["zip"]) => {
                let zip = feedback::zip(&results.verdicts).map_err(Into::into);
                outcomes.push(zip.and_then(|bytes| write(path, &bytes)));
            }
            Some(folder) => outcomes.extend(results.verdicts.iter().map(|verdict| {
                let page = page::of_student(verdict);
                write(&folder.join(feedback::file_name(verdict)), page.as_bytes())
            })),
            None => {}
        }
        outcomes.into_iter().collect()
    }

    /// Returns the name of the new file. One from an earlier run is kept, since the teacher may have
    /// corrected it by hand.
    pub fn write_worksheet(&self, filled: &Worksheet) -> Result<PathBuf> {
        let (original, bytes) = (self.worksheet.as_ref().expect("it was read"), filled.bytes()?);
        let is_free = |path: &PathBuf| {
            path.symlink_metadata().is_err() || fs::read(path).is_ok_and(|old| old == bytes)
        };
        let path = filled_names(original).find(is_free).expect("the names never end");
        write(&path, &bytes).map(|()| path)
    }
}

/// `NAME-filled.csv`, `NAME-filled-2.csv` and so on, beside `NAME.csv`.
fn filled_names(worksheet: &Path) -> impl Iterator<Item = PathBuf> {
    (1..).map(|number| {
        let mut name = worksheet.file_stem().unwrap_or_default().to_owned();
        name.push(if number == 1 { "-filled.csv".into() } else { format!("-filled-{number}.csv") });
        worksheet.with_file_name(name)
    })
}
