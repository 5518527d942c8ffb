//! LPIS's tokens. As in the report's grammar, spaces may split an operator.

use crate::diagnostic::Diagnostic;
use crate::front::cursor::{Cursor, is_word_byte};
use crate::front::report::Report;
use crate::ir::{BinaryOp, Cond};
use crate::source::Span;

/// `++`, `--` and `+=` are two tokens each, so that `a--1` is a subtraction.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[rustfmt::skip]
pub enum Token {
    Name, Number,
    Operator(BinaryOp),
    Relation(Cond),
    And, Or, Not, Assign,
    Int, Void, If, Else, While, Do, For, Printi, Scani, Return, True, False,
    Open, Close, OpenIndex, CloseIndex, OpenBlock, CloseBlock,
    Comma, Semicolon, Hash, FileEnd, Unknown,
}

#[rustfmt::skip]
pub const KEYWORDS: [&str; 14] = [
    "int", "void", "if", "else", "while", "do", "for", "printi", "scani", "return", "true", "false",
    "break", "continue",
];

#[inline]
pub fn skip_space(cursor: &mut Cursor, report: &mut Report) {
    cursor.skip_space();
    while cursor.peek() == b'/' && skip_comment(cursor, report) {
        cursor.skip_space();
    }
}

fn skip_comment(cursor: &mut Cursor, report: &mut Report) -> bool {
    let opening = Span::new(cursor.at, cursor.at + 2);
    match cursor.rest() {
        [b'/', b'/', ..] => drop(cursor.skip_line()),
        [b'/', b'*', text @ ..] => {
            report.extension(opening, "comments start with `//`");
            let len = memchr::memmem::find(text, b"*/").map_or_else(
                || {
                    report.stop(Diagnostic::error(opening, "this comment is never closed"));
                    text.len()
                },
                |len| len + 2,
            );
            cursor.line += memchr::memchr_iter(b'\n', &text[..len]).count() as u32;
            cursor.at += 2 + len;
        }
        _ => return false,
    }
    true
}

/// The token at the cursor, which is past any white space. A number's value goes in `number`.
#[inline]
pub fn next(cursor: &mut Cursor, number: &mut u64) -> Token {
    let (start, byte) = (cursor.at, cursor.peek());
    if is_word_byte(byte) {
        let rest = cursor.rest();
        let token = if byte.is_ascii_digit() {
            *number = cursor.number().unwrap_or(0);
            Token::Number
        } else {
            cursor.word();
            keyword(&rest[..cursor.at - start])
        };
        let spoilt = cursor.peek() >= 0x80 || is_word_byte(cursor.peek());
        return if spoilt { unknown(cursor, start, token) } else { token };
    }
    cursor.at += 1;
    let mut pair = |second, double, single| {
        let mut ahead = *cursor;
        ahead.skip_blanks();
        if !ahead.eat(second) {
            return single;
        }
        *cursor = ahead;
        double
    };
    match byte {
        b'(' => Token::Open,
        b')' => Token::Close,
        b'[' => Token::OpenIndex,
        b']' => Token::CloseIndex,
        b'{' => Token::OpenBlock,
        b'}' => Token::CloseBlock,
        b',' => Token::Comma,
        b';' => Token::Semicolon,
        b'#' => Token::Hash,
        b'+' => Token::Operator(BinaryOp::Add),
        b'-' => Token::Operator(BinaryOp::Sub),
        b'*' => Token::Operator(BinaryOp::Mul),
        b'/' => Token::Operator(BinaryOp::Div),
        b'%' => Token::Operator(BinaryOp::Rem),
        b'=' => pair(b'=', Token::Relation(Cond::Eq), Token::Assign),
        b'!' => pair(b'=', Token::Relation(Cond::Ne), Token::Not),
        b'<' => pair(b'=', Token::Relation(Cond::Le), Token::Relation(Cond::Lt)),
        b'>' => pair(b'=', Token::Relation(Cond::Ge), Token::Relation(Cond::Gt)),
        b'&' => pair(b'&', Token::And, Token::Unknown),
        b'|' => pair(b'|', Token::Or, Token::Unknown),
        _ => {
            cursor.at = start;
            unknown(cursor, start, Token::FileEnd)
        }
    }
}

/// The tokens from `cursor` on, each with its span, for looking ahead.
pub fn tokens(mut cursor: Cursor) -> impl Iterator<Item = (Token, Span)> {
    let mut quiet = Report::new(false, false);
    std::iter::from_fn(move || {
        skip_space(&mut cursor, &mut quiet);
        let (start, token) = (cursor.at, next(&mut cursor, &mut 0));
        (token != Token::FileEnd).then(|| (token, cursor.span_from(start)))
    })
}

/// Takes the whole word or character at `start`, if that is more than the token `so_far`.
#[cold]
fn unknown(cursor: &mut Cursor, start: usize, so_far: Token) -> Token {
    let end = Cursor { at: start, ..*cursor }.next_piece().end as usize;
    if std::mem::replace(&mut cursor.at, end) == end { so_far } else { Token::Unknown }
}

#[inline]
fn keyword(word: &[u8]) -> Token {
    match word {
        b"int" => Token::Int,
        b"void" => Token::Void,
        b"if" => Token::If,
        b"else" => Token::Else,
        b"while" => Token::While,
        b"do" => Token::Do,
        b"for" => Token::For,
        b"printi" => Token::Printi,
        b"scani" => Token::Scani,
        b"return" => Token::Return,
        b"true" => Token::True,
        b"false" => Token::False,
        _ => Token::Name,
    }
}
