//! Finds a submission's C files and headers, and copies them into its scratch folder.

use std::collections::VecDeque;
use std::fs;
use std::io::{self};
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use super::neighbours::Neighbours;
use super::{Detector, Scratch, Submission};
use crate::base::locale::{msg, system_error};
use crate::base::source::Source;
use crate::host::files::{has_suffix, read_start, sorted_entries};
use crate::tester::build::c_text;
use crate::tester::class::names;
use crate::tester::verdict::{Note, Obstacle, Reason};
use crate::tester::{Plan, Verdict};

const MOST_FILES: usize = 400;
const MOST_ENTRIES: usize = 20_000;
const LARGEST_FILE: u64 = 1 << 20;
const SOURCE_SUFFIXES: [&str; 4] = ["c", "h", "inc", "def"];

#[derive(Clone)]
pub struct File {
    /// As the user knows it.
    pub name: String,
    pub copy: PathBuf,
    pub text: String,
    /// It is compiled, and not only included.
    pub is_unit: bool,
    /// The user has asked for this one, among those that could be the compiler.
    pub is_chosen: bool,
}

/// Editors and mail programs add `.txt` to a name, as in `gera.c.txt`.
fn without_txt(path: &Path) -> PathBuf {
    if has_suffix(path, &["txt"]) { path.with_extension("") } else { path.into() }
}

/// As `c` or `h`, for a file of C.
pub fn source_suffix(path: &Path) -> Option<&'static str> {
    SOURCE_SUFFIXES.into_iter().find(|suffix| has_suffix(&without_txt(path), &[suffix]))
}

/// The start of a regular file. The C compiler cannot read UTF-16, so that becomes UTF-8.
fn contents(path: &Path) -> io::Result<Vec<u8>> {
    if !fs::symlink_metadata(path)?.is_file() {
        return Err(io::Error::other(msg!(tester_not_a_regular_file)));
    }
    let bytes = read_start(path, LARGEST_FILE)?;
    Ok(match Encoding::for_bom(&bytes) {
        Some((encoding, _)) => encoding.decode(&bytes).0.into_owned().into(),
        None => bytes,
    })
}

/// It is empty for a binary file.
fn decoded(bytes: Vec<u8>) -> String {
    Source::decode_verbatim("", bytes).map(|source| source.text).unwrap_or_default()
}

/// It is empty for a file that is binary or cannot be read.
pub fn text_of(path: &Path) -> String {
    decoded(contents(path).unwrap_or_default())
}

/// The regular files under `root` that `is_wanted`, shallow ones first. Junk is left out.
pub fn files_under(root: &Path, is_wanted: impl Fn(&Path) -> bool) -> io::Result<Vec<PathBuf>> {
    let (mut folders, mut seen, mut files) = (VecDeque::from([root.to_owned()]), 0, Vec::new());
    while let Some(folder) = folders.pop_front().filter(|_| seen < MOST_ENTRIES) {
        let mut entries = sorted_entries(&folder)?;
        entries.retain(|entry| !names::is_junk(&entry.file_name().to_string_lossy()));

        seen += entries.len();
        for entry in entries {
            let (path, kind) = (entry.path(), entry.file_type()?);
            if kind.is_dir() {
                folders.push_back(path);
            } else if kind.is_file() && is_wanted(&path) {
                files.push(path);
            }
        }
    }
    files.truncate(MOST_FILES);
    Ok(files)
}

/// Each source file that `file` includes and that exists: its name there, and its real path.
pub fn included_by(file: &Path) -> Vec<(String, PathBuf)> {
    let text = text_of(file);
    let names = c_text::includes(&text).filter(|name| !name.starts_with('/'));
    let found = |name: &str| Some((name.into(), file.with_file_name(name).canonicalize().ok()?));
    names.filter_map(found).filter(|(_, real)| has_suffix(real, &SOURCE_SUFFIXES)).collect()
}

/// A file of the submission, where it lies.
struct Original {
    name: String,
    real: PathBuf,
    is_unit: bool,
}

impl Submission {
    /// Copies the C files and headers. A named file also brings what it includes, unless that may be
    /// someone else's, which the verdict is told.
    pub(in crate::tester) fn copy(
        &self,
        scratch: &Scratch,
        plan: &Plan,
        verdict: &mut Verdict,
    ) -> Result<Vec<File>, Obstacle> {
        let (mut originals, mut named, mut folders) = (Vec::new(), Vec::new(), Vec::new());
        for path in &self.paths {
            let with_name = |error| about(&path.to_string_lossy(), error);
            let real = path.canonicalize().map_err(with_name)?;
            if real.is_dir() {
                let is_wanted =
                    |it: &Path| source_suffix(it).is_some() && !scratch.privacy.hides(it);
                for file in files_under(&real, is_wanted).map_err(with_name)? {
                    add(&mut originals, Original::in_folder(&real, file));
                }
                folders.push(real);
            } else {
                add(&mut originals, Original::new(names::file_name(path), real.clone()));
                named.push(real);
            }
        }
        // The compiler may have been saved as `gera.txt` or `gera.cpp`.
        if originals.iter().all(|it| !it.is_unit) {
            let detector = Detector::of(plan);
            let is_wanted = |it: &Path| {
                source_suffix(it).is_none()
                    && !scratch.privacy.hides(it)
                    && detector.is_compiler(it)
            };
            for folder in &folders {
                for file in files_under(folder, is_wanted)? {
                    originals.push(Original { is_unit: true, ..Original::in_folder(folder, file) });
                }
            }
        }
        if originals.is_empty() {
            return Err(Reason::NothingToTest.into());
        }
        let own = originals.iter().map(|it| it.real.clone()).collect();
        let neighbours = Neighbours::new(own, plan, &scratch.privacy);
        for first in &named {
            let mut waiting = included_by(first);
            while let Some((name, real)) = waiting.pop().filter(|_| originals.len() < MOST_FILES) {
                if originals.iter().any(|it| it.real == real) || !real.is_file() {
                    continue;
                }
                if neighbours.may_include(first, &real) {
                    waiting.extend(included_by(&real));
                    originals.push(Original::new(name, real));
                } else {
                    verdict.note(Note::Withheld { file: name });
                }
            }
        }
        let copy = |it: &Original| it.copy(scratch, self.file.as_deref());
        let files = originals.iter().map(copy).collect::<io::Result<Vec<_>>>()?;
        match self.file.clone().filter(|_| files.iter().all(|file| !file.is_chosen)) {
            Some(file) => Err(Reason::NoSuchCandidate { file }.into()),
            None => Ok(files),
        }
    }
}

fn about(file: &str, error: io::Error) -> io::Error {
    io::Error::other(msg!(in_file, file, problem = system_error(&error)))
}

fn add(originals: &mut Vec<Original>, new: Original) {
    if originals.iter().all(|it| it.real != new.real) {
        originals.push(new);
    }
}

impl Original {
    fn new(name: String, real: PathBuf) -> Original {
        Original { name, is_unit: source_suffix(&real) == Some("c"), real }
    }

    fn in_folder(folder: &Path, real: PathBuf) -> Original {
        Original::new(names::within(folder, &real), real)
    }

    /// The copy has its whole path, so that `../` in an include still works.
    fn copy(&self, scratch: &Scratch, chosen: Option<&str>) -> io::Result<File> {
        let Original { name, real, is_unit } = self;
        let bytes = contents(real).map_err(|error| about(name, error))?;
        let meant =
            Some(without_txt(real)).filter(|it| source_suffix(it).is_some() && !it.exists());
        let place = meant.as_ref().unwrap_or(real);
        let place = scratch.copies().join(place.strip_prefix("/").unwrap_or(place));
        Ok(File {
            name: name.clone(),
            text: decoded(bytes.clone()),
            copy: scratch.give(place, bytes)?,
            is_unit: *is_unit,
            is_chosen: chosen.is_some_and(|chosen| Path::new(name).ends_with(chosen)),
        })
    }
}
