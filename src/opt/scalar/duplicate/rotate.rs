//! Loop rotation: a test at the top is copied in front of the loop, and so ends up at the bottom.

use super::{duplicate, is_small};
use crate::opt::Context;
use crate::opt::ssa::{Block, Flow, Graph};

pub fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let request = |found| {
        let entry = flow.preheader(graph, found)?;
        let leaves =
            |block: Block| graph[block].edges.iter().any(|edge| !flow.contains(found, edge.to));
        (leaves(found.header)
            && !flow.header_edges(found, true).any(|back| leaves(back.from))
            && is_small(graph, found.header))
        .then_some((entry, None))
    };
    let requests: Vec<_> = flow.loops.iter().filter_map(request).collect();
    duplicate(graph, flow, &requests)
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn a_test_at_the_top_moves_to_the_bottom() {
        let f = Example::new(
            "v4 <= $1 + $0\nif p1 4\nret\nv1 <= v1 * v1\nv1 <= v1 + p1\np1 <= p1 * p2\nif v4 2",
        );
        assert_eq!((f.count("if "), f.count_in_loops("jump")), (2, 1));
    }
}
