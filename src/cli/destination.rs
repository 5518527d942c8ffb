//! Where an output goes.
//!
//! Invariant: a file appears whole or not at all. It is written beside its place and then
//! renamed, so after a failure an earlier output is intact. Devices and pipes are written directly.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use rustc_hash::FxHashSet;
use rustix::fs::{CWD, RenameFlags, renameat_with};

use super::streams;
use crate::base::locale::msg;
use crate::driver::Kind;
use crate::front;
use crate::host::files::read_start;
use crate::host::interrupt::Postponed;
use crate::output::signature;

/// The device and the inode, which all the names of a file share.
pub type FileIdentity = (u64, u64);

pub fn identity(file: &Metadata) -> FileIdentity {
    (file.dev(), file.ino())
}

pub struct Destination {
    /// As the user named it; `None` is standard output.
    path: Option<PathBuf>,
    /// The regular file to create or replace, with symbolic links followed.
    file: Option<PathBuf>,
    /// The regular file that is there now.
    existing: Option<Metadata>,
}

impl Destination {
    pub fn new(path: &Path) -> Destination {
        if path.as_os_str() == "-" {
            return Destination { path: None, file: None, existing: None };
        }
        let found = fs::symlink_metadata(path).ok();
        let (file, found) = match found {
            Some(link) if link.is_symlink() => (follow_links(path), fs::metadata(path).ok()),
            _ => (Some(path.into()), found),
        };
        let file = file.filter(|_| found.as_ref().is_none_or(Metadata::is_file));
        Destination { path: Some(path.into()), file, existing: found.filter(Metadata::is_file) }
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn is_file(&self) -> bool {
        self.file.is_some()
    }

    /// The kind that its name asks for.
    pub fn kind(&self) -> Option<Kind> {
        self.file.as_ref().and(self.path()).and_then(Kind::by_suffix)
    }

    /// Refuses to replace one of `sources`, or a file whose suffix says that it is source too,
    /// whether directly or through links.
    pub fn protect_sources(&self, sources: &FxHashSet<FileIdentity>) -> Result<()> {
        let (Some(path), Some(existing)) = (self.path(), &self.existing) else { return Ok(()) };
        // `self.file` has its links resolved already, unless the path names an open descriptor, such
        // as `/dev/stdout`.
        let real = self.file.clone().or_else(|| path.canonicalize().ok()).unwrap_or(path.into());
        let source = if is_named_as_source(path) || sources.contains(&identity(existing)) {
            path
        } else if is_named_as_source(&real) {
            &real
        } else {
            return Ok(());
        };
        bail!(msg!(output_replaces_source, file = source.display()))
    }

    /// For a name that the user did not choose: refuses to replace anything but an empty file, an
    /// ELF file, or text whose start `is_ours`. `option` is the one that names this output.
    pub fn protect_text(&self, option: &str, is_ours: impl Fn(&str) -> bool) -> Result<()> {
        let (Some(path), Some(_)) = (self.path(), &self.existing) else { return Ok(()) };
        let start = read_start(path, signature::BYTES_NEEDED)
            .with_context(|| msg!(output_unreadable, file = path.display()))?;
        let is_replaceable = start.is_empty()
            || start.starts_with(b"\x7fELF")
            || is_ours(&String::from_utf8_lossy(&start));
        if !is_replaceable {
            bail!(msg!(output_replaces_foreign, file = path.display(), option));
        }
        Ok(())
    }

    pub fn write(
        &self,
        kind: Kind,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let buffered = |file: &File| {
            let mut out = BufWriter::with_capacity(32 << 10, file);
            fill(&mut out)?;
            out.flush()
        };
        let written = match &self.file {
            Some(file) => self.replace(file, kind, buffered),
            None => self.open_stream(kind).and_then(|stream| buffered(&stream)),
        };
        written.with_context(|| match self.path() {
            Some(path) => msg!(cannot_write, file = path.display()),
            None => msg!(cannot_write_output),
        })
    }

    /// For what is no output of the compiler's, such as a report.
    pub fn write_text(&self, text: &[u8]) -> Result<()> {
        self.write(Kind::Listing, |out| out.write_all(text))
    }

    fn open_stream(&self, kind: Kind) -> io::Result<File> {
        let stream = match self.path() {
            Some(path) => File::options().append(true).open(path)?,
            None => streams::stdout().try_clone()?,
        };
        if kind.is_binary() && stream.is_terminal() {
            return Err(io::Error::other(msg!(binary_to_terminal)));
        }
        Ok(stream)
    }

    fn replace(
        &self,
        path: &Path,
        kind: Kind,
        fill: impl FnOnce(&File) -> io::Result<()>,
    ) -> io::Result<()> {
        let mode = match (&self.existing, kind) {
            // The new file is private until it is given the old file's mode.
            (Some(_), _) => 0o600,
            (None, Kind::Executable) => 0o777,
            (None, _) => 0o666,
        };
        let create = |temporary: &Path| {
            File::options().write(true).create_new(true).mode(mode).open(temporary)
        };
        let _signals = Postponed::new()?;
        let temporary =
            tempfile::Builder::new().prefix(".linbc").make_in(folder_of(path), create)?;
        fill(temporary.as_file())?;
        if let Some(old) = &self.existing {
            inherit_access(temporary.as_file(), old, kind);
        }
        let temporary = temporary.into_temp_path();
        // After a swap, dropping the temporary path deletes the earlier output.
        if self.existing.is_none() || kind != Kind::Object || !swap(&temporary, path) {
            temporary.persist(path)?;
        }
        Ok(())
    }
}

/// Gives a new file the group and the mode of the one that it replaces, where the file system has
/// those. Whoever may read an executable may also run it.
fn inherit_access(new: &File, old: &Metadata, kind: Kind) {
    let mut mode = old.mode() & 0o777;
    if kind == Kind::Executable && mode & 0o100 == 0 {
        mode |= (mode & 0o444) >> 2;
    }
    // If the group cannot be kept, the new one gets no more rights than everyone else.
    if fchown(new, None, Some(old.gid())).is_err() {
        mode &= 0o707 | (mode & 0o007) << 3;
    }
    let _ = new.set_permissions(Permissions::from_mode(mode));
}

fn is_named_as_source(path: &Path) -> bool {
    let suffix = path.extension().and_then(|suffix| suffix.to_str());
    matches!(suffix, Some("c" | "C" | "cc" | "cpp" | "cxx")) || front::by_suffix(path).is_some()
}

/// Writes text to standard output.
pub fn print(text: &[u8]) -> Result<()> {
    Destination::new("-".as_ref()).write_text(text)
}

/// Makes two files change places at once, where the system can. On ext4 a rename over an existing
/// file waits to start writing it to the disk, which takes longer than a small compilation. That
/// write is what keeps the contents through a crash, so only objects, which can be rebuilt, skip it.
fn swap(first: &Path, second: &Path) -> bool {
    renameat_with(CWD, first, CWD, second, RenameFlags::EXCHANGE).is_ok()
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref())
}

/// Where a chain of links ends. `None` if it loops, or if it names an open file descriptor, as
/// `/dev/stdout` does: whatever that refers to must not be replaced.
fn follow_links(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..40 {
        let Ok(target) = fs::read_link(&path) else { return Some(path) };
        let folder = folder_of(&path).canonicalize().ok()?;
        if folder.starts_with("/proc") {
            return None;
        }
        path = folder.join(target);
    }
    None
}
