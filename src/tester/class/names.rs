//! File names as they arrive: in any encoding, among junk, and with a platform's decoration.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use oem_cp::code_table::DECODING_TABLE_CP850;
use unicode_normalization::UnicodeNormalization;

use crate::base::source::Source;

/// What systems and tools leave in a folder, besides hidden files.
const JUNK: [&str; 6] =
    ["__MACOSX", "Thumbs.db", "desktop.ini", "__pycache__", "node_modules", "site-packages"];
const MOODLE_MARKER: &str = "_assignsubmission_";

/// A name on a disk or in a tar. If it is not UTF-8, it is read as a source file would be.
pub fn decode(name: &[u8]) -> String {
    let detect = |part: &[u8]| match Source::decode_verbatim("", part.into()) {
        Ok(source) => source.text,
        Err(_) => String::from_utf8_lossy(part).into(),
    };
    // Each part is read alone, so that a folder has the same name in the path of each of its files.
    let parts = name.split(|&byte| byte == b'/');
    parts.map(|part| utf8_or(part, detect)).collect::<Vec<_>>().join("/")
}

/// A name in a zip. If it is not UTF-8, it is in the code page of the courses' Windows machines.
pub fn decode_zipped(name: &[u8]) -> String {
    utf8_or(name, |name| oem_cp::decode_string_complete_table(name, &DECODING_TABLE_CP850))
}

/// Accents are composed, since macOS stores them apart from their letters.
fn utf8_or(name: &[u8], legacy: impl FnOnce(&[u8]) -> String) -> String {
    str::from_utf8(name).map_or_else(|_| legacy(name), |text| text.nfc().collect())
}

pub fn of_path(path: &Path) -> String {
    decode(path.as_os_str().as_encoded_bytes())
}

pub fn file_name(path: &Path) -> String {
    of_path(path.file_name().unwrap_or_default().as_ref())
}

/// The name of `path`, starting from `folder`.
pub fn within(folder: &Path, path: &Path) -> String {
    of_path(path.strip_prefix(folder).unwrap_or(path))
}

/// The words of a name without case, accents or punctuation, for sorting and comparing names.
pub fn plain_words(name: &str) -> Vec<String> {
    let letters = |word: &str| -> String {
        word.nfd().filter(|it| it.is_alphanumeric()).flat_map(char::to_lowercase).collect()
    };
    name.split(|next: char| next.is_whitespace() || "_-".contains(next))
        .map(letters)
        .filter(|word| !word.is_empty())
        .collect()
}

pub fn is_junk(name: &str) -> bool {
    name.starts_with('.')
        || name.ends_with("Zone.Identifier")
        || JUNK.iter().any(|junk| junk.eq_ignore_ascii_case(name))
}

/// A name without the suffixes of a C file or an archive.
pub fn without_suffixes(name: &str) -> &str {
    let is_known = |suffix: &str| {
        let mut known = super::archive::SUFFIXES.iter().chain(&["c", "txt"]);
        known.any(|known| known.eq_ignore_ascii_case(suffix))
    };
    match name.rsplit_once('.') {
        Some((stem, suffix)) if !stem.is_empty() && is_known(suffix) => without_suffixes(stem),
        _ => name,
    }
}

/// The fewest last parts of `path` that tell it from the rest of the class, as in `ana/src`.
pub fn distinct_tail(path: &Path, class: &[&Path]) -> PathBuf {
    let whole = last_parts(path, usize::MAX);
    let is_distinct = |&count: &usize| {
        let own = last_parts(path, count);
        class.iter().all(|it| last_parts(it, count) != own || last_parts(it, usize::MAX) == whole)
    };
    last_parts(path, (1..).find(is_distinct).expect("whole paths are distinct"))
}

fn last_parts(path: &Path, count: usize) -> PathBuf {
    let whole =
        if path.file_name().is_some() { std::path::absolute(path) } else { path.canonicalize() };
    let whole = whole.unwrap_or_else(|_| path.into());
    whole.iter().skip(whole.iter().count().saturating_sub(count)).collect()
}

/// With each byte that is not ASCII as `\xe3`, for names that differ only in their encoding.
pub fn escaped(name: &OsStr) -> String {
    name.as_encoded_bytes().escape_ascii().to_string()
}

/// A name in Moodle's download: `Full Name_123_assignsubmission_file`, which in a download without
/// folders goes on with `_` and the name of the student's file.
#[derive(Clone)]
pub struct MoodleName {
    /// A student or a group.
    pub owner: String,
    /// Only Moodle's default group has none.
    pub id: Option<String>,
    /// It is `file` for uploaded files, and otherwise such as `onlinetext`.
    pub plugin: String,
    pub file: String,
    /// The whole name up to the student's file. Moodle routes feedback by it.
    pub prefix: String,
}

impl MoodleName {
    /// The first marker counts, since the student chooses what follows it.
    pub fn parse(name: &str) -> Option<MoodleName> {
        let (before, after) = name.split_once(MOODLE_MARKER)?;
        let is_number = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit());
        let (owner, id) = match before.rsplit_once('_') {
            Some((owner, id)) if is_number(id) => (owner, Some(id.into())),
            _ => (before, None),
        };
        let (plugin, file) = after.split_once('_').unwrap_or((after, ""));
        let prefix = name[..name.len() - file.len()].into();
        Some(MoodleName {
            owner: owner.into(),
            id,
            plugin: plugin.into(),
            file: file.into(),
            prefix,
        })
    }

    /// Where a file of feedback goes in the zip that Moodle takes back.
    pub fn feedback_path(&self, file: &str) -> String {
        let separator = if self.file.is_empty() { "/" } else { "" };
        format!("{}{separator}{file}", self.prefix)
    }
}

#[test]
fn utf8_is_read_anywhere_with_its_accents_composed() {
    for name in ["Conceição Araújo", "Conceic\u{327}a\u{303}o Arau\u{301}jo"].map(str::as_bytes)
    {
        assert_eq!([decode(name), decode_zipped(name)], ["Conceição Araújo"; 2]);
    }
}

#[test]
fn a_zip_s_other_names_are_in_code_page_850() {
    assert_eq!(decode_zipped(b"Concei\x87\xc6o Ara\xa3jo"), "Conceição Araújo");
    assert_eq!(decode_zipped(b"ANT\xe2NIO/\xe0scar/\xe9rsula"), "ANTÔNIO/Óscar/Úrsula");
}

#[test]
fn latin_1_is_read_elsewhere() {
    let names = "Conceição Araújo, João, Érica, ANTÔNIO, Óscar, Úrsula, ARAÚJO, Sá, Zé, Inês, \
        Muñoz, Müller, Luís, GONÇALVES, Ângela, JOÃO, CONCEIÇÃO, André, Cauã, Ícaro, \
        João/relatório.pdf";
    for name in names.split(", ") {
        let latin_1: Vec<u8> = name.chars().map(|it| it as u8).collect();
        assert_eq!(decode(&latin_1), name);
    }
}
