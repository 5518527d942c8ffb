//! BPL: functions of three-address commands, one to a line, whose names say where they live.

mod commands;
mod errors;
mod lexer;
mod scope;

use super::cursor::Cursor;
use super::report::{Parse, Report, Storage};
use super::signatures::Signatures;
use crate::base::diagnostic::{Diagnostic, quoted};
use crate::base::locale::{Phrase, msg, phrase};
use crate::base::source::{Source, Span};
use crate::front::wanted::Wanted;
use crate::ir::{
    self, Function, Line, LocalArray, Module, REGISTER_VARIABLES, StorageClass, Variable,
};
use lexer::{Prefix, Token};
use scope::{Name, Scope};

const DECLARATION: Phrase = phrase!(bpl_wanted_declaration);

pub fn parse(source: &Source, report: &mut Report) -> Module {
    let mut parser = Parser {
        cursor: Cursor::new(&source.text),
        report,
        token: Token::LineEnd,
        span: Span::default(),
        number: 0,
        line: 1,
        signatures: Signatures::default(),
        function: Function::default(),
        scope: Scope::new(&source.text),
        declared: Declarations::default(),
    };
    parser.program();
    if !parser.report.stopped() {
        parser.signatures.check_calls(parser.report);
    }
    Module { functions: parser.signatures.functions, ..Module::default() }
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    report: &'a mut Report,
    token: Token,
    span: Span,
    /// The token's index or value.
    number: u32,
    /// The line being parsed.
    line: Line,
    signatures: Signatures<'a>,
    function: Function,
    scope: Scope<'a>,
    declared: Declarations,
}

/// What the current function has declared so far.
#[derive(Default)]
struct Declarations {
    /// How many `vi`, `vr` and `va` names.
    counts: [usize; 3],
    integers: u64,
}

impl Parser<'_> {
    /// program = function { function }
    fn program(&mut self) {
        self.next_line();
        if self.token == Token::FileEnd {
            self.report.add(Diagnostic::error(Span::default(), msg!(bpl_empty)));
        }
        let mut number = 0;
        while self.token != Token::FileEnd && !self.report.stopped() {
            self.correct_spelling("`function`", &["function"]);
            if self.token == Token::Function {
                number += 1;
                self.function(number);
                continue;
            }
            self.expected("`function`");
            while !matches!(self.token, Token::Function | Token::FileEnd) {
                self.next_line();
            }
        }
    }

    /// function = "function" fN parameters "\n" declarations body "end"
    fn function(&mut self, number: u32) {
        self.scope.clear();
        self.declared = Declarations::default();
        self.function.line = self.line;
        let heading = self.advance();
        let name = self.cursor.slice(self.span);
        let id = match self.token {
            Token::FunctionName => {
                if self.number != number {
                    self.report.note_extension(self.span, phrase!(bpl_strict_function_order));
                }
                Some(self.signatures.define(name, self.span, self.report))
            }
            _ => {
                self.expected(phrase!(bpl_wanted_function));
                None
            }
        };
        if !self.at_line_end() {
            self.advance();
        }
        let parsed = self.parameters();
        if parsed.is_err() {
            self.signatures.faulty.extend(id);
            self.declare_rest_of_line();
        }
        self.end_line(parsed);
        self.declarations();
        self.body(heading);

        let function = std::mem::take(&mut self.function);
        if let Some(id) = id {
            self.function.code = self.signatures.complete(id, function);
        }
    }

    /// parameters = [ (piN | paN) [ (piN | paN) [ piN | paN ] ] ]
    fn parameters(&mut self) -> Parse<()> {
        while !self.at_line_end() {
            let Token::Name(prefix @ (Prefix::Pi | Prefix::Pa)) = self.token else {
                return Err(self.expected(phrase!(bpl_wanted_parameter)));
            };
            let name = Name { prefix, index: self.number, span: self.advance() };
            self.function.params += 1;
            let position = self.function.params;
            if position == 4 {
                self.report.add(Diagnostic::error(name.span, msg!(bpl_too_many_parameters)));
            } else if position < 4 && name.index != position {
                let text = self.cursor.slice(name.span);
                let message = msg!(bpl_parameter_position, name = quoted(text), position);
                let help = msg!(bpl_hint_parameter_position, prefix = &text[..2], position);
                self.report.add(Diagnostic::error(name.span, message).help(help));
            }
            self.declare_variable(name, StorageClass::Register);
            self.skip_comma();
        }
        Ok(())
    }

    /// declarations = "def" "\n" { declaration "\n" } "enddef" "\n"
    fn declarations(&mut self) {
        self.correct_spelling("`def`", &["def"]);
        let (opening, opened) = (self.span, self.token == Token::Def);
        if opened {
            self.advance();
            self.end_line(Ok(()));
        } else {
            let help = phrase!(bpl_hint_def);
            let error = self.expected_error("`def`").help(help);
            self.report.add(error);
        }
        while !self.report.stopped() {
            self.correct_spelling(DECLARATION, &["var", "reg", "vet", "enddef"]);
            match self.token {
                Token::Var | Token::Reg | Token::Vet => {
                    let mut parsed = self.declaration();
                    if parsed.is_ok() && !self.at_line_end() {
                        let error = self.expected_error(phrase!(end_of_line));
                        parsed = Err(self.report.add(error.help(msg!(bpl_hint_own_line))));
                    }
                    self.declare_rest_of_line();
                    self.end_line(parsed);
                }
                Token::Enddef => {
                    self.advance();
                    return self.end_line(Ok(()));
                }
                Token::Unknown => {
                    let failed = self.expected(DECLARATION);
                    self.declare_rest_of_line();
                    self.end_line(Err(failed));
                }
                _ if opened && !self.report.has_errors() => {
                    let error = self.expected_error("`enddef`");
                    self.report.add(error.related(opening, msg!(bpl_label_block_never_closed)));
                    return;
                }
                _ => return,
            }
        }
    }

    /// declaration = "var" viN | "reg" vrN | "vet" vaN "size" constant
    fn declaration(&mut self) -> Parse<()> {
        let (wanted, form) = match self.token {
            Token::Var => (Prefix::Vi, phrase!(bpl_wanted_stack_variable)),
            Token::Reg => (Prefix::Vr, phrase!(bpl_wanted_register_variable)),
            _ => (Prefix::Va, phrase!(bpl_wanted_local_array)),
        };
        self.advance();
        let Token::Name(prefix @ (Prefix::Vi | Prefix::Vr | Prefix::Va)) = self.token else {
            return Err(self.expected(form));
        };
        let outcome = if prefix == wanted { Ok(()) } else { Err(self.expected(form)) };
        let name = Name { prefix, index: self.number, span: self.advance() };
        self.declared.counts[prefix as usize] += 1;
        let count = self.declared.counts[prefix as usize];
        if count > 4 && !self.report.lifts_limits {
            self.report.note_extension(name.span, phrase!(bpl_strict_variable_count));
        }
        if name.index as usize != self.declared.counts.iter().sum::<usize>() {
            self.report.note_extension(name.span, phrase!(bpl_strict_variable_order));
        }
        if let Some(earlier) = self.scope.find(name) {
            let message = msg!(bpl_declared_twice, name = quoted(self.cursor.slice(name.span)));
            let error = Diagnostic::error(name.span, message);
            return Err(self
                .report
                .add(error.related(earlier.span, msg!(bpl_label_first_declaration))));
        }
        if prefix == Prefix::Va {
            let len = outcome.and_then(|()| self.array_size());
            self.declare_array(name, len.unwrap_or(1));
            return len.map(drop);
        }
        let in_register = prefix == Prefix::Vr && count <= REGISTER_VARIABLES;
        if prefix == Prefix::Vr && !in_register {
            let text = quoted(self.cursor.slice(name.span));
            let message = msg!(bpl_out_of_registers, count = REGISTER_VARIABLES);
            let help = msg!(bpl_hint_on_stack, name = text);
            self.report.add(Diagnostic::warning(name.span, message).help(help));
        }
        self.declare_variable(
            name,
            if in_register { StorageClass::Register } else { StorageClass::Stack },
        );
        outcome
    }

    fn array_size(&mut self) -> Parse<u32> {
        self.expect(Token::Size, "`size`")?;
        match self.token {
            Token::Constant if self.number as i32 > 0 => {
                let (len, span) = (self.number, self.advance());
                self.report.allocate(&mut self.declared.integers, len, span, Storage::Frame);
                Ok(len)
            }
            Token::Constant => {
                Err(self.report.add(Diagnostic::error(self.span, msg!(empty_array))))
            }
            _ => Err(self.expected(phrase!(bpl_wanted_constant))),
        }
    }

    fn declare_variable(&mut self, name: Name, storage: StorageClass) -> u32 {
        let (is_pointer, line) = (name.prefix == Prefix::Pa, self.line);
        let variable = Variable { name: ir::Name::Source(name.span), storage, is_pointer, line };
        let id = self.function.vars.push(variable).0;
        self.scope.declare(name, id);
        id
    }

    fn declare_array(&mut self, name: Name, len: u32) -> u32 {
        let id = self.function.arrays.push(LocalArray { name: name.span, len, line: self.line }).0;
        self.scope.declare(name, id);
        id
    }

    /// Moves to the next token, and returns the span of the one that it leaves.
    fn advance(&mut self) -> Span {
        let passed = self.span;
        (self.token, self.span) = lexer::next(&mut self.cursor, self.report, &mut self.number);
        passed
    }

    #[inline]
    fn expect<'w>(&mut self, token: Token, what: impl Into<Wanted<'w>>) -> Parse<Span> {
        if self.token == token { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    fn skip_comma(&mut self) {
        if self.token == Token::Comma {
            let span = self.advance();
            self.report.note_extension(span, phrase!(bpl_strict_commas));
        }
    }

    #[inline]
    fn at_line_end(&self) -> bool {
        matches!(self.token, Token::LineEnd | Token::FileEnd)
    }

    /// Goes on to the next line. If this one was `parsed` without an error, anything left on it is one.
    #[inline]
    fn end_line(&mut self, parsed: Parse<()>) {
        if parsed.is_ok() && !self.at_line_end() {
            self.expected(phrase!(end_of_line));
        }
        self.next_line();
    }

    #[inline]
    fn next_line(&mut self) {
        if !self.at_line_end() {
            self.cursor.skip_line();
            self.advance();
        }
        while self.token == Token::LineEnd {
            self.line = self.cursor.line;
            self.advance();
        }
    }
}
