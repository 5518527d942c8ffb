//! Tells the language of a file.

use std::path::Path;

use super::cursor::Cursor;
use super::languages::{LANGUAGES, Language, Row};

/// How surely a text is in a language.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Likeness {
    No,
    Possible,
    Likely,
    Sure,
}

impl Likeness {
    pub fn when(self, holds: bool) -> Likeness {
        if holds { self } else { Likeness::No }
    }
}

/// How a text starts, after any lines of comment.
pub struct Opening<'a> {
    /// The first word, in lower case. Empty if a sign comes first.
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
    path.and_then(by_suffix).or_else(|| by_content(text))
}

pub fn by_suffix(path: &Path) -> Option<Language> {
    Language::named(path.extension()?.to_str()?)
}

/// Goes by how the program opens. If that has a mistake, a word further on may still tell.
pub fn by_content(text: &str) -> Option<Language> {
    let opening = Opening::new(text);
    likest(|row| (row.opens)(&opening)).or_else(|| likest(|row| (row.mentions)(text)))
}

fn likest(judge: impl Fn(&Row) -> Likeness) -> Option<Language> {
    let judged = LANGUAGES.iter().rev().map(|row| (judge(row), row.language));
    let (likeness, language) = judged.max_by_key(|&(likeness, _)| likeness)?;
    (likeness > Likeness::No).then_some(language)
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
            ("Dear reader,", None),
        ] {
            assert_eq!(by_content(text), language, "{text}");
        }
        assert_eq!(by_suffix(Path::new("a.BLP")), Some(Language::Bpl));
    }
}
