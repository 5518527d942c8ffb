//! Names each student's page, and packs the pages as the zip that Moodle takes back.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::result::ZipResult;
use zip::write::SimpleFileOptions;

use super::page;
use crate::tester::Verdict;

/// In bytes. A file's name may have 255, and this leaves room for a hash and a suffix.
const LONGEST_STEM: usize = 225;

/// It depends on the submission's name alone, and differs for different names. Characters that some
/// system forbids or hides are percent-encoded.
pub fn file_name(verdict: &Verdict) -> String {
    let mut stem = String::new();
    for (at, next) in verdict.name.char_indices() {
        if stem.len() > LONGEST_STEM {
            return format!("{stem}%-{:016x}.html", fnv1a(&verdict.name));
        }
        if next.is_control() || r#"%/\:*?"<>|"#.contains(next) || at == 0 && ".-~".contains(next) {
            stem.extend(next.to_string().bytes().map(|byte| format!("%{byte:02X}")));
        } else {
            stem.push(next);
        }
    }
    stem + ".html"
}

/// The standard library's hash may change between releases, and a student's file must not.
fn fnv1a(text: &str) -> u64 {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, step)
}

/// Moodle gives a file to the student whose identifier is in its path. If two submissions claim one
/// path, neither gets it, and their pages are left for the teacher to hand out.
pub fn zip(verdicts: &[Verdict]) -> ZipResult<Vec<u8>> {
    let routed = |it: &Verdict| Some(it.student.moodle.as_ref()?.feedback_path("feedback.html"));
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for verdict in verdicts {
        let id = verdict.student.id();
        let is_contested = verdicts.iter().filter(|other| other.student.id() == id).count() > 1;
        let path = match routed(verdict) {
            Some(path) if !is_contested => path,
            // Moodle would route this name too, if it kept its underscores.
            Some(_) => file_name(verdict).replace('_', "%5F"),
            None => file_name(verdict),
        };
        archive.start_file(path, SimpleFileOptions::default())?;
        archive.write_all(page::of_student(verdict).as_bytes())?;
    }
    Ok(archive.finish()?.into_inner())
}
