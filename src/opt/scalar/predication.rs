//! Predication: makes the nodes of a branch's arm run whether or not the arm is chosen.
//!
//! A store writes back the old value when its arm is not chosen, so it must be to memory that no other
//! thread can see. A check of an index stays conditional, and gives the rest of the arm a safe index.

use crate::opt::Context;
use crate::opt::analysis::alias::region_len;
use crate::opt::analysis::speculation::{Point, Speculation, can_speculate};
use crate::opt::ssa::{Block, Comparison, Flow, Graph, Op, Type, Value};

/// Whether all of `arm` could run at the end of `head`.
pub fn can_predicate(
    graph: &Graph,
    flow: &Flow,
    context: &Context,
    arm: &[Value],
    head: Block,
) -> bool {
    let point = Point::end_of(graph, head);
    arm.iter().enumerate().all(|(at, &node)| {
        match can_speculate(graph, flow, context, node, point) {
            _ if graph.is_vector(node) => false,
            Speculation::Safe => true,
            Speculation::IfClamped => check_of(graph, context, node, &arm[..at]).is_some(),
            Speculation::Never => {
                graph.as_index_check(node).is_some_and(|(_, len)| graph.as_const(len).is_some())
            }
        }
    })
}

/// Moves `arm` to the end of `head`. The comparison holds where the source would run it.
pub fn predicate(
    graph: &mut Graph,
    context: &Context,
    arm: &[Value],
    head: Block,
    (cond, [lhs, rhs]): Comparison,
) {
    let checks: Vec<_> =
        (0..arm.len()).map(|at| check_of(graph, context, arm[at], &arm[..at])).collect();
    for (&value, check) in arm.iter().zip(checks) {
        graph.site = graph[value].site;
        if let Some(check) = check {
            graph[value].args[0] = check;
        }
        match graph[value].op {
            Op::CheckIndex(tag) => {
                (graph[value].op, graph[value].ty) = (Op::CheckIndexIf(tag, cond), Type::Int);
                graph[value].args.extend([lhs, rhs]);
            }
            Op::Store(access) => {
                let mut place = graph[value].args.clone();
                let new = place.remove(1);
                let old = graph.append(head, Op::Load(access), Type::Int, &place);
                graph[value].args[1] = graph.select(head, cond, [lhs, rhs, new, old]);
            }
            _ => {}
        }
        graph.hoist(value, head);
    }
}

/// The check among `earlier` that keeps an access inside its array.
fn check_of(graph: &Graph, context: &Context, access: Value, earlier: &[Value]) -> Option<Value> {
    let len = region_len(graph, context, graph[access].op.region()?)?;
    let guards = |(index, limit): (Value, Value)| {
        graph[access].args.first() == Some(&index)
            && graph.as_const(limit).is_some_and(|limit| limit as u32 <= len)
    };
    earlier.iter().copied().find(|&check| graph.as_index_check(check).is_some_and(guards))
}
