//! Jump threading: an edge on which the next block's test is decided goes straight on.

use super::{duplicate, is_small};
use crate::opt::Context;
use crate::opt::facts::Facts;
use crate::opt::ssa::{Block, EdgeId, Exit, Flow, Graph};

pub fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let is_candidate = |graph: &Graph, block: Block| {
        matches!(graph[block].exit, Exit::Branch(..))
            && flow.preds(block).len() > 1
            && flow.preds(block).iter().all(|edge| flow.rank(edge.from) < flow.rank(block))
            && is_small(graph, block)
    };
    let (mut facts, mut requests) = (Facts::default(), Vec::new());
    for &from in &flow.tree_order {
        facts.enter(graph, flow, from);
        for slot in 0..graph[from].edges.len() as u32 {
            let edge = EdgeId { from, slot };
            let to = graph[edge].to;
            let Exit::Branch(cond, args) = graph[to].exit else { continue };
            if !is_candidate(graph, to) {
                continue;
            }
            let position = |value| graph[to].params.iter().position(|&param| param == value);
            let args = args.map(|value| position(value).map_or(value, |at| graph[edge].args[at]));
            let mark = facts.mark();
            if let Some((known, compared)) = graph[from].fact_on(slot) {
                facts.assume(graph, known, compared);
            }
            let way_out = facts.decide(graph, cond, args).map(|holds| usize::from(!holds));
            facts.undo(graph, mark);
            // A second edge back would hide a loop from the loop passes.
            if let Some(way_out) =
                way_out.filter(|&out| !flow.dominates(graph[to].edges[out].to, to))
            {
                requests.push((edge, Some(way_out)));
            }
        }
    }
    facts.finish(graph);
    duplicate(graph, flow, &requests)
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn a_flag_that_is_set_and_then_tested_goes() {
        let f = Example::new(
            "# int f(int a) { int flag; if (a > 0) { printi(1); flag = 1; } if (flag) { printi(2); } }",
        );
        assert_eq!(f.count("if "), 1);
    }
}
