//! What the scanner says when it meets the wrong thing.

use super::scanner::Scanner;
use crate::base::diagnostic::{Diagnostic, quoted};
use crate::base::locale::{Message, Phrase, Value, msg, one_of, phrase};
use crate::base::source::Span;
use crate::front::report::Failed;

impl Scanner<'_> {
    #[cold]
    pub fn expected(&mut self, what: impl Into<Value>, help: impl Into<Message>) -> Failed {
        let span = match self.is_on_same_line() {
            true => self.cursor.next_lexeme(),
            false => Span::new(self.last_end, self.last_end),
        };
        let message = self.cursor.unexpected(span, what);
        self.report.add(Diagnostic::error(span, message).help(help))
    }

    #[cold]
    pub fn not_a_command(&mut self) -> Failed {
        let (span, rules) = (self.cursor.next_lexeme(), self.rules);
        let what =
            if self.is_on_same_line() { phrase!(end_of_line) } else { phrase!(wanted_command) };
        let message = self.cursor.unexpected(span, what);
        let word = self.cursor.slice(span);
        let help = match (rules.hints.iter().find(|hint| hint.0 == word), word) {
            (Some(hint), _) => hint.1,
            (_, "return") => phrase!(family_hint_return),
            (_, "+" | "-" | "*") => phrase!(family_hint_extra_operator),
            (_, ";") => phrase!(hint_no_semicolon),
            (_, "#") => phrase!(hint_slash_comment),
            (_, ".") => &msg!(hint_only_integers, language = rules.language.row().name),
            (_, "$") if !self.is_on_same_line() => phrase!(family_hint_assigns_constant),
            _ if word.parse::<u32>().is_ok() && !self.is_on_same_line() => {
                phrase!(family_hint_not_numbered)
            }
            _ if word.parse::<u32>().is_ok() && self.ends_with_target() => {
                phrase!(family_hint_one_target)
            }
            _ => rules.commands,
        };
        let error = Diagnostic::error(span, message).help(help);
        let keywords = rules.language.row().words.keywords.split(' ');
        self.report.add(error.suggest(word, rules.names.iter().copied().chain(keywords)))
    }

    fn ends_with_target(&self) -> bool {
        self.body.last_target().is_some_and(|digits| digits.end as usize == self.last_end)
    }

    #[cold]
    pub(super) fn no_operand(&mut self) -> Failed {
        let help = match self.cursor.rest() {
            rest if rest.is_empty() || !self.is_on_same_line() => {
                phrase!(family_hint_ends_too_soon)
            }
            [b'(', ..] => phrase!(family_hint_no_parentheses),
            [b'-', b'v' | b'p', ..] => phrase!(family_hint_negation),
            _ => phrase!(family_hint_operands),
        };
        self.expected(phrase!(family_wanted_operand), help)
    }

    #[cold]
    pub(super) fn no_operator(&mut self, how_to_copy: Phrase) -> Failed {
        let help = match self.cursor.slice(self.cursor.next_lexeme()) {
            _ if !self.is_on_same_line() => how_to_copy,
            "" | ";" | "#" => how_to_copy,
            "/" | "%" | "÷" | "div" | "mod" => {
                &msg!(no_division, language = self.rules.language.row().name)
            }
            "x" | "X" | "×" | "·" => phrase!(hint_multiplication),
            "." => &msg!(hint_only_integers, language = self.rules.language.row().name),
            _ if self.at_name() || self.cursor.peek() == b'$' => {
                phrase!(family_hint_operator_between)
            }
            _ => phrase!(family_hint_only_operators),
        };
        self.expected(one_of(["`+`", "`-`", "`*`"]), help)
    }

    #[cold]
    pub(super) fn bad_constant(&mut self, start: usize) -> Failed {
        let span = self.take_faulty_word(start);
        let message = msg!(family_bad_constant);
        self.report.add(Diagnostic::error(span, message))
    }

    #[cold]
    pub(super) fn no_such_variable(&mut self, start: usize, is_local: bool) -> Failed {
        let span = self.take_faulty_word(start);
        let (params, locals) = self.rules.variables();
        let known = if is_local { locals } else { params };
        let (count, first, last) = (known.len(), known[0], known[known.len() - 1]);
        let typed = self.cursor.slice(span);
        let (name, language) = (quoted(typed), self.rules.language.row().name);
        let message = match is_local {
            true => msg!(family_no_such_variable, name, language, count, first, last),
            false => msg!(family_no_such_parameter, name, language, count, first, last),
        };
        self.report.add_once_per_word(typed, Diagnostic::error(span, message))
    }

    fn take_faulty_word(&mut self, start: usize) -> Span {
        self.cursor.word();
        self.last_line = self.cursor.line;
        self.cursor.span_from(start)
    }
}
