//! Divides by a multiplication where a loop keeps its divisor, whose reciprocal is then worked out
//! in front of the loop.
//!
//! ```text
//! b0: jump b1                   b0: %w3 = reciprocal %0
//! b1: %2 = %1 % %0        =>    b1: %4 = %1 divided with %w3
//!                                   %5 = %4 * %0
//!                                   %2 = %1 - %5
//! ```
//!
//! The reciprocal is 2^62 over the divisor, moved away from 0 by up to 1. Times any dividend, that
//! errs by at most 2^-31, which is too little to reach the next whole number.

use rustc_hash::FxHashMap;

use super::division::is_signed;
use crate::ir::Cond;
use crate::opt::analysis::hotness::is_hot_loop;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Bin, Block, Flow, Graph, Loop, Op, Type, Value};
use crate::opt::{Context, Pass};

/// A reciprocal costs about what so many iterations gain.
const FEWEST_TRIPS: u32 = 8;

pub const PASS: Pass = Pass {
    name: "reciprocals",
    purpose: "Divides with a multiplication where a loop keeps its divisor.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let divisions: Vec<(Value, Bin, &Loop)> = graph
        .nodes_in(&flow.order)
        .filter_map(|value| match graph[value].op {
            Op::Binary(op) if op.other_result().is_some() && graph[value].ty == Type::Int => {
                Some((value, op, loop_that_repays(graph, flow, value)?))
            }
            _ => None,
        })
        .collect();
    let (mut preheaders, mut reciprocals) = (FxHashMap::default(), FxHashMap::default());
    let mut quotients = FxHashMap::default();
    for &(division, op, loop_) in &divisions {
        let (block, [dividend, divisor]) =
            (graph[division].block, [0, 1].map(|at| graph[division].args[at]));
        graph.site = graph[division].site;
        let new_preheader = || graph.split_edge(flow.header_edges(loop_, false).next().unwrap());
        let preheader = *preheaders.entry(loop_.header).or_insert_with(new_preheader);
        let reciprocal = *reciprocals
            .entry((preheader, divisor))
            .or_insert_with(|| reciprocal_of(graph, preheader, divisor));

        let divide = Op::DivideWith { is_signed: is_signed(op) };
        let result = graph.write_before(division, |graph| {
            let quotient = *quotients
                .entry((block, divide, dividend, reciprocal))
                .or_insert_with(|| graph.append(block, divide, Type::Int, &[dividend, reciprocal]));
            if !op.is_remainder() {
                return quotient;
            }
            // The dividend may be wide, but the remainder is not.
            let product = graph.binary(block, Bin::Mul, quotient, divisor);
            graph.append(block, Op::Binary(Bin::Sub), Type::Int, &[dividend, product])
        });
        graph.replace(division, result);
    }
    if !divisions.is_empty() {
        graph.apply_replacements_everywhere();
    }
    !divisions.is_empty()
}

/// The outermost loop that keeps the divisor, if the division is likely to run many times in it.
fn loop_that_repays<'a>(graph: &Graph, flow: &'a Flow, division: Value) -> Option<&'a Loop> {
    let (block, divisor) = (graph[division].block, graph[division].args[1]);
    let inner = flow.loop_of(block).filter(|_| graph.as_const(divisor).is_none())?;
    let keeps_it =
        |loop_: &&Loop| loop_.is_near_innermost() && flow.is_invariant(graph, loop_, divisor);
    let outer = flow.loops_around(block).take_while(keeps_it).last()?;
    let is_long = || {
        let body = SimpleLoop::of(graph, flow, inner).filter(|body| body.counter(graph).is_some());
        body.is_some_and(|body| body.trips(graph).is_none_or(|trips| trips >= FEWEST_TRIPS))
    };
    let repays = flow.dominates(block, flow.latch(inner)?.from)
        && flow.header_edges(outer, false).count() == 1
        && (outer.header != inner.header || is_long())
        && is_hot_loop(graph, flow, inner);
    repays.then_some(outer)
}

/// The loop may end before it divides, so a divisor of 0 must not fail here.
fn reciprocal_of(graph: &mut Graph, block: Block, divisor: Value) -> Value {
    let (zero, one) = (graph.constant(0), graph.constant(1));
    let safe = graph.select(block, Cond::Eq, [divisor, zero, one, divisor]);
    graph.append(block, Op::Reciprocal, Type::Wide, &[safe])
}
