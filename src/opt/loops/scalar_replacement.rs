//! Scalar replacement: where an iteration loads the element that the one before it stored, the value is carried over in
//! a parameter, so that the chain from one to the next no longer runs through memory.
//!
//! ```text
//! b1(%1): %2 = @a[%1]               b1(%1, %2): %3 = %2 * 3
//!     %3 = %2 * 3             =>        @a[%1 + 1] = %3
//!     @a[%1 + 1] = %3                   if ... jump b1(%1 + 1, %3)
//! ```

use super::single_block_loops;
use crate::opt::analysis::alias::Address;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Flow, Graph, Op, Type, Value};
use crate::opt::{Context, Pass};

pub const PASS: Pass = Pass {
    name: "scalar replacement",
    purpose: "Hands an element from one iteration to the next in a register.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let mut changed = false;
    for body in single_block_loops(graph, flow) {
        let pairs = pairs(graph, &body);
        if pairs.is_empty() {
            continue;
        }
        let first = body.first_values(graph);
        for (load, stored) in pairs {
            // The checks before the load would run first anyway, and must pass before it runs.
            let earlier = graph[body.header].nodes.iter().copied().take_while(|&node| node != load);
            for check in earlier.filter(|&node| graph[node].op.is_check()).collect::<Vec<_>>() {
                graph.append_copy(body.preheader(), check, |arg| first.get(arg));
            }
            let start = graph.append_copy(body.preheader(), load, |arg| first.get(arg));
            let param = body.add_param(graph, start, stored);
            graph.replace(load, param);
        }
        changed = true;
    }
    if changed {
        graph.apply_replacements(&flow.order);
    }
    changed
}

/// Each load that can be carried, with the value that the iteration before it stored there.
fn pairs(graph: &Graph, body: &SimpleLoop) -> Vec<(Value, Value)> {
    let nodes = &graph[body.header].nodes;
    if nodes.iter().any(|&value| matches!(graph[value].op, Op::Clear(..)) || graph.is_vector(value))
    {
        return Vec::new();
    }
    let stores = |range: &[Value]| -> Vec<(Value, Address)> {
        let stores = range.iter().filter(|&&value| graph[value].ty == Type::Effect);
        stores.filter_map(|&value| Some((value, Address::of(graph, value)?))).collect()
    };
    let carried = |(at, &load): (usize, &Value)| {
        let address = Address::of(graph, load)
            .filter(|found| graph[load].ty == Type::Int && found.pointer.is_none())?;
        let stride = body.stride(graph, address.base?).filter(|&stride| stride != 0)?;
        let next = Address { offset: address.offset.wrapping_add(stride), ..address };
        let &(store, written) =
            stores(nodes).iter().rfind(|(_, written)| written.may_alias(&next))?;
        let is_overwritten =
            stores(&nodes[..at]).iter().any(|(_, written)| written.may_alias(&address));
        (written == next && !is_overwritten).then(|| (load, graph[store].args[1]))
    };
    // The first load moves in front of the loop, with the checks before it.
    let can_go_in_front =
        |value: Value| graph[value].args.iter().all(|&arg| body.stride(graph, arg).is_some());
    nodes
        .iter()
        .take_while(|&&value| {
            !graph[value].op.may_stop() || graph[value].ty == Type::Effect && can_go_in_front(value)
        })
        .enumerate()
        .filter_map(carried)
        .collect()
}
