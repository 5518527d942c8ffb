//! Micro: assignments, input and output, in a straight line.

mod errors;
mod lexer;

pub use lexer::Dialect;

use rustc_hash::FxHashMap;

use super::Parsed;
use super::builder::{Builder, Nesting};
use super::cursor::Cursor;
use super::report::{Parse, Report};
use super::word::Word;
use crate::base::diagnostic::{Diagnostic, Warnings, quoted};
use crate::base::locale::{msg, phrase};
use crate::base::source::{Source, Span};
use crate::front::wanted::Wanted;
use crate::ir::{BinaryOp, Cond, Global, Module, Name, Op, Operand, Place, Var};
use lexer::Token;

const NAME_LIMIT: u32 = 32;

pub fn parse(source: &Source, report: &mut Report) -> Module {
    let mut parser = Parser::new(&source.text, report, None);
    parser.program();
    parser.finish()
}

/// Where a statement typed at the console stands among the earlier ones.
pub struct Console<'a> {
    pub dialect: Dialect,
    /// The offset of the statement in the source, and its line.
    pub start: (usize, u32),
    pub is_set: &'a dyn Fn(&str) -> bool,
}

/// Parses one statement of a console session. Its variables are the module's globals.
pub fn parse_statement(
    source: &Source,
    console: &Console,
    strict: bool,
    warnings: Warnings,
) -> Parsed {
    let mut report = Report::new(strict, warnings);
    let mut parser = Parser::new(&source.text, &mut report, Some(console.is_set));
    (parser.cursor.at, parser.cursor.line) = console.start;
    parser.dialect = console.dialect;
    parser.advance();
    // The report holds any failure.
    let _ = parser.statement();
    let module = parser.finish();
    report.finish(module)
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    report: &'a mut Report,
    dialect: Dialect,
    token: Token,
    span: Span,
    previous: Span,
    /// The value of the token, if it is a number.
    number: u64,
    depth: u32,
    builder: Builder,
    module: Module,
    /// Each name's variable, or its initial value while it has only been read.
    names: FxHashMap<Word<'a>, Operand>,
    /// The value and the count of `imprimir`.
    repeat_vars: Option<(Var, Var)>,
    is_set_in_console: Option<&'a dyn Fn(&str) -> bool>,
}

impl Nesting for Parser<'_> {
    fn depth_and_report(&mut self) -> (&mut u32, &mut Report) {
        (&mut self.depth, self.report)
    }
}

impl<'a> Parser<'a> {
    fn new(
        text: &'a str,
        report: &'a mut Report,
        is_set: Option<&'a dyn Fn(&str) -> bool>,
    ) -> Self {
        Parser {
            cursor: Cursor::new(text),
            report,
            dialect: Dialect::default(),
            token: Token::Semicolon,
            span: Span::default(),
            previous: Span::default(),
            number: 0,
            depth: 0,
            builder: Builder::default(),
            module: Module::default(),
            names: FxHashMap::default(),
            repeat_vars: None,
            is_set_in_console: is_set,
        }
    }

    fn finish(mut self) -> Module {
        self.builder.end_function();
        self.builder.function.name = "main".into();
        self.module.before_statements = Some(0);
        self.module.main = Some(self.module.functions.push(self.builder.function));
        self.module
    }

    /// program = "inicio" statement { statement } "fin"
    fn program(&mut self) {
        self.builder.function.code.reserve(self.cursor.text.len() / 8);
        self.advance();
        let (opening, word) = (self.span, self.cursor.slice(self.span));
        self.builder.function.line = self.cursor.line;
        if Dialect::opened_by(word).is_none() {
            let error = self.expected_error("`inicio`").help(msg!(micro_hint_start));
            self.report.add(error.suggest(word, ["inicio", "begin"]));
        } else if word != "inicio" {
            self.report.note_extension(opening, phrase!(micro_strict_keywords));
        }
        let meant = crate::base::diagnostic::nearest(word, ["inicio", "begin"]);
        if let Some(dialect) = Dialect::opened_by(word).or(meant.and_then(Dialect::opened_by)) {
            (self.dialect, self.token) = (dialect, Token::Begin);
            self.advance();
        }
        if self.token == Token::End {
            self.report.note_extension(self.span, phrase!(micro_strict_empty));
        }
        while !matches!(self.token, Token::End | Token::FileEnd) && !self.report.stopped() {
            if self.statement().is_err() {
                self.skip_statement();
            }
        }
        self.builder.line = self.cursor.line;
        if self.token == Token::End {
            self.check_text_after_end();
        } else if !self.report.has_errors() {
            let error = self.expected_error(quoted(self.dialect.keywords()[0]).as_str());
            self.report.add(error.related(opening, msg!(micro_label_start)));
        }
    }

    fn check_text_after_end(&mut self) {
        let end = self.span;
        let mut quiet = Report::default();
        let mut previous = end;
        self.cursor.skip_space();
        if !self.cursor.at_end() {
            self.report.note_extension(self.cursor.next_lexeme(), phrase!(micro_strict_after_end));
        }
        while self.report.wants_warnings() {
            lexer::skip_space(&mut self.cursor, &mut quiet, true);
            let (token, span) = lexer::next(&mut self.cursor, self.dialect, &mut self.number);
            let statement = match token {
                Token::FileEnd => return,
                Token::Assign => previous,
                Token::Read | Token::Write | Token::Repeat => span,
                _ => {
                    previous = span;
                    continue;
                }
            };
            if statement == end {
                let warning = Diagnostic::warning(end, msg!(micro_ends_early));
                self.report.add(warning.help(msg!(micro_hint_keyword_as_name)));
                return;
            }
            let warning = Diagnostic::warning(statement, msg!(micro_after_end));
            self.report.add(warning.related(end, msg!(micro_label_end)));
            return;
        }
    }

    /// statement = ( name ":=" expression | "leer" list(name) | "escribir" list(expression)
    ///             | "imprimir" expression expression "veces" ) ";"
    fn statement(&mut self) -> Parse<()> {
        self.builder.line = self.cursor.line;
        match self.token {
            Token::Name => {
                let name = self.advance();
                if self.token != Token::Assign {
                    return Err(self.not_an_assignment(name));
                }
                self.advance();
                let (value, dst) = (self.expression()?, self.place(name));
                self.builder.assign(dst, value);
            }
            Token::Read => self.list(|parser| {
                let line = parser.cursor.line;
                let name = parser.expect(Token::Name, phrase!(micro_wanted_variable))?;
                let dst = parser.place(name);
                parser.builder.emit_on(line, Op::Read(dst));
                Ok(())
            })?,
            Token::Write => self.list(|parser| {
                let value = parser.expression()?;
                let value = parser.builder.consume(value);
                parser.builder.emit(Op::Write(value));
                Ok(())
            })?,
            Token::Repeat => self.repeat()?,
            _ => return Err(self.expected(phrase!(wanted_statement))),
        }
        self.end_statement()
    }

    fn end_statement(&mut self) -> Parse<()> {
        match self.token {
            Token::Semicolon => drop(self.advance()),
            Token::Name
            | Token::Read
            | Token::Write
            | Token::Repeat
            | Token::End
            | Token::FileEnd
                if self.token != Token::Name || self.starts_assignment() =>
            {
                let error = Diagnostic::error(self.previous.after(), msg!(missing_semicolon));
                self.report.add(error.help(msg!(micro_hint_semicolon)));
            }
            _ => return Err(self.expected(phrase!(micro_wanted_statement_end))),
        }
        Ok(())
    }

    fn starts_assignment(&self) -> bool {
        let mut ahead = self.cursor;
        ahead.skip_space();
        ahead.rest().starts_with(b":=")
    }

    fn skip_statement(&mut self) {
        while !matches!(self.token, Token::End | Token::FileEnd) && !self.report.stopped() {
            let was_last = self.token == Token::Semicolon;
            self.advance();
            if was_last {
                return;
            }
        }
    }

    /// list(item) = "(" item { "," item } ")"
    fn list(&mut self, item: impl Fn(&mut Self) -> Parse<()>) -> Parse<()> {
        self.advance();
        let open = self.expect(Token::Open, Wanted::OpenParenthesis)?;
        item(self)?;
        while self.token == Token::Comma {
            self.advance();
            item(self)?;
        }
        self.close(open, Wanted::ListGoesOn)
    }

    fn repeat(&mut self) -> Parse<()> {
        self.advance();
        let builder = &mut self.builder;
        let hidden = || (builder.variable(Name::Hidden), builder.variable(Name::Hidden));
        let (saved, count) = *self.repeat_vars.get_or_insert_with(hidden);
        let mut value = self.expression()?;
        if let Operand::Temp(_) = value {
            self.builder.assign(Place::Var(saved), value);
            value = Operand::Var(saved);
        }
        if self.token == Token::Times {
            let help = phrase!(micro_hint_repeat);
            let error = self.expected_error(phrase!(micro_wanted_count)).help(help);
            return Err(self.report.add(error));
        }
        let times = self.expression()?;
        self.expect(Token::Times, "`veces`")?;

        let (builder, dst, lhs) = (&mut self.builder, Place::Var(count), Operand::Var(count));
        builder.assign(dst, times);
        let (top, rhs) = (builder.label_here(), Operand::Const(0));
        let done = builder.jump_later(|target| Op::Branch { cond: Cond::Le, lhs, rhs, target });
        builder.emit(Op::Write(value));
        builder.emit(Op::Binary { op: BinaryOp::Sub, dst, lhs, rhs: Operand::Const(1) });
        builder.emit(Op::Jump(top));
        builder.backpatch_here(done);
        Ok(())
    }

    /// expression = term { ("+" | "-") term }
    fn expression(&mut self) -> Parse<Operand> {
        let mut lhs = self.term()?;
        while let Token::Operator(op @ (BinaryOp::Add | BinaryOp::Sub)) = self.token {
            self.advance();
            let rhs = self.term()?;
            lhs = self.builder.binary(op, lhs, rhs, self.builder.line);
        }
        Ok(lhs)
    }

    /// term = primary { ("*" | "/") primary }
    #[inline]
    fn term(&mut self) -> Parse<Operand> {
        let mut lhs = self.primary()?;
        while let Token::Operator(op @ (BinaryOp::Mul | BinaryOp::Div)) = self.token {
            if op == BinaryOp::Div {
                self.report.note_extension(self.span, phrase!(micro_strict_division));
            }
            let line = self.cursor.line;
            self.advance();
            let (start, rhs) = (self.span, self.primary()?);
            self.report.check_divisor(op, rhs, start.to(self.previous));
            lhs = self.builder.binary(op, lhs, rhs, line);
        }
        Ok(lhs)
    }

    /// primary = name | number | "(" expression ")" | "-" primary
    fn primary(&mut self) -> Parse<Operand> {
        match self.token {
            Token::Name => {
                let name = self.advance();
                Ok(self.value_of(name))
            }
            Token::Number => {
                let (magnitude, span) = (self.number, self.advance());
                Ok(Operand::Const(self.report.constant(magnitude, false, span)))
            }
            Token::Open => {
                let open = self.advance();
                let value = self.nested(open, Self::expression)?;
                self.close(open, phrase!(micro_wanted_close).into()).map(|()| value)
            }
            Token::Operator(BinaryOp::Sub) => {
                let minus = self.advance();
                self.report.note_extension(minus, phrase!(micro_strict_minus));
                if self.token == Token::Number {
                    let (magnitude, span) = (self.number, minus.to(self.advance()));
                    return Ok(Operand::Const(self.report.constant(magnitude, true, span)));
                }
                self.nested(minus, Self::primary).map(|value| self.builder.negate(value))
            }
            _ => Err(self.expected(phrase!(micro_wanted_value))),
        }
    }

    #[inline]
    fn value_of(&mut self, name: Span) -> Operand {
        self.names.get(&self.cursor.key(name)).copied().unwrap_or_else(|| self.first_read(name))
    }

    /// With no branches in the language, a name that is not set yet is simply its initial value.
    #[cold]
    fn first_read(&mut self, name: Span) -> Operand {
        let text = self.cursor.slice(name);
        if self.is_set_in_console.is_some_and(|is_set| is_set(text)) {
            return self.place(name).into();
        }
        self.check_name(name);
        let value = if self.dialect.english { 0 } else { -1 };
        self.report.note_extension(name, phrase!(micro_strict_unset));
        let message = msg!(micro_unset, name = quoted(text), value);
        if self.report.wants(&message) {
            let known = self.names.keys().map(|name| name.text());
            self.report.add(Diagnostic::warning(name, message).suggest(text, known));
        }
        self.names.insert(self.cursor.key(name), Operand::Const(value));
        Operand::Const(value)
    }

    fn place(&mut self, name: Span) -> Place {
        match self.names.get(&self.cursor.key(name)) {
            Some(&Operand::Var(var)) => return Place::Var(var),
            Some(&Operand::Global(global)) => return Place::Global(global),
            Some(_) => {}
            None => self.check_name(name),
        }
        let place = if self.is_set_in_console.is_some() {
            let global = Global { name, len: None, initial_value: 0, line: self.builder.line };
            Place::Global(self.module.globals.push(global))
        } else {
            Place::Var(self.builder.variable(Name::Source(name)))
        };
        self.names.insert(self.cursor.key(name), place.into());
        place
    }

    fn check_name(&mut self, name: Span) {
        let len = name.end - name.start;
        if len > NAME_LIMIT {
            let message = msg!(micro_long_name, len, limit = NAME_LIMIT);
            self.report.add(Diagnostic::error(name, message));
        } else if self.report.strict && self.cursor.slice(name).contains('_') {
            self.report.note_extension(name, phrase!(micro_strict_name));
        }
    }

    /// Moves to the next token, and returns the span of the one that it leaves.
    fn advance(&mut self) -> Span {
        let at_statement = matches!(self.token, Token::Semicolon | Token::Begin);
        lexer::skip_space(&mut self.cursor, self.report, at_statement | self.dialect.english);
        self.previous = self.span;
        (self.token, self.span) = lexer::next(&mut self.cursor, self.dialect, &mut self.number);
        self.previous
    }

    fn expect<'w>(&mut self, token: Token, what: impl Into<Wanted<'w>>) -> Parse<Span> {
        if self.token == token { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    fn close(&mut self, open: Span, what: Wanted) -> Parse<()> {
        if self.token != Token::Close {
            let mut error = self.expected_error(what);
            // If there is a hint, the mistake is the token itself, and not an unclosed bracket.
            if error.help.is_none() {
                error = error.related(open, msg!(label_still_open, bracket = '('));
            }
            return Err(self.report.add(error));
        }
        self.advance();
        Ok(())
    }
}
