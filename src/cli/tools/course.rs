//! Reads the file that `--course` names.

use std::path::Path;

use anyhow::Result;

use super::{usage_about, usage_for};
use crate::cli::input::read_text;
use crate::tester::course::OLDER_BPL;
use crate::tester::programs::Topic;
use crate::tester::{Course, Lang};

/// `folders` are the topics of the user's cases. With no file, a course changes nothing.
pub fn read(path: Option<&Path>, chosen: Option<Lang>, folders: &[Topic]) -> Result<Course> {
    let (built_in_name, built_in) = OLDER_BPL;
    let text = match path {
        None => String::new(),
        Some(path) if path == Path::new(built_in_name) && !path.is_file() => built_in.into(),
        Some(path) => read_text(path).map_err(usage_for)?,
    };
    Course::parse(&text, chosen, folders)
        .map_err(|why| usage_about(path.unwrap_or("".as_ref()), why))
}
