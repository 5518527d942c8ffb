//! Chooses the block that sets up the frame, so that a path which calls nothing, such as the base
//! case of a recursion, saves no registers.

use rustc_hash::FxHashMap;

use crate::opt::ssa::{Block, ENTRY, Flow, Graph, Op, Value};

/// How many blocks outside loops are tried, going up the dominator tree.
const MOST_TRIES: usize = 8;

/// Returns the block. Every value that it takes from above is copied at its start, so the
/// original can stay in the register it came in.
pub fn place_frame(graph: &mut Graph, flow: &Flow) -> Block {
    let needs_frame = |value: Value| graph[value].op.needs_frame();
    let mut users =
        flow.order.iter().copied().filter(|&block| graph.nodes_in(&[block]).any(needs_frame));
    let Some(mut top) = users.next() else { return ENTRY };
    while top != ENTRY
        && let Some(user) = users.next()
    {
        top = flow.common_dominator(top, user);
    }
    // The frame is set up once, and no path leaves it but by returning.
    let can_hold_frame = |top: Block| {
        let stays =
            |&block: &Block| graph[block].edges.iter().all(|edge| flow.dominates(top, edge.to));
        flow.preds(top).len() == 1
            && graph[top].params.is_empty()
            && flow.dominated(top).iter().all(stays)
    };
    let above = std::iter::successors(Some(top), |&below| Some(flow.idom(below)));
    let Some(top) = above
        .filter(|&block| flow.loop_of(block).is_none())
        .take(MOST_TRIES)
        .find(|&block| can_hold_frame(block))
    else {
        return ENTRY;
    };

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
    top
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn only_a_function_with_a_path_free_of_calls_is_wrapped() {
        let program = |early| {
            format!("# int f(int n) {{ if (n < 0) {{ {early} return 0; }} printi(n); return n; }}")
        };
        assert!(Example::new(&program("")).was_changed_by("shrink-wrap"));
        assert!(!Example::new(&program("printi(0);")).was_changed_by("shrink-wrap"));
    }
}
