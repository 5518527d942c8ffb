//! LPIS's declarations of variables and functions.

use super::lexer::Token;
use super::scopes::Symbol;
use super::{Body, Parser};
use crate::base::diagnostic::{Diagnostic, quoted};
use crate::base::locale::{Phrase, msg, phrase};
use crate::base::source::Span;
use crate::front::report::{Parse, Storage};
use crate::front::wanted::Wanted;
use crate::ir::flow::FlowGraph;
use crate::ir::{Array, FuncId, Global, LocalArray, Name, Op, Operand, Place};

impl Parser<'_> {
    /// Whether a function starts here, even one that lacks its `#`.
    pub(super) fn at_function(&self) -> bool {
        match self.token {
            Token::Hash | Token::Void => true,
            Token::Int => self.ahead() == [Token::Name, Token::Open],
            _ => false,
        }
    }

    /// function = "#" ("int" | "void") name parameters "{" { declaration } { statement } "}"
    pub(super) fn function(&mut self, number: u32) {
        let main = std::mem::replace(&mut self.body, Body { number, ..Body::default() });
        self.body.builder.function.code = std::mem::take(&mut self.spare_code);
        self.body.builder.line = self.cursor.line;
        self.body.builder.function.line = self.cursor.line;
        let scope = self.scopes.open();
        let id = self
            .function_name()
            .map(|name| self.signatures.define(self.cursor.slice(name), name, self.report));
        if id.and_then(|_| self.parameters()).is_err() {
            self.signatures.faulty.extend(id);
            while !matches!(self.token, Token::OpenBlock | Token::Semicolon | Token::FileEnd) {
                self.advance();
            }
        } else if self.token != Token::OpenBlock {
            self.signatures.faulty.extend(id);
            let help = (self.token == Token::Semicolon).then_some(phrase!(lpis_hint_prototypes));
            let error = self.expected_error("`{`").help_if(help);
            self.report.add(error);
        }
        if self.token == Token::OpenBlock {
            self.block(true);
        }
        self.scopes.close(scope);
        self.body.builder.end_function();
        if let Ok(id) = id {
            self.warn_of_missing_return(id);
        }

        let function = std::mem::replace(&mut self.body, main).builder.function;
        if let Ok(id) = id {
            self.spare_code = self.signatures.complete(id, function);
        }
    }

    /// As in C, `main` may leave its result out.
    fn warn_of_missing_return(&mut self, id: FuncId) {
        let (function, name) = (&self.body.builder.function, &self.signatures.functions[id].name);
        let may_lack = function.has_implicit_return && !function.is_void && name != "main";
        if may_lack && self.report.wants_warnings() && FlowGraph::new(function).can_run_off_end() {
            let message = msg!(lpis_missing_return, name = quoted(name));
            let help = phrase!(lpis_hint_return_always);
            self.report.add(Diagnostic::warning(self.previous, message).help(help));
        }
    }

    fn function_name(&mut self) -> Parse<Span> {
        if !self.eat(Token::Hash) {
            let error = Diagnostic::error(self.span, msg!(lpis_missing_hash));
            self.report.add(error.help(msg!(lpis_hint_function_form)));
        }
        self.body.builder.function.is_void = self.token == Token::Void;
        if !self.eat(Token::Int) && !self.eat(Token::Void) {
            let failed = self.expected(phrase!(lpis_wanted_type));
            if self.ahead() != [Token::Open] {
                return Err(failed);
            }
        }
        let name = self.new_name(phrase!(lpis_wanted_function_name))?;
        if let Some(global) = self.scopes.find(self.key(name))
            && global.symbol != Symbol::Undeclared
        {
            let error = redeclared(self.text(name), name, global.span);
            self.report.add(error);
        }
        Ok(name)
    }

    /// parameters = "(" [ "int" name { "," "int" name } ] ")"
    fn parameters(&mut self) -> Parse<()> {
        let open = self.expect(Token::Open, "`(`")?;
        if self.token == Token::Void && self.ahead() == [Token::Close] {
            let span = self.advance();
            self.report.note_extension(span, phrase!(lpis_strict_void_parameters));
        }
        let mut more = self.token != Token::Close;
        while more {
            self.skip_qualifiers();
            if !self.eat(Token::Int) {
                let failed = self.expected("`int`");
                if self.token != Token::Name {
                    return Err(failed);
                }
            }
            let name = self.new_name(phrase!(lpis_wanted_parameter_name))?;
            if self.token == Token::OpenIndex {
                let error = Diagnostic::error(self.span, msg!(lpis_array_parameter));
                self.scopes.declare(self.key(name), Symbol::Undeclared, name, 0);
                return Err(self.report.add(error.help(msg!(lpis_hint_global_arrays))));
            }
            self.declare(name, None);
            let builder = &mut self.body.builder;
            builder.function.params += 1;
            if builder.function.vars.len() < builder.function.params as usize {
                // The name was a duplicate, but calls must still pass this parameter.
                builder.variable(Name::Hidden);
            }
            more = self.eat(Token::Comma);
        }
        self.close(Token::Close, open)
    }

    /// declaration = "int" declarator { "," declarator }
    pub(super) fn declaration(&mut self) -> Parse<()> {
        self.advance();
        self.declarator()?;
        while self.eat(Token::Comma) {
            self.report.note_extension(self.previous, phrase!(lpis_strict_one_name));
            self.declarator()?;
        }
        Ok(())
    }

    /// declarator = name [ "[" number "]" | "=" expression ]
    fn declarator(&mut self) -> Parse<()> {
        let name = self.new_name(phrase!(lpis_wanted_name))?;
        let len = (self.token == Token::OpenIndex).then(|| self.array_size());
        let symbol = self.declare(name, len.map(|len| len.unwrap_or(1)));
        len.transpose()?;
        let zeroing = self.body.builder.function.code.len();
        match symbol {
            Symbol::Array(Array::Local(local), _) => self.body.builder.emit(Op::Clear(local)),
            Symbol::Scalar(dst @ Place::Var(_)) => self.body.builder.assign(dst, Operand::Const(0)),
            _ => {}
        }
        if self.token != Token::Assign {
            return Ok(());
        }
        let Symbol::Scalar(dst) = symbol else {
            let error = Diagnostic::error(self.span, msg!(lpis_array_start_values));
            return Err(self.report.add(error.help(msg!(lpis_hint_zero_elements))));
        };
        let sign = self.advance();
        self.report.note_extension(sign, phrase!(lpis_strict_start_value));
        let value = self.integer()?;
        self.body.builder.assign(dst, value);

        if let Place::Global(global) = dst {
            self.initialise_global(global, zeroing);
            return Ok(());
        }
        // The variable needs zeroing first only if its own initial value reads it.
        let function = &mut self.body.builder.function;
        let mut is_read = false;
        for inst in &function.code[zeroing..] {
            function.each_operand(&inst.op, |operand| is_read |= operand == dst.into());
        }
        if !is_read {
            function.code.remove(zeroing);
        }
        Ok(())
    }

    fn array_size(&mut self) -> Parse<u32> {
        let open = self.advance();
        let magnitude = self.number;
        let span = self.expect(Token::Number, phrase!(lpis_wanted_size))?;
        if magnitude == 0 {
            self.report.add(Diagnostic::error(span, msg!(empty_array)));
        }
        self.close(Token::CloseIndex, open).map(|()| magnitude.min(u32::MAX.into()) as u32)
    }

    fn new_name(&mut self, what: Phrase) -> Parse<Span> {
        let name = self.expect(Token::Name, Wanted::NewName(what))?;
        if self.report.strict && !self.text(name).bytes().all(|byte| byte.is_ascii_alphabetic()) {
            self.report.note_extension(name, phrase!(lpis_strict_name));
        }
        Ok(name)
    }

    fn declare(&mut self, name: Span, len: Option<u32>) -> Symbol {
        let (text, owner) = (self.text(name), self.body.number);
        let is_global = self.scopes.depth == 0;
        let earlier = self.scopes.find(self.key(name)).copied();
        if let Some(earlier) = earlier.filter(|earlier| earlier.symbol != Symbol::Undeclared) {
            let help = phrase!(lpis_hint_no_hiding);
            let error = redeclared(text, name, earlier.span).help_if((!is_global).then_some(help));
            self.report.add(error);
            return earlier.symbol;
        }
        if let Some(function) = is_global.then(|| self.signatures.heading(text)).flatten() {
            self.report.add(redeclared(text, name, function));
        }
        let symbol = if is_global { self.new_global(name, len) } else { self.new_local(name, len) };
        self.scopes.declare(self.key(name), symbol, name, owner);
        symbol
    }

    fn new_global(&mut self, name: Span, len: Option<u32>) -> Symbol {
        self.report.allocate(&mut self.global_integers, len.unwrap_or(1), name, Storage::Globals);
        let id =
            self.globals.push(Global { name, len, initial_value: 0, line: self.body.builder.line });
        len.map_or(Symbol::Scalar(Place::Global(id)), |len| Symbol::Array(Array::Global(id), len))
    }

    fn new_local(&mut self, name: Span, len: Option<u32>) -> Symbol {
        // Blocks that declare the same name share its storage, so a debugger sees one variable.
        let last = self.scopes.last(self.key(name));
        match last.filter(|last| last.owner == self.body.number).map(|last| last.symbol) {
            Some(same @ Symbol::Scalar(_)) if len.is_none() => return same,
            Some(same @ Symbol::Array(_, earlier)) if len == Some(earlier) => return same,
            _ => {}
        }
        self.report.allocate(&mut self.body.integers, len.unwrap_or(1), name, Storage::Frame);
        let builder = &mut self.body.builder;
        let Some(len) = len else {
            return Symbol::Scalar(Place::Var(builder.variable(Name::Source(name))));
        };
        let local = builder.function.arrays.push(LocalArray { name, len, line: builder.line });
        Symbol::Array(Array::Local(local), len)
    }
}

#[cold]
fn redeclared(name: &str, span: Span, earlier: Span) -> Diagnostic {
    let error = Diagnostic::error(span, msg!(lpis_redeclared, name = quoted(name)));
    error.related(earlier, msg!(lpis_label_earlier_declaration))
}
