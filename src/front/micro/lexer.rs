//! Micro's tokens.

use crate::base::locale::phrase;
use crate::base::source::Span;
use crate::front::cursor::{Cursor, is_word_byte};
use crate::front::report::Report;
use crate::front::word::{Lexicon, Punctuation, Word, punctuation};
use crate::ir::BinaryOp;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[rustfmt::skip]
pub enum Token {
    Name,
    Number,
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
    /// They may be in any mixture of cases.
    pub any_case: bool,
}

impl Dialect {
    pub fn opened_by(word: &str) -> Option<Dialect> {
        let english = word.eq_ignore_ascii_case("begin");
        let upper_case = word.bytes().any(|byte| byte.is_ascii_uppercase());
        let any_case = upper_case && word.bytes().any(|byte| byte.is_ascii_lowercase());
        let dialect = Dialect { english, upper_case, any_case };
        (english || word.eq_ignore_ascii_case("inicio")).then_some(dialect)
    }

    /// Whether `word` is a way to write `keyword`.
    pub fn spells(self, word: &str, keyword: &str) -> bool {
        let is_upper = || word.bytes().all(|byte| byte.is_ascii_uppercase());
        let ignores_case = || self.any_case || self.upper_case && is_upper();
        word == keyword || word.eq_ignore_ascii_case(keyword) && ignores_case()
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
    fn classify(self, word: Word) -> Token {
        let lexicon = if self.english { &ENGLISH } else { &SPANISH };
        if self.upper_case { self.search(lexicon, word.text()) } else { lexicon.get(word) }
    }

    #[inline(never)]
    fn search(self, lexicon: &Lexicon<Token>, word: &str) -> Token {
        let found = lexicon.words().find(|&(keyword, _)| self.spells(word, keyword));
        found.map_or(Token::Name, |(_, token)| token)
    }
}

#[rustfmt::skip]
static SPANISH: Lexicon<Token> = Lexicon::new(&[
    ("inicio", Token::Begin), ("fin", Token::End), ("leer", Token::Read),
    ("escribir", Token::Write), ("imprimir", Token::Repeat), ("veces", Token::Times),
], Token::Name);

#[rustfmt::skip]
static ENGLISH: Lexicon<Token> = Lexicon::new(&[
    ("begin", Token::Begin), ("end", Token::End), ("read", Token::Read), ("write", Token::Write),
], Token::Name);

#[rustfmt::skip]
static PUNCTUATION: Punctuation<Token> = punctuation(&[
    (b'+', Token::Operator(BinaryOp::Add)), (b'-', Token::Operator(BinaryOp::Sub)),
    (b'*', Token::Operator(BinaryOp::Mul)), (b'/', Token::Operator(BinaryOp::Div)),
    (b'(', Token::Open), (b')', Token::Close), (b',', Token::Comma), (b';', Token::Semicolon),
]);

/// Skips white space and comments. With `dashes`, `--` opens one too.
#[inline(always)]
pub fn skip_space(cursor: &mut Cursor, report: &mut Report, dashes: bool) {
    cursor.skip_space();
    if cursor.at_pair(b"//") || cursor.at_pair(b"--") {
        skip_comments(cursor, report, dashes);
    }
}

#[inline(never)]
fn skip_comments(cursor: &mut Cursor, report: &mut Report, dashes: bool) {
    while cursor.at_pair(b"//") || cursor.at_pair(b"--") && dashes {
        report.note_extension(cursor.skip_line(), phrase!(micro_strict_comments));
        cursor.skip_space();
    }
}

/// The token at the cursor, which is past any white space. A number's value goes in `number`.
#[inline(always)]
pub fn next(cursor: &mut Cursor, dialect: Dialect, number: &mut u64) -> (Token, Span) {
    let (start, byte) = (cursor.at, cursor.peek());
    let token = if let Some(token) = PUNCTUATION[usize::from(byte)] {
        cursor.at += 1;
        token
    } else if is_word_byte(byte) {
        let token = if byte.is_ascii_digit() {
            *number = cursor.number().unwrap_or(0);
            Token::Number
        } else {
            let word = cursor.word();
            dialect.classify(cursor.key(word))
        };
        // A letter outside ASCII makes the whole name one unknown token.
        if cursor.peek() >= 0x80 && cursor.take_lexeme_from(start) { Token::Unknown } else { token }
    } else if cursor.at_pair(b":=") {
        cursor.at += 2;
        Token::Assign
    } else if cursor.take_lexeme_from(start) {
        Token::Unknown
    } else {
        Token::FileEnd
    };
    (token, cursor.span_from(start))
}
