//! Simples and SBas: one function of three parameters and five variables. They differ only in the
//! operator that copies.

use super::scanner::Scanner;
use super::{Rules, one_function};
use crate::base::locale::{Phrase, one_of, phrase};
use crate::base::source::Source;
use crate::front::Language;
use crate::front::report::{Parse, Report};
use crate::ir::{Cond, Module, Op, Operand, Place};

pub static SIMPLES: Rules = Rules {
    language: Language::Simples,
    names: &["p1", "p2", "p3", "v1", "v2", "v3", "v4", "v5"],
    params: 3,
    first_number: 1,
    most_commands: 30,
    has_bare_constants: true,
    result: None,
    commands: phrase!(simples_hint_commands),
    hints: &[("if", ONE_JUMP), ("go", ONE_JUMP)],
};

pub static SBAS: Rules =
    Rules { language: Language::SBas, commands: phrase!(sbas_hint_commands), ..SIMPLES };

const ONE_JUMP: Phrase = phrase!(simples_hint_one_jump);

/// The operator that copies, and the help that shows it.
struct Copying(&'static str, Phrase);

pub fn parse(source: &Source, symbol: &str, report: &mut Report) -> Module {
    let copying = Copying("<", phrase!(simples_hint_assignment));
    one_function(source, symbol, report, &SIMPLES, |scanner| command(scanner, &copying))
}

pub fn parse_sbas(source: &Source, symbol: &str, report: &mut Report) -> Module {
    let copying = Copying(":", phrase!(sbas_hint_assignment));
    one_function(source, symbol, report, &SBAS, |scanner| command(scanner, &copying))
}

/// command = assignment | "iflez" variable number | "ret" value
fn command(scanner: &mut Scanner, copying: &Copying) -> Parse<Op> {
    const FORM: Phrase = phrase!(simples_hint_jump);
    if scanner.at_name() {
        assignment(scanner, copying)
    } else if scanner.keyword("iflez") {
        check_not_parameter(scanner);
        let (lhs, target) = (scanner.tested(FORM)?, scanner.target(FORM)?);
        Ok(Op::Branch { cond: Cond::Le, lhs, rhs: Operand::Const(0), target })
    } else if scanner.keyword("ret") {
        value(scanner).map(Op::Return)
    } else {
        Err(scanner.not_a_command())
    }
}

/// assignment = variable ("<" | ":") operand | variable "=" value operator value
fn assignment(scanner: &mut Scanner, &Copying(operator, forms): &Copying) -> Parse<Op> {
    let dst = Place::Var(scanner.local()?);
    if scanner.eat("=") {
        let (lhs, op) = (value(scanner)?, scanner.operator(forms)?);
        Ok(Op::Binary { op, dst, lhs, rhs: value(scanner)? })
    } else if scanner.cursor.peek_at(1) != b'=' && scanner.eat(operator) {
        Ok(Op::Copy { dst, src: scanner.operand()? })
    } else {
        Err(scanner.expected(one_of([&format!("`{operator}`"), "`=`"]), forms))
    }
}

/// value = an operand that is no parameter
fn value(scanner: &mut Scanner) -> Parse<Operand> {
    check_not_parameter(scanner);
    scanner.operand()
}

fn check_not_parameter(scanner: &mut Scanner) {
    if scanner.report.strict && scanner.at_variable() && scanner.cursor.peek() == b'p' {
        scanner
            .report
            .note_extension(scanner.cursor.next_lexeme(), phrase!(simples_strict_parameter));
    }
}
