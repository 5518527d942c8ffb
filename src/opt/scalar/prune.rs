//! Tidies the graph's shape: drops parameters that always get the same value, skips empty
//! blocks, and joins a block to its only predecessor. A loop keeps its preheader.

use crate::opt::Context;
use crate::opt::ssa::{Block, ENTRY, EdgeId, Exit, Flow, Graph, Value};

/// Each round can undo one more level of parameters that only pass each other round.
const MOST_ROUNDS: usize = 8;
/// The most parameters of an empty block that is skipped.
const MOST_PASSED: usize = 16;

pub fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let dropped = drop_needless_params(graph, flow);
    if dropped {
        for &block in &flow.order {
            graph.retain_params(block, flow, |graph, param| graph.resolve(param) == param);
        }
        graph.settle(&flow.order);
    }
    let mut pred_counts = vec![0; graph.blocks.len()];
    for &block in &flow.order {
        pred_counts[block.0 as usize] = flow.preds(block).len();
    }
    // Backwards, so that each block's successors are already as short as they get.
    for &block in flow.order.iter().rev() {
        skip_empty_successors(graph, flow, block, &mut pred_counts);
    }
    for &block in &flow.order {
        absorb_successors(graph, block, &mut pred_counts);
    }
    dropped || graph.reshaped
}

fn drop_needless_params(graph: &mut Graph, flow: &Flow) -> bool {
    let mut dropped = false;
    for _ in 0..MOST_ROUNDS {
        let mut changed = false;
        for &block in &flow.order[1..] {
            for at in 0..graph[block].params.len() {
                if let Some(value) = only_value(graph, flow, block, at) {
                    graph.replace(graph[block].params[at], value);
                    changed = true;
                }
            }
        }
        dropped |= changed;
        if !changed || flow.loops.is_empty() {
            break;
        }
    }
    dropped
}

/// The one value, other than itself, that a parameter still in use is given.
fn only_value(graph: &Graph, flow: &Flow, block: Block, at: usize) -> Option<Value> {
    let param = Some(graph[block].params[at]).filter(|&param| graph.resolve(param) == param)?;
    let given = flow.preds(block).iter().map(|&edge| graph.resolve(graph[edge].args[at]));
    let mut others = given.filter(|&value| value != param);
    others.next().filter(|&first| others.all(|other| other == first))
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
            Some(own) => !flow.contains(own, middle) || !data.params.is_empty(),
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
    if let [first, second] = &graph[block].edges[..]
        && first == second
    {
        pred_counts[first.to.0 as usize] -= 1;
        graph.keep_edge(block, 0);
    }
}

fn absorb_successors(graph: &mut Graph, block: Block, pred_counts: &mut [usize]) {
    while graph[block].exit == Exit::Jump && (pred_counts[block.0 as usize] > 0 || block == ENTRY) {
        let next = graph[block].edges[0].to;
        if pred_counts[next.0 as usize] != 1 || next == block || !graph[next].params.is_empty() {
            return;
        }
        pred_counts[next.0 as usize] = 0;
        graph.absorb_successor(block);
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn a_value_that_nested_loops_only_pass_round_needs_no_parameter() {
        let f = Example::new(
            "# int f(int a) { int x; do { do { scani(x); } while (x > 0); } while (x < 0); return a; }",
        );
        assert_eq!(f.block_params(), 0);
    }
}
