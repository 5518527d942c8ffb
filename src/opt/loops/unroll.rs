//! Unrolling: a small counted loop gets a faster one in front, which does several iterations a
//! round and leaves out the index checks that its bounds prove.
//!
//! ```text
//! b1(%i, %x): %1 = %x * 5                b2(%j, %y): %2 = %y * 5
//!     if %i + 1 < %n             =>          %3 = %2 * 5
//!         jump b1(%i + 1, %1)                if %j + 2 != %last jump b2(%j + 2, %3) else b1
//! ```

use super::LARGEST_BODY;
use super::bounds::{bounded_index, limit_to_bounds};
use super::fast_loop::{FastLoop, Repeats};
use crate::opt::analysis::heat::hot_loops;
use crate::opt::analysis::induction::Induction;
use crate::opt::ssa::{Copier, Flow, Graph, Op, Value, Values};
use crate::opt::{Context, Pass};

/// The most nodes in a round.
const BUDGET: usize = 24;
/// A loop that is known to repeat less than this is left as it is.
const SHORT: u32 = 16;

pub const PASS: Pass = Pass {
    name: "unroll",
    purpose: "Does several iterations between two tests of a loop's counter.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let mut loops = hot_loops(graph, flow);
    loops.retain(|body| !walks_array_once(graph, body));
    let changed = loops.iter().filter_map(|body| unroll(graph, body)).count() > 0;
    if changed {
        graph.settle_everywhere();
    }
    changed
}

/// Such a loop is over before the space that it would take is repaid.
fn walks_array_once(graph: &Graph, body: &Induction) -> bool {
    let walks = |value: Value| {
        matches!(graph[value].op, Op::Load(_) | Op::Store(_))
            && body.stride(graph, graph[value].args[0]).is_some_and(|stride| stride != 0)
    };
    !graph.runs_often && body.own.parent.is_none() && graph.nodes_in(body.blocks()).any(walks)
}

fn unroll(graph: &mut Graph, body: &Induction) -> Option<()> {
    if !body.is_straight(graph, LARGEST_BODY) || body.trips(graph).is_some_and(|all| all < SHORT) {
        return None;
    }
    let counter = body.counter(graph).filter(|counter| counter.is_cheap())?;
    let nodes = graph[body.header].nodes.clone();
    let is_bounded = |&value: &Value| bounded_index(graph, body, value).is_some();
    let bounded: Values = nodes.iter().copied().filter(is_bounded).collect();
    let width = width(graph, &nodes, nodes.len() - bounded.len());
    if width == 1 && bounded.is_empty() {
        return None;
    }

    let (first, start) = (body.first_values(graph), graph[body.entry].args.clone());
    let repeats = counter.repeats(graph, body, &first);
    let repeats = limit_to_bounds(graph, body, &first, repeats);
    let fast = FastLoop::new(graph, body, Repeats::AtLeast(repeats), width as u32, 0)?;
    let mut params = fast.copy_params(graph, body, &start);
    for _ in 0..width {
        let mut copier = Copier::binding(&graph[body.header].params, &params);
        for &value in &nodes {
            let copy = match bounded.contains(&value) {
                true => copier.get(graph[value].args[0]),
                false => graph.append_copy(fast.block, value, |arg| copier.get(arg)),
            };
            copier.bind(value, copy);
        }
        params = copier.get_all(&graph[body.back].args);
    }
    fast.close(graph, body, params.clone(), &params);
    Some(())
}

/// How many iterations make a round, for a body of which `size` nodes are copied.
fn width(graph: &Graph, nodes: &[Value], size: usize) -> usize {
    let divides =
        nodes.iter().any(|&value| matches!(graph[value].op, Op::Binary(op) if op.divides()));
    [4, 2].into_iter().find(|&width| size * width <= BUDGET && !divides).unwrap_or(1)
}
