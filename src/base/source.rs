//! Source text, decoded to one form whatever way it was saved.

use std::fmt;
use std::sync::OnceLock;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

use crate::base::locale::{Message, msg};

/// The most bytes that a source file may have.
pub const SOURCE_LIMIT: usize = 256 << 20;

/// A range of bytes in a [`Source`]'s text.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    /// From the start of `self` to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    /// The empty span that follows this one, where something is missing.
    pub fn after(self) -> Span {
        Span { start: self.end, end: self.end }
    }
}

/// A source file: UTF-8 with LF line ends, and the line numbers of the original.
pub struct Source {
    /// The name that messages show.
    pub name: String,
    /// The name for outputs to record instead, so that they do not depend on where they are built.
    pub mapped_name: Option<String>,
    pub text: String,
    /// Built on first use, so a program without errors does not pay for it.
    line_starts: OnceLock<Vec<u32>>,
}

/// Why a file's bytes are not source text.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum DecodeError {
    TooLarge,
    Binary,
    Empty,
}

impl From<DecodeError> for Message {
    fn from(error: DecodeError) -> Message {
        match error {
            DecodeError::TooLarge => msg!(file_too_large),
            DecodeError::Binary => msg!(file_is_binary),
            DecodeError::Empty => msg!(file_is_empty),
        }
    }
}

impl fmt::Display for DecodeError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        Message::from(*self).fmt(out)
    }
}

impl std::error::Error for DecodeError {}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        let (name, text) = (name.into(), text.into());
        Source { name, mapped_name: None, text, line_starts: OnceLock::new() }
    }

    /// The name in debug information, symbols and the messages of compiled code.
    pub fn recorded_name(&self) -> &str {
        self.mapped_name.as_ref().unwrap_or(&self.name)
    }

    /// Decodes a file, and reads pasted spaces and dashes as they were meant.
    pub fn decode(name: &str, bytes: Vec<u8>) -> Result<Source, DecodeError> {
        let mut source = Source::decode_verbatim(name, bytes)?;
        if !source.text.is_ascii() {
            source.text = source.text.chars().filter_map(as_meant).collect();
        }
        if source.text.trim_ascii_start().is_empty() {
            return Err(DecodeError::Empty);
        }
        Ok(source)
    }

    /// Decodes a file, and changes nothing but its encoding and line ends.
    pub fn decode_verbatim(name: &str, bytes: Vec<u8>) -> Result<Source, DecodeError> {
        if bytes.len() > SOURCE_LIMIT {
            return Err(DecodeError::TooLarge);
        }
        let mut text = text_of(&bytes);
        if text.contains('\0') {
            return Err(DecodeError::Binary);
        }
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        // DOS editors end a file with Ctrl-Z.
        text.truncate(text.trim_end_matches('\x1a').len());
        Ok(Source::new(name, text))
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.start as usize..span.end as usize]
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let breaks = memchr::memchr_iter(b'\n', self.text.as_bytes());
            std::iter::once(0).chain(breaks.map(|at| at as u32 + 1)).collect()
        })
    }

    pub fn line_count(&self) -> u32 {
        self.line_starts().len() as u32 - u32::from(self.text.ends_with('\n'))
    }

    /// The extent of a line, counted from 1, without its line end. Empty if there is none.
    pub fn line_span(&self, number: u32) -> Span {
        let starts = self.line_starts();
        let Some(&start) = starts.get((number as usize).wrapping_sub(1)) else {
            return Span::default();
        };
        let end = starts.get(number as usize).map_or(self.text.len() as u32, |next| next - 1);
        Span { start, end }
    }

    pub fn line(&self, number: u32) -> &str {
        self.slice(self.line_span(number))
    }

    /// The line and the column of a byte, both counted from 1. Columns count characters.
    pub fn position(&self, offset: u32) -> (u32, u32) {
        let line = self.line_starts().partition_point(|&start| start <= offset) as u32;
        let before = self.slice(Span { start: self.line_span(line).start, end: offset });
        (line, before.chars().count() as u32 + 1)
    }
}

/// Decodes by the byte-order mark, or else by `chardetng`'s guess. The hint `br` favours Windows-1252.
fn text_of(bytes: &[u8]) -> String {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    // The detector is slower than the compiler, and plain ASCII tells it nothing.
    for chunk in bytes.chunks(64).filter(|chunk| !chunk.is_ascii()) {
        detector.feed(chunk, false);
    }
    detector.feed(b"", true);
    detector.guess(Some(b"br"), Utf8Detection::Allow).decode(bytes).0.into_owned()
}

/// What a character pasted from a page stands for; `None` for an invisible one.
pub fn as_meant(character: char) -> Option<char> {
    match character {
        '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' | '\u{3000}' => Some(' '),
        '\u{2010}'..='\u{2013}' | '\u{2212}' => Some('-'),
        '\u{200b}' | '\u{2060}' | '\u{feff}' => None,
        other => Some(other),
    }
}

/// The first `most` characters of `text`, and the rest.
pub fn split_after(text: &str, most: usize) -> (&str, &str) {
    text.split_at(text.char_indices().nth(most).map_or(text.len(), |(end, _)| end))
}

/// `text`, or else its first `most` characters and an ellipsis.
pub fn shortened(text: &str, most: usize) -> String {
    let (start, rest) = split_after(text, most);
    start.to_owned() + if rest.is_empty() { "" } else { "..." }
}

/// `text` with a visible stand-in for each character that would act on a terminal.
pub fn printable(text: &str) -> String {
    let stand_in = |character: char| match character {
        '\t' => ' ',
        '\0'..='\x1f' => char::from_u32(0x2400 + character as u32).unwrap_or('?'),
        '\x7f'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        other => other,
    };
    text.chars().map(stand_in).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: &[u8]) -> Result<String, DecodeError> {
        Source::decode("test", bytes.to_vec()).map(|source| source.text)
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let utf16 = |to_bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            "\u{feff}a - ñ\r\nb".encode_utf16().flat_map(to_bytes).collect()
        };
        let forms: [&[u8]; 6] = [
            "\u{feff}a - ñ\nb".as_bytes(),
            "a\u{a0}− ñ\rb".as_bytes(),
            b"a\xa0\x96 \xf1\r\nb",
            "a – ñ\nb\x1a".as_bytes(),
            &utf16(u16::to_le_bytes),
            &utf16(u16::to_be_bytes),
        ];
        for form in forms {
            assert_eq!(decoded(form).unwrap(), "a - ñ\nb");
        }
    }

    #[test]
    fn a_pasted_sign_in_windows_1252_is_read_among_any_amount_of_ascii() {
        for padding in 0..70 {
            for (saved, meant) in [
                (&b"a = b \x96c;"[..], "a = b -c;"),
                (b"a\xa0= 1;", "a = 1;"),
                (b"v1\xa0<=\xa0$\x962", "v1 <= $-2"),
                (b"// fun\xe7\xe3o\nx = \x961;", "// função\nx = -1;"),
            ] {
                let spaces = " ".repeat(padding);
                let text = decoded(&[spaces.as_bytes(), saved].concat()).unwrap();
                assert_eq!(text, spaces + meant);
            }
        }
    }

    #[test]
    fn what_is_not_source_is_refused() {
        assert_eq!(decoded(b"\x7fELF\x02\x01\x01\0"), Err(DecodeError::Binary));
        assert_eq!(decoded(b"\xff\xfe\0\0a\0\0\0"), Err(DecodeError::Binary));
        assert_eq!(decoded(b"\xef\xbb\xbf \r\n"), Err(DecodeError::Empty));
    }

    #[test]
    fn columns_count_characters() {
        let source = Source::new("test", "a\nñb\n");
        assert_eq!(source.position(4), (2, 2));
        assert_eq!((source.line(2), source.line(9), source.line_count()), ("ñb", "", 2));
    }
}
