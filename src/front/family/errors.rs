//! What the scanner says when it meets the wrong thing.

use super::scanner::Scanner;
use crate::base::diagnostic::{Diagnostic, counted, quoted};
use crate::base::source::Span;
use crate::front::report::Failed;

impl Scanner<'_> {
    #[cold]
    pub fn expected(&mut self, what: &str, help: &str) -> Failed {
        let span = match self.is_on_same_line() {
            true => self.cursor.next_piece(),
            false => Span::new(self.last_end, self.last_end),
        };
        let message = format!("expected {what}, found {}", self.cursor.describe(span));
        self.report.add(Diagnostic::error(span, message).help(help))
    }

    #[cold]
    pub fn not_a_command(&mut self) -> Failed {
        let (span, rules) = (self.cursor.next_piece(), self.rules);
        let what = if self.is_on_same_line() { "the end of the line" } else { "a command" };
        let message = format!("expected {what}, found {}", self.cursor.describe(span));
        let word = self.cursor.slice(span);
        let help = match (rules.hints.iter().find(|hint| hint.0 == word), word) {
            (Some(hint), _) => hint.1,
            (_, "return") => "write `ret`",
            (_, "+" | "-" | "*") => "a command has no room for another operator; split it in two",
            (_, ";") => "a command ends with its line, without `;`",
            (_, "#") => "a comment starts with `//`",
            (_, ".") => &format!("{} has only integers", rules.name),
            (_, "$") if !self.is_on_same_line() => "a constant cannot be assigned to",
            _ if word.parse::<u32>().is_ok() && !self.is_on_same_line() => {
                "commands are not numbered: a jump counts them"
            }
            _ if word.parse::<u32>().is_ok() && self.ends_with_target() => {
                "a jump has one target; when it is not taken, the next command runs"
            }
            _ => rules.commands,
        };
        let error = Diagnostic::error(span, message).help(help);
        self.report.add(error.suggest(word, rules.names.iter().chain(rules.keywords).copied()))
    }

    fn ends_with_target(&self) -> bool {
        self.body.last_target().is_some_and(|digits| digits.end as usize == self.last_end)
    }

    #[cold]
    pub(super) fn no_operand(&mut self) -> Failed {
        let help = match self.cursor.rest() {
            rest if rest.is_empty() || !self.is_on_same_line() => {
                "the command ends too soon; add a variable or a constant"
            }
            [b'(', ..] => "there are no parentheses; split the expression into commands",
            [b'-', b'v' | b'p', ..] => "to negate, subtract from zero, as in `$0 - p1`",
            _ => "write a variable as `v1`, a constant as `$1`",
        };
        self.expected("an operand", help)
    }

    #[cold]
    pub(super) fn no_operator(&mut self, how_to_copy: &str) -> Failed {
        let help = match self.cursor.slice(self.cursor.next_piece()) {
            _ if !self.is_on_same_line() => how_to_copy,
            "" | ";" | "#" => how_to_copy,
            "/" | "%" | "÷" | "div" | "mod" => &format!("{} has no division", self.rules.name),
            "x" | "X" | "×" | "·" => "multiplication is written `*`",
            "." => &format!("{} has only integers", self.rules.name),
            _ if self.at_name() || self.cursor.peek() == b'$' => {
                "an operator goes between the two operands"
            }
            _ => "those are the only operators",
        };
        self.expected("`+`, `-` or `*`", help)
    }

    #[cold]
    pub(super) fn bad_constant(&mut self, start: usize) -> Failed {
        let span = self.take_faulty_word(start);
        let message = "a constant is `$` and a decimal number, as `$10` or `$-10`";
        self.report.add(Diagnostic::error(span, message))
    }

    #[cold]
    pub(super) fn no_such_variable(&mut self, start: usize, is_local: bool) -> Failed {
        let span = self.take_faulty_word(start);
        let (params, locals) = self.rules.names.split_at(self.rules.params as usize);
        let (known, noun) =
            if is_local { (locals, "local variable") } else { (params, "parameter") };
        let range = match known {
            [first, second] => format!("`{first}` and `{second}`"),
            [first, .., last] => format!("`{first}` to `{last}`"),
            _ => quoted(&known.concat()),
        };
        let (name, language) = (self.cursor.slice(span), self.rules.name);
        let (typed, most) = (quoted(name), counted(known.len(), noun));
        let message = format!("there is no {typed}: {language} has at most {most}, {range}");
        self.report.blame(name, Diagnostic::error(span, message))
    }

    fn take_faulty_word(&mut self, start: usize) -> Span {
        self.cursor.word();
        self.last_line = self.cursor.line;
        self.cursor.span_from(start)
    }
}
