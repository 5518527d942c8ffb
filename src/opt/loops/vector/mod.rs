//! Vector loops: each lane of a vector does one iteration of a counted, one-block loop.
//!
//! Every array index must step by one, and in the same direction if its array is written. Every
//! parameter must be a counter, or collect a sum, a minimum or a maximum. Conditional bodies arrive
//! here already turned into selections. Different arrays never overlap; within one array, accesses
//! a distance apart that is unknown until run time are tested in front of the loop.

mod lanes;
mod plan;

use super::counted::{self, Body, FastLoop};
use crate::ir::Cond;
use crate::opt::Context;
use crate::opt::ssa::{Bin, Copier, Flow, Graph, Op, Type, Value, Values};
use lanes::Lanes;
use plan::{Plan, SAFE_DISTANCE};

/// A body of at most this many nodes is done twice in each round.
const DOUBLED: usize = 20;
/// The most nodes that are spent on aligning a store.
const LONGEST_LEAD: usize = 100;

pub fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    counted::bodies(graph, flow).iter().filter_map(|body| vectorise(graph, body, context)).count()
        > 0
}

fn vectorise(graph: &mut Graph, body: &Body, context: &Context) -> Option<()> {
    let counter = body.counter(graph).filter(|counter| counter.is_cheap())?;
    let isa = context.settings.isa;
    let plan = Plan::new(graph, body, isa.lanes())?;
    let copies = if graph[body.block].nodes.len() <= DOUBLED { 2 } else { 1 };
    let width = isa.lanes() * copies;

    let (first, mut start) = (body.first_values(graph), graph[body.entry].args.clone());
    let repeats = counter.repeats(graph, body, &first);
    let repeats = body.limit_to_bounds(graph, &first, repeats);
    let repeats = unless_overlapping(graph, body, &plan, &first, repeats);
    let lead = lead_to_alignment(graph, body, &plan, &first, isa.lanes());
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

    let mut results = Values::new();
    for (at, reduction) in plan.reductions.iter().enumerate() {
        results.push(match *reduction {
            Some(op) => lanes.reduce(op, &[next[at], second[at]][..copies as usize], start[at]),
            None => {
                let stride = body.stride(lanes.graph, lanes.graph[body.block].params[at])?;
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
    next.extend(lanes.counters_next());
    graph.append(fast.after, Op::EndVectors, Type::Effect, &[]);
    fast.close(graph, next, &results);
    Some(())
}

/// How many iterations bring the first store to a whole vector's boundary, if that is known. A
/// store that straddles two cache lines takes twice as long.
fn lead_to_alignment(graph: &Graph, body: &Body, plan: &Plan, first: &Copier, lanes: u32) -> i32 {
    let nodes = &graph[body.block].nodes;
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
    body: &Body,
    plan: &Plan,
    first: &Copier,
    mut repeats: Value,
) -> Value {
    let (at, zero, gap) = (body.entry.from, graph.constant(0), graph.constant(SAFE_DISTANCE - 1));
    for &(earlier, later) in &plan.unknown_distances {
        let (from, to) = if plan.direction > 0 { (earlier, later) } else { (later, earlier) };
        let distance = graph.binary(at, Bin::Sub, first.get(to), first.get(from));
        let between = graph.binary_const(at, Bin::Add, distance, -1);
        let capped = graph.binary(at, Bin::MinUnsigned, between, gap);
        repeats = graph.select(at, Cond::Eq, [capped, gap, repeats, zero]);
    }
    repeats
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn only_iterations_that_do_not_wait_for_one_another_run_side_by_side() {
        for (body, runs) in [
            ("a[i] = a[i + 1] * b[i];", true),
            ("s = s + a[i] / 7;", true),
            ("if (a[i] > s) s = a[i];", true),
            ("if (a[i] < 0) b[i] = i;", true),
            ("a[i] = a[i - k] + 1;", true),
            ("if (a[i] == 1) b[i] = 1;", true),
            ("a[i] = b[n - i];", true),
            ("a[i] = a[n - i];", false),
            ("a[i] = a[i - 1] + 1;", false),
            ("s = s * 3 + a[i];", false),
            ("a[2 * i] = 1;", false),
        ] {
            let text = format!(
                "int a[999]; int b[999]; # int f(int n, int k) {{ int s; for (int i = 1; i < n; i++) {body} return s; }}"
            );
            assert_eq!(Example::new(&text).was_changed_by("vectorise"), runs, "{body}");
        }
    }
}
