//! Writes out every iteration of a short loop of known length, such as one over a cell's
//! neighbours. Its counter becomes a constant in each, and what tests it folds or moves out.
//!
//! ```text
//! b1(%1): @a[%1] = %0                    @a[0] = %0
//!     if %1 + 1 < 3              =>      @a[1] = %0
//!         jump b1(%1 + 1)                @a[2] = %0
//! ```

use super::copy::LoopCopy;
use super::vector;
use crate::opt::analysis::heat::hot_loops;
use crate::opt::analysis::induction::Induction;
use crate::opt::ssa::{EdgeId, Flow, Graph};
use crate::opt::{Context, Pass};

/// The most iterations, and the most nodes and blocks that they may come to.
const MOST_TRIPS: u32 = 12;
const BUDGET: usize = 128;

pub const PASS: Pass =
    Pass { name: "peel", purpose: "Writes out each iteration of a short loop.", run };

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    for body in hot_loops(graph, flow) {
        if let Some(trips @ ..=MOST_TRIPS) = body.trips(graph)
            && trips as usize * graph.size(body.blocks()) <= BUDGET
            && !graph.has_call(body.blocks())
            && !vector::covers(graph, &body, context, trips)
        {
            write_out(graph, &body, trips);
        }
    }
    graph.reshaped
}

/// The original becomes the last iteration.
fn write_out(graph: &mut Graph, body: &Induction, trips: u32) {
    let ends_early = body.flow.exits(graph, body.own).len() > 1;
    let mut entry = body.entry;
    for _ in 1..trips {
        let copy = LoopCopy::new(graph, body);
        if ends_early {
            copy.note_twins(graph);
        }
        graph[entry].to = copy.of(body.header);
        entry = EdgeId { from: copy.of(body.back.from), slot: 0 };
        graph.keep_edge(entry.from, body.back.slot as usize);
    }
    graph[entry].to = body.header;
    graph.keep_edge(body.back.from, 1 - body.back.slot as usize);
}
