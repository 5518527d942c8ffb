//! Loop versioning on signs. A value that each iteration divides by a positive constant keeps its sign.
//! So one test in front of the loop makes all its divisions unsigned, and those take half the work.
//!
//! ```text
//! while (x != 0) {                       if (x >= 0) while (x != 0) { sum += x & 1; x >>= 1; }
//!     sum += x % 2; x /= 2; }    =>      else (a copy of the loop)
//! ```

use super::copy::copy_as_fallback;
use crate::ir::Cond;
use crate::opt::analysis::hotness::hot_loops;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Bin, Edge, Flow, Graph, Range, Value, Values};
use crate::opt::{Context, Pass};

/// The most nodes and blocks that are copied, for each value that is tested.
const BUDGET_PER_VALUE: usize = 12;

pub const PASS: Pass = Pass {
    name: "sign tests",
    purpose: "Tests in front of a loop that a value which it divides repeatedly is not negative.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    for body in hot_loops(graph, flow) {
        let keeps_sign = |(&param, &next): (&Value, &Value)| {
            let (dividend, divisor) = graph.as_binary_const(next, Bin::Div)?;
            (dividend == param && divisor > 1 && graph[param].range.high > 0).then_some(param)
        };
        let carried = graph[body.header].params.iter().zip(&graph[body.back].args);
        let tested: Values = carried.filter_map(keeps_sign).collect();
        if graph.size(body.blocks()) <= tested.len() * BUDGET_PER_VALUE
            && !body.is_single_pass(graph)
            && !graph.has_call(body.blocks())
        {
            add_tests(graph, &body, &tested);
        }
    }
    graph.reshaped
}

fn add_tests(graph: &mut Graph, body: &SimpleLoop, params: &[Value]) {
    let (fallback, zero) = (copy_as_fallback(graph, body), graph.constant(0));
    let (mut at, Edge { args, .. }) = (body.preheader(), graph[body.entry].clone());
    let starts: Values = params.iter().map(|&param| graph.passed_for(body.entry, param)).collect();
    for (&param, start) in params.iter().zip(starts) {
        at = graph.guard(at, (Cond::Ge, [start, zero]), fallback);
        graph[param].range = graph[param].range.intersect(Range { low: 0, high: i32::MAX });
    }
    graph.jump(at, body.header, &args);
}
