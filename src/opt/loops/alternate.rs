//! Where a loop flips a flag, or steps one round a short cycle, and tests it: writes the body out
//! once for each value, so that every test of the flag folds.
//!
//! ```text
//! b1(%f): %1 = 1 - %f                     b1: (b2); if ... jump b4
//!     if %1 != 0 jump b2 else b3    =>    b4: (b3); if ... jump b1
//!     ...; if ... jump b1(%1)
//! ```

use super::copy::LoopCopy;
use crate::opt::analysis::heat::hot_loops;
use crate::opt::analysis::induction::Induction;
use crate::opt::ssa::{Block, EdgeId, Flow, Graph, Op, Value};
use crate::opt::{Context, Pass};

/// The longest cycle, and the most nodes and blocks that its copies may come to.
const LONGEST_CYCLE: usize = 4;
const BUDGET: usize = 128;
/// How many operations a flag may go through.
const DEEPEST: u32 = 6;

pub const PASS: Pass = Pass {
    name: "alternate",
    purpose: "Writes a loop's body out once for each value of a flag that it flips.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    for body in hot_loops(graph, flow) {
        let size = graph.size(body.blocks());
        // In a cycle that is no loop, one iteration may reach a join twice.
        let has_cycle = body.blocks().iter().any(|&block| flow.is_entered_sideways(block));
        if body.blocks().len() == 1 || 2 * size > BUDGET || has_cycle {
            continue;
        }
        let cycle_of = |at| Flag::cycle(graph, &body, at).filter(|(_, len)| len * size <= BUDGET);
        if let Some((flag, len)) = (0..graph[body.header].params.len()).find_map(cycle_of) {
            let (at, start) = (flag.position, flag.value);
            write_out(graph, &body, len, at, start);
        }
    }
    graph.reshaped
}

/// A parameter of the loop, with a value that it is supposed to have.
#[derive(Clone, Copy)]
struct Flag<'a> {
    body: &'a Induction<'a>,
    position: usize,
    value: i32,
}

impl<'a> Flag<'a> {
    /// The flag at its start, and after how many iterations it is there again.
    fn cycle(graph: &Graph, body: &'a Induction, position: usize) -> Option<(Flag<'a>, usize)> {
        let start =
            Flag { body, position, value: graph.as_const(graph[body.entry].args[position])? };
        let mut flag = start;
        for len in 1..=LONGEST_CYCLE {
            flag.value = flag.evaluate(graph, graph[body.back].args[position], DEEPEST)?;
            if flag.value == start.value {
                let is_tested = |&block: &Block| start.edge_taken(graph, block, DEEPEST).is_some();
                return (len > 1 && body.blocks().iter().any(is_tested)).then_some((start, len));
            }
        }
        None
    }

    /// What `value` is in an iteration, if that follows from the flag alone.
    fn evaluate(&self, graph: &Graph, value: Value, depth: u32) -> Option<i32> {
        let (node, depth) = (&graph[value], depth.checked_sub(1)?);
        let operand = |at: usize| self.evaluate(graph, node.args[at], depth);
        match node.op {
            Op::Const(number) => Some(number),
            _ if self.body.is_fixed(graph, value) => None,
            Op::Binary(op) => op.apply(operand(0)?, operand(1)?),
            Op::Select(cond) => operand(if cond.holds(operand(0)?, operand(1)?) { 2 } else { 3 }),
            Op::Param if node.block == self.body.header => {
                (graph[node.block].params[self.position] == value).then_some(self.value)
            }
            Op::Param => {
                let arrival = self.arrival_at(graph, node.block, depth)?;
                self.evaluate(graph, graph.passed_for(arrival, value), depth)
            }
            _ => None,
        }
    }

    fn edge_taken(&self, graph: &Graph, from: Block, depth: u32) -> Option<EdgeId> {
        let (cond, [lhs, rhs]) = graph[from].fact_on(0)?;
        let holds =
            cond.holds(self.evaluate(graph, lhs, depth)?, self.evaluate(graph, rhs, depth)?);
        Some(EdgeId { from, slot: u32::from(!holds) })
    }

    /// The edge into `join` that is taken, if the flag decides a branch whose arm goes straight there.
    fn arrival_at(&self, graph: &Graph, join: Block, depth: u32) -> Option<EdgeId> {
        let taken = self.edge_taken(graph, self.body.flow.idom(join), depth)?;
        let arm = graph[taken].to;
        match graph[arm].edges[..] {
            _ if arm == join => Some(taken),
            [ref only] if only.to == join => Some(EdgeId { from: arm, slot: 0 }),
            _ => None,
        }
    }
}

/// The original stays the first of `len` bodies, and the last one leads back to it.
fn write_out(graph: &mut Graph, body: &Induction, len: usize, position: usize, start: i32) {
    let copies: Vec<_> = (1..len).map(|_| LoopCopy::new(graph, body)).collect();
    let mut back = body.back;
    for copy in &copies {
        copy.note_twins(graph);
        graph[back].to = copy.of(body.header);
        back.from = copy.of(body.back.from);
    }
    graph[back].to = body.header;
    graph[back].args[position] = graph.constant(start);
}
