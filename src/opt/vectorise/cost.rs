//! Estimates the cycles that a loop takes as it is and in vectors, and so decides whether to vectorise
//! it, with which widths, and from how many iterations on.

use rustc_hash::FxHashMap;

use super::accesses::{LoadKind, StoreKind, load_kind, store_kind};
use super::divergence::{Shape, UNIFORM};
use super::plan::{Obstacle, Plan};
use super::recurrences::Recurrence;
use crate::base::options::Isa;
use crate::base::table::Table;
use crate::opt::Context;
use crate::opt::analysis::cost::{self, SIMPLE};
use crate::opt::analysis::dependence::Reference;
use crate::opt::analysis::effects::memory_of;
use crate::opt::analysis::frequency::Frequencies;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Bin, Block, Exit, Graph, Lanes, LoopId, Op, Type, Value, Values};

/// How much longer an inner loop runs for its slowest lane than for the average one.
const DIVERGENCE: f32 = 1.8;
/// Vectors must take at most this share of the time, to repay their code.
const WORTHWHILE: f32 = 0.8;
/// The chance that a loop of unknown length turns out to have only a few iterations.
const SHORT_SHARE: f32 = 0.4;
const SHORT_TRIPS: f32 = 6.0;
/// In cycles: a simple vector operation, a load, a store, and a gather or scatter for each lane.
const OPERATION: f32 = 0.35;
const LOAD: f32 = 0.8;
const STORE: f32 = 1.5;
const GATHERED_LANE: f32 = 1.5;
const SCATTERED_LANE: f32 = 1.8;
/// Taking one lane's index and value out of their vectors, and storing it.
const STORED_LANE: f32 = 3.5;
const DIVISION: f32 = 13.0;
/// The cycles until the result of a simple operation is ready, and that of a division, a gather or a scan.
const LATENCY: f32 = 1.5;
const DIVISION_LATENCY: f32 = 55.0;
const GATHER_LATENCY: f32 = 35.0;
const SCAN_LATENCY: f32 = 45.0;
/// Entering and leaving a vector loop, each test in front of it, and each sum across the lanes.
const ENTRY: f32 = 7.0;
const TEST: f32 = 1.5;
const REDUCTION: f32 = 8.0;
/// The share of those that a loop with a constant count pays. It has little to work out in front, and
/// no mispredicted exit that would keep what follows from overlapping with a sum.
const KNOWN_COUNT_SHARE: f32 = 0.35;
/// Finding the lane that leaves a loop early, and doing its iteration again in the original.
const EARLY_EXIT: f32 = 14.0;
/// A load that has to wait until an overlapping store has reached the cache.
const STALL: f32 = 18.0;
/// The steps and the jump of each iteration of a vector loop.
const LOOP_CONTROL: f32 = 1.2;
/// What an inner loop adds to a load of neighbours, whatever their number, by moving on to another row.
const NEW_ROW: f32 = 2.0;
/// Up to so many iterations, wider vectors save less than the mask of their last one costs.
const SHORT_COUNT: u32 = 40;
/// The most nodes and blocks in an interleaved loop, all its parts counted.
const LARGEST_INTERLEAVED: usize = 200;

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
    /// How many vectors of sixteen lanes an iteration works on.
    pub interleaved: i32,
    /// A loop with fewer iterations runs as it is.
    pub fewest_trips: i32,
    /// Whether a few iterations run as they are first, since the loop may well end among them.
    pub starts_scalar: bool,
    /// Of one run of the loop.
    pub cost: f32,
}

impl Choice {
    /// The most iterations that run at once.
    pub fn width(&self) -> i32 {
        self.lanes[0].count() * self.interleaved
    }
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
        // A block under several tests runs more often than the product of their guesses, since such tests
        // tend to agree. The square root is the geometric mean of that product and 1.
        let share = |block| {
            if body.always_runs(block) {
                1.0
            } else {
                (frequencies[block] / frequencies[body.header]).min(1.0).sqrt()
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
    // A search is taken to end half-way.
    let ends_early = flow.exits(graph, body.loop_).len() > 1;
    let trips = body.expected_trips(graph) * if ends_early { 0.5 } else { 1.0 };
    // A loop that data ends is mispredicted once.
    let ending =
        if body.trips(graph).is_some() && !ends_early { 0.0 } else { cost::MISPREDICTION / 2.0 };
    ScalarCost { iteration: iteration.max(latency) + ending / trips, trips }
}

/// `replaces_vectors` says that an inner loop would be vectorised instead, so that this one adds no code.
pub fn choose(
    graph: &Graph,
    context: &Context,
    plan: &Plan,
    scalar: ScalarCost,
    replaces_vectors: bool,
) -> Result<Choice, Obstacle> {
    let most_trips = plan.body.most_trips(graph).unwrap_or(u32::MAX);
    let counts = context.settings.isa.vector_lanes().iter().copied();
    let mut allowed: Vec<Lanes> =
        counts.filter(|&count| count <= plan.safe_distance).map(Lanes::of).collect();
    let is_counted = plan.body.trips(graph).is_some() && !plan.is_speculative;
    let overhead = overhead(plan, is_counted) + waiting(graph, context, plan, most_trips);
    let mut found: Option<Choice> = None;
    // Memory sets the pace of a single pass over an array, so one version serves every processor.
    let is_single_pass = plan.body.is_single_pass(graph)
        && plan.references.iter().any(|it| it.stride().is_some_and(|stride| stride != 0));
    // One version also serves a short loop that fills 8-lane vectors exactly, but not 16-lane ones.
    let fits_eight = is_counted
        && plan.body.trips(graph).is_some_and(|trips| trips <= SHORT_COUNT && trips % 16 == 8);
    let has_one_version = is_single_pass || fits_eight || context.settings.isa != Isa::Any;
    if fits_eight || is_single_pass && context.settings.isa == Isa::Any {
        allowed.reverse();
    }
    for &lanes in &allowed {
        let interleaved = match lanes {
            Lanes::Sixteen if !is_single_pass => interleaving(graph, context, plan, scalar.trips),
            _ => 1,
        };
        let iteration = of_iteration(graph, context, plan, lanes, interleaved);
        let width = (lanes.count() * interleaved) as f32;
        let total = |trips: f32| match lanes {
            Lanes::Sixteen => overhead + iteration * (trips / width).ceil(),
            Lanes::Eight => {
                overhead + iteration * (trips / width).floor() + scalar.iteration * (trips % width)
            }
        };
        let share = if replaces_vectors { 1.0 } else { WORTHWHILE };
        let pays = |trips: f32| total(trips) <= share * scalar.iteration * trips;
        let mut cost = total(scalar.trips);
        // This loop may turn out short every time. Charge for that, so that the outer loop can win.
        if !is_counted && has_same_length_each_time(graph, plan) {
            let if_short = (total(SHORT_TRIPS) / SHORT_TRIPS).min(scalar.iteration) * scalar.trips;
            cost += SHORT_SHARE * (if_short - cost).max(0.0);
        }
        match &mut found {
            _ if !pays(scalar.trips) => {}
            Some(choice) => choice.lanes.extend((!has_one_version).then_some(lanes)),
            None => {
                let breaks_even =
                    |&trips: &i32| total(trips as f32) <= scalar.iteration * trips as f32;
                let fewest_trips = (2..).take(scalar.trips as usize).find(breaks_even).unwrap_or(2);
                let starts_scalar =
                    plan.is_speculative && most_trips > 2 * Lanes::Sixteen.count() as u32;
                found = Some(Choice {
                    lanes: vec![lanes],
                    interleaved,
                    fewest_trips,
                    starts_scalar,
                    cost,
                });
            }
        }
    }
    found.ok_or(if allowed.is_empty() { Obstacle::Dependence } else { Obstacle::Cost })
}

/// Several vectors at once share the loop's scalar work, and hide one another's latency.
fn interleaving(graph: &Graph, context: &Context, plan: &Plan, trips: f32) -> i32 {
    let keeps_lanes = |reference: &Reference| {
        let shape = plan.index_shape(graph, reference.node);
        matches!(shape, Shape::Strided(stride) if stride == plan.direction || stride == 0 && !reference.is_store)
            || !reference.is_store
                && matches!(
                    load_kind(graph, context, plan, reference.node, Lanes::Sixteen),
                    LoadKind::Gather
                )
    };
    let needs_permutation = |recurrence: &Recurrence| match recurrence {
        Recurrence::Generator { .. } | Recurrence::Last { .. } | Recurrence::Scan(_) => true,
        Recurrence::Linear { factor } => *factor != 1,
        _ => false,
    };
    // In an innermost loop the stores would set the pace all the same.
    let is_bound_by_stores = plan.control.inner.is_empty() && plan.first_store().is_some();
    if is_bound_by_stores
        || plan.is_speculative
        || !plan.is_parallel()
        || plan.recurrences.iter().any(needs_permutation)
        || !plan.references.iter().all(keeps_lanes)
    {
        return 1;
    }
    let time = |count: i32| {
        let width = Lanes::Sixteen.count() * count;
        of_iteration(graph, context, plan, Lanes::Sixteen, count) * (trips / width as f32).ceil()
    };
    // There are only six mask registers, and each vector has one for the last iterations.
    let has_masks = plan
        .control
        .blocks
        .iter()
        .any(|&block| !plan.control.is_unconditional(block) || plan.is_divergent(block));
    let fits = |&count: &i32| {
        count as usize * graph.size(&plan.control.blocks) <= LARGEST_INTERLEAVED
            && !(has_masks && count > 2)
    };
    let better = |best: (i32, f32), count| match time(count) {
        time if time <= WORTHWHILE * best.1 => (count, time),
        _ => best,
    };
    [2, 4].into_iter().filter(fits).fold((1, time(1)), better).0
}

/// The cycles that each run of the loop waits for what has been stored just before it. A short scan in a
/// nest waits for its own last run, as a row of a table does for the row above, and overlaps with nothing.
fn waiting(graph: &Graph, context: &Context, plan: &Plan, most_trips: u32) -> f32 {
    let has_scan = plan.recurrences.iter().any(|it| matches!(it, Recurrence::Scan(_)));
    let reads_own_stores = plan.references.iter().any(|it| !it.is_store && plan.is_written(it));
    let is_short = most_trips <= 2 * Lanes::Sixteen.count() as u32;
    if has_scan && reads_own_stores && is_short && plan.body.loop_.parent.is_some() {
        return STALL + SCAN_LATENCY;
    }
    if follows_stores(graph, context, plan) { STALL } else { 0.0 }
}

/// Whether it loads from an array that may have been written a moment before it starts.
fn follows_stores(graph: &Graph, context: &Context, plan: &Plan) -> bool {
    let (flow, effects) = (plan.body.flow, &context.facts.effects);
    let writes = match plan
        .body
        .loop_
        .parent
        .map(|parent| &flow.loops[parent])
        .filter(|parent| parent.is_near_innermost())
    {
        Some(parent) => {
            let others: Vec<Block> = flow
                .blocks(parent)
                .iter()
                .copied()
                .filter(|&block| flow.loop_of(block) == Some(parent))
                .collect();
            effects.writes_in(graph, &others)
        }
        None if context.facts.calls.functions[graph.id].is_recursive => {
            effects.functions[graph.id].writes
        }
        None => 0,
    };
    plan.references.iter().any(|load| !load.is_store && memory_of(load.region) & writes != 0)
}

fn overhead(plan: &Plan, is_counted: bool) -> f32 {
    let share = if is_counted { KNOWN_COUNT_SHARE } else { 1.0 };
    let reductions = |recurrence: &Recurrence| match recurrence {
        Recurrence::Induction(_) => 0.0,
        Recurrence::Linear { .. } | Recurrence::Flag(_) => share,
        Recurrence::Last { .. } => 2.0,
        _ => 1.0,
    };
    share * (ENTRY + TEST * (plan.tests.len() + plan.bounds.len()) as f32)
        + REDUCTION * plan.recurrences.iter().map(reductions).sum::<f32>()
        + if plan.is_speculative { EARLY_EXIT } else { 0.0 }
}

/// Whether the loop round it leaves its start and its bound alone.
fn has_same_length_each_time(graph: &Graph, plan: &Plan) -> bool {
    let flow = plan.body.flow;
    let around = plan.counter.zip(plan.body.loop_.parent);
    around.is_some_and(|(counter, parent)| {
        let tested = graph.base_and_offset(counter.tested).0;
        let start = tested.map(|param| graph.passed_for(plan.body.entry, param));
        let mut ends = start.into_iter().chain([counter.bound]);
        ends.all(|end| flow.is_invariant(graph, &flow.loops[parent], end))
    })
}

/// Every block runs, whether or not any lane needs it.
fn of_iteration(
    graph: &Graph,
    context: &Context,
    plan: &Plan,
    lanes: Lanes,
    interleaved: i32,
) -> f32 {
    let for_all = |node: Value| {
        let is_scalar = match graph[node].ty {
            Type::Int => plan.shape(graph, node, graph[node].block) != Shape::Varying,
            _ => graph[node].op.is_check() && plan.index_shape(graph, node) == UNIFORM,
        };
        let changes_row =
            graph[node].op.region().is_some() && !is_scalar && walks_column(plan.reference(node));
        of_node(graph, context, plan, node, lanes)
            * if is_scalar { 1.0 } else { interleaved as f32 }
            + if changes_row { NEW_ROW } else { 0.0 }
    };
    let mut work: FxHashMap<Block, f32> = FxHashMap::default();
    // Backwards, so that an inner loop is complete when its header is reached.
    for &block in plan.control.blocks.iter().rev() {
        let nodes: f32 = graph[block].nodes.iter().map(|&node| for_all(node)).sum();
        let blends =
            graph[block].params.len() * plan.control.preds(block).count().saturating_sub(1);
        let masks = match plan.is_divergent(block) {
            true => 3 + graph[block].params.len(),
            false
                if graph[block]
                    .edges
                    .iter()
                    .any(|edge| plan.body.flow.dominates(edge.to, block)) =>
            {
                0
            }
            false if graph[block].edges.len() == 2 => 2,
            false => 0,
        };
        let mut headers = plan.body.flow.loops_around(block).map(|loop_| loop_.header);
        let own = work.entry(headers.next().expect("it is in the loop")).or_default();
        *own += nodes + OPERATION * (blends + masks) as f32 * interleaved as f32;
        if let Some((inner, outer)) = plan.control.inner_loop(block).zip(headers.next()) {
            let trips = inner.expected_trips(graph)
                * if plan.is_divergent(block) { DIVERGENCE } else { 1.0 };
            let whole = trips * (*own + LOOP_CONTROL).max(carried_latency(graph, plan, inner));
            *work.entry(outer).or_default() += whole;
        }
    }
    let scans: f32 = plan.recurrences.iter().map(|recurrence| of_scan(recurrence, lanes)).sum();
    work[&plan.body.header] + scans + if plan.stalls { STALL } else { LOOP_CONTROL }
}

/// In each step, each part of the function is moved, reset in the first lanes, and combined.
fn of_scan(recurrence: &Recurrence, lanes: Lanes) -> f32 {
    let Recurrence::Scan(scan) = recurrence else { return 0.0 };
    let parts = u32::from(scan.adds) + u32::from(scan.has_low) + u32::from(scan.has_high);
    OPERATION * (6 + (4 * parts).saturating_sub(1) * lanes.count().ilog2()) as f32
}

/// Whether the innermost loop that moves the index does so by more than one element.
fn walks_column(reference: &Reference) -> bool {
    let innermost = reference.index.as_ref().and_then(|index| index.inner.first());
    innermost.is_some_and(|(_, stride)| !matches!(stride.as_const(), Some(1 | -1)))
}

/// The cycles from one iteration of an inner loop to the next. Masks make each join wait for its test.
fn carried_latency(graph: &Graph, plan: &Plan, inner: &SimpleLoop) -> f32 {
    let is_varying = |&&param: &&Value| plan.shape(graph, param, inner.header) == Shape::Varying;
    let mut ready: FxHashMap<Value, f32> =
        graph[inner.header].params.iter().filter(is_varying).map(|&param| (param, 0.0)).collect();
    let latest = |ready: &FxHashMap<Value, f32>, values: &[Value]| {
        values.iter().filter_map(|value| ready.get(value).copied()).reduce(f32::max)
    };
    let mut mask: Option<f32> = None;
    for &block in inner.blocks() {
        for &param in graph[block].params.iter().filter(|_| block != inner.header) {
            let given: Values = inner.flow.given_for(graph, param).collect();
            ready.extend(
                latest(&ready, &given)
                    .into_iter()
                    .chain(mask)
                    .reduce(f32::max)
                    .map(|at| (param, at + LATENCY)),
            );
        }
        for &node in &graph[block].nodes {
            let latency = match graph[node].op {
                Op::Binary(op) if op.divides() && graph.as_const(graph[node].args[1]).is_none() => {
                    DIVISION_LATENCY
                }
                Op::Load(_) => GATHER_LATENCY,
                Op::Binary(op) if op.divides() => 5.0 * LATENCY,
                Op::Binary(Bin::Mul) | Op::Select(_) => 2.0 * LATENCY,
                _ => LATENCY,
            };
            ready.extend(latest(&ready, &graph[node].args).map(|at| (node, at + latency)));
        }
        mask = latest(&ready, graph[block].exit.args())
            .map(|at| at + 2.0 * LATENCY)
            .into_iter()
            .chain(mask)
            .reduce(f32::max);
    }
    latest(&ready, &graph[inner.back].args).into_iter().chain(mask).fold(0.0, f32::max)
}

fn of_node(graph: &Graph, context: &Context, plan: &Plan, node: Value, lanes: Lanes) -> f32 {
    let (op, width) = (graph[node].op, lanes.count() as f32);
    match op {
        _ if plan.covered.contains(&node) && op.is_check() => 0.0,
        Op::Store(_) => match store_kind(graph, context, plan, node, lanes) {
            StoreKind::Consecutive(_) => STORE,
            StoreKind::Window(vectors) => (STORE + 4.0 * OPERATION) * vectors as f32,
            StoreKind::Scatter => SCATTERED_LANE * width + STALL / 2.0,
            StoreKind::LaneByLane => STORED_LANE * width + STALL / 2.0,
        },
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
            LoadKind::Repeated => LOAD + 12.0 * OPERATION,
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
