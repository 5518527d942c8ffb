//! Inlining: replaces a call by a copy of the callee, from the leaves of the call graph up.
//!
//! The callee has been simplified, and has had its own calls inlined, so its size is what a copy will
//! cost; the constants that a call passes are folded before it is measured. The more often a call runs,
//! the larger a callee it is worth. Each caller has a budget in proportion to its own size, which goes
//! to its busiest calls first, so the program grows linearly.
//!
//! A function's calls to itself are left to the passes on recursion.

use super::folding::fold;
use super::partial_inlining::{self, early_returns};
use super::{Program, ProgramPass, calls, has_loop, may_be_hot};
use crate::base::table::Table;
use crate::ir::journal::Stage;
use crate::ir::{FuncId, Linkage};
use crate::opt::Context;
use crate::opt::analysis::call_graph::CallGraph;
use crate::opt::analysis::frequency::frequencies;
use crate::opt::analysis::hotness::hot_blocks;
use crate::opt::analysis::stack;
use crate::opt::manager::Steps;
use crate::opt::ssa::{Flow, Graph, Value};

// The largest callees that are inlined, in nodes and blocks.

/// At any call: such a callee is no longer than the call itself.
const TINY: usize = 5;
/// Where the call runs often, but its caller's loops run more often still.
const SMALL: usize = 24;
/// Where it is among its caller's busiest. The callee's own loops spread a call's cost, so a callee
/// with loops has the lower limit.
const BUSY_WITH_LOOPS: usize = 48;
const BUSY: usize = 100;
/// Where no other copy of the callee will be left, or where copying it ends a mutual recursion.
const ONLY_COPY: usize = 500;
/// The largest recursive callee whose first level is copied. Often that level is the last.
const FIRST_LEVEL: usize = 24;
/// A callee of more than this is not even measured.
const LARGEST_MEASURED: usize = 4000;
/// A caller may grow by so many times its size, up to a limit; a long one, by its size.
const GROWTH: usize = 16;
const MOST_GROWTH: usize = 1000;
/// The most array elements that a callee may add to the frame.
const ARRAY_ROOM: u32 = 256;
/// So many arguments go in registers.
const FEW_ARGUMENTS: usize = 6;

pub const STAGE: Stage = Stage {
    name: "inlining",
    purpose: "Puts a copy of each small or busy callee in place of its call.",
};
pub const PASS: ProgramPass = ProgramPass { stage: STAGE, run };

fn run(program: &mut Program, steps: Steps) {
    let bottom_up = program.facts.calls.bottom_up.clone();
    let mut rest = &bottom_up[..];
    for size in program.facts.calls.components().map(<[_]>::len).collect::<Vec<_>>() {
        let component = rest.split_off(..size).expect("each component is in the list");
        component.iter().for_each(|&id| inline_into(program, steps, id, true));
        // In a mutual recursion, a function may have been copied before its own calls were inlined.
        if size > 1 {
            component.iter().for_each(|&id| inline_into(program, steps, id, false));
        }
    }
    program.update_call_graph();
}

/// Calls within its own strongly connected component are inlined only if `within_component`.
fn inline_into(program: &mut Program, steps: Steps, id: FuncId, within_component: bool) {
    let Some(graph) = &program.graphs[id] else { return };
    let largest = if may_be_hot(graph) { LARGEST_MEASURED } else { TINY };
    let is_wanted = |call_graph: &CallGraph, callee: FuncId| {
        callee != id && (within_component || !call_graph.is_recursive_call(id, callee))
    };
    let may_inline = |(_, callee): (Value, FuncId)| {
        is_wanted(&program.facts.calls, callee)
            && program.graphs[callee].as_ref().is_some_and(|it| it.summary.size <= largest)
    };
    if calls(graph).any(may_inline) {
        program.transform(id, (STAGE, steps), |graph, flow, context, graphs| {
            let callee =
                |id: FuncId| graphs[id].as_ref().filter(|_| is_wanted(&context.facts.calls, id));
            inline_calls(graph, flow, context, callee)
        });
    }
}

/// Copies of the graphs that the pieces of long functions may want to inline.
pub fn callees_of_long_functions(program: &Program) -> Table<FuncId, Option<Graph>> {
    let mut library = Table::filled(program.graphs.len(), None);
    for id in program.unseen() {
        let caller = &program.facts.calls.functions[id];
        let largest = if caller.is_recursive
            || !program.facts.ir[id].loops.is_empty()
            || program.module.main != Some(id)
        {
            BUSY
        } else {
            TINY
        };
        for call in &caller.calls {
            if let (None, Some(callee)) = (&library[call.callee], &program.graphs[call.callee]) {
                let is_worth_keeping = callee.summary.size <= largest;
                library[call.callee] = (is_worth_keeping
                    && (callee.attributes.is_hot || callee.summary.size <= TINY))
                    .then(|| callee.clone());
            }
        }
    }
    library
}

/// `graph_of` gives the callees that may be inlined.
pub fn inline_calls<'a>(
    graph: &mut Graph,
    flow: &Flow,
    context: &Context,
    graph_of: impl Fn(FuncId) -> Option<&'a Graph>,
) -> bool {
    let callee_of = |(call, id): (Value, FuncId)| Some((call, graph_of(id)?));
    let mut sites: Vec<(Value, &Graph)> =
        graph.calls_in(&flow.order).filter_map(callee_of).collect();
    if sites.is_empty() {
        return false;
    }
    let (frequencies, is_hot) = (frequencies(graph, flow), hot_blocks(graph, flow));
    sites.sort_by(|a, b| frequencies[graph[b.0].block].total_cmp(&frequencies[graph[a.0].block]));
    let own_size = graph.size(&flow.order);
    let (mut budget, mut chosen) = (own_size.max(MOST_GROWTH.min(GROWTH * own_size)), Vec::new());
    let mut partly_chosen = Vec::new();
    for (call, callee) in sites {
        let limit = match is_hot[graph[call].block] {
            true => size_limit(graph, flow, context, call, callee),
            false => TINY,
        };
        if callee.summary.size > LARGEST_MEASURED || context.is_outlined(callee.id) {
            continue;
        }
        let whole = callee.summary.size;
        // Copying what then folds away takes time too, and so does measuring it.
        let work = whole / GROWTH;
        if work > budget || limit == TINY && whole > TINY {
            continue;
        }
        let args: Vec<_> = graph[call].args.iter().map(|&arg| graph.as_const(arg)).collect();
        let folded = fold(callee, &args);
        budget -= work;
        let is_small =
            folded.size <= TINY || folded.size <= budget.min(limit + folded.saving.min(limit) / 2);
        if is_small && fits_in_frame(graph, context, callee) {
            budget = budget.saturating_sub(folded.size);
            chosen.push((call, callee));
        } else if flow.loop_of(graph[call].block).is_some()
            && let Some(part) = early_returns(callee).filter(|part| part.summary.size <= budget)
        {
            budget -= part.summary.size;
            partly_chosen.push((call, part));
        }
    }
    // The copies run at different times, so they share the room for their arrays. Going backwards, each
    // split of a block moves only the nodes up to the next call.
    let first_array = graph.arrays.len() as u32;
    chosen.sort_by_key(|&(call, _)| std::cmp::Reverse(call));
    for &(call, callee) in &chosen {
        graph.inline(call, callee, first_array);
        graph.attributes.has_source_loop |= has_loop(callee);
    }
    partly_chosen.iter().for_each(|(call, part)| partial_inlining::inline(graph, *call, part));
    chosen.len() + partly_chosen.len() > 0
}

fn size_limit(
    caller: &Graph,
    flow: &Flow,
    context: &Context,
    call: Value,
    callee: &Graph,
) -> usize {
    let call_graph = &context.facts.calls;
    let is_recursive = call_graph.functions[caller.id].is_recursive;
    let is_busy =
        flow.loop_of(caller[call].block).is_some() || is_recursive || flow.loops.is_empty();
    let is_only_copy = call_graph.functions[callee.id].callers == 1
        && context.module.functions[callee.attributes.source].linkage == Linkage::Local;
    match is_busy {
        _ if calls(callee).any(|(_, other)| other == callee.id) => FIRST_LEVEL,
        _ if call_graph.is_recursive_call(caller.id, callee.id) && is_tail_call(caller, call) => {
            ONLY_COPY
        }
        true if is_only_copy && !is_recursive => ONLY_COPY,
        true if has_loop(callee) => BUSY_WITH_LOOPS,
        true => BUSY,
        false if caller.attributes.is_hot && !has_loop(callee) => BUSY_WITH_LOOPS,
        false => SMALL,
    }
}

/// A mutual recursion of such calls becomes a loop, once it is all in one function.
fn is_tail_call(graph: &Graph, call: Value) -> bool {
    let block = &graph[graph[call].block];
    block.edges.is_empty() && block.nodes.last() == Some(&call)
}

fn fits_in_frame(caller: &Graph, context: &Context, callee: &Graph) -> bool {
    // The pieces of a function share one area for arguments, whose size is fixed by now.
    let has_wide_call = || calls(callee).any(|(call, _)| callee[call].args.len() > FEW_ARGUMENTS);
    // Its arrays would lie in every level of a recursion, where the call needs them in one.
    let room = if stack::may_recurse(context.facts, caller.id) { 0 } else { ARRAY_ROOM };
    // So would what it keeps across its own recursive calls, even in the levels that do not run it.
    let keeps_too_much = || {
        stack::may_recurse(context.facts, callee.id)
            && stack::may_recurse(context.facts, caller.id)
            && stack::kept_across_recursion(callee, context)
                > stack::SAVED_BY_INLINING + caller.attributes.stack_budget
    };
    callee.slots == 0
        && callee.arrays.iter().map(|&len| u64::from(len)).sum::<u64>() <= room.into()
        && !(caller.attributes.piece.is_some() && has_wide_call())
        && !keeps_too_much()
}
