//! Warnings that follow LinB's jumps: unreachable commands, unset variables and endless loops.

use super::{Commands, NAMES, Vars, reads, writes};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::{Source, Span};
use crate::front::report::Report;
use crate::ir::{Inst, Op};

/// Beside the six variables, marks a command that some path gets to.
const REACHED: Vars = 1 << 6;
/// The longest loop that is searched for a way out, so that the search stays linear.
const LONGEST_LOOP: usize = 64;

pub fn warn(commands: &Commands, source: &Source, report: &mut Report) {
    let Commands { code, spans } = commands;
    let maybe_set = propagate(code);
    let mut warned: Vars = 0;
    for (at, inst) in code.iter().enumerate() {
        if maybe_set[at] == 0 {
            if maybe_set[at - 1] != 0 {
                let warning = Diagnostic::warning(spans[at], "this command can never run");
                let label = "this returns, and no jump that can run lands after it";
                report.add(warning.related(spans[at - 1], label));
            }
            continue;
        }
        let mut unset = reads(&inst.op) & !maybe_set[at] & !warned;
        warned |= unset;
        while unset != 0 {
            let name = NAMES[unset.trailing_zeros() as usize];
            report.add(unset_variable(name, spans[at], source));
            unset &= unset - 1;
        }
        if let Some(first) = endless_loop(code, at) {
            let name = NAMES[reads(&inst.op).trailing_zeros() as usize];
            let message = format!("once this jumps, the loop never ends: nothing changes `{name}`");
            let warning = Diagnostic::warning(spans[at], message);
            report.add(match first < at {
                true => warning.related(spans[first], "the loop starts here"),
                false => warning.help("it jumps to itself"),
            });
        }
    }
    let at_end = maybe_set[code.len()];
    if at_end != 0 && (at_end | warned) & 1 << super::V1.0 == 0 {
        report.add(unset_variable("v1", spans[code.len() - 1].after(), source));
    }
}

/// For each command, and the end, the variables that some path to it sets.
fn propagate(code: &[Inst]) -> Vec<Vars> {
    let mut maybe_set = vec![0; code.len() + 1];
    let mut pending = vec![(0, REACHED | 0b11)];
    while let Some((mut at, mut set)) = pending.pop() {
        while set & !maybe_set[at] != 0 {
            maybe_set[at] |= set;
            let Some(inst) = code.get(at).filter(|inst| inst.op.falls_through()) else { break };
            set = maybe_set[at] | writes(&inst.op);
            pending.extend(inst.op.target().map(|target| (target.0 as usize - 1, set)));
            at += 1;
        }
    }
    maybe_set
}

/// The first command of the loop that the jump at `last` closes, if nothing can leave it.
fn endless_loop(code: &[Inst], last: usize) -> Option<usize> {
    let first = code[last].op.target()?.0 as usize - 1;
    let stays_inside = |inst: &Inst| match inst.op {
        Op::Return(_) => false,
        Op::Branch { target, .. } => (first..=last).contains(&(target.0 as usize - 1)),
        op => writes(&op) & reads(&code[last].op) == 0,
    };
    let is_short_loop = first <= last && last - first <= LONGEST_LOOP;
    (is_short_loop && code[first..last].iter().rev().all(stays_inside)).then_some(first)
}

fn unset_variable(name: &str, command: Span, source: &Source) -> Diagnostic {
    match source.slice(command).rfind(name).map(|at| command.start as usize + at) {
        Some(at) => Diagnostic::warning(
            Span::new(at, at + name.len()),
            format!("`{name}` is read before anything sets it, so it is 0"),
        ),
        None => Diagnostic::warning(command, format!("this returns `{name}` unset, so it gives 0")),
    }
}
