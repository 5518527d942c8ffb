//! Runs an inner loop only once if it does the same in every iteration of the loop around it.
//!
//! ```text
//! for (...) {                           done = 0
//!     s = (an inner loop)         =>    for (...) {
//!     ...                                   if (!done) { s = (the inner loop); done = 1 }
//! }                                         ...
//! ```
//!
//! The inner loop stays where it is, so it still runs only if the source runs it, and a check in it
//! fails at the same moment. It may store too, as a loop that fills a table does, if nothing else in
//! the outer loop writes that table and it does not read it itself.

use crate::ir::Cond;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::analysis::stack;
use crate::opt::ssa::{Block, Edge, Flow, Graph, Op, Type, Value, Values};
use crate::opt::{Context, Pass};

/// Each result takes a register, or a place in the frame, throughout the outer loop.
const MOST_RESULTS: usize = 4;

pub const PASS: Pass = Pass {
    name: "invariant loops",
    purpose: "Runs an inner loop once, if it does the same each time round the outer one.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let nests =
        flow.loops.iter().rev().filter(|loop_| loop_.is_near_innermost()).filter_map(|inner| {
            Some((
                SimpleLoop::of(graph, flow, inner)?,
                SimpleLoop::of(graph, flow, &flow.loops[inner.parent?])?,
            ))
        });
    let mut found = nests.filter(|(inner, outer)| is_invariant(graph, context, inner, outer));
    // The edit leaves the flow out of date, so it makes one at a time.
    let Some((inner, outer, results)) =
        found.find_map(|(inner, outer)| Some((inner, outer, results(graph, &inner)?)))
    else {
        return false;
    };
    drop(found);
    run_once(graph, &inner, &outer, &results);
    true
}

fn is_invariant(graph: &Graph, context: &Context, inner: &SimpleLoop, outer: &SimpleLoop) -> bool {
    let is_ready =
        |value: Value| outer.is_invariant(graph, value) || !inner.is_invariant(graph, value);
    let mut has_same_inputs = graph[inner.entry].args.iter().all(|&arg| is_ready(arg));
    for &block in inner.blocks() {
        graph.each_operand(block, |operand| has_same_inputs &= is_ready(operand));
    }
    if !has_same_inputs || !outer.loop_.is_near_innermost() || graph.has_call(inner.blocks()) {
        return false;
    }
    let effects = &context.facts.effects;
    let others: Vec<Block> =
        outer.blocks().iter().copied().filter(|&b| !inner.flow.contains(inner.loop_, b)).collect();
    let own = effects.of_blocks(graph, inner.blocks());
    let is_recursive = stack::may_recurse(context.facts, graph.id);
    own.reads & own.writes == 0
        && own.touched() & effects.writes_in(graph, &others) == 0
        && !is_recursive
}

/// The values that the inner loop hands on, if it has one exit and has not been treated before.
fn results(graph: &Graph, inner: &SimpleLoop) -> Option<Values> {
    let (flow, exit) = (inner.flow, inner.latch_exit(graph)?);
    let is_treated = graph[inner.header].runs_once;
    let results = inner.live_outs(graph);
    let fit =
        results.len() <= MOST_RESULTS && results.iter().all(|&value| graph[value].ty == Type::Int);
    (fit && !is_treated && flow.exits(graph, inner.loop_) == [exit]).then_some(results)
}

fn run_once(graph: &mut Graph, inner: &SimpleLoop, outer: &SimpleLoop, results: &[Value]) {
    let exit = inner.latch_exit(graph).expect("it has one exit");
    let (zero, one) = (graph.constant(0), graph.constant(1));
    let (finished, skipped) = (graph.split_edge(exit), graph.new_block());
    let done = graph.variables.push(Type::Int);
    graph.append(outer.preheader(), Op::Set(done), Type::Effect, &[zero]);
    graph.append(finished, Op::Set(done), Type::Effect, &[one]);

    let mut onward = graph[finished].edges[0].clone();
    for &result in results {
        let saved = graph.variables.push(Type::Int);
        graph.append(outer.preheader(), Op::Set(saved), Type::Effect, &[zero]);
        graph.append(finished, Op::Set(saved), Type::Effect, &[result]);
        let again = graph.append(skipped, Op::Get(saved), Type::Int, &[]);
        onward.args.iter_mut().filter(|arg| **arg == result).for_each(|arg| *arg = again);
        graph.copies.definitions.push((result, again, skipped));
    }
    graph
        .copies
        .groups
        .extend(inner.blocks().iter().chain([&finished]).map(|&block| (block, inner.header)));
    graph.jump(skipped, onward.to, &onward.args);

    let is_done = graph.append(inner.preheader(), Op::Get(done), Type::Int, &[]);
    let edges = [Edge::bare(skipped), graph[inner.entry].clone()];
    graph.branch(inner.preheader(), Cond::Ne, [is_done, zero], edges);
    graph[inner.header].runs_once = true;
}
