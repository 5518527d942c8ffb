//! Dead code elimination: marks what effects and exits need, and sweeps the rest.
//!
//! ```text
//! %1 = %0 * %0
//! v[%0] = %1       =>    return %0
//! return %0
//! ```
//!
//! Stores to an array or a global that nothing reads go too. Calls stay, since they may never
//! return, and loops are left to `loops/deletion.rs`. Edges are untouched. Linear in the number of operands.

use crate::base::table::Table;
use crate::opt::ssa::{Block, Flow, Graph, Op, Region, Value};
use crate::opt::{Context, Pass};

pub const PASS: Pass =
    Pass { name: "dead code elimination", purpose: "Removes what nothing uses.", run };

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let mut is_read = Table::filled(graph.arrays.len(), false);
    // Other pieces may read these.
    (*is_read)[..graph.shared_arrays.len()].fill(true);
    for value in graph.nodes_in(if is_read.is_empty() { &[] } else { &flow.order }) {
        match (graph[value].op, graph[value].op.region()) {
            (Op::Address(local), _) | (Op::Load(_), Some(Region::Local(local))) => {
                is_read[local] = true
            }
            _ => {}
        }
    }
    let is_root = |op: Op| {
        op.has_effect()
            && match op.region() {
                Some(Region::Local(local)) => is_read[local],
                Some(Region::Global(global)) => context.facts.globals[global].is_read,
                _ => true,
            }
    };

    // Backwards, so that most nodes are marked before they are reached. A parameter's arguments
    // may lie further down, and those are followed at once.
    let mut is_live = Table::filled(graph.nodes.len(), false);
    let mut behind: Vec<Value> = Vec::new();
    for &block in flow.order.iter().rev() {
        let data = &graph[block];
        data.exit.args().iter().for_each(|&arg| is_live[arg] = true);
        for &value in data.nodes.iter().rev() {
            if is_live[value] || is_root(graph[value].op) {
                is_live[value] = true;
                graph[value].args.iter().for_each(|&arg| is_live[arg] = true);
            }
        }
        let used_params = data.params.iter().enumerate().filter(|&(_, &param)| is_live[param]);
        behind.extend(used_params.flat_map(|(at, _)| arguments(graph, flow, block, at)));
        while let Some(value) = behind.pop() {
            let node = &graph[value];
            let is_passed = || flow.rank(node.block) >= flow.rank(block);
            if !std::mem::replace(&mut is_live[value], true) && is_passed() {
                behind.extend(&node.args);
                let position = graph[node.block].param_position(value);
                behind.extend(
                    position.into_iter().flat_map(|at| arguments(graph, flow, node.block, at)),
                );
            }
        }
    }

    let mut changed = false;
    for (rank, &block) in flow.order.iter().enumerate() {
        let size = |graph: &Graph| graph[block].nodes.len() + graph[block].params.len();
        let before = size(graph);
        graph[block].nodes.retain(|value| is_live[*value]);
        if rank > 0 {
            graph.retain_params(block, flow, |_, param| is_live[param]);
        }
        changed |= size(graph) != before;
    }
    changed
}

/// What the edges into `block` pass for one of its parameters.
fn arguments(graph: &Graph, flow: &Flow, block: Block, at: usize) -> impl Iterator<Item = Value> {
    flow.preds(block).iter().map(move |&edge| graph[edge].args[at])
}
