//! Micro's syntax errors, with hints for the usual mistakes.

use super::Parser;
use super::lexer::{Dialect, Token};
use crate::base::diagnostic::{Diagnostic, quoted};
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
                Token::Operator(_) => "write the assignment in full, as in `a := a + 1;`",
                _ => "assignment is written `:=`",
            };
            return self.report.add(self.expectation("`:=`").help(help));
        }
        let keywords = self.dialect.keywords();
        let foreign = Dialect { english: !self.dialect.english, ..self.dialect }.keywords();
        let message = format!("{} is not a keyword, and no `:=` follows it", quoted(text));
        let error = Diagnostic::error(name, message);
        self.report.add(match foreign.iter().zip(keywords).find(|(word, _)| **word == text) {
            Some((_, own)) => error.help(format!("in this program's language, that is `{own}`")),
            None if matches!(text, "int" | "var" | "entero") => {
                error.help("variables need no declaration")
            }
            None if matches!(text, "si" | "mientras" | "para" | "if" | "while" | "for") => {
                error.help("Micro has no tests or loops")
            }
            None => error.suggest(text, keywords.iter().copied()),
        })
    }

    #[cold]
    pub(super) fn expectation<'w>(&self, what: impl Into<Wanted<'w>>) -> Diagnostic {
        let what = what.into();
        let span = if self.token == Token::FileEnd { self.previous.after() } else { self.span };
        let found = self.cursor.describe(self.span);
        let error = Diagnostic::error(span, format!("expected {what}, found {found}"));
        error.help_if(match (self.cursor.slice(self.span), self.cursor.peek()) {
            ("." | "\"" | "'", _) => Some("Micro has only integers"),
            ("%" | "^", _) => Some("the operators are `+`, `-`, `*` and `/`"),
            ("x" | "×", _) if self.follows_value() && self.cursor.at_word_after_blanks() => {
                Some("multiplication is written `*`")
            }
            (",", _) => Some("a comma parts only the items in a statement's list"),
            _ if what == Wanted::ListGoesOn && self.starts_item() => {
                Some("commas part the items of a list")
            }
            ("/", b'*') | ("#" | "{", _) => Some("a comment starts with `//`"),
            (_, b'a'..=b'z') if self.token == Token::Number => Some("a name starts with a letter"),
            _ if what == Wanted::OpenParenthesis => Some("the list goes between parentheses"),
            _ if self.token == Token::Times && self.starts_assignment() => {
                Some("a keyword cannot be a variable's name")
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
        let error = self.expectation(what);
        self.report.unexpected(self.cursor.slice(self.span), error)
    }
}
