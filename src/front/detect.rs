//! Tells the language of a file.

use std::path::Path;

use super::cursor::Cursor;
use crate::base::options::Language;

/// Goes by the file's suffix, and otherwise by its text.
pub fn language_of(path: Option<&Path>, text: &str) -> Option<Language> {
    path.and_then(by_suffix).or_else(|| by_content(text))
}

pub fn by_suffix(path: &Path) -> Option<Language> {
    match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
        "linb" => Some(Language::LinB),
        "bpl" | "blp" => Some(Language::Bpl),
        "lpis" => Some(Language::Lpis),
        "micro" => Some(Language::Micro),
        _ => None,
    }
}

/// Goes by how the program opens. If that has a mistake, a word further on may still tell.
pub fn by_content(text: &str) -> Option<Language> {
    const TELLTALES: [(&str, Language); 6] = [
        ("enddef", Language::Bpl),
        ("printi", Language::Lpis),
        ("scani", Language::Lpis),
        (":=", Language::Micro),
        ("escribir", Language::Micro),
        ("v1 <=", Language::LinB),
    ];
    let telltale = || TELLTALES.iter().find(|(word, _)| text.contains(word)).map(|found| found.1);
    by_opening(Cursor::new(text)).or_else(telltale)
}

fn by_opening(mut cursor: Cursor) -> Option<Language> {
    loop {
        cursor.skip_space();
        match cursor.rest() {
            [b'#', ..] if opens_lpis_function(cursor) => return Some(Language::Lpis),
            [b'/', b'*', ..] => return Some(Language::Lpis),
            [b'#', ..] | [b'/', b'/', ..] | [b'-', b'-', ..] => cursor.skip_line(),
            _ => break,
        };
    }
    let word = cursor.word();
    cursor.skip_space();
    match (cursor.slice(word).to_ascii_lowercase().as_bytes(), cursor.peek()) {
        (b"function", _) => Some(Language::Bpl),
        (b"inicio" | b"begin", _) => Some(Language::Micro),
        (b"int" | b"return", _) | (b"do", b'{') => Some(Language::Lpis),
        (b"if" | b"while" | b"for" | b"printi" | b"scani", b'(') => Some(Language::Lpis),
        (b"ret", _) | (b"if", b'v' | b'p') => Some(Language::LinB),
        ([b'v' | b'p', b'0'..=b'9'], b'<' | b'=') => Some(Language::LinB),
        _ => None,
    }
}

/// Tells `# int name(` from a BPL comment.
fn opens_lpis_function(mut cursor: Cursor) -> bool {
    cursor.at += 1;
    cursor.skip_space();
    let typed = cursor.eat_word("int") || cursor.eat_word("void");
    cursor.skip_space();
    cursor.word();
    cursor.skip_space();
    // A BPL file may open with its C prototype in a comment.
    typed && cursor.peek() == b'(' && !cursor.text.lines().any(|line| line.trim() == "enddef")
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
