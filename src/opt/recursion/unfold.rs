//! Recursive inlining: copies a function into itself, which doubles the levels that one call does.
//!
//! ```text
//! %1 = call f(%0 - 1)        if %0 - 1 < 2 jump b2(%0 - 1) else b1
//! ...                  =>    b1: %2 = call f(%0 - 2); ...; jump b2(...)
//!                            b2(%1): ...
//! ```
//!
//! That saves calls. Where a pure function's calls overlap, as `f(n - 1)` and `f(n - 2)` do, it
//! also brings equal calls into one body, where value numbering makes them one.

use crate::opt::analysis::stack;
use crate::opt::ssa::{ENTRY, Flow, Graph, Op, Value};
use crate::opt::{Context, Pass};

/// The size, in nodes and blocks, that a function may grow to.
const LARGEST: usize = 260;
/// What all the recursive functions of a file may come to, so that a file of them stays small.
const LARGEST_TOTAL: usize = 50_000;
/// The most levels that one call does, in a tree of calls. Where nothing is written, calls are most
/// of the work.
const MOST_LEVELS: u32 = 2;
const MOST_PURE_LEVELS: u32 = 4;
/// The most levels where calls overlap, and in a counted chain. A chain runs deep, and the processor
/// predicts only the last few dozen returns.
const MANY_LEVELS: u32 = 8;

pub fn own_calls(graph: &Graph, flow: &Flow) -> Vec<Value> {
    graph.nodes_in(&flow.order).filter(|&value| graph[value].op == Op::Call(graph.id)).collect()
}

/// Whether the recursion also goes on through another function.
fn calls_partner(graph: &Graph, flow: &Flow, context: &Context) -> bool {
    let calls = &context.facts.calls;
    graph
        .calls_in(&flow.order)
        .any(|(_, callee)| callee != graph.id && calls.is_recursive_call(graph.id, callee))
}

/// Whether the function is pure, and calls itself twice in a row on its parameters plus constants.
fn calls_overlap(graph: &Graph, flow: &Flow, context: &Context) -> bool {
    let is_near_param = |&arg: &Value| {
        graph.base_and_offset(arg).0.is_none_or(|base| graph[ENTRY].params.contains(&base))
    };
    let mut near = own_calls(graph, flow);
    near.retain(|&call| graph[call].args.iter().all(is_near_param));
    let follows = |pair: &[Value]| flow.dominates(graph[pair[0]].block, graph[pair[1]].block);
    context.facts.effects.is_pure_in(graph.id, graph.id) && near.windows(2).any(follows)
}

/// Whether the function calls itself just once, with a parameter one step on.
fn is_counted_chain(graph: &Graph, flow: &Flow) -> bool {
    let [call] = own_calls(graph, flow)[..] else { return false };
    let mut pairs = graph[ENTRY].params.iter().zip(&graph[call].args);
    flow.loop_of(graph[call].block).is_none()
        && pairs.any(|(&param, &arg)| graph.step_from(param, arg).is_some_and(|step| step != 0))
}

pub const SHARE_CALLS: Pass = Pass {
    name: "share calls",
    purpose: "Unfolds a pure recursion whose calls overlap, so that equal calls become one.",
    run: run_if_calls_overlap,
};
pub const PASS: Pass = Pass {
    name: "recursive inlining",
    purpose: "Copies a recursive function into itself, which saves calls.",
    run,
};

fn run_if_calls_overlap(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    calls_overlap(graph, flow, context) && unfold(graph, flow, context, MANY_LEVELS)
}

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let most_levels = match context.facts.effects.functions[graph.id].writes {
        _ if is_counted_chain(graph, flow) => MANY_LEVELS,
        0 => MOST_PURE_LEVELS,
        _ => MOST_LEVELS,
    };
    unfold(graph, flow, context, most_levels)
}

fn unfold(graph: &mut Graph, flow: &Flow, context: &Context, most_levels: u32) -> bool {
    // Nested copies of the source's loops hold more values than there are registers. With just one loop and
    // one call, as in a depth-first search, the mispredicted returns that are saved outweigh those spills.
    let calls = own_calls(graph, flow);
    let has_much_to_nest =
        graph.attributes.has_source_loop && (flow.loops.len() > 1 || calls.len() > 1);
    // And a level that goes on through another function would have the whole larger frame.
    if has_much_to_nest || calls_partner(graph, flow, context) {
        return false;
    }
    let size = graph.size(&flow.order);
    let largest = LARGEST.min(LARGEST_TOTAL / context.facts.calls.recursive_functions.max(1));
    if calls.is_empty()
        || graph.attributes.levels >= most_levels
        || size * (calls.len() + 1) > largest
        || graph.has_data_in_frame()
    {
        return false;
    }
    let model = graph.clone().compacted(&flow.order);
    graph.attributes.stack_budget =
        2 * graph.attributes.stack_budget + graph.attributes.levels * stack::SAVED_BY_INLINING;
    graph.attributes.levels *= 2;
    calls.into_iter().for_each(|call| graph.inline(call, &model, 0));
    true
}
