//! Tells what the sandbox has really refused a program.
//!
//! A refusal excuses a failure, so a program's own word is not enough. The supervisor sees every
//! attempt to make a file. Any other refusal is looked for only after the program has complained of
//! one, by running it again: under an audit of its accesses to files, or with another error number
//! for the system calls that it may not make.

use std::path::{Path, PathBuf};

/// What a forbidden system call fails with in the second run, and how programs word that.
pub const MARKED_ERROR: i32 = libc::EOPNOTSUPP;
const MARKED_COMPLAINT: &str = "Operation not supported";
const CALL_COMPLAINT: &str = "Function not implemented";
/// The last is Java's.
const FILE_COMPLAINTS: [&str; 3] =
    ["Permission denied", "Operation not permitted", "AccessDeniedException"];

/// Shells and interpreters look for optional files here whenever they start, and do as well without.
const PROBED_AT_START: [&str; 6] = ["/etc", "/sys", "/usr", "/var", "/run", "/tmp/hsperfdata_"];

/// Something that the sandbox kept a program from doing. A path is as the program wrote it.
#[derive(Clone, PartialEq, Debug)]
pub enum Refusal {
    Write(PathBuf),
    Read(PathBuf),
    SystemCall { complaint: String },
}

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Read,
    Write,
}

/// Whether it is the sandbox that makes this access fail. A missing file fails anywhere.
pub fn is_forbidden(path: &Path, access: Access, work: &Path, readable: &[PathBuf]) -> bool {
    let real = match (path.canonicalize(), access, path.parent()) {
        (Err(_), Access::Write, Some(folder)) => folder.canonicalize(),
        (real, ..) => real,
    };
    let Ok(real) = real else { return false };
    let is_under = |tree: &Path| real.starts_with(tree);
    // Python tries to cache its libraries' bytecode, and does as well without.
    let is_harmless = [work, "/proc".as_ref(), "/dev".as_ref()].into_iter().any(is_under)
        || path.iter().any(|part| part == "__pycache__");
    !is_harmless && (access == Access::Write || !readable.iter().any(|tree| is_under(tree)))
}

/// The lines of a program's messages that sound like a refusal.
pub struct Complaints(Vec<String>);

impl Complaints {
    pub fn in_messages(messages: &[u8]) -> Complaints {
        let signs = || FILE_COMPLAINTS.iter().chain([&CALL_COMPLAINT]);
        let text = String::from_utf8_lossy(messages);
        let lines = text.lines().filter(|line| signs().any(|sign| line.contains(sign)));
        Complaints(lines.map(|line| line.trim().into()).collect())
    }

    pub fn about_files(&self) -> bool {
        self.0.iter().any(|line| FILE_COMPLAINTS.iter().any(|sign| line.contains(sign)))
    }

    pub fn about_a_call(&self) -> Option<&String> {
        self.0.iter().find(|line| line.contains(CALL_COMPLAINT))
    }

    /// Interpreters try some system files at every start. A refusal of one of those, or of a
    /// folder, counts only if a complaint names it.
    pub fn are_about(&self, refusal: &Refusal) -> bool {
        let (Refusal::Read(path) | Refusal::Write(path)) = refusal else { return false };
        let name = path.to_string_lossy();
        let is_probed = PROBED_AT_START.iter().any(|start| name.starts_with(start));
        let names_it =
            |line: &String| line.split([' ', ':', '\'', '"', '‘', '’']).any(|word| word == name);
        !is_probed && !path.is_dir() || self.0.iter().any(names_it)
    }

    /// The complaint about a system call is real if it changed with the error number.
    pub fn confirmed_by(&self, marked_messages: &[u8]) -> Option<Refusal> {
        let (complaint, text) = (self.about_a_call()?, String::from_utf8_lossy(marked_messages));
        (text.contains(MARKED_COMPLAINT) && !text.contains(complaint))
            .then(|| Refusal::SystemCall { complaint: complaint.clone() })
    }
}
