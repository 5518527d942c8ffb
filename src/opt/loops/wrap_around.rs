//! Finds the *wrap-around variables* that are induction variables in disguise. Such a variable takes
//! its next value from a counter, as when loop rotation has copied the sum in `while (i + k < n)`.
//!
//! ```text
//! b0: jump b1(0, %k)                         b0: jump b1(0, %k)
//! b1(%i, %j): %1 = %i + 1             =>     b1(%i, %j): %1 = %i + 1
//!     if ... jump b1(%1, %1 + %k)                if ... jump b1(%1, %j + 1)
//! ```

use crate::opt::analysis::evolution::Evolution;
use crate::opt::analysis::hotness::hot_loops;
use crate::opt::analysis::polynomial::{Atom, Polynomial};
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Bin, Flow, Graph};
use crate::opt::{Context, Pass};

pub const PASS: Pass = Pass {
    name: "wrap-around variables",
    purpose: "Gives a step of its own to a variable that only follows a loop's counter.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let mut changed = false;
    for body in hot_loops(graph, flow) {
        for (at, param) in graph[body.header].params.clone().into_iter().enumerate() {
            if let Some(step) = hidden_step(graph, &body, at) {
                graph.site = graph[body.back.from].site;
                graph[body.back].args[at] =
                    graph.binary_const(body.back.from, Bin::Add, param, step);
                changed = true;
            }
        }
    }
    changed
}

/// The step of a parameter whose next value has a constant stride, and starts one stride past the
/// parameter's initial value.
fn hidden_step(graph: &Graph, body: &SimpleLoop, at: usize) -> Option<i32> {
    let [first, next] = [body.entry, body.back].map(|edge| graph[edge].args[at]);
    let is_induction = body.step_of(graph, graph[body.header].params[at]).is_some();
    let step = body.stride(graph, next).filter(|&step| step != 0 && !is_induction)?;
    let mut evolution = Evolution::new(*body);
    let mut gap: Polynomial = evolution.of(graph, next).plus(-1, &evolution.of(graph, first))?;
    gap.take_coefficient(Atom::Iteration(body.header))?;
    (gap.as_const()? == step).then_some(step)
}
