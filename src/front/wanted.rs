//! What a parser expected where it met the wrong token. Hints are chosen by the variant, and what is
//! inside it is only for the message.

use crate::base::locale::{Phrase, Value, msg};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted<'a> {
    Command,
    Value(Phrase),
    /// One that is being declared.
    NewName(Phrase),
    Relation(Phrase),
    /// A keyword inside BPL's `get` or `set`.
    ElementWord(&'a str),
    OpenParenthesis,
    ListGoesOn,
    Semicolon,
    /// A keyword or punctuation, in backquotes, that no hint depends on.
    Token(&'a str),
    /// Anything else that no hint depends on.
    Other(Phrase),
}

impl<'a> From<&'a str> for Wanted<'a> {
    fn from(token: &'a str) -> Wanted<'a> {
        Wanted::Token(token)
    }
}

impl From<Phrase> for Wanted<'_> {
    fn from(words: Phrase) -> Self {
        Wanted::Other(words)
    }
}

impl From<Wanted<'_>> for Value {
    fn from(wanted: Wanted) -> Self {
        use Wanted::*;
        match wanted {
            Command => msg!(wanted_command).into(),
            OpenParenthesis => "`(`".into(),
            ListGoesOn => msg!(wanted_list_goes_on).into(),
            Semicolon => "`;`".into(),
            ElementWord(token) | Token(token) => token.into(),
            Value(words) | NewName(words) | Relation(words) | Other(words) => words.into(),
        }
    }
}
