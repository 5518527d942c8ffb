//! A position in source text, and the scanning that every language needs.

use super::word::{Chunk, Word};
use crate::base::diagnostic::quoted;
use crate::base::locale::{Message, Value, msg};
use crate::base::source::Span;
use crate::ir::Line;

#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub text: &'a str,
    pub at: usize,
    pub line: Line,
}

/// Whether a byte can be part of a name. A table, to spare the scanners a branch.
pub fn is_word_byte(byte: u8) -> bool {
    static TABLE: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0u8);
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Cursor<'a> {
        Cursor { text, at: 0, line: 1 }
    }

    /// The next byte, or 0 at the end: source text holds no NUL.
    #[inline]
    pub fn peek(&self) -> u8 {
        self.peek_at(0)
    }

    #[inline]
    pub fn peek_at(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    #[inline]
    pub fn chunk(&self) -> Chunk {
        Chunk::of(self.rest())
    }

    /// Whether these two bytes come next. Both are compared at once, which saves a branch.
    #[inline]
    pub fn at_pair(&self, pair: &[u8; 2]) -> bool {
        self.rest().first_chunk() == Some(pair)
    }

    /// The text of `span`, which is not empty, as a key.
    #[inline]
    pub fn key(&self, span: Span) -> Word<'a> {
        Word::new(&self.text.as_bytes()[span.start as usize..], (span.end - span.start) as usize)
    }

    pub fn at_end(&self) -> bool {
        self.at >= self.text.len()
    }

    #[inline]
    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == byte;
        self.at += usize::from(found);
        found
    }

    /// Takes `word`, if it comes next and is not the start of a longer one.
    #[inline]
    pub fn eat_word(&mut self, word: &str) -> bool {
        let found =
            self.rest().starts_with(word.as_bytes()) && !is_word_byte(self.peek_at(word.len()));
        self.at += if found { word.len() } else { 0 };
        found
    }

    #[inline]
    pub fn span_from(&self, start: usize) -> Span {
        Span::new(start, self.at)
    }

    #[inline]
    pub fn slice(&self, span: Span) -> &'a str {
        &self.text[span.start as usize..span.end as usize]
    }

    /// Skips white space within the line.
    #[inline]
    pub fn skip_blanks(&mut self) {
        while matches!(self.peek(), b' ' | b'\t' | 0x0b | 0x0c) {
            self.at += 1;
        }
    }

    /// Whether the next thing on this line is a word.
    #[inline]
    pub fn at_word_after_blanks(&self) -> bool {
        let mut ahead = *self;
        ahead.skip_blanks();
        is_word_byte(ahead.peek())
    }

    /// Skips white space, line ends included.
    #[inline]
    pub fn skip_space(&mut self) {
        // One space, one line end or nothing is usual, and takes no branch.
        let Some(&byte) = self.text.as_bytes().get(self.at) else { return };
        self.at += usize::from((byte == b' ') | (byte == b'\n'));
        self.line += Line::from(byte == b'\n');
        if self.text.as_bytes().get(self.at).is_some_and(|&byte| byte <= b' ') {
            self.skip_more_space();
        }
    }

    #[inline(never)]
    fn skip_more_space(&mut self) {
        while let byte @ (b' ' | b'\t'..=0x0c) = self.peek() {
            self.line += Line::from(byte == b'\n');
            self.at += self.chunk().leading(b' ', b' ').max(1);
        }
    }

    /// Moves to the end of the line, before its line end, and returns what it passed.
    pub fn skip_line(&mut self) -> Span {
        let start = self.at;
        self.at += self.rest().iter().take_while(|&&byte| byte != b'\n').count();
        self.span_from(start)
    }

    /// Takes letters, digits and underscores.
    #[inline]
    pub fn word(&mut self) -> Span {
        let start = self.at;
        self.at += self.chunk().leading_word();
        while is_word_byte(self.peek()) {
            self.at += 1;
        }
        self.span_from(start)
    }

    /// Takes digits. The value saturates at 2^40, so a long number cannot wrap into range.
    #[inline]
    pub fn number(&mut self) -> Option<u64> {
        let (chunk, len) = (self.chunk(), self.chunk().leading(b'0', b'9'));
        let mut value = (len > 0).then(|| chunk.decimal(len))?;
        self.at += len;
        while let digit @ b'0'..=b'9' = self.peek() {
            value = (value * 10 + u64::from(digit - b'0')).min(1 << 40);
            self.at += 1;
        }
        Some(value)
    }

    /// The word, or else the character, that comes next. Empty at the end of a line.
    pub fn next_lexeme(&self) -> Span {
        let rest = self.text[self.at..].chars().take_while(|&next| next != '\n');
        let in_word = |next: &char| next.is_alphanumeric() || *next == '_';
        let word: usize = rest.clone().take_while(in_word).map(char::len_utf8).sum();
        let first = rest.take(1).map(char::len_utf8).sum();
        Span::new(self.at, self.at + word.max(first))
    }

    /// Takes the whole word or character at `start`, and tells whether that moved the cursor on.
    #[cold]
    pub fn take_lexeme_from(&mut self, start: usize) -> bool {
        let end = Cursor { at: start, ..*self }.next_lexeme().end as usize;
        std::mem::replace(&mut self.at, end) != end
    }

    /// Says that the text of `span` stands where `what` should.
    pub fn unexpected(&self, span: Span, what: impl Into<Value>) -> Message {
        match self.slice(span) {
            "" if span.end as usize == self.text.len() => {
                msg!(unexpected, what, found = msg!(end_of_file))
            }
            "" => msg!(unexpected, what, found = msg!(end_of_line)),
            text => msg!(unexpected, what, found = quoted(text)),
        }
    }
}
