//! Inlining for the vectoriser, from the top down: a long counted loop gets copies of all that it calls,
//! however deep, if those functions only compute. One call that stayed would keep the whole loop scalar.
//!
//! ```text
//! for (x = 0; x < n; x++)                 for (x = 0; x < n; x++)
//!     image[x] = shade(x);          =>        image[x] = (shade, and each helper of shade's);
//! ```

use super::{Program, ProgramPass, calls, nodes};
use crate::base::table::Table;
use crate::ir::journal::Stage;
use crate::ir::{FuncId, Module};
use crate::opt::analysis::hotness::is_hot_loop;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::manager::Steps;
use crate::opt::ssa::{Flow, Graph, Loop, Op, Region, Value};
use crate::opt::vectorise::LARGEST_LOOP;

/// The most nodes and blocks that are copied in a program.
const BUDGET: usize = 2 * LARGEST_LOOP;
/// A shorter loop would not fill its vectors.
const FEWEST_TRIPS: u32 = 32;

const STAGE: Stage = Stage {
    name: "inlining for vectors",
    purpose: "Inlines all that a long loop calls, if that only computes, so that the loop can be vectorised.",
};
pub const PASS: ProgramPass = ProgramPass { stage: STAGE, run };

/// For each function that only computes, its size with all its calls inlined.
type Sizes = Table<FuncId, Option<usize>>;

fn run(program: &mut Program, steps: Steps) {
    // A recursion must not get a much larger frame.
    let may_gain = |graph: &&Graph| {
        graph.attributes.has_hot_loop
            && !program.facts.calls.functions[graph.id].is_recursive
            && calls(graph).next().is_some()
    };
    let callers: Vec<FuncId> =
        program.graphs.iter().flatten().filter(may_gain).map(|graph| graph.id).collect();
    if callers.is_empty() || program.settings.isa.vector_lanes().is_empty() {
        return;
    }
    let (sizes, mut budget) = (inlined_sizes(program), BUDGET);
    for id in callers {
        if program.graphs[id]
            .iter()
            .flat_map(calls)
            .any(|(_, callee)| sizes[callee].is_some_and(|size| size <= budget))
        {
            program.transform(id, (STAGE, steps), |graph, flow, context, graphs| {
                let calls = choose_calls(graph, flow, context.module, &sizes, &mut budget);
                inline_deeply(graph, calls, graphs)
            });
        }
    }
    if budget < BUDGET {
        program.update_call_graph();
    }
}

fn inlined_sizes(program: &Program) -> Sizes {
    let mut sizes = Table::filled(program.graphs.len(), None);
    for graph in program.facts.calls.bottom_up.iter().filter_map(|&id| program.graphs[id].as_ref())
    {
        let callees: Option<usize> = calls(graph).map(|(_, callee)| sizes[callee]).sum();
        let is_outlined = program.module.functions[graph.attributes.source].outlined_from.is_some();
        sizes[graph.id] = callees.map(|callees| callees + graph.summary.size).filter(|&size| {
            size <= LARGEST_LOOP
                && !graph.has_data_in_frame()
                && !is_outlined
                && nodes(graph).all(|node| only_computes(graph, program.module, node))
        });
    }
    sizes
}

fn only_computes(graph: &Graph, module: &Module, node: Value) -> bool {
    match (graph[node].op, graph[node].op.region()) {
        // A global scalar may be a second result, which promotion will keep in a register.
        (Op::Store(_), Some(Region::Global(global))) => module.globals[global].len.is_none(),
        (op, _) => !op.has_effect() || op.is_check() || matches!(op, Op::Call(_)),
    }
}

/// The hot loops, inner ones first. A loop may hold others if those only compute, as they do when they
/// came with an inlined function.
fn candidates<'a>(graph: &Graph, flow: &'a Flow, module: &Module) -> Vec<SimpleLoop<'a>> {
    let inner_loops_only_compute = |loop_: &Loop| {
        let inner = flow.blocks(loop_).iter().filter(|&&block| flow.loop_of(block) != Some(loop_));
        inner.flat_map(|&block| &graph[block].nodes).all(|&node| only_computes(graph, module, node))
    };
    let mut loops: Vec<&Loop> = flow.loops.iter().filter(|it| it.is_near_innermost()).collect();
    loops.retain(|loop_| is_hot_loop(graph, flow, loop_) && inner_loops_only_compute(loop_));
    loops.sort_by_key(|loop_| loop_.height);
    loops.into_iter().filter_map(|loop_| SimpleLoop::of(graph, flow, loop_)).collect()
}

/// All calls of the loops that will then have none.
fn choose_calls(
    graph: &Graph,
    flow: &Flow,
    module: &Module,
    sizes: &Sizes,
    budget: &mut usize,
) -> Vec<Value> {
    let mut chosen = Vec::new();
    for body in candidates(graph, flow, module) {
        let mut calls: Vec<Value> =
            graph.nodes_in(body.blocks()).filter(|&node| graph[node].op.is_call()).collect();
        calls.retain(|call| !chosen.contains(call));
        let size_of = |&call: &Value| {
            if let Op::Call(callee) = graph[call].op { sizes[callee] } else { None }
        };
        if let Some(size) = calls.iter().map(size_of).sum::<Option<usize>>()
            && size + graph.size(body.blocks()) <= LARGEST_LOOP.min(*budget)
            && graph[body.header].params.iter().any(|&param| body.stride(graph, param).is_some())
            && flow.exits(graph, body.loop_).len() == 1
            && body.most_trips(graph).is_none_or(|most| most >= FEWEST_TRIPS)
        {
            *budget -= size;
            chosen.extend(calls);
        }
    }
    chosen
}

/// Inlines the `pending` calls, and the calls that this brings.
fn inline_deeply(
    graph: &mut Graph,
    mut pending: Vec<Value>,
    graphs: &Table<FuncId, Option<Graph>>,
) -> bool {
    while let Some(call) = pending.pop() {
        let Op::Call(callee) = graph[call].op else { unreachable!("only these were chosen") };
        let first_new = graph.nodes.len();
        graph.inline(call, graphs[callee].as_ref().expect("it has a size"), 0);
        pending.extend(graph.nodes.ids().skip(first_new).filter(|&node| graph[node].op.is_call()));
    }
    graph.reshaped
}
