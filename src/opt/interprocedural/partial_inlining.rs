//! Partial inlining: of a callee that is too large to inline, copies the tests that may return at once.
//!
//! ```text
//! # void update(int p) {                     for (p = 0; p < n; p++)
//!     if (cell[p] == 0) return; ... }   =>       if (cell[p] != 0) update(p);
//! for (p = 0; p < n; p++) update(p);
//! ```
//!
//! Those tests change nothing, so the callee can make them again when it is called after all.

use crate::base::table::Table;
use crate::opt::ssa::{Block, ENTRY, Edge, Exit, Flow, Graph, Op, Type, Value};

/// The most nodes and blocks on the ways to the early returns.
const LARGEST: usize = 20;

/// A graph that returns early where `callee` does, and otherwise calls it. Both are compact.
pub fn early_returns(callee: &Graph) -> Option<Graph> {
    let is_kept = blocks_before_early_returns(callee)?;
    let mut graph = callee.clone();
    let (call, params) = (graph.new_block(), graph[ENTRY].params.clone());
    let result = graph.append(call, Op::Call(callee.id), Type::Int, &params);
    graph.set_exit(call, Exit::Return(result), Default::default());
    for block in is_kept.ids().filter(|&block| is_kept[block]) {
        graph[block]
            .edges
            .iter_mut()
            .filter(|edge| !is_kept[edge.to])
            .for_each(|edge| *edge = Edge::bare(call));
    }
    graph.arrays.clear();
    graph.recursions_made_loops.clear();
    let mut flow = Flow::default();
    flow.compute(&graph);
    Some(graph.compacted(&flow.order))
}

/// `None` unless they include the entry.
fn blocks_before_early_returns(graph: &Graph) -> Option<Table<Block, bool>> {
    let can_repeat = |&node: &Value| {
        let op = graph[node].op;
        (op.is_check() || !op.has_effect()) && !op.needs_frame()
    };
    let mut is_reached = Table::filled(graph.blocks.len(), false);
    let (mut budget, mut is_kept) = (LARGEST, is_reached.clone());
    is_reached[ENTRY] = true;
    for (block, data) in graph.blocks.entries() {
        let goes_forwards = data.edges.iter().all(|edge| edge.to > block);
        if is_reached[block]
            && goes_forwards
            && data.nodes.len() < budget
            && data.nodes.iter().all(can_repeat)
        {
            (budget, is_kept[block]) = (budget - 1 - data.nodes.len(), true);
            data.edges.iter().for_each(|edge| is_reached[edge.to] = true);
        }
    }
    for (block, data) in graph.blocks.entries().rev() {
        is_kept[block] &= data.edges.is_empty() || data.edges.iter().any(|edge| is_kept[edge.to]);
    }
    is_kept[ENTRY].then_some(is_kept)
}

/// Replaces a call by the [`early_returns`] of its callee.
pub fn inline(graph: &mut Graph, call: Value, early_returns: &Graph) {
    let (site, first_new) = (graph[call].site, graph.nodes.len());
    graph.inline(call, early_returns, 0);
    // In a list of active calls, the one that remains is the caller's own.
    if let Some(remaining) = graph.nodes.iter_mut().skip(first_new).find(|node| node.op.is_call()) {
        remaining.site = site;
    }
}
