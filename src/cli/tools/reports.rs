//! The files that `linbc test` writes.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use anyhow::{Context, Result};

use crate::cli::messages::usage;
use crate::host::interrupt::Postponed;
use crate::tester::Verdict;
use crate::tester::report::{data, page};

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
        Some("csv") => data::spreadsheet(verdicts)?,
        Some("json") => data::json(verdicts).into_bytes(),
        _ => page::html(verdicts).into_bytes(),
    };
    replace(path, &bytes).with_context(|| format!("cannot write {}", path.display()))
}

/// The bytes reach the disk before the rename, so a crash leaves the old report or the new one.
/// The new one has the old one's mode.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    let old = fs::metadata(&path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(path, bytes);
    }
    let _until_the_draft_is_gone = Postponed::new()?;
    let mode = Permissions::from_mode(if old.is_some() { 0o600 } else { 0o666 });
    let mut draft = tempfile::Builder::new()
        .prefix(".linbc")
        .permissions(mode)
        .tempfile_in(folder_of(&path))?;
    draft.write_all(bytes)?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    Ok(())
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
