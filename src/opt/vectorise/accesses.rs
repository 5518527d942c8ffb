//! Chooses how each load and store is done in vectors, by how its index differs from lane to lane.

use super::divergence::{Shape, UNIFORM};
use super::plan::Plan;
use crate::opt::Context;
use crate::opt::analysis::alias::region_len;
use crate::opt::ssa::{Bin, Block, Graph, Lanes, Op, Region, Value, Values};

/// Picking lanes from more vectors than this is slower than a gather.
const MOST_VECTORS: i32 = 4;

/// How many operations an index is traced back.
const TRACED_DEPTH: u32 = 5;
/// With a modulus at least this large, the index wraps round in few vectors.
const LEAST_PERIOD: i32 = 63;

pub enum LoadKind {
    /// Neighbouring elements, with this stride.
    Consecutive(i32),
    /// From a small array that the loop does not write, which waits in so many vectors.
    Table(i32),
    /// With this small stride: as many whole vectors are loaded, and the lanes are picked from them.
    Window(i32),
    /// Neighbouring elements, but for the few vectors in which the index is clamped or wraps round.
    /// Those take a gather.
    MostlyConsecutive,
    /// By a quotient of a counter, so that the elements all lie in one vector, from the first lane's on.
    /// Where they do not, it takes a gather.
    Repeated,
    Gather,
}

pub fn load_kind(
    graph: &Graph,
    context: &Context,
    plan: &Plan,
    load: Value,
    lanes: Lanes,
) -> LoadKind {
    let own = plan.reference(load);
    let len = region_len(graph, context, own.region);
    let is_written = plan.is_written(own);
    let reach =
        len.map(|len| (len - 1).min(graph[graph[load].args[0]].range.high.max(0) as u32) as i32);
    match (plan.index_shape(graph, load), reach.map(|last| last / lanes.count() + 1)) {
        (Shape::Strided(stride @ (1 | -1)), _) => LoadKind::Consecutive(stride),
        (_, Some(vectors @ ..=MOST_VECTORS)) if !is_written => LoadKind::Table(vectors),
        (Shape::Strided(stride @ 2..=MOST_VECTORS), Some(_)) => LoadKind::Window(stride),
        _ if usual_stride(graph, plan, graph[load].args[0], graph[load].block, TRACED_DEPTH)
            == Some(plan.direction) =>
        {
            LoadKind::MostlyConsecutive
        }
        (_, Some(_))
            if plan.direction > 0
                && is_counter_divided(graph, plan, graph[load].args[0], graph[load].block) =>
        {
            LoadKind::Repeated
        }
        _ => LoadKind::Gather,
    }
}

/// Whether an index is a counter divided by a uniform value, plus uniform terms.
fn is_counter_divided(graph: &Graph, plan: &Plan, index: Value, user: Block) -> bool {
    let shape = |value: Value| plan.shape(graph, value, user);
    match (graph[index].op, &graph[index].args[..]) {
        (Op::Binary(Bin::Add), &[lhs, rhs]) => {
            [(lhs, rhs), (rhs, lhs)].into_iter().any(|(term, other)| {
                shape(other) == UNIFORM && is_counter_divided(graph, plan, term, user)
            })
        }
        (Op::Binary(Bin::Div | Bin::DivNatural | Bin::Shr | Bin::Sar), &[counter, by]) => {
            shape(counter) == Shape::Strided(1) && shape(by) == UNIFORM
        }
        _ => false,
    }
}

pub enum StoreKind {
    /// To neighbouring elements, with this stride.
    Consecutive(i32),
    /// With this small stride: the lanes are spread over as many vectors, which are stored under masks.
    Window(i32),
    Scatter,
    /// By a scalar loop over the lanes, since the processor has no instruction for it.
    LaneByLane,
}

pub fn store_kind(
    graph: &Graph,
    context: &Context,
    plan: &Plan,
    store: Value,
    lanes: Lanes,
) -> StoreKind {
    let region = plan.reference(store).region;
    let is_narrow = context.facts.narrow(region).is_some();
    let is_masked =
        !plan.control.runs_in_every_lane(graph[store].block) || plan.may_stray.contains(&store);
    // AVX2 has no mask for narrow elements, so the other lanes would have to store back what is there.
    let lacks_mask = is_narrow
        && is_masked
        && lanes == Lanes::Eight
        && !context.facts.effects.is_unshared(region);
    // A global scalar need not lie in the block of globals, which a scatter addresses.
    let is_scalar =
        matches!(region, Region::Global(global) if context.module.globals[global].len.is_none());
    match plan.index_shape(graph, store) {
        Shape::Strided(stride @ (1 | -1)) if !lacks_mask => StoreKind::Consecutive(stride),
        Shape::Strided(stride @ 2..=MOST_VECTORS) if lanes == Lanes::Sixteen => {
            StoreKind::Window(stride)
        }
        _ if lanes == Lanes::Sixteen && !is_narrow && !is_scalar => StoreKind::Scatter,
        _ => StoreKind::LaneByLane,
    }
}

/// A guess at how a value steps from lane to lane, which takes limits to be seldom reached.
fn usual_stride(graph: &Graph, plan: &Plan, value: Value, user: Block, depth: u32) -> Option<i32> {
    if let Shape::Strided(stride) = plan.shape(graph, value, user) {
        return Some(stride);
    }
    let (node, depth) = (&graph[value], depth.checked_sub(1)?);
    let of = |operand: Value| usual_stride(graph, plan, operand, user, depth);
    let steepest = |choices: &[Value]| {
        choices.iter().map(|&choice| of(choice)).try_fold(0, |most: i32, stride| {
            Some(if most == 0 { stride? } else { stride.and(Some(most))? })
        })
    };
    match node.op {
        Op::Binary(op @ (Bin::Add | Bin::Sub)) => op.apply(of(node.args[0])?, of(node.args[1])?),
        Op::Binary(Bin::Min | Bin::Max | Bin::MinUnsigned) => steepest(&node.args),
        Op::Binary(op) if op.is_remainder() || op == Bin::And => {
            let is_large = graph[node.args[1]].range.high >= LEAST_PERIOD;
            of(node.args[0]).filter(|_| is_large && of(node.args[1]) == Some(0))
        }
        Op::Binary(Bin::Mul) => Bin::Mul.apply(of(node.args[0])?, graph.as_const(node.args[1])?),
        Op::Binary(op @ (Bin::Div | Bin::DivNatural | Bin::Shr | Bin::Sar)) => {
            let changes_seldom = op.apply(LEAST_PERIOD, graph.as_const(node.args[1])?) == Some(0);
            (changes_seldom && of(node.args[0])?.unsigned_abs() <= 1).then_some(0)
        }
        Op::Select(_) => steepest(&node.args[2..]),
        Op::Param if plan.body.flow.headed_by(node.block).is_none() => {
            steepest(&plan.body.flow.given_for(graph, value).collect::<Values>())
        }
        _ => None,
    }
}
