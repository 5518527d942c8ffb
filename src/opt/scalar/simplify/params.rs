//! What the edges into a block say about its parameters.

use super::invariants::{bound_closing_pair, next_range};
use crate::base::table::Table;
use crate::opt::analysis::conditions::{Conditions, range_of};
use crate::opt::ssa::{Block, ENTRY, EdgeId, Flow, Graph, Range, Value};

/// What a parameter has been given along the edges that can be taken.
#[derive(Clone, Copy)]
struct Given {
    range: Range,
    /// The value, while it has always been the same.
    only: Option<Value>,
}

#[derive(Clone, Copy, Default)]
struct Entrances {
    /// How many edges, other than a loop's own, come from blocks not visited yet.
    awaited: u32,
    /// Whether an edge that can be taken has arrived.
    is_reached: bool,
    first_param: u32,
}

pub struct IncomingEdges {
    blocks: Table<Block, Entrances>,
    given: Vec<Given>,
    has_replaced: bool,
}

impl IncomingEdges {
    pub fn new(graph: &Graph, flow: &Flow) -> IncomingEdges {
        let mut blocks = Table::filled(graph.blocks.len(), Entrances::default());
        for &block in &flow.order {
            let forward = flow.preds(block).iter().filter(|edge| !flow.dominates(block, edge.from));
            blocks[block].awaited = forward.count() as u32;
        }
        IncomingEdges { blocks, given: Vec::with_capacity(flow.order.len()), has_replaced: false }
    }

    pub fn is_cut_off(&self, block: Block) -> bool {
        self.blocks[block].awaited == 0 && !self.blocks[block].is_reached
    }

    /// Counts a block as visited, whether or not it can run.
    pub fn depart(&mut self, graph: &Graph, flow: &Flow, block: Block) {
        for edge in graph[block].edges.iter().filter(|edge| !flow.dominates(edge.to, block)) {
            self.blocks[edge.to].awaited -= 1;
        }
    }

    pub fn follow_edges(
        &mut self,
        graph: &mut Graph,
        flow: &Flow,
        conditions: &mut Conditions,
        block: Block,
    ) {
        for slot in 0..graph[block].edges.len() as u32 {
            let edge = EdgeId { from: block, slot };
            let to = &mut self.blocks[graph[edge].to];
            if flow.dominates(graph[edge].to, block) {
                continue;
            }
            let (mark, is_first) =
                (conditions.mark(), !std::mem::replace(&mut to.is_reached, true));
            if is_first {
                to.first_param = self.given.len() as u32;
            }
            if graph[edge].args.is_empty() {
                continue;
            }
            if let Some((cond, args)) = graph[block].condition_on(slot) {
                conditions.assume(graph, cond, args);
            }
            for (at, &arg) in graph[edge].args.iter().enumerate() {
                let range = range_of(graph, arg);
                if is_first {
                    self.given.push(Given { range, only: Some(arg) });
                } else {
                    let given = &mut self.given[to.first_param as usize + at];
                    *given = Given {
                        range: given.range.union(range),
                        only: given.only.filter(|&v| v == arg),
                    };
                }
            }
            conditions.undo(graph, mark);
        }
    }

    /// Gives each parameter its range, or replaces it by its only value. Returns whether any was.
    pub fn settle_params(&mut self, graph: &mut Graph, flow: &Flow, block: Block) -> bool {
        let Entrances { awaited, first_param, .. } = self.blocks[block];
        if block == ENTRY || awaited > 0 {
            return false;
        }
        if let Some(loop_) = flow.headed_by(block) {
            let starts = &self.given[first_param as usize..];
            bound_closing_pair(graph, flow, loop_, |at| starts[at].range);
        }
        let mut replaced = false;
        for at in 0..graph[block].params.len() {
            let (param, Given { mut range, mut only }) =
                (graph[block].params[at], self.given[first_param as usize + at]);
            if let Some(loop_) = flow.headed_by(block) {
                let first = range;
                for edge in flow.header_edges(loop_, true).filter(|&e| graph[e].args[at] != param) {
                    range = range.union(next_range(graph, flow, loop_, edge, at, first));
                    only = None;
                }
            }
            graph[param].range = graph[param].range.intersect(range);
            // The tree is from before this pass, and may not show yet that the value dominates.
            let only = only.filter(|&value| flow.dominates(graph[value].block, block));
            if let Some(value) = graph[param].range.single().map(|n| graph.constant(n)).or(only) {
                graph.replace(param, value);
                replaced = true;
            }
        }
        self.has_replaced |= replaced;
        replaced
    }

    pub fn drop_replaced_params(self, graph: &mut Graph, flow: &Flow) {
        // Folded branches have changed the edges, so go by the edges themselves.
        for &block in flow.order.iter().filter(|_| self.has_replaced) {
            for slot in 0..graph[block].edges.len() {
                let mut args = std::mem::take(&mut graph[block].edges[slot].args);
                let mut params = graph[graph[block].edges[slot].to].params.iter();
                args.retain(|_| params.next().is_some_and(|&param| graph.resolve(param) == param));
                graph[block].edges[slot].args = args;
            }
        }
        for &block in flow.order.iter().filter(|_| self.has_replaced) {
            let mut params = std::mem::take(&mut graph[block].params);
            params.retain(|&mut param| graph.resolve(param) == param);
            graph[block].params = params;
        }
    }
}
