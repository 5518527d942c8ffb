//! Loop unswitching: a small inner loop with a test that never changes becomes two loops, one for
//! each outcome, with the test in front.

use super::{LoopCopy, repair_loop};
use crate::opt::Context;
use crate::opt::ssa::{Edge, Exit, Flow, Graph, Loop};

/// The most nodes and blocks in a loop that is copied.
const LARGEST_LOOP: usize = 48;
/// A loop that counts to a constant below this is not worth its copy.
const SHORT: u32 = 16;

/// One loop at a time, since a copy leaves the flow out of date.
pub fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    flow.loops.iter().filter(|own| own.is_innermost).any(|own| unswitch(graph, flow, own).is_some())
}

fn unswitch(graph: &mut Graph, flow: &Flow, own: &Loop) -> Option<()> {
    let (entry, latch, blocks) = (flow.preheader(graph, own)?, flow.latch(own)?, flow.blocks(own));
    let (at, cond, compared) = blocks.iter().enumerate().find_map(|(at, &block)| {
        let Exit::Branch(cond, compared) = graph[block].exit else { return None };
        compared
            .iter()
            .all(|&value| flow.is_invariant(graph, own, value))
            .then_some((at, cond, compared))
    })?;
    let bound = graph[latch.from].exit.args().last().and_then(|&bound| graph.as_const(bound));
    let starts_known = graph[entry].args.iter().any(|&arg| graph.as_const(arg).is_some());
    let is_short = starts_known && bound.is_some_and(|bound| bound.unsigned_abs() < SHORT);
    if is_short || graph.has_call(blocks) || graph.size(blocks) > LARGEST_LOOP {
        return None;
    }

    let copy = LoopCopy::new(graph, flow, own);
    graph.keep_edge(blocks[at], 0);
    graph.keep_edge(copy.of(flow, blocks[at]), 1);
    let into_original = graph[entry].clone();
    let into_copy = Edge { to: copy.of(flow, own.header), ..into_original.clone() };
    graph.branch(entry.from, cond, compared, [into_original, into_copy]);
    repair_loop(graph, flow, own, &[copy]);
    Some(())
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn a_fixed_test_leaves_the_loop() {
        let f = Example::new(
            "int v[99];
             # int f(int n, int k) { for (int i = 0; i < n; i++) if (k) v[i] = v[i] / k; }",
        );
        assert_eq!((f.count("%1 != 0"), f.count_in_loops("%1 != 0")), (1, 0));
    }
}
