//! Gives each path its own return, which lays bare the tail calls and the paths without calls.
//!
//! ```text
//! b1: %1 = call f(%0); jump b3(%1)        b1: %1 = call f(%0); return %1 + 1
//! b2: jump b3(0)                    =>    b2: return 1
//! b3(%2): return %2 + 1
//! ```
//!
//! Where a branch after the function's call to itself only chooses the result, a selection takes its place.

use crate::opt::ssa::{Block, Copier, Edge, EdgeId, Exit, Flow, Graph, Op, Value, Values};
use crate::opt::{Context, Pass};

/// The most nodes in a returning block that is copied.
const LARGEST: usize = 6;
/// The most nodes and blocks after a call that become selections.
const LARGEST_SELECTED: usize = 14;

pub const PASS: Pass = Pass {
    name: "split returns",
    purpose: "Gives each path its own return, so that tail calls and paths without calls stand out.",
    run,
};
fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    for &block in &flow.order {
        if branches_after_own_call(graph, block) {
            graph.site = graph[block].site;
            let result = select_result(graph, block, block, &mut Copier::default());
            graph.set_exit(block, Exit::Return(result), Default::default());
        } else if is_small_return(graph, block) {
            let is_left = |edge: &&EdgeId| !graph[edge.from].edges.is_empty();
            let edges: Vec<EdgeId> = flow.preds(block).iter().filter(is_left).copied().collect();
            for &edge in edges.iter().skip(1) {
                graph.copy_target(edge);
            }
        }
    }
    graph.reshaped
}

fn is_small_return(graph: &Graph, block: Block) -> bool {
    matches!(graph[block].exit, Exit::Return(_))
        && graph[block].nodes.len() <= LARGEST
        && !graph.has_call(&[block])
}

/// Whether only a little arithmetic, with a branch in it, lies between a call to itself and the return.
fn branches_after_own_call(graph: &Graph, block: Block) -> bool {
    let last_effect = graph[block].nodes.iter().rfind(|&&node| graph[node].op.has_effect());
    matches!(graph[block].exit, Exit::Branch(..))
        && last_effect.is_some_and(|&node| graph[node].op == Op::Call(graph.id))
        && only_computes_result(graph, block, &mut { LARGEST_SELECTED })
}

/// Whether all paths from `block` return within the `budget` of nodes and blocks, and do nothing that
/// could fail.
fn only_computes_result(graph: &Graph, block: Block, budget: &mut usize) -> bool {
    let is_safe = |&node: &Value| match graph[node].op {
        Op::Binary(op) => !op.divides(),
        op => matches!(op, Op::Select(_)),
    };
    let goes_on = |edge: &Edge| {
        let Some(rest) = budget.checked_sub(graph.size(&[edge.to])) else { return false };
        *budget = rest;
        graph[edge.to].nodes.iter().all(is_safe) && only_computes_result(graph, edge.to, budget)
    };
    matches!(graph[block].exit, Exit::Jump | Exit::Branch(..) | Exit::Return(_))
        && graph[block].edges.iter().all(goes_on)
}

/// Appends to `to` a copy of every path from the end of `from`, and selects among their results.
fn select_result(graph: &mut Graph, from: Block, to: Block, copier: &mut Copier) -> Value {
    let operands = copier.get_all(graph[from].exit.args());
    let mut results = Values::new();
    for Edge { to: next, args } in graph[from].edges.clone() {
        for (&param, arg) in graph[next].params.iter().zip(copier.get_all(&args)) {
            copier.bind(param, arg);
        }
        copier.copy_nodes(graph, next, to, |_| true);
        results.push(select_result(graph, next, to, copier));
    }
    match graph[from].exit {
        Exit::Branch(cond, _) => {
            graph.select(to, cond, [operands[0], operands[1], results[0], results[1]])
        }
        Exit::Return(_) => operands[0],
        _ => results[0],
    }
}
