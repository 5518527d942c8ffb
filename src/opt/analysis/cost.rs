//! The cost model: what an operation costs, what a branch costs, and what it costs to do without
//! one. The unit is the cycle, on a processor that starts about four simple operations in each.

use rustc_hash::{FxHashMap, FxHashSet};

use super::simple_loop::SimpleLoop;
use crate::base::table::Table;
use crate::ir::Cond;
use crate::opt::ssa::{Bin, Block, Exit, Flow, Graph, Loop, Op, Value};

/// The throughput of an addition or a conditional move.
pub const SIMPLE: f32 = 0.25;
pub const MISPREDICTION: f32 = 16.0;
/// How much of the time an unpredictable branch is mispredicted when it goes its rarer way.
const MISSED_SHARE: f32 = 0.6;
/// The same for a test of which of two elements is the larger. That has no pattern to learn.
const MISSED_SHARE_COMPARING_ELEMENTS: f32 = 0.95;
/// How often any other branch is taken to be mispredicted.
const PREDICTABLE_MISSES: f32 = 0.08;
/// A longer wait than this between iterations is not hidden by their other work.
const HIDDEN_LATENCY: f32 = 2.0;
/// So many tests of one value make a multiway branch.
const FEWEST_CASES: u32 = 4;
/// How many operations back a value is traced.
const TRACED_DEPTH: u32 = 6;

/// The share of the processor that a scalar node takes.
pub fn throughput(graph: &Graph, value: Value) -> f32 {
    match graph[value].op {
        Op::Binary(op) if op.divides() => match graph.as_const(graph[value].args[1]) {
            Some(by) if by.count_ones() == 1 => 4.0 * SIMPLE,
            Some(_) if op.is_remainder() => 8.0 * SIMPLE,
            Some(_) => 5.0 * SIMPLE,
            None => 7.0,
        },
        Op::Binary(Bin::Mul | Bin::Min | Bin::Max) | Op::Select(_) | Op::Store(_) => 2.0 * SIMPLE,
        Op::Binary(Bin::MulHigh(_) | Bin::MulHighSigned(_)) => 3.0 * SIMPLE,
        _ => SIMPLE,
    }
}

/// The cycles from a scalar node's operands to its result.
fn latency(graph: &Graph, value: Value) -> f32 {
    match graph[value].op {
        Op::Binary(op) if op.divides() => match graph.as_const(graph[value].args[1]) {
            Some(by) if by.count_ones() == 1 => 3.0,
            Some(_) if !op.is_remainder() => 6.0,
            _ => 11.0,
        },
        Op::Binary(Bin::Mul) => 3.0,
        Op::Load(_) | Op::Binary(Bin::MulHigh(_) | Bin::MulHighSigned(_)) => 4.0,
        Op::Select(_) | Op::Binary(Bin::Min | Bin::Max) => 2.0,
        _ => 1.0,
    }
}

/// How long after the last iteration's results a value is ready, if it needs any but the counters.
pub fn carried_latency(graph: &Graph, flow: &Flow, loop_: &Loop, value: Value) -> Option<f32> {
    traced_latency(graph, flow, loop_, value, TRACED_DEPTH)
}

fn traced_latency(
    graph: &Graph,
    flow: &Flow,
    loop_: &Loop,
    value: Value,
    depth: u32,
) -> Option<f32> {
    let value = graph.resolve(value);
    if flow.is_invariant(graph, loop_, value) || SimpleLoop::is_counter(graph, flow, value) {
        return None;
    }
    let operand = |arg: Value| traced_latency(graph, flow, loop_, arg, depth.checked_sub(1)?);
    let node = &graph[value];
    match node.op {
        Op::Param if node.block == loop_.header => Some(0.0),
        // An inner loop is taken to start afresh in each iteration.
        Op::Param if flow.headed_by(node.block).is_some() => None,
        // Past a join, the processor goes on with the result of the arm that it has guessed.
        Op::Param => {
            let arms = flow.given_for(graph, value).take(2);
            Some(arms.filter_map(operand).reduce(f32::min).unwrap_or(0.0))
        }
        _ => Some(
            node.args.iter().copied().filter_map(operand).reduce(f32::max)? + latency(graph, value),
        ),
    }
}

/// For each value, whether a later iteration of some loop waits for it.
pub fn carried_values(graph: &Graph, flow: &Flow) -> Table<Value, bool> {
    let mut is_carried = Table::filled(graph.nodes.len(), false);
    let params = flow.loops.iter().flat_map(|loop_| &graph[loop_.header].params);
    let mut pending: Vec<Value> = params.copied().collect();
    while let Some(value) = pending.pop() {
        let node = &graph[value];
        if flow.loop_of(node.block).is_some() && !std::mem::replace(&mut is_carried[value], true) {
            match node.op {
                Op::Param => pending.extend(flow.given_for(graph, value)),
                _ => pending.extend(&node.args),
            }
        }
    }
    is_carried
}

/// The values that choose the element on which a multiway branch depends, as an interpreter's program
/// counter does. To select one saves no misprediction: that only moves to the multiway branch.
pub fn dispatch_indices(graph: &Graph, flow: &Flow) -> FxHashSet<Value> {
    let mut tests: FxHashMap<Value, u32> = FxHashMap::default();
    for &block in flow.order.iter().filter(|&&block| flow.loop_of(block).is_some()) {
        if let Exit::Branch(Cond::Eq | Cond::Ne, [tested, case]) = graph[block].exit
            && graph.as_const(case).is_some()
        {
            *tests.entry(tested).or_default() += 1;
        }
    }
    let multiway = tests.into_iter().filter(|&(_, cases)| cases >= FEWEST_CASES);
    let tested = sources(graph, flow, multiway.map(|(tested, _)| tested).collect());
    let loads = tested.into_iter().filter(|&value| matches!(graph[value].op, Op::Load(_)));
    sources(graph, flow, loads.map(|load| graph[load].args[0]).collect())
}

/// Some values, and those that they come from through joins and through operations with a constant.
fn sources(graph: &Graph, flow: &Flow, mut pending: Vec<Value>) -> FxHashSet<Value> {
    let mut found = FxHashSet::default();
    while let Some(value) = pending.pop() {
        match (graph[value].op, &graph[value].args[..]) {
            _ if !found.insert(value) => {}
            (Op::Param, _) => pending.extend(flow.given_for(graph, value)),
            (Op::Binary(_), &[lhs, rhs]) if graph.as_const(rhs).is_some() => pending.push(lhs),
            _ => {}
        }
    }
    found
}

pub fn is_unpredictable(graph: &Graph, head: Block) -> bool {
    graph[head].prediction.is_some_and(|prediction| prediction.is_unpredictable)
}

/// What the branch that ends `head` loses to mispredictions, each time that it runs.
pub fn of_branch(graph: &Graph, head: Block) -> f32 {
    misses(graph, head) * MISPREDICTION
}

/// The same for an unpredictable branch that goes one way with this probability.
pub fn of_unpredictable_branch(probability: f32) -> f32 {
    probability.min(1.0 - probability) * MISSED_SHARE * MISPREDICTION
}

/// The share of its runs in which a branch is mispredicted.
fn misses(graph: &Graph, head: Block) -> f32 {
    let rarer = graph[head].probability_of(0).min(graph[head].probability_of(1));
    let is_element = |&value: &Value| matches!(graph[value].op, Op::Load(_));
    match is_unpredictable(graph, head) {
        true if rarer == 0.5 && graph[head].exit.args().iter().all(is_element) => {
            rarer * MISSED_SHARE_COMPARING_ELEMENTS
        }
        true => rarer * MISSED_SHARE,
        false => PREDICTABLE_MISSES.min(rarer),
    }
}

/// How much longer each iteration takes if the branch that ends `head` becomes a selection between
/// `results`. Past a branch the processor goes on by its guess, with the result of one arm. A
/// selection waits for the condition and for both arms.
pub fn of_waiting(graph: &Graph, flow: &Flow, head: Block, results: [Value; 2]) -> f32 {
    let Some(loop_) = flow.loop_of(head) else { return 0.0 };
    let ready = |value: Value| carried_latency(graph, flow, loop_, value);
    let arms = results.map(ready);
    let compared = graph[head].exit.args().iter().filter_map(|&value| Some(ready(value)? + 1.0));
    let selected = compared
        .chain(arms.into_iter().flatten())
        .reduce(f32::max)
        .map_or(0.0, |inputs| inputs + 1.0);
    let guessed: f32 = (0..)
        .zip(arms)
        .map(|(slot, arm)| graph[head].probability_of(slot) * arm.unwrap_or(0.0))
        .sum();
    // A branch that is mispredicted has waited for its condition too.
    (selected - guessed - HIDDEN_LATENCY).max(0.0) * (1.0 - misses(graph, head))
}
