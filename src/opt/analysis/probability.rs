//! Static branch prediction: estimates each branch's probability, and whether the processor can
//! predict it. If-conversion, the order of blocks and register allocation all go by these estimates.
//!
//! ```text
//! if %1 > %best jump b2 else b3    =>    if %1 > %best jump b2 else b3  # 3%, unpredictable
//! ```

use super::alias::{Address, is_same};
use super::conditions::range_of;
use super::simple_loop::SimpleLoop;
use crate::ir::Cond;
use crate::opt::ssa::{Bin, Block, Edge, Exit, Flow, Graph, Op, Prediction, Range, Value};
use crate::opt::{Context, Pass};

/// The probability that a value equals a given constant, or another value.
const EQUALS_CONSTANT: f32 = 0.35;
const EQUALS_VALUE: f32 = 0.2;
/// The probability that a loop's variable still has its start value.
const AT_START: f32 = 0.05;
/// The probability that a loop runs at all.
const ENTERS_LOOP: f32 = 0.8;
/// A wider range says little about the values that really occur.
const WIDEST_UNIFORM_RANGE: f32 = 65536.0;
/// No edge is taken to be rarer than this.
const RAREST: f32 = 0.02;
/// How many values a search for the best one is taken to look at. It is short if something may end
/// it early.
const SHORT_SCAN: f32 = 12.0;
const LONG_SCAN: f32 = 300.0;
/// How many operations back a value is traced to data. Further back, nearly everything is data.
const TRACED_DEPTH: u32 = 4;
/// How many ways into a block are followed back.
const FEW_EDGES: usize = 3;

pub const PASS: Pass = Pass {
    name: "branch probabilities",
    purpose: "Guesses which way each branch goes, and whether the processor can predict it.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let mut changed = false;
    for &block in &flow.order {
        let (Exit::Branch(cond, compared), None) = (graph[block].exit, graph[block].prediction)
        else {
            continue;
        };
        let is_data = |&value: &Value| is_data(graph, flow, block, value);
        let is_hot = graph.attributes.is_hot || flow.loop_of(block).is_some();
        let first = probability_of_first_edge(graph, flow, block, cond, compared);
        let is_unpredictable = is_hot
            && (compared.iter().any(is_data) || joins_unpredictable_test(graph, flow, block));
        graph[block].prediction = Some(Prediction { first, is_unpredictable });
        changed = true;
    }
    changed
}

/// Whether this is the second test of `a && b` or `a || b`, and the first is unpredictable.
fn joins_unpredictable_test(graph: &Graph, flow: &Flow, block: Block) -> bool {
    let &[edge] = flow.preds(block) else { return false };
    let first = &graph[edge.from];
    first.prediction.is_some_and(|prediction| prediction.is_unpredictable)
        && graph[block].edges.iter().any(|own| own.to == first.edges[1 - edge.slot as usize].to)
}

fn probability_of_first_edge(
    graph: &Graph,
    flow: &Flow,
    block: Block,
    cond: Cond,
    compared: [Value; 2],
) -> f32 {
    let modulus = [Bin::Rem, Bin::RemNatural]
        .into_iter()
        .find_map(|op| graph.as_binary_const(compared[0], op));
    let equal = match (modulus, graph.as_const(compared[1])) {
        (Some((_, modulus)), _) => 1.0 / modulus.unsigned_abs().max(2) as f32,
        (_, Some(_)) => EQUALS_CONSTANT,
        _ => EQUALS_VALUE,
    };
    // A branch that replaces a value by a better one makes itself less likely the next time.
    let sets_record = |slot| {
        replaces_variable(graph, flow, block, compared, slot)
            || replaces_element(graph, block, compared, slot)
    };
    if let Some(holds_at_first) = singles_out_start(graph, flow, block, cond, compared) {
        return if holds_at_first { AT_START } else { 1.0 - AT_START };
    }
    if let Some(share) = share_of_range(graph, flow, cond, compared) {
        return share;
    }
    match cond {
        Cond::Eq => equal,
        Cond::Ne => 1.0 - equal,
        _ if guards_loop(graph, flow, block, 0) => ENTERS_LOOP,
        _ if guards_loop(graph, flow, block, 1) => 1.0 - ENTERS_LOOP,
        _ if sets_record(0) => probability_of_record(graph, flow, block),
        _ if sets_record(1) => 1.0 - probability_of_record(graph, flow, block),
        _ => 0.5,
    }
}

/// The share of a value's range in which a comparison with a constant holds, if the value is taken to
/// be uniform over its range (Patterson). That is assumed of a remainder, a counter, and a quotient of one.
fn share_of_range(graph: &Graph, flow: &Flow, cond: Cond, [lhs, rhs]: [Value; 2]) -> Option<f32> {
    let (base, bound) = (graph.base_and_offset(lhs).0?, graph.as_const(rhs)?);
    let is_uniform = match graph[base].op {
        Op::Binary(Bin::RemNatural | Bin::And) => graph.as_const(graph[base].args[1]).is_some(),
        Op::Binary(Bin::DivNatural | Bin::Shr) => {
            SimpleLoop::is_counter(graph, flow, graph[base].args[0])
        }
        _ => SimpleLoop::is_counter(graph, flow, base),
    };
    let count = |range: Range| range.high.abs_diff(range.low) as f32 + 1.0;
    let all = range_of(graph, lhs);
    let share = |cond: Cond| count(all.given(cond, Range::exactly(bound))) / count(all);
    let share = if cond == Cond::Ne { 1.0 - share(Cond::Eq) } else { share(cond) };
    (is_uniform && count(all) <= WIDEST_UNIFORM_RANGE).then(|| share.clamp(RAREST, 1.0 - RAREST))
}

/// Whether an edge leads into a loop, and the test is of a value with which that loop starts.
fn guards_loop(graph: &Graph, flow: &Flow, block: Block, slot: usize) -> bool {
    let next = &graph[graph[block].edges[slot].to];
    let is_start =
        |value: &Value| graph.as_const(*value).is_none() && next.edges[0].args.contains(value);
    next.exit == Exit::Jump
        && flow.headed_by(next.edges[0].to).is_some_and(|loop_| !flow.contains(loop_, block))
        && graph[block].exit.args().iter().any(is_start)
}

/// If the test singles out a variable's start value, whether it holds for that value. The variable is a
/// counter, or a position that starts at -1 for "none yet".
fn singles_out_start(
    graph: &Graph,
    flow: &Flow,
    block: Block,
    cond: Cond,
    [lhs, rhs]: [Value; 2],
) -> Option<bool> {
    let loop_ = flow.loop_of(block).filter(|loop_| loop_.header == graph[lhs].block)?;
    let body = SimpleLoop::of(graph, flow, loop_)?;
    let is_unset = graph.as_const(graph.passed_for(body.entry, lhs)) == Some(-1);
    let step = body.stride(graph, lhs).or(is_unset.then_some(1))?;
    body.outcome_if_only_first_differs(graph, (cond, [lhs, rhs]), step)
}

/// Among `n` values in no order, about `ln n` are the best so far.
fn probability_of_record(graph: &Graph, flow: &Flow, block: Block) -> f32 {
    let Some(loop_) = flow.loop_of(block).filter(|loop_| loop_.is_near_innermost()) else {
        return 0.5;
    };
    let body = SimpleLoop::of(graph, flow, loop_);
    let (trips, most) =
        body.map_or((None, None), |body| (body.trips(graph), body.most_trips(graph)));
    let guess = if flow.exits(graph, loop_).len() > 1 { SHORT_SCAN } else { LONG_SCAN };
    let candidates = trips.unwrap_or((guess as u32).min(most.unwrap_or(u32::MAX))).max(3) as f32;
    libm::logf(candidates) / candidates
}

/// Whether on this edge a loop's variable, or the index of an element, takes the value that it was
/// compared with.
fn replaces_variable(
    graph: &Graph,
    flow: &Flow,
    block: Block,
    compared: [Value; 2],
    slot: usize,
) -> bool {
    let Some(loop_) = flow.loop_of(block) else { return false };
    let [taken, other] = [slot, 1 - slot].map(|slot| past_arm(graph, flow, block, slot));
    let index_of = |value: Value| match graph[value].op {
        Op::Load(_) => graph[value].args[0],
        _ => value,
    };
    let is_best_so_far = |value: Value| {
        graph[loop_.header].params.contains(&value) && !SimpleLoop::is_counter(graph, flow, value)
    };
    let gives_way = |((&old, &new), &chosen): ((&Value, &Value), &Value)| {
        let is_pair = |pair: [Value; 2]| pair == [old, new] || pair == [new, old];
        (is_pair(compared) || is_pair(compared.map(index_of)))
            && is_best_so_far(old)
            && is_copied_to(graph, flow, chosen, old, TRACED_DEPTH)
    };
    let mut choices = other.args.iter().zip(&taken.args).zip(&graph[taken.to].params);
    taken.to == other.to && choices.any(gives_way)
}

/// Whether `value` may become `param` unchanged. A child that is chosen on the way down a heap does not.
fn is_copied_to(graph: &Graph, flow: &Flow, value: Value, param: Value, depth: u32) -> bool {
    let mut given = flow.given_for(graph, param).take(FEW_EDGES);
    let is_copy = |arg: Value| {
        arg == value
            || depth > 0
                && graph[arg].op == Op::Param
                && is_copied_to(graph, flow, value, arg, depth - 1)
    };
    value == param || given.any(is_copy)
}

/// A branch's edge, or the one after it if it leads to a block of its own that only goes on.
fn past_arm<'a>(graph: &'a Graph, flow: &Flow, block: Block, slot: usize) -> &'a Edge {
    let edge = &graph[block].edges[slot];
    let is_arm = flow.preds(edge.to).len() == 1 && graph[edge.to].exit == Exit::Jump;
    if is_arm { &graph[edge.to].edges[0] } else { edge }
}

/// Whether on this edge an element takes the value that it was compared with.
fn replaces_element(graph: &Graph, block: Block, [lhs, rhs]: [Value; 2], slot: usize) -> bool {
    let replaces = |store: Value, old: Value, new: Value| {
        Address::of(graph, old).is_some_and(|old| Some(old) == Address::of(graph, store))
            && is_same(graph, new, graph[store].args[1])
    };
    let arm = &graph[graph[block].edges[slot].to].nodes;
    let stores = arm.iter().filter(|&&value| matches!(graph[value].op, Op::Store(_)));
    let gives_way = |old, new| stores.clone().any(|&store| replaces(store, old, new));
    // An exchange loses neither value, and so sets no record. Nor does a running minimum, whose
    // elements each compete only once.
    let [left, right] = [lhs, rhs].map(|value| Address::of(graph, graph.base_and_offset(value).0?));
    let is_running =
        left.zip(right).is_some_and(|(a, b)| a.region == b.region && a.has_base_of(graph, &b));
    gives_way(lhs, rhs) != gives_way(rhs, lhs) && !is_running
}

/// Whether a value comes from an array or from scrambled bits, and changes in the loop of `user`.
pub fn is_data(graph: &Graph, flow: &Flow, user: Block, value: Value) -> bool {
    leads_to_data(graph, flow, user, value, TRACED_DEPTH)
}

fn leads_to_data(graph: &Graph, flow: &Flow, user: Block, value: Value, depth: u32) -> bool {
    let node = &graph[value];
    match node.op {
        _ if flow.loop_of(user).is_some_and(|loop_| flow.is_invariant(graph, loop_, value)) => {
            false
        }
        Op::Load(_) => graph.as_const(node.args[0]).is_none(),
        // The remainders of a counter come round in a pattern.
        Op::Binary(Bin::Rem | Bin::RemNatural | Bin::And)
            if SimpleLoop::is_counter(graph, flow, node.args[0])
                && graph.as_const(node.args[1]).is_some() =>
        {
            false
        }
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
