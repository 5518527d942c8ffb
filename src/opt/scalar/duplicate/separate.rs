//! Keeps the paths that have made more calls apart from those that have made fewer, so that a
//! later call can reuse an earlier one's result.

use super::duplicate;
use crate::base::table::Table;
use crate::opt::Context;
use crate::opt::ssa::{Flow, Graph};

/// The size of a function past which its paths are separated no further.
const LARGEST_SEPARATED: usize = 200;

pub fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    if !flow.loops.is_empty() || graph.size(&flow.order) > LARGEST_SEPARATED {
        return false;
    }
    let (mut calls_made, mut requests) = (Table::filled(graph.blocks.len(), 0), Vec::new());
    for &block in &flow.order {
        let (sure, preds) = (calls_made[flow.idom(block)], flow.preds(block));
        calls_made[block] =
            sure + graph.nodes_in(&[block]).filter(|&value| graph[value].op.is_call()).count();
        let richer = preds.iter().filter(|edge| preds.len() > 1 && calls_made[edge.from] > sure);
        requests.extend(richer.map(|&edge| (edge, None)));
    }
    duplicate(graph, flow, &requests)
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn pascals_triangle_shares_its_middle_call() {
        let f = Example::new(
            "# int f(int n, int k) { if (k == 0 || k == n) return 1; return f(n - 1, k - 1) + f(n - 1, k); }",
        );
        assert!(f.was_changed_by("separate calls"));
    }
}
