//! Gives each path its own return, which lays bare the tail calls and the paths without calls.

use super::duplicate;
use crate::opt::Context;
use crate::opt::ssa::{Block, Flow, Graph};

/// The most nodes in a returning block that is copied.
const LARGEST_RETURN: usize = 24;

pub fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let is_shared_return = |&&block: &&Block| {
        graph[block].edges.is_empty()
            && flow.preds(block).len() > 1
            && graph[block].nodes.len() <= LARGEST_RETURN
    };
    let edges = flow.order.iter().filter(is_shared_return).flat_map(|&block| flow.preds(block));
    let requests: Vec<_> = edges.map(|&edge| (edge, None)).collect();
    duplicate(graph, flow, &requests)
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn a_call_that_reaches_a_shared_return_is_a_tail_call() {
        let f = Example::new(
            "# int f(int n) { int r; if (n > 0) { printi(n); r = f(n - 1); } return r; }",
        );
        assert_eq!(f.count("call"), 0);
    }
}
