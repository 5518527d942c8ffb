//! LinB: one function of assignments, conditional jumps and returns over six variables.

use super::scanner::Scanner;
use super::{Rules, one_function};
use crate::base::locale::{Phrase, phrase};
use crate::base::source::{Source, Span};
use crate::front::Language;
use crate::front::detect::{Confidence, Opening};
use crate::front::report::{Parse, Report};
use crate::ir::{Cond, Module, Op, Operand, Place, Var};

const V1: Var = Var(2);
const ONE_OPERATOR: Phrase = phrase!(linb_hint_one_operator);

pub static RULES: Rules = Rules {
    language: Language::LinB,
    names: &["p1", "p2", "v1", "v2", "v3", "v4"],
    params: 2,
    first_number: 1,
    most_commands: 50,
    has_bare_constants: false,
    result: Some(V1),
    commands: phrase!(linb_hint_commands),
    hints: &[
        ("return", phrase!(linb_hint_return)),
        ("+", ONE_OPERATOR),
        ("-", ONE_OPERATOR),
        ("*", ONE_OPERATOR),
    ],
};

pub fn opens(opening: &Opening) -> Confidence {
    match (opening.word.as_bytes(), opening.rest.rest()) {
        ([b'v' | b'p', b'0'..=b'9'], [b'<', b'=', ..]) => Confidence::Sure,
        ([b'v' | b'p', b'0'..=b'9'], [b'=', ..]) => Confidence::Likely,
        (b"ret", _) | (b"if", [b'v' | b'p', ..]) => Confidence::Likely,
        ([b'v' | b'p', b'0'..=b'9'], [b'<', ..]) => Confidence::Possible,
        _ => Confidence::No,
    }
}

pub fn parse(source: &Source, symbol: &str, report: &mut Report) -> Module {
    one_function(source, symbol, report, &RULES, command)
}

/// command = assignment | jump | "ret"
#[inline(always)]
fn command(scanner: &mut Scanner) -> Parse<Op> {
    match scanner.cursor.rest() {
        _ if scanner.at_name() => assignment(scanner),
        // `ifp1` and `ifv1` are jumps, but `iflez` and `ifeq` belong to other languages.
        [b'i', b'f', ..] if !matches!(scanner.cursor.peek_at(2), b'a'..=b'o') => jump(scanner),
        _ if scanner.cursor.eat_word("ret") => ret(scanner),
        _ => Err(scanner.not_a_command()),
    }
}

/// assignment = variable "<=" operand operator operand
#[inline(always)]
fn assignment(scanner: &mut Scanner) -> Parse<Op> {
    let dst = Place::Var(scanner.variable()?);
    if !scanner.eat("<=") {
        let at = scanner.cursor.at;
        if scanner.cursor.peek() != b'=' {
            return Err(scanner.expected("`<=`", phrase!(linb_hint_assignment)));
        }
        scanner.report.note_extension(Span::new(at, at + 1), phrase!(linb_strict_sign));
        scanner.take(1);
    }
    let (lhs, op) = (scanner.operand()?, scanner.operator(phrase!(linb_hint_copy))?);
    Ok(Op::Binary { op, dst, lhs, rhs: scanner.operand()? })
}

/// jump = "if" variable number
#[inline(always)]
fn jump(scanner: &mut Scanner) -> Parse<Op> {
    const FORM: Phrase = phrase!(linb_hint_jump);
    scanner.take("if".len());
    let (lhs, target) = (scanner.tested(FORM)?, scanner.target(FORM)?);
    Ok(Op::Branch { cond: Cond::Ne, lhs, rhs: Operand::Const(0), target })
}

fn ret(scanner: &mut Scanner) -> Parse<Op> {
    // `eat_word` has consumed `ret`. This only ends the token.
    scanner.take(0);
    let has_operand =
        scanner.cursor.peek() == b'$' || scanner.at_name() && !scanner.at_assignment();
    if has_operand && scanner.is_on_same_line() {
        return Err(scanner.expected(phrase!(end_of_line), phrase!(linb_hint_ret_operand)));
    }
    Ok(Op::Return(Operand::Var(scanner.rules.result.unwrap_or(V1))))
}
