//! BPL's words. A line end is a token, since each command has a line of its own.

use crate::base::locale::phrase;
use crate::base::source::Span;
use crate::front::cursor::{Cursor, is_word_byte};
use crate::front::report::Report;
use crate::front::word::Lexicon;
use crate::ir::{BinaryOp, Cond};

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
    Name(Prefix), FunctionName, Constant,
    Operator(BinaryOp),
    Relation(Cond),
    Function, Def, Enddef, Var, Reg, Vet, Size, End,
    Call, Get, Set, Index, To, With, If, Endif, Return,
    Equals, Comma, LineEnd, FileEnd, Unknown,
}

/// The keywords, the punctuation, and the letters that a number must follow.
#[rustfmt::skip]
static LEXICON: Lexicon<Token> = {
    use {BinaryOp::*, Prefix::*, Token::*};
    Lexicon::new(&[
        ("function", Function), ("def", Def), ("enddef", Enddef), ("var", Var), ("reg", Reg),
        ("vet", Vet), ("size", Size), ("end", End), ("call", Call), ("get", Get), ("set", Set),
        ("index", Index), ("to", To), ("with", With), ("if", If), ("endif", Endif),
        ("return", Return), ("eq", Relation(Cond::Eq)), ("ne", Relation(Cond::Ne)),
        ("lt", Relation(Cond::Lt)), ("le", Relation(Cond::Le)), ("gt", Relation(Cond::Gt)),
        ("ge", Relation(Cond::Ge)),
        ("=", Equals), (",", Comma), ("+", Operator(Add)), ("-", Operator(Sub)),
        ("*", Operator(Mul)), ("/", Operator(Div)),
        ("vi", Name(Vi)), ("vr", Name(Vr)), ("ri", Name(Vr)), ("va", Name(Va)),
        ("pi", Name(Pi)), ("pa", Name(Pa)), ("f", FunctionName), ("ci", Constant),
    ], Unknown)
};

pub fn keywords<'a>() -> impl Iterator<Item = &'a str> {
    let is_keyword = |(word, token): &(&str, Token)| {
        word.len() > 1 && !matches!(token, Token::Name(_) | Token::Constant)
    };
    LEXICON.words().filter(is_keyword).map(|(word, _)| word)
}

/// The next token. The index of a name, or the bits of a constant, go in `number`.
#[inline(always)]
pub fn next(cursor: &mut Cursor, report: &mut Report, number: &mut u32) -> (Token, Span) {
    cursor.eat(b' ');
    let start = cursor.at;
    if cursor.peek() == b'\n' {
        (cursor.at, cursor.line) = (start + 1, cursor.line + 1);
        return (Token::LineEnd, Span::new(start, start));
    }
    let (chunk, first) = (cursor.chunk(), cursor.peek());
    let letters = chunk.leading(b'a', b'z');
    let token = LEXICON.get_short(chunk.first(letters.max(1)));
    cursor.at += letters.max(1);
    let is_sound = match token {
        Token::Name(_) | Token::FunctionName => index(cursor, number),
        Token::Constant => constant(cursor, start, report, number),
        _ => token != Token::Unknown,
    };
    if !is_sound || (letters > 0) & is_word_byte(cursor.peek()) {
        return unusual(cursor, start, report, number);
    }
    if report.strict && first == b'r' && matches!(token, Token::Name(_)) {
        report.note_extension(cursor.span_from(start), phrase!(bpl_strict_register_name));
    }
    (token, cursor.span_from(start))
}

/// The slow path of the lexer: more white space, a comment, the end, or a character that BPL lacks.
#[inline(never)]
fn unusual(
    cursor: &mut Cursor,
    start: usize,
    report: &mut Report,
    number: &mut u32,
) -> (Token, Span) {
    cursor.at = start;
    cursor.skip_blanks();
    if cursor.peek() == b'#' {
        let comment = cursor.skip_line();
        report.note_extension(comment, phrase!(bpl_strict_comments));
        return (next(cursor, report, number).0, Span { end: comment.start, ..comment });
    } else if cursor.at > start {
        return next(cursor, report, number);
    }
    let token = if cursor.take_lexeme_from(start) { Token::Unknown } else { Token::FileEnd };
    (token, cursor.span_from(start))
}

/// An index that is `u32::MAX` or more is `u32::MAX`.
#[inline]
fn index(cursor: &mut Cursor, number: &mut u32) -> bool {
    // Most indices have one digit, which is quicker to read on its own.
    if let [digit @ b'0'..=b'9', ..b'0', ..] = *cursor.rest() {
        (cursor.at, *number) = (cursor.at + 1, (digit - b'0').into());
        return true;
    }
    cursor.number().map(|index| *number = index.min(u32::MAX.into()) as u32).is_some()
}

#[inline]
fn constant(cursor: &mut Cursor, start: usize, report: &mut Report, number: &mut u32) -> bool {
    let negative = cursor.eat(b'-');
    if cursor.peek() == b'+' && !negative {
        cursor.at += 1;
        report.note_extension(cursor.span_from(start), phrase!(strict_plus_sign));
    }
    let Some(magnitude) = cursor.number() else { return false };
    *number = report.constant(magnitude, negative, cursor.span_from(start)) as u32;
    true
}
