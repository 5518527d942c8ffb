//! A submission's files, and the scratch folder into which they are copied.
//!
//! Nothing is built where it lies, and no link inside a submission is followed, so the C compiler
//! can be shown nothing but the submission's own text.

use std::collections::VecDeque;
use std::fs;
use std::io::{self, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::{Component, Path, PathBuf};

use super::build::c_text;
use super::sandbox::{self, Privacy};

const MOST_FILES: usize = 400;
const MOST_ENTRIES: usize = 20_000;
const LARGEST_FILE: u64 = 1 << 20;

/// What one student handed in.
pub struct Submission {
    pub name: String,
    /// C files and folders. For a command, the folder that it starts in, if not the current one.
    pub paths: Vec<PathBuf>,
    /// Its path is a link to files that are not this student's, so it must not be read.
    pub is_stray_link: bool,
}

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
        let private = fs::Permissions::from_mode(0o700);
        let root = tempfile::Builder::new()
            .prefix(sandbox::SCRATCH_PREFIX)
            .permissions(private)
            .tempdir()
            .map_err(|error| {
                io::Error::new(error.kind(), format!("no temporary folder can be made: {error}"))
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

    /// Each copy has its whole path under here, so that `../` in an include still works.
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
        let mut folders = vec![self.root.path().to_owned()];
        while let Some(folder) = folders.pop() {
            let _ = fs::set_permissions(&folder, fs::Permissions::from_mode(0o700));
            let entries = fs::read_dir(folder).into_iter().flatten().flatten();
            folders.extend(
                entries
                    .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()))
                    .map(|entry| entry.path()),
            );
        }
    }
}

#[derive(Clone)]
pub struct File {
    /// As the user knows it.
    pub name: String,
    pub copy: PathBuf,
    pub text: String,
}

impl File {
    pub fn is_unit(&self) -> bool {
        has_suffix(&self.copy, &["c"])
    }
}

fn has_suffix(path: &Path, suffixes: &[&str]) -> bool {
    path.extension()
        .is_some_and(|own| suffixes.iter().any(|suffix| own.eq_ignore_ascii_case(suffix)))
}

impl Submission {
    /// Copies the C files and headers. A named file also brings what it includes; in a class, where
    /// a neighbour may be another's, only the headers beside it.
    pub(super) fn copy(&self, scratch: &Scratch, is_class: bool) -> io::Result<Vec<File>> {
        let mut copier = Copier { scratch, files: Vec::new() };
        for path in &self.paths {
            let with_name =
                |error: io::Error| io::Error::other(format!("{}: {error}", path.display()));
            let real = path.canonicalize().map_err(with_name)?;
            if real.is_dir() {
                copier.folder(&real).map_err(with_name)?;
            } else {
                copier
                    .file(&real, path.file_name().unwrap_or_default().as_ref())
                    .map_err(with_name)?;
                copier.included_by(&real, is_class);
            }
        }
        Ok(copier.files)
    }
}

struct Copier<'a> {
    scratch: &'a Scratch,
    files: Vec<File>,
}

impl Copier<'_> {
    fn place(&self, real: &Path) -> PathBuf {
        let parts = real.components().filter(|part| matches!(part, Component::Normal(_)));
        self.scratch.copies().join(parts.collect::<PathBuf>())
    }

    fn file(&mut self, real: &Path, name: &Path) -> io::Result<()> {
        let copy = self.place(real);
        if self.files.len() >= MOST_FILES || self.files.iter().any(|file| file.copy == copy) {
            return Ok(());
        }
        if !fs::symlink_metadata(real)?.is_file() {
            return Err(io::Error::other("this is not a regular file"));
        }
        let mut bytes = Vec::new();
        fs::File::open(real)?.take(LARGEST_FILE).read_to_end(&mut bytes)?;
        self.scratch.give(&copy, &bytes)?;
        let (name, text) = (name.to_string_lossy().into(), String::from_utf8_lossy(&bytes).into());
        self.files.push(File { name, copy, text });
        Ok(())
    }

    /// Shallow files come first.
    fn folder(&mut self, root: &Path) -> io::Result<()> {
        let (mut folders, mut seen) = (VecDeque::from([root.to_owned()]), 0);
        while let Some(folder) = folders.pop_front().filter(|_| seen < MOST_ENTRIES) {
            let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
            entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
            entries.sort_by_key(fs::DirEntry::file_name);
            seen += entries.len();
            for entry in entries {
                let (path, kind) = (entry.path(), entry.file_type()?);
                if self.scratch.privacy.hides(&path) {
                    continue;
                }
                if kind.is_dir() {
                    folders.push_back(path);
                } else if kind.is_file() && has_suffix(&path, &["c", "h", "inc", "def"]) {
                    self.file(&path, path.strip_prefix(root).unwrap_or(&path))?;
                }
            }
        }
        Ok(())
    }

    /// One that cannot be read is left for the C compiler to miss.
    fn included_by(&mut self, real: &Path, is_class: bool) {
        let suffixes: &[&str] = if is_class { &["h"] } else { &["h", "c", "inc", "def"] };
        let copy = self.place(real);
        let text = self.files.iter().find(|file| file.copy == copy).map(|file| file.text.clone());
        for name in
            c_text::includes(&text.unwrap_or_default()).filter(|name| !name.starts_with('/'))
        {
            let Ok(header) = real.with_file_name(name).canonicalize() else { continue };
            let is_beside = header.parent() == real.parent() || !is_class;
            let count = self.files.len();
            if is_beside
                && has_suffix(&header, suffixes)
                && self.file(&header, name.as_ref()).is_ok()
                && self.files.len() > count
            {
                self.included_by(&header, is_class);
            }
        }
    }
}
