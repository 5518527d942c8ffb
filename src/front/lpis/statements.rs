//! LPIS's statements. A loop is laid out as written: test, body, step, and a jump back.

use super::expressions::{Target, Test};
use super::lexer::Token;
use super::{OpenLoop, Parser, endless};
use crate::base::diagnostic::Diagnostic;
use crate::base::locale::{Phrase, msg, phrase};
use crate::base::source::Span;
use crate::front::builder::{Jumps, Nesting};
use crate::front::report::{Failed, Parse};
use crate::front::wanted::Wanted;
use crate::ir::{BinaryOp, Inst, Label, Name, Op, Operand, Place};

impl Parser<'_> {
    /// block = "{" { declaration ";" | statement } "}"
    pub(super) fn block(&mut self, is_function: bool) {
        let (open, scope) = (self.advance(), self.scopes.open());
        let mut has_statements = false;
        while !matches!(self.token, Token::CloseBlock | Token::Hash | Token::FileEnd) {
            if self.report.stopped() {
                break;
            }
            self.skip_qualifiers();
            let may_declare = is_function && !has_statements;
            has_statements |= self.token != Token::Int;
            self.block_item(may_declare);
        }
        self.scopes.close(scope);
        if is_function {
            self.body.builder.line = self.cursor.line;
        }
        if !self.eat(Token::CloseBlock) {
            self.unclosed_block(open);
        } else if !has_statements {
            self.report.note_extension(open, phrase!(lpis_strict_empty_block));
        }
    }

    /// Parses a declaration or a statement, and after an error skips to the next one.
    pub(super) fn block_item(&mut self, may_declare: bool) {
        let parsed = if self.token == Token::Int {
            if !may_declare {
                self.report.note_extension(self.span, phrase!(lpis_strict_late_declaration));
            }
            self.body.builder.line = self.cursor.line;
            self.declaration().and_then(|()| self.semicolon())
        } else {
            if self.token == Token::OpenBlock {
                self.report.note_extension(self.span, phrase!(lpis_strict_lone_block));
            }
            self.statement()
        };
        if parsed.is_err() {
            self.skip_statement();
        }
    }

    /// statement = block | if | while | do | for | "printi" "(" expression ")" ";"
    ///           | "scani" "(" target ")" ";" | "return" [expression] ";" | simple ";"
    fn statement(&mut self) -> Parse<()> {
        self.body.builder.line = self.cursor.line;
        match self.token {
            Token::OpenBlock => {
                return self.nested(self.span, |parser| {
                    parser.block(false);
                    Ok(())
                });
            }
            Token::If => return self.if_statement(),
            Token::While => return self.while_statement(),
            Token::Do => return self.do_statement(),
            Token::For => {
                let scope = self.scopes.open();
                let parsed = self.for_statement();
                self.scopes.close(scope);
                return parsed;
            }
            Token::Printi => {
                self.advance();
                let (open, value) = (self.expect(Token::Open, "`(`")?, self.integer()?);
                if self.token == Token::Comma {
                    let error = self.expected_error("`)`").help(msg!(lpis_hint_printi_one));
                    return Err(self.report.add(error));
                }
                self.close(Token::Close, open)?;
                let value = self.body.builder.consume(value);
                self.body.builder.emit(Op::Write(value));
            }
            Token::Scani => self.scani()?,
            Token::Return => {
                let (keyword, mut value) = (self.advance(), Operand::Const(0));
                if self.token == Token::Semicolon {
                    self.report.note_extension(keyword, phrase!(lpis_strict_bare_return));
                } else {
                    value = self.integer()?;
                }
                // The assignment has no bare `return`, so a `void` function may return a constant.
                if self.body.builder.function.is_void && !matches!(value, Operand::Const(_)) {
                    let warning = Diagnostic::warning(keyword, msg!(lpis_lost_result));
                    self.report.add(warning.help(msg!(lpis_hint_int_function)));
                }
                let value = self.body.builder.consume(value);
                self.body.builder.emit(Op::Return(value));
            }
            Token::Semicolon => {
                self.report.note_extension(self.span, phrase!(lpis_strict_empty_statement))
            }
            Token::Name if self.at_loop_jump() => self.loop_jump()?,
            _ => self.simple()?,
        }
        self.semicolon()
    }

    /// body = block | statement
    fn body(&mut self) -> Parse<()> {
        if self.token == Token::OpenBlock {
            return self.statement();
        }
        self.report.note_extension(self.span, phrase!(lpis_strict_braces));
        if self.token == Token::Semicolon && self.ahead() == [Token::OpenBlock] {
            let warning = Diagnostic::warning(self.span, msg!(lpis_empty_body));
            self.report.add(warning.help(msg!(lpis_hint_empty_body)));
        }
        self.nested(self.span, Self::statement)
    }

    /// condition = "(" expression ")"
    fn condition(&mut self) -> Parse<Test> {
        let (open, test) = (self.expect(Token::Open, "`(`")?, self.test()?);
        self.close(Token::Close, open).map(|()| test)
    }

    /// if = "if" condition body { "else" "if" condition body } [ "else" body ]
    fn if_statement(&mut self) -> Parse<()> {
        let mut to_end = Jumps::default();
        loop {
            self.body.builder.line = self.cursor.line;
            self.advance();
            let otherwise = self.condition().map(|test| self.branch_unless(test))?;
            self.body()?;
            let has_else = self.eat(Token::Else);
            let builder = &mut self.body.builder;
            if has_else && builder.falls_through() {
                let jump = builder.jump_later(Op::Jump);
                to_end = builder.join(to_end, jump);
            }
            builder.backpatch_here(otherwise);
            if has_else && self.token == Token::If {
                self.report.note_extension(self.span, phrase!(lpis_strict_braces));
                continue;
            }
            let parsed = if has_else { self.body() } else { Ok(()) };
            self.body.builder.backpatch_here(to_end);
            return parsed;
        }
    }

    /// while = "while" condition body
    fn while_statement(&mut self) -> Parse<()> {
        let (keyword, start) = (self.advance(), self.code_len());
        let top = self.body.builder.label_here();
        let exit = self.condition().map(|test| self.branch_unless(test))?;
        self.loop_rest(keyword, top, start, exit, &[])
    }

    /// for = "for" "(" [declaration | simple] ";" [expression] ";" [simple] ")" body
    fn for_statement(&mut self) -> Parse<()> {
        let (keyword, open) = (self.advance(), self.expect(Token::Open, "`(`")?);
        let Ok((top, start, exit, step)) = self.for_heading(open) else {
            self.skip_heading();
            return Err(Failed);
        };
        self.loop_rest(keyword, top, start, exit, &step)
    }

    fn for_heading(&mut self, open: Span) -> Parse<(Label, usize, Jumps, Vec<Inst>)> {
        const ALL_PARTS: Phrase = phrase!(lpis_strict_for_parts);
        match self.token {
            Token::Semicolon => self.report.note_extension(self.span, ALL_PARTS),
            Token::Int => {
                self.report.note_extension(self.span, phrase!(lpis_strict_for_declaration));
                self.declaration()?;
            }
            _ => self.simple()?,
        }
        self.expect(Token::Semicolon, Wanted::Semicolon)?;
        let (start, top) = (self.code_len(), self.body.builder.label_here());
        let mut exit = Jumps::default();
        match self.token {
            Token::Semicolon => self.report.note_extension(self.span, ALL_PARTS),
            _ => exit = self.test().map(|test| self.branch_unless(test))?,
        }
        self.expect(Token::Semicolon, Wanted::Semicolon)?;
        let step_start = self.code_len();
        match self.token {
            Token::Close => self.report.note_extension(self.span, ALL_PARTS),
            _ => self.simple()?,
        }
        self.close(Token::Close, open)?;
        Ok((top, start, exit, self.body.builder.function.code.split_off(step_start)))
    }

    /// The body, the step and the jump back of a loop whose test has just been emitted.
    fn loop_rest(
        &mut self,
        keyword: Span,
        top: Label,
        start: usize,
        exit: Jumps,
        step: &[Inst],
    ) -> Parse<()> {
        let (test, line) = (start..self.code_len(), self.body.builder.line);
        let OpenLoop { breaks, continues } = self.loop_body()?;
        let builder = &mut self.body.builder;
        builder.line = line;
        builder.backpatch_here(continues);
        builder.function.code.extend_from_slice(step);
        builder.emit(Op::Jump(top));
        if breaks.is_empty() {
            endless::warn(&builder.function, start, test, keyword, self.report);
        }
        let exit = builder.join(exit, breaks);
        builder.backpatch_here(exit);
        Ok(())
    }

    /// do = "do" body "while" condition [";"]
    fn do_statement(&mut self) -> Parse<()> {
        let (keyword, start) = (self.advance(), self.code_len());
        let top = self.body.builder.label_here();
        let OpenLoop { breaks, continues } = self.loop_body()?;
        self.body.builder.line = self.cursor.line;
        self.body.builder.backpatch_here(continues);
        if self.token != Token::While {
            let error = self.expected_error("`while`").related(keyword, msg!(lpis_label_do));
            return Err(self.report.add(error));
        }
        self.advance();
        let (test_start, test) = (self.code_len(), self.condition()?);
        self.eat(Token::Semicolon);
        let again = self.branch_unless(test.negated());
        let builder = &mut self.body.builder;
        builder.backpatch(again, top);
        if breaks.is_empty() && !again.is_empty() {
            let test = test_start..builder.function.code.len();
            endless::warn(&builder.function, start, test, keyword, self.report);
        }
        builder.backpatch_here(breaks);
        Ok(())
    }

    fn loop_body(&mut self) -> Parse<OpenLoop> {
        self.body.loops.push(OpenLoop::default());
        let parsed = self.body();
        let open_loop = self.body.loops.pop().unwrap_or_default();
        parsed.map(|()| open_loop)
    }

    /// The assignment does not reserve `break` and `continue`, so they may be names too.
    fn at_loop_jump(&self) -> bool {
        let name = self.text(self.span);
        matches!(name, "break" | "continue")
            && self.scopes.find(self.key(self.span)).is_none()
            && self.ahead() != [Token::Open]
    }

    fn loop_jump(&mut self) -> Parse<()> {
        let span = self.advance();
        let word = self.text(span);
        self.report.note_extension(span, phrase!(lpis_strict_break));
        let Some(open_loop) = self.body.loops.last_mut() else {
            return Err(self.report.add(Diagnostic::error(span, msg!(lpis_outside_loop, word))));
        };
        let jumps = if word == "break" { &mut open_loop.breaks } else { &mut open_loop.continues };
        let jump = self.body.builder.jump_later(Op::Jump);
        *jumps = self.body.builder.join(*jumps, jump);
        Ok(())
    }

    fn scani(&mut self) -> Parse<()> {
        self.advance();
        let open = self.expect(Token::Open, "`(`")?;
        let name = self.expect(Token::Name, phrase!(lpis_wanted_variable))?;
        let target = self.target(name)?;
        if let Target::Element { .. } = target {
            self.report.note_extension(name, phrase!(lpis_strict_scani_element));
        }
        if self.token == Token::Comma {
            let help = phrase!(lpis_hint_scani_one);
            return Err(self.report.add(self.expected_error("`)`").help(help)));
        }
        self.close(Token::Close, open)?;
        let value = self.body.builder.temp();
        self.body.builder.emit(Op::Read(value));
        self.store(target, value.into());
        Ok(())
    }

    /// simple = target ("=" | "+=" | ...) expression | target ("++" | "--") | call
    fn simple(&mut self) -> Parse<()> {
        if let Token::Operator(op @ (BinaryOp::Add | BinaryOp::Sub)) = self.token
            && self.ahead() == [self.token, Token::Name]
        {
            let signs = self.advance().to(self.advance());
            self.report.note_extension(signs, phrase!(lpis_strict_prefix));
            let name = self.advance();
            let target = self.target(name)?;
            return self.update(target, op, |_| Ok(Operand::Const(1)));
        }
        let name = self.expect(Token::Name, phrase!(wanted_statement))?;
        match self.token {
            Token::Open if self.is_unknown_heading(name) => return Err(self.unknown_heading(name)),
            Token::Open => {
                self.report.note_extension(name, phrase!(lpis_strict_unused_call));
                return self.call(name, false).map(drop);
            }
            Token::Name | Token::Number | Token::OpenBlock => return Err(self.misspelt(name)),
            _ => {}
        }
        let target = self.target(name)?;
        if self.eat(Token::Assign) {
            let (target, value) = self.value_for(target, Self::integer)?;
            self.store(target, value);
            return Ok(());
        }
        let Token::Operator(op) = self.token else {
            return Err(self.expected(phrase!(lpis_wanted_assignment)));
        };
        let sign = self.advance();
        if self.eat(Token::Assign) {
            self.report.note_extension(sign.to(self.previous), phrase!(lpis_strict_compound));
            return self.update(target, op, Self::integer);
        }
        if !matches!(op, BinaryOp::Add | BinaryOp::Sub) || !self.eat(Token::Operator(op)) {
            let error = Diagnostic::error(name.to(sign), msg!(lpis_lone_expression));
            return Err(self.report.add(error.help(msg!(lpis_hint_use_value))));
        }
        if let Target::Element { .. } = target {
            self.report.note_extension(name, phrase!(lpis_strict_increment_element));
        }
        self.update(target, op, |_| Ok(Operand::Const(1)))
    }

    /// Emits `target = target op rhs`, with the index worked out once.
    fn update(
        &mut self,
        mut target: Target,
        op: BinaryOp,
        rhs: impl FnOnce(&mut Self) -> Parse<Operand>,
    ) -> Parse<()> {
        if let Target::Element { index: index @ Operand::Temp(_), .. } = &mut target {
            let builder = &mut self.body.builder;
            let var = *self.body.index_var.get_or_insert_with(|| builder.variable(Name::Hidden));
            builder.assign(Place::Var(var), std::mem::replace(index, Operand::Var(var)));
        }
        let (old, start) = (self.load(target), self.span);
        let (target, value) = self.value_for(target, |parser| {
            let (old, rhs) = parser.with_pending(old, rhs)?;
            parser.report.check_divisor(op, rhs, start.to(parser.previous));
            Ok(parser.body.builder.binary(op, old, rhs, parser.body.builder.line))
        })?;
        self.store(target, value);
        Ok(())
    }

    fn code_len(&self) -> usize {
        self.body.builder.function.code.len()
    }
}
