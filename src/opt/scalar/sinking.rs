//! Code sinking: where every path into a block computes the same thing for one of its parameters, the
//! block computes it instead. A counter that each arm of a branch steps becomes an induction variable.
//!
//! ```text
//! b1: %1 = %0 + 1; jump b3(%1)           b1: jump b3
//! b2: %2 = %0 + 1; jump b3(%2)     =>    b2: jump b3
//! b3(%3): ...                            b3: %3 = %0 + 1; ...
//! ```

use crate::opt::ssa::{Flow, Graph, Op, Type, Value};
use crate::opt::{Context, Pass};

pub const PASS: Pass = Pass {
    name: "sinking",
    purpose: "Moves a computation that all paths into a block make into that block.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let mut changed = false;
    for &block in flow
        .order
        .iter()
        .filter(|&&block| flow.preds(block).len() > 1 && flow.loop_of(block).is_some())
    {
        let is_join = flow.preds(block).iter().all(|edge| flow.rank(edge.from) < flow.rank(block));
        for at in (0..graph[block].params.len()).filter(|_| is_join) {
            let mut given =
                flow.preds(block).iter().map(|&edge| graph.resolve(graph[edge].args[at]));
            let first = given.next().expect("it has several");
            let is_alike = |other: Value| {
                graph[other].op == graph[first].op && graph[other].args == graph[first].args
            };
            if matches!(graph[first].op, Op::Binary(op) if !op.divides())
                && graph[first].ty == Type::Int
                && given.all(is_alike)
            {
                let node = graph[first].clone();
                graph.site = node.site;
                let sunk = graph.create(block, node.op, node.ty, &node.args);
                graph[block].nodes.insert(0, sunk);
                graph.replace(graph[block].params[at], sunk);
                changed = true;
            }
        }
        graph.retain_params(block, flow, |graph, param| graph.resolve(param) == param);
    }
    if changed {
        graph.apply_replacements(&flow.order);
    }
    changed
}
