//! The body of a BPL function.

use super::Parser;
use super::lexer::{Prefix, Token};
use super::scope::Name;
use crate::base::diagnostic::{Diagnostic, quoted};
use crate::base::source::Span;
use crate::front::report::{NESTING_LIMIT, Parse, STORAGE_LIMIT};
use crate::front::signatures::CallSite;
use crate::front::wanted::Wanted;
use crate::ir::{Arg, Args, Array, Cond, Inst, Label, LocalId, Op, Operand, Place, Var};

/// An `if` that waits for its `endif`.
struct OpenIf {
    keyword: Span,
    end: Label,
    commands: u32,
    /// How many variables had been set before it.
    set_before: usize,
    returns: bool,
}

impl Parser<'_> {
    /// body = { command "\n" | "if" condition "\n" | "endif" "\n" } "end"
    pub(super) fn body(&mut self, heading: Span) {
        let mut open: Vec<OpenIf> = Vec::new();
        let mut returned = false;
        loop {
            self.correct_spelling(Wanted::Command, &["if", "endif", "end", "function"]);
            if self.token == Token::End && !open.is_empty() {
                self.end_for_endif(open[open.len() - 1].keyword);
            }
            if self.report.stopped() {
                return;
            }
            if matches!(self.token, Token::End | Token::Function | Token::FileEnd) {
                break;
            }
            if returned {
                self.report.extension(self.span, "`return` comes last, or inside an `if`");
            }
            match open.last_mut() {
                Some(inner) => {
                    inner.commands += u32::from(self.token != Token::Endif);
                    inner.returns |= self.token == Token::Return;
                }
                None => returned |= self.token == Token::Return,
            }
            let parsed = match self.token {
                Token::If => self.open_if(&mut open),
                Token::Endif => self.close_if(open.pop()),
                _ => self.command().map(|op| self.emit(op)),
            };
            self.end_line(parsed);
        }
        if let Some(unclosed) = open.last() {
            let error = self.expectation("`endif`");
            self.report.add(error.related(unclosed.keyword, "this `if` is never closed"));
        }
        if self.token != Token::End {
            let error = self.expectation("`end`");
            self.report.add(error.related(heading, "this function is never closed"));
            return;
        }
        if !returned {
            self.report.extension(self.span, "a function's last command must be `return`");
            let message = "the function can end without a `return`; it then gives 0";
            self.report.add(Diagnostic::warning(self.span, message));
        }
        if self.function.code.last().is_none_or(|last| last.op.falls_through()) {
            self.emit(Op::Return(Operand::Const(0)));
        }
        self.advance();
        self.end_line(Ok(()));
    }

    /// condition = value relation value
    fn open_if(&mut self, open: &mut Vec<OpenIf>) -> Parse<()> {
        let keyword = self.advance();
        if open.len() as u32 >= NESTING_LIMIT {
            return Err(self.report.too_deep(keyword));
        } else if !open.is_empty() {
            self.report.extension(keyword, "an `if` cannot hold another");
        }
        let (end, set_before) = (self.function.new_label(), self.scope.set_count());
        open.push(OpenIf { keyword, end, commands: 0, set_before, returns: false });
        let lhs = self.value()?;
        let (cond, rhs) = match self.token {
            Token::Relation(cond) => {
                self.advance();
                (cond, self.value()?)
            }
            _ if self.at_line_end() => {
                self.report.extension(keyword, "a condition compares two values");
                (Cond::Ne, Operand::Const(0))
            }
            _ => {
                return Err(self.expected(Wanted::Relation("`eq`, `ne`, `lt`, `le`, `gt` or `ge`")));
            }
        };
        self.emit(Op::Branch { cond: cond.negated(), lhs, rhs, target: end });
        if !self.at_line_end() && self.line_ends_with_endif() {
            open.pop();
            let error = self.expectation("the end of the line");
            return Err(self
                .report
                .add(error.help("`if`, its command and `endif` each take a line")));
        }
        Ok(())
    }

    fn close_if(&mut self, open: Option<OpenIf>) -> Parse<()> {
        let keyword = self.advance();
        let Some(open) = open else {
            return Err(self.report.add(Diagnostic::error(keyword, "this `endif` has no `if`")));
        };
        if open.commands != 1 {
            self.report.extension(open.keyword, "an `if` holds exactly one command");
        }
        if open.returns {
            self.scope.unset_after(open.set_before);
        }
        self.emit(Op::Label(open.end));
        Ok(())
    }

    /// command = assignment | "return" value
    ///         | "get" element "to" target | "set" element "with" value
    #[inline]
    fn command(&mut self) -> Parse<Op> {
        match self.token {
            Token::Name(_) => self.assignment(),
            Token::Return => {
                self.advance();
                self.value().map(Op::Return)
            }
            Token::Get => {
                let (array, index) = self.element()?;
                self.expect(Token::To, Wanted::ElementWord("`to`"))?;
                let dst = self.target()?;
                self.scope.set(dst.0);
                Ok(Op::Load { dst: Place::Var(dst), array, index })
            }
            Token::Set => {
                let (array, index) = self.element()?;
                self.expect(Token::With, Wanted::ElementWord("`with`"))?;
                Ok(Op::Store { array, index, value: self.value()? })
            }
            Token::Call => {
                self.report.extension(self.span, "a call's result must be assigned");
                self.call(None)
            }
            Token::Var | Token::Reg | Token::Vet => {
                let message = "a declaration must come between `def` and `enddef`";
                let failed = self.report.add(Diagnostic::error(self.span, message));
                self.declaration().and(Err(failed))
            }
            _ => Err(self.expected(Wanted::Command)),
        }
    }

    /// assignment = target "=" (value [operator value] | call)
    #[inline]
    fn assignment(&mut self) -> Parse<Op> {
        if let Token::Name(Prefix::Pi) = self.token {
            self.report.extension(self.span, "a parameter cannot be assigned to");
        }
        let var = self.target()?;
        let dst = Place::Var(var);
        self.expect(Token::Equals, "`=`")?;
        let op = if self.token == Token::Call {
            self.call(Some(dst))?
        } else {
            let lhs = self.value()?;
            if let Token::Operator(op) = self.token {
                self.advance();
                let (span, rhs) = (self.span, self.value()?);
                self.report.check_divisor(op, rhs, span);
                Op::Binary { op, dst, lhs, rhs }
            } else {
                Op::Copy { dst, src: lhs }
            }
        };
        self.scope.set(var.0);
        Ok(op)
    }

    /// call = "call" fN { value | array }
    fn call(&mut self, dst: Option<Place>) -> Parse<Op> {
        self.advance();
        let Token::FunctionName = self.token else {
            return Err(self.expected("a function name, such as `f1`"));
        };
        let name = self.advance();
        let callee = self.signatures.mention(self.cursor.slice(name), self.line);
        let start = self.function.args.len();
        while !self.at_line_end() {
            if self.function.args.len() == start + 3 {
                let error = Diagnostic::error(self.span, "a call has at most 3 arguments");
                return Err(self.report.add(error));
            }
            let arg = match self.token {
                Token::Name(Prefix::Va | Prefix::Pa) => Arg::Array(self.array()?),
                _ => Arg::Int(self.value()?),
            };
            self.function.args.push(arg);
            self.skip_comma();
        }
        let args = &self.function.args[start..];
        self.signatures.calls.push(CallSite::new(callee, name, args, dst.is_some()));
        Ok(Op::Call { dst, callee, args: Args { start: start as u32, len: args.len() as u32 } })
    }

    /// element = array "index" constant
    fn element(&mut self) -> Parse<(Array, Operand)> {
        self.advance();
        let (name, array) = (self.span, self.array()?);
        self.expect(Token::Index, Wanted::ElementWord("`index`"))?;
        let (span, index) = (self.span, self.value()?);
        match (array, index) {
            (_, Operand::Const(..0)) => {
                self.report.add(Diagnostic::error(span, "an index cannot be negative"));
            }
            (Array::Local(local), Operand::Const(_)) => {
                let len = self.function.arrays[local].len;
                self.report.check_index(index, span, self.cursor.slice(name), len);
            }
            (_, Operand::Const(index)) if index as u64 >= STORAGE_LIMIT => {
                self.report.add(Diagnostic::warning(span, "this index lies 1 GiB or more away"));
            }
            (_, Operand::Const(_)) => {}
            _ => self.report.extension(span, "an index must be a constant"),
        }
        Ok((array, index))
    }

    /// array = vaN | paN
    fn array(&mut self) -> Parse<Array> {
        match self.token {
            Token::Name(Prefix::Va) => Ok(Array::Local(LocalId(self.name(Prefix::Va)))),
            Token::Name(Prefix::Pa) => Ok(Array::Param(Var(self.name(Prefix::Pa)))),
            _ => Err(self.expected("an array, such as `va1` or `pa1`")),
        }
    }

    /// target = viN | vrN | piN
    #[inline]
    fn target(&mut self) -> Parse<Var> {
        match self.token {
            Token::Name(Prefix::Va | Prefix::Pa) => {
                let error = self.expectation("an integer");
                Err(self.report.add(error.help("an array's elements need `get` and `set`")))
            }
            Token::Name(prefix) => Ok(Var(self.name(prefix))),
            _ => Err(self.expected("a variable, such as `vi1`")),
        }
    }

    /// value = target | constant
    #[inline]
    fn value(&mut self) -> Parse<Operand> {
        match self.token {
            Token::Constant => {
                let value = self.number as i32;
                self.advance();
                Ok(Operand::Const(value))
            }
            Token::Name(_) => {
                let (span, var) = (self.span, self.target()?);
                if !self.scope.set(var.0) {
                    self.warn_unset(span);
                }
                Ok(Operand::Var(var))
            }
            _ => Err(self.expected(Wanted::Value("a value, such as `vi1` or `ci5`"))),
        }
    }

    /// Takes the name that comes next, and gives the number of what it names.
    #[inline]
    fn name(&mut self, prefix: Prefix) -> u32 {
        let name = Name { prefix, index: self.number, span: self.advance() };
        self.scope.find(name).map_or_else(|| self.undeclared(name), |found| found.id)
    }

    /// Reports the name, then declares it so that its other uses get no errors.
    #[cold]
    fn undeclared(&mut self, name: Name) -> u32 {
        let text = self.cursor.slice(name.span);
        let error = Diagnostic::error(name.span, format!("{} is not declared", quoted(text)));
        let error = error.help(match name.prefix {
            Prefix::Vi => "declare it with `var`, between `def` and `enddef`",
            Prefix::Vr => "declare it with `reg`, between `def` and `enddef`",
            Prefix::Va => "declare it with `vet`, between `def` and `enddef`",
            Prefix::Pi | Prefix::Pa => "parameters are listed after the function's name",
        });
        let same_index = self.scope.names().filter(|other| other[2..] == text[2..]);
        let error = error.suggest(text, same_index);
        self.report.add(error);
        self.declare_after_error(name)
    }

    #[cold]
    fn warn_unset(&mut self, span: Span) {
        let name = quoted(self.cursor.slice(span));
        let message = format!("{name} is read before anything sets it, so it may hold any value");
        self.report.add(Diagnostic::warning(span, message));
    }

    #[inline]
    fn emit(&mut self, op: Op) {
        self.function.code.push(Inst { op, line: self.line });
    }
}
