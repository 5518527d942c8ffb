//! The vectoriser. Each lane of a vector does one iteration of a loop, as in ISPC (Pharr and Mark).
//! Branches become masks, so the loop may have conditions, early exits and inner loops.
//!
//! ```text
//! for (i = 0; i < n; i++)                 for (i = 0; i < n; i += 16) {
//!     if (a[i] > 0) b[i] = a[i] * 3;  =>      m = lanes below n - i, and where a[i..] > 0
//!                                             b[i..] = a[i..] * 3, in the lanes of m }
//! ```
//!
//! The original loop stays. It runs if the tests in front of the vector loop fail, or the processor has
//! no vectors. It also takes over as soon as any lane would leave the loop or fail a check, so it is
//! always the original that reports a failure.
//!
//! | Step | File |
//! | --- | --- |
//! | Which blocks run under which mask | `control.rs` |
//! | Which values differ from lane to lane | `divergence.rs` |
//! | What each iteration hands to the next | `recurrences.rs`, `scans.rs` |
//! | Whether the iterations can run side by side | `plan.rs`, `fallback.rs`, `running_ahead.rs` |
//! | Which instructions each load and store takes | `accesses.rs` |
//! | Whether that pays, and for which loop of a nest | `cost.rs` |
//! | The tests in front, and the way back to the original | `guards.rs`, `versions.rs` |
//! | The vector code | `emit/` |
//! | Taking a part out of a loop that cannot be vectorised whole | `inspector.rs`, `skipping.rs`, `distribution.rs` |

mod accesses;
mod common_path;
mod control;
mod cost;
pub mod distribution;
mod divergence;
mod emit;
mod fallback;
mod guards;
pub mod inspector;
mod plan;
mod recurrences;
mod running_ahead;
mod scans;
pub mod skipping;
mod strip_mining;
mod versions;

use crate::base::table::Table;
use crate::ir::remark::{Obstacle, Outcome, Remark};
use crate::opt::analysis::frequency::frequencies;
use crate::opt::analysis::hotness::is_hot_loop;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::loops::index_set_splitting;
use crate::opt::ssa::{BlockData, Flow, Graph, Loop, LoopId, Role};
use crate::opt::{Context, Pass};
use cost::Choice;
use plan::Plan;
pub use plan::{LARGEST_LOOP, MOST_INNER_LEVELS};

pub const PASS: Pass = Pass {
    name: "vectorisation",
    purpose: "Does several iterations at once, in the lanes of a vector.",
    run: |graph, flow, context| run(graph, flow, context, Scope::All),
};

pub const BEFORE_SPLITTING: Pass =
    Pass { run: |graph, flow, context| run(graph, flow, context, Scope::NotToBeSplit), ..PASS };

pub const PARTS: Pass = Pass {
    name: "vectorisation of parts",
    purpose: "Vectorises the loop that the pass before has taken out of another.",
    run: |graph, flow, context| run(graph, flow, context, Scope::Parts),
};

pub const AGAIN: Pass = Pass {
    name: "late vectorisation",
    purpose: "Vectorises a loop whose iterations no longer meet in memory.",
    run: |graph, flow, context| run(graph, flow, context, Scope::NewScans),
};

/// The share of its time that a loop is taken to keep once index-set splitting has removed its tests.
const SHARE_AFTER_SPLITTING: f32 = 0.5;
/// A loop that runs once, for fewer iterations than this, is over in microseconds anyway.
const FEWEST_TRIPS_IN_ALL: u32 = 10_000;

/// The loops that one run of the vectoriser works on.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    /// The source's loops.
    All,
    /// The same, but index-set splitting gets its loops first, unless a loop round them is the better choice.
    NotToBeSplit,
    /// Those that [`inspector`], [`skipping`] and [`distribution`] have taken out of others.
    Parts,
    /// Those in which if-conversion of stores, and then scalar replacement, have uncovered a scan.
    NewScans,
}

impl Scope {
    fn includes(self, header: &BlockData) -> bool {
        match self {
            Scope::All | Scope::NotToBeSplit => header.role == Role::Original,
            Scope::Parts => header.role.is_part(),
            Scope::NewScans => header.carries_element && header.role != Role::Remainder,
        }
    }
}

fn is_worth_trying(graph: &Graph, body: &SimpleLoop) -> bool {
    let is_brief = || body.most_trips(graph).is_some_and(|most| most < FEWEST_TRIPS_IN_ALL);
    // A nest is hot if a loop in it is.
    let mut nest = body.blocks().iter().filter_map(|&block| body.flow.headed_by(block));
    nest.any(|loop_| is_hot_loop(graph, body.flow, loop_))
        && !(body.is_single_pass(graph) && is_brief())
}

/// The counted loops with branches that have no vectors yet, the inner ones first.
fn candidates_for_parts<'a>(
    graph: &Graph,
    flow: &'a Flow,
    context: &Context,
) -> impl Iterator<Item = SimpleLoop<'a>> {
    let has_vectors = !context.settings.isa.vector_lanes().is_empty();
    let loops = flow.loops.iter().filter(move |loop_| {
        has_vectors
            && loop_.is_near_innermost()
            && graph[loop_.header].role == Role::Original
            && flow.blocks(loop_).len() > 1
    });
    loops
        .filter_map(|loop_| SimpleLoop::of(graph, flow, loop_))
        .filter(|body| body.counter(graph).is_some_and(|counter| counter.is_cheap()))
}

fn run(graph: &mut Graph, flow: &Flow, context: &Context, scope: Scope) -> bool {
    let frequencies = frequencies(graph, flow);
    // Inner loops come first. Each has the cost of one run of it, in its best form.
    let mut costs: Table<LoopId, f32> = Table::with_capacity(flow.loops.len());
    let mut chosen: Vec<(Plan, Choice)> = Vec::new();
    let (mut outcomes, earlier_remarks) = (Vec::new(), graph.remarks.len());
    for loop_ in flow.loops.iter() {
        let mut nest =
            flow.loops_around(loop_.header).take_while(|loop_| loop_.height <= MOST_INNER_LEVELS);
        let is_in_scope = nest.any(|loop_| scope.includes(&graph[loop_.header]));
        let Some(body) = SimpleLoop::of(graph, flow, loop_)
            .filter(|body| is_in_scope && is_worth_trying(graph, body))
        else {
            costs.push(0.0);
            continue;
        };
        let scalar = cost::of_scalar_loop(graph, &body, &frequencies, &costs);
        if !scope.includes(&graph[loop_.header]) {
            costs.push(scalar.total());
            continue;
        }
        let is_inner = |(inner, _): &(Plan, Choice)| flow.contains(loop_, inner.body.header);
        let planned = Plan::new(graph, context, body).and_then(|plan| {
            let choice = cost::choose(graph, context, &plan, scalar, chosen.iter().any(is_inner))?;
            Ok((plan, choice))
        });
        let cost = planned.as_ref().map_or(scalar.total(), |(_, choice)| choice.cost);
        if scope == Scope::NotToBeSplit && index_set_splitting::applies_to(graph, body) {
            costs.push(SHARE_AFTER_SPLITTING * cost);
            continue;
        }
        costs.push(cost);
        outcomes.push((
            body,
            planned.as_ref().map(|(_, choice)| choice.width()).map_err(|&obstacle| obstacle),
        ));
        if let Ok(planned) = planned {
            chosen.retain(|other| !is_inner(other));
            chosen.push(planned);
        }
    }
    for (body, outcome) in outcomes {
        let holds_it = |plan: &Plan| {
            plan.body.header != body.header && flow.contains(plan.body.loop_, body.header)
        };
        let is_inside = chosen.iter().any(|(plan, _)| holds_it(plan));
        let outcome = if is_inside { Err(Obstacle::InsideVectorLoop) } else { outcome };
        remark_on(graph, &body, outcome, earlier_remarks);
    }
    // The flow knows nothing of the blocks that versioning adds, so the uses are found first.
    let live_outs: Vec<_> =
        chosen.iter().map(|(plan, _)| versions::values_after(graph, plan)).collect();
    for ((plan, choice), live_outs) in chosen.iter().zip(live_outs) {
        versions::add(graph, context, plan, choice, live_outs);
    }
    flow.loops.iter().for_each(|loop_| skip_if_optional(graph, flow, loop_));
    graph.reshaped
}

/// If a later try vectorises a loop or a part of it, that remark replaces the failure among the
/// `earlier` remarks.
fn remark_on(graph: &mut Graph, body: &SimpleLoop, outcome: Result<i32, Obstacle>, earlier: usize) {
    let is_part = graph[body.header].role.is_part();
    let remark = body.remark(
        graph,
        match outcome {
            Ok(lanes) if is_part => Outcome::PartlyVectorised(lanes),
            Ok(lanes) => Outcome::Vectorised(lanes),
            Err(obstacle) => Outcome::NotVectorised(obstacle),
        },
    );
    let is_failure_here = |other: &&mut Remark| other.line == remark.line && other.is_miss();
    match graph.remarks[..earlier].iter_mut().find(is_failure_here) {
        Some(first) if outcome.is_ok() => *first = remark,
        None if !is_part => graph.remarks.push(remark),
        _ => {}
    }
}

/// An optional loop that has got no vectors does no iteration at all.
fn skip_if_optional(graph: &mut Graph, flow: &Flow, loop_: &Loop) {
    if let Role::Optional { .. } = graph[loop_.header].role {
        let body = SimpleLoop::of(graph, flow, loop_).expect("it was made so");
        graph[body.entry].to = graph[body.latch_exit(graph).expect("it has a counter")].to;
        graph.reshaped = true;
    }
}
