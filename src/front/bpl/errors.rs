//! BPL's syntax errors, and the recovery that keeps one mistake from causing more errors.

use super::Parser;
use super::lexer::{self, Prefix, Token};
use super::scope::Name;
use crate::base::diagnostic::{Diagnostic, nearest};
use crate::base::locale::{Phrase, msg, phrase};
use crate::base::source::Span;
use crate::front::cursor::Cursor;
use crate::front::report::{Failed, Report};
use crate::front::wanted::Wanted;
use crate::ir::StorageClass;

impl Parser<'_> {
    #[cold]
    pub(super) fn expected_error<'w>(&self, what: impl Into<Wanted<'w>>) -> Diagnostic {
        let what = what.into();
        let text = self.cursor.slice(self.span);
        let mut span = self.span;
        if self.token == Token::FileEnd {
            span = Span::new(0, self.cursor.text.trim_end().len()).after();
        }
        let error = Diagnostic::error(span, self.cursor.unexpected(self.span, what));
        if text.parse::<i32>().is_ok() {
            return error.help(msg!(bpl_hint_constant, digits = text));
        }
        let error = error.help_if(self.hint(what, text));
        if self.token == Token::Unknown { error.suggest(text, lexer::keywords()) } else { error }
    }

    fn hint(&self, what: Wanted, text: &str) -> Option<Phrase> {
        let wants_value = matches!(what, Wanted::Value(_));
        let in_slashes = self.cursor.peek() == b'/'
            || self.cursor.text[..self.span.start as usize].ends_with('/');
        Some(match text {
            "/" if in_slashes => phrase!(bpl_hint_comment),
            "-" if wants_value => phrase!(bpl_hint_negation),
            "+" | "-" | "*" | "/" => phrase!(bpl_hint_one_operator),
            "%" => phrase!(hint_four_operators),
            "<" | ">" | "!" | "=" if matches!(what, Wanted::Relation(_)) => {
                phrase!(bpl_hint_relation)
            }
            "(" | ")" => phrase!(bpl_hint_parentheses),
            ";" => phrase!(hint_no_semicolon),
            "else" => phrase!(bpl_hint_else),
            "while" | "for" | "endwhile" | "endfor" => {
                phrase!(bpl_hint_loops)
            }
            _ if wants_value && matches!(self.token, Token::FunctionName | Token::Call) => {
                phrase!(bpl_hint_call)
            }
            _ if self.token == Token::Unknown && (wants_value || what == Wanted::Command) => {
                phrase!(bpl_hint_names)
            }
            _ if matches!(what, Wanted::ElementWord(_)) => {
                phrase!(bpl_hint_get_set)
            }
            _ => return None,
        })
    }

    #[cold]
    pub(super) fn expected<'w>(&mut self, what: impl Into<Wanted<'w>>) -> Failed {
        let error = self.expected_error(what);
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
        let (mut cursor, mut quiet) = (self.cursor, Report::default());
        let mut ahead = std::iter::repeat_with(|| lexer::next(&mut cursor, &mut quiet, &mut 0).0);
        if matches!(
            ahead.find(|&token| token != Token::LineEnd),
            Some(Token::Function | Token::FileEnd)
        ) {
            return;
        }
        let error = self.expected_error("`endif`").help(msg!(bpl_hint_endif));
        self.report.add(error.related(open, msg!(bpl_label_if_still_open)));
        self.cursor.skip_line();
        self.token = Token::Endif;
    }

    #[cold]
    pub(super) fn line_ends_with_endif(&self) -> bool {
        let rest = self.cursor.text[self.span.start as usize..].lines().next();
        rest.is_some_and(|rest| rest.trim_end().ends_with("endif"))
    }

    /// Declares the names in the rest of a faulty line, so that their uses get no errors.
    pub(super) fn declare_rest_of_line(&mut self) {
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
            _ => self.declare_variable(name, StorageClass::Stack),
        }
    }
}
