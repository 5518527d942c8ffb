//! Vector loops: each lane of a vector does one iteration of a counted, one-block loop.
//!
//! ```text
//! b1(%1): %2 = @a[%1]               b2(%4): %v5 = @a[%4]
//!     %3 = %2 + %0            =>        %v6 = %v5 + %v0
//!     @a[%1] = %3                       @a[%4] = %v6
//!     if ... jump b1(%1 + 1)            if ... jump b2(%4 + 4) else b1(%4 + 4)
//! ```
//!
//! Every array index must step by one, and in the same direction if its array is written. Every
//! parameter must be a counter, or collect a sum, a minimum or a maximum. Conditional bodies arrive
//! here already turned into selections. Accesses that may be to one array, a distance apart that
//! is unknown until run time, are tested in front of the loop.

mod lanes;
mod plan;
pub mod search;

use super::LARGEST_BODY;
use super::bounds::limit_to_bounds;
use super::fast_loop::{FastLoop, Repeats};
use crate::ir::Cond;
use crate::opt::analysis::heat::hot_loops;
use crate::opt::analysis::induction::Induction;
use crate::opt::ssa::{Bin, Block, Copier, Flow, Graph, Op, Region, Type, Value, Values};
use crate::opt::{Context, Pass};
use lanes::Lanes;
use plan::{Element, Plan, SAFE_DISTANCE};

/// A body of at most this many nodes is done twice in each round.
const DOUBLED: usize = 20;
/// From this many iterations on, the few that the vectors leave over do not matter.
const LONG: u32 = 128;
/// The most nodes that are spent on aligning a store.
const LONGEST_LEAD: usize = 100;

pub const PASS: Pass = Pass {
    name: "vectorise",
    purpose: "Does several iterations at once, in the lanes of a vector.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let loops = hot_loops(graph, flow);
    let changed = loops.iter().filter_map(|body| vectorise(graph, body, context)).count() > 0;
    if changed {
        graph.settle_everywhere();
    }
    changed
}

/// Whether vectors would do all of a loop's `trips`, and better than writing them out.
pub(super) fn covers(graph: &Graph, body: &Induction, context: &Context, trips: u32) -> bool {
    let lanes = context.settings.isa.lanes();
    trips >= 8
        && trips.is_multiple_of(lanes)
        && body.is_straight(graph, LARGEST_BODY)
        && Plan::new(graph, body, lanes).is_some()
}

fn vectorise(graph: &mut Graph, body: &Induction, context: &Context) -> Option<()> {
    body.is_straight(graph, LARGEST_BODY).then_some(())?;
    let counter = body.counter(graph).filter(|counter| counter.is_cheap())?;
    let isa = context.settings.isa;
    let plan = Plan::new(graph, body, isa.lanes())?;
    let trips = body.trips(graph);
    let fills_pairs = trips.is_none_or(|trips| trips % (2 * isa.lanes()) == 0 || trips >= LONG);
    let copies = if graph[body.header].nodes.len() <= DOUBLED && fills_pairs { 2 } else { 1 };
    let width = isa.lanes() * copies;

    let (first, mut start) = (body.first_values(graph), graph[body.entry].args.clone());
    let counted = counter.repeats(graph, body, &first);
    let in_bounds = limit_to_bounds(graph, body, &first, counted);
    let repeats = unless_overlapping(graph, body, &plan, &first, in_bounds);
    let repeats = match counter.is_exact(graph) && in_bounds == counted {
        true => Repeats::Exactly(repeats),
        false => Repeats::AtLeast(repeats),
    };
    let lead = match trips {
        Some(..LONG) => 0,
        _ => lead_to_alignment(graph, body, &plan, &first, isa.lanes()),
    };
    let fast = FastLoop::new(graph, body, repeats, width, lead)?;
    for _ in 0..lead {
        start = body.copy_iteration(graph, fast.setup, &start, |_| true);
    }
    let first = body.strided_values(graph, fast.setup, &start);
    let mut lanes = Lanes::new(graph, body, &fast, &first, isa, plan.direction);

    // A sum starts each lane at zero, and its start value is added at the end.
    let initial = |(&value, reduction): (&Value, &Option<Bin>)| match reduction {
        None => value,
        Some(Bin::Add) => lanes.splat_const(0),
        Some(_) => lanes.splat(value),
    };
    let initial: Values = start.iter().zip(&plan.reductions).map(initial).collect();
    let mut next = fast.copy_params(lanes.graph, body, &initial);
    let scalars = body.strided_values(lanes.graph, fast.block, &next);
    // Each copy collects on its own, so that neither waits for the other.
    let collecting: Vec<usize> =
        (0..next.len()).filter(|&at| plan.reductions[at].is_some()).collect();
    let mut second = next.clone();
    if copies == 2 {
        collecting.iter().for_each(|&at| second[at] = fast.add_param(lanes.graph, initial[at]));
    }
    for (copy, state) in (0..copies).zip([&mut next, &mut second]) {
        lanes.copy_body(&scalars, copy, &collecting, state);
    }
    let counters = lanes.counters_next();

    let mut results = Values::new();
    for (at, reduction) in plan.reductions.iter().enumerate() {
        results.push(match *reduction {
            Some(op) => lanes.reduce(op, &[next[at], second[at]][..copies as usize], start[at]),
            None => {
                let stride = body.stride(lanes.graph, lanes.graph[body.header].params[at])?;
                next[at] = lanes.graph.binary_const(
                    fast.block,
                    Bin::Add,
                    next[at],
                    stride.wrapping_mul(width as i32),
                );
                next[at]
            }
        });
    }
    next.extend(collecting.iter().filter(|_| copies == 2).map(|&at| second[at]));
    next.extend(counters);
    fast.close(graph, body, next, &results);
    Some(())
}

/// How many iterations bring the first store to a whole vector's boundary, if that is known. A
/// store that straddles two cache lines takes twice as long.
fn lead_to_alignment(
    graph: &Graph,
    body: &Induction,
    plan: &Plan,
    first: &Copier,
    lanes: u32,
) -> i32 {
    let nodes = &graph[body.header].nodes;
    let store = nodes.iter().find(|&&value| matches!(graph[value].op, Op::Store(_)));
    let index = store.and_then(|&store| graph.as_const(first.get(graph[store].args[0])));
    let lead = index
        .filter(|_| plan.direction > 0)
        .map_or(0, |index| index.wrapping_neg() & (lanes as i32 - 1));
    if lead as usize * nodes.len() <= LONGEST_LEAD { lead } else { 0 }
}

/// `repeats`, or 0 if at run time a later access touches what an earlier one soon will.
fn unless_overlapping(
    graph: &mut Graph,
    body: &Induction,
    plan: &Plan,
    first: &Copier,
    mut repeats: Value,
) -> Value {
    let (at, zero, gap) = (body.preheader(), graph.constant(0), graph.constant(SAFE_DISTANCE - 1));
    for &(earlier, later) in &plan.unknown_distances {
        let (from, to) = if plan.direction > 0 { (earlier, later) } else { (later, earlier) };
        let mut distance = graph.binary(at, Bin::Sub, first.get(to.index), first.get(from.index));
        if !to.is_in_array_of(&from) {
            let starts = [to, from].map(|element| start_of(graph, at, element));
            let apart = graph.append(at, Op::Distance, Type::Int, &starts);
            distance = graph.binary(at, Bin::Add, distance, apart);
        }
        let between = graph.binary_const(at, Bin::Add, distance, -1);
        let capped = graph.binary(at, Bin::MinUnsigned, between, gap);
        repeats = graph.select(at, Cond::Eq, [capped, gap, repeats, zero]);
    }
    repeats
}

/// A pointer to an array that another pointer may overlap.
fn start_of(graph: &mut Graph, at: Block, element: Element) -> Value {
    match element.region {
        Region::Local(local) => graph.append(at, Op::Address(local), Type::Pointer, &[]),
        _ => element.pointer.expect("only a local array can be pointed to"),
    }
}
