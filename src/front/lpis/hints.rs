//! Guesses what someone who knows C, Pascal or Python meant by the token that does not fit.

use super::Parser;
use super::lexer::{self, Token};
use crate::base::locale::{Phrase, phrase};
use crate::front::wanted::Wanted;

const OPERATORS: Phrase = phrase!(lpis_hint_operators);
const NO_BITS: Phrase = phrase!(lpis_hint_no_bits);

impl Parser<'_> {
    pub(super) fn hint(&self, what: Wanted) -> Option<Phrase> {
        self.hint_on_operator(what).or_else(|| self.hint_on_form(what))
    }

    fn hint_on_operator(&self, what: Wanted) -> Option<Phrase> {
        let (before, after) = (self.text(self.previous), self.cursor.peek());
        Some(match (before, self.text(self.span), after) {
            (_, "=", b'>' | b'<') | ("<", ">", _) => {
                phrase!(lpis_hint_comparisons)
            }
            (_, "=", _) if what == Wanted::Semicolon => {
                phrase!(lpis_hint_assignment_value)
            }
            (_, "=", _) => phrase!(lpis_hint_equality),
            (_, "==", _) | (_, ":", b'=') => phrase!(lpis_hint_assignment),
            ("(", "&", _) => phrase!(lpis_hint_scani_address),
            (_, "&" | "|", _) if !self.follows_comparison() && self.is_in_test() => {
                phrase!(lpis_hint_join_tests)
            }
            (_, "&" | "|", _) if !self.follows_comparison() => NO_BITS,
            ("<", "<", _) | (">", ">", _) | (_, "~", _) => NO_BITS,
            (_, "&" | "and", _) => phrase!(lpis_hint_and),
            (_, "|" | "or", _) => phrase!(lpis_hint_or),
            ("*", "*", _) | (_, "^", _) => phrase!(lpis_hint_no_powers),
            (_, "mod" | "div" | "×" | "÷", _) => OPERATORS,
            (_, "?", _) => phrase!(lpis_hint_no_conditional),
            ("+", "+", _) | (_, "+", b'+') => phrase!(lpis_hint_increment),
            ("-", ..) if self.cursor.text[..self.previous.end as usize].ends_with("--") => {
                phrase!(lpis_hint_decrement)
            }
            _ => return None,
        })
    }

    fn hint_on_form(&self, what: Wanted) -> Option<Phrase> {
        let (before, found) = (self.text(self.previous), self.text(self.span));
        let is_number = |text: &str| text.starts_with(|first: char| first.is_ascii_digit());
        let is_new_name = matches!(what, Wanted::NewName(_));
        Some(match (before, found) {
            (_, "\"") if self.statement_so_far().starts_with("scan") => {
                phrase!(lpis_hint_scani_string)
            }
            (_, "'") if self.cursor.rest().get(1) == Some(&b'\'') => {
                phrase!(lpis_hint_no_characters)
            }
            (_, "\"" | "'") => phrase!(lpis_hint_printi_string),
            (_, ".") => phrase!(lpis_hint_only_integers),
            (_, "*") if is_new_name => phrase!(lpis_hint_no_pointers),
            ("]", "[") => ONE_INDEX,
            (_, ")") if what == Wanted::Semicolon => {
                phrase!(lpis_hint_parentheses_match)
            }
            (_, ",") if what == Wanted::Semicolon => {
                phrase!(lpis_hint_comma)
            }
            (_, "else") => phrase!(lpis_hint_else),
            ("int" | ",", word) if is_new_name && lexer::keywords().any(|own| own == word) => {
                phrase!(lpis_hint_keyword_as_name)
            }
            (_, "scani") => phrase!(lpis_hint_scani_statement),
            ("(", "int") => phrase!(lpis_hint_no_casts),
            ("if" | "while" | "for" | "printi" | "scani", _) if self.token != Token::Open => {
                phrase!(lpis_hint_parentheses)
            }
            (_, "(") if is_number(before) => phrase!(lpis_hint_multiply),
            _ if self.token == Token::Unknown && is_number(found) => {
                phrase!(lpis_hint_number_or_name)
            }
            _ => return None,
        })
    }

    fn statement_so_far(&self) -> &str {
        let before = &self.cursor.text[..self.span.start as usize];
        before.rsplit([';', '{', '}']).next().unwrap_or(before).trim_start()
    }

    fn follows_comparison(&self) -> bool {
        ["<", ">", "==", "!"].iter().any(|sign| self.statement_so_far().contains(sign))
    }

    fn is_in_test(&self) -> bool {
        let first = self.statement_so_far().split(['(', ' ']).next();
        matches!(first, Some("if" | "while"))
    }
}

pub const ONE_INDEX: Phrase = phrase!(lpis_hint_one_index);

/// The help for a keyword of another language, where a statement or a declaration starts.
pub fn on_foreign_word(word: &str) -> Option<Phrase> {
    Some(match word {
        "const" => phrase!(lpis_hint_const),
        "static" | "extern" | "register" | "volatile" | "auto" | "inline" => {
            phrase!(lpis_hint_storage_class)
        }
        "float" | "double" | "char" | "bool" | "long" | "short" | "signed" | "unsigned"
        | "string" | "struct" | "enum" | "typedef" => phrase!(lpis_hint_only_int),
        "var" | "let" => phrase!(lpis_hint_declaration),
        "switch" | "case" => phrase!(lpis_hint_switch),
        "goto" => phrase!(lpis_hint_goto),
        "then" | "begin" => phrase!(lpis_hint_then),
        "elif" | "elsif" | "elseif" => phrase!(lpis_hint_else_if),
        _ => return None,
    })
}
