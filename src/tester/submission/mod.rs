//! A submission's files, and the scratch folder into which they are copied.
//!
//! Nothing is built where it lies, and no link inside a submission is followed, so the C compiler
//! can be shown nothing but the submission's own text.

mod detector;
mod files;
mod neighbours;
mod scratch;

pub use detector::Detector;
pub use files::{File, files_under, source_suffix, text_of};
pub use scratch::Scratch;

use std::path::PathBuf;

use super::class::archive::Problem;
use super::class::names::MoodleName;
use super::verdict::Reason;

/// What one student handed in.
#[derive(Clone, Default)]
pub struct Submission {
    /// No other in the class has it, and it is the same in every run.
    pub name: String,
    pub student: Student,
    /// C files and folders. For a command, the folder that it starts in, if not the current one.
    pub paths: Vec<PathBuf>,
    /// How its student would name it to `linbc test`.
    pub operands: Vec<PathBuf>,
    /// The end of the name of the file to take, where several could be the compiler.
    pub file: Option<String>,
    /// The archives in it that were not unpacked.
    pub unopened: Vec<(String, Problem)>,
    /// Why it must not be read, or cannot be.
    pub obstacle: Option<Reason>,
}

#[derive(Clone, Default)]
pub struct Student {
    /// Without the platform's decoration, or a file's suffix.
    pub name: String,
    pub moodle: Option<MoodleName>,
}

impl Student {
    pub fn id(&self) -> Option<&str> {
        self.moodle.as_ref()?.id.as_deref()
    }
}
