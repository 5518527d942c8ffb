//! The files that a shell command finds in its sandbox.
//!
//! It starts in a copy of its folder, so it can write without changing the real one. What is too
//! large to copy is linked. It can also read the files and tools that it names. Of a folder that
//! holds the user's home, it gets only those.

use std::collections::VecDeque;
use std::os::unix::fs::{MetadataExt, symlink};
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::host::files::{has_suffix, walk};
use crate::tester::Plan;
use crate::tester::sandbox::{self, Privacy};
use crate::tester::submission::Scratch;

/// How many files and folders the copy may have, and how many bytes.
const MOST_ENTRIES: usize = 1000;
const MOST_COPIED: u64 = 32 << 20;
/// A further budget for files that must be copied because the command could not open them through a
/// link.
const MOST_COPIED_UNREACHABLE: u64 = 1 << 30;
const SMALL_FILE: u64 = 64 << 10;
/// The suffixes of the programs that an interpreter or a virtual machine is given.
const SCRIPTS: [&str; 7] = ["py", "sh", "js", "jar", "rb", "pl", "hs"];

pub struct Workspace<'a> {
    folder: PathBuf,
    scratch: &'a Scratch,
    is_class: bool,
    pub readable: Vec<PathBuf>,
    entries_left: usize,
    bytes_left: u64,
    unreachable_bytes_left: u64,
}

impl<'a> Workspace<'a> {
    pub fn of(folder: PathBuf, plan: &Plan, scratch: &'a Scratch) -> io::Result<Workspace<'a>> {
        let mut made = Workspace {
            folder: folder.clone(),
            scratch,
            is_class: plan.is_class,
            readable: scratch.readable(std::slice::from_ref(&scratch.given)),
            entries_left: MOST_ENTRIES,
            bytes_left: MOST_COPIED,
            unreachable_bytes_left: MOST_COPIED_UNREACHABLE,
        };
        made.readable.extend(sandbox::libraries(&scratch.privacy));
        plan.allowed.iter().for_each(|path| made.allow(path));
        if !sandbox::holds_home(&folder) && !scratch.given.starts_with(&folder) {
            made.mirror(entries_of(&folder, Path::new(""))?);
            made.allow(&folder);
        }
        Ok(made)
    }

    fn allow(&mut self, tree: &Path) {
        self.readable.extend(self.scratch.privacy.public_parts(tree));
    }

    /// Lets `command` read what it names. Returns it with each path to a file outside the folder
    /// replaced by one that works from the copy.
    pub fn admit(&mut self, command: &str) -> String {
        let admit_piece = |piece: &str| {
            let (word, separator) = piece.split_at(piece.trim_end_matches(is_separator).len());
            self.admit_word(word).unwrap_or(word.into()) + separator
        };
        command.split_inclusive(is_separator).map(admit_piece).collect()
    }

    /// Returns the path that replaces `word`, if one does.
    fn admit_word(&mut self, word: &str) -> Option<String> {
        let (path, named, privacy) =
            (Path::new(word), self.folder.join(word), &self.scratch.privacy);
        self.readable.extend(sandbox::installation_of(word.as_ref(), privacy));
        let real =
            named.canonicalize().ok().filter(|real| real.is_file() && !privacy.hides(real))?;
        let is_inside = path.is_relative() && !path.starts_with("..");
        // In a class, a link or a script is a student's, and does not open what it points to.
        if !self.is_class {
            self.readable.extend(tools_of_script(&real, privacy));
            self.readable.extend(sandbox::installation_of(named.as_os_str(), privacy));
        }
        if !(self.is_class && is_inside) || real.starts_with(&self.folder) {
            self.allow(&real);
        }
        if is_inside {
            let first_part = path.iter().find(|part| *part != ".");
            self.mirror(first_part.map(PathBuf::from).into_iter().collect());
            return None;
        }
        Some(self.reachable(&named).ok()?.to_string_lossy().into())
    }

    /// The script or executable that `command` starts with, if the folder lacks it. The student may
    /// only have named it otherwise. An executable that a build fails to make is the build's fault.
    pub fn missing_program<'c>(&self, command: &'c str, was_built: bool) -> Option<&'c str> {
        // Later commands may use what earlier ones write.
        let first = command.split([';', '&', '|', '<', '>', '\n']).next()?;
        let is_program = |&(at, word): &(usize, &str)| match at {
            0 => word.starts_with("./") && !was_built,
            _ => has_suffix(word.as_ref(), &SCRIPTS) && !word.contains("{}"),
        };
        // A name in quotes may have spaces, and one with these signs is expanded by the shell.
        let is_literal =
            !first.replace("{}", "").contains(['\'', '"', '\\', '$', '*', '?', '~', '{', '`']);
        let (_, program) = words(first).enumerate().take(2).find(is_program)?;
        let is_in = |folder: &Path| folder.join(program).exists();
        (is_literal && !is_in(&self.scratch.work) && !is_in(&self.folder)).then_some(program)
    }

    /// `file`, or a copy of it if the command could not open it. The command has no capabilities, so
    /// under root it cannot enter another user's private home.
    fn reachable(&mut self, file: &Path) -> io::Result<PathBuf> {
        let user = fs::metadata(&self.scratch.given)?.uid();
        let permits = |path: &Path, bit: u32| {
            path.metadata().is_ok_and(|it| it.uid() == user || it.mode() & bit != 0)
        };
        let (read, search, size) = (0o004, 0o001, file.metadata()?.len());
        let is_open = user != 0
            || permits(file, read) && file.ancestors().skip(1).all(|it| permits(it, search));
        if is_open || size > self.unreachable_bytes_left {
            return Ok(file.into());
        }
        self.unreachable_bytes_left -= size;
        let name = Path::new("large")
            .join(self.unreachable_bytes_left.to_string())
            .join(file.file_name().unwrap_or_default());
        let copy = self.scratch.give(name, "")?;
        fs::copy(file, &copy).map(|_| copy)
    }

    /// What cannot be mirrored is missed by the command, whose messages then say so.
    fn mirror(&mut self, paths: Vec<PathBuf>) {
        let mut waiting = VecDeque::from(paths);
        while let Some(path) = waiting.pop_front() {
            waiting.extend(self.mirror_one(&path).unwrap_or_default());
        }
    }

    /// Copies or links one entry. For a folder that it makes, returns the entries to go in it.
    fn mirror_one(&mut self, path: &Path) -> io::Result<Vec<PathBuf>> {
        let (real, copy) = (self.folder.join(path), self.scratch.work.join(path));
        if copy.symlink_metadata().is_ok() || self.scratch.privacy.hides(&real) {
            return Ok(Vec::new());
        }
        let metadata = real.symlink_metadata()?;
        let is_hidden = path.file_name().is_some_and(|it| it.as_encoded_bytes().starts_with(b"."));
        if metadata.is_dir() && !is_hidden {
            let entries = entries_of(&self.folder, path)?;
            if entries.len() <= self.entries_left {
                self.entries_left -= entries.len();
                return fs::create_dir(copy).map(|()| entries);
            }
        }
        if metadata.is_file() && metadata.len() <= self.bytes_left {
            self.bytes_left -= metadata.len();
            fs::copy(real, &copy)?;
            // `make` goes by these times.
            fs::File::open(copy)?.set_modified(metadata.modified()?)?;
        } else if metadata.is_file() {
            symlink(self.reachable(&real)?, copy)?;
        } else {
            symlink(real, copy)?;
        }
        Ok(Vec::new())
    }
}

/// The paths in `root/folder`, each from `root`.
fn entries_of(root: &Path, folder: &Path) -> io::Result<Vec<PathBuf>> {
    let entries = fs::read_dir(root.join(folder))?.flatten().take(MOST_ENTRIES / 2);
    Ok(entries.map(|entry| folder.join(entry.file_name())).collect())
}

/// Where the sandbox cannot let a build change modes, this does it for the linker afterwards.
pub fn make_executable(work: &Path) -> io::Result<()> {
    for entry in walk(work) {
        let entry = entry?;
        if entry.file_type()?.is_file() {
            sandbox::change_mode(work, &entry.path(), 0o700)?;
        }
    }
    Ok(())
}

/// The words of a shell command, roughly.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_separator).filter(|word| !word.is_empty())
}

fn is_separator(character: char) -> bool {
    character.is_whitespace() || "'\"`;&|<>()[],=!".contains(character)
}

/// The executables that a script names.
fn tools_of_script(file: &Path, privacy: &Privacy) -> Vec<PathBuf> {
    if !file.metadata().is_ok_and(|metadata| metadata.len() <= SMALL_FILE) {
        return Vec::new();
    }
    let text = fs::read_to_string(file).unwrap_or_default();
    let mut words: Vec<_> = words(&text).collect();
    words.sort_unstable();
    words.dedup();
    words.into_iter().flat_map(|word| sandbox::installation_of(word.as_ref(), privacy)).collect()
}
