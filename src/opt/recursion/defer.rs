//! Moves a function's call to itself down past a test that does not depend on it, where both arms
//! only adjust its result and return. Each then has a last call, which can become a jump.
//!
//! ```text
//! b0: %2 = call f(%0 + 1)                b0: if %1 == 0 jump b1 else b2
//!     if %1 == 0 jump b1 else b2    =>   b1: %3 = call f(%0 + 1); return %3 + 1
//! b1: return %2 + 1                      b2: %4 = call f(%0 + 1); return %4
//! b2: return %2
//! ```

use crate::opt::Context;
use crate::opt::analysis::speculation::Point;
use crate::opt::recursion::tail::may_go_first;
use crate::opt::ssa::{Bin, Block, Edge, Exit, Flow, Graph, Op, Value};

pub fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let mut changed = false;
    for &block in &flow.order {
        if let Some(call) = deferrable_call(graph, flow, context, block) {
            defer(graph, call);
            changed = true;
        }
    }
    changed
}

fn deferrable_call(graph: &Graph, flow: &Flow, context: &Context, block: Block) -> Option<Value> {
    let (Exit::Branch(_, compared), nodes) = (graph[block].exit, &graph[block].nodes) else {
        return None;
    };
    let at = nodes.iter().rposition(|&value| graph[value].op.has_effect())?;
    let (call, point) = (nodes[at], Point { block, after: at });
    let is_independent = |&value: &Value| {
        !graph[value].args.contains(&call) && may_go_first(graph, flow, context, value, point)
    };
    let only_adjusts = |edge: &Edge| {
        let is_arithmetic =
            |value: Value| matches!(graph[value].op, Op::Binary(Bin::Add | Bin::Sub | Bin::Mul));
        matches!(graph[edge.to].exit, Exit::Return(_))
            && edge.args.is_empty()
            && flow.preds(edge.to).len() == 1
            && graph.nodes_in(&[edge.to]).all(is_arithmetic)
    };
    let fits = graph[call].op == Op::Call(graph.id)
        && !compared.contains(&call)
        && graph[block].edges.iter().all(only_adjusts)
        && nodes[at + 1..].iter().all(is_independent);
    fits.then_some(call)
}

fn defer(graph: &mut Graph, call: Value) {
    let Point { block, after } = Point::before(graph, call);
    // What followed the call may have had its range from the call's having returned.
    for value in graph[block].nodes.drain(after..).skip(1).collect::<Vec<_>>() {
        graph.hoist(value, block);
    }
    for slot in 0..2 {
        let arm = graph[block].edges[slot].to;
        let copy = graph.append_copy(arm, call, |arg| arg);
        graph[arm].nodes.rotate_right(1);
        graph.map_operands(arm, |_, operand| if operand == call { copy } else { operand });
    }
}
