//! What a shell command finds round it in its cage.
//!
//! It starts in a likeness of its folder: small files are copied, and the rest are links. So it can
//! read what the real one holds, and write without changing it. It can also read the files and tools
//! that it names. Of a folder that holds the user's home, it gets only those.

use std::ffi::OsString;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::tester::cage;
use crate::tester::submission::Scratch;

const MOST_ENTRIES: usize = 500;
const SMALL_FILE: u64 = 64 << 10;

pub struct Surroundings {
    /// With each path that starts with `..` made absolute.
    pub command: String,
    pub readable: Vec<PathBuf>,
}

impl Surroundings {
    pub fn make(
        command: &str,
        folder: &Path,
        is_class: bool,
        scratch: &Scratch,
    ) -> io::Result<Surroundings> {
        let mut made =
            Surroundings { command: command.into(), readable: vec![scratch.given.clone()] };
        let mut entries: Vec<OsString> = Vec::new();
        if !cage::holds_home(folder) && !scratch.given.starts_with(folder) {
            entries.extend(
                fs::read_dir(folder)?.flatten().map(|entry| entry.file_name()).take(MOST_ENTRIES),
            );
            made.readable.push(folder.into());
        }
        for word in words(command) {
            let (path, named) = (Path::new(word), folder.join(word));
            made.readable.extend(cage::installation_of(word.as_ref()));
            let Some(real) = named.canonicalize().ok().filter(|real| real.is_file()) else {
                continue;
            };
            let is_inside = path.is_relative() && !path.starts_with("..");
            if is_inside {
                entries.extend(path.iter().find(|part| *part != ".").map(OsString::from));
            } else if path.is_relative() {
                made.command = made.command.replace(word, &named.to_string_lossy());
            }
            // In a class, a link or a script is a student's, and does not open what it points to.
            if !is_class {
                made.readable.extend(tools_of_script(&real));
            }
            if !(is_class && is_inside) || real.starts_with(folder) {
                made.readable.push(real);
            }
        }
        for name in entries {
            let (real, likeness) = (folder.join(&name), scratch.work.join(name));
            if likeness.symlink_metadata().is_err() {
                // What cannot be mirrored is missed by the command, whose messages then say so.
                let _ = if is_small(&real) {
                    fs::copy(real, likeness).map(drop)
                } else {
                    symlink(real, likeness)
                };
            }
        }
        Ok(made)
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|next: char| next.is_whitespace() || "'\"`;&|<>()[],=!".contains(next))
        .filter(|word| !word.is_empty())
}

fn is_small(file: &Path) -> bool {
    file.symlink_metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() <= SMALL_FILE)
}

/// The executables that a script names.
fn tools_of_script(file: &Path) -> Vec<PathBuf> {
    let text =
        Some(file).filter(|file| is_small(file)).and_then(|file| fs::read_to_string(file).ok());
    let mut words: Vec<_> = words(text.as_deref().unwrap_or_default()).collect();
    words.sort_unstable();
    words.dedup();
    words.into_iter().flat_map(|word| cage::installation_of(word.as_ref())).collect()
}
