//! Warns of a recursion that has no base case.
//!
//! A function can return if some path leads to a `Return` through calls that can return themselves.
//! A worklist finds those functions in linear time: a path waits at a call until the callee is
//! known to return. Each of the others waits for a callee for ever, and following those calls
//! leads round the cycles that are reported.

use std::mem::{replace, take};

use super::entry::word_span;
use crate::base::diagnostic::{Diagnostic, MOST_SHOWN, quoted};
use crate::base::locale::msg;
use crate::base::source::Source;
use crate::base::table::Table;
use crate::ir::flow::FlowGraph;
use crate::ir::{FuncId, Function, Module, Op};

pub fn warnings(module: &Module, source: &Source) -> Vec<Diagnostic> {
    let waits_at = calls_that_never_return(module);
    let mut visited_from = Table::filled(module.functions.len(), None);
    let mut found = Vec::new();
    for start in module.functions.ids() {
        let mut id = start;
        while let (None, Some((_, callee))) = (visited_from[id], waits_at[id]) {
            (visited_from[id], id) = (Some(start), callee);
        }
        if let Some((at, callee)) = waits_at[id].filter(|_| visited_from[id] == Some(start))
            && found.len() < MOST_SHOWN
        {
            let (function, callee) = (&module.functions[id], &module.functions[callee]);
            let line = function.code[at].line;
            // If the call shares a line with the callee's heading, that comes first.
            let skipped = usize::from(line == callee.line);
            let span = word_span(&callee.name, line, source, |places| places.nth(skipped));
            let name = quoted(&function.name);
            let message = msg!(no_base_case, name);
            found.push(Diagnostic::warning(span, message).help(msg!(hint_end_recursion)));
        }
    }
    found
}

/// For each function that cannot return, one of its calls that cannot either: its position in the
/// code, and the callee.
fn calls_that_never_return(module: &Module) -> Table<FuncId, Option<(usize, FuncId)>> {
    let functions = &module.functions;
    let makes_calls = |it: &Function| it.code.iter().any(|inst| matches!(inst.op, Op::Call { .. }));
    // A function that makes no calls is no part of a recursion, so it is taken to return.
    let mut callers: Table<FuncId, Option<(FlowGraph, Vec<bool>)>> = functions
        .iter()
        .map(|it| makes_calls(it).then(|| (FlowGraph::new(it), vec![false; it.code.len()])))
        .collect();
    let mut waiting = Table::filled(functions.len(), Vec::new());
    let mut worklist: Vec<_> = functions.ids().map(|id| (id, 0)).collect();
    while let Some((id, at)) = worklist.pop() {
        let Some((_, is_reached)) = &mut callers[id] else { continue };
        if replace(&mut is_reached[at], true) {
            continue;
        }
        match functions[id].code[at].op {
            Op::Return(_) => {
                callers[id] = None;
                worklist.extend(
                    take(&mut waiting[id]).into_iter().map(|(caller, at)| (caller, at + 1)),
                );
            }
            Op::Call { callee, .. } if callers[callee].is_some() => waiting[callee].push((id, at)),
            _ => {
                let successors = callers[id].iter().flat_map(|(flow, _)| flow.successors(at));
                worklist.extend(successors.map(|next| (id, next)));
            }
        }
    }
    let mut waits_at = Table::filled(functions.len(), None);
    for (callee, calls) in waiting.entries() {
        for &(caller, at) in calls.iter().filter(|(caller, _)| callers[*caller].is_some()) {
            waits_at[caller] = Some((at, callee));
        }
    }
    waits_at
}
