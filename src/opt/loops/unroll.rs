//! Loop unrolling, which writes a loop's body out several times.
//!
//! A short loop of known length, such as one over a cell's neighbours, is unrolled *fully*. Its
//! counter becomes a constant in each copy, and what depends on that folds. That may be the length of a
//! loop inside it, which is then unrolled in turn.
//!
//! ```text
//! b1(%1): @a[%1] = %0                    @a[0] = %0
//!     if %1 + 1 < 3              =>      @a[1] = %0
//!         jump b1(%1 + 1)                @a[2] = %0
//! ```
//!
//! Any other small counted loop is unrolled *partly*: it gets a main loop in front, which does several
//! iterations for each test and leaves out the index checks that its bounds prove.
//!
//! ```text
//! b1(%i, %x): %1 = %x * 5                b2(%j, %y): %2 = %y * 5
//!     if %i + 1 < %n             =>          %3 = %2 * 5
//!         jump b1(%i + 1, %1)                if %j + 2 != %last jump b2(%j + 2, %3) else b1
//! ```

use super::LARGEST_BODY;
use super::bounds::{bounded_index, limit_to_bounds};
use super::copy::LoopCopy;
use super::main_loop::{FEWEST_TRIPS, MainLoop};
use crate::opt::analysis::hotness::{hot_loops, hot_loops_but};
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{EdgeId, Flow, Graph, Op, Role, Value, Values};
use crate::opt::{Context, Pass};

/// How long a loop may be to be unrolled fully.
#[derive(Clone, Copy)]
struct Limits {
    trips: u32,
    /// The nodes and blocks of all the iterations.
    size: usize,
}

/// These take in a cell's neighbours or a board's row, whose branches are then predicted separately.
const FULL_LIMITS: Limits = Limits { trips: 16, size: 480 };
/// Before vectorisation: a loop that is too short for a vector, and leaves room for the loop round it.
const SHORT_LIMITS: Limits = Limits { trips: 7, size: 160 };
/// The most nodes in an iteration of a main loop.
const PARTIAL_BUDGET: usize = 24;

pub const SHORT: Pass = Pass {
    name: "full unrolling",
    purpose: "Writes out each iteration of a short loop.",
    run: |graph, flow, _| unroll_short_loops(graph, flow, SHORT_LIMITS),
};
pub const FULL: Pass =
    Pass { run: |graph, flow, _| unroll_short_loops(graph, flow, FULL_LIMITS), ..SHORT };
pub const PARTIAL: Pass = Pass {
    name: "partial unrolling",
    purpose: "Does several iterations between two tests of a loop's counter.",
    run: unroll_counted_loops,
};

fn unroll_short_loops(graph: &mut Graph, flow: &Flow, limits: Limits) -> bool {
    let innermost = hot_loops_but(Role::Remainder, graph, flow);
    let triangles: Vec<_> = innermost.iter().filter_map(|it| small_triangle(graph, it)).collect();
    for body in innermost.into_iter().chain(triangles) {
        // A loop with a call is unrolled only if it has branches, whose copies are predicted separately.
        if let Some(trips) = body.trips(graph).filter(|&trips| trips <= limits.trips)
            && trips as usize * size_of_copy(graph, &body) <= limits.size
            && (!graph.has_call(body.blocks()) || body.blocks().len() > 1)
        {
            unroll_fully(graph, &body, trips);
        }
    }
    graph.reshaped
}

/// The outer loop of a triangular nest, if unrolling it gives each copy of `inner` a small constant
/// trip count.
fn small_triangle<'a>(graph: &Graph, inner: &SimpleLoop<'a>) -> Option<SimpleLoop<'a>> {
    let flow = inner.flow;
    let outer = inner.parent(graph)?;
    let counter = inner.counter(graph)?;
    let start = graph.passed_for(inner.entry, graph.base_and_offset(counter.tested).0?);
    let is_known = |value: Value| {
        graph.base_and_offset(value).0.is_none_or(|base| is_known_counter(graph, &outer, base))
    };
    let loops_inside = outer.blocks()[1..].iter().filter(|&&it| flow.headed_by(it).is_some());
    (is_known(start)
        && is_known(counter.bound)
        && inner.trips(graph).is_none()
        && inner.most_trips(graph)? <= FULL_LIMITS.trips
        && loops_inside.count() == 1)
        .then_some(outer)
}

/// Whether `value` has a constant start and step, and so is a constant in each copy.
fn is_known_counter(graph: &Graph, body: &SimpleLoop, value: Value) -> bool {
    body.stride(graph, value).is_some()
        && graph.as_const(graph.passed_for(body.entry, value)).is_some()
}

/// The nodes and blocks of one iteration, without those that a constant counter makes constant.
fn size_of_copy(graph: &Graph, body: &SimpleLoop) -> usize {
    let is_known = |&param: &Value| is_known_counter(graph, body, param);
    let mut known: Values = graph[body.header].params.iter().copied().filter(is_known).collect();
    let counters = known.len();
    for node in graph.nodes_in(body.blocks()).take(FULL_LIMITS.size) {
        let is_constant = |arg: &Value| graph.as_const(*arg).is_some() || known.contains(arg);
        if graph[node].op.is_pure() && graph[node].args.iter().all(is_constant) {
            known.push(node);
        }
    }
    graph.size(body.blocks()) - (known.len() - counters)
}

/// The original becomes the last iteration.
fn unroll_fully(graph: &mut Graph, body: &SimpleLoop, trips: u32) {
    let ends_early = body.flow.exits(graph, body.loop_).len() > 1;
    let mut entry = body.entry;
    for _ in 1..trips {
        let copy = LoopCopy::new(graph, body);
        if ends_early {
            copy.record_copies(graph);
        }
        graph[entry].to = copy.of(body.header);
        entry = EdgeId { from: copy.of(body.back.from), slot: 0 };
        graph.keep_edge(entry.from, body.back.slot as usize);
    }
    graph[entry].to = body.header;
    graph.keep_edge(body.back.from, 1 - body.back.slot as usize);
}

fn unroll_counted_loops(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let mut loops = hot_loops(graph, flow);
    loops.retain(|body| !walks_array_once(graph, body));
    loops.iter().filter_map(|body| unroll_partly(graph, body)).count() > 0
}

/// Such a loop is over before the space that it would take is repaid.
fn walks_array_once(graph: &Graph, body: &SimpleLoop) -> bool {
    let walks = |value: Value| {
        matches!(graph[value].op, Op::Load(_) | Op::Store(_))
            && body.stride(graph, graph[value].args[0]).is_some_and(|stride| stride != 0)
    };
    body.is_single_pass(graph) && graph.nodes_in(body.blocks()).any(walks)
}

fn unroll_partly(graph: &mut Graph, body: &SimpleLoop) -> Option<()> {
    let is_short = body.expected_trips(graph) < FEWEST_TRIPS;
    if is_short || !body.is_single_block(graph, LARGEST_BODY) {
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

    let (first, repeats) = (body.first_values(graph), counter.repeats_of(graph, body));
    let repeats = limit_to_bounds(graph, body, &bounded, &first, repeats);
    let main = MainLoop::new(graph, body, repeats, width as u32)?;
    let mut params = main.params.clone();
    for _ in 0..width {
        params = body.copy_iteration(graph, main.block, &params, |value| !bounded.contains(&value));
    }
    let latch = main.block;
    main.close(graph, latch, params);
    Some(())
}

/// How many iterations the main loop does at once, for a body of which `size` nodes are copied.
fn width(graph: &Graph, nodes: &[Value], size: usize) -> usize {
    let divides =
        nodes.iter().any(|&value| matches!(graph[value].op, Op::Binary(op) if op.divides()));
    [4, 2].into_iter().find(|&width| size * width <= PARTIAL_BUDGET && !divides).unwrap_or(1)
}
