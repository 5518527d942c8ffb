//! Index checks and clamps that a faster loop can leave out, if it stops before any would matter.

use crate::ir::Cond;
use crate::opt::analysis::induction::Induction;
use crate::opt::ssa::{Bin, Copier, Graph, Op, Value};

/// The length that an index check or clamp has, if its index steps by one.
pub fn bounded_index(graph: &Graph, body: &Induction, value: Value) -> Option<u32> {
    let len = match graph[value].op {
        Op::CheckIndex(len, _) => len,
        _ => {
            let (_, last) = graph.as_binary_const(value, Bin::MinUnsigned)?;
            u32::try_from(last).ok()?.min(1 << 30) + 1
        }
    };
    matches!(body.stride(graph, graph[value].args[0]), Some(1 | -1)).then_some(len)
}

/// Lowers `count` to the iterations in which every [`bounded_index`] is in range.
pub fn limit_to_bounds(
    graph: &mut Graph,
    body: &Induction,
    first: &Copier,
    mut count: Value,
) -> Value {
    for value in graph[body.header].nodes.clone() {
        if let Some(len) = bounded_index(graph, body, value) {
            count = limit_to_length(graph, body, first, (graph[value].args[0], len), count);
        }
    }
    count
}

/// Lowers `count` to the steps that an index may take, by one, and stay below `len`. So the
/// iteration after those is in range too, unless `count` becomes 0: rounds that do a whole loop rely
/// on that.
pub fn limit_to_length(
    graph: &mut Graph,
    body: &Induction,
    first: &Copier,
    (index, len): (Value, u32),
    count: Value,
) -> Value {
    let (preheader, zero) = (body.preheader(), graph.constant(0));
    let goes_up = body.stride(graph, index) == Some(1);
    let limit = graph.constant(len as i32 - i32::from(goes_up));
    let start = graph.binary(preheader, Bin::MinUnsigned, first.get(index), limit);
    let room = match goes_up {
        true => graph.binary(preheader, Bin::Sub, limit, start),
        false => graph.select(preheader, Cond::Eq, [start, limit, zero, start]),
    };
    graph.binary(preheader, Bin::MinUnsigned, count, room)
}
