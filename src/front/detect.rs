//! Tells the language of a file.
//!
//! Each row of the table says how much the text's opening is like its language. Where that leaves
//! several, the text is parsed as each, and the one with the fewest errors wins.

use std::cmp::Reverse;
use std::path::Path;

use super::cursor::Cursor;
use super::languages::{LANGUAGES, Language, Row};
use super::{ParseOptions, parse_as_told};
use crate::base::source::Source;

/// How surely a text is in a language.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Confidence {
    No,
    Possible,
    Likely,
    Sure,
}

impl Confidence {
    pub fn when(self, holds: bool) -> Confidence {
        if holds { self } else { Confidence::No }
    }
}

/// How a text starts, after any lines of comment.
pub struct Opening<'a> {
    /// The first word, in lower case. Empty if punctuation comes first.
    pub word: String,
    /// At whatever follows the word and its white space.
    pub rest: Cursor<'a>,
}

impl<'a> Opening<'a> {
    fn new(text: &'a str) -> Opening<'a> {
        let mut rest = Cursor::new(text);
        while next_comment(&mut rest).is_some() {}
        let word = rest.word();
        rest.skip_space();
        Opening { word: rest.slice(word).to_ascii_lowercase(), rest }
    }

    /// The start of each line before the word, all of which are comments in some language.
    pub fn comments(&self) -> impl Iterator<Item = Cursor<'a>> {
        let mut cursor = Cursor::new(self.rest.text);
        std::iter::from_fn(move || next_comment(&mut cursor))
    }
}

fn next_comment<'a>(cursor: &mut Cursor<'a>) -> Option<Cursor<'a>> {
    cursor.skip_space();
    let start = *cursor;
    if !matches!(cursor.rest(), [b'#', ..] | [b'/', b'/', ..] | [b'-', b'-', ..]) {
        return None;
    }
    cursor.skip_line();
    Some(start)
}

/// Goes by the file's suffix, and otherwise by its text.
pub fn language_of(path: Option<&Path>, text: &str) -> Option<Language> {
    path.and_then(by_suffix).or_else(|| Some(by_content(text)?.0))
}

pub fn by_suffix(path: &Path) -> Option<Language> {
    Language::named(path.extension()?.to_str()?)
}

/// Judges by the start of the program. If no language starts so, it looks for keywords further on.
pub fn by_content(text: &str) -> Option<(Language, Confidence)> {
    let opening = Opening::new(text);
    match ranked(|row| (row.opens)(&opening))[..] {
        [] => ranked(|row| (row.mentions)(text)).first().copied(),
        [only] | [only @ (_, Confidence::Sure), ..] => Some(only),
        ref several => best_by_trial(text, several),
    }
}

/// The languages that `judge` does not rule out, the most likely first.
fn ranked(judge: impl Fn(&Row) -> Confidence) -> Vec<(Language, Confidence)> {
    let mut all: Vec<_> = LANGUAGES.iter().map(|row| (row.language, judge(row))).collect();
    all.retain(|&(_, confidence)| confidence > Confidence::No);
    all.sort_by_key(|&(_, confidence)| Reverse(confidence));
    all
}

/// Parses the text as each language. The fewest errors decide, and then in turn: the confidence of the
/// opening, the latest first error, the fewest errors under `--strict`, and the words further on.
fn best_by_trial(text: &str, ranked: &[(Language, Confidence)]) -> Option<(Language, Confidence)> {
    let source = Source::new("", text);
    let errors = |language, strict| {
        let options = ParseOptions { strict, ..ParseOptions::quiet(language) };
        parse_as_told(&source, &options).diagnostics
    };
    if ranked[0].1 > ranked[1].1 && errors(ranked[0].0, false).is_empty() {
        return Some(ranked[0]);
    }
    let objections = |&(language, confidence): &(Language, _)| {
        let (found, under_strict) = (errors(language, false), errors(language, true).len());
        let first_at = found.first().map(|error| error.span.start);
        let mentions = (language.row().mentions)(text).when(!found.is_empty());
        (found.len(), Reverse((confidence, first_at)), under_strict, Reverse(mentions))
    };
    ranked.iter().copied().min_by_key(objections)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn content_tells_the_language() {
        for (text, language) in [
            ("// doubles\nv1<=p1+p1", Some(Language::LinB)),
            ("if p1 2\nret", Some(Language::LinB)),
            ("# int f1(int a)\nfunction f1 pi1\ndef\nenddef", Some(Language::Bpl)),
            ("#int f() { return 1; }", Some(Language::Lpis)),
            ("if (1 < 2) { printi(1); }", Some(Language::Lpis)),
            ("-- sum\nBEGIN END", Some(Language::Micro)),
            ("incio a := 1; fin", Some(Language::Micro)),
            ("function\nret p0\nend", Some(Language::Lbs)),
            ("function\nv0 = p0 / $2\nret v0\nend", Some(Language::Lbs)),
            ("function\ndef\nvar vi1\nenddef\nreturn ci1\nend", Some(Language::Bpl)),
            ("v1 = $1 + $1", Some(Language::LinB)),
            ("v1 = p1 + $1\nret", Some(Language::LinB)),
            ("v1 = p1 + $1\nret v1", Some(Language::Simples)),
            ("v1 = $1 + $1\nv2 : v1\nret v2", Some(Language::SBas)),
            ("v1<p1\nret v1", Some(Language::Simples)),
            ("ret $1", Some(Language::Simples)),
            ("ret p1", Some(Language::Sb)),
            ("ret p3", Some(Language::Simples)),
            ("if p1 2 2\nret $1", Some(Language::Sb)),
            ("if p1 7 3\nret $4\nret $9", Some(Language::Sb)),
            ("v6 : $3\nret v6", Some(Language::SBas)),
            ("v6 < $3\nret v6", Some(Language::Simples)),
            ("p1 += $1\nret p1", Some(Language::Sb)),
            ("v1 := p1\nv1 /= $2\nret v1", Some(Language::Sb)),
            ("go(1); printi(2); # int go(int a) { return a; }", Some(Language::Lpis)),
            ("Dear reader,", None),
        ] {
            assert_eq!(language_of(None, text), language, "{text}");
        }
        assert_eq!(by_suffix(Path::new("a.BLP")), Some(Language::Bpl));
    }
}
