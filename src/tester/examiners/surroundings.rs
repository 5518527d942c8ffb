//! What a shell command finds round it in its cage.
//!
//! It starts in a likeness of its folder, made of copies and links. So it can read what the real one
//! holds, and write without changing it. It can also read the files and tools that it names. Of a
//! folder that holds the user's home, it gets only those.

use std::collections::VecDeque;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::tester::Plan;
use crate::tester::cage;
use crate::tester::submission::Scratch;

/// How many files and folders a likeness may have, and how many bytes of them may be copies.
const MOST_ENTRIES: usize = 1000;
const MOST_COPIED: u64 = 32 << 20;
const SMALL_FILE: u64 = 64 << 10;

pub struct Surroundings<'a> {
    folder: PathBuf,
    scratch: &'a Scratch,
    is_class: bool,
    /// A build may replace any file, so it needs copies where a run makes do with links.
    is_for_building: bool,
    pub readable: Vec<PathBuf>,
    entries_left: usize,
    bytes_left: u64,
}

impl<'a> Surroundings<'a> {
    pub fn of(folder: PathBuf, plan: &Plan, scratch: &'a Scratch) -> io::Result<Surroundings<'a>> {
        let mut made = Surroundings {
            folder: folder.clone(),
            scratch,
            is_class: plan.is_class,
            is_for_building: plan.build.is_some(),
            readable: scratch.readable(std::slice::from_ref(&scratch.given)),
            entries_left: MOST_ENTRIES,
            bytes_left: MOST_COPIED,
        };
        plan.allowed.iter().for_each(|path| made.allow(path));
        if !cage::holds_home(&folder) && !scratch.given.starts_with(&folder) {
            made.mirror(entries_of(&folder, Path::new(""))?);
            made.allow(&folder);
        }
        Ok(made)
    }

    fn allow(&mut self, tree: &Path) {
        self.readable.extend(self.scratch.privacy.public_parts(tree));
    }

    /// Opens the way to what `command` names. Gives it back with each `../` path made absolute.
    pub fn admit(&mut self, command: &str) -> String {
        let mut admitted = command.to_owned();
        for word in words(command) {
            self.readable.extend(cage::installation_of(word.as_ref(), &self.scratch.privacy));
            let (path, named) = (Path::new(word), self.folder.join(word));
            let Some(real) = named.canonicalize().ok().filter(|real| real.is_file()) else {
                continue;
            };
            let is_inside = path.is_relative() && !path.starts_with("..");
            if is_inside {
                let first_part = path.iter().find(|part| *part != ".");
                self.mirror(first_part.map(PathBuf::from).into_iter().collect());
            } else if path.is_relative() {
                admitted = admitted.replace(word, &named.to_string_lossy());
            }
            // In a class, a link or a script is a student's, and does not open what it points to.
            if !self.is_class {
                self.readable.extend(tools_of_script(&real, &self.scratch.privacy));
            }
            if !(self.is_class && is_inside) || real.starts_with(&self.folder) {
                self.allow(&real);
            }
        }
        admitted
    }

    /// What cannot be mirrored is missed by the command, whose messages then say so.
    fn mirror(&mut self, paths: Vec<PathBuf>) {
        let mut waiting = VecDeque::from(paths);
        while let Some(path) = waiting.pop_front() {
            waiting.extend(self.mirror_one(&path).unwrap_or_default());
        }
    }

    /// For a folder that it has made, tells what is to go in it.
    fn mirror_one(&mut self, path: &Path) -> io::Result<Vec<PathBuf>> {
        let (real, likeness) = (self.folder.join(path), self.scratch.work.join(path));
        if likeness.symlink_metadata().is_ok() || self.scratch.privacy.hides(&real) {
            return Ok(Vec::new());
        }
        let metadata = real.symlink_metadata()?;
        let is_hidden = path.file_name().is_some_and(|it| it.as_encoded_bytes().starts_with(b"."));
        if metadata.is_dir() && self.is_for_building && !is_hidden {
            let entries = entries_of(&self.folder, path)?;
            if entries.len() <= self.entries_left {
                self.entries_left -= entries.len();
                return fs::create_dir(likeness).map(|()| entries);
            }
        }
        let wants_copy = metadata.is_file() && (self.is_for_building || is_small(&metadata));
        if wants_copy && metadata.len() <= self.bytes_left {
            self.bytes_left -= metadata.len();
            fs::copy(real, &likeness)?;
            // `make` goes by these times.
            fs::File::open(likeness)?.set_modified(metadata.modified()?)?;
        } else {
            symlink(real, likeness)?;
        }
        Ok(Vec::new())
    }
}

/// The paths in `root/folder`, each from `root`.
fn entries_of(root: &Path, folder: &Path) -> io::Result<Vec<PathBuf>> {
    let entries = fs::read_dir(root.join(folder))?.flatten().take(MOST_ENTRIES / 2);
    Ok(entries.map(|entry| folder.join(entry.file_name())).collect())
}

/// Nothing in a cage can change a file's mode, so after a build this does it for the linker.
pub fn make_executable(work: &Path) -> io::Result<()> {
    let mut folders = vec![work.to_owned()];
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let kind = entry.file_type()?;
            if kind.is_dir() {
                folders.push(entry.path());
            } else if kind.is_file() {
                fs::set_permissions(entry.path(), fs::Permissions::from_mode(0o700))?;
            }
        }
    }
    Ok(())
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|next: char| next.is_whitespace() || "'\"`;&|<>()[],=!".contains(next))
        .filter(|word| !word.is_empty())
}

fn is_small(metadata: &fs::Metadata) -> bool {
    metadata.len() <= SMALL_FILE
}

/// The executables that a script names.
fn tools_of_script(file: &Path, privacy: &cage::Privacy) -> Vec<PathBuf> {
    if !file.metadata().is_ok_and(|metadata| is_small(&metadata)) {
        return Vec::new();
    }
    let text = fs::read_to_string(file).unwrap_or_default();
    let mut words: Vec<_> = words(&text).collect();
    words.sort_unstable();
    words.dedup();
    words.into_iter().flat_map(|word| cage::installation_of(word.as_ref(), privacy)).collect()
}
