//! LPIS: a small C with globals, arrays, functions and structured control flow.

mod declarations;
mod endless;
mod errors;
mod expressions;
mod hints;
mod initial_values;
mod lexer;
mod opening;
mod scopes;
mod statements;

pub use opening::opens;

use super::builder::{Builder, Jumps, Nesting};
use super::cursor::Cursor;
use super::report::{Parse, Report};
use super::signatures::Signatures;
use super::word::Word;
use crate::base::diagnostic::{Diagnostic, quoted};
use crate::base::locale::{msg, phrase};
use crate::base::source::{Source, Span};
use crate::base::table::Table;
use crate::front::wanted::Wanted;
use crate::ir::{Cond, FuncId, Global, GlobalId, Linkage, Module, Operand, Var};
use expressions::Test;
use lexer::Token;
use scopes::Scopes;

pub fn parse(source: &Source, reserved: Option<fn(&str) -> bool>, report: &mut Report) -> Module {
    let mut parser = Parser {
        cursor: Cursor::new(&source.text),
        report,
        token: Token::Semicolon,
        span: Span::default(),
        previous: Span::default(),
        number: 0,
        depth: 0,
        call_nesting: 0,
        body: Body::default(),
        scopes: Scopes::default(),
        signatures: Signatures::default(),
        globals: Table::default(),
        global_integers: 0,
        late_initialisers: Vec::new(),
        before_statements: None,
        pending: Vec::new(),
        pending_without_globals: 0,
        last_test: Test::new(Cond::Eq, Operand::Const(0), Operand::Const(0)),
        spare_code: Vec::new(),
    };
    let has_statements = parser.program();
    if !parser.report.stopped() {
        parser.check_callees();
    }
    parser.into_module(has_statements, reserved)
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    report: &'a mut Report,
    token: Token,
    span: Span,
    previous: Span,
    /// The value of the token, if it is a number.
    number: u64,
    depth: u32,
    /// How many calls' arguments are being parsed.
    call_nesting: u32,
    body: Body,
    scopes: Scopes<'a>,
    signatures: Signatures<'a>,
    globals: Table<GlobalId, Global>,
    global_integers: u64,
    late_initialisers: Vec<initial_values::LateInitialiser>,
    before_statements: Option<u32>,
    /// Operands that wait for something on their right to be evaluated.
    pending: Vec<Operand>,
    /// How many of the first `pending` are known not to be globals.
    pending_without_globals: usize,
    last_test: Test,
    /// The buffer in which each function's code is built.
    spare_code: Vec<crate::ir::Inst>,
}

/// The function being parsed, or the main statements.
#[derive(Default)]
struct Body {
    builder: Builder,
    /// Tells this function's variables from those of any other.
    number: u32,
    integers: u64,
    has_calls: bool,
    loops: Vec<OpenLoop>,
    /// Holds the index of `v[i] += x`, which is read twice.
    index_var: Option<Var>,
}

#[derive(Default)]
struct OpenLoop {
    breaks: Jumps,
    continues: Jumps,
}

impl Nesting for Parser<'_> {
    fn depth_and_report(&mut self) -> (&mut u32, &mut Report) {
        (&mut self.depth, self.report)
    }
}

impl<'a> Parser<'a> {
    /// program = { declaration } { function } statement { statement }
    fn program(&mut self) -> bool {
        let (mut functions, mut has_statements) = (0, false);
        self.advance();
        if self.token == Token::FileEnd {
            self.report.add(Diagnostic::error(Span::default(), msg!(lpis_empty)));
        }
        while self.token != Token::FileEnd && !self.report.stopped() {
            self.skip_qualifiers();
            if self.at_stray_hash() {
                self.skip_hash_line();
            } else if self.at_function() {
                if has_statements {
                    self.report.note_extension(self.span, phrase!(lpis_strict_function_order));
                }
                functions += 1;
                self.function(functions);
            } else if self.token == Token::CloseBlock {
                let span = self.advance();
                if !self.report.has_errors() {
                    self.report.add(Diagnostic::error(span, msg!(lpis_stray_brace)));
                }
            } else {
                let is_statement = !matches!(self.token, Token::Int | Token::Semicolon);
                if is_statement && !has_statements {
                    self.body.builder.function.line = self.cursor.line;
                    self.before_statements = Some(self.body.builder.function.code.len() as u32);
                }
                self.block_item(functions == 0 && !has_statements);
                has_statements |= is_statement;
            }
        }
        if !has_statements {
            self.report.note_extension(self.previous, phrase!(lpis_strict_no_statements));
        }
        has_statements
    }

    fn check_callees(&mut self) {
        let mut reported = Vec::new();
        for call in &self.signatures.calls {
            if self.signatures.functions[call.callee].linkage != Linkage::External
                || self.report.stopped()
                || reported.contains(&call.callee)
            {
                continue;
            }
            reported.push(call.callee);
            let name = self.cursor.slice(call.name);
            let mut error =
                Diagnostic::error(call.name, msg!(lpis_no_such_function, name = quoted(name)));
            if let Some(variable) = self.scopes.find(self.key(call.name)) {
                error = error.related(variable.span, msg!(lpis_label_variable));
            }
            let known = self.signatures.defined_names().chain(["printi", "scani"]);
            self.report.add(error.suggest(name, known));
        }
        self.signatures.check_calls(self.report);
    }

    /// Decides which function is the program, and which ones C may call.
    fn into_module(mut self, has_statements: bool, reserved: Option<fn(&str) -> bool>) -> Module {
        let functions = std::mem::take(&mut self.signatures.functions);
        let mut module = Module { functions, globals: self.globals, ..Module::default() };
        module.before_statements = self.before_statements;
        let is_program = |id: &FuncId| !has_statements && module.functions[*id].params == 0;
        module.main = module.find("main").filter(is_program);
        for id in module.functions.ids().filter(|&id| Some(id) != module.main) {
            let function = &mut module.functions[id];
            let name = || quoted(&function.name);
            let why_local = match &function.name[..] {
                "main" if has_statements => Some(msg!(lpis_main_beside_statements, name = name())),
                "main" => Some(msg!(lpis_main_with_parameters, name = name())),
                own if reserved.is_some_and(|reserved| reserved(own)) => {
                    Some(msg!(lpis_name_of_libc, name = name()))
                }
                _ => None,
            };
            if why_local.is_some() || reserved.is_none() {
                function.linkage = Linkage::Local;
            }
            if let Some(message) = why_local
                && let Some(span) = self.signatures.heading(&function.name)
            {
                self.report.add(Diagnostic::warning(span, message).help(msg!(lpis_hint_rename)));
            }
        }

        let mut builder = self.body.builder;
        initial_values::make_static(&mut module, &builder.function.code, &self.late_initialisers);
        if let Some(first) = builder.function.code.first().filter(|_| !has_statements) {
            builder.function.line = first.line;
            builder.function.linkage = Linkage::Local;
        } else if !has_statements {
            return module;
        }
        builder.line = builder.function.code.last().map_or(1, |last| last.line.max(builder.line));
        builder.end_function();
        builder.function.name = if has_statements { "main" } else { Module::INITIALISER }.into();
        let id = Some(module.functions.push(builder.function));
        *(if has_statements { &mut module.main } else { &mut module.initialiser }) = id;
        module
    }

    /// Moves to the next token, and returns the span of the one that it leaves.
    fn advance(&mut self) -> Span {
        lexer::skip_space(&mut self.cursor, self.report);
        let start = self.cursor.at;
        self.token = lexer::next(&mut self.cursor, &mut self.number);
        self.previous = std::mem::replace(&mut self.span, self.cursor.span_from(start));
        self.previous
    }

    /// The `N` tokens after the current one.
    fn ahead<const N: usize>(&self) -> [Token; N] {
        let mut tokens = lexer::tokens(self.cursor);
        std::array::from_fn(|_| tokens.next().map_or(Token::FileEnd, |(token, _)| token))
    }

    #[inline]
    fn eat(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    #[inline]
    fn expect<'w>(&mut self, token: Token, what: impl Into<Wanted<'w>>) -> Parse<Span> {
        if self.token == token { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    /// Takes the `)` or `]` that closes `open`.
    #[inline]
    fn close(&mut self, token: Token, open: Span) -> Parse<()> {
        if self.eat(token) { Ok(()) } else { Err(self.unclosed(token, open)) }
    }

    #[inline]
    fn semicolon(&mut self) -> Parse<()> {
        if self.eat(Token::Semicolon) { Ok(()) } else { self.missing_semicolon() }
    }

    #[inline]
    fn key(&self, name: Span) -> Word<'a> {
        self.cursor.key(name)
    }

    #[inline]
    fn text(&self, span: Span) -> &'a str {
        self.cursor.slice(span)
    }
}
