//! The tokens of stack-machine text: words, numbers and strings, between blanks and comments.

use super::Dialect;
use super::instruction::{first_of_joined, form_of};
use crate::base::diagnostic::{Diagnostic, quoted};
use crate::base::locale::{Phrase, msg, phrase};
use crate::base::source::Span;
use crate::front::is_word_byte;
use crate::ir::Line;

/// Reads a number from the start of some text, and tells its length.
pub type Numeral<T> = fn(&[u8]) -> Option<(T, usize)>;

#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    text: &'a str,
    /// The start of the next token.
    pub at: usize,
    pub line: Line,
    /// The end of the last token.
    end: usize,
    /// Where the first comment with `#` starts.
    pub hash_comment: Option<usize>,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut scanner = Scanner { text, at: 0, line: 1, end: 0, hash_comment: None };
        scanner.take(0);
        scanner
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Takes a token of `len` bytes, and the blanks and comments after it.
    pub fn take(&mut self, len: usize) -> &'a str {
        let start = self.at;
        self.end = start + len;
        let mut rest = self.text[self.end..].trim_start();
        while rest.starts_with('#') || rest.starts_with("//") {
            if rest.starts_with('#') {
                self.hash_comment.get_or_insert(self.text.len() - rest.len());
            }
            rest = rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
        }
        self.at = self.text.len() - rest.len();
        self.line +=
            self.text[start..self.at].bytes().filter(|&byte| byte == b'\n').count() as Line;
        &self.text[start..self.end]
    }

    pub fn eat(&mut self, punctuation: char) -> bool {
        self.rest().starts_with(punctuation) && !self.take(1).is_empty()
    }

    pub fn word(&mut self) -> Option<&'a str> {
        let len = self.rest().bytes().take_while(|&byte| is_word_byte(byte)).count();
        (len > 0).then(|| self.take(len))
    }

    /// Takes a number, and gives it as written too. A mnemonic or a label may follow without a blank.
    pub fn number<T>(&mut self, numeral: Numeral<T>) -> Option<(T, &'a str)> {
        let rest = self.rest().as_bytes();
        let (value, len) = numeral(rest)?;
        let joined = &self.rest()[len..]
            [..rest[len..].iter().copied().take_while(|&byte| is_word_byte(byte)).count()];
        let starts_item = form_of(joined).is_some()
            || first_of_joined(joined).is_some()
            || rest.get(len + joined.len()) == Some(&b':');
        if !joined.is_empty() && !starts_item || rest.get(len) == Some(&b'.') {
            return None;
        }
        Some((value, self.take(len)))
    }

    /// Takes a string, and gives what stands between its quotes.
    pub fn string(&mut self, dialect: Dialect) -> Result<&'a str, Diagnostic> {
        let Some(inside) = self.rest().strip_prefix('"') else {
            return Err(self.expected(phrase!(vm_wanted_quoted)));
        };
        let mut bytes = inside.bytes().enumerate();
        while let Some((len, byte)) = bytes.next() {
            match byte {
                b'"' => return Ok(&self.take(len + 2)[1..=len]),
                b'\\' if dialect == Dialect::Vms => drop(bytes.next()),
                _ => {}
            }
        }
        Err(Diagnostic::error(Span::new(self.at, self.at + 1), msg!(vm_open_string)))
    }

    /// From `start` to the end of the last token.
    pub fn span_from(&self, start: usize) -> Span {
        Span::new(start, self.end)
    }

    /// Whether a blank or a comment comes before the next token.
    pub fn has_gap(&self) -> bool {
        self.end < self.at
    }

    /// Whether the next token is the first on its line.
    fn is_on_new_line(&self) -> bool {
        self.text[self.end..self.at].contains('\n')
    }

    /// The error of an operand that is wrong, or missing from its instruction's line.
    pub fn expected(&self, what: Phrase) -> Diagnostic {
        if self.rest().is_empty() || self.is_on_new_line() {
            return Diagnostic::error(
                Span::new(self.end, self.end),
                msg!(vm_missing_operand, what),
            );
        }
        let found = self.rest().split(char::is_whitespace).next().unwrap_or_default();
        let message = msg!(unexpected, what, found = quoted(found));
        Diagnostic::error(Span::new(self.at, self.at + found.len()), message)
    }

    /// Skips what is left of the line on which a faulty instruction started at `start`.
    pub fn recover(&mut self, start: usize) {
        if self.at == start || !self.is_on_new_line() {
            self.take(self.rest().find('\n').unwrap_or(self.rest().len()));
        }
    }
}

/// What the inside of a string means. An escape that the dialect lacks stands for itself.
pub fn unescape(written: &str, dialect: Dialect) -> String {
    match dialect {
        Dialect::Ewvm => written.replace("\\n", "\n"),
        Dialect::Vms => {
            let simple =
                |part: &str| part.replace("\\n", "\n").replace("\\\"", "\n").replace("\\t", "\t");
            written.split("\\\\").map(simple).collect::<Vec<_>>().join("\\")
        }
    }
}
