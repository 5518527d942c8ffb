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
//! | What each iteration hands to the next | `recurrences.rs` |
//! | Whether the iterations can run side by side | `plan.rs` |
//! | Whether that pays, and for which loop of a nest | `cost.rs` |
//! | The tests in front, and the way back to the original | `guards.rs`, `versions.rs` |
//! | The vector code | `emit/` |

mod control;
mod cost;
mod divergence;
mod emit;
mod guards;
mod plan;
mod recurrences;
mod versions;

use crate::base::table::Table;
use crate::ir::remark::{Obstacle, Remark};
use crate::opt::analysis::frequency::frequencies;
use crate::opt::analysis::hotness::is_hot_loop;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Flow, Graph, LoopId, Role};
use crate::opt::{Context, Pass};
use cost::Choice;
use plan::Plan;

pub const PASS: Pass = Pass {
    name: "vectorisation",
    purpose: "Does several iterations at once, in the lanes of a vector.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    if context.settings.isa.vector_lanes().is_empty() {
        return false;
    }
    let frequencies = frequencies(graph, flow);
    // Inner loops come first. Each has the cost of one run of it, in its best form.
    let mut costs: Table<LoopId, f32> = Table::with_capacity(flow.loops.len());
    let mut chosen: Vec<(Plan, Choice)> = Vec::new();
    let mut outcomes = Vec::new();
    for loop_ in flow.loops.iter() {
        let body =
            SimpleLoop::of(graph, flow, loop_).filter(|_| loop_.height <= plan::MOST_INNER_LEVELS);
        let Some(body) = body.filter(|_| {
            graph[loop_.header].role == Role::Original && is_hot_loop(graph, flow, loop_)
        }) else {
            costs.push(0.0);
            continue;
        };
        let scalar = cost::of_scalar_loop(graph, &body, &frequencies, &costs);
        let planned = Plan::new(graph, context, body).and_then(|plan| {
            let choice = cost::choose(graph, context, &plan, scalar)?;
            Ok((plan, choice))
        });
        costs.push(planned.as_ref().map_or(scalar.total(), |(_, choice)| choice.cost));
        outcomes.push((
            body,
            planned
                .as_ref()
                .map(|(_, choice)| choice.lanes[0].count())
                .map_err(|&obstacle| obstacle),
        ));
        if let Ok(planned) = planned {
            chosen.retain(|(inner, _)| !flow.contains(loop_, inner.body.header));
            chosen.push(planned);
        }
    }
    for (body, outcome) in outcomes {
        let holds_it = |plan: &Plan| {
            plan.body.header != body.header && flow.contains(plan.body.loop_, body.header)
        };
        let outcome = if chosen.iter().any(|(plan, _)| holds_it(plan)) {
            Err(Obstacle::InsideVectorLoop)
        } else {
            outcome
        };
        graph.remarks.push(Remark { line: graph.sites[graph[body.back.from].site].line, outcome });
    }
    // The flow knows nothing of the blocks that versioning adds, so the uses are found first.
    let live_outs: Vec<_> =
        chosen.iter().map(|(plan, _)| versions::values_after(graph, plan)).collect();
    for ((plan, choice), live_outs) in chosen.iter().zip(live_outs) {
        versions::add(graph, context, plan, choice, live_outs);
    }
    !chosen.is_empty()
}
