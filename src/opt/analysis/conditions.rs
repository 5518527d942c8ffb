//! What the tests on the way to a block say about its values.
//!
//! A walk down the dominator tree narrows the ranges in the graph as it passes each test, and
//! widens them again on the way back. It also remembers the latest comparisons themselves.

use crate::ir::Cond;
use crate::opt::ssa::{Bin, Block, Comparison, EdgeId, Flow, Graph, Loop, Range, Value};

/// How many of the latest comparisons are searched.
const REMEMBERED: usize = 8;
/// Room for so many of each saves growing the lists in most walks.
const USUAL_DEPTH: usize = 32;

/// A set of the ways in which two integers can be ordered.
type Orders = u8;
const LESS: Orders = 1;
const EQUAL: Orders = 2;
const GREATER: Orders = 4;

fn orders(cond: Cond) -> Orders {
    match cond {
        Cond::Eq => EQUAL,
        Cond::Ne => LESS | GREATER,
        Cond::Lt => LESS,
        Cond::Le => LESS | EQUAL,
        Cond::Gt => GREATER,
        Cond::Ge => GREATER | EQUAL,
    }
}

#[derive(Clone, Copy)]
pub struct Mark(usize, usize);

pub struct Conditions {
    /// Each narrowed value, with the range that it had.
    narrowed: Vec<(Value, Range)>,
    comparisons: Vec<Comparison>,
    /// The blocks from the root to the current one, each with the state before it.
    path: Vec<(Block, Mark)>,
}

impl Conditions {
    pub fn new() -> Conditions {
        Conditions {
            narrowed: Vec::with_capacity(USUAL_DEPTH),
            comparisons: Vec::with_capacity(USUAL_DEPTH),
            path: Vec::with_capacity(USUAL_DEPTH),
        }
    }

    /// Moves on to the next block of [`Flow::tree_order`].
    pub fn enter(&mut self, graph: &mut Graph, flow: &Flow, block: Block) {
        while let Some((_, mark)) = self.path.pop_if(|(above, _)| !flow.dominates(*above, block)) {
            self.undo(graph, mark);
        }
        self.path.push((block, self.mark()));
        // Back edges are ignored: what is known on entry is about values that the loop cannot change.
        let mut ways_in = flow.preds(block).iter().filter(|edge| !flow.dominates(block, edge.from));
        let (Some(&entry), None) = (ways_in.next(), ways_in.next()) else { return };
        if let Some((cond, args)) = graph[entry.from].condition_on(entry.slot) {
            self.assume(graph, cond, args);
        }
        let invariant =
            flow.headed_by(block).and_then(|loop_| self.invariant(graph, flow, loop_, entry));
        self.comparisons.extend(invariant);
    }

    /// The test that repeats a loop, in terms of its parameters, if it holds on the way in too.
    fn invariant(
        &self,
        graph: &Graph,
        flow: &Flow,
        loop_: &Loop,
        entry: EdgeId,
    ) -> Option<Comparison> {
        let back = flow.latch(loop_)?;
        let (cond, tested) = graph[back.from].condition_on(back.slot)?;
        // The pass may have folded the branch that led here.
        let entry =
            graph[entry.from].edges.get(entry.slot as usize).filter(|e| e.to == loop_.header)?;
        let inside_and_first =
            |value: Value| match graph[back].args.iter().position(|&a| a == value) {
                Some(at) => Some((graph[loop_.header].params[at], entry.args[at])),
                None => {
                    flow.is_invariant(graph, loop_, value).then(|| [graph.resolve(value); 2].into())
                }
            };
        let (lhs, rhs) = (inside_and_first(tested[0])?, inside_and_first(tested[1])?);
        self.decide(graph, cond, [lhs.1, rhs.1])?.then_some((cond, [lhs.0, rhs.0]))
    }

    pub fn finish(mut self, graph: &mut Graph) {
        self.undo(graph, Mark(0, 0));
    }

    pub fn mark(&self) -> Mark {
        Mark(self.narrowed.len(), self.comparisons.len())
    }

    pub fn undo(&mut self, graph: &mut Graph, Mark(narrowed, comparisons): Mark) {
        for &(value, range) in self.narrowed[narrowed..].iter().rev() {
            graph[value].range = range;
        }
        self.narrowed.truncate(narrowed);
        self.comparisons.truncate(comparisons);
    }

    pub fn assume(&mut self, graph: &mut Graph, cond: Cond, [lhs, rhs]: [Value; 2]) {
        self.comparisons.push((cond, [lhs, rhs]));
        let (left, right) = (range_of(graph, lhs), range_of(graph, rhs));
        self.narrow(graph, lhs, left.given(cond, right));
        self.narrow(graph, rhs, right.given(cond.swapped(), left));
    }

    /// Notes that `value` lies in `range`, and what follows for a base that it adds a constant to.
    pub fn narrow(&mut self, graph: &mut Graph, value: Value, range: Range) {
        self.narrow_alone(graph, value, range);
        if let Some((base, offset)) = graph.as_binary_const(value, Bin::Add)
            && let Some(range) = range.shifted(-i64::from(offset))
        {
            self.narrow_alone(graph, base, range);
        }
    }

    #[inline]
    fn narrow_alone(&mut self, graph: &mut Graph, value: Value, range: Range) {
        let (old, new) = (graph[value].range, graph[value].range.intersect(range));
        if old != new {
            self.narrowed.push((value, old));
            graph[value].range = new;
        }
    }

    /// Whether the comparison holds here, if that is known.
    pub fn decide(&self, graph: &Graph, cond: Cond, [lhs, rhs]: [Value; 2]) -> Option<bool> {
        let mut possible = match offsets_from_one_base(graph, [lhs, rhs]) {
            Some([a, b]) => orders_between(Range::exactly(a), Range::exactly(b)),
            None => orders_between(range_of(graph, lhs), range_of(graph, rhs)),
        };
        for &(known, args) in self.comparisons.iter().rev().take(REMEMBERED) {
            if args == [lhs, rhs] {
                possible &= orders(known);
            } else if args == [rhs, lhs] {
                possible &= orders(known.swapped());
            }
        }
        outcome(cond, possible)
    }
}

/// `a` and `b`, if the values are `x + a` and `x + b`, and so compare as those do since neither wraps.
fn offsets_from_one_base(graph: &Graph, values: [Value; 2]) -> Option<[i32; 2]> {
    let [(base, a), (other, b)] = values.map(|value| graph.base_and_offset(value));
    let range = range_of(graph, base.filter(|_| base == other)?);
    let fits = |offset: i32| range.shifted(offset.into()).is_some();
    (a == b || fits(a) && fits(b)).then_some([a, b])
}

/// Whether the comparison holds between any two values in these ranges, or between none.
pub fn decide_by_ranges(cond: Cond, [left, right]: [Range; 2]) -> Option<bool> {
    outcome(cond, orders_between(left, right))
}

fn orders_between(left: Range, right: Range) -> Orders {
    let when = |can: bool, order: Orders| if can { order } else { 0 };
    when(left.low < right.high, LESS)
        | when(left.low <= right.high && right.low <= left.high, EQUAL)
        | when(left.high > right.low, GREATER)
}

fn outcome(cond: Cond, possible: Orders) -> Option<bool> {
    match possible & orders(cond) {
        0 => Some(false),
        holding => (holding == possible).then_some(true),
    }
}

/// The range of a value here, which for `base + constant` follows what is known of the base.
#[inline]
pub fn range_of(graph: &Graph, value: Value) -> Range {
    let own = graph[value].range;
    let base = graph.as_binary_const(value, Bin::Add);
    let through = base.and_then(|(base, offset)| graph[base].range.shifted(offset.into()));
    through.map_or(own, |through| own.intersect(through))
}
