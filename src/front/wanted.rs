//! What a parser expected where it met the wrong token. Hints are chosen by the variant, and the
//! text inside it is only for the message.

use std::fmt;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted<'a> {
    Command,
    Value(&'a str),
    /// One that is being declared.
    NewName(&'a str),
    Relation(&'a str),
    /// A keyword inside BPL's `get` or `set`.
    ElementWord(&'a str),
    OpenParenthesis,
    ListGoesOn,
    Semicolon,
    /// Something that no hint depends on.
    Other(&'a str),
}

impl<'a> From<&'a str> for Wanted<'a> {
    fn from(words: &'a str) -> Wanted<'a> {
        Wanted::Other(words)
    }
}

impl fmt::Display for Wanted<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        use Wanted::*;
        out.write_str(match *self {
            Command => "a command",
            OpenParenthesis => "`(`",
            ListGoesOn => "`,` or `)`",
            Semicolon => "`;`",
            Value(words) | NewName(words) | Relation(words) | ElementWord(words) | Other(words) => {
                words
            }
        })
    }
}
