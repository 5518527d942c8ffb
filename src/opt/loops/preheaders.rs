//! Gives each loop one way in, from a block that goes nowhere else, where code can be hoisted to.

use crate::opt::Context;
use crate::opt::ssa::{Flow, Graph};

pub fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    for found in flow.loops.iter() {
        if flow.preheader(graph, found).is_some() {
            continue;
        }
        let entries: Vec<_> = flow.header_edges(found, false).collect();
        if let [only] = entries[..] {
            graph.split_edge(only);
            continue;
        }
        graph.site = graph[entries[0].from].site;
        let preheader = graph.new_entrance(found.header);
        entries.into_iter().for_each(|edge| graph[edge].to = preheader);
    }
    graph.reshaped
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn a_loop_with_two_ways_to_its_top_can_be_hoisted_from() {
        let f = Example::new(
            "if p2 3\nv1 <= p2 + $7\nv2 <= p2 * p2\nv1 <= v1 * v1\np1 <= v1 + v2\nif p1 3\nret",
        );
        assert_eq!((f.count(" * "), f.count_in_loops(" * ")), (2, 1));
    }
}
