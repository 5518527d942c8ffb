//! Reads zip and tar archives, and unpacks them within limits.
//!
//! Invariant: only regular files are written, and only below the folder that is given. No link is
//! ever made, so none can be followed.

use std::fs::{self, File};
use std::io::{self, BufReader, Read, Seek, Take};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;

use super::names;
use crate::base::locale::{Message, system_error};
use crate::host::files::{has_suffix, read_start};

/// Formats that we cannot open are listed too, so that their student is told and not given a zero.
pub const SUFFIXES: [&str; 9] = ["zip", "tar", "gz", "tgz", "rar", "7z", "xz", "bz2", "zst"];

/// For one submission, with the archives inside its archives.
pub const MOST_BYTES: u64 = 256 << 20;
pub const MOST_FILES: usize = 5000;
pub const MOST_ARCHIVES: usize = 50;
pub const MOST_NESTING: usize = 3;
pub const MOST_FOLDERS: usize = 32;
/// For a whole class.
pub const MOST_CLASS_BYTES: u64 = 4 << 30;
pub const MOST_CLASS_FILES: usize = 200_000;

/// Why an archive was not unpacked.
#[derive(Clone, PartialEq, Debug)]
pub enum Problem {
    OtherFormat,
    Encrypted,
    /// With the system's reason.
    Unreadable(Message),
    /// The library that reads its format has refused it.
    Damaged,
    LeadsOutside,
    TooLarge,
    TooManyFiles,
    TooManyArchives,
    NestedTooDeeply,
    PathTooDeep,
    ClassTooLarge,
}

impl From<io::Error> for Problem {
    fn from(error: io::Error) -> Problem {
        match error.raw_os_error() {
            Some(_) => Problem::Unreadable(system_error(&error)),
            None => Problem::Damaged,
        }
    }
}

impl From<zip::result::ZipError> for Problem {
    fn from(error: zip::result::ZipError) -> Problem {
        match error {
            zip::result::ZipError::Io(error) => error.into(),
            _ => Problem::Damaged,
        }
    }
}

pub fn is_archive(path: &Path) -> bool {
    has_suffix(path, &SUFFIXES) && path.is_file()
}

/// A regular file in an archive.
pub struct Member {
    /// The parts of its path. That of an absolute path starts with an empty one.
    pub parts: Vec<String>,
    /// As the archive claims.
    size: u64,
}

impl Member {
    /// Returns `None` for junk.
    fn new(name: &[u8], decode: fn(&[u8]) -> String, size: u64) -> Option<Member> {
        // The system refuses even this much of a longer name.
        let name = decode(&name[..name.len().min(libc::PATH_MAX as usize)]);
        let parts = name.split(['/', '\\']).enumerate();
        let parts = parts.filter(|&(at, part)| part != "." && (at == 0 || !part.is_empty()));
        let parts: Vec<String> = parts.map(|(_, part)| part.into()).collect();
        let member = Member { parts, size };
        let is_junk = member.parts.iter().any(|part| names::is_junk(part));
        (!member.parts.is_empty() && (!is_junk || member.leads_outside())).then_some(member)
    }

    fn leads_outside(&self) -> bool {
        self.parts.iter().any(|part| part.is_empty() || part == "..")
    }
}

/// The contents of a member, or why they cannot be read.
pub type Contents<'a> = Result<&'a mut dyn Read, Problem>;
type Visitor<'a> = dyn FnMut(Member, Contents) -> Result<(), Problem> + 'a;

/// Shows `visit` each regular file that is not junk. The first bytes tell the format, since students
/// rename archives. A tar is read no further than `most_bytes`, since even what is skipped in it has
/// to be decompressed.
pub fn read(path: &Path, most_bytes: u64, visit: &mut Visitor) -> Result<(), Problem> {
    const TAR_MAGIC_AT: usize = 257;
    let (file, start) = (BufReader::new(File::open(path)?), read_start(path, 512)?);
    match start[..] {
        [b'P', b'K', ..] => read_zip(file, visit),
        [0x1f, 0x8b, ..] => read_tar(MultiGzDecoder::new(file).take(most_bytes), visit),
        _ if start.get(TAR_MAGIC_AT..).is_some_and(|it| it.starts_with(b"ustar")) => {
            read_tar(file.take(most_bytes), visit)
        }
        _ => Err(Problem::OtherFormat),
    }
}

fn read_zip(file: impl Read + Seek, visit: &mut Visitor) -> Result<(), Problem> {
    let mut archive = zip::ZipArchive::new(file)?;
    if archive.len() > MOST_CLASS_FILES {
        return Err(Problem::TooManyFiles);
    }
    for at in 0..archive.len() {
        let entry = archive.by_index_data(at)?;
        let (member, is_encrypted) =
            (Member::new(entry.name_raw(), names::decode_zipped, entry.size()), entry.encrypted());
        let Some(member) = member.filter(|_| entry.is_file()) else { continue };
        match archive.by_index(at) {
            Ok(mut contents) => visit(member, Ok(&mut contents))?,
            Err(_) if is_encrypted => visit(member, Err(Problem::Encrypted))?,
            Err(error) => visit(member, Err(error.into()))?,
        }
    }
    Ok(())
}

fn read_tar(mut stream: Take<impl Read>, visit: &mut Visitor) -> Result<(), Problem> {
    let outcome = visit_tar(&mut stream, visit);
    if stream.limit() == 0 { Err(Problem::TooLarge) } else { outcome }
}

fn visit_tar(stream: impl Read, visit: &mut Visitor) -> Result<(), Problem> {
    let mut archive = tar::Archive::new(stream);
    for (count, entry) in archive.entries()?.enumerate() {
        let mut entry = entry?;
        if count > MOST_CLASS_FILES {
            return Err(Problem::TooManyFiles);
        }
        let member = Member::new(&entry.path_bytes(), names::decode, entry.size());
        if let Some(member) = member.filter(|_| entry.header().entry_type().is_file()) {
            visit(member, Ok(&mut entry))?;
        }
    }
    Ok(())
}

/// What has been unpacked for one submission.
#[derive(Clone, Copy, Default)]
pub struct Spent {
    pub bytes: u64,
    pub files: usize,
    archives: usize,
}

impl Spent {
    /// Writes `member` below `folder`, and returns its path.
    pub fn write(
        &mut self,
        folder: &Path,
        member: &Member,
        contents: Contents,
    ) -> Result<PathBuf, Problem> {
        let bytes_left = MOST_BYTES.saturating_sub(self.bytes);
        let limits = [
            (member.leads_outside(), Problem::LeadsOutside),
            (member.parts.len() > MOST_FOLDERS + 1, Problem::PathTooDeep),
            (self.files >= MOST_FILES, Problem::TooManyFiles),
            (member.size > bytes_left, Problem::TooLarge),
        ];
        if let Some((_, problem)) = limits.into_iter().find(|(is_broken, _)| *is_broken) {
            return Err(problem);
        }
        let path = folder.join(member.parts.iter().collect::<PathBuf>());
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        // Moodle and Windows drop the mode of a script, so every file may be executed.
        let mut file =
            File::options().write(true).create(true).truncate(true).mode(0o700).open(&path)?;
        self.files += 1;
        self.bytes += io::copy(&mut contents?.take(bytes_left + 1), &mut file)?;
        if self.bytes > MOST_BYTES { Err(Problem::TooLarge) } else { Ok(path) }
    }
}

/// Unpacks one student's `archive` as the new `folder`. An archive inside it becomes a folder of the
/// same name. Returns each archive that was not unpacked, of which nothing is left.
pub fn unpack(archive: &Path, folder: &Path, spent: &mut Spent) -> Vec<(PathBuf, Problem)> {
    let (mut waiting, mut unopened) =
        (vec![(archive.to_owned(), folder.to_owned(), 1)], Vec::new());
    while let Some((archive, folder, nesting)) = waiting.pop() {
        spent.archives += 1;
        let (mut inner, is_one_too_many) = (Vec::new(), spent.archives > MOST_ARCHIVES);
        let mut write = |member: Member, contents: Contents| {
            inner
                .extend(Some(spent.write(&folder, &member, contents)?).filter(|it| is_archive(it)));
            Ok(())
        };
        let outcome = if nesting > MOST_NESTING {
            Err(Problem::NestedTooDeeply)
        } else if is_one_too_many {
            Err(Problem::TooManyArchives)
        } else {
            read(&archive, MOST_BYTES, &mut write)
        };
        if let Err(problem) = outcome {
            let _ = fs::remove_dir_all(&folder);
            unopened.push((folder, problem));
            continue;
        }
        for (at, path) in inner.into_iter().enumerate() {
            // No member has a hidden name, so this one is free.
            let aside = folder.join(format!(".archive-{at}"));
            if fs::rename(&path, &aside).is_ok() {
                waiting.push((aside, path, nesting + 1));
            }
        }
    }
    unopened
}
