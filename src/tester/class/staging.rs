//! The private folder into which a class's archives are unpacked.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use super::archive::{self, Contents, MOST_CLASS_BYTES, Member, Problem, Spent};
use super::names::{self, MoodleName};
use crate::host::files::private_folder;
use crate::host::interrupt::Postponed;
use crate::tester::sandbox::SCRATCH_PREFIX;

#[derive(Default)]
pub struct Staging {
    /// Made on first use. A signal waits until the folder is gone.
    root: Option<(tempfile::TempDir, Postponed)>,
    folders: usize,
    bytes: u64,
    /// The students' parts of a class's archive that were not unpacked. Each is an empty folder.
    pub refused: BTreeMap<PathBuf, Problem>,
    /// Members that lead outside, and belong to no student.
    pub ownerless: Vec<String>,
}

impl Staging {
    pub fn new_folder(&mut self) -> io::Result<PathBuf> {
        let (root, signals) = match &mut self.root {
            Some(made) => made,
            none => {
                let signals = Postponed::new()?;
                none.insert((private_folder(&env::temp_dir(), SCRATCH_PREFIX)?, signals))
            }
        };
        signals.check()?;
        self.folders += 1;
        let folder = root.path().canonicalize()?.join(self.folders.to_string());
        fs::create_dir(&folder).map(|()| folder)
    }

    /// Unpacks a student's `archives`, each under its name, into `folder`. Returns the names of those
    /// that were not unpacked.
    pub fn unpack(
        &mut self,
        archives: &[(String, PathBuf)],
        folder: &Path,
    ) -> Vec<(String, Problem)> {
        let (mut spent, mut unopened) = (Spent::default(), Vec::new());
        for (name, path) in archives {
            if self.bytes > MOST_CLASS_BYTES {
                unopened.push((name.clone(), Problem::ClassTooLarge));
                continue;
            }
            let problems = archive::unpack(path, &folder.join(name), &mut spent);
            unopened.extend(problems.into_iter().map(|(it, why)| (names::file_name(&it), why)));
        }
        // What was refused has been removed, and must not use up the room of the rest of the class.
        if fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()) {
            self.bytes += spent.bytes;
        }
        unopened
    }

    /// Unpacks a class's archive, whose members have these paths, with a budget for each student.
    pub fn unpack_class(
        &mut self,
        path: &Path,
        members: &[Vec<String>],
    ) -> Result<PathBuf, Problem> {
        let (folder, wrappers) = (self.new_folder()?, count_lone_folders(members));
        let mut budgets = BTreeMap::<PathBuf, Spent>::new();
        archive::read(path, MOST_CLASS_BYTES, &mut |member: Member, contents: Contents| {
            let marked = member.parts.iter().position(|part| MoodleName::parse(part).is_some());
            let own = &member.parts[..member.parts.len().min(marked.unwrap_or(wrappers) + 1)];
            if own.iter().any(|part| part.is_empty() || part == "..") {
                self.ownerless.push(member.parts.join("/"));
                return Ok(());
            }
            let own = folder.join(own.iter().collect::<PathBuf>());
            if self.refused.contains_key(&own) {
                return Ok(());
            }
            let spent = budgets.entry(own.clone()).or_default();
            self.bytes -= spent.bytes;
            match spent.write(&folder, &member, contents) {
                Ok(_) => self.bytes += spent.bytes,
                Err(problem) => {
                    let _ = fs::remove_dir_all(&own).or_else(|_| fs::remove_file(&own));
                    match fs::create_dir_all(&own) {
                        Ok(()) => _ = self.refused.insert(own, problem),
                        Err(_) => self.ownerless.push(member.parts.join("/")),
                    }
                    *spent = Spent::default();
                }
            }
            if self.bytes > MOST_CLASS_BYTES { Err(Problem::ClassTooLarge) } else { Ok(()) }
        })?;
        Ok(folder)
    }
}

/// How many leading folders all the members share, ignoring loose files: 2 for `a/b/ana/x.c` and
/// `a/b/rui/x.c`.
fn count_lone_folders(members: &[Vec<String>]) -> usize {
    let is_inside = |parts: &&Vec<String>| !parts[0].is_empty() && parts[0] != "..";
    let is_wrapper = |&level: &usize| {
        let in_folders = members.iter().filter(is_inside).filter(|parts| parts.len() > level + 1);
        let mut folders = in_folders.map(|parts| &parts[level]);
        folders.next().is_some_and(|first| folders.all(|other| other == first))
    };
    (0..).take_while(is_wrapper).count()
}
