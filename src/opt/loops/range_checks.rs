//! Range check elimination by splitting the iteration space. A counted loop with branches gets a main
//! loop in front, for the iterations in which the indices with constant strides are valid.
//!
//! ```text
//! for (j = 1; j <= n; j++)               for (j = 1; j < min(n, 1000); j++)
//!     if (...) { check j; ... }    =>        if (...) { ... }
//!                                        (the original loop, from there on)
//! ```
//!
//! The main loop has no checks of those indices, and if-conversion can run its loads early. Partial
//! unrolling does the same for a loop of one block.

use super::bounds::{bounded_index, limit_to_bounds};
use super::copy::LoopCopy;
use super::main_loop::{FEWEST_TRIPS, MainLoop};
use crate::opt::analysis::hotness::hot_loops;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Exit, Flow, Graph, Range, Value, Values};
use crate::opt::{Context, Pass};

/// The most nodes and blocks that are copied, in all and for each check that goes.
const LARGEST: usize = 100;
const LARGEST_FOR_EACH_CHECK: usize = 16;

pub const PASS: Pass = Pass {
    name: "range check elimination",
    purpose: "Runs a loop without its index checks for as long as they are sure to pass.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    for body in hot_loops(graph, flow) {
        let (blocks, size) = (body.blocks(), graph.size(body.blocks()));
        if blocks.len() == 1
            || size > LARGEST
            || body.is_single_pass(graph)
            || graph.has_call(blocks)
        {
            continue;
        }
        let goes = |&check: &Value| {
            bounded_index(graph, &body, check).is_some()
                && !is_under_test_of_counter(graph, &body, check)
        };
        let checks: Values = graph.nodes_in(blocks).filter(goes).collect();
        if size <= checks.len() * LARGEST_FOR_EACH_CHECK
            && body.expected_trips(graph) >= FEWEST_TRIPS
            && flow.exits(graph, body.loop_).len() == 1
        {
            split(graph, &body, &checks);
        }
    }
    graph.reshaped
}

/// Such a test may be just what keeps the index in range.
fn is_under_test_of_counter(graph: &Graph, body: &SimpleLoop, check: Value) -> bool {
    let mut block = graph[check].block;
    while !body.always_runs(block) {
        block = body.flow.idom(block);
        if matches!(graph[block].exit, Exit::Branch(_, compared) if compared.iter().all(|&value| body.stride(graph, value).is_some()))
        {
            return true;
        }
    }
    false
}

fn split(graph: &mut Graph, body: &SimpleLoop, checks: &[Value]) -> Option<()> {
    let counter = body.counter(graph).filter(|counter| counter.is_cheap())?;
    let (first, repeats) = (body.first_values(graph), counter.repeats_of(graph, body));
    let repeats = limit_to_bounds(graph, body, checks, &first, repeats);
    let main = MainLoop::new(graph, body, repeats, 1)?;

    // The indices are worked out again at the top, where their ranges hold for every path.
    let indices = body.strided_values(graph, main.block, &main.params);
    for &check in checks {
        let (index, len) = graph.as_index_check(check).expect("it was chosen for that");
        let valid = Range { low: 0, high: graph[len].range.high.max(1) - 1 };
        let (base, offset) = graph.base_and_offset(indices.get(index));
        if let Some((base, range)) = base
            .filter(|&base| graph[base].block == main.block)
            .zip(valid.shifted(-i64::from(offset)))
        {
            graph[base].range = graph[base].range.intersect(range);
        }
    }
    let copy = LoopCopy::new(graph, body);
    for &check in checks {
        let (block, check) = (copy.of(graph[check].block), copy.value(check));
        graph[block].nodes.retain(|node| *node != check);
    }
    main.close_around(graph, body, &copy);
    Some(())
}
