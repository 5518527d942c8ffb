//! Switch recognition. These languages have no `switch`, so a program writes a ladder of tests of one
//! value against constants. If the constants lie close, the ladder becomes one jump through a table.
//!
//! ```text
//! b0: if %0 == 3 jump b5 else b1          b0: if (3 <= %0 <= 8) jump b12 else b11
//! b1: if %0 == 4 jump b6 else b2    =>    b12: %p1 = &table
//! ...                                         switch %p1[%0 - 3] jump b5, b6, b7, b8, b9, b10
//! b4: if %0 == 8 jump b10 else b11
//! ```
//!
//! If the cases only choose among constants, it becomes a lookup in a table of those instead.

use crate::base::table::Table;
use crate::ir::Cond;
use crate::opt::Pass;
use crate::opt::ssa::{
    Bin, Block, Edge, Exit, Flow, Graph, Op, Prediction, Range, Region, Type, Value, Values,
};

/// A shorter ladder is as quick as a table, and a longer one is taken in parts.
const FEWEST_RUNGS: usize = 6;
const MOST_RUNGS: usize = 256;
/// A lookup has no jump to mispredict, so it pays sooner.
const FEWEST_LOOKUP_RUNGS: usize = 4;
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

pub const JUMP_TABLES: Pass = Pass {
    name: "jump tables",
    purpose: "Replaces a ladder of tests of one value by a jump through a table.",
    run: |graph, flow, _| each_ladder(graph, flow, Ladder::to_jump_table),
};
pub const LOOKUP_TABLES: Pass = Pass {
    name: "lookup tables",
    purpose: "Replaces a ladder of tests that chooses among constants by a table of them.",
    run: |graph, flow, _| each_ladder(graph, flow, Ladder::to_lookup_table),
};

fn each_ladder(
    graph: &mut Graph,
    flow: &Flow,
    replace: fn(&Ladder, &mut Graph) -> Option<()>,
) -> bool {
    let mut is_rung = Table::filled(graph.blocks.len(), false);
    for &block in &flow.order {
        if !is_rung[block]
            && (graph.attributes.is_hot || flow.loop_of(block).is_some())
            && let Some(ladder) = Ladder::starting_at(graph, flow, block)
        {
            ladder.rungs.iter().for_each(|rung| is_rung[rung.block] = true);
            replace(&ladder, graph);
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
        let wrapping_matters = self.offset != 0 && !matches!(self.cond, Cond::Eq | Cond::Ne);
        let points = [Some(self.limit), wrapping_matters.then_some(i32::MIN)];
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
        // If all test the same sum, that is the value to switch on.
        let sum = graph[top].exit.args()[0];
        if rungs.iter().all(|rung| graph[rung.block].exit.args()[0] == sum) {
            rungs.iter_mut().for_each(|rung| rung.offset = 0);
            return Some(Ladder { tested: sum, rungs });
        }
        Some(Ladder { tested, rungs })
    }

    /// The values that a table would cover, if it is worth having.
    fn dense_span(&self, fewest_rungs: usize) -> Option<Range> {
        let points = self.rungs.iter().flat_map(Rung::turning_points);
        let span = points.map(Range::exactly).reduce(Range::union)?;
        let (low, high) = span.bounds();
        (self.rungs.len() >= fewest_rungs && high - low < SPARSEST * self.rungs.len() as i64)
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

    fn to_jump_table(&self, graph: &mut Graph) -> Option<()> {
        let mut span = self.dense_span(FEWEST_RUNGS)?;
        // A few more entries save a subtraction.
        if (1..=SPARSEST).contains(&span.low.into()) {
            span.low = 0;
        }
        let edges = (span.low..=span.high).map(|number| self.way_out(graph, number)).collect();
        let (block, number) = self.test_span(graph, span);
        let address = graph.append(block, Op::JumpTable, Type::Pointer, &[]);
        graph.set_exit(block, Exit::Switch([number, address]), edges);
        Some(())
    }

    fn to_lookup_table(&self, graph: &mut Graph) -> Option<()> {
        let span = self.dense_span(FEWEST_LOOKUP_RUNGS)?;
        let outcomes: Vec<_> = (span.low..=span.high)
            .map(|number| outcome(graph, self.way_out(graph, number)))
            .collect();
        let (target, first) = &outcomes[0];
        outcomes.iter().all(|(other, _)| other == target).then_some(())?;
        // Each argument is the same in all cases, or else a constant in each.
        let mut columns = Vec::new();
        for (at, &value) in first.iter().enumerate() {
            let column = outcomes.iter().map(|(_, args)| args[at]);
            let is_same = column.clone().all(|other| other == value);
            columns.push(if is_same {
                None
            } else {
                Some(column.map(|arg| graph.as_const(arg)).collect::<Option<Vec<_>>>()?)
            });
        }
        let (block, number) = self.test_span(graph, span);
        let mut args = first.clone();
        for (arg, column) in args.iter_mut().zip(columns) {
            if let Some(contents) = column {
                let table = Region::Table(graph.table(&contents));
                *arg = graph.append(block, Op::Load(table.into()), Type::Int, &[number]);
            }
        }
        match *target {
            Some(to) => graph.jump(block, to, &args),
            None => graph.set_exit(block, Exit::Return(args[0]), Default::default()),
        }
        Some(())
    }

    /// Replaces the ladder by a test of whether the value lies in `span`. Returns the empty block for
    /// the case that it does, and the value's position in the span.
    fn test_span(&self, graph: &mut Graph, span: Range) -> (Block, Value) {
        let top = self.rungs[0].block;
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
        graph[top].prediction = Some(Prediction { first: 0.95, is_unpredictable: false });
        (table, graph.binary_const(table, Bin::Add, self.tested, span.low.wrapping_neg()))
    }
}

/// Where an edge leads and what it passes there. `None` stands for a return, of the one value.
fn outcome(graph: &Graph, edge: Edge) -> (Option<Block>, Values) {
    let to = &graph[edge.to];
    match to.exit {
        Exit::Return(result) if to.nodes.is_empty() && to.params.is_empty() => {
            (None, [result][..].into())
        }
        _ => (Some(edge.to), edge.args),
    }
}
