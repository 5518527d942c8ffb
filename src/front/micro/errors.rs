//! Micro's syntax errors, with hints for the usual mistakes.

use super::Parser;
use super::lexer::{Dialect, Token};
use crate::base::diagnostic::{Diagnostic, quoted};
use crate::base::locale::{msg, phrase};
use crate::base::source::Span;
use crate::front::report::Failed;
use crate::front::wanted::Wanted;

impl Parser<'_> {
    #[cold]
    pub(super) fn not_an_assignment(&mut self, name: Span) -> Failed {
        let text = self.cursor.slice(name);
        if self.cursor.rest().starts_with(b"=") || matches!(self.cursor.slice(self.span), "=" | ":")
        {
            let help = match self.token {
                Token::Operator(_) => phrase!(micro_hint_full_assignment),
                _ => phrase!(micro_hint_assignment),
            };
            return self.report.add(self.expected_error("`:=`").help(help));
        }
        let keywords = self.dialect.keywords();
        let foreign = Dialect { english: !self.dialect.english, ..self.dialect }.keywords();
        let message = msg!(micro_not_a_keyword, name = quoted(text));
        let error = Diagnostic::error(name, message);
        self.report.add(match foreign.iter().zip(keywords).find(|(word, _)| **word == text) {
            Some((_, own)) => error.help(msg!(micro_hint_own_keyword, keyword = own)),
            None if matches!(text, "int" | "var" | "entero") => {
                error.help(msg!(micro_hint_no_declarations))
            }
            None if matches!(text, "si" | "mientras" | "para" | "if" | "while" | "for") => {
                error.help(msg!(micro_hint_no_control_flow))
            }
            None => error.suggest(text, keywords.iter().copied()),
        })
    }

    #[cold]
    pub(super) fn expected_error<'w>(&self, what: impl Into<Wanted<'w>>) -> Diagnostic {
        let what = what.into();
        let span = if self.token == Token::FileEnd { self.previous.after() } else { self.span };

        let error = Diagnostic::error(span, self.cursor.unexpected(self.span, what));
        error.help_if(match (self.cursor.slice(self.span), self.cursor.peek()) {
            ("." | "\"" | "'", _) => Some(phrase!(micro_hint_only_integers)),
            ("%" | "^", _) => Some(phrase!(hint_four_operators)),
            ("x" | "×", _) if self.follows_value() && self.cursor.at_word_after_blanks() => {
                Some(phrase!(hint_multiplication))
            }
            (",", _) => Some(phrase!(micro_hint_stray_comma)),
            _ if what == Wanted::ListGoesOn && self.starts_item() => {
                Some(phrase!(micro_hint_missing_comma))
            }
            ("/", b'*') | ("#" | "{", _) => Some(phrase!(hint_slash_comment)),
            (_, b'a'..=b'z') if self.token == Token::Number => Some(phrase!(micro_hint_name_start)),
            _ if what == Wanted::OpenParenthesis => Some(phrase!(micro_hint_parentheses)),
            _ if self.token == Token::Times && self.starts_assignment() => {
                Some(phrase!(micro_hint_keyword_as_name))
            }
            _ => None,
        })
    }

    fn follows_value(&self) -> bool {
        let last = self.cursor.slice(self.previous).bytes().last();
        last.is_some_and(|last| last == b')' || last.is_ascii_alphanumeric())
    }

    fn starts_item(&self) -> bool {
        matches!(self.token, Token::Name | Token::Number) && !self.starts_assignment()
    }

    #[cold]
    pub(super) fn expected<'w>(&mut self, what: impl Into<Wanted<'w>>) -> Failed {
        let error = self.expected_error(what);
        self.report.unexpected(self.cursor.slice(self.span), error)
    }
}
