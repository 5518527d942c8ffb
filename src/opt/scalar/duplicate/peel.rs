//! Writes out every iteration of a short inner loop that has branches, such as one over a cell's
//! neighbours. Its counter becomes a constant in each, and what tests it folds or moves out.

use super::{LoopCopy, repair_loop};
use crate::opt::Context;
use crate::opt::ssa::{EdgeId, Flow, Graph, Loop};

/// The most iterations, and the most nodes and blocks that they may come to.
const MOST_TRIPS: usize = 4;
const BUDGET: usize = 160;

/// One loop at a time, since a copy leaves the flow out of date.
pub fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let is_inner = |own: &&Loop| own.is_innermost && own.parent.is_some();
    flow.loops.iter().filter(is_inner).any(|own| peel(graph, flow, own).is_some())
}

fn peel(graph: &mut Graph, flow: &Flow, own: &Loop) -> Option<()> {
    let (mut entry, back, blocks) =
        (flow.preheader(graph, own)?, flow.latch(own)?, flow.blocks(own));
    let trips = trips(graph, entry, back).filter(|_| blocks.len() > 1)?;
    if graph.has_call(blocks) || trips * graph.size(blocks) > BUDGET {
        return None;
    }
    let copies: Vec<LoopCopy> = (1..trips).map(|_| LoopCopy::new(graph, flow, own)).collect();
    for copy in &copies {
        graph[entry].to = copy.of(flow, own.header);
        entry = EdgeId { from: copy.of(flow, back.from), slot: 0 };
        graph.keep_edge(entry.from, back.slot as usize);
    }
    graph[entry].to = own.header;
    graph.keep_edge(back.from, 1 - back.slot as usize);
    repair_loop(graph, flow, own, &copies);
    Some(())
}

/// The most times that the loop's body starts, if it counts between constants that are close.
fn trips(graph: &Graph, entry: EdgeId, back: EdgeId) -> Option<usize> {
    let (cond, [next, bound]) = graph[back.from].fact_on(back.slot)?;
    let ((counter, step), bound) = (graph.base_and_offset(next), graph.as_const(bound)?);
    let at = graph[graph[back].to].param_position(counter?)?;
    let first = graph.as_const(graph[entry].args[at]).filter(|_| graph[back].args[at] == next)?;
    let after = |trips: usize| first.wrapping_add(step.wrapping_mul(trips as i32));
    (1..=MOST_TRIPS).find(|&trips| !cond.holds(after(trips), bound))
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn only_a_few_iterations_are_written_out() {
        let divisions = |trips| {
            let inner =
                format!("for (int k = 0; k < {trips}; k++) if (n != k) s = s + n / (n - k);");
            let text = format!("# int f(int n) {{ int s; do {{ scani(n); {inner} }} while (s); }}");
            Example::new(&text).count(" / ")
        };
        assert_eq!((divisions(4), divisions(5)), (4, 1));
    }
}
