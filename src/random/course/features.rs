//! What sets a shrunk program apart from the plainest one.
//!
//! Shrinking takes out whatever a fault does not need. So if one failing program has all the
//! features of another, it very likely shows the same fault again.

use std::collections::BTreeSet;

use super::Exercise;
use super::reduce::{constant, words};
use crate::front::Start;

/// Beyond this many lines, a program of LinB's family fails for its length.
const LONG: usize = 10;

/// What almost no program can do without.
const PLAIN: &str = "function end def enddef endif ret return var int inicio fin escribir printi \
    index to with size + += = <= < : := ( ) { } [ ] ; , # v0 v1 v2 p0 p1";

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Features(BTreeSet<String>);

impl Features {
    pub fn of(exercise: &Exercise) -> Features {
        let is_numbered = matches!(exercise.language.row().start, Start::Unnamed { .. });
        let is_long = is_numbered && exercise.source.lines().count() > LONG;
        let feature = |word: &str| match constant(word) {
            _ if PLAIN.split(' ').any(|plain| plain == word) => None,
            // Any commands will do to fill a long program.
            _ if is_long => {
                word.bytes().all(|byte| byte.is_ascii_alphabetic()).then(|| word.into())
            }
            Some((_, -128..0)) => Some("negative".into()),
            Some((_, 0..128)) => None,
            Some(_) => Some("wide".into()),
            None if is_numbered => Some(word.into()),
            None if word.ends_with(|last: char| last.is_ascii_digit()) => None,
            None => (word.len() > 1 || !word.starts_with(char::is_alphabetic)).then(|| word.into()),
        };
        let words = exercise.source.lines().flat_map(words);
        let mut all: BTreeSet<String> = words.filter_map(|word| feature(word.trim())).collect();
        all.extend(is_long.then(|| "long".into()));
        Features(all)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn are_among(&self, other: &Features) -> bool {
        self.0.is_subset(&other.0)
    }
}
