//! Unrolling: a short loop of known length becomes straight code, and a small one gets a faster
//! loop in front that does several iterations a round, without their index checks.

use super::counted::{self, Body, FastLoop};
use crate::opt::Context;
use crate::opt::ssa::{Copier, Flow, Graph, Op};

/// The most nodes that a loop may turn into, whole and for each round.
const WHOLE_BUDGET: usize = 96;
const ROUND_BUDGET: usize = 32;

pub fn whole(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let is_recursive = context.summaries.functions[graph.id].calls_itself;
    for body in counted::bodies(graph, flow).iter().filter(|body| body.is_nested || is_recursive) {
        let Some(counter) = body.counter(graph).filter(|counter| counter.is_exact(graph)) else {
            continue;
        };
        let first = body.first_values(graph);
        let repeats = counter.repeats(graph, body, &first);
        let size = graph[body.block].nodes.len();
        if let Some(repeats @ 0..12) = graph.as_const(repeats)
            && (repeats as usize + 1) * size <= WHOLE_BUDGET
        {
            let mut params = graph[body.entry].args.clone();
            for _ in 0..repeats {
                params = body.copy_iteration(graph, body.entry.from, &params, |_| true);
            }
            body.run_once(graph, params);
        }
    }
    graph.reshaped
}

pub fn partly(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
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
    let width = [4, 2].into_iter().find(|&width| size * width <= ROUND_BUDGET && !divides);
    let width = width.or((!bounded.is_empty()).then_some(1))?;

    let first = body.first_values(graph);
    let repeats = counter.repeats(graph, body, &first);
    let repeats = body.limit_to_bounds(graph, &first, repeats);
    let start = graph[body.entry].args.clone();
    let fast = FastLoop::new(graph, body, repeats, width as u32)?;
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
