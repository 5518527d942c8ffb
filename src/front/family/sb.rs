//! SB: one function whose operations change a variable in place, and whose test has three ways out.

use super::scanner::Scanner;
use super::{Rules, one_function};
use crate::base::locale::{Phrase, msg, one_of, phrase};
use crate::base::source::Source;
use crate::front::Language;
use crate::front::report::{Parse, Report};
use crate::ir::{Cond, Module, Op, Operand, Place};

pub static RULES: Rules = Rules {
    language: Language::Sb,
    names: &["p1", "p2", "v1", "v2", "v3", "v4"],
    params: 2,
    first_number: 1,
    most_commands: 20,
    has_bare_constants: false,
    result: None,
    commands: phrase!(sb_hint_commands),
    hints: &[("goto", phrase!(sb_hint_goto)), ("iflez", phrase!(sb_hint_iflez))],
};

pub fn parse(source: &Source, symbol: &str, report: &mut Report) -> Module {
    one_function(source, symbol, report, &RULES, command)
}

/// command = assignment | test | "go" number | "ret" operand
fn command(scanner: &mut Scanner) -> Parse<Op> {
    if scanner.at_name() {
        assignment(scanner)
    } else if scanner.keyword("if") {
        test(scanner)
    } else if scanner.keyword("go") {
        scanner.target(phrase!(sb_hint_go)).map(Op::Jump)
    } else if scanner.keyword("ret") {
        scanner.operand().map(Op::Return)
    } else {
        Err(scanner.not_a_command())
    }
}

/// assignment = variable (":=" | "+=" | "-=" | "*=") operand
fn assignment(scanner: &mut Scanner) -> Parse<Op> {
    let var = scanner.variable()?;
    let (dst, lhs) = (Place::Var(var), Operand::Var(var));
    if scanner.eat(":=") {
        return Ok(Op::Copy { dst, src: scanner.operand()? });
    }
    let Some(op) = scanner.peek_operator().filter(|_| scanner.cursor.peek_at(1) == b'=') else {
        let help = match scanner.cursor.peek() {
            b'/' | b'%' => &msg!(no_division, language = RULES.language.row().name),
            _ => phrase!(sb_hint_assignment),
        };
        return Err(scanner.expected(one_of(["`:=`", "`+=`", "`-=`", "`*=`"]), help));
    };
    scanner.take("+=".len());
    Ok(Op::Binary { op, dst, lhs, rhs: scanner.operand()? })
}

/// test = "if" variable number number
fn test(scanner: &mut Scanner) -> Parse<Op> {
    const FORM: Phrase = phrase!(sb_hint_if);
    let (lhs, rhs) = (scanner.tested(FORM)?, Operand::Const(0));
    let target = scanner.target(FORM)?;
    scanner.body.set_first_of_pair(Op::Branch { cond: Cond::Lt, lhs, rhs, target });
    Ok(Op::Branch { cond: Cond::Eq, lhs, rhs, target: scanner.target(FORM)? })
}
