//! The private folder in which one submission is built and run.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use crate::base::locale::{msg, system_error};
use crate::host::files::{is_folder, private_folder, walk};
use crate::tester::sandbox::{self, Privacy};

/// The tester opens files only in `given` and `built` once a submission has run, and a submission's
/// own code can write only in `work`. So it cannot leave a link where the tester would follow it.
pub struct Scratch {
    root: tempfile::TempDir,
    pub given: PathBuf,
    pub built: PathBuf,
    pub work: PathBuf,
    pub privacy: Privacy,
    system: Vec<PathBuf>,
}

impl Scratch {
    pub fn new(privacy: Privacy) -> io::Result<Scratch> {
        let root = private_folder(&env::temp_dir(), sandbox::SCRATCH_PREFIX).map_err(|error| {
            io::Error::other(msg!(tester_no_temporary_folder, reason = system_error(&error)))
        })?;
        let base = root.path().canonicalize()?;
        let [given, built, work] = ["given", "built", "work"].map(|name| base.join(name));
        [&given, &built, &work].into_iter().try_for_each(fs::create_dir)?;
        Ok(Scratch { root, given, built, work, system: sandbox::system(&privacy), privacy })
    }

    /// The system's programs and libraries, and `own`.
    pub fn readable(&self, own: &[PathBuf]) -> Vec<PathBuf> {
        [&self.system[..], own].concat()
    }

    /// Each copy has its whole path under here.
    pub fn copies(&self) -> PathBuf {
        self.given.join("source")
    }

    /// `text` without the names of our folders, which mean nothing to the user.
    pub fn without_folders(&self, text: &str) -> String {
        let folders = [&self.given, &self.built, &self.work];
        folders
            .iter()
            .fold(text.into(), |text, folder| text.replace(&format!("{}/", folder.display()), ""))
    }

    /// Puts a source file in `work`, since a compiler may write its output beside its source. The
    /// file is renamed into place, which replaces any link that the submission has left there.
    pub fn hand_over(&self, name: &str, contents: &[u8]) -> io::Result<PathBuf> {
        let path = self.work.join(name);
        fs::rename(self.give("next-source", contents)?, &path).map(|()| path)
    }

    /// Writes a file for the submission or the C compiler to read.
    pub fn give(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> io::Result<PathBuf> {
        let path = self.given.join(name);
        fs::create_dir_all(path.parent().unwrap_or(&self.given))?;
        fs::write(&path, contents).map(|()| path)
    }
}

impl Drop for Scratch {
    /// A folder that was made without permissions could not be removed.
    fn drop(&mut self) {
        for entry in walk(self.root.path()).flatten().filter(is_folder) {
            let _ = fs::set_permissions(entry.path(), fs::Permissions::from_mode(0o700));
        }
    }
}
