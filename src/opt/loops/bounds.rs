//! The indices that a loop goes through, worked out in front of it. A faster loop can leave its checks
//! out if it stops before any of them would fail.

use crate::ir::Cond;
use crate::opt::analysis::dependence::LARGEST_STRIDE;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Bin, Block, Comparison, Copier, Graph, Value};

/// The index and the length of a check, if the index has a constant stride and the length is invariant.
pub fn bounded_index(graph: &Graph, body: &SimpleLoop, value: Value) -> Option<(Value, Value)> {
    let (index, len) = graph.as_index_check(value)?;
    (body.stride(graph, index)?.unsigned_abs() <= LARGEST_STRIDE && body.is_invariant(graph, len))
        .then_some((index, len))
}

/// Lowers `count` to the iterations in which every [`bounded_index`] among `nodes` is in range.
pub fn limit_to_bounds(
    graph: &mut Graph,
    body: &SimpleLoop,
    nodes: &[Value],
    first: &Copier,
    mut count: Value,
) -> Value {
    for &value in nodes {
        if let Some((index, len)) = bounded_index(graph, body, value) {
            let stride = body.stride(graph, index).expect("a bounded index has one");
            count =
                limit_to_length(graph, body.preheader(), [first.get(index), len], stride, count);
        }
    }
    count
}

/// Lowers `count` to the iterations in which an index that goes by `stride` from `start` is below `len`.
pub fn limit_to_length(
    graph: &mut Graph,
    at: Block,
    [start, len]: [Value; 2],
    stride: i32,
    count: Value,
) -> Value {
    let (zero, start) = (graph.constant(0), graph.binary(at, Bin::MinUnsigned, start, len));
    if stride == 0 {
        return graph.select(at, Cond::Eq, [start, len, zero, count]);
    }
    let mut room = if stride > 0 {
        graph.binary(at, Bin::Sub, len, start)
    } else {
        let down_to_zero = graph.binary_const(at, Bin::Add, start, 1);
        graph.select(at, Cond::Eq, [start, len, zero, down_to_zero])
    };
    if stride.abs() > 1 {
        let rounded_up = graph.binary_const(at, Bin::Add, room, stride.abs() - 1);
        room = graph.binary_const(at, Bin::DivUnsigned, rounded_up, stride.abs());
    }
    graph.binary(at, Bin::MinUnsigned, count, room)
}

/// The indices from `low` to `low + width`. The width is too large for any array if it has saturated.
#[derive(Clone, Copy)]
pub struct Interval {
    pub low: Value,
    pub width: Value,
}

impl Interval {
    /// The indices that it covers as it moves by `stride` so many times.
    pub fn swept(self, graph: &mut Graph, at: Block, stride: Value, steps: Value) -> Interval {
        let (size, zero) = (magnitude(graph, at, stride), graph.constant(0));
        let extent = graph.binary(at, Bin::MulSaturating, steps, size);
        let below = graph.select(at, Cond::Lt, [stride, zero, extent, zero]);
        Interval {
            low: graph.binary(at, Bin::Sub, self.low, below),
            width: graph.binary(at, Bin::Add, self.width, extent),
        }
    }

    /// A comparison that holds if all its indices are valid in an array of this length.
    pub fn is_below(self, graph: &mut Graph, at: Block, len: Value) -> Comparison {
        let low = graph.binary(at, Bin::MinUnsigned, self.low, len);
        (Cond::Lt, [graph.binary(at, Bin::Add, low, self.width), len])
    }
}

/// The absolute value, as an unsigned number.
pub fn magnitude(graph: &mut Graph, at: Block, value: Value) -> Value {
    let zero = graph.constant(0);
    let negated = graph.binary(at, Bin::Sub, zero, value);
    graph.select(at, Cond::Lt, [value, zero, negated, value])
}
