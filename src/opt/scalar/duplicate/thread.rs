//! Jump threading: an edge on which the next block's test is decided goes straight on.

use super::{duplicate, is_small};
use crate::opt::Context;
use crate::opt::analysis::facts::Facts;
use crate::opt::ssa::{Block, EdgeId, Exit, Flow, Graph};

pub fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    thread(graph, flow, false)
}

/// Also makes further edges back to a loop's header. They hide it from the loop passes, so this
/// comes after those.
pub fn run_through_loops(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    thread(graph, flow, true)
}

fn thread(graph: &mut Graph, flow: &Flow, may_go_back: bool) -> bool {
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
            let args = args.map(|value| graph.passed_for(edge, value));
            let mark = facts.mark();
            if let Some((known, compared)) = graph[from].fact_on(slot) {
                facts.assume(graph, known, compared);
            }
            let way_out = facts.decide(graph, cond, args).map(|holds| usize::from(!holds));
            facts.undo(graph, mark);
            if let Some(way_out) =
                way_out.filter(|&out| may_go_back || !flow.dominates(graph[to].edges[out].to, to))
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
    fn a_flag_that_ends_a_loop_goes() {
        let f = Example::new(
            "# int f() { int x; int done; do { scani(x); if (x) { printi(x); } else { done = 1; } } while (done == 0); }",
        );
        assert_eq!(f.count("if "), 1);
    }

    #[test]
    fn a_flag_that_is_set_and_then_tested_goes() {
        let f = Example::new(
            "# int f(int a) { int flag; if (a > 0) { printi(1); flag = 1; } if (flag) { printi(2); } }",
        );
        assert_eq!(f.count("if "), 1);
    }
}
