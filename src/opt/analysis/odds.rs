//! Guesses, once for each branch, which way it goes and whether the processor can predict it.
//! Conditional moves, the order of blocks and register allocation all go by these odds.
//!
//! ```text
//! if %1 > %best jump b2 else b3    =>    if %1 > %best jump b2 else b3  # 3%, erratic
//! ```

use super::address::{Address, is_same};
use super::induction::Induction;
use crate::ir::Cond;
use crate::opt::ssa::{Bin, Block, Edge, Exit, Flow, Graph, Odds, Op, Value};
use crate::opt::{Context, Pass};

/// The probability that a value equals a given constant, or another value.
const EQUALS_CONSTANT: f32 = 0.35;
const EQUALS_VALUE: f32 = 0.2;
/// How many values a search for the best one is taken to look at. It is short if something may end
/// it early, or if it takes more than so many nodes and blocks to work out each value.
const SHORT_SCAN: f32 = 12.0;
const LONG_SCAN: f32 = 300.0;
const LIGHT_SCAN: usize = 14;
/// How many operations back a value is traced to data.
const DEEPEST: u32 = 4;
/// How many ways into a block are followed back.
const FEW_EDGES: usize = 3;

pub const PASS: Pass = Pass {
    name: "odds",
    purpose: "Guesses which way each branch goes, and whether the processor can predict it.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let mut changed = false;
    for &block in &flow.order {
        let (Exit::Branch(cond, compared), None) = (graph[block].exit, graph[block].odds) else {
            continue;
        };
        let is_data = |&value: &Value| is_data(graph, flow, block, value);
        let is_hot = graph.runs_often || flow.loop_of(block).is_some();
        let first = chance_of_first_edge(graph, flow, block, cond, compared);
        let is_erratic = is_hot
            && (compared.iter().any(is_data) || joins_erratic_test(graph, flow, block))
            && !orders_neighbours(graph, flow, block, compared);
        graph[block].odds = Some(Odds { first, is_erratic });
        changed = true;
    }
    changed
}

/// Whether a loop walks along an array, and writes to neighbours that are out of order. Each walk
/// meets much the same outcomes as the last, which the processor learns.
fn orders_neighbours(graph: &Graph, flow: &Flow, block: Block, [lhs, rhs]: [Value; 2]) -> bool {
    let Some((left, right)) = Address::of(graph, lhs).zip(Address::of(graph, rhs)) else {
        return false;
    };
    let is_written = |&value: &Value| {
        matches!(graph[value].op, Op::Store(_)) && Address::of(graph, value) == Some(left)
    };
    left.is_beside(&right)
        && left.base.is_some_and(|index| Induction::is_counter(graph, flow, index))
        && graph[block].edges.iter().any(|edge| graph[edge.to].nodes.iter().any(is_written))
}

/// Whether this is the second test of `a && b` or `a || b`, and the first is erratic.
fn joins_erratic_test(graph: &Graph, flow: &Flow, block: Block) -> bool {
    let &[edge] = flow.preds(block) else { return false };
    let first = &graph[edge.from];
    first.odds.is_some_and(|odds| odds.is_erratic)
        && graph[block].edges.iter().any(|own| own.to == first.edges[1 - edge.slot as usize].to)
}

fn chance_of_first_edge(
    graph: &Graph,
    flow: &Flow,
    block: Block,
    cond: Cond,
    compared: [Value; 2],
) -> f32 {
    let equal = if graph.as_const(compared[1]).is_some() { EQUALS_CONSTANT } else { EQUALS_VALUE };
    let sets_record = |slot| {
        sets_record_in_variable(graph, flow, block, compared, slot)
            || sets_record_in_array(graph, flow, block, compared, slot)
    };
    match cond {
        Cond::Eq => equal,
        Cond::Ne => 1.0 - equal,
        _ if sets_record(0) => chance_of_record(graph, flow, block),
        _ if sets_record(1) => 1.0 - chance_of_record(graph, flow, block),
        _ => 0.5,
    }
}

/// Among `n` values in no order, about `ln n` are the best so far.
fn chance_of_record(graph: &Graph, flow: &Flow, block: Block) -> f32 {
    let Some(own) = flow.loop_of(block).filter(|own| own.is_low()) else { return 0.5 };
    let trips = Induction::of(graph, flow, own).and_then(|body| body.trips(graph));
    let is_kept_at_hand =
        graph[block].exit.args().iter().any(|value| graph[own.header].params.contains(value));
    let is_heavy = is_kept_at_hand && graph.size(flow.blocks(own)) > LIGHT_SCAN;
    let guess = if is_heavy || flow.exits(graph, own).len() > 1 { SHORT_SCAN } else { LONG_SCAN };
    let candidates = trips.map_or(guess, |trips| trips.max(3) as f32);
    // Not `ln`, which would make `liblinbc.a` need `-lm`.
    libm::logf(candidates) / candidates
}

/// Whether on this edge the best so far, or its index, gives way to what it was compared with.
fn sets_record_in_variable(
    graph: &Graph,
    flow: &Flow,
    block: Block,
    compared: [Value; 2],
    slot: usize,
) -> bool {
    let Some(own) = flow.loop_of(block) else { return false };
    let [taken, other] = [slot, 1 - slot].map(|slot| past_arm(graph, flow, block, slot));
    let index_of = |value: Value| match graph[value].op {
        Op::Load(_) => graph[value].args[0],
        _ => value,
    };
    let is_best_so_far = |value: Value| {
        graph[own.header].params.contains(&value) && !Induction::is_counter(graph, flow, value)
    };
    let gives_way = |(&old, &new): (&Value, &Value)| {
        let is_pair = |pair: [Value; 2]| pair == [old, new] || pair == [new, old];
        let is_neighbour = graph.base_and_offset(new).0 == Some(old);
        (is_pair(compared) || is_pair(compared.map(index_of)))
            && is_best_so_far(old)
            && !is_neighbour
    };
    taken.to == other.to && other.args.iter().zip(&taken.args).any(gives_way)
}

/// A branch's edge, or the one after it if it leads to a block of its own that only goes on.
fn past_arm<'a>(graph: &'a Graph, flow: &Flow, block: Block, slot: usize) -> &'a Edge {
    let edge = &graph[block].edges[slot];
    let is_arm = flow.preds(edge.to).len() == 1 && graph[edge.to].exit == Exit::Jump;
    if is_arm { &graph[edge.to].edges[0] } else { edge }
}

/// Whether on this edge an element gives way to what it was compared with, as when a shortest path
/// gets shorter.
fn sets_record_in_array(
    graph: &Graph,
    flow: &Flow,
    block: Block,
    [lhs, rhs]: [Value; 2],
    slot: usize,
) -> bool {
    let arm = graph[block].edges[slot].to;
    let mut effects = graph[arm].nodes.iter().filter(|&&value| graph[value].op.has_effect());
    let (1, Some(&store), None) = (flow.preds(arm).len(), effects.next(), effects.next()) else {
        return false;
    };
    let gives_way = |old: Value, new: Value| {
        Address::of(graph, old).is_some_and(|old| Some(old) == Address::of(graph, store))
            && is_same(graph, new, graph[store].args[1])
    };
    flow.headed_by(block).is_some() && (gives_way(lhs, rhs) || gives_way(rhs, lhs))
}

/// Whether a value comes from an array or from scrambled bits, and changes in the loop of `user`.
pub fn is_data(graph: &Graph, flow: &Flow, user: Block, value: Value) -> bool {
    leads_to_data(graph, flow, user, value, DEEPEST)
}

fn leads_to_data(graph: &Graph, flow: &Flow, user: Block, value: Value, depth: u32) -> bool {
    let node = &graph[value];
    match node.op {
        _ if flow.loop_of(user).is_some_and(|own| flow.is_invariant(graph, own, value)) => false,
        Op::Load(_) => graph.as_const(node.args[0]).is_none(),
        Op::Binary(op) if op.is_remainder() => true,
        Op::Binary(Bin::And | Bin::MulHigh(_) | Bin::MulHighSigned(_)) => true,
        Op::Param if depth > 0 => {
            let mut given = flow.given_for(graph, value).take(FEW_EDGES);
            given.any(|arg| leads_to_data(graph, flow, user, arg, depth - 1))
        }
        op if op.is_pure() && depth > 0 => {
            node.args.iter().any(|&arg| leads_to_data(graph, flow, user, arg, depth - 1))
        }
        _ => false,
    }
}
