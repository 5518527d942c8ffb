//! The ranges that a loop's parameters keep to, each shown by induction over its iterations.

use crate::ir::Cond;
use crate::opt::analysis::conditions::range_of;
use crate::opt::ssa::{Bin, Block, EdgeId, Flow, Graph, Loop, Op, Range, Value};

/// How deep into an expression a guess is followed. Nothing is remembered, so the cost doubles with
/// each level.
const GUESS_DEPTH: u32 = 6;

/// The range of what a loop's parameter is given on the way back, when it starts in `first`.
///
/// The test on that edge bounds one end. If it is a counter that cannot wrap within that bound,
/// its start bounds the other.
pub fn next_range(
    graph: &Graph,
    flow: &Flow,
    of: &Loop,
    back: EdgeId,
    at: usize,
    first: Range,
) -> Range {
    let (param, next) = (graph[of.header].params[at], graph[back].args[at]);
    let range_at_header = |value| range_of(graph, graph.resolve(value));
    let mut range = graph[next].range;
    match graph[back.from].condition_on(back.slot) {
        Some((cond, [lhs, rhs])) if lhs == next => range = range.given(cond, range_at_header(rhs)),
        Some((cond, [lhs, rhs])) if rhs == next => {
            range = range.given(cond.swapped(), range_at_header(lhs))
        }
        _ => {}
    }
    if flow.latch(of).is_some()
        && let Some(kept) = range_kept_by_division(graph, flow, param, next, first)
    {
        return range.intersect(kept);
    }
    let Some(step) = graph.other_operand(next, Bin::Add, param).map(range_at_header) else {
        return range;
    };
    if flow.latch(of).is_none() {
        return range;
    }
    if let Some(short_of_bound) = range_before_equality(graph, flow, of, back, next, [first, step])
    {
        return range.intersect(short_of_bound);
    }
    let all = range.union(first);
    if step.low >= 0 && all.high.checked_add(step.high).is_some() {
        range = range.intersect(Range { low: first.low, high: i32::MAX });
    } else if step.high <= 0 && all.low.checked_add(step.low).is_some() {
        range = range.intersect(Range { low: i32::MIN, high: first.high });
    }
    range
}

/// The range of a counter that goes back while it differs from an invariant, if it is sure to meet that.
fn range_before_equality(
    graph: &Graph,
    flow: &Flow,
    of: &Loop,
    back: EdgeId,
    next: Value,
    [first, step]: [Range; 2],
) -> Option<Range> {
    let (Cond::Ne, [lhs, rhs]) = graph[back.from].condition_on(back.slot)? else { return None };
    let bound = graph.resolve(if lhs == next { rhs } else { (rhs == next).then_some(lhs)? });
    let (end, step) = (range_of(graph, bound), step.single().filter(|&step| step != 0)?);
    let is_multiple =
        |(first, end): (i32, i32)| first.abs_diff(end).is_multiple_of(step.unsigned_abs());
    let meets =
        step.unsigned_abs() == 1 || first.single().zip(end.single()).is_some_and(is_multiple);
    match step {
        _ if !meets || !flow.is_invariant(graph, of, bound) => None,
        1.. => (first.high < end.low).then(|| Range { low: first.low, high: end.high - step }),
        _ => (first.low > end.high).then(|| Range { low: end.low - step, high: first.high }),
    }
}

/// A range that a quotient or remainder stays in, by induction: a guess, and then its proof.
fn range_kept_by_division(
    graph: &Graph,
    flow: &Flow,
    param: Value,
    next: Value,
    first: Range,
) -> Option<Range> {
    let Op::Binary(op) = graph[graph.resolve(next)].op else { return None };
    let after =
        |range| Guess { graph, flow, params: [param; 2], range }.range_of(next, GUESS_DEPTH);
    let natural = (op.divides() && first.low >= 0).then(|| first.union(Range::exactly(0)))?;
    let limit = if op.is_remainder() { after(Range::FULL).high.max(0) } else { 0 };
    let guess = natural.union(Range::exactly(limit));
    (guess.union(after(guess)) == guess).then_some(guess)
}

/// Where a loop repeats while one parameter is below another, as a binary search does, guesses
/// that both stay between their start values. Keeps that if it can be proved by induction.
pub fn bound_closing_pair(
    graph: &mut Graph,
    flow: &Flow,
    of: &Loop,
    start: impl Fn(usize) -> Range,
) -> Option<()> {
    let back = flow.latch(of)?;
    let (cond, tested) = graph[back.from].condition_on(back.slot)?;
    let position = |next: Value| graph[back].args.iter().position(|&arg| arg == next);
    let positions = [position(tested[0])?, position(tested[1])?];
    let params = positions.map(|at| graph[of.header].params[at]);
    let range = start(positions[0]).union(start(positions[1]));
    let guess = Guess { graph, flow, params, range };
    let [lhs, rhs] = tested.map(|next| guess.range_of(next, GUESS_DEPTH));
    let afterwards = lhs.given(cond, rhs).union(rhs.given(cond.swapped(), lhs));
    if range.union(afterwards) == range {
        params.iter().for_each(|&param| graph[param].range = graph[param].range.intersect(range));
    }
    Some(())
}

/// That some parameters of a loop lie in a range. No block of the loop has been visited yet.
struct Guess<'a> {
    graph: &'a Graph,
    flow: &'a Flow,
    params: [Value; 2],
    range: Range,
}

impl Guess<'_> {
    fn range_of(&self, value: Value, depth: u32) -> Range {
        let (graph, value) = (self.graph, self.graph.resolve(value));
        let (node, header) = (&graph[value], graph[self.params[0]].block);
        let operand = |operand: Value| self.range_of(operand, depth - 1);
        let found = match node.op {
            _ if self.params.contains(&value) => return self.range,
            _ if depth == 0 => None,
            Op::Binary(op) => Some(Range::of(op, operand(node.args[0]), operand(node.args[1]))),
            Op::Param if self.is_small_join_below(node.block, header) => {
                self.flow.given_for(graph, value).map(operand).reduce(Range::union)
            }
            _ => None,
        };
        found.map_or(node.range, |found| node.range.intersect(found))
    }

    fn is_small_join_below(&self, block: Block, header: Block) -> bool {
        self.flow.dominates(header, block)
            && self.flow.only_has_forward_edges(block)
            && self.flow.preds(block).len() <= 3
    }
}
