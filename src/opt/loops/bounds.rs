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
    let (preheader, zero) = (body.preheader(), graph.constant(0));
    for value in graph[body.header].nodes.clone() {
        let Some(len) = bounded_index(graph, body, value) else { continue };
        let (index, len) = (graph[value].args[0], graph.constant(len as i32));
        let start = graph.binary(preheader, Bin::MinUnsigned, first.get(index), len);
        let room = match body.stride(graph, index) {
            Some(1) => graph.binary(preheader, Bin::Sub, len, start),
            _ => graph.select(preheader, Cond::Eq, [start, len, zero, start]),
        };
        count = graph.binary(preheader, Bin::MinUnsigned, count, room);
    }
    count
}
