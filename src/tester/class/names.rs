//! File names as they arrive: in any encoding, among junk, and with a platform's decoration.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use oem_cp::code_table::DECODING_TABLE_CP850;
use unicode_normalization::UnicodeNormalization;

/// What systems and tools leave in a folder, besides hidden files.
const JUNK: [&str; 6] =
    ["__MACOSX", "Thumbs.db", "desktop.ini", "__pycache__", "node_modules", "site-packages"];
const ACCENTED: &str = "áàâãçéêíñóôõúü";
const MOODLE_MARKER: &str = "_assignsubmission_";

/// Nothing records the encoding of a name that is not UTF-8. Windows zips it in code page 850, and
/// older systems used Latin-1, so the reading with more of the accents of Portuguese is taken.
/// Accents are composed, since macOS stores them apart from their letters.
pub fn decode(name: &[u8]) -> String {
    if let Ok(text) = str::from_utf8(name) {
        return text.nfc().collect();
    }
    let latin = encoding_rs::WINDOWS_1252.decode_without_bom_handling(name).0.into_owned();
    let oem = oem_cp::decode_string_complete_table(name, &DECODING_TABLE_CP850);
    let accents = |text: &str| text.chars().filter(|&next| ACCENTED.contains(next)).count();
    let likelihood = |text: &String| accents(text) + accents(&text.to_lowercase());
    std::cmp::max_by_key(latin, oem, likelihood)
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
pub fn among(path: &Path, class: &[&Path]) -> PathBuf {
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
fn accents_are_read_in_every_encoding() {
    let spellings: [&[u8]; 4] = [
        "Conceição Araújo".as_bytes(),
        "Conceic\u{327}a\u{303}o Arau\u{301}jo".as_bytes(),
        b"Concei\x87\xc6o Ara\xa3jo",
        b"Concei\xe7\xe3o Ara\xfajo",
    ];
    assert_eq!(spellings.map(decode), ["Conceição Araújo"; 4]);
    assert_eq!([&b"Jo\xc6o"[..], b"Jo\xe3o"].map(decode), ["João"; 2]);
    assert_eq!([&b"\x90rica"[..], b"\xc9rica"].map(decode), ["Érica"; 2]);
}
