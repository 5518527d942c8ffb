//! LPIS's tokens. As in the assignment's grammar, spaces may split an operator.

use crate::base::diagnostic::Diagnostic;
use crate::base::locale::{msg, phrase};
use crate::base::source::Span;
use crate::front::cursor::{Cursor, is_word_byte};
use crate::front::report::Report;
use crate::front::word::{Lexicon, Punctuation, punctuation};
use crate::ir::{BinaryOp, Cond};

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

/// `break` and `continue` are not reserved. They are listed only for hints and spelling suggestions.
#[rustfmt::skip]
static KEYWORDS: Lexicon<Token> = Lexicon::new(&[
    ("int", Token::Int), ("void", Token::Void), ("if", Token::If), ("else", Token::Else),
    ("while", Token::While), ("do", Token::Do), ("for", Token::For), ("printi", Token::Printi),
    ("scani", Token::Scani), ("return", Token::Return), ("true", Token::True),
    ("false", Token::False), ("break", Token::Name), ("continue", Token::Name),
], Token::Name);

#[rustfmt::skip]
static PUNCTUATION: Punctuation<Token> = punctuation(&[
    (b'(', Token::Open), (b')', Token::Close), (b'[', Token::OpenIndex), (b']', Token::CloseIndex),
    (b'{', Token::OpenBlock), (b'}', Token::CloseBlock), (b',', Token::Comma),
    (b';', Token::Semicolon), (b'#', Token::Hash), (b'+', Token::Operator(BinaryOp::Add)),
    (b'-', Token::Operator(BinaryOp::Sub)), (b'*', Token::Operator(BinaryOp::Mul)),
    (b'/', Token::Operator(BinaryOp::Div)), (b'%', Token::Operator(BinaryOp::Rem)),
]);

pub fn keywords<'a>() -> impl Iterator<Item = &'a str> {
    KEYWORDS.words().map(|(word, _)| word)
}

/// The keywords to suggest in place of a variable that is not declared.
pub fn keywords_for_undeclared<'a>() -> impl Iterator<Item = &'a str> {
    keywords().filter(|word| !matches!(*word, "int" | "void" | "if" | "else"))
}

#[inline(always)]
pub fn skip_space(cursor: &mut Cursor, report: &mut Report) {
    cursor.skip_space();
    if cursor.peek() == b'/' {
        skip_comments(cursor, report);
    }
}

#[inline(never)]
fn skip_comments(cursor: &mut Cursor, report: &mut Report) {
    while skip_comment(cursor, report) {
        cursor.skip_space();
    }
}

fn skip_comment(cursor: &mut Cursor, report: &mut Report) -> bool {
    let opening = Span::new(cursor.at, cursor.at + 2);
    match cursor.rest() {
        [b'/', b'/', ..] => drop(cursor.skip_line()),
        [b'/', b'*', text @ ..] => {
            report.note_extension(opening, phrase!(lpis_strict_comment));
            let len = memchr::memmem::find(text, b"*/").map_or_else(
                || {
                    report.stop(Diagnostic::error(opening, msg!(lpis_open_comment)));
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
#[inline(always)]
pub fn next(cursor: &mut Cursor, number: &mut u64) -> Token {
    let (start, byte) = (cursor.at, cursor.peek());
    if let Some(token) = PUNCTUATION[usize::from(byte)] {
        cursor.at += 1;
        return token;
    }
    if is_word_byte(byte) {
        let token = if byte.is_ascii_digit() {
            *number = cursor.number().unwrap_or(0);
            Token::Number
        } else {
            let word = cursor.word();
            KEYWORDS.get(cursor.key(word))
        };
        let spoilt = cursor.peek() >= 0x80 || is_word_byte(cursor.peek());
        return if spoilt && cursor.take_lexeme_from(start) { Token::Unknown } else { token };
    }
    comparison(cursor, byte)
}

/// A token that starts with `byte` and may have a second character.
#[inline(never)]
fn comparison(cursor: &mut Cursor, byte: u8) -> Token {
    let start = cursor.at;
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
        b'=' => pair(b'=', Token::Relation(Cond::Eq), Token::Assign),
        b'!' => pair(b'=', Token::Relation(Cond::Ne), Token::Not),
        b'<' => pair(b'=', Token::Relation(Cond::Le), Token::Relation(Cond::Lt)),
        b'>' => pair(b'=', Token::Relation(Cond::Ge), Token::Relation(Cond::Gt)),
        b'&' => pair(b'&', Token::And, Token::Unknown),
        b'|' => pair(b'|', Token::Or, Token::Unknown),
        _ => {
            cursor.at = start;
            if cursor.take_lexeme_from(start) { Token::Unknown } else { Token::FileEnd }
        }
    }
}

/// The tokens from `cursor` on, each with its span, for looking ahead.
pub fn tokens(mut cursor: Cursor) -> impl Iterator<Item = (Token, Span)> {
    let mut quiet = Report::default();
    std::iter::from_fn(move || {
        skip_space(&mut cursor, &mut quiet);
        let (start, token) = (cursor.at, next(&mut cursor, &mut 0));
        (token != Token::FileEnd).then(|| (token, cursor.span_from(start)))
    })
}
