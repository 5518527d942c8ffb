//! The operations on files and folders that the command and the tester share.

use std::borrow::Cow;
use std::fs::{self, DirEntry, File, Permissions};
use std::io::{self, Read};
use std::iter;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use tempfile::TempDir;

/// In either letter case.
pub fn has_suffix(path: &Path, suffixes: &[&str]) -> bool {
    path.extension().is_some_and(|own| suffixes.iter().any(|it| own.eq_ignore_ascii_case(it)))
}

/// The last part of a path, as text.
pub fn base_name(path: &Path) -> Cow<'_, str> {
    path.file_name().unwrap_or_default().to_string_lossy()
}

/// At most `len` bytes from the start of a file.
pub fn read_start(path: &Path, len: u64) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    File::open(path)?.take(len).read_to_end(&mut start).map(|_| start)
}

/// In the order of their names.
pub fn sorted_entries(folder: &Path) -> io::Result<Vec<DirEntry>> {
    let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(DirEntry::file_name);
    Ok(entries)
}

pub fn is_folder(entry: &DirEntry) -> bool {
    entry.file_type().is_ok_and(|kind| kind.is_dir())
}

/// Everything under `root`, without following links. A folder is given before it is opened.
pub fn walk(root: &Path) -> impl Iterator<Item = io::Result<DirEntry>> + use<> {
    let (mut folders, mut open) = (vec![root.to_owned()], None::<fs::ReadDir>);
    iter::from_fn(move || {
        loop {
            if let Some(entry) = open.as_mut().and_then(Iterator::next) {
                folders.extend(entry.iter().filter(|it| is_folder(it)).map(DirEntry::path));
                return Some(entry);
            }
            match fs::read_dir(folders.pop()?) {
                Ok(entries) => open = Some(entries),
                Err(error) => return Some(Err(error)),
            }
        }
    })
}

/// A temporary folder in `parent`, which only this user can enter.
pub fn private_folder(parent: &Path, prefix: &str) -> io::Result<TempDir> {
    let private = Permissions::from_mode(0o700);
    tempfile::Builder::new().prefix(prefix).permissions(private).tempdir_in(parent)
}
