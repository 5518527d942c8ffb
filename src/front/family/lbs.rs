//! LBS: functions of one parameter, which call themselves or earlier ones. The last is the entry.

use super::scanner::Scanner;
use super::{Rules, older};
use crate::base::diagnostic::{Diagnostic, nearest, quoted};
use crate::base::locale::{Phrase, msg, phrase};
use crate::base::source::{Source, Span};
use crate::front::Language;
use crate::front::report::{Parse, Report};
use crate::ir::{FuncId, Function, Linkage, Module, Op, Place};

pub static RULES: Rules = Rules {
    language: Language::Lbs,
    names: &["p0", "v0", "v1", "v2", "v3", "v4"],
    params: 1,
    first_number: 0,
    most_commands: 50,
    has_bare_constants: false,
    result: None,
    commands: phrase!(lbs_hint_commands),
    hints: &[("call", phrase!(lbs_hint_call_result)), ("if", NO_JUMPS), ("go", NO_JUMPS)],
};

const NO_JUMPS: Phrase = phrase!(lbs_hint_no_jumps);

/// program = function { function }
pub fn parse(source: &Source, symbol: &str, report: &mut Report) -> Module {
    let (mut scanner, mut module) = (Scanner::new(source, &RULES, report), Module::default());
    while scanner.has_more() {
        let id = FuncId(module.functions.len() as u32);
        module.functions.push(function(&mut scanner, id).unwrap_or_default());
    }
    if let Some(entry) = module.functions.last_mut() {
        (entry.name, entry.linkage) = (symbol.into(), Linkage::Exported);
    }
    older::explain_errors(source, report);
    module
}

/// function = "function" command { command } "end"
fn function(scanner: &mut Scanner, id: FuncId) -> Option<Function> {
    let (line, opening) = (scanner.cursor.line, scanner.cursor.next_lexeme());
    let has_heading = heading(scanner);
    while scanner.has_more() && !scanner.at_keyword("end") && !scanner.at_keyword("function") {
        scanner.command(|scanner| command(scanner, id));
    }
    if scanner.at_keyword("end") {
        let (_, end) = scanner.line(|scanner| Ok(scanner.keyword("end")));
        if scanner.body.code.is_empty() && has_heading {
            scanner.report.add(Diagnostic::error(end, msg!(lbs_empty_function)));
        }
    } else if has_heading {
        let error =
            Diagnostic::error(Span::new(scanner.last_end, scanner.last_end), msg!(lbs_missing_end));
        scanner.report.add(error.related(opening, msg!(lbs_label_still_open)));
    }
    let function = scanner.end_function(format!("f{}", id.0), 1)?;
    Some(Function { linkage: Linkage::Local, line, ..function })
}

/// Without one, the commands are still read as a function's.
fn heading(scanner: &mut Scanner) -> bool {
    if !scanner.at_keyword("function") {
        let span = scanner.cursor.next_lexeme();
        let message = scanner.cursor.unexpected(span, "`function`");
        let error = Diagnostic::error(span, message).help(msg!(lbs_hint_inside_function));
        scanner.report.add(error.suggest(scanner.cursor.slice(span), ["function"]));
        if nearest(scanner.cursor.slice(span), ["function"]).is_some() {
            scanner.take((span.end - span.start) as usize);
        }
        return false;
    }
    let _ = scanner.line(|scanner| {
        scanner.keyword("function");
        let has_command =
            scanner.at_assignment() || scanner.at_keyword("ret") || scanner.at_keyword("zret");
        if scanner.is_on_same_line() && scanner.has_more() && !has_command {
            let help = phrase!(lbs_hint_no_name);
            return Err(scanner.expected(phrase!(end_of_line), help));
        }
        Ok(())
    });
    true
}

/// command = assignment | "ret" operand | "zret" operand operand
fn command(scanner: &mut Scanner, current: FuncId) -> Parse<Op> {
    if scanner.at_name() {
        return assignment(scanner, current);
    }
    let start = scanner.cursor.at;
    let is_old_spelling = scanner.eat("ret?");
    if is_old_spelling {
        scanner.report.note_extension(Span::new(start, start + 4), phrase!(lbs_strict_zret));
    }
    if is_old_spelling || scanner.keyword("zret") {
        let tested = scanner.operand()?;
        scanner.body.only_if_zero(tested);
    } else if !scanner.keyword("ret") {
        return Err(scanner.not_a_command());
    }
    scanner.operand().map(Op::Return)
}

/// assignment = variable "=" operand operator operand | variable "=" call
fn assignment(scanner: &mut Scanner, current: FuncId) -> Parse<Op> {
    let dst = Place::Var(scanner.local()?);
    if !scanner.eat("=") {
        return Err(scanner.expected("`=`", phrase!(lbs_hint_assignment)));
    }
    if scanner.keyword("call") {
        return call(scanner, dst, current);
    }
    let (start, lhs) = (scanner.cursor.at, scanner.operand()?);
    if scanner.peek_operator().is_none() && (!scanner.is_on_same_line() || !scanner.has_more()) {
        let rule = phrase!(lbs_strict_copy);
        scanner.report.note_extension(Span::new(start, scanner.last_end), rule);
        return Ok(Op::Copy { dst, src: lhs });
    }
    let op = scanner.operator(phrase!(lbs_hint_assignment))?;
    Ok(Op::Binary { op, dst, lhs, rhs: scanner.operand()? })
}

/// call = "call" number operand
fn call(scanner: &mut Scanner, dst: Place, current: FuncId) -> Parse<Op> {
    const FORM: Phrase = phrase!(lbs_hint_call);
    let (number, digits) = scanner.number(phrase!(lbs_wanted_function), FORM)?;
    if number > current.0 {
        let (typed, own) = (quoted(scanner.cursor.slice(digits)), current.0);
        let message = msg!(lbs_later_function, callee = typed, caller = own);
        let help = phrase!(lbs_hint_call_order);
        return Err(scanner.report.add(Diagnostic::error(digits, message).help(help)));
    }
    let argument = scanner.operand()?;
    Ok(Op::Call { dst: Some(dst), callee: FuncId(number), args: scanner.body.argument(argument) })
}
