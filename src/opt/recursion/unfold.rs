//! Inlines a recursive function into itself, one level for each run.
//!
//! ```text
//! %1 = call f(%0 - 1)        if %0 - 1 < 2 jump b2(%0 - 1) else b1
//! ...                  =>    b1: %2 = call f(%0 - 2); ...; jump b2(...)
//!                            b2(%1): ...
//! ```
//!
//! That saves calls. Where a pure function's calls overlap, as `f(n - 1)` and `f(n - 2)` do, it
//! also brings equal calls into one body, where value numbering makes them one.

use crate::base::table::Table;
use crate::ir::FuncId;
use crate::opt::analysis::speculation::Point;
use crate::opt::ssa::{
    Block, Copier, ENTRY, Exit, Flow, Graph, Op, Site, SiteId, Type, Value, Values,
};
use crate::opt::{Context, Pass};

/// The size, in nodes and blocks, that a function may grow to.
const LARGEST: usize = 260;
/// What all the recursive functions of a file may come to, so that a file of them stays small.
const LARGEST_TOTAL: usize = 50_000;
/// The most levels that one call does, in a tree of calls. Where nothing is written, calls are most
/// of the work.
const MOST_LEVELS: u32 = 2;
const MOST_PURE_LEVELS: u32 = 4;
/// The same where calls overlap, and for a counted chain. That runs deep, and the processor
/// predicts only the last few dozen returns.
const MANY_LEVELS: u32 = 8;

pub fn own_calls(graph: &Graph, flow: &Flow) -> Vec<Value> {
    graph.nodes_in(&flow.order).filter(|&value| graph[value].op == Op::Call(graph.id)).collect()
}

/// Whether the recursion also goes on through another function.
pub fn calls_partner(graph: &Graph, flow: &Flow, context: &Context) -> bool {
    let cycle = |id: FuncId| context.summaries.functions[id].cycle;
    let is_partner = |callee: FuncId| callee != graph.id && cycle(callee) == cycle(graph.id);
    let mut ops = graph.nodes_in(&flow.order).map(|value| graph[value].op);
    ops.any(|op| matches!(op, Op::Call(callee) if is_partner(callee)))
}

/// Whether the function is pure, and calls itself twice in a row on its parameters plus constants.
fn calls_overlap(graph: &Graph, flow: &Flow, context: &Context) -> bool {
    let is_near_param = |&arg: &Value| {
        graph.base_and_offset(arg).0.is_none_or(|base| graph[ENTRY].params.contains(&base))
    };
    let mut near = own_calls(graph, flow);
    near.retain(|&call| graph[call].args.iter().all(is_near_param));
    let follows = |pair: &[Value]| flow.dominates(graph[pair[0]].block, graph[pair[1]].block);
    context.summaries.is_pure_in(graph.id, graph.id) && near.windows(2).any(follows)
}

/// Whether the function calls itself just once, with a parameter one step on, and no partner.
fn is_counted_chain(graph: &Graph, flow: &Flow, context: &Context) -> bool {
    let [call] = own_calls(graph, flow)[..] else { return false };
    let mut pairs = graph[ENTRY].params.iter().zip(&graph[call].args);
    flow.loop_of(graph[call].block).is_none()
        && !calls_partner(graph, flow, context)
        && pairs.any(|(&param, &arg)| graph.step_from(param, arg).is_some_and(|step| step != 0))
}

pub const SHARE_CALLS: Pass = Pass {
    name: "share calls",
    purpose: "Unfolds a pure recursion whose calls overlap, so that equal calls become one.",
    run: run_if_calls_overlap,
};
pub const PASS: Pass = Pass {
    name: "unfold",
    purpose: "Copies a recursive function into itself, which saves calls.",
    run,
};

fn run_if_calls_overlap(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    calls_overlap(graph, flow, context) && unfold(graph, flow, context, MANY_LEVELS)
}

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let most_levels = match context.summaries.functions[graph.id].effects.writes {
        _ if is_counted_chain(graph, flow, context) => MANY_LEVELS,
        0 => MOST_PURE_LEVELS,
        _ => MOST_LEVELS,
    };
    unfold(graph, flow, context, most_levels)
}

fn unfold(graph: &mut Graph, flow: &Flow, context: &Context, most_levels: u32) -> bool {
    // Nested copies of a loop that the source has hold more values than there are registers.
    let summary = &context.summaries.functions[graph.id];
    if !graph.may_grow || summary.has_written_loop || summary.has_inlined_loop {
        return false;
    }
    let calls = own_calls(graph, flow);
    let size = graph.size(&flow.order);
    let largest = LARGEST.min(LARGEST_TOTAL / context.summaries.recursive_functions);
    if calls.is_empty()
        || graph.levels >= most_levels
        || size * (calls.len() + 1) > largest
        || !graph.arrays.is_empty()
    {
        return false;
    }
    let model = graph.clone();
    graph.levels *= 2;
    for call in calls {
        let (before, args, after) = split_at_call(graph, call);
        let entry = copy_body(graph, &model, flow, after);
        graph.jump(before, entry, &args);
    }
    true
}

/// Takes a call out. Returns the block up to it, its arguments, and a new block with the rest,
/// whose parameter the call's value now is.
pub fn split_at_call(graph: &mut Graph, call: Value) -> (Block, Values, Block) {
    let (Point { block: before, after: at }, site) = (Point::before(graph, call), graph[call].site);
    graph.site = site;
    let after = graph.new_block();
    graph.move_tail(before, at + 1, after);
    graph[before].nodes.pop();
    graph[before].site = site;
    (graph[call].op, graph[call].block) = (Op::Param, after);
    graph[after].params.push(call);
    (before, std::mem::take(&mut graph[call].args), after)
}

/// Copies `model` in as a call made at the current site, and returns the copy's entry.
fn copy_body(graph: &mut Graph, model: &Graph, flow: &Flow, after: Block) -> Block {
    let number = graph.inlined.len() as u32;
    let inside = |site: Site| Site {
        inlined: Some(site.inlined.map_or(number, |inner| number + 1 + inner)),
        ..site
    };
    graph.inlined.push((graph.id, graph.sites[graph.site]));
    graph.inlined.extend(model.inlined.iter().map(|&(callee, site)| (callee, inside(site))));
    let sites: Table<SiteId, SiteId> =
        model.sites.iter().map(|&site| graph.sites.push(inside(site))).collect();

    let blocks: Vec<Block> = flow.order.iter().map(|_| graph.new_block()).collect();
    let mut copier = Copier::default();
    for (&original, &copy) in flow.order.iter().zip(&blocks) {
        let data = &model[original];
        for &param in &data.params {
            copier.bind(param, graph.add_param(copy, model[param].ty));
        }
        for &value in &data.nodes {
            let node = &model[value];
            let (args, ty): (Values, Type) = (copier.get_all(&node.args), node.ty);
            graph.site = sites[node.site];
            let new = graph.append(copy, node.op, ty, &args);
            copier.bind(value, new);
        }
        graph[copy].site = sites[data.site];
        if let Exit::Return(result) = data.exit {
            graph.jump(copy, after, &[copier.get(result)]);
            continue;
        }
        graph.set_exit(copy, data.exit, data.edges.clone());
        graph[copy].odds = data.odds;
        graph[copy].each_exit_operand_mut(|operand| *operand = copier.get(*operand));
        graph[copy].edges.iter_mut().for_each(|edge| edge.to = blocks[flow.rank(edge.to) as usize]);
    }
    blocks[0]
}
