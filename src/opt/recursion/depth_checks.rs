//! A recursion that has become a loop counts its calls, and reports a stack overflow after 2^31 of
//! them. This pass takes that check out of the loops whose length is known, or bounded by an array's.
//!
//! ```text
//! b1(%n, %depth): %1 = %depth + 1            b0: check depth %n0
//!     check depth %1                   =>    b1(%n): if %n - 1 != 0 jump b1(%n - 1) else b2
//!     if %n - 1 != 0 jump b1(...)
//! ```

use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Bin, Flow, Graph, Op, Type, Value};
use crate::opt::{Context, Pass};

/// A count starts above 0 if the first few calls have been copied in front of the loop.
const LARGEST_START: i32 = 16;

pub const PASS: Pass = Pass {
    name: "depth checks",
    purpose: "Tests once, or not at all, whether a recursion that has become a loop goes too deep.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let checks: Vec<Value> =
        graph.nodes_in(&flow.order).filter(|&value| graph[value].op == Op::CheckDepth).collect();
    checks.into_iter().filter_map(|check| remove(graph, flow, check)).count() > 0
}

fn remove(graph: &mut Graph, flow: &Flow, check: Value) -> Option<()> {
    let (block, depth) = (graph[check].block, graph[check].args[0]);
    let loop_ = flow.loop_of(block).filter(|loop_| loop_.is_near_innermost())?;
    let body =
        SimpleLoop::of(graph, flow, loop_).filter(|body| counts_trips(graph, body, depth))?;
    if body.most_trips(graph).is_none_or(|most| most > i32::MAX as u32) {
        check_in_front(graph, &body, check).or_else(|| walks_array(graph, &body).then_some(()))?;
    }
    graph[block].nodes.retain(|node| *node != check);
    Some(())
}

/// Whether `depth` counts this loop's iterations. An inlined call may have brought a check of any value.
fn counts_trips(graph: &Graph, body: &SimpleLoop, depth: Value) -> bool {
    body.stride(graph, depth) == Some(1)
        && body
            .first_constant(graph, depth)
            .is_some_and(|start| (0..=LARGEST_START).contains(&start))
}

/// Whether each iteration goes on to another element. It would leave its array before it went too deep.
fn walks_array(graph: &Graph, body: &SimpleLoop) -> bool {
    graph.nodes_in(body.blocks()).any(|node| {
        matches!(graph[node].op, Op::Load(_) | Op::Store(_))
            && body.always_runs(graph[node].block)
            && matches!(body.stride(graph, graph[node].args[0]), Some(1 | -1))
    })
}

/// Nothing else may end the loop early or be seen from outside it, since that would come first.
fn check_in_front(graph: &mut Graph, body: &SimpleLoop, check: Value) -> Option<()> {
    let stops = |value: Value| graph[value].op.may_stop() && graph[value].op != Op::CheckDepth;
    let [exit] = body.flow.exits(graph, body.loop_)[..] else { return None };
    let counter =
        body.counter_at(graph, exit).filter(|counter| counter.step.unsigned_abs() == 1)?;
    if graph.nodes_in(body.blocks()).any(stops)
        || !body.always_runs(exit.from)
        || !body.always_runs(graph[check].block)
        || !body.loop_.is_innermost()
    {
        return None;
    }
    let (at, first) = (body.preheader(), body.first_values(graph));
    let (repeats, endless) = (counter.repeats_of(graph, body), graph.constant(-1));
    let calls = graph.binary_const(at, Bin::Add, repeats, 1);
    let (cond, [bound, limit]) = counter.is_exact_if(graph, first.get(counter.bound))?;
    let depth = graph.select(at, cond, [bound, limit, calls, endless]);
    graph.site = graph[check].site;
    graph.append(at, Op::CheckDepth, Type::Effect, &[depth]);
    Some(())
}
