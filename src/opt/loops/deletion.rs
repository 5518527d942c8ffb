//! Loop deletion: removes a loop that has no effect, whose results nothing uses, and that must end.
//!
//! ```text
//! b0: jump b1(0)
//! b1(%1): if @a[%1] == 7 jump b3 else b2      =>    b0: jump b3
//! b2: if %1 + 1 < %0 jump b1(%1 + 1) else b3
//! ```
//!
//! It may have any number of exits, if they all lead to the same place. A loop that never ends must
//! still never end, so where its counter could wrap past the bound, it is kept for that case.

use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Block, Edge, Flow, Graph, Role};
use crate::opt::{Context, Pass};

pub const PASS: Pass = Pass {
    name: "loop deletion",
    purpose: "Removes a loop that is sure to end, and whose work nothing uses.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let innermost = flow.loops.iter().filter(|loop_| loop_.is_innermost());
    let loops: Vec<_> = innermost.filter_map(|loop_| SimpleLoop::of(graph, flow, loop_)).collect();
    loops.iter().filter_map(|body| delete(graph, body)).count() > 0
}

fn delete(graph: &mut Graph, body: &SimpleLoop) -> Option<()> {
    let has_effect = graph.nodes_in(body.blocks()).any(|value| graph[value].op.has_effect());
    let has_inner_cycle = |&block: &Block| body.flow.is_irreducible_entry(block);
    if has_effect
        || graph[body.header].role != Role::Original
        || body.blocks().iter().any(has_inner_cycle)
    {
        return None;
    }
    let exits = body.flow.exits(graph, body.loop_);
    let onward = graph[*exits.first()?].clone();
    if exits.iter().any(|&exit| graph[exit] != onward) || !body.live_outs(graph).is_empty() {
        return None;
    }
    let always_tested = exits.iter().filter(|exit| body.always_runs(exit.from));
    let counter = always_tested
        .filter_map(|&exit| body.counter_at(graph, exit))
        .max_by_key(|c| c.is_exact(graph));
    if counter.is_some_and(|counter| counter.is_exact(graph)) || body.most_trips(graph).is_some() {
        graph.jump(body.preheader(), onward.to, &onward.args);
        return Some(());
    }
    let counter = counter.filter(|counter| body.is_invariant(graph, counter.bound))?;
    let (cond, compared) = counter.is_exact_if(graph, counter.bound)?;
    let into_loop: Edge = graph[body.entry].clone();
    graph.branch(body.preheader(), cond, compared, [onward, into_loop]);
    graph[body.header].role = Role::Remainder;
    Some(())
}
