//! Passes that give an edge its own copy of the small block that it leads to.
//!
//! A value of that block then has several definitions, so wherever it is used outside the block
//! it becomes a variable. The `variables` pass must follow.

use super::Context;
use super::facts::Facts;
use super::ssa::{Block, Copier, EdgeId, Exit, Flow, Graph, Op, Type, Value, Variable};
use crate::table::Table;

/// The most nodes in a block that is copied, and the most copies that one pass makes.
const LARGEST_BLOCK: usize = 10;
const MOST_COPIES: usize = 64;

/// An edge, and the way out of its block if that is known.
type Request = (EdgeId, Option<usize>);

fn is_small(graph: &Graph, block: Block) -> bool {
    let nodes = &graph[block].nodes;
    nodes.len() <= LARGEST_BLOCK && !nodes.iter().any(|&value| graph[value].op.is_call())
}

/// Jump threading: an edge on which the next block's test is decided goes straight on.
pub fn thread(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let is_candidate = |graph: &Graph, block: Block| {
        matches!(graph[block].exit, Exit::Branch(..))
            && flow.preds(block).len() > 1
            && flow.preds(block).iter().all(|edge| flow.rank(edge.from) < flow.rank(block))
            && is_small(graph, block)
    };
    let (mut facts, mut requests) = (Facts::default(), Vec::new());
    for &from in &flow.tree_order {
        facts.enter(graph, flow, from);
        for slot in 0..graph[from].edges.len() as u32 {
            let edge = EdgeId { from, slot };
            let to = graph[edge].to;
            let Exit::Branch(cond, args) = graph[to].exit else { continue };
            if !is_candidate(graph, to) {
                continue;
            }
            let position = |value| graph[to].params.iter().position(|&param| param == value);
            let args = args.map(|value| position(value).map_or(value, |at| graph[edge].args[at]));
            let mark = facts.mark();
            if let Some((known, compared)) = graph[from].fact_on(slot) {
                facts.assume(graph, known, compared);
            }
            let way_out = facts.decide(graph, cond, args).map(|holds| usize::from(!holds));
            facts.undo(graph, mark);
            // A second edge back would hide a loop from the loop passes.
            if let Some(way_out) =
                way_out.filter(|&out| !flow.dominates(graph[to].edges[out].to, to))
            {
                requests.push((edge, Some(way_out)));
            }
        }
    }
    facts.finish(graph);
    duplicate(graph, flow, &requests)
}

/// Loop rotation: a test at the top is copied in front of the loop, and so ends up at the bottom.
pub fn rotate(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let request = |found| {
        let (entry, latch) = (flow.preheader(graph, found)?, flow.latch(found)?);
        let leaves =
            |block: Block| graph[block].edges.iter().any(|edge| !flow.contains(found, edge.to));
        (leaves(found.header) && !leaves(latch.from) && is_small(graph, found.header))
            .then_some((entry, None))
    };
    let requests: Vec<_> = flow.loops.iter().filter_map(request).collect();
    duplicate(graph, flow, &requests)
}

/// Gives each path its own return, which lays bare the tail calls and the paths without calls.
pub fn split_returns(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let is_shared_return = |&&block: &&Block| {
        matches!(graph[block].exit, Exit::Return(_))
            && flow.preds(block).len() > 1
            && is_small(graph, block)
    };
    let edges = flow.order.iter().filter(is_shared_return).flat_map(|&block| flow.preds(block));
    let requests: Vec<_> = edges.map(|&edge| (edge, None)).collect();
    duplicate(graph, flow, &requests)
}

fn duplicate(graph: &mut Graph, flow: &Flow, requests: &[Request]) -> bool {
    if requests.is_empty() {
        return false;
    }
    let mut copies: Vec<(Block, Block, Copier)> = Vec::new();
    for &(edge, way_out) in requests.iter().take(MOST_COPIES) {
        let (original, copy) = (graph[edge].to, graph.new_block());
        let params = graph.copy_params(copy, original);
        let mut copier = Copier::binding(&graph[original].params, &params);
        copier.copy_nodes(graph, original, copy, |_| true);
        copier.copy_exit(graph, original, copy);
        if let Some(slot) = way_out {
            graph.keep_edge(copy, slot);
        }
        graph[edge].to = copy;
        copies.push((original, copy, copier));
    }

    // Set every value now, since its copies' operands are rewritten below like any others.
    // Those that nothing gets are never live, and cost nothing.
    let mut variables: Table<Value, Option<Variable>> = Table::filled(graph.nodes.len(), None);
    for (original, copy, copier) in &copies {
        let data = &graph[*original];
        let defined: Vec<Value> = data.params.iter().chain(&data.nodes).copied().collect();
        for value in defined {
            let ty = graph[value].ty;
            if ty != Type::Effect {
                let variable = *variables[value].get_or_insert_with(|| {
                    let variable = graph.variables.push(ty);
                    graph.append(*original, Op::Set(variable), Type::Effect, &[value]);
                    variable
                });
                graph.append(*copy, Op::Set(variable), Type::Effect, &[copier.get(value)]);
            }
        }
    }
    for block in flow.order.iter().copied().chain(copies.iter().map(|&(_, copy, _)| copy)) {
        graph.map_operands(block, |graph, operand| match variables.get(operand.0 as usize) {
            Some(&Some(variable)) if graph[operand].block != block => {
                graph.append(block, Op::Get(variable), graph[operand].ty, &[])
            }
            _ => operand,
        });
    }
    true
}
