//! Dead code elimination: marks what effects and exits need, and sweeps the rest.
//!
//! Stores to a local array that nothing reads go too. Calls and loops stay, since they may never
//! end. Edges are untouched. Linear in the number of operands.

use crate::base::table::Table;
use crate::opt::Context;
use crate::opt::ssa::{Flow, Graph, Op, Region, Value};

pub fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let mut is_read = Table::filled(graph.arrays.len(), false);
    for value in graph.nodes_in(if is_read.is_empty() { &[] } else { &flow.order }) {
        match (graph[value].op, graph[value].op.region()) {
            (Op::Address(local), _) | (Op::Load(_), Some(Region::Local(local))) => {
                is_read[local] = true
            }
            _ => {}
        }
    }
    let is_root =
        |op: Op| op.has_effect() && !matches!(op.region(), Some(Region::Local(l)) if !is_read[l]);

    let mut is_live = Table::filled(graph.nodes.len(), false);
    let mut pending: Vec<Value> = Vec::with_capacity(64);
    for &block in &flow.order {
        let data = &graph[block];
        let effects = data.nodes.iter().filter(|&&value| is_root(graph[value].op));
        pending.extend(effects.chain(data.exit.args()));
        while let Some(value) = pending.pop() {
            if std::mem::replace(&mut is_live[value], true) {
                continue;
            }
            let node = &graph[value];
            pending.extend(node.args.iter().filter(|&&arg| !is_live[arg]));
            if node.op == Op::Param
                && let Some(at) = graph[node.block].param_position(value)
            {
                pending.extend(flow.preds(node.block).iter().map(|&edge| graph[edge].args[at]));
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

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn unused_values_and_unread_arrays_go() {
        let f = Example::new("# int f(int a) { int v[9]; int x = a * a; v[a] = x; return a; }");
        assert_eq!(f.count(""), 1);
    }

    #[test]
    fn an_endless_loop_stays() {
        assert!(Example::new("v1 <= p1 * p1\nif p1 1\nret").has_loop());
    }
}
