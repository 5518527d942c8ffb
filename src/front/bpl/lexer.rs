//! BPL's words. A line end is a token, since each command has a line of its own.

use crate::front::cursor::{Cursor, is_word_byte};
use crate::front::report::Report;
use crate::ir::{BinaryOp, Cond};
use crate::source::Span;

/// What the two letters before a name's index say it is.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Prefix {
    Vi,
    Vr,
    Va,
    Pi,
    Pa,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[rustfmt::skip]
pub enum Token {
    /// The index is `u32::MAX` if it is that or more.
    Name(Prefix, u32),
    FunctionName(u32),
    Constant(i32),
    Operator(BinaryOp),
    Relation(Cond),
    Function, Def, Enddef, Var, Reg, Vet, Size, End,
    Call, Get, Set, Index, To, With, If, Endif, Return,
    Equals, Comma, LineEnd, FileEnd, Unknown,
}

#[rustfmt::skip]
pub const KEYWORDS: [&str; 23] = [
    "function", "def", "enddef", "var", "reg", "vet", "size", "end", "call", "get", "set", "index",
    "to", "with", "if", "endif", "return", "eq", "ne", "lt", "le", "gt", "ge",
];

#[inline]
pub fn next(cursor: &mut Cursor, report: &mut Report) -> (Token, Span) {
    cursor.skip_blanks();
    let start = cursor.at;
    let token = match *cursor.rest() {
        [] => Token::FileEnd,
        [b'\n', ..] => {
            cursor.at += 1;
            cursor.line += 1;
            return (Token::LineEnd, Span::new(start, start));
        }
        [b'c', b'i', b'0'..=b'9' | b'-' | b'+', ..] => constant(cursor, report),
        [b'v', b'i', b'0'..=b'9', ..] => name(cursor, Prefix::Vi),
        [b'v', b'r', b'0'..=b'9', ..] => name(cursor, Prefix::Vr),
        [b'v', b'a', b'0'..=b'9', ..] => name(cursor, Prefix::Va),
        [b'p', b'i', b'0'..=b'9', ..] => name(cursor, Prefix::Pi),
        [b'p', b'a', b'0'..=b'9', ..] => name(cursor, Prefix::Pa),
        [b'r', b'i', b'0'..=b'9', ..] => {
            let token = name(cursor, Prefix::Vr);
            report.extension(cursor.span_from(start), "a register variable is named `vrN`");
            token
        }
        [b'f', b'0'..=b'9', ..] => {
            cursor.at += 1;
            index(cursor).map_or(Token::Unknown, Token::FunctionName)
        }
        [b'a'..=b'z', ..] => keyword(cursor),
        [b'#', ..] => {
            report.extension(cursor.skip_line(), "BPL has no comments");
            let token = if cursor.eat(b'\n') { Token::LineEnd } else { Token::FileEnd };
            cursor.line += 1;
            return (token, Span::new(start, start));
        }
        [byte, ..] => symbol(cursor, byte),
    };
    (token, cursor.span_from(start))
}

#[inline]
fn name(cursor: &mut Cursor, prefix: Prefix) -> Token {
    cursor.at += 2;
    index(cursor).map_or(Token::Unknown, |index| Token::Name(prefix, index))
}

#[inline]
fn index(cursor: &mut Cursor) -> Option<u32> {
    digits(cursor).map(|number| number.min(u32::MAX.into()) as u32)
}

/// Digits that end the word.
#[inline]
fn digits(cursor: &mut Cursor) -> Option<u64> {
    let number = cursor.number();
    if is_word_byte(cursor.peek()) {
        cursor.word();
        return None;
    }
    number
}

#[inline]
fn constant(cursor: &mut Cursor, report: &mut Report) -> Token {
    let start = cursor.at;
    cursor.at += 2;
    let negative = cursor.eat(b'-');
    if !negative && cursor.eat(b'+') {
        report.extension(cursor.span_from(start), "a constant has no `+` sign");
    }
    let Some(magnitude) = digits(cursor) else { return Token::Unknown };
    Token::Constant(report.constant(magnitude, negative, cursor.span_from(start)))
}

pub fn keyword(cursor: &mut Cursor) -> Token {
    let rest = cursor.rest();
    let word = cursor.word();
    match &rest[..(word.end - word.start) as usize] {
        b"function" => Token::Function,
        b"def" => Token::Def,
        b"enddef" => Token::Enddef,
        b"var" => Token::Var,
        b"reg" => Token::Reg,
        b"vet" => Token::Vet,
        b"size" => Token::Size,
        b"end" => Token::End,
        b"call" => Token::Call,
        b"get" => Token::Get,
        b"set" => Token::Set,
        b"index" => Token::Index,
        b"to" => Token::To,
        b"with" => Token::With,
        b"if" => Token::If,
        b"endif" => Token::Endif,
        b"return" => Token::Return,
        b"eq" => Token::Relation(Cond::Eq),
        b"ne" => Token::Relation(Cond::Ne),
        b"lt" => Token::Relation(Cond::Lt),
        b"le" => Token::Relation(Cond::Le),
        b"gt" => Token::Relation(Cond::Gt),
        b"ge" => Token::Relation(Cond::Ge),
        _ => Token::Unknown,
    }
}

#[inline]
fn symbol(cursor: &mut Cursor, byte: u8) -> Token {
    let token = match byte {
        b'=' => Token::Equals,
        b',' => Token::Comma,
        b'+' => Token::Operator(BinaryOp::Add),
        b'-' => Token::Operator(BinaryOp::Sub),
        b'*' => Token::Operator(BinaryOp::Mul),
        b'/' => Token::Operator(BinaryOp::Div),
        _ => {
            cursor.at = cursor.next_piece().end as usize;
            return Token::Unknown;
        }
    };
    cursor.at += 1;
    token
}
