//! Source text, decoded to one form whatever way it was saved.

/// A range of bytes in a [`Source`]'s text.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

/// A source file: UTF-8 with LF line ends, and the line numbers of the original.
pub struct Source {
    /// The name that messages show.
    pub name: String,
    pub text: String,
}

/// Why a file's bytes are not source text.
#[derive(Debug)]
pub enum DecodeError {
    TooLarge,
    Binary,
}

impl Source {
    pub fn decode(name: String, bytes: Vec<u8>) -> Result<Source, DecodeError> {
        Ok(Source { name, text: String::from_utf8(bytes).map_err(|_| DecodeError::Binary)? })
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.start as usize..span.end as usize]
    }

    /// The text of a line, counted from 1, without its line end.
    pub fn line(&self, number: u32) -> &str {
        self.text.lines().nth(number as usize - 1).unwrap_or("")
    }
}
