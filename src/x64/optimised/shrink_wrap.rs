//! Chooses the block that sets up the frame, so that a path which calls nothing, such as the base
//! case of a recursion, saves no registers.
//!
//! ```text
//! b0(%0): if %0 < 0 jump b1 else b2        b2: %1 = %0       (the frame starts here)
//! b1: return 0                       =>        write %1
//! b2: write %0; return %0                      return %1
//! ```
//!
//! Every value that the block takes from above is copied at its start, so the original can stay in
//! the register that it came in.

use rustc_hash::FxHashMap;

use crate::opt::ssa::{Block, ENTRY, Flow, Graph, Op, Value};
use crate::opt::{Context, Pass};

/// How many blocks outside loops are tried, going up the dominator tree.
const MOST_TRIES: usize = 8;

pub const PASS: Pass = Pass {
    name: "shrink-wrap",
    purpose: "Sets up the frame only on the paths that need one.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let is_worth_it = graph.attributes.is_hot && graph.attributes.piece.is_none();
    if is_worth_it && !context.settings.frame_pointer {
        graph.frame_block = latest_start(graph, flow).unwrap_or(ENTRY);
    }
    if graph.frame_block != ENTRY {
        copy_incoming_values(graph, flow, graph.frame_block);
    }
    graph.frame_block != ENTRY
}

fn latest_start(graph: &Graph, flow: &Flow) -> Option<Block> {
    let needs_frame = |value: Value| graph[value].op.needs_frame();
    let mut users =
        flow.order.iter().copied().filter(|&block| graph.nodes_in(&[block]).any(needs_frame));
    let mut top = users.next()?;
    while top != ENTRY
        && let Some(user) = users.next()
    {
        top = flow.common_dominator(top, user);
    }
    // The frame is set up once, and no path leaves it but by returning.
    let can_hold_frame = |&top: &Block| {
        let stays =
            |&block: &Block| graph[block].edges.iter().all(|edge| flow.dominates(top, edge.to));
        flow.preds(top).len() == 1
            && graph[top].params.is_empty()
            && flow.dominated(top).iter().all(stays)
    };
    let above = std::iter::successors(Some(top), |&below| Some(flow.idom(below)));
    above.filter(|&block| flow.loop_of(block).is_none()).take(MOST_TRIES).find(can_hold_frame)
}

fn copy_incoming_values(graph: &mut Graph, flow: &Flow, top: Block) {
    let (mut copy_of, mut copies) = (FxHashMap::default(), Vec::new());
    graph.site = graph[flow.idom(top)].site;
    for &block in flow.dominated(top) {
        graph.map_operands(block, |graph, operand| {
            if flow.dominates(top, graph[operand].block) || graph.as_const(operand).is_some() {
                return operand;
            }
            *copy_of.entry(operand).or_insert_with(|| {
                copies.push(graph.create(top, Op::Copy, graph[operand].ty, &[operand]));
                copies[copies.len() - 1]
            })
        });
    }
    graph[top].nodes.insert_from_slice(0, &copies);
}
