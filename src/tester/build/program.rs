//! A student's C once it is built: runs it, and tells where in its source something went wrong.

use std::cell::OnceCell;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use super::Compiler;
use super::sanitizer::{self, Place, Report};
use crate::tester::finding::{Evidence, MemoryError, SourceLocation};
use crate::tester::sandbox::{Profile, Sandbox};
use crate::tester::submission::{File, Scratch};

/// What `backtrace.c` writes before each address.
pub const FRAME_PREFIX: &str = "\nlinbc-frame ";
const MOST_FRAMES: usize = 4;
/// A warning may be placed on a later line of a call that is written over several.
const LINES_OF_A_CALL: u32 = 2;

/// An executable, with the sandbox that it runs in.
pub struct Executable {
    pub path: PathBuf,
    pub sandbox: Sandbox,
}

impl Executable {
    pub fn new(path: PathBuf, profile: Profile, scratch: &Scratch) -> io::Result<Executable> {
        let readable = scratch.readable(&[scratch.built.clone(), scratch.given.clone()]);
        Ok(Executable { path, sandbox: Sandbox::new(profile, &readable, &scratch.work)? })
    }
}

pub struct CProgram<'a> {
    pub compiler: &'a Compiler<'a>,
    pub plain: Executable,
    /// Built on first use. It is `None` if the C compiler has no sanitizers.
    sanitized: OnceCell<Option<Executable>>,
    /// The arguments that it was built from: our objects, and the student's files.
    ours: Vec<OsString>,
    units: Vec<OsString>,
    files: Vec<File>,
}

impl<'a> CProgram<'a> {
    pub fn new(
        compiler: &'a Compiler<'a>,
        path: PathBuf,
        ours: Vec<OsString>,
        units: Vec<OsString>,
        files: Vec<File>,
    ) -> io::Result<CProgram<'a>> {
        let profile = Profile::for_executable(&path)?;
        let plain = Executable::new(path, profile, compiler.scratch)?;
        Ok(CProgram { compiler, plain, sanitized: OnceCell::new(), ours, units, files })
    }

    pub fn sanitized(&self) -> Option<&Executable> {
        let build = || {
            let CProgram { compiler, ours, units, .. } = self;
            let linked = compiler.link_students_c("sanitized", ours, sanitizer::OPTIONS, units);
            Executable::new(linked.ok()?.ok()?, Profile::Command, compiler.scratch).ok()
        };
        self.sanitized.get_or_init(build).as_ref()
    }

    /// The memory error that a run of the sanitized executable has reported, if any.
    pub fn memory_error(&self, stderr: &[u8]) -> Option<MemoryError> {
        let confirmed = |Report { kind, place, written }| {
            let location = match place {
                Place::Stack(addresses) => {
                    self.locations(&self.sanitized()?.path, &addresses).into_iter().next()
                }
                Place::Line { file, line } => self.location(String::new(), file.as_ref(), line),
            };
            match (written, &location) {
                (Some(bytes), Some(at)) if sanitizer::is_width_of_scanf(bytes, &at.text) => None,
                (_, Some(at)) if sanitizer::may_be_unused_address(&kind, &at.text) => None,
                _ => Some(MemoryError { kind, location }),
            }
        };
        sanitizer::reports(&String::from_utf8_lossy(stderr)).find_map(confirmed)
    }

    /// Those of the addresses that lie in the student's own files.
    fn locations(&self, executable: &Path, addresses: &[u64]) -> Vec<SourceLocation> {
        let found = self.compiler.locate(executable, addresses).into_iter().flatten();
        let own = found.filter_map(|(function, file, line)| self.location(function, &file, line));
        let mut all: Vec<_> = own.collect();
        all.dedup();
        all.truncate(MOST_FRAMES);
        all
    }

    fn location(&self, function: String, path: &Path, line: u32) -> Option<SourceLocation> {
        // A path may have lost the name of `given` on its way here.
        let path = self.compiler.scratch.given.join(path).canonicalize().ok()?;
        let file = self.files.iter().find(|file| file.copy == path)?;
        let text = file.text.lines().nth((line as usize).checked_sub(1)?)?.trim().into();
        Some(SourceLocation { function, file: file.name.clone(), line, text })
    }

    /// The lines at which the plain executable died, and the C compiler's warnings about them.
    pub fn explain_crash(&self, backtrace: &[u64]) -> io::Result<Evidence> {
        if backtrace.is_empty() {
            return Ok(Evidence::default());
        }
        let backtrace = self.locations(&self.plain.path, backtrace);
        let log =
            self.compiler.with_users_paths(&self.compiler.warnings(&self.units)?, &self.files);
        let is_about = |warning: &str, place: &SourceLocation| {
            let last = place.line
                + if place.text.ends_with([';', '{', '}']) { 0 } else { LINES_OF_A_CALL };
            (place.line..=last).any(|line| warning.starts_with(&format!("{}:{line}:", place.file)))
        };
        let is_harmless = |warning: &str| {
            ["-Wunused", "-Wmisleading", "-Wpointer-sign"].iter().any(|it| warning.contains(it))
        };
        let warnings =
            log.lines().filter(|line| line.contains(": warning: ") && !is_harmless(line));
        let warnings = warnings.filter(|line| backtrace.iter().any(|place| is_about(line, place)));
        let warnings = warnings.map(String::from).collect();
        Ok(Evidence { warnings, backtrace, ..Evidence::default() })
    }
}

/// Separates what a program printed from the addresses that `backtrace.c` added when it died.
pub fn split_backtrace(stderr: &str) -> (&str, Vec<u64>) {
    let mut parts = stderr.split(FRAME_PREFIX);
    let printed = parts.next().unwrap_or_default();
    (printed, parts.filter_map(|part| part.lines().next()?.parse().ok()).collect())
}
