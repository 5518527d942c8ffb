//! A submission's files, and the scratch folder into which they are copied.
//!
//! Nothing is built where it lies, and no link inside a submission is followed, so the C compiler
//! can be shown nothing but the submission's own text.

mod files;
mod neighbours;
mod scratch;

pub use files::File;
pub use scratch::Scratch;

use std::path::PathBuf;

/// What one student handed in.
pub struct Submission {
    pub name: String,
    /// C files and folders. For a command, the folder that it starts in, if not the current one.
    pub paths: Vec<PathBuf>,
    /// Its path is a link to files that are not this student's, so it must not be read.
    pub is_stray_link: bool,
}
