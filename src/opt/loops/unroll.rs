//! Unrolling: a small counted loop gets a faster one in front, which does several iterations a
//! round and leaves out the index checks that its bounds prove.

use super::counted::{self, Body, FastLoop};
use crate::opt::Context;
use crate::opt::ssa::{Copier, Flow, Graph, Op};

/// The most nodes in a round.
const BUDGET: usize = 32;

pub fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    for body in counted::bodies(graph, flow) {
        unroll(graph, &body);
    }
    graph.reshaped
}

fn unroll(graph: &mut Graph, body: &Body) -> Option<()> {
    let counter = body.counter(graph).filter(|counter| counter.is_cheap())?;
    let nodes = graph[body.block].nodes.clone();
    let bounded: Vec<_> =
        nodes.iter().copied().filter(|&value| body.bounded_index(graph, value).is_some()).collect();
    let size = nodes.len() - bounded.len();
    let divides =
        nodes.iter().any(|&value| matches!(graph[value].op, Op::Binary(op) if op.divides()));
    let width = [4, 2].into_iter().find(|&width| size * width <= BUDGET && !divides);
    let width = width.or((!bounded.is_empty()).then_some(1))?;

    let first = body.first_values(graph);
    let repeats = counter.repeats(graph, body, &first);
    let repeats = body.limit_to_bounds(graph, &first, repeats);
    let start = graph[body.entry].args.clone();
    let fast = FastLoop::new(graph, body, repeats, width as u32, 0)?;
    let mut params = fast.copy_params(graph, body, &start);
    for _ in 0..width {
        let mut copier = Copier::binding(&graph[body.block].params, &params);
        for &value in &nodes {
            let copy = match bounded.contains(&value) {
                true => copier.get(graph[value].args[0]),
                false => graph.append_copy(fast.block, value, |arg| copier.get(arg)),
            };
            copier.bind(value, copy);
        }
        params = copier.get_all(&graph[body.back].args);
    }
    fast.close(graph, params.clone(), &params);
    Some(())
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn the_fast_loop_has_four_stores_and_no_check() {
        let f = Example::checked(
            "int a[999]; # int f(int n, int x) { for (int i = 0; i < n; i++) { x = x * x; a[i] = x; } }",
        );
        assert_eq!((f.count_in_loops("@a"), f.count_in_loops("check")), (4 + 1, 1));
    }
}
