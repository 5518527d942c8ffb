//! Takes the teacher's paths out of a verdict, which its student will read.

use std::path::Path;

use super::programs::Scenario;
use super::sandbox::Refusal;
use super::verdict::{Note, Obstacle, Reason};
use super::{Submission, Verdict};

/// Paths under these are the same for everyone.
const SYSTEM: [&str; 6] = ["/usr/bin", "/usr/lib", "/usr/include", "/bin", "/lib", "/dev"];

pub fn file_name(path: &str) -> String {
    Path::new(path).file_name().map_or(path.into(), |name| name.to_string_lossy().into())
}

/// `text` without the folders at the start of each path, where those exist on this computer.
pub fn without_folders(text: &str) -> String {
    let (mut kept, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let starts_word =
            !kept.ends_with(|last: char| last.is_alphanumeric() || "./".contains(last));
        let starts_path = first == '/' || rest.starts_with("../");
        let is_system = SYSTEM.iter().any(|folder| rest.starts_with(folder));
        let mut end = 0;
        if starts_word && starts_path && !is_system {
            // A folder's name may hold spaces, so only the file system can tell where a path ends.
            let slashes = rest.match_indices('/').map(|(at, _)| at + 1);
            let folders = slashes.take_while(|&end| Path::new(&rest[..end]).is_dir());
            end = folders
                .last()
                .filter(|&end| rest[..end].contains(char::is_alphanumeric))
                .unwrap_or(0);
        }
        if end == 0 {
            kept.push(first);
            end = first.len_utf8();
        }
        rest = &rest[end..];
    }
    kept
}

pub fn redact(verdict: &mut Verdict, submission: &Submission) {
    let in_text = |text: &mut String| {
        for path in &submission.paths {
            *text = text.replace(&format!("{}: ", path.display()), "");
        }
        *text = without_folders(text);
    };
    let in_refusal = |refusal: &mut Refusal| match refusal {
        Refusal::Read(path) | Refusal::Write(path) => {
            *path = without_folders(&path.to_string_lossy()).into()
        }
        Refusal::SystemCall { complaint } => in_text(complaint),
    };
    let in_note = |note: &mut Note| match note {
        Note::SkippedCase { name, .. }
        | Note::OutputWithoutProgram { name }
        | Note::FailedCase { name } => *name = file_name(name),
        Note::Refused(refusal) => in_refusal(refusal),
        _ => {}
    };
    // Every field is named, so that a new one cannot be forgotten. The ignored ones hold no path,
    // or paths within the submission, or reach no student.
    let Verdict {
        faults,
        listings,
        own_programs,
        notes,
        obstacle,
        name: _,
        student: _,
        rubric: _,
        language: _,
        candidates: _,
        files: _,
        topics: _,
        rules: _,
        fingerprint: _,
        doubts: _,
        resemblances: _,
    } = verdict;
    for fault in faults {
        in_text(&mut fault.messages);
        if let Scenario::Supplied { name, .. } = &mut fault.program.scenario {
            *name = file_name(name);
        }
    }
    listings.iter_mut().for_each(|listing| listing.name = file_name(&listing.name));
    for program in own_programs {
        program.name = file_name(&program.name);
        if let Err(note) = &mut program.results {
            in_note(note);
        }
    }
    notes.iter_mut().for_each(in_note);
    match obstacle {
        Some(
            Obstacle::DoesNotBuild { log: text, .. } | Obstacle::NotJudged(Reason::System(text)),
        ) => in_text(text),
        Some(Obstacle::NotJudged(Reason::Refused(refusal))) => in_refusal(refusal),
        Some(Obstacle::NotJudged(Reason::MissingFile { file })) => *file = file_name(file),
        _ => {}
    }
}
