//! Strip-mining: puts a *main loop* in front of a counted one. Each of its iterations does several
//! of the original's.
//!
//! The original becomes the remainder loop, and does at least the last iteration. So its exit and its
//! results stay as they are, a failing check is still reported by it, in order, and the trip count
//! need only be a lower bound.

use super::copy::LoopCopy;
use crate::ir::Cond;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Bin, Block, Edge, EdgeId, Graph, Role, Type, Value, Values};

/// A loop that is expected to run less often than this would spend its time in the remainder loop.
pub const FEWEST_TRIPS: f32 = 16.0;

pub struct MainLoop {
    /// Runs once before the main loop, if that runs at all.
    pub setup: Block,
    pub block: Block,
    /// Its copies of the original's parameters.
    pub params: Values,
    /// Where the remainder loop is entered, whether the main loop has run or not.
    rejoin: Block,
    control: Control,
}

/// What ends the main loop.
enum Control {
    /// The parameter at this position has reached this value.
    Reaches(usize, Value),
    /// A counter of its own, which starts at so many iterations and falls by so many, is 0.
    CountsDown(Value, i32),
}

impl MainLoop {
    /// `repeats` is how often the original goes back, at least, and `width` is a power of two. `None`
    /// if the loop is known to repeat too seldom.
    pub fn new(
        graph: &mut Graph,
        body: &SimpleLoop,
        repeats: Value,
        width: u32,
    ) -> Option<MainLoop> {
        if graph.as_const(repeats).is_some_and(|known| (known as u32) < width) {
            return None;
        }
        graph.site = graph[body.header].site;
        let (preheader, first) = (body.preheader(), graph[body.entry].args.clone());
        let [setup, block] = std::array::from_fn(|_| graph.new_block());
        let total = graph.binary_const(preheader, Bin::And, repeats, width.wrapping_neg() as i32);

        // Only an odd stride takes 2^32 steps to come back to a value that it has had.
        let strides = graph[body.header].params.iter().map(|&param| body.stride(graph, param));
        let control = match strides
            .enumerate()
            .find_map(|(at, stride)| Some((at, stride.filter(|s| s % 2 != 0)?)))
        {
            Some((position, stride)) => {
                let travelled = graph.binary_const(setup, Bin::Mul, total, stride);
                Control::Reaches(
                    position,
                    graph.binary(setup, Bin::Add, first[position], travelled),
                )
            }
            None => Control::CountsDown(total, width as i32),
        };
        let (rejoin, zero) = (graph.new_entrance(body.header), graph.constant(0));
        graph.jump(setup, block, &first);
        graph.branch(
            preheader,
            Cond::Ne,
            [total, zero],
            [Edge::bare(setup), Edge { to: rejoin, args: first }],
        );
        let params = graph.copy_params(block, body.header);
        graph.copy_ranges_of_params(block, body.header);
        (graph[block].role, graph[body.header].role) = (Role::Main, Role::Remainder);
        Some(MainLoop { setup, block, params, rejoin, control })
    }

    /// Makes `copy`, a copy of the original loop `body`, the body of the main loop.
    pub fn close_around(self, graph: &mut Graph, body: &SimpleLoop, copy: &LoopCopy) {
        graph.jump(self.block, copy.of(body.header), &self.params);
        let back = EdgeId { from: copy.of(body.back.from), ..body.back };
        let next = graph[back].args.clone();
        self.close(graph, back.from, next);
    }

    /// Ends an iteration in `latch`, with `next` for the parameters of the next one or of the remainder loop.
    pub fn close(self, graph: &mut Graph, latch: Block, next: Values) {
        let mut again = Edge { to: self.block, args: next.clone() };
        let compared = match self.control {
            Control::Reaches(position, last) => [next[position], last],
            Control::CountsDown(total, width) => {
                graph[self.setup].edges[0].args.push(total);
                let counter = graph.add_param(self.block, Type::Int);
                let left = graph.binary_const(latch, Bin::Add, counter, -width);
                again.args.push(left);
                [left, graph.constant(0)]
            }
        };
        graph.branch(latch, Cond::Ne, compared, [again, Edge { to: self.rejoin, args: next }]);
    }
}
