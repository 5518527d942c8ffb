//! LinB: one function of assignments, conditional jumps and returns over six variables.

mod flow;

use super::cursor::{Cursor, is_word_byte};
use super::detect::{Likeness, Opening};
use super::report::{Failed, Parse, Report};
use crate::base::diagnostic::{Diagnostic, counted, quoted};
use crate::base::source::{Source, Span};
use crate::ir::{
    BinaryOp, Cond, Function, Home, Inst, Label, Module, Name, Op, Operand, Place, Var, Variable,
};

/// The variables in the order of their [`Var`]s, parameters first.
static NAMES: [&str; 6] = ["p1", "p2", "v1", "v2", "v3", "v4"];
const V1: Var = Var(2);

/// A set of variables, a bit for each.
type Vars = u8;

/// The commands of a program, one instruction each. A jump to the N-th has `Label(N)`.
struct Commands {
    code: Vec<Inst>,
    spans: Vec<Span>,
}

pub fn opens(opening: &Opening) -> Likeness {
    Likeness::Likely.when(matches!(
        (opening.word.as_bytes(), opening.rest.peek()),
        (b"ret", _) | (b"if", b'v' | b'p') | ([b'v' | b'p', b'0'..=b'9'], b'<' | b'=')
    ))
}

pub fn parse(source: &Source, symbol: &str, report: &mut Report) -> Module {
    let cursor = Cursor::new(&source.text);
    let expected = source.text.len() / 10;
    let mut commands =
        Commands { code: Vec::with_capacity(expected), spans: Vec::with_capacity(expected) };
    Parser { cursor, report, last_end: 0, last_line: 0 }.program(&mut commands);
    let is_target = check_targets(&commands, source, report);
    let mut module = Module::default();
    if !report.has_errors() {
        if report.wants_warnings() {
            flow::warn(&commands, source, report);
        }
        module.functions.push(into_function(commands.code, &is_target, symbol));
    }
    module
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    report: &'a mut Report,
    /// Where the last token ended.
    last_end: usize,
    last_line: u32,
}

impl Parser<'_> {
    /// program = command { "\n" command }
    fn program(&mut self, commands: &mut Commands) {
        self.skip_space();
        if self.cursor.at_end() {
            self.report.add(Diagnostic::error(Span::default(), "the program has no commands"));
        }
        while !self.cursor.at_end() && !self.report.stopped() {
            let (start, line, shares_line) =
                (self.cursor.at, self.cursor.line, self.cursor.line == self.last_line);
            let op = self.command().unwrap_or_else(|Failed| {
                if self.cursor.line == self.last_line || self.cursor.at == start {
                    self.cursor.skip_line();
                    self.end_token();
                }
                Inst::FILLER.op
            });
            let span = Span::new(start, self.last_end);
            if self.report.strict {
                self.check_layout(span, shares_line, commands.code.len());
            }
            commands.code.push(Inst { op, line });
            commands.spans.push(span);
        }
    }

    /// The assignment wants each command alone on one line, with spaces between its parts.
    fn check_layout(&mut self, span: Span, shares_line: bool, earlier: usize) {
        let text = self.cursor.slice(span);
        let parts = if text.starts_with("if") { 3 } else { 5 };
        if shares_line || text.contains('\n') {
            self.report.extension(span, "each command must be alone on one line");
        } else if text != "ret" && text.split_whitespace().count() < parts {
            self.report.extension(span, "spaces must separate the parts of a command");
        }
        if earlier >= 50 {
            self.report.extension(span, "a program may have at most 50 commands");
        }
    }

    /// command = assignment | jump | "ret"
    fn command(&mut self) -> Parse<Op> {
        match self.cursor.rest() {
            _ if self.at_name() => self.assignment(),
            [b'i', b'f', ..] if !matches!(self.cursor.peek_at(2), b'a'..=b'o') => self.jump(),
            _ if self.cursor.eat_word("ret") => {
                self.end_token();
                if self.cursor.line == self.last_line && self.at_lone_operand() {
                    return Err(self.expected("the end of the line", "`ret` always returns `v1`"));
                }
                Ok(Op::Return(Operand::Var(V1)))
            }
            _ => Err(self.not_a_command()),
        }
    }

    /// assignment = variable "<=" operand ("+" | "-" | "*") operand
    fn assignment(&mut self) -> Parse<Op> {
        let dst = Place::Var(self.variable()?);
        let start = self.cursor.at;
        match self.cursor.rest() {
            [b'<', b'=', ..] => self.cursor.at += 2,
            [b'=', ..] => {
                self.cursor.at += 1;
                self.report.extension(self.cursor.span_from(start), "assignment is written `<=`");
            }
            _ => return Err(self.expected("`<=`", "an assignment reads `v1 <= p1 + $1`")),
        }
        self.end_token();
        let lhs = self.operand()?;
        let op = match self.cursor.peek() {
            b'+' => BinaryOp::Add,
            b'-' => BinaryOp::Sub,
            b'*' => BinaryOp::Mul,
            b'/' | b'%' => return Err(self.expected("`+`, `-` or `*`", "LinB has no division")),
            _ => return Err(self.expected("`+`, `-` or `*`", "to copy a value, add `+ $0`")),
        };
        self.cursor.at += 1;
        self.end_token();
        Ok(Op::Binary { op, dst, lhs, rhs: self.operand()? })
    }

    /// jump = "if" variable number
    fn jump(&mut self) -> Parse<Op> {
        const FORM: &str = "`if v1 4` jumps to command 4 when `v1` is not zero";
        self.cursor.at += 2;
        self.end_token();
        if !self.at_variable() {
            return Err(self.expected("a variable or a parameter", FORM));
        }
        let lhs = Operand::Var(self.variable()?);
        let Some(number) = self.cursor.number() else {
            return Err(self.expected("the number of a command", FORM));
        };
        self.end_token();
        let target = Label(number.min(u32::MAX.into()) as u32);
        Ok(Op::Branch { cond: Cond::Ne, lhs, rhs: Operand::Const(0), target })
    }

    /// operand = variable | "$" ["-"] number
    #[inline]
    fn operand(&mut self) -> Parse<Operand> {
        if self.at_variable() {
            return self.variable().map(Operand::Var);
        }
        let start = self.cursor.at;
        if !self.cursor.eat(b'$') {
            return Err(self.expected("an operand", "write a variable as `v1`, a constant as `$1`"));
        }
        let negative = self.cursor.eat(b'-');
        if !negative && self.cursor.eat(b'+') {
            self.report.extension(self.cursor.span_from(start), "a constant has no `+` sign");
        }
        let magnitude = self.cursor.number();
        let Some(magnitude) = magnitude.filter(|_| !is_word_byte(self.cursor.peek())) else {
            self.cursor.word();
            self.last_line = self.cursor.line;
            let error = "a constant is `$` and a decimal number, as `$10` or `$-10`";
            return Err(self.report.add(Diagnostic::error(self.cursor.span_from(start), error)));
        };
        let value = self.report.constant(magnitude, negative, self.cursor.span_from(start));
        self.end_token();
        Ok(Operand::Const(value))
    }

    /// Whether a variable comes next, and is not the start of the next line's assignment.
    #[inline]
    fn at_variable(&self) -> bool {
        self.at_name() && (self.cursor.line == self.last_line || !self.at_assignment())
    }

    /// Takes no branch on the letter, which no predictor could guess.
    #[inline]
    fn at_name(&self) -> bool {
        matches!(*self.cursor.rest(), [letter, b'0'..=b'9', ..] if (letter == b'v') | (letter == b'p'))
    }

    fn at_assignment(&self) -> bool {
        let mut ahead = self.cursor;
        ahead.word();
        ahead.skip_blanks();
        matches!(ahead.peek(), b'<' | b'=')
    }

    fn at_lone_operand(&self) -> bool {
        self.cursor.peek() == b'$' || self.at_variable() && !self.at_assignment()
    }

    /// variable = ("v" | "p") number
    #[inline(always)]
    fn variable(&mut self) -> Parse<Var> {
        let (start, is_local) = (self.cursor.at, self.cursor.peek() == b'v');
        let (first, count) = if is_local { (V1.0, 4) } else { (0, 2) };
        // One digit is usual, and quicker alone.
        let mut number = u64::from(self.cursor.peek_at(1) - b'0');
        self.cursor.at += 2;
        if self.cursor.peek().is_ascii_digit() {
            self.cursor.at -= 1;
            number = self.cursor.number().unwrap_or(0);
        }
        if !(1..=count).contains(&number) || is_word_byte(self.cursor.peek()) {
            return Err(self.no_such_variable(start, is_local));
        }
        self.end_token();
        Ok(Var(first + number as u32 - 1))
    }

    #[inline(always)]
    fn end_token(&mut self) {
        (self.last_end, self.last_line) = (self.cursor.at, self.cursor.line);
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
            self.report.extension(self.cursor.skip_line(), "LinB has no comments");
            self.cursor.skip_space();
        }
    }

    #[cold]
    fn no_such_variable(&mut self, start: usize, is_local: bool) -> Failed {
        self.cursor.word();
        self.last_line = self.cursor.line;
        let span = self.cursor.span_from(start);
        let limit = match is_local {
            true => "LinB has at most 4 local variables, `v1` to `v4`",
            false => "LinB has at most 2 parameters, `p1` and `p2`",
        };
        let name = self.cursor.slice(span);
        self.report
            .blame(name, Diagnostic::error(span, format!("there is no {}: {limit}", quoted(name))))
    }

    #[cold]
    fn not_a_command(&mut self) -> Failed {
        let span = self.cursor.next_piece();
        let what =
            if self.cursor.line == self.last_line { "the end of the line" } else { "a command" };
        let message = format!("expected {what}, found {}", self.cursor.describe(span));
        let help = match self.cursor.slice(span) {
            "return" => "write `ret`, which returns `v1`",
            "+" | "-" | "*" => "an assignment has exactly one operator; split it in two",
            ";" => "a command ends with its line, without `;`",
            "#" => "a comment starts with `//`",
            "." => "LinB has only integers",
            "$" => "only a variable or a parameter can be assigned to",
            digits if digits.parse::<u32>().is_ok() => {
                "commands are not numbered: a jump counts them"
            }
            _ => "a command is an assignment (`v1 <= p1 + $1`), a jump (`if v1 4`) or `ret`",
        };
        let error = Diagnostic::error(span, message).help(help);
        let known = NAMES.into_iter().chain(["ret", "if"]);
        self.report.add(error.suggest(self.cursor.slice(span), known))
    }

    #[cold]
    fn expected(&mut self, what: &str, help: &str) -> Failed {
        let span = match self.cursor.line == self.last_line {
            true => self.cursor.next_piece(),
            false => Span::new(self.last_end, self.last_end),
        };
        let message = format!("expected {what}, found {}", self.cursor.describe(span));
        self.report.add(Diagnostic::error(span, message).help(help))
    }
}

/// Checks where each jump goes, and tells for each command number whether one goes there.
fn check_targets(commands: &Commands, source: &Source, report: &mut Report) -> Vec<bool> {
    let count = commands.code.len();
    let mut is_target = vec![false; count + 1];
    for (inst, &span) in commands.code.iter().zip(&commands.spans) {
        let Some(Label(number)) = inst.op.target() else { continue };
        let digits = || {
            let head = source.slice(span).trim_end_matches(|last: char| last.is_ascii_digit());
            Span { start: span.start + head.len() as u32, end: span.end }
        };
        let Some(target) = commands.code.get((number as usize).wrapping_sub(1)) else {
            let (number, all) = (quoted(source.slice(digits())), counted(count, "command"));
            let message = format!("there is no command {number}: the program has {all}");
            let help = "commands count from 1; blank lines and comments do not count";
            report.add(Diagnostic::error(digits(), message).help(help));
            continue;
        };
        let is_new = !std::mem::replace(&mut is_target[number as usize], true);
        let holds_command = |line: &str| !matches!(line.trim().as_bytes(), [] | [b'/', b'/', ..]);
        if is_new
            && target.line != number
            && report.wants_warnings()
            && holds_command(source.line(number))
        {
            let line = target.line;
            let message =
                format!("this jumps to command {number} on line {line}, not to line {number}");
            let warning = Diagnostic::warning(digits(), message)
                .related(commands.spans[number as usize - 1], format!("command {number}"))
                .help("a jump counts commands, and skips blank lines and comments");
            report.add(warning);
        }
    }
    is_target
}

fn reads(op: &Op) -> Vars {
    let bit = |operand| if let Operand::Var(Var(index)) = operand { 1 << index } else { 0 };
    match *op {
        Op::Binary { lhs, rhs, .. } => bit(lhs) | bit(rhs),
        Op::Branch { lhs: only, .. } | Op::Return(only) => bit(only),
        _ => 0,
    }
}

fn writes(op: &Op) -> Vars {
    if let Op::Binary { dst: Place::Var(Var(index)), .. } = *op { 1 << index } else { 0 }
}

/// Adds the final return, the labels, and a zero for each variable that may be read unset.
fn into_function(mut code: Vec<Inst>, is_target: &[bool], symbol: &str) -> Function {
    let (line, last) = (code[0].line, code[code.len() - 1]);
    if last.op.falls_through() {
        code.push(Inst { op: Op::Return(Operand::Var(V1)), line: last.line });
    }
    // What is set before the first jump is set on every path.
    let (mut read, mut written, mut surely_set, mut zeroed, mut jumped) = (0, 0, 0b11, 0, false);
    for inst in &code {
        read |= reads(&inst.op);
        zeroed |= reads(&inst.op) & !surely_set;
        written |= writes(&inst.op);
        jumped |= inst.op.target().is_some();
        surely_set |= if jumped { 0 } else { written };
    }
    let params = u8::BITS - (read & 0b11).leading_zeros();
    let variable = |(index, name): (usize, _)| {
        let home = match (read | written) >> index & 1 {
            _ if index < params as usize => Home::Register,
            0 => Home::Nowhere,
            _ => Home::Stack,
        };
        Variable { name: Name::Fixed(name), home, is_pointer: false, line }
    };

    // Spread the commands out from the back, to save a second copy of them.
    let count = code.len();
    let labels = is_target.iter().filter(|&&is_target| is_target).count();
    let mut free = count + labels + zeroed.count_ones() as usize;
    code.resize(free, Inst::FILLER);
    for number in (1..=count).rev() {
        let inst = code[number - 1];
        free -= 1;
        code[free] = inst;
        if is_target.get(number) == Some(&true) {
            free -= 1;
            code[free] = Inst { op: Op::Label(Label(number as u32)), line: inst.line };
        }
    }
    for (inst, index) in code.iter_mut().zip((0..6).filter(|index| zeroed >> index & 1 == 1)) {
        *inst = Inst { op: Op::Copy { dst: Place::Var(Var(index)), src: Operand::Const(0) }, line };
    }
    let (vars, labels) = (NAMES.iter().enumerate().map(variable).collect(), is_target.len() as u32);
    Function { name: symbol.into(), params, vars, code, labels, line, ..Function::default() }
}
