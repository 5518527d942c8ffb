//! The body of a BPL function.

use super::Parser;
use super::lexer::{Prefix, Token};
use super::scope::Name;
use crate::base::diagnostic::{Diagnostic, quoted};
use crate::base::locale::{msg, phrase};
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
                self.report.note_extension(self.span, phrase!(bpl_strict_early_return));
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
            let error = self.expected_error("`endif`");
            self.report.add(error.related(unclosed.keyword, msg!(bpl_label_if_never_closed)));
        }
        if self.token != Token::End {
            let error = self.expected_error("`end`");
            self.report.add(error.related(heading, msg!(bpl_label_function_never_closed)));
            return;
        }
        if !returned {
            self.report.note_extension(self.span, phrase!(bpl_strict_last_return));
            let message = msg!(bpl_missing_return);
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
            self.report.note_extension(keyword, phrase!(bpl_strict_nested_if));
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
                self.report.note_extension(keyword, phrase!(bpl_strict_condition));
                (Cond::Ne, Operand::Const(0))
            }
            _ => {
                return Err(self.expected(Wanted::Relation(phrase!(bpl_wanted_relation))));
            }
        };
        self.emit(Op::Branch { cond: cond.negated(), lhs, rhs, target: end });
        if !self.at_line_end() && self.line_ends_with_endif() {
            open.pop();
            let error = self.expected_error(phrase!(end_of_line));
            return Err(self.report.add(error.help(msg!(bpl_hint_if_lines))));
        }
        Ok(())
    }

    fn close_if(&mut self, open: Option<OpenIf>) -> Parse<()> {
        let keyword = self.advance();
        let Some(open) = open else {
            return Err(self.report.add(Diagnostic::error(keyword, msg!(bpl_stray_endif))));
        };
        if open.commands != 1 {
            self.report.note_extension(open.keyword, phrase!(bpl_strict_if_body));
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
                self.report.note_extension(self.span, phrase!(bpl_strict_call_result));
                self.call(None)
            }
            Token::Var | Token::Reg | Token::Vet => {
                let message = msg!(bpl_late_declaration);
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
            self.report.note_extension(self.span, phrase!(bpl_strict_assigns_parameter));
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
            return Err(self.expected(phrase!(bpl_wanted_function)));
        };
        let name = self.advance();
        let callee = self.signatures.mention(self.cursor.slice(name), self.line);
        let start = self.function.args.len();
        while !self.at_line_end() {
            if self.function.args.len() == start + 3 {
                let error = Diagnostic::error(self.span, msg!(bpl_too_many_arguments));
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
                self.report.add(Diagnostic::error(span, msg!(bpl_negative_index)));
            }
            (Array::Local(local), Operand::Const(_)) => {
                let len = self.function.arrays[local].len;
                self.report.check_index(index, span, self.cursor.slice(name), len);
            }
            (_, Operand::Const(index)) if index as u64 >= STORAGE_LIMIT => {
                self.report.add(Diagnostic::warning(span, msg!(bpl_far_index)));
            }
            (_, Operand::Const(_)) => {}
            _ => self.report.note_extension(span, phrase!(bpl_strict_index)),
        }
        Ok((array, index))
    }

    /// array = vaN | paN
    fn array(&mut self) -> Parse<Array> {
        match self.token {
            Token::Name(Prefix::Va) => Ok(Array::Local(LocalId(self.name(Prefix::Va)))),
            Token::Name(Prefix::Pa) => Ok(Array::Param(Var(self.name(Prefix::Pa)))),
            _ => Err(self.expected(phrase!(bpl_wanted_array))),
        }
    }

    /// target = viN | vrN | piN
    #[inline]
    fn target(&mut self) -> Parse<Var> {
        match self.token {
            Token::Name(Prefix::Va | Prefix::Pa) => {
                let error = self.expected_error(phrase!(bpl_wanted_integer));
                Err(self.report.add(error.help(msg!(bpl_hint_elements))))
            }
            Token::Name(prefix) => Ok(Var(self.name(prefix))),
            _ => Err(self.expected(phrase!(bpl_wanted_variable))),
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
                // Marking it as set here means that each variable gets only one warning.
                if !self.scope.set(var.0) {
                    self.warn_unset(span);
                }
                Ok(Operand::Var(var))
            }
            _ => Err(self.expected(Wanted::Value(phrase!(bpl_wanted_value)))),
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
        let error = Diagnostic::error(name.span, msg!(not_declared, name = quoted(text)));
        let error = error.help(match name.prefix {
            Prefix::Vi => msg!(bpl_hint_declare, keyword = "var"),
            Prefix::Vr => msg!(bpl_hint_declare, keyword = "reg"),
            Prefix::Va => msg!(bpl_hint_declare, keyword = "vet"),
            Prefix::Pi | Prefix::Pa => msg!(bpl_hint_parameters),
        });
        let same_index = self.scope.names().filter(|other| other[2..] == text[2..]);
        let error = error.suggest(text, same_index);
        self.report.add(error);
        self.declare_after_error(name)
    }

    #[cold]
    fn warn_unset(&mut self, span: Span) {
        let name = quoted(self.cursor.slice(span));
        let message = msg!(bpl_unset, name);
        self.report.add(Diagnostic::warning(span, message));
    }

    #[inline]
    fn emit(&mut self, op: Op) {
        self.function.code.push(Inst { op, line: self.line });
    }
}
