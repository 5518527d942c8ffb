//! Guesses about a branch in a loop: which way it seldom goes, whether the processor can predict
//! it, and what it would cost to do without it.

use crate::ir::Cond;
use crate::opt::analysis::address::{Address, is_same};
use crate::opt::ssa::{Bin, Block, Edge, Exit, Flow, Graph, Op, Value};

/// The edge on which two changing values turn out equal, or on which a new record is set.
pub fn rare_edge(graph: &Graph, flow: &Flow, block: Block) -> Option<usize> {
    let own = flow.loop_of(block)?;
    let Exit::Branch(cond, compared) = graph[block].exit else { return None };
    if graph[block].edges.iter().any(|edge| !flow.contains(own, edge.to) || edge.to == own.header) {
        return None;
    }
    match cond {
        Cond::Eq | Cond::Ne if graph.as_const(compared[1]).is_some() => None,
        Cond::Eq | Cond::Ne => Some(usize::from(cond == Cond::Ne)),
        _ => new_record(graph, flow, block).or_else(|| new_record_in_array(graph, flow, block)),
    }
}

/// The edge on which the best so far, or its index, gives way to what it was compared with. Among
/// `n` values in no order that happens about `ln n` times.
pub fn new_record(graph: &Graph, flow: &Flow, block: Block) -> Option<usize> {
    let header = flow.loop_of(block)?.header;
    let Exit::Branch(_, compared) = graph[block].exit else { return None };
    let onward = |slot: usize| -> &Edge {
        let edge = &graph[block].edges[slot];
        let is_arm = flow.preds(edge.to).len() == 1 && graph[edge.to].exit == Exit::Jump;
        if is_arm { &graph[edge.to].edges[0] } else { edge }
    };
    let index = |value: Value| match graph[value].op {
        Op::Load(_) => graph[value].args[0],
        _ => value,
    };
    let is_record = |old: Value, new: Value| {
        let is_pair = |pair: [Value; 2]| pair == [old, new] || pair == [new, old];
        graph[header].params.contains(&old) && (is_pair(compared) || is_pair(compared.map(index)))
    };
    (0..2).filter(|_| onward(0).to == onward(1).to).find(|&slot| {
        let mut pairs = onward(1 - slot).args.iter().zip(&onward(slot).args);
        pairs.any(|(&old, &new)| is_record(old, new) && !is_counter(graph, flow, old))
    })
}

/// The edge on which an array's element gives way to what it was compared with, as when a
/// shortest path gets shorter.
pub fn new_record_in_array(graph: &Graph, flow: &Flow, block: Block) -> Option<usize> {
    let Exit::Branch(_, compared) = graph[block].exit else { return None };
    (0..2).find(|&slot| {
        let arm = graph[block].edges[slot].to;
        let mut effects = graph[arm].nodes.iter().filter(|&&value| graph[value].op.has_effect());
        let (1, Some(&store), None) = (flow.preds(arm).len(), effects.next(), effects.next())
        else {
            return false;
        };
        let is_replaced = |old: Value, new: Value| {
            Address::of(graph, old).is_some_and(|old| Some(old) == Address::of(graph, store))
                && is_same(graph, Some(new), Some(graph[store].args[1]))
        };
        is_replaced(compared[0], compared[1]) || is_replaced(compared[1], compared[0])
    })
}

fn is_counter(graph: &Graph, flow: &Flow, param: Value) -> bool {
    let header = graph[param].block;
    let Some(at) = graph[header].param_position(param) else {
        return false;
    };
    let mut given = flow
        .preds(header)
        .iter()
        .filter_map(|edge| graph[edge.from].edges.get(edge.slot as usize)?.args.get(at));
    given.any(|&next| graph.base_and_offset(next).0 == Some(param) && next != param)
}

/// Whether `block` is in a loop of one branch, each of whose indices is a counter plus fixed terms,
/// as a vector loop needs.
pub fn walks_in_step(graph: &Graph, flow: &Flow, block: Block) -> bool {
    let Some(own) = flow.loop_of(block).filter(|own| flow.blocks(own).len() <= 4) else {
        return false;
    };
    let is_fixed = |value| flow.is_invariant(graph, own, value);
    let changing_term = |&sum: &Value| match (graph[sum].op, &graph[sum].args[..]) {
        (Op::Binary(Bin::Add | Bin::Sub), &[lhs, rhs]) if is_fixed(rhs) => Some(lhs),
        (Op::Binary(Bin::Add), &[lhs, rhs]) if is_fixed(lhs) => Some(rhs),
        _ => None,
    };
    graph.nodes_in(flow.blocks(own)).filter(|&value| graph[value].op.region().is_some()).all(
        |access| {
            let terms = std::iter::successors(graph[access].args.first().copied(), changing_term);
            terms.last().is_some_and(|last| {
                graph[last].block == own.header && is_counter(graph, flow, last)
            })
        },
    )
}

/// Whether a value in a loop is `op` of two unknowns, one of which the last iteration may still be
/// working out: one that is no counter and no element.
pub fn is_late(graph: &Graph, flow: &Flow, value: Value, op: Bin) -> bool {
    let operands = graph.as_binary(value, op);
    let Some(((lhs, rhs), own)) = operands.zip(flow.loop_of(graph[value].block)) else {
        return false;
    };
    let is_carried = |operand| {
        let base = graph.base_and_offset(operand).0.unwrap_or(operand);
        !flow.is_invariant(graph, own, base)
            && !is_counter(graph, flow, base)
            && !matches!(graph[base].op, Op::Load(_))
    };
    graph.as_const(rhs).is_none() && (is_carried(lhs) || is_carried(rhs))
}

/// Whether a value comes from an array or from scrambled bits, so that a test on it may well be
/// hard to predict.
pub fn looks_like_data(graph: &Graph, flow: &Flow, head: Block, value: Value, depth: u32) -> bool {
    let node = &graph[value];
    match node.op {
        _ if flow.loop_of(head).is_some_and(|own| flow.is_invariant(graph, own, value)) => false,
        Op::Load(_) => graph.as_const(node.args[0]).is_none(),
        Op::Binary(Bin::And | Bin::Rem | Bin::MulHigh(_) | Bin::MulHighSigned(_)) => true,
        op => {
            op.is_pure()
                && depth > 0
                && node.args.iter().any(|&arg| looks_like_data(graph, flow, head, arg, depth - 1))
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn the_search_for_a_minimums_index_keeps_its_branch() {
        let f = Example::new(
            "int v[99]; # int f(int n) { int m; for (int i = 1; i < n; i++) if (v[i] < v[m]) m = i; return m; }",
        );
        assert_eq!(f.count("?"), 0);
    }
}
