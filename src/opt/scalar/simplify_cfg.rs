//! Simplifies the control-flow graph: skips empty blocks, and joins a block to its only predecessor.
//!
//! ```text
//! b0: %1 = read; jump b1          b0: %1 = read
//! b1: jump b2(%1)           =>        write %1
//! b2(%2): write %2; ...               ...
//! ```
//!
//! A loop keeps its preheader and its one edge back.

use crate::opt::ssa::{Block, ENTRY, EdgeId, Exit, Flow, Graph};
use crate::opt::{Context, Pass};

/// The most parameters of an empty block that is skipped.
const MOST_PASSED: usize = 16;

pub const PASS: Pass = Pass {
    name: "simplify control flow",
    purpose: "Skips empty blocks, and joins those that follow each other.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let mut pred_counts = vec![0; graph.blocks.len()];
    for &block in &flow.order {
        pred_counts[block.0 as usize] = flow.preds(block).len();
    }
    // Backwards, so that each block's successors are already as short as they get.
    for &block in flow.order.iter().rev() {
        skip_empty_successors(graph, flow, block, &mut pred_counts);
    }
    let mut has_replaced = false;
    for &block in &flow.order {
        has_replaced |= absorb_successors(graph, block, &mut pred_counts);
    }
    if has_replaced {
        graph.apply_replacements(&flow.order);
    }
    graph.reshaped
}

fn skip_empty_successors(graph: &mut Graph, flow: &Flow, block: Block, pred_counts: &mut [usize]) {
    for slot in 0..graph[block].edges.len() {
        let middle = graph[block].edges[slot].to;
        let data = &graph[middle];
        if data.exit != Exit::Jump || !data.nodes.is_empty() {
            continue;
        }
        let mut onward = data.edges[0].clone();
        let stays = match flow.headed_by(onward.to) {
            Some(loop_) => {
                !flow.contains(loop_, middle)
                    || flow.preds(middle).len() > 1
                    || !data.params.is_empty()
            }
            // Its parameters may be used in the blocks that it dominates.
            None => !data.params.is_empty() && flow.dominated(middle).len() > 1,
        };
        if onward.to != middle && !stays && data.params.len() <= MOST_PASSED {
            let edge = EdgeId { from: block, slot: slot as u32 };
            onward.args.iter_mut().for_each(|arg| *arg = graph.passed_for(edge, *arg));
            pred_counts[middle.0 as usize] -= 1;
            pred_counts[onward.to.0 as usize] += usize::from(pred_counts[middle.0 as usize] > 0);
            graph[block].edges[slot] = onward;
            graph.reshaped = true;
        }
    }
    if let (Exit::Branch(..), [first, second]) = (graph[block].exit, &graph[block].edges[..])
        && first == second
    {
        pred_counts[first.to.0 as usize] -= 1;
        graph.keep_edge(block, 0);
    }
}

/// Returns whether any parameter gave way to its argument.
fn absorb_successors(graph: &mut Graph, block: Block, pred_counts: &mut [usize]) -> bool {
    let mut has_replaced = false;
    while graph[block].exit == Exit::Jump && (pred_counts[block.0 as usize] > 0 || block == ENTRY) {
        let next = graph[block].edges[0].to;
        if pred_counts[next.0 as usize] != 1 || next == block {
            break;
        }
        pred_counts[next.0 as usize] = 0;
        has_replaced |= !graph[next].params.is_empty();
        graph.absorb_successor(block);
    }
    has_replaced
}
