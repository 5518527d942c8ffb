//! Two tests that fail to the same place, as in `a && b`, become one branch if one comparison
//! can stand for both: the two ends of a range, or two signs. So do two unpredictable tests of data,
//! through a selection, since the processor then has one branch to get wrong in place of two.
//!
//! ```text
//! b0: if %0 >= 0 jump b1 else b3         b0: %2 = %0 | %1
//! b1: if %1 >= 0 jump b2 else b3   =>        if %2 >= 0 jump b2 else b3
//! ```

use super::predication::{can_predicate, predicate};
use crate::ir::Cond;
use crate::opt::analysis::cost;
use crate::opt::analysis::probability::is_data;
use crate::opt::ssa::{Bin, Block, Comparison, Flow, Graph, Op, Prediction, Range};
use crate::opt::{Context, Pass};

/// The most nodes between the tests, which will run even where the first one fails.
const LONGEST: usize = 12;
/// The most cycles that those may take, to save an unpredictable branch.
const MOST_WORK: f32 = 4.0;

/// The way from `head` through `second` to the block that needs both tests to pass.
struct Pair {
    head: Block,
    second: Block,
    /// For each of the two, the edge on which it passes and what holds there.
    slots: [u32; 2],
    tests: [Comparison; 2],
}

pub const PASS: Pass = Pass {
    name: "merge branches",
    purpose: "Makes one comparison of the two ends of a range, or of two signs.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    for &head in &flow.order {
        // What is merged may be merged with the next test too.
        while let Some(pair) = (0..2).find_map(|slot| Pair::find(graph, flow, head, slot))
            && pair.merge(graph, flow, context).is_some()
        {}
    }
    graph.reshaped
}

impl Pair {
    fn find(graph: &Graph, flow: &Flow, head: Block, slot: u32) -> Option<Pair> {
        let first = graph[head].condition_on(slot)?;
        let (onward, failure) =
            (graph[head].edges.get(slot as usize)?, &graph[head].edges[1 - slot as usize]);
        let data = &graph[onward.to];
        let is_private = flow.preds(onward.to).len() == 1 && data.params.is_empty();
        if !is_private || data.nodes.len() > LONGEST {
            return None;
        }
        let passing = 1 - data.edges.iter().take(2).position(|edge| edge == failure)? as u32;
        let tests = [first, data.condition_on(passing)?];
        // The test that repeats a loop must stay as it is, for the loop to be counted.
        let goes_back = data.edges.iter().any(|edge| flow.dominates(edge.to, head));
        (!goes_back).then_some(Pair { head, second: onward.to, slots: [slot, passing], tests })
    }

    fn merge(&self, graph: &mut Graph, flow: &Flow, context: &Context) -> Option<()> {
        let (head, nodes) = (self.head, graph[self.second].nodes.clone());
        let range = self.range(graph);
        let is_one_comparison = range.is_some() || self.are_signs(graph);
        let are_unpredictable =
            [head, self.second].iter().all(|&test| is_unpredictable_on_data(graph, flow, test));
        if !is_one_comparison && !are_unpredictable {
            return None;
        }
        let work: f32 = nodes.iter().map(|&node| cost::throughput(graph, node)).sum();
        let has_store = nodes.iter().any(|&node| matches!(graph[node].op, Op::Store(_)));
        let allowance = if are_unpredictable { MOST_WORK } else { 2.0 * cost::SIMPLE };
        if has_store || work > allowance || !can_predicate(graph, flow, context, &nodes, head) {
            return None;
        }
        let [passes, second_passes] = [(head, self.slots[0]), (self.second, self.slots[1])]
            .map(|(block, slot)| graph[block].probability_of(slot));
        let both_pass = passes * second_passes;
        // Far along a chain of tests, the second is seldom reached, and its work is mostly wasted.
        let saved = cost::of_branch(graph, head) + passes * cost::of_branch(graph, self.second)
            - cost::of_unpredictable_branch(both_pass);
        let wasted = (1.0 - passes) * work + 2.0 * cost::SIMPLE;
        if !is_one_comparison && saved < wasted {
            return None;
        }
        predicate(graph, context, &nodes, head, self.tests[0]);
        graph.site = graph[head].site;
        let [(_, [a, zero]), (_, [b, _])] = self.tests;
        let (cond, compared) = match range {
            Some(range) => graph.is_within(head, a, range),
            None if self.are_signs(graph) => (Cond::Ge, [graph.binary(head, Bin::Or, a, b), zero]),
            None => self.by_selection(graph),
        };
        let is_unpredictable =
            [head, self.second].iter().any(|&block| cost::is_unpredictable(graph, block));
        let edges = [self.slots[1], 1 - self.slots[1]]
            .map(|slot| graph[self.second].edges[slot as usize].clone());
        graph.branch(head, cond, compared, edges);
        graph[head].prediction = Some(Prediction { first: both_pass, is_unpredictable });
        graph[self.second].nodes.clear();
        graph.jump(self.second, self.second, &[]);
        Some(())
    }

    /// The second test, with an operand that fails it selected where the first one fails.
    fn by_selection(&self, graph: &mut Graph) -> Comparison {
        let [(first, [a, b]), (second, [lhs, rhs])] = self.tests;
        let fails = |bound: i32| {
            let near = [bound, bound.wrapping_add(1), bound.wrapping_sub(1)];
            near.into_iter().find(|&number| !second.holds(number, bound))
        };
        let (cond, lhs, rhs, failing) = match graph.as_const(rhs).and_then(fails) {
            Some(number) => (second, lhs, rhs, graph.constant(number)),
            None if !second.holds(0, 0) => (second, lhs, rhs, rhs),
            None => {
                let (no, yes) = (graph.constant(0), graph.constant(1));
                (Cond::Ne, graph.select(self.head, second, [lhs, rhs, yes, no]), no, no)
            }
        };
        (cond, [graph.select(self.head, first, [a, b, lhs, failing]), rhs])
    }

    /// The values that pass, if both tests bound one value by constants.
    fn range(&self, graph: &Graph) -> Option<Range> {
        let mut range = Range::FULL;
        for (cond, [lhs, rhs]) in self.tests {
            let bound = Range::exactly(graph.as_const(rhs)?);
            if lhs != self.tests[0].1[0] || matches!(cond, Cond::Eq | Cond::Ne) {
                return None;
            }
            range = range.given(cond, bound);
        }
        // An empty range has no form of its own.
        let passes = |end| {
            self.tests.iter().all(|&(cond, [_, rhs])| {
                graph.as_const(rhs).is_some_and(|rhs| cond.holds(end, rhs))
            })
        };
        (passes(range.low) && passes(range.high)).then_some(range)
    }

    /// Whether both tests pass just the values that are not negative.
    fn are_signs(&self, graph: &Graph) -> bool {
        self.tests
            .iter()
            .all(|&(cond, [_, rhs])| cond == Cond::Ge && graph.as_const(rhs) == Some(0))
    }
}

fn is_unpredictable_on_data(graph: &Graph, flow: &Flow, test: Block) -> bool {
    cost::is_unpredictable(graph, test)
        && graph[test].exit.args().iter().any(|&value| is_data(graph, flow, test, value))
}
