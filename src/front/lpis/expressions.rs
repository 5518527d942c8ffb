//! LPIS's expressions, parsed by precedence climbing and evaluated from left to right. Conditions
//! become short-circuit jumps, whose targets are filled in by backpatching.
//!
//! An operand that names a global is read only when its instruction runs. So while it waits for
//! something on its right it is *pending*, and a call there first copies it to a temporary.

use super::Parser;
use super::lexer::{self, Token};
use super::scopes::Symbol;
use crate::base::diagnostic::{Diagnostic, quoted};
use crate::base::locale::{msg, phrase};
use crate::base::source::Span;
use crate::front::builder::{Jumps, Nesting};
use crate::front::report::Parse;
use crate::front::signatures::CallSite;
use crate::ir::{Arg, Args, Array, BinaryOp, Cond, Line, Op, Operand, Place, Var};

/// A condition whose last comparison has not been emitted yet.
#[derive(Clone, Copy)]
pub struct Test {
    cond: Cond,
    lhs: Operand,
    rhs: Operand,
    /// Earlier jumps, taken when the condition is already known to hold or to fail.
    holds: Jumps,
    fails: Jumps,
    /// How many parentheses enclose it, which only `--strict` cares about.
    parentheses: u8,
}

impl Test {
    pub fn new(cond: Cond, lhs: Operand, rhs: Operand) -> Test {
        Test { cond, lhs, rhs, holds: Jumps::default(), fails: Jumps::default(), parentheses: 0 }
    }

    pub fn negated(self) -> Test {
        Test { cond: self.cond.negated(), holds: self.fails, fails: self.holds, ..self }
    }
}

/// The result of an expression. It fits in registers, because the larger [`Test`] is kept apart.
#[derive(Clone, Copy)]
enum Value {
    Integer(Operand),
    /// The parser's `last_test`, which must be used before another expression is parsed.
    Test,
}

/// Something that can be read and assigned to.
#[derive(Clone, Copy)]
pub enum Target {
    Scalar(Place),
    Element { array: Array, index: Operand, line: Line },
}

/// A placeholder that lets parsing go on after an error.
const FAULTY: Target = Target::Scalar(Place::Var(Var(0)));

/// The precedence of `<`, `<=`, `>` and `>=`.
const ORDERING: u8 = 4;

/// How tightly a binary operator binds, as in C; 0 for any other token.
#[inline]
fn precedence(token: Token) -> u8 {
    match token {
        Token::Or => 1,
        Token::And => 2,
        Token::Relation(Cond::Eq | Cond::Ne) => 3,
        Token::Relation(_) => ORDERING,
        Token::Operator(BinaryOp::Add | BinaryOp::Sub) => 5,
        Token::Operator(_) => 6,
        _ => 0,
    }
}

impl Parser<'_> {
    /// An expression whose value is wanted.
    pub(super) fn integer(&mut self) -> Parse<Operand> {
        self.integer_above(0)
    }

    #[inline]
    fn integer_above(&mut self, min_precedence: u8) -> Parse<Operand> {
        let (start, value) = (self.span, self.expression(min_precedence)?);
        Ok(self.as_integer(value, start))
    }

    /// An expression that decides where to go.
    pub(super) fn test(&mut self) -> Parse<Test> {
        let (start, value) = (self.span, self.expression(0)?);
        Ok(self.as_test(value, start, 0))
    }

    /// expression = unary { operator unary }, with the operators that bind tighter than `min_precedence`
    fn expression(&mut self, min_precedence: u8) -> Parse<Value> {
        let (start, mut left, mut last_level) = (self.span, self.unary()?, 0);
        while precedence(self.token) > min_precedence {
            let (token, level, line) = (self.token, precedence(self.token), self.cursor.line);
            if matches!(token, Token::And | Token::Or) {
                (self.last_test, left) = (self.logical(left, start, level)?, Value::Test);
                continue;
            }
            if std::mem::replace(&mut last_level, level) == ORDERING && level == ORDERING {
                self.warn_of_chain();
            }
            let lhs = self.as_integer(left, start);
            self.advance();
            let right = self.span;
            let (lhs, rhs) = self.with_pending(lhs, |parser| parser.integer_above(level))?;
            left = match token {
                Token::Relation(cond) => {
                    self.last_test = Test::new(cond, lhs, rhs);
                    Value::Test
                }
                Token::Operator(op) => {
                    self.report.check_divisor(op, rhs, right.to(self.previous));
                    Value::Integer(self.body.builder.binary(op, lhs, rhs, line))
                }
                _ => unreachable!("no other token has a precedence"),
            };
        }
        Ok(left)
    }

    /// `left || right` is `!(!left && !right)`.
    fn logical(&mut self, left: Value, start: Span, level: u8) -> Parse<Test> {
        let is_or = self.token == Token::Or;
        let orient = |test: Test| if is_or { test.negated() } else { test };
        let left = self.as_test(left, start, 1);
        // The right side may be skipped, so pending globals are copied now, on the path to both.
        self.copy_pending_globals();
        let decided = self.branch_unless(orient(left));
        self.advance();
        let (start, right) = (self.span, self.expression(level)?);
        let right = orient(self.as_test(right, start, 1));
        let fails = self.body.builder.join(decided, right.fails);
        Ok(orient(Test { fails, parentheses: 0, ..right }))
    }

    /// unary = ("-" | "!") unary | number | "true" | "false" | "(" expression ")" | call | target
    fn unary(&mut self) -> Parse<Value> {
        let operand = match self.token {
            Token::Name => {
                let name = self.advance();
                if self.token == Token::Open {
                    self.call(name, true)?
                } else {
                    let target = self.target(name)?;
                    self.load(target)
                }
            }
            Token::Number => {
                let value = self.report.constant(self.number, false, self.span);
                self.advance();
                Operand::Const(value)
            }
            Token::True | Token::False => {
                let value = Operand::Const((self.token == Token::True).into());
                self.advance();
                value
            }
            Token::Open => {
                let open = self.advance();
                let value = self.nested(open, |parser| parser.expression(0))?;
                if let Value::Test = value {
                    self.last_test.parentheses = self.last_test.parentheses.saturating_add(1);
                }
                return self.close(Token::Close, open).map(|()| value);
            }
            Token::Not => {
                let sign = self.advance();
                self.report.note_extension(sign, phrase!(lpis_strict_not));
                let value = self.nested(sign, Self::unary)?;
                self.last_test = self.as_test(value, sign, 0).negated();
                return Ok(Value::Test);
            }
            Token::Operator(BinaryOp::Sub) => self.negation()?,

            _ => return Err(self.expected(phrase!(lpis_wanted_value))),
        };
        Ok(Value::Integer(operand))
    }

    fn negation(&mut self) -> Parse<Operand> {
        let (before, sign) = (self.previous, self.advance());
        self.report.note_extension(sign, phrase!(lpis_strict_minus));
        if self.token == Token::Number {
            let value = self.report.constant(self.number, true, sign.to(self.span));
            self.advance();
            return Ok(Operand::Const(value));
        }
        if self.token == Token::Operator(BinaryOp::Sub) {
            self.warn_of_decrement(before, sign);
        }
        let value = self.nested(sign, Self::unary)?;
        let operand = self.as_integer(value, sign);
        Ok(self.body.builder.negate(operand))
    }

    /// call = name "(" [ expression { "," expression } ] ")"
    pub(super) fn call(&mut self, name: Span, uses_result: bool) -> Parse<Operand> {
        let (text, line) = (self.text(name), self.cursor.line);
        if self.call_nesting > 0 {
            self.report.note_extension(name, phrase!(lpis_strict_nested_call));
        }
        if self.report.strict && self.signatures.heading(text).is_none() {
            self.report.note_extension(name, phrase!(lpis_strict_call_order));
        }
        self.copy_pending_globals();
        let (open, first) = (self.advance(), self.pending.len());
        self.call_nesting += 1;
        self.body.has_calls = true;
        let mut more = self.token != Token::Close;
        while more {
            let value = self.nested(open, Self::integer)?;
            self.pending.push(value);
            more = self.eat(Token::Comma);
        }
        self.call_nesting -= 1;
        self.close(Token::Close, open)?;

        let builder = &mut self.body.builder;
        let start = builder.function.args.len();
        for value in self.pending.drain(first..) {
            let arg = Arg::Int(builder.consume(value));
            builder.function.args.push(arg);
        }
        self.pending_without_globals = first;
        let (callee, args) = (self.signatures.mention(text, line), &builder.function.args[start..]);
        self.signatures.calls.push(CallSite::new(callee, name, args, uses_result));
        let args = Args { start: start as u32, len: args.len() as u32 };
        let dst = uses_result.then(|| builder.temp());
        builder.emit_on(line, Op::Call { dst, callee, args });
        Ok(dst.map_or(Operand::Const(0), Operand::from))
    }

    /// target = name [ "[" expression "]" ]
    #[inline]
    pub(super) fn target(&mut self, name: Span) -> Parse<Target> {
        let symbol = self.scopes.find(self.key(name)).map(|binding| binding.symbol);
        match (symbol, self.token == Token::OpenIndex) {
            (Some(Symbol::Scalar(place)), false) => Ok(Target::Scalar(place)),
            (Some(Symbol::Array(array, len)), true) => {
                let line = self.cursor.line;
                let (index, span) = self.index()?;
                self.report.check_index(index, span, self.text(name), len);
                Ok(Target::Element { array, index, line })
            }
            _ => self.misused(name),
        }
    }

    fn index(&mut self) -> Parse<(Operand, Span)> {
        let (open, start) = (self.advance(), self.span);
        let (index, span) = (self.nested(open, Self::integer)?, start.to(self.previous));
        self.close(Token::CloseIndex, open).map(|()| (index, span))
    }

    #[cold]
    fn misused(&mut self, name: Span) -> Parse<Target> {
        let shown = quoted(self.text(name));
        match self.scopes.find(self.key(name)).copied() {
            Some(binding) if binding.symbol == Symbol::Undeclared => {}
            Some(binding) => {
                let message = match binding.symbol {
                    Symbol::Scalar(_) => msg!(lpis_not_an_array, name = shown),
                    _ => msg!(lpis_needs_index, name = shown),
                };
                let error = Diagnostic::error(name, message);
                self.report.add(error.related(binding.span, msg!(lpis_label_declared_here)));
            }
            None => {
                let error = self.undeclared(name);
                self.report.add(error);
                self.declare_after_error(name);
            }
        }
        if self.token == Token::OpenIndex {
            self.index()?;
        }
        Ok(FAULTY)
    }

    fn undeclared(&self, name: Span) -> Diagnostic {
        let (text, shown) = (self.text(name), quoted(self.text(name)));
        if let Some(heading) = self.signatures.heading(text) {
            let error = Diagnostic::error(name, msg!(lpis_function_as_variable, name = shown));
            return error.related(heading, msg!(label_defined_here));
        }
        let error = Diagnostic::error(name, msg!(not_declared, name = shown));
        match self.scopes.last(self.key(name)) {
            Some(ended) => error.related(ended.span, msg!(lpis_label_out_of_scope)),
            None if text == "not" => error.help(msg!(lpis_hint_not)),
            None => error
                .help(msg!(lpis_hint_declare))
                .suggest(text, self.scopes.names().chain(lexer::keywords_for_undeclared())),
        }
    }

    /// After an error about a name, declares it so that its other uses get no errors.
    pub(super) fn declare_after_error(&mut self, name: Span) {
        self.scopes.declare(self.key(name), Symbol::Undeclared, name, 0);
    }

    #[inline]
    pub(super) fn load(&mut self, target: Target) -> Operand {
        let builder = &mut self.body.builder;
        match target {
            Target::Scalar(place) => place.into(),
            Target::Element { array, index, line } => {
                let (index, dst) = (builder.consume(index), builder.temp());
                builder.emit_on(line, Op::Load { dst, array, index });
                dst.into()
            }
        }
    }

    pub(super) fn store(&mut self, target: Target, value: Operand) {
        let builder = &mut self.body.builder;
        match target {
            Target::Scalar(place) => builder.assign(place, value),
            Target::Element { array, index, line } => {
                let (index, value) = (builder.consume(index), builder.consume(value));
                builder.emit_on(line, Op::Store { array, index, value });
            }
        }
    }

    /// Parses the value for `target`, whose index keeps the value that it had before.
    pub(super) fn value_for(
        &mut self,
        target: Target,
        parse: impl FnOnce(&mut Self) -> Parse<Operand>,
    ) -> Parse<(Target, Operand)> {
        let Target::Element { array, index, line } = target else {
            return Ok((target, parse(self)?));
        };
        let (index, value) = self.with_pending(index, parse)?;
        Ok((Target::Element { array, index, line }, value))
    }

    /// Keeps `left` pending while `parse` runs, and returns both operands.
    #[inline]
    pub(super) fn with_pending(
        &mut self,
        left: Operand,
        parse: impl FnOnce(&mut Self) -> Parse<Operand>,
    ) -> Parse<(Operand, Operand)> {
        self.pending.push(left);
        let right = parse(self)?;
        let left = self.pending.pop().unwrap_or(left);
        self.pending_without_globals = self.pending_without_globals.min(self.pending.len());
        Ok((left, right))
    }

    /// Gives each pending global a temporary, since what comes next may change it.
    fn copy_pending_globals(&mut self) {
        for operand in &mut self.pending[self.pending_without_globals..] {
            if let Operand::Global(_) = operand {
                let dst = self.body.builder.temp();
                self.body
                    .builder
                    .emit(Op::Copy { dst, src: std::mem::replace(operand, dst.into()) });
            }
        }
        self.pending_without_globals = self.pending.len();
    }

    /// Finishes `test`. Code that follows runs if it holds; the returned jumps are taken if not.
    pub(super) fn branch_unless(&mut self, test: Test) -> Jumps {
        let builder = &mut self.body.builder;
        let (cond, lhs, rhs) =
            (test.cond.negated(), builder.consume(test.lhs), builder.consume(test.rhs));
        let last = match (lhs, rhs) {
            (Operand::Const(a), Operand::Const(b)) if cond.holds(a, b) => {
                builder.jump_later(Op::Jump)
            }
            (Operand::Const(_), Operand::Const(_)) => Jumps::default(),
            _ => builder.jump_later(|target| Op::Branch { cond, lhs, rhs, target }),
        };
        builder.backpatch_here(test.holds);
        builder.join(test.fails, last)
    }

    /// `strict_parentheses` is how many pairs of parentheses `--strict` requires around a comparison here.
    fn as_test(&mut self, value: Value, start: Span, strict_parentheses: u8) -> Test {
        let span = start.to(self.previous);
        match value {
            Value::Test => {
                if self.last_test.parentheses != strict_parentheses {
                    let rule = phrase!(lpis_strict_test_parentheses);
                    self.report.note_extension(span, rule);
                }
                self.last_test
            }
            Value::Integer(operand) => {
                if self.report.strict
                    && !matches!(self.text(span).trim_matches(['(', ')', ' ']), "true" | "false")
                {
                    self.report.note_extension(span, phrase!(lpis_strict_condition));
                }
                Test::new(Cond::Ne, operand, Operand::Const(0))
            }
        }
    }

    #[inline]
    fn as_integer(&mut self, value: Value, start: Span) -> Operand {
        match value {
            Value::Integer(operand) => operand,
            Value::Test => self.one_or_zero(self.last_test, start),
        }
    }

    fn one_or_zero(&mut self, test: Test, start: Span) -> Operand {
        self.report.note_extension(start.to(self.previous), phrase!(lpis_strict_comparison_value));
        if test.holds.is_empty() && test.fails.is_empty() {
            let builder = &mut self.body.builder;
            return builder.binary(BinaryOp::Compare(test.cond), test.lhs, test.rhs, builder.line);
        }
        let fails = self.branch_unless(test);
        let builder = &mut self.body.builder;
        let dst = builder.temp();
        builder.emit(Op::Copy { dst, src: Operand::Const(1) });
        let done = builder.jump_later(Op::Jump);
        builder.backpatch_here(fails);
        builder.emit(Op::Copy { dst, src: Operand::Const(0) });
        builder.backpatch_here(done);
        dst.into()
    }
}
