//! Reads the tokens that every command is made of, and keeps the commands of one function.
//!
//! Invariant: between tokens, the cursor is at the next one, past any white space and comments.

use super::body::Body;
use super::{Rules, flow};
use crate::base::diagnostic::Diagnostic;
use crate::base::locale::{Phrase, msg, phrase};
use crate::base::source::{Source, Span};
use crate::front::cursor::{Cursor, is_word_byte};
use crate::front::report::{Parse, Report};
use crate::ir::{BinaryOp, Function, Inst, Label, Op, Operand, Var};

pub struct Scanner<'a> {
    pub cursor: Cursor<'a>,
    pub report: &'a mut Report,
    pub rules: Rules,
    pub body: Body,
    source: &'a Source,
    /// Where the last token ended, and on which line.
    pub last_end: usize,
    pub last_line: u32,
    /// How many tokens the current line has had, and how many lines came before it.
    tokens: usize,
    lines: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a Source, rules: &'static Rules, report: &'a mut Report) -> Scanner<'a> {
        let (cursor, body) = (Cursor::new(&source.text), Body::default());
        let rules = if report.lifts_limits { rules.without_limits() } else { *rules };
        let (last_end, last_line, tokens, lines) = (0, 0, 0, 0);
        let mut scanner =
            Scanner { cursor, report, rules, body, source, last_end, last_line, tokens, lines };
        scanner.skip_space();
        if scanner.cursor.at_end() {
            scanner.report.add(Diagnostic::error(Span::default(), msg!(family_empty)));
        }
        scanner
    }

    pub fn has_more(&self) -> bool {
        !self.cursor.at_end() && !self.report.stopped()
    }

    /// Adds a command to the body. A faulty one still counts as a target.
    #[inline(always)]
    pub fn command(&mut self, rule: impl FnOnce(&mut Self) -> Parse<Op>) {
        let line = self.cursor.line;
        let (op, span) = self.line(rule);
        self.body.push(Inst { op: op.unwrap_or(Inst::FILLER.op), line }, span);
    }

    /// Reads what should be one line. After an error, it skips the rest of that line.
    #[inline(always)]
    pub fn line<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parse<T>) -> (Parse<T>, Span) {
        let (start, shares_line) = (self.cursor.at, self.is_on_same_line());
        self.tokens = 0;
        let parsed = rule(self);
        if parsed.is_err() && (self.is_on_same_line() || self.cursor.at == start) {
            self.cursor.skip_line();
            self.end_token();
        }
        let span = Span::new(start, self.last_end);
        if self.report.strict {
            self.check_layout(span, shares_line, parsed.is_ok());
        }
        (parsed, span)
    }

    /// The assignment wants each command alone on one line, with spaces between its tokens.
    fn check_layout(&mut self, span: Span, shares_line: bool, is_valid: bool) {
        let text = self.cursor.slice(span);
        if shares_line || text.contains('\n') {
            self.report.note_extension(span, phrase!(family_strict_one_line));
        } else if is_valid && text.split_whitespace().count() < self.tokens {
            self.report.note_extension(span, phrase!(family_strict_spaces));
        }
        self.lines += 1;
        if self.lines == self.rules.most_commands + 1 {
            let rule = msg!(family_strict_length, count = self.rules.most_commands);
            self.report.strict_error(span, &rule);
        }
    }

    /// Checks the body and makes a function of it, unless there have been errors.
    pub fn end_function(&mut self, name: String, least_params: u32) -> Option<Function> {
        let mut body = std::mem::take(&mut self.body);
        body.resolve_jumps(self.source, self.report);
        if self.report.has_errors() {
            return None;
        }
        if self.report.wants_warnings() {
            flow::warn(&body, &self.rules, self.source, self.report);
        }
        Some(body.into_function(&self.rules, name, least_params))
    }

    /// Whether `word` comes next. An operand may follow it without a space.
    pub fn at_keyword(&self, word: &str) -> bool {
        match self.cursor.rest().strip_prefix(word.as_bytes()) {
            Some([b'v' | b'p', b'0'..=b'9', ..] | []) => true,
            Some([next, ..]) => !next.is_ascii_alphabetic() && *next != b'_',
            None => false,
        }
    }

    pub fn keyword(&mut self, word: &str) -> bool {
        self.at_keyword(word) && self.eat(word)
    }

    /// Takes `text`, if it comes next.
    #[inline(always)]
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.cursor.rest().starts_with(text.as_bytes());
        if found {
            self.take(text.len());
        }
        found
    }

    /// Takes so many bytes as one token.
    #[inline(always)]
    pub fn take(&mut self, len: usize) {
        self.cursor.at += len;
        self.end_token();
    }

    /// The operation whose operator comes next.
    #[inline(always)]
    pub fn peek_operator(&self) -> Option<BinaryOp> {
        match self.cursor.peek() {
            b'+' => Some(BinaryOp::Add),
            b'-' => Some(BinaryOp::Sub),
            b'*' => Some(BinaryOp::Mul),
            _ => None,
        }
    }

    /// operator = "+" | "-" | "*"
    #[inline(always)]
    pub fn operator(&mut self, how_to_copy: Phrase) -> Parse<BinaryOp> {
        let op = self.peek_operator().ok_or_else(|| self.no_operator(how_to_copy))?;
        self.take(1);
        Ok(op)
    }

    /// operand = variable | "$" ["-"] number
    #[inline]
    pub fn operand(&mut self) -> Parse<Operand> {
        if self.at_variable() {
            return self.variable().map(Operand::Var);
        }
        let start = self.cursor.at;
        if !self.cursor.eat(b'$') {
            self.bare_constant()?;
        }
        let negative = self.cursor.eat(b'-');
        if !negative && self.cursor.eat(b'+') {
            self.report.note_extension(self.cursor.span_from(start), phrase!(strict_plus_sign));
        }
        let magnitude = self.cursor.number();
        let Some(magnitude) = magnitude.filter(|_| !is_word_byte(self.cursor.peek())) else {
            return Err(self.bad_constant(start));
        };
        let value = self.report.constant(magnitude, negative, self.cursor.span_from(start));
        self.end_token();
        Ok(Operand::Const(value))
    }

    #[cold]
    fn bare_constant(&mut self) -> Parse<()> {
        let is_number = matches!(self.cursor.rest(), [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..]);
        if !(is_number && self.rules.has_bare_constants && self.is_on_same_line()) {
            return Err(self.no_operand());
        }
        self.report.note_extension(self.cursor.next_lexeme(), phrase!(family_strict_dollar));
        Ok(())
    }

    /// The variable that a jump tests. `form` shows the whole command.
    #[inline(always)]
    pub fn tested(&mut self, form: Phrase) -> Parse<Operand> {
        if !self.at_variable() {
            return Err(self.expected(phrase!(family_wanted_variable), form));
        }
        self.variable().map(Operand::Var)
    }

    /// The number of a command, for the next instruction of the body to jump to.
    #[inline(always)]
    pub fn target(&mut self, form: Phrase) -> Parse<Label> {
        let (number, digits) = self.number(phrase!(family_wanted_target), form)?;
        self.body.note_jump(digits);
        Ok(Label(number))
    }

    #[inline(always)]
    pub fn number(&mut self, what: Phrase, form: Phrase) -> Parse<(u32, Span)> {
        let start = self.cursor.at;
        let number = self.cursor.number().ok_or_else(|| self.expected(what, form))?;
        let digits = self.cursor.span_from(start);
        self.end_token();
        Ok((number.min(u32::MAX.into()) as u32, digits))
    }

    /// Whether a variable comes next, and is not the start of the next line's assignment.
    #[inline]
    pub fn at_variable(&self) -> bool {
        self.at_name() && (self.is_on_same_line() || !self.at_assignment())
    }

    /// Takes no branch on the letter, which no predictor could guess.
    #[inline]
    pub fn at_name(&self) -> bool {
        matches!(*self.cursor.rest(), [letter, b'0'..=b'9', ..] if (letter == b'v') | (letter == b'p'))
    }

    pub fn at_assignment(&self) -> bool {
        let mut ahead = self.cursor;
        ahead.word();
        ahead.skip_blanks();
        at_assignment_operator(ahead)
    }

    #[inline(always)]
    pub fn is_on_same_line(&self) -> bool {
        self.cursor.line == self.last_line
    }

    /// variable = ("v" | "p") number
    #[inline(always)]
    pub fn variable(&mut self) -> Parse<Var> {
        let (start, is_local) = (self.cursor.at, self.cursor.peek() == b'v');
        let Rules { params, names, first_number, .. } = self.rules;
        let (first, count) =
            if is_local { (params, names.len() as u32 - params) } else { (0, params) };
        // One digit is usual, and quicker alone.
        let mut number = u64::from(self.cursor.peek_at(1) - b'0');
        self.cursor.at += 2;
        if self.cursor.peek().is_ascii_digit() {
            self.cursor.at -= 1;
            number = self.cursor.number().unwrap_or(0);
        }
        let position = number.wrapping_sub(first_number.into());
        if position >= count.into() || is_word_byte(self.cursor.peek()) {
            return Err(self.no_such_variable(start, is_local));
        }
        self.end_token();
        Ok(Var(first + position as u32))
    }

    /// A variable to assign to, in a language whose parameters never change.
    pub fn local(&mut self) -> Parse<Var> {
        let (span, var) = (self.cursor.next_lexeme(), self.variable()?);
        if var.0 >= self.rules.params {
            return Ok(var);
        }
        let message = msg!(family_assigns_parameter, language = self.rules.language.row().name);
        let error = Diagnostic::error(span, message).help(msg!(family_hint_copy_parameter));
        Err(self.report.add(error))
    }

    #[inline(always)]
    fn end_token(&mut self) {
        (self.last_end, self.last_line) = (self.cursor.at, self.cursor.line);
        self.tokens += 1;
        self.skip_space();
    }

    #[inline(always)]
    fn skip_space(&mut self) {
        self.cursor.skip_space();
        if self.cursor.peek() == b'/' {
            self.skip_comments();
        }
    }

    #[inline(never)]
    fn skip_comments(&mut self) {
        while self.cursor.at_pair(b"//") {
            let comment = self.cursor.skip_line();
            if self.report.strict {
                self.report.strict_error(
                    comment,
                    &msg!(no_comments, language = self.rules.language.row().name),
                );
            }
            self.cursor.skip_space();
        }
    }
}

/// Whether the assignment operator, in any of the languages, comes next.
pub fn at_assignment_operator(cursor: Cursor) -> bool {
    matches!(cursor.rest(), [b'<' | b'=' | b':', ..] | [b'+' | b'-' | b'*', b'=', ..])
}
