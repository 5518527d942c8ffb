//! Keeps students' work and marks out of what a submission may read.
//!
//! Landlock can only allow a whole tree. So a tree that holds something private is replaced by its
//! entries, level by level, and the private entry is left out.

use std::path::{self, Path, PathBuf};
use std::{env, fs};

/// The start of the name of every scratch folder.
pub const SCRATCH_PREFIX: &str = "linbc-test";

/// The paths that one submission must not read, each with its links resolved.
#[derive(Clone, Default)]
pub struct Privacy {
    /// The other submissions, and the reports.
    private: Vec<PathBuf>,
    /// The folders that submissions lie in. They may hold classmates who were not named.
    class_folders: Vec<PathBuf>,
    temporary_folder: PathBuf,
}

fn resolved(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| path::absolute(path)).unwrap_or_else(|_| path.into())
}

impl Privacy {
    /// `private` may list the submission's `own` paths too. They stay readable.
    pub fn new(own: &[PathBuf], private: &[PathBuf]) -> Privacy {
        let own: Vec<_> = own.iter().map(|path| resolved(path)).collect();
        let mut private: Vec<_> = private.iter().map(|path| resolved(path)).collect();
        private.retain(|path| !own.iter().any(|own| own.starts_with(path)));
        let class_folders = own.iter().filter_map(|path| Some(path.parent()?.into())).collect();
        Privacy { private, class_folders, temporary_folder: resolved(&env::temp_dir()) }
    }

    /// `path` must have its links resolved.
    pub fn hides(&self, path: &Path) -> bool {
        self.private.iter().any(|private| path.starts_with(private))
    }

    /// The parts of a tree that the user has allowed which hold nothing private.
    pub fn public_parts(&self, tree: &Path) -> Vec<PathBuf> {
        self.split(tree, &[])
    }

    /// The same for a system folder. A class's folder inside it is left out whole.
    pub fn public_system_parts(&self, tree: &Path) -> Vec<PathBuf> {
        self.split(tree, &self.class_folders)
    }

    fn split(&self, tree: &Path, left_out: &[PathBuf]) -> Vec<PathBuf> {
        let (mut parts, mut waiting) = (Vec::new(), Vec::from_iter(tree.canonicalize()));
        while let Some(path) = waiting.pop() {
            let mut secrets = self.private.iter().chain(left_out).chain([&self.temporary_folder]);
            if self.hides(&path) {
                continue;
            }
            if !secrets.any(|secret| secret.starts_with(&path)) {
                parts.push(path);
                continue;
            }
            for entry in fs::read_dir(path).into_iter().flatten().flatten() {
                let is_scratch = entry.file_name().to_string_lossy().starts_with(SCRATCH_PREFIX);
                // A rule for a link would allow whatever the link points to.
                let is_link = entry.file_type().map_or(true, |kind| kind.is_symlink());
                if !is_scratch && !is_link && !left_out.contains(&entry.path()) {
                    waiting.push(entry.path());
                }
            }
        }
        parts
    }
}
