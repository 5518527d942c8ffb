//! The files that `linbc test` writes.

use std::collections::HashSet;
use std::path::Path;

use anyhow::Result;

use crate::cli::destination::Destination;
use crate::cli::messages::usage;
use crate::driver::Kind;
use crate::tester::Verdict;
use crate::tester::report::{data, page};

const REPORTS: [&str; 3] = ["csv", "json", "html"];

fn report_kind(path: &Path) -> Option<&'static str> {
    REPORTS
        .into_iter()
        .find(|kind| path.extension().is_some_and(|suffix| suffix.eq_ignore_ascii_case(kind)))
}

/// Before the work, so that a slip does not cost all of it.
pub fn check_report(path: &Path) -> Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    match report_kind(path) {
        None => Err(usage(format!("{}: a report ends in .csv, .json or .html", path.display()))),
        Some(_) if folder.is_some_and(|folder| !folder.is_dir()) => {
            Err(usage(format!("{}: there is no such folder", path.display())))
        }
        Some(_) => Ok(()),
    }
}

pub fn write_report(path: &Path, verdicts: &[Verdict]) -> Result<()> {
    let bytes = match report_kind(path) {
        Some("csv") => data::spreadsheet(verdicts)?,
        Some("json") => data::json(verdicts).into_bytes(),
        _ => page::html(verdicts).into_bytes(),
    };
    Destination::new(path).write(Kind::Explorer, |out| out.write_all(&bytes))
}

pub fn write_feedback(folder: &Path, verdicts: &[Verdict]) -> Result<()> {
    let mut taken = HashSet::new();
    for verdict in verdicts {
        let safe =
            |next: char| if next.is_alphanumeric() || "-_.".contains(next) { next } else { '_' };
        let mut stem: String =
            verdict.name.trim_start_matches(['.', '-']).chars().take(50).map(safe).collect();
        while stem.is_empty() || !taken.insert(stem.clone()) {
            stem.push('_');
        }
        write_report(&folder.join(stem + ".html"), std::slice::from_ref(verdict))?;
    }
    Ok(())
}
