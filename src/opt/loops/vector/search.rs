//! A loop that only looks for the first element of some kind skips ahead, by whole vectors, to near
//! where that is. The original loop then finds it.
//!
//! ```text
//! b1(%1): %2 = @a[%1]                     b4(%3): %v4 = @a[%3] == %v0
//!     if %2 == %0 jump b3 else b2   =>        if signs %v4 != 0 jump b1(%3) else b5
//! b2: if ... jump b1(%1 + 1)              b5: if ... jump b4(%3 + 4) else b1(%3 + 4)
//! ```

use super::lanes::Lanes;
use super::plan::Plan;
use crate::ir::Cond;
use crate::opt::analysis::address::region_len;
use crate::opt::analysis::heat::hot_loops;
use crate::opt::analysis::induction::Induction;
use crate::opt::loops::bounds::{limit_to_bounds, limit_to_length};
use crate::opt::loops::fast_loop::{FastLoop, Repeats};
use crate::opt::ssa::{Bin, Comparison, Exit, Flow, Graph, Op, Type, Value, Values};
use crate::opt::{Context, Pass};

/// In a search of fewer elements, the value is found before vectors have gained anything.
const SHORT: u32 = 32;
/// The most nodes and blocks in the loop.
const LARGEST: usize = 10;

pub const PASS: Pass = Pass {
    name: "search",
    purpose: "Looks at several elements at once for the first of some kind.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let loops = hot_loops(graph, flow);
    loops.iter().filter_map(|body| skip_ahead(graph, body, context)).count() > 0
}

/// The comparison of elements that ends the loop early, if it does nothing else but count.
fn sought(graph: &Graph, body: &Induction) -> Option<Comparison> {
    let (&[header, latch], Exit::Branch(cond, compared)) = (body.blocks(), graph[body.header].exit)
    else {
        return None;
    };
    let leaves_if = if graph[header].edges[0].to == latch { cond.negated() } else { cond };
    let counts = |value: &Value| body.stride(graph, *value).is_some();
    let only_looks = |&value: &Value| !matches!(graph[value].op, Op::Store(_));
    let is_search = !compared.iter().all(counts)
        && body.flow.preds(latch).len() == 1
        && body.back.from == latch
        && graph.size(body.blocks()) <= LARGEST
        && graph[header].params.iter().chain(&graph[latch].nodes).all(counts)
        && graph[header].nodes.iter().all(only_looks);
    is_search.then_some((leaves_if, compared))
}

fn skip_ahead(graph: &mut Graph, body: &Induction, context: &Context) -> Option<()> {
    let ((cond, [lhs, rhs]), isa) = (sought(graph, body)?, context.settings.isa);
    let counter = body.counter(graph).filter(|counter| counter.is_cheap())?;
    body.trips(graph).is_none_or(|trips| trips >= SHORT).then_some(())?;
    let plan = Plan::new(graph, body, isa.lanes())?;
    // Vectors read beyond where the search ends, so only within arrays of known length.
    let mut loads = Vec::new();
    for &value in &graph[body.header].nodes {
        if let Some(region) = graph[value].op.region() {
            let len = region_len(graph, context, region).filter(|&len| len >= SHORT)?;
            let index =
                Some(graph[value].args[0]).filter(|&index| body.stride(graph, index).is_some())?;
            loads.push((index, len));
        }
    }

    let (first, start) = (body.first_values(graph), graph[body.entry].args.clone());
    let mut repeats = counter.repeats(graph, body, &first);
    repeats = limit_to_bounds(graph, body, &first, repeats);
    for (index, len) in loads {
        repeats = limit_to_length(graph, body, &first, (index, len), repeats);
    }
    let width = 2 * isa.lanes();
    let fast = FastLoop::new(graph, body, Repeats::AtLeast(repeats), width, 0)?;
    let params = fast.copy_params(graph, body, &start);
    let scalars = body.strided_values(graph, fast.block, &params);
    let mut lanes = Lanes::new(graph, body, &fast, &first, isa, plan.direction);
    let [low, high] = [0, 1].map(|copy| {
        lanes.copy_body(&scalars, copy, &[], &mut []);
        lanes.where_holds(cond, lhs, rhs)
    });
    let counters = lanes.counters_next();
    let either = graph.binary(fast.block, Bin::Or, low, high);
    let found = graph.append(fast.block, Op::Signs, Type::Int, &[either]);

    let (zero, mut fast) = (graph.constant(0), fast);
    let rest = fast.leave_if(graph, (Cond::Ne, [found, zero]), &params);
    let mut results = Values::new();
    for (at, &param) in params.iter().enumerate() {
        let stride = body.stride(graph, graph[body.header].params[at]).unwrap_or(0);
        results.push(graph.binary_const(rest, Bin::Add, param, stride.wrapping_mul(width as i32)));
    }
    fast.close(graph, body, results.iter().copied().chain(counters).collect(), &results);
    Some(())
}
