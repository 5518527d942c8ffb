//! A ladder of tests of one value against constants that lie close becomes one jump through a table.
//!
//! ```text
//! b0: if %0 == 3 jump b5 else b1          b0: if (3 <= %0 <= 8) jump b12 else b11
//! b1: if %0 == 4 jump b6 else b2    =>    b12: %p1 = &table
//! ...                                         switch %p1[%0 - 3] jump b5, b6, b7, b8, b9, b10
//! b4: if %0 == 8 jump b10 else b11
//! ```
//!
//! The table follows the function's code. Its entries are distances, which need no relocation.

use crate::base::table::Table;
use crate::ir::Cond;
use crate::opt::ssa::{Bin, Block, Edge, Exit, Flow, Graph, Odds, Op, Range, Type, Value};
use crate::opt::{Context, Pass};

/// A shorter ladder is as quick as a table, and a longer one is taken in parts.
const FEWEST_RUNGS: usize = 6;
const MOST_RUNGS: usize = 256;
/// The most entries for each rung.
const SPARSEST: i64 = 3;

/// Blocks that do nothing but compare one value with constants.
struct Ladder {
    tested: Value,
    /// The first is the way in.
    rungs: Vec<Rung>,
}

/// Takes its first edge if `tested + offset cond limit` holds.
struct Rung {
    block: Block,
    offset: i32,
    cond: Cond,
    limit: i32,
    /// The position of the rung that each edge leads to, if it leads to one.
    next: [Option<usize>; 2],
}

pub const PASS: Pass = Pass {
    name: "jump tables",
    purpose: "Replaces a ladder of tests of one value by a jump through a table.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let mut is_rung = Table::filled(graph.blocks.len(), false);
    for &block in &flow.order {
        if !is_rung[block]
            && (graph.runs_often || flow.loop_of(block).is_some())
            && let Some(ladder) = Ladder::starting_at(graph, flow, block)
        {
            ladder.rungs.iter().for_each(|rung| is_rung[rung.block] = true);
            if let Some(span) = ladder.dense_span() {
                ladder.replace(graph, span);
            }
        }
    }
    graph.reshaped
}

impl Rung {
    /// With the value that it tests.
    fn of(graph: &Graph, block: Block) -> Option<(Value, Rung)> {
        let Exit::Branch(cond, [lhs, rhs]) = graph[block].exit else { return None };
        let ((tested, offset), limit) = (graph.base_and_offset(lhs), graph.as_const(rhs)?);
        Some((tested?, Rung { block, offset, cond, limit, next: [None; 2] }))
    }

    /// The values at which its outcome may change: the limit, and where the sum wraps.
    fn turning_points(&self) -> impl Iterator<Item = i32> {
        let points = [Some(self.limit), (self.offset != 0).then_some(i32::MIN)];
        points.into_iter().flatten().map(|point| point.wrapping_sub(self.offset))
    }
}

impl Ladder {
    /// `None` unless there are two rungs at least.
    fn starting_at(graph: &Graph, flow: &Flow, top: Block) -> Option<Ladder> {
        let (tested, first) = Rung::of(graph, top)?;
        let rung_after = |block: Block, slot: usize| {
            let to = graph[block].edges[slot].to;
            let (value, rung) = Rung::of(graph, to)?;
            let only_tests = graph[to].nodes.iter().all(|node| *node == graph[to].exit.args()[0]);
            let is_private = flow.preds(to).len() == 1 && graph[to].params.is_empty();
            (value == tested && only_tests && is_private).then_some(rung)
        };
        rung_after(top, 0).or_else(|| rung_after(top, 1))?;
        let (mut rungs, mut at) = (vec![first], 0);
        while at < rungs.len() && rungs.len() < MOST_RUNGS {
            for slot in 0..2 {
                if let Some(next) = rung_after(rungs[at].block, slot) {
                    rungs[at].next[slot] = Some(rungs.len());
                    rungs.push(next);
                }
            }
            at += 1;
        }
        Some(Ladder { tested, rungs })
    }

    /// The values that a table would cover, if it is worth having.
    fn dense_span(&self) -> Option<Range> {
        let points = self.rungs.iter().flat_map(Rung::turning_points);
        let span = points.map(Range::exactly).reduce(Range::union)?;
        let (low, high) = span.bounds();
        (self.rungs.len() >= FEWEST_RUNGS && high - low < SPARSEST * self.rungs.len() as i64)
            .then_some(span)
    }

    /// The edge by which a value leaves the ladder.
    fn way_out(&self, graph: &Graph, number: i32) -> Edge {
        let mut rung = &self.rungs[0];
        loop {
            let slot = usize::from(!rung.cond.holds(number.wrapping_add(rung.offset), rung.limit));
            match rung.next[slot] {
                Some(next) => rung = &self.rungs[next],
                None => return graph[rung.block].edges[slot].clone(),
            }
        }
    }

    fn replace(&self, graph: &mut Graph, span: Range) {
        let top = self.rungs[0].block;
        let edges = (span.low..=span.high).map(|number| self.way_out(graph, number)).collect();
        let [below, above] = [span.low.wrapping_sub(1), span.high.wrapping_add(1)]
            .map(|number| self.way_out(graph, number));
        // A case may use the sum that a rung tested.
        for rung in &self.rungs[1..] {
            std::mem::take(&mut graph[rung.block].nodes)
                .iter()
                .for_each(|&sum| graph.hoist(sum, top));
        }
        graph.site = graph[top].site;
        let outside = if below == above {
            above
        } else {
            let (side, compared) = (graph.new_block(), [self.tested, graph.constant(span.low)]);
            graph.branch(side, Cond::Lt, compared, [below, above]);
            Edge::bare(side)
        };
        let (table, (cond, inside)) = (graph.new_block(), graph.is_within(top, self.tested, span));
        graph.branch(top, cond, inside, [Edge::bare(table), outside]);
        graph[top].odds = Some(Odds { first: 0.95, is_erratic: false });
        let number = graph.binary_const(table, Bin::Add, self.tested, span.low.wrapping_neg());
        let address = graph.append(table, Op::JumpTable, Type::Pointer, &[]);
        graph.set_exit(table, Exit::Switch([number, address]), edges);
    }
}
