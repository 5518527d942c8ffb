//! Index checks that a faster loop can leave out, if it stops before any of them would fail.

use crate::ir::Cond;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Bin, Block, Copier, Graph, Value};

/// The index and the length of a check, if the index steps by one and the length is invariant.
pub fn bounded_index(graph: &Graph, body: &SimpleLoop, value: Value) -> Option<(Value, Value)> {
    let (index, len) = graph.as_index_check(value)?;
    (matches!(body.stride(graph, index), Some(1 | -1)) && body.is_invariant(graph, len))
        .then_some((index, len))
}

/// Lowers `count` to the iterations in which every [`bounded_index`] is in range.
pub fn limit_to_bounds(
    graph: &mut Graph,
    body: &SimpleLoop,
    first: &Copier,
    mut count: Value,
) -> Value {
    for value in graph[body.header].nodes.clone() {
        if let Some((index, len)) = bounded_index(graph, body, value) {
            let goes_up = body.stride(graph, index) == Some(1);
            count =
                limit_to_length(graph, body.preheader(), [first.get(index), len], goes_up, count);
        }
    }
    count
}

/// Lowers `count` to the iterations in which an index that goes by ones from `start` is below `len`.
pub fn limit_to_length(
    graph: &mut Graph,
    at: Block,
    [start, len]: [Value; 2],
    goes_up: bool,
    count: Value,
) -> Value {
    let (zero, start) = (graph.constant(0), graph.binary(at, Bin::MinUnsigned, start, len));
    let room = if goes_up {
        graph.binary(at, Bin::Sub, len, start)
    } else {
        let down_to_zero = graph.binary_const(at, Bin::Add, start, 1);
        graph.select(at, Cond::Eq, [start, len, zero, down_to_zero])
    };
    graph.binary(at, Bin::MinUnsigned, count, room)
}
