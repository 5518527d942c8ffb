//! A ladder of tests of one value against constants that lie close becomes one jump through a table.
//!
//! ```text
//! b0: if %0 == 3 jump b5 else b1          b0: if (3 <= %0 <= 8) jump b12 else b11
//! b1: if %0 == 4 jump b6 else b2    =>    b12: %p1 = extend (%0 - 3) * 5
//! ...                                         switch %p1 jump b5, b6, b7, b8, b9, b10
//! b4: if %0 == 8 jump b10 else b11
//! ```
//!
//! The table's entries are jumps, so the code holds no data and needs no relocation.

use crate::base::table::Table;
use crate::ir::Cond;
use crate::opt::Context;
use crate::opt::ssa::{Bin, Block, Edge, Exit, Flow, Graph, Odds, Op, Range, Type, Value};

/// The size of an entry in bytes.
pub const ENTRY_SIZE: i32 = 5;
/// A shorter ladder is as quick as a table.
const FEWEST_CASES: usize = 6;
/// The most entries for each case.
const SPARSEST: i64 = 3;

struct Ladder {
    tested: Value,
    cases: Vec<(i32, Edge)>,
    otherwise: Edge,
}

pub fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let mut is_rung = Table::filled(graph.blocks.len(), false);
    for &block in &flow.order {
        if !is_rung[block]
            && (graph.runs_often || flow.loop_of(block).is_some())
            && let Some(ladder) = Ladder::climb(graph, flow, block, &mut is_rung)
        {
            ladder.replace(graph, block);
        }
    }
    graph.reshaped
}

/// What a block compares with a constant, the constant, and the edge on which they are equal.
fn test_of(graph: &Graph, block: Block) -> Option<(Value, i32, usize)> {
    let Exit::Branch(cond @ (Cond::Eq | Cond::Ne), [lhs, rhs]) = graph[block].exit else {
        return None;
    };
    Some((lhs, graph.as_const(rhs)?, usize::from(cond == Cond::Ne)))
}

impl Ladder {
    fn climb(
        graph: &Graph,
        flow: &Flow,
        mut rung: Block,
        is_rung: &mut Table<Block, bool>,
    ) -> Option<Ladder> {
        let (tested, ..) = test_of(graph, rung)?;
        let mut cases = Vec::new();
        loop {
            let (_, constant, equal) = test_of(graph, rung)?;
            let (hit, miss) = (&graph[rung].edges[equal], &graph[rung].edges[1 - equal]);
            let goes_on = flow.preds(miss.to).len() == 1
                && graph[miss.to].nodes.is_empty()
                && graph[miss.to].params.is_empty()
                && test_of(graph, miss.to).is_some_and(|(next, ..)| next == tested);
            if !goes_on && cases.len() + 1 < FEWEST_CASES {
                return None;
            }
            cases.push((constant, hit.clone()));
            if !goes_on {
                return Some(Ladder { tested, cases, otherwise: miss.clone() });
            }
            (rung, is_rung[miss.to]) = (miss.to, true);
        }
    }

    fn replace(self, graph: &mut Graph, block: Block) -> Option<()> {
        let constants = || self.cases.iter().map(|&(constant, _)| constant);
        let (lowest, highest) = (constants().min()?, constants().max()?);
        let span = i64::from(highest) - i64::from(lowest) + 1;
        if span > SPARSEST * self.cases.len() as i64 {
            return None;
        }
        // Of equal tests, the first wins.
        let mut edges = vec![self.otherwise.clone(); span as usize];
        for (constant, edge) in self.cases.into_iter().rev() {
            edges[constant.abs_diff(lowest) as usize] = edge;
        }
        graph.site = graph[block].site;
        let table = graph.new_block();
        let (cond, inside) =
            graph.is_within(block, self.tested, Range { low: lowest, high: highest });
        graph.branch(block, cond, inside, [Edge::bare(table), self.otherwise]);
        graph[block].odds = Some(Odds { first: 0.95, is_erratic: false });
        let number = graph.binary_const(table, Bin::Add, self.tested, lowest.wrapping_neg());
        let offset = graph.binary_const(table, Bin::Mul, number, ENTRY_SIZE);
        let offset = graph.append(table, Op::Extend, Type::Pointer, &[offset]);
        graph.set_exit(table, Exit::Switch(offset), edges.into());
        Some(())
    }
}
