//! What a branch costs, and what it costs to do without it. The unit is one quick instruction, of
//! which a processor runs about four in a cycle.

use crate::opt::analysis::induction::Induction;
use crate::opt::ssa::{Bin, Block, Exit, Flow, Graph, Op, Value};

/// No branch costs more than an arm of this many nodes.
pub const LONGEST_ARM: usize = 18;

const MISPREDICTION: f32 = 64.0;
/// How much of the time the rarer way is mispredicted, for an erratic branch.
const UNLEARNT: f32 = 0.6;
/// How often any other branch is taken to be mispredicted.
const STEADY_MISSES: f32 = 0.08;
/// What a branch costs by keeping its loop from being vectorised.
const LOST_VECTORS: f32 = 19.0;
/// What it costs to have each iteration wait for a product, a remainder, or an interpreter's next
/// instruction. Past a branch the processor would have gone on by its guess.
const AWAITED_PRODUCT: f32 = 12.0;
const AWAITED_REMAINDER: f32 = 48.0;
const AWAITED_INSTRUCTION: f32 = 48.0;
const FEW_BLOCKS: usize = 8;
const LONG_LADDER: usize = 4;

pub fn of_branch(graph: &Graph, flow: &Flow, head: Block) -> f32 {
    let rarer = graph[head].chance_of(0).min(graph[head].chance_of(1));
    let misses = if is_erratic(graph, head) { rarer * UNLEARNT } else { STEADY_MISSES.min(rarer) };
    let cost = misses * MISPREDICTION;
    if is_erratic(graph, head) && blocks_vectors(graph, flow, head) { LOST_VECTORS } else { cost }
}

/// The cost of running the `nodes` of both arms, and then selecting so many results.
pub fn of_both_arms(
    graph: &Graph,
    flow: &Flow,
    head: Block,
    nodes: impl Iterator<Item = Value> + Clone,
    selections: usize,
) -> f32 {
    let work = selections as f32 + nodes.clone().map(|node| of_op(graph[node].op)).sum::<f32>();
    if selections > 0 && is_in_dispatch(graph, flow, head) {
        return work + AWAITED_INSTRUCTION;
    }
    let inputs = nodes.chain(graph[head].exit.args().iter().copied());
    work + inputs.map(|value| of_waiting(graph, flow, value)).fold(0.0, f32::max)
}

/// What it costs to wait for a value in a loop, if it is a slow operation on two unknowns, one of
/// which the last iteration may still be working out: one that is no counter and no element.
fn of_waiting(graph: &Graph, flow: &Flow, value: Value) -> f32 {
    let node = &graph[value];
    let (cost, own) = match (node.op, flow.loop_of(node.block)) {
        (Op::Binary(Bin::Mul), Some(own)) => (AWAITED_PRODUCT, own),
        (Op::Binary(op), Some(own)) if op.is_remainder() => (AWAITED_REMAINDER, own),
        _ => return 0.0,
    };
    let is_carried = |&operand: &Value| {
        let base = graph.base_and_offset(operand).0.unwrap_or(operand);
        !flow.is_invariant(graph, own, base)
            && !matches!(graph[base].op, Op::Load(_))
            && !Induction::is_counter(graph, flow, base)
    };
    if graph.as_const(node.args[1]).is_none() && node.args.iter().any(is_carried) {
        cost
    } else {
        0.0
    }
}

/// The loop round `head`, if it is likely to become a single block.
fn small_loop<'a>(graph: &Graph, flow: &'a Flow, head: Block) -> Option<Induction<'a>> {
    let own = flow
        .loop_of(head)
        .filter(|own| own.is_innermost() && flow.blocks(own).len() <= FEW_BLOCKS)?;
    // A selection further down may have merged the loop's last block into another.
    Induction::of(graph, flow, own)
        .filter(|body| graph[body.back.from].edges.len() > body.back.slot as usize)
}

/// Whether a block starts a case, far down a ladder of tests of one value against constants.
fn is_in_dispatch(graph: &Graph, flow: &Flow, block: Block) -> bool {
    let tested = |rung: Block| match graph[rung].exit {
        Exit::Branch(_, [lhs, rhs]) => graph.as_const(rhs).and(graph.base_and_offset(lhs).0),
        _ => None,
    };
    let above = std::iter::successors(Some(flow.idom(block)), |&rung| Some(flow.idom(rung)));
    let mut rungs = above.take(LONG_LADDER).map(tested);
    let first = rungs.next().flatten();
    flow.loop_of(block).is_some() && first.is_some() && rungs.all(|other| other == first)
}

fn of_op(op: Op) -> f32 {
    match op {
        Op::Binary(Bin::Mul) => 2.0,
        Op::Binary(Bin::MulHigh(_) | Bin::MulHighSigned(_)) => 6.0,
        Op::Binary(op) if op.divides() => AWAITED_REMAINDER,
        // It is loaded and selected too, and the next load of it must wait.
        Op::Store(_) => 6.0,
        Op::CheckIndex(..) => 2.0,
        _ => 1.0,
    }
}

pub fn is_erratic(graph: &Graph, head: Block) -> bool {
    graph[head].odds.is_some_and(|odds| odds.is_erratic)
}

/// Whether this is one of the few branches in a loop whose every index steps by one, and that carries
/// nothing round which vectors cannot.
fn blocks_vectors(graph: &Graph, flow: &Flow, head: Block) -> bool {
    let Some(body) = small_loop(graph, flow, head) else { return false };
    let steps_by_one = |value: Value| match graph[value].op {
        Op::Load(access) | Op::Store(access) => match body.stride(graph, graph[value].args[0]) {
            // It must be moved out of the loop, which a store to its array would prevent.
            Some(0) => {
                !graph.nodes_in(body.blocks()).any(|other| graph[other].op == Op::Store(access))
            }
            stride => matches!(stride, Some(-1 | 1)),
        },
        op => !op.is_call(),
    };
    let is_counter = |&param: &Value| body.stride(graph, param).is_some();
    let is_rare = graph[head].chance_of(0).min(graph[head].chance_of(1)) < STEADY_MISSES;
    graph.nodes_in(body.blocks()).all(steps_by_one)
        && (!is_rare || graph[body.header].params.iter().all(is_counter))
}
