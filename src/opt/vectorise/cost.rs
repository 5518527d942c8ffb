//! Estimates the cycles that a loop takes as it is and in vectors, and so decides whether to vectorise
//! it, with which widths, and from how many iterations on.

use super::divergence::{Shape, UNIFORM};
use super::emit::memory::{LoadKind, load_kind};
use super::plan::{Obstacle, Plan};
use super::recurrences::Recurrence;
use crate::base::options::Isa;
use crate::base::table::Table;
use crate::opt::Context;
use crate::opt::analysis::cost::{self, SIMPLE};
use crate::opt::analysis::frequency::Frequencies;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Bin, Exit, Graph, Lanes, LoopId, Op, Value};

/// The trip counts that are assumed: of a counted loop, and of one whose length comes from data.
const USUAL_TRIPS: f32 = 100.0;
const DATA_TRIPS: f32 = 10.0;
/// How much longer an inner loop runs for its slowest lane than for the average one.
const DIVERGENCE: f32 = 1.6;
/// Vectors must take at most this share of the time, to repay their code.
const WORTHWHILE: f32 = 0.8;

/// In cycles: a simple vector operation, a load, a store, and a gather or scatter for each lane.
const OPERATION: f32 = 0.35;
const LOAD: f32 = 0.8;
const STORE: f32 = 1.5;
const GATHERED_LANE: f32 = 1.5;
const SCATTERED_LANE: f32 = 1.8;
const DIVISION: f32 = 13.0;
/// Entering and leaving a vector loop, each test in front of it, and each sum across the lanes.
const ENTRY: f32 = 7.0;
const TEST: f32 = 1.5;
const REDUCTION: f32 = 8.0;
/// A load that has to wait until an overlapping store has reached the cache.
const STALL: f32 = 18.0;

#[derive(Clone, Copy)]
pub struct ScalarCost {
    iteration: f32,
    trips: f32,
}

impl ScalarCost {
    pub fn total(self) -> f32 {
        self.iteration * self.trips
    }
}

pub struct Choice {
    /// The widths that pay, the widest first.
    pub lanes: Vec<Lanes>,
    /// A loop with fewer iterations runs as it is.
    pub fewest_trips: i32,
    /// Whether a few iterations run as they are first, since the loop may well end among them.
    pub starts_scalar: bool,
    /// Of one run of the loop.
    pub cost: f32,
}

fn expected_trips(graph: &Graph, body: &SimpleLoop) -> f32 {
    let comes_from_array = |value: Value| {
        let base = graph.base_and_offset(value).0.map(|base| graph.passed_for(body.entry, base));
        base.is_some_and(|base| {
            matches!(graph[base].op, Op::Load(_)) && graph.as_const(graph[base].args[0]).is_none()
        })
    };
    let guess = match (body.trips(graph), body.counter(graph)) {
        (Some(trips), _) => return trips as f32,
        (_, Some(counter))
            if !comes_from_array(counter.tested) && !comes_from_array(counter.bound) =>
        {
            USUAL_TRIPS
        }
        _ => DATA_TRIPS,
    };
    body.most_trips(graph).map_or(guess, |most| guess.min(most as f32))
}

/// `inner` has the cost of one run of each loop inside it.
pub fn of_scalar_loop(
    graph: &Graph,
    body: &SimpleLoop,
    frequencies: &Frequencies,
    inner: &Table<LoopId, f32>,
) -> ScalarCost {
    let flow = body.flow;
    let mut iteration = 0.0;
    for &block in body.blocks() {
        let share = |block| {
            if body.always_runs(block) {
                1.0
            } else {
                (frequencies[block] / frequencies[body.header]).min(1.0)
            }
        };
        let (id, loop_) =
            flow.loop_id(block).map(|id| (id, &flow.loops[id])).expect("it is in the loop");
        if loop_ == body.loop_ {
            let work: f32 =
                graph[block].nodes.iter().map(|&node| cost::throughput(graph, node)).sum();
            let stays = graph[block].edges.iter().all(|edge| flow.contains(loop_, edge.to));
            let branch = match graph[block].exit {
                Exit::Branch(..) if stays && cost::is_unpredictable(graph, block) => {
                    cost::of_branch(graph, block)
                }
                _ => 2.0 * SIMPLE,
            };
            iteration += share(block) * (work + branch);
        } else if loop_.header == block
            && loop_.parent.map(|parent| &flow.loops[parent]) == Some(body.loop_)
        {
            let is_guarded_only = flow.idom(flow.idom(block)) == body.header
                || body.always_runs(flow.idom(flow.idom(block)));
            iteration += inner[id] * if is_guarded_only { 1.0 } else { share(flow.idom(block)) };
        }
    }
    let chain = |&next: &Value| cost::carried_latency(graph, flow, body.loop_, next).unwrap_or(1.0);
    let latency = graph[body.back].args.iter().map(chain).fold(1.0, f32::max);
    let trips = expected_trips(graph, body);
    // A loop that data ends is mispredicted once.
    let ending = if body.trips(graph).is_some() && flow.exits(graph, body.loop_).len() == 1 {
        0.0
    } else {
        cost::MISPREDICTION / 2.0
    };
    ScalarCost { iteration: iteration.max(latency) + ending / trips, trips }
}

pub fn choose(
    graph: &Graph,
    context: &Context,
    plan: &Plan,
    scalar: ScalarCost,
) -> Result<Choice, Obstacle> {
    let most_trips = plan.body.most_trips(graph).unwrap_or(u32::MAX);
    // Eight lanes serve every processor, so a loop of just eight iterations needs no more.
    let is_wanted = |lanes: &Lanes| {
        lanes.count() as u32 <= plan.safe_distance
            && !(*lanes == Lanes::Sixteen
                && plan.body.trips(graph) == Some(8)
                && !plan.is_speculative)
    };
    let overhead = overhead(plan);
    let mut found: Option<Choice> = None;
    let allowed: Vec<Lanes> = context
        .settings
        .isa
        .vector_lanes()
        .iter()
        .map(|&count| Lanes::of(count))
        .filter(is_wanted)
        .collect();
    for &lanes in &allowed {
        let (iteration, width) = (of_iteration(graph, context, plan, lanes), lanes.count() as f32);
        let total = |trips: f32| match lanes {
            Lanes::Sixteen => overhead + iteration * (trips / width).ceil(),
            Lanes::Eight => {
                overhead + iteration * (trips / width).floor() + scalar.iteration * (trips % width)
            }
        };
        let pays = |trips: f32| total(trips) <= WORTHWHILE * scalar.iteration * trips;
        let cost = total(scalar.trips);
        match &mut found {
            _ if !pays(scalar.trips) => {}
            Some(choice) => {
                choice.lanes.extend((context.settings.isa == Isa::Any).then_some(lanes))
            }
            None => {
                let breaks_even =
                    |&trips: &i32| total(trips as f32) <= scalar.iteration * trips as f32;
                let fewest_trips = (2..).take(scalar.trips as usize).find(breaks_even).unwrap_or(2);
                let starts_scalar =
                    plan.is_speculative && most_trips > 2 * Lanes::Sixteen.count() as u32;
                found = Some(Choice { lanes: vec![lanes], fewest_trips, starts_scalar, cost });
            }
        }
    }
    found.ok_or(if allowed.is_empty() { Obstacle::Dependence } else { Obstacle::Cost })
}

fn overhead(plan: &Plan) -> f32 {
    let reductions = |recurrence: &Recurrence| match recurrence {
        Recurrence::Induction(_) => 0.0,
        Recurrence::Last { .. } => 2.0,
        _ => 1.0,
    };
    ENTRY
        + TEST * (plan.tests.len() + plan.bounds.len()) as f32
        + REDUCTION * plan.recurrences.iter().map(reductions).sum::<f32>()
}

/// Every block runs, whether or not any lane needs it.
fn of_iteration(graph: &Graph, context: &Context, plan: &Plan, lanes: Lanes) -> f32 {
    let mut total = if plan.stalls { STALL } else { 2.0 * SIMPLE };
    for &block in &plan.control.blocks {
        let around =
            plan.control.inner.iter().filter(|inner| inner.flow.contains(inner.loop_, block));
        let trips = |inner: &SimpleLoop| {
            expected_trips(graph, inner)
                * if plan.is_divergent(inner.header) { DIVERGENCE } else { 1.0 }
        };
        let nodes: f32 =
            graph[block].nodes.iter().map(|&node| of_node(graph, context, plan, node, lanes)).sum();
        let blends =
            graph[block].params.len() * plan.control.preds(block).count().saturating_sub(1);
        let masks = match plan.control.inner_loop(block) {
            Some(_) if plan.is_divergent(block) => 3 + graph[block].params.len(),
            _ => graph[block].edges.len(),
        };
        total += around.map(trips).product::<f32>() * (nodes + OPERATION * (blends + masks) as f32);
    }
    total
}

fn of_node(graph: &Graph, context: &Context, plan: &Plan, node: Value, lanes: Lanes) -> f32 {
    let (op, width) = (graph[node].op, lanes.count() as f32);
    match op {
        _ if plan.covered.contains(&node) && op.is_check() => 0.0,
        Op::Store(_) if matches!(plan.index_shape(graph, node), Shape::Strided(1 | -1)) => STORE,
        // AVX2 has no scatter.
        Op::Store(_) if lanes == Lanes::Eight => f32::INFINITY,
        Op::Store(_) => SCATTERED_LANE * width + STALL / 2.0,
        _ if op.is_check() && plan.index_shape(graph, node) == UNIFORM => 2.0 * SIMPLE,
        _ if op.is_check() => 4.0 * OPERATION,
        _ if plan.shape(graph, node, graph[node].block) != Shape::Varying => {
            cost::throughput(graph, node)
        }
        Op::Load(_) => match load_kind(graph, context, plan, node, lanes) {
            LoadKind::Consecutive(_) => LOAD,
            LoadKind::Table(vectors) => 3.0 * OPERATION * vectors as f32,
            LoadKind::Window(vectors) => (LOAD + 5.0 * OPERATION) * vectors as f32,
            LoadKind::MostlyConsecutive => LOAD + 8.0 * OPERATION,
            LoadKind::Gather => GATHERED_LANE * width,
        },
        Op::Binary(op) if op.divides() => match graph.as_const(graph[node].args[1]) {
            Some(by) if by.count_ones() == 1 => 4.0 * OPERATION,
            Some(_) => 10.0 * OPERATION,
            None => DIVISION * width / 16.0 + 2.0,
        },
        Op::Binary(Bin::Mul) | Op::Select(_) | Op::TrailingZeros => 2.0 * OPERATION,
        _ => OPERATION,
    }
}
