//! BPL's syntax errors, and the recovery that keeps one mistake from causing more errors.

use super::Parser;
use super::lexer::{self, Prefix, Token};
use super::scope::Name;
use crate::base::diagnostic::{Diagnostic, nearest};
use crate::base::source::Span;
use crate::front::cursor::Cursor;
use crate::front::report::{Failed, Report};
use crate::front::wanted::Wanted;
use crate::ir::Home;

impl Parser<'_> {
    #[cold]
    pub(super) fn expectation<'w>(&self, what: impl Into<Wanted<'w>>) -> Diagnostic {
        let what = what.into();
        let (found, text) = (self.cursor.describe(self.span), self.cursor.slice(self.span));
        let mut span = self.span;
        if self.token == Token::FileEnd {
            span = Span::new(0, self.cursor.text.trim_end().len()).after();
        }
        let error = Diagnostic::error(span, format!("expected {what}, found {found}"));
        if text.parse::<i32>().is_ok() {
            return error.help(format!("write the constant as `ci{text}`"));
        }
        let error = error.help_if(self.hint(what, text));
        if self.token == Token::Unknown { error.suggest(text, lexer::keywords()) } else { error }
    }

    fn hint(&self, what: Wanted, text: &str) -> Option<&'static str> {
        let wants_value = matches!(what, Wanted::Value(_));
        let in_slashes = self.cursor.peek() == b'/'
            || self.cursor.text[..self.span.start as usize].ends_with('/');
        Some(match text {
            "/" if in_slashes => "a comment starts with `#`",
            "-" if wants_value => "a negative constant is `ci-5`; to negate, subtract from `ci0`",
            "+" | "-" | "*" | "/" => "a command has at most one operator, and only after `=`",
            "%" => "the operators are `+`, `-`, `*` and `/`",
            "<" | ">" | "!" | "=" if matches!(what, Wanted::Relation(_)) => {
                "BPL compares with words, as in `if vi1 lt ci5`"
            }
            "(" | ")" => "BPL has no parentheses",
            ";" => "a command ends with its line, without `;`",
            "else" => "BPL has no `else`; write a second `if` with the opposite test",
            "while" | "for" | "endwhile" | "endfor" => {
                "BPL has no loops; a function can call itself"
            }
            _ if wants_value && matches!(self.token, Token::FunctionName | Token::Call) => {
                "a call reads `vi1 = call f1 pi1`"
            }
            _ if self.token == Token::Unknown && (wants_value || what == Wanted::Command) => {
                "a name is `vi`, `vr`, `va`, `pi` or `pa` and a number; a constant is `ci5`"
            }
            _ if matches!(what, Wanted::ElementWord(_)) => {
                "write `get va1 index ci0 to vi2`, or `set va1 index ci0 with vi2`"
            }
            _ => return None,
        })
    }

    #[cold]
    pub(super) fn expected<'w>(&mut self, what: impl Into<Wanted<'w>>) -> Failed {
        let error = self.expectation(what);
        self.report.add(error)
    }

    /// Reports a misspelling of one of the `keywords`, and goes on as if it were spelt right.
    #[inline]
    pub(super) fn correct_spelling<'w>(&mut self, what: impl Into<Wanted<'w>>, keywords: &[&str]) {
        if self.token == Token::Unknown {
            self.respell(what.into(), keywords);
        }
    }

    #[cold]
    fn respell(&mut self, what: Wanted, keywords: &[&str]) {
        if let Some(meant) = nearest(self.cursor.slice(self.span), lexer::keywords())
            && keywords.contains(&meant)
        {
            self.expected(what);
            self.token = lexer::next(&mut Cursor::new(meant), self.report, &mut 0).0;
        }
    }

    /// Takes an `end` or an `end if` for the `endif` of `open`, if the function goes on after it.
    #[cold]
    pub(super) fn end_for_endif(&mut self, open: Span) {
        let (mut cursor, mut quiet) = (self.cursor, Report::new(false, false));
        let mut ahead = std::iter::repeat_with(|| lexer::next(&mut cursor, &mut quiet, &mut 0).0);
        if matches!(
            ahead.find(|&token| token != Token::LineEnd),
            Some(Token::Function | Token::FileEnd)
        ) {
            return;
        }
        let error = self.expectation("`endif`").help("an `if` ends with `endif`, in one word");
        self.report.add(error.related(open, "this `if` is still open"));
        self.cursor.skip_line();
        self.token = Token::Endif;
    }

    #[cold]
    pub(super) fn line_ends_with_endif(&self) -> bool {
        let rest = self.cursor.text[self.span.start as usize..].lines().next();
        rest.is_some_and(|rest| rest.trim_end().ends_with("endif"))
    }

    /// Declares the names in the rest of a faulty line, so that their uses get no errors.
    pub(super) fn excuse_names(&mut self) {
        while !self.at_line_end() {
            let (token, index, span) = (self.token, self.number, self.advance());
            if let Token::Name(prefix) = token {
                let name = Name { prefix, index, span };
                if self.scope.find(name).is_none() {
                    self.declare_after_error(name);
                }
            }
        }
    }

    pub(super) fn declare_after_error(&mut self, name: Name) -> u32 {
        match name.prefix {
            Prefix::Va => self.declare_array(name, u32::MAX),
            _ => self.declare_variable(name, Home::Stack),
        }
    }
}
