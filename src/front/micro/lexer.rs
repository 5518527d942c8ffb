//! Micro's tokens.

use crate::front::cursor::{Cursor, is_word_byte};
use crate::front::report::Report;
use crate::ir::BinaryOp;
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[rustfmt::skip]
pub enum Token {
    Name,
    Number(u64),
    Operator(BinaryOp),
    Begin, End, Read, Write, Repeat, Times,
    Assign, Open, Close, Comma, Semicolon, FileEnd, Unknown,
}

/// The set of keywords, which a program's first word chooses.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Dialect {
    pub english: bool,
    /// Keywords may be in upper case as well.
    pub upper_case: bool,
}

impl Dialect {
    pub fn opened_by(word: &str) -> Option<Dialect> {
        let english = matches!(word, "begin" | "BEGIN");
        let upper_case = matches!(word, "INICIO" | "BEGIN");
        (english || upper_case || word == "inicio").then_some(Dialect { english, upper_case })
    }

    /// The word that ends a program, then those that start a statement.
    pub fn keywords(self) -> &'static [&'static str] {
        if self.english {
            &["end", "read", "write"]
        } else {
            &["fin", "leer", "escribir", "imprimir"]
        }
    }

    #[inline]
    fn classify(self, word: &[u8]) -> Token {
        match (self.english, word) {
            (false, b"inicio") | (true, b"begin") => Token::Begin,
            (false, b"fin") | (true, b"end") => Token::End,
            (false, b"leer") | (true, b"read") => Token::Read,
            (false, b"escribir") | (true, b"write") => Token::Write,
            (false, b"imprimir") => Token::Repeat,
            (false, b"veces") => Token::Times,
            _ if self.upper_case && word.len() < 9 && word.iter().all(u8::is_ascii_uppercase) => {
                self.classify(&word.to_ascii_lowercase())
            }
            _ => Token::Name,
        }
    }
}

/// Skips white space and comments. `--` opens one only where a statement may begin.
#[inline]
pub fn skip_space(cursor: &mut Cursor, report: &mut Report, at_statement: bool) {
    loop {
        cursor.skip_space();
        match cursor.rest() {
            [b'/', b'/', ..] => {}
            [b'-', b'-', ..] if at_statement => {}
            _ => return,
        }
        report.extension(cursor.skip_line(), "Micro has no comments");
    }
}

/// The token at the cursor, which is past any white space.
#[inline]
pub fn next(cursor: &mut Cursor, dialect: Dialect) -> (Token, Span) {
    let (start, rest) = (cursor.at, cursor.rest());
    let (token, len) = match *rest {
        [] => (Token::FileEnd, 0),
        [b'0'..=b'9', ..] => {
            let number = Token::Number(cursor.number().unwrap_or(0));
            (number, cursor.at - start)
        }
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
            cursor.word();
            (dialect.classify(&rest[..cursor.at - start]), cursor.at - start)
        }
        [b':', b'=', ..] => (Token::Assign, 2),
        [b'+', ..] => (Token::Operator(BinaryOp::Add), 1),
        [b'-', ..] => (Token::Operator(BinaryOp::Sub), 1),
        [b'*', ..] => (Token::Operator(BinaryOp::Mul), 1),
        [b'/', ..] => (Token::Operator(BinaryOp::Div), 1),
        [b'(', ..] => (Token::Open, 1),
        [b')', ..] => (Token::Close, 1),
        [b',', ..] => (Token::Comma, 1),
        [b';', ..] => (Token::Semicolon, 1),
        _ => (Token::Unknown, cursor.next_piece().end as usize - start),
    };
    cursor.at = start + len;
    // A letter outside ASCII spoils the whole name, not just itself.
    if cursor.peek() >= 0x80 && rest.first().copied().is_some_and(is_word_byte) {
        let whole = Cursor { at: start, ..*cursor }.next_piece();
        if whole.end as usize > cursor.at {
            cursor.at = whole.end as usize;
            return (Token::Unknown, whole);
        }
    }
    (token, cursor.span_from(start))
}
