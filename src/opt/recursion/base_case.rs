//! Copies a recursion's base cases in front of each recursive call. In a tree of calls the leaves
//! are half or more, and these then cost a test instead of a call.
//!
//! ```text
//! b0(%n): if %n < 1 jump b1 else b2        b2: %1 = %n / 2
//! b1: return 0                       =>        if %1 < 1 jump b4(0) else b3
//! b2: %2 = call f(%n / 2); ...             b3: %2 = call f(%1); jump b4(%2)
//! ```
//!
//! If the tests lead to no base case, the call is made after all, and does everything again. So
//! stores on the way are held back until a base case is certain.

use super::unfold::own_calls;
use crate::opt::ssa::{Block, Copier, ENTRY, Edge, Exit, Flow, Graph, Op, Site, SiteId, Values};
use crate::opt::{Context, Pass};

/// The most blocks on the way to a base case, and the most nodes in each. They run twice when the
/// call is made after all.
const MOST_TESTS: u32 = 5;
const LARGEST: usize = 5;

pub const PASS: Pass = Pass {
    name: "base cases",
    purpose: "Tests for a recursion's base cases before the call, and so skips it.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    if graph[ENTRY].edges.len() != 2 || !returns_soon(graph, flow, ENTRY, MOST_TESTS, false) {
        return false;
    }
    let calls = own_calls(graph, flow);
    for &call in &calls {
        let (before, args, after) = graph.split_at_node(call);
        let first_node = graph.nodes.len();
        let slow = graph.new_block();
        // Until its shortcut is made, the block must not look like one that returns.
        graph.jump(before, slow, &[]);
        let returned = graph.append(slow, Op::Call(graph.id), graph[call].ty, &args);
        graph.jump(slow, after, &[returned]);
        let mut shortcut = Shortcut { flow, slow, after, copier: Copier::default() };
        let quick = shortcut.copy(graph, Edge { to: ENTRY, args }, MOST_TESTS, Values::new());
        graph.jump(before, quick, &[]);
        // A check that fails in the copy lists the call that the copy stands for.
        let call_site = graph[returned].site;
        for value in graph.nodes.ids().skip(first_node).filter(|&value| value != returned) {
            if graph[value].op.is_check() {
                graph[value].site = inside_call(graph, graph[value].site, call_site);
            }
        }
    }
    !calls.is_empty()
}

/// The position `site`, within a call of the function to itself from `call`.
fn inside_call(graph: &mut Graph, site: SiteId, call: SiteId) -> SiteId {
    let mut chain = Vec::new();
    let mut position = graph.sites[site];
    while let Some(index) = position.inlined {
        let (callee, caller) = graph.inlined[index as usize];
        chain.push((callee, position.line));
        position = caller;
    }
    chain.push((graph.attributes.source, position.line));
    let mut inside = graph.sites[call];
    for (callee, line) in chain.into_iter().rev() {
        graph.inlined.push((callee, inside));
        inside = Site { line, inlined: Some(graph.inlined.len() as u32 - 1) };
    }
    graph.sites.push(inside)
}

/// Whether a few small blocks without calls, starting with this one, can lead to a return.
fn returns_soon(
    graph: &Graph,
    flow: &Flow,
    block: Block,
    depth: u32,
    mut has_pending_store: bool,
) -> bool {
    let data = &graph[block];
    let mut can_copy = |op: Op| {
        has_pending_store |= matches!(op, Op::Store(_));
        let is_stale = has_pending_store && matches!(op, Op::Load(_)) && !data.edges.is_empty();
        // A load must not miss a pending store. No call is copied, nor any use of the frame, which would be
        // the caller's.
        !is_stale && !op.needs_frame()
    };
    depth > 0
        && flow.is_reachable(block)
        && flow.loop_of(block).is_none()
        && data.nodes.len() <= LARGEST
        && data.nodes.iter().all(|&value| can_copy(graph[value].op))
        && (data.edges.is_empty()
            || data
                .edges
                .iter()
                .any(|edge| returns_soon(graph, flow, edge.to, depth - 1, has_pending_store)))
}

struct Shortcut<'a> {
    flow: &'a Flow,
    /// The block that makes the call after all, and the one that takes the result.
    slow: Block,
    after: Block,
    copier: Copier,
}

impl Shortcut<'_> {
    /// `pending_stores` are the stores that have been passed on the way.
    fn copy(
        &mut self,
        graph: &mut Graph,
        Edge { to: block, args }: Edge,
        depth: u32,
        mut pending_stores: Values,
    ) -> Block {
        if !returns_soon(graph, self.flow, block, depth, !pending_stores.is_empty()) {
            return self.slow;
        }
        let (copy, returns) = (graph.new_block(), graph[block].edges.is_empty());
        for (&param, arg) in graph[block].params.iter().zip(args) {
            self.copier.bind(param, arg);
        }
        if returns {
            for store in pending_stores.drain(..) {
                graph.append_copy(copy, store, |arg| self.copier.get(arg));
            }
        } else {
            pending_stores
                .extend(graph.nodes_in(&[block]).filter(|&v| matches!(graph[v].op, Op::Store(_))));
        }
        self.copier.copy_nodes(graph, block, copy, |value| !pending_stores.contains(&value));
        self.copier.copy_exit(graph, block, copy);
        if let Exit::Return(result) = graph[copy].exit {
            graph.jump(copy, self.after, &[result]);
            return copy;
        }
        for slot in 0..graph[copy].edges.len() {
            let edge = graph[copy].edges[slot].clone();
            graph[copy].edges[slot] =
                Edge::bare(self.copy(graph, edge, depth - 1, pending_stores.clone()));
        }
        copy
    }
}
