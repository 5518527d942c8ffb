//! Strip mining: an outer loop hands out a loop's iterations in strips of a bounded length. The original
//! loop stays, and does whatever iterations the strips leave.

use crate::ir::Cond;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Bin, Block, Edge, Graph, Range, Type, Value, Values};

/// One iteration of the outer loop.
pub struct Strip {
    /// The original loop's parameters at the start of the strip.
    pub start: Values,
    /// The iterations that are left for this strip and the later ones.
    pub left: Value,
    /// The iterations in this strip.
    pub count: Value,
    /// An edge to the original loop, which goes on from the start of the strip.
    pub original: Edge,
}

impl Strip {
    /// Makes `header` the header of the outer loop, for `total` iterations in strips of at most `length`.
    /// It goes to `work` if any are left, and otherwise to the original loop.
    pub fn begin(
        graph: &mut Graph,
        body: &SimpleLoop,
        [header, work]: [Block; 2],
        total: Value,
        length: i32,
    ) -> Strip {
        let (start, left) =
            (graph.copy_params(header, body.header), graph.add_param(header, Type::Int));
        let original = Edge { to: graph.new_entrance(body.header), args: start.clone() };
        graph[body.entry].to = header;
        graph[body.entry].args.push(total);
        let (count, zero) =
            (graph.binary_const(header, Bin::MinUnsigned, left, length), graph.constant(0));
        graph[count].range = graph[count].range.intersect(Range { low: 0, high: length });
        let edges = [Edge::bare(work), original.clone()];
        graph.branch_likely(header, (Cond::Gt, [count, zero]), edges);
        Strip { start, left, count, original }
    }
}
