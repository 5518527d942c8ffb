//! Removes a test for a special case that the general code gets right too. Such a test is left in front
//! of a loop that has become a formula.
//!
//! ```text
//! b0: if %1 == 0 jump b2(%0) else b1
//! b1: %2 = %0 + %1; jump b2(%2)           =>    b0: %2 = %0 + %1; jump b2(%2)
//! ```

use rustc_hash::FxHashMap;

use crate::ir::Cond;
use crate::opt::analysis::polynomial::Polynomial;
use crate::opt::ssa::{Block, Exit, Flow, Graph, Op, Range, Type, Value, Values};
use crate::opt::{Context, Pass};

/// The most nodes that the special case is made to run.
const LONGEST: usize = 8;

pub const PASS: Pass = Pass {
    name: "special cases",
    purpose: "Removes a test for a value that the general formula gets right too.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    for &block in &flow.order {
        if let Some(slot) = needless_test(graph, flow, block) {
            let general = graph[block].edges[slot].to;
            graph[general]
                .nodes
                .clone()
                .into_iter()
                .for_each(|node| graph[node].range = Range::FULL);
            graph.keep_edge(block, slot);
        }
    }
    graph.reshaped
}

/// The edge to the general case, if the other is not needed.
fn needless_test(graph: &Graph, flow: &Flow, block: Block) -> Option<usize> {
    let Exit::Branch(cond @ (Cond::Eq | Cond::Ne), [tested, special]) = graph[block].exit else {
        return None;
    };
    let slot = usize::from(cond == Cond::Eq);
    let (general, other) = (graph[block].edges[slot].to, &graph[block].edges[1 - slot]);
    if flow.preds(general).len() > 1
        || graph[general].nodes.len() > LONGEST
        || !graph[general].params.is_empty()
    {
        return None;
    }
    let (results, expected): (Values, Values) = match (graph[general].exit, graph[other.to].exit) {
        (Exit::Return(result), Exit::Return(wanted))
            if graph[other.to].nodes.is_empty() && graph[other.to].params.is_empty() =>
        {
            ([result][..].into(), [wanted][..].into())
        }
        (Exit::Jump, _) if graph[general].edges[0].to == other.to => {
            (graph[general].edges[0].args.clone(), other.args.clone())
        }
        _ => return None,
    };
    // What each value would be in the special case.
    let mut forms =
        FxHashMap::from_iter([(tested, Polynomial::constant(graph.as_const(special)?))]);
    let form = |forms: &FxHashMap<Value, Polynomial>, value| {
        forms.get(&value).cloned().unwrap_or_else(|| Polynomial::opaque(graph, value))
    };
    for &node in &graph[general].nodes {
        match graph[node].op {
            Op::CheckDepth => (form(&forms, graph[node].args[0]).as_const()? >= 0).then_some(())?,
            _ if graph[node].ty != Type::Int => return None,
            _ => {
                _ = forms.insert(
                    node,
                    Polynomial::of_node(graph, node, |operand| form(&forms, operand))?,
                )
            }
        }
    }
    results
        .iter()
        .zip(&expected)
        .all(|(&result, &wanted)| form(&forms, result) == form(&forms, wanted))
        .then_some(slot)
}
