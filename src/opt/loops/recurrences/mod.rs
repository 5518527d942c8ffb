//! Solves a loop that only adds and multiplies: by a formula if it has one, and otherwise by working
//! out what many iterations do at once.
//!
//! ```text
//! b1(%i, %s): %1 = %s + %i              b0: %2 = %n * (%n - 1) / 2
//!     if %i + 1 <= %n             =>        jump b1(%n, %2)
//!         jump b1(%i + 1, %1)           b1(%i, %s): %1 = %s + %i
//! ```

mod closed;
mod composed;
mod polynomial;

use super::LARGEST_BODY;
use crate::opt::analysis::hotness::hot_loops;
use crate::opt::ssa::{Flow, Graph, Type};
use crate::opt::{Context, Pass};

pub const PASS: Pass = Pass {
    name: "recurrences",
    purpose: "Solves a loop that only adds and multiplies, whole or many iterations at a time.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let mut changed = false;
    for body in hot_loops(graph, flow) {
        let has_effect = graph[body.header].nodes.iter().any(|&value| graph[value].op.has_effect());
        let has_pointer =
            graph[body.header].params.iter().any(|&param| graph[param].ty != Type::Int);
        if !has_effect && !has_pointer && body.is_single_block(graph, LARGEST_BODY) {
            changed |=
                closed::close(graph, &body).or_else(|| composed::compose(graph, &body)).is_some();
        }
    }
    if changed {
        graph.apply_replacements_everywhere();
    }
    changed
}
