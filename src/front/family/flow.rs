//! Warnings that follow the jumps: unreachable commands, unset variables, endless loops, and a way
//! out without a result.

use super::Rules;
use super::body::{Body, Vars, parameters, writes};
use crate::base::diagnostic::Diagnostic;
use crate::base::locale::{msg, phrase};
use crate::base::source::{Source, Span};
use crate::front::report::Report;
use crate::ir::{Inst, Op};

/// Beside the variables, marks an instruction that some path gets to.
const REACHED: Vars = 1 << (Vars::BITS - 1);
/// The longest loop that is searched for a way out, so that the search stays linear.
const LONGEST_LOOP: usize = 64;

pub fn warn(body: &Body, rules: &Rules, source: &Source, report: &mut Report) {
    let Body { code, spans, .. } = body;
    let maybe_set = propagate(code, parameters(rules));
    let (mut warned, mut last_endless): (Vars, _) = (0, None);
    for (at, inst) in code.iter().enumerate() {
        if maybe_set[at] == 0 {
            if maybe_set[at - 1] != 0 {
                report.add(unreachable(body, at));
            }
            continue;
        }
        let mut unset = body.reads(&inst.op) & !maybe_set[at] & !warned;
        warned |= unset;
        while unset != 0 {
            let name = rules.names[unset.trailing_zeros() as usize];
            report.add(unset_variable(name, spans[at], source));
            unset &= unset - 1;
        }
        if let Some(first) = endless_loop(body, at)
            && last_endless.replace(spans[at]) != Some(spans[at])
        {
            report.add(never_ends(body, rules, first, at));
        }
    }
    let (at_end, end) = (maybe_set[code.len()], spans[code.len() - 1].after());
    match rules.result {
        _ if at_end == 0 => {}
        Some(result) if (at_end | warned) & 1 << result.0 != 0 => {}
        Some(result) => _ = report.add(unset_variable(rules.names[result.0 as usize], end, source)),
        None => {
            let warning = Diagnostic::warning(end, msg!(family_runs_off_end));
            report.add(warning.help(msg!(family_hint_end_with_ret)));
        }
    }
}

/// For each instruction, and the end, the variables that some path to it sets.
fn propagate(code: &[Inst], parameters: Vars) -> Vec<Vars> {
    let mut maybe_set = vec![0; code.len() + 1];
    let mut pending = vec![(0, REACHED | parameters)];
    while let Some((mut at, mut set)) = pending.pop() {
        while set & !maybe_set[at] != 0 {
            maybe_set[at] |= set;
            let Some(inst) = code.get(at) else { break };
            set = maybe_set[at] | writes(&inst.op);
            pending.extend(inst.op.target().map(|target| (target.0 as usize - 1, set)));
            if !inst.op.falls_through() {
                break;
            }
            at += 1;
        }
    }
    maybe_set
}

/// The first instruction of the loop that the jump at `last` closes, if nothing can leave it.
#[inline]
fn endless_loop(body: &Body, last: usize) -> Option<usize> {
    let first = body.code[last].op.target()?.0 as usize - 1;
    let tested = body.reads(&body.code[last].op);
    let stays_inside = |inst: &Inst| match (inst.op, inst.op.target()) {
        (Op::Return(_), _) => false,
        (_, Some(target)) => (first..=last).contains(&(target.0 as usize - 1)),
        (op, None) => writes(&op) & tested == 0,
    };
    let is_short_loop = first <= last && last - first <= LONGEST_LOOP;
    (is_short_loop && body.code[first..last].iter().rev().all(stays_inside)).then_some(first)
}

fn never_ends(body: &Body, rules: &Rules, first: usize, last: usize) -> Diagnostic {
    let message = match rules.names.get(body.reads(&body.code[last].op).trailing_zeros() as usize) {
        Some(name) => msg!(family_loop_unchanged, name),
        None => msg!(family_loop_no_exit),
    };
    let warning = Diagnostic::warning(body.spans[last], message);
    match body.spans[first] == body.spans[last] {
        true => warning.help(msg!(family_hint_jumps_to_itself)),
        false => warning.related(body.spans[first], msg!(family_label_loop_start)),
    }
}

fn unreachable(body: &Body, at: usize) -> Diagnostic {
    let label = match body.code[at - 1].op {
        Op::Return(_) => phrase!(family_label_returns),
        _ => phrase!(family_label_always_jumps),
    };
    Diagnostic::warning(body.spans[at], msg!(family_unreachable)).related(body.spans[at - 1], label)
}

fn unset_variable(name: &str, command: Span, source: &Source) -> Diagnostic {
    match source.slice(command).rfind(name).map(|at| command.start as usize + at) {
        Some(at) => Diagnostic::warning(Span::new(at, at + name.len()), msg!(family_unset, name)),
        None => Diagnostic::warning(command, msg!(family_returns_unset, name)),
    }
}
