//! The files that `linbc test` writes.

use std::path::Path;

use anyhow::Result;

use crate::cli::destination::Destination;
use crate::cli::messages::usage;
use crate::driver::Kind;
use crate::tester::Verdict;
use crate::tester::report::{json, page, spreadsheet};

const REPORTS: [&str; 3] = ["csv", "json", "html"];
/// In bytes. A file's name may have 255, and this leaves room for a hash and a suffix.
const LONGEST_STEM: usize = 225;

fn report_kind(path: &Path) -> Option<&'static str> {
    REPORTS
        .into_iter()
        .find(|kind| path.extension().is_some_and(|suffix| suffix.eq_ignore_ascii_case(kind)))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref())
}

/// Runs before the submissions are judged, so that a mistyped name does not waste that work.
pub fn check_report(path: &Path) -> Result<()> {
    if report_kind(path).is_none() {
        return Err(usage(format!("{}: a report ends in .csv, .json or .html", path.display())));
    }
    if !folder_of(path).is_dir() {
        return Err(usage(format!("{}: there is no such folder", path.display())));
    }
    Ok(())
}

pub fn write_report(path: &Path, verdicts: &[Verdict]) -> Result<()> {
    let bytes = match report_kind(path) {
        Some("csv") => spreadsheet::csv(verdicts)?,
        Some("json") => json::text(verdicts).into_bytes(),
        _ => page::html(verdicts).into_bytes(),
    };
    Destination::new(path).write(Kind::Explorer, |out| out.write_all(&bytes))
}

/// Writes every page that can be written, and then reports the first that could not.
pub fn write_feedback(folder: &Path, verdicts: &[Verdict]) -> Result<()> {
    let write = |verdict: &Verdict| {
        let file = folder.join(file_stem(&verdict.name) + ".html");
        write_report(&file, std::slice::from_ref(verdict))
    };
    verdicts.iter().map(write).fold(Ok(()), Result::and)
}

/// A file's name that depends on the student's name alone, and differs for different names.
/// Characters that some system forbids or hides are percent-encoded.
fn file_stem(name: &str) -> String {
    let mut stem = String::new();
    for (at, next) in name.char_indices() {
        if stem.len() > LONGEST_STEM {
            return format!("{stem}%-{:016x}", fnv1a(name));
        }
        if next.is_control() || r#"%/\:*?"<>|"#.contains(next) || at == 0 && ".-~".contains(next) {
            stem.extend(next.to_string().bytes().map(|byte| format!("%{byte:02X}")));
        } else {
            stem.push(next);
        }
    }
    stem
}

/// The standard library's hash may change between releases, and a student's file must not.
fn fnv1a(text: &str) -> u64 {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, step)
}
