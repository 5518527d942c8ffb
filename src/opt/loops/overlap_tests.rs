//! Loop versioning for scalar promotion. A loop that updates one element, and also walks the same array,
//! gets a test in front that the walk misses the element. If it does not, a copy of the loop runs.
//!
//! ```text
//! for (j = 0; j < i; j++)               if (i is not among the indices j)
//!     x[i] -= a[j] * x[j];        =>        (the loop, in which x[i] can now be promoted)
//!                                       else (the copy)
//! ```

use super::bounds::Interval;
use super::copy::copy_as_fallback;
use crate::ir::Cond;
use crate::opt::analysis::alias::{is_fixed_element, region_len};
use crate::opt::analysis::dependence::{Dependence, Reference, between};
use crate::opt::analysis::evolution::Evolution;
use crate::opt::analysis::hotness::hot_loops;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Bin, Flow, Graph, Op, Range, Type, Value, Values};
use crate::opt::{Context, Pass};

/// The most nodes and blocks in a loop that is copied, and the most tests in front of it.
const LARGEST: usize = 48;
const MOST_TESTS: usize = 4;

pub const PASS: Pass = Pass {
    name: "overlap tests",
    purpose: "Tests in front of a loop that only one of its accesses reaches the element that it updates.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let loops = hot_loops(graph, flow);
    let mut chosen: Vec<_> =
        loops.iter().filter_map(|body| Some((body, pairs_to_test(graph, body)?))).collect();
    if !context.settings.isa.vector_lanes().is_empty() {
        chosen.retain(|(body, pairs)| !keep_to_one_column(graph, body, pairs));
    }
    chosen.iter().for_each(|(body, pairs)| add_tests(graph, context, body, pairs));
    !chosen.is_empty()
}

/// Whether the loop round this one takes the pairs from column to column. The vectoriser can then give
/// each column a lane, which the tests and the copy would prevent.
fn keep_to_one_column(graph: &Graph, body: &SimpleLoop, pairs: &[[Reference; 2]]) -> bool {
    body.parent(graph).is_some_and(|outer| {
        let mut evolution = Evolution::new(outer);
        pairs.iter().all(|pair| {
            let [a, b] = [0, 1].map(|at| Reference::of(graph, &mut evolution, pair[at].node));
            a.zip(b).is_some_and(|(a, b)| matches!(between(&a, &b), Dependence::Columns { .. }))
        })
    })
}

fn is_fixed_in(graph: &Graph, body: &SimpleLoop, node: Value) -> bool {
    is_fixed_element(graph, node, |value| body.is_invariant(graph, value))
}

fn fixed_stores<'a>(graph: &'a Graph, body: &'a SimpleLoop) -> impl Iterator<Item = Value> + 'a {
    let nodes = graph.nodes_in(body.blocks());
    nodes.filter(|&node| graph[node].ty == Type::Effect && is_fixed_in(graph, body, node))
}

/// Each store to a fixed element, with each load that walks its array.
fn pairs_to_test(graph: &Graph, body: &SimpleLoop) -> Option<Vec<[Reference; 2]>> {
    let is_fixed = |reference: &&Reference| is_fixed_in(graph, body, reference.node);
    let counter = body
        .counter(graph)
        .filter(|counter| counter.is_cheap() && counter.step.unsigned_abs() == 1)?;
    let has_fixed_store = fixed_stores(graph, body).next().is_some();
    // The tests cover only loads and stores.
    let has_other_effect = graph
        .nodes_in(body.blocks())
        .map(|node| graph[node].op)
        .any(|op| op.has_effect() && !op.is_check() && !matches!(op, Op::Store(_)));
    if !has_fixed_store
        || has_other_effect
        || graph.size(body.blocks()) > LARGEST
        || !counter.is_exact(graph)
    {
        return None;
    }
    let mut evolution = Evolution::new(*body);
    let all: Vec<Reference> = graph
        .nodes_in(body.blocks())
        .filter_map(|node| Reference::of(graph, &mut evolution, node))
        .collect();
    let mut pairs = Vec::new();
    for store in all.iter().filter(is_fixed).filter(|reference| reference.is_store) {
        for other in all.iter().filter(|other| !is_fixed(other) && other.may_share_array(store)) {
            (other.index.is_some() && other.is_in_array_of(store))
                .then(|| pairs.push([store.clone(), other.clone()]))?;
        }
    }
    (1..=MOST_TESTS).contains(&pairs.len()).then_some(pairs)
}

fn add_tests(graph: &mut Graph, context: &Context, body: &SimpleLoop, pairs: &[[Reference; 2]]) {
    let fallback = copy_as_fallback(graph, body);
    let repeats = body.counter(graph).expect("it was chosen for that").repeats_of(graph, body);
    let (mut at, entry) = (body.preheader(), graph[body.entry].clone());
    // Promotion loads each element in front of the loop, before its check.
    for store in fixed_stores(graph, body).collect::<Values>() {
        graph.tested_stores.push((body.header, store));
        if let Some(len) = graph[store].op.region().and_then(|it| region_len(graph, context, it)) {
            let valid = Range { low: 0, high: len as i32 - 1 };
            let is_valid = graph.is_within(at, graph[store].args[0], valid);
            at = graph.guard(at, is_valid, fallback);
        }
    }
    for [store, other] in pairs {
        let index = other.index.as_ref().expect("it is affine");
        let (start, stride) = (index.start.emit(graph, at), index.stride.emit(graph, at));
        let first = Interval { low: start, width: graph.constant(0) };
        let Interval { low, width } = first.swept(graph, at, stride, repeats);
        let distance = graph.binary(at, Bin::Sub, graph[store.node].args[0], low);
        // A walk that is too long to measure counts as reaching everything.
        let distance = graph.binary_const(at, Bin::MinUnsigned, distance, Bin::SATURATION);
        at = graph.guard(at, (Cond::Gt, [distance, width]), fallback);
    }
    graph.jump(at, body.header, &entry.args);
}
