//! Builds SSA form: replaces `Get` and `Set` by values and block parameters.
//!
//! ```text
//! b1: x0 = 1; jump b3           b1: jump b3(1)
//! b2: x0 = 2; jump b3     =>    b2: jump b3(2)
//! b3: %1 = x0; return %1        b3(%2): return %2
//! ```
//!
//! A block gets a parameter for each variable that is live there and set on some way from its
//! immediate dominator (Cytron and others). The sets are rows of bits, so 64 variables cost as much
//! as one. A walk down the dominator tree then renames. A variable read before it is set is 0.

use std::collections::VecDeque;

use super::bits::{Rows, each_member};
use super::{demotion, reconstruction};
use crate::base::table::{Id, Table};
use crate::opt::ssa::{Block, Flow, Graph, Op, Value, Variable};
use crate::opt::{Context, Pass};

pub const PASS: Pass = Pass {
    name: "SSA construction",
    purpose: "Gives each value one definition, with block parameters where paths meet.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    reconstruction::turn_copies_into_variables(graph, flow);
    if graph.variables.is_empty() {
        return false;
    }
    let mut sets = Sets::new(graph, flow);
    if demotion::demote_excess(graph, flow, &sets.live) {
        sets = Sets::new(graph, flow);
    }
    let joined = sets.joined(graph, flow);
    rename(graph, flow, &joined);
    graph.variables.clear();
    true
}

/// For each block, by its rank: the variables that it sets, and those live at its start.
struct Sets {
    written: Rows,
    live: Rows,
}

impl Sets {
    fn new(graph: &Graph, flow: &Flow) -> Sets {
        let mut written = Rows::new(flow.order.len(), graph.variables.len());
        let mut live = written.clone();
        for (rank, &block) in flow.order.iter().enumerate() {
            for &value in &graph[block].nodes {
                match graph[value].op {
                    Op::Get(variable) if !written.contains(rank, variable) => {
                        live.insert(rank, variable)
                    }
                    Op::Set(variable) => written.insert(rank, variable),
                    _ => {}
                }
            }
        }
        // Backwards through all blocks, and then through those that have changed since.
        let mut queue: VecDeque<usize> = (0..flow.order.len()).rev().collect();
        let mut is_queued = vec![true; flow.order.len()];
        while let Some(rank) = queue.pop_front() {
            is_queued[rank] = false;
            for edge in flow.preds(flow.order[rank]) {
                let pred = flow.rank(edge.from) as usize;
                let passing = |live: &Rows, at| live.word(rank, at) & !written.word(pred, at);
                if live.add(pred, passing) && !std::mem::replace(&mut is_queued[pred], true) {
                    queue.push_back(pred);
                }
            }
        }
        Sets { written, live }
    }

    /// For each block, the variables that need a parameter there.
    fn joined(&self, graph: &Graph, flow: &Flow) -> Rows {
        let Sets { written, live } = self;
        let written_in_loops = self.written_in_loops(graph, flow);
        let mut joined = Rows::new(flow.order.len(), graph.variables.len());
        let mut climbed_for = vec![0; flow.order.len()];
        for (rank, &block) in flow.order.iter().enumerate() {
            if flow.preds(block).len() < 2 {
                continue;
            }
            if flow.is_irreducible_entry(block) {
                joined.add(rank, |_, at| live.word(rank, at));
                continue;
            }
            if let Some(loop_) =
                flow.loop_id(block).filter(|&loop_| flow.loops[loop_].header == block)
            {
                joined.add(rank, |_, at| {
                    written_in_loops.word(loop_.index(), at) & live.word(rank, at)
                });
            }
            for edge in flow.preds(block).iter().filter(|edge| !flow.dominates(block, edge.from)) {
                let mut below = edge.from;
                while below != flow.idom(block) {
                    let row = flow.rank(below) as usize;
                    if std::mem::replace(&mut climbed_for[row], rank) == rank {
                        break;
                    }
                    joined.add(rank, |joined, at| {
                        (written.word(row, at) | joined.word(row, at)) & live.word(rank, at)
                    });
                    below = flow.idom(below);
                }
            }
        }
        joined
    }

    fn written_in_loops(&self, graph: &Graph, flow: &Flow) -> Rows {
        let mut rows = Rows::new(flow.loops.len(), graph.variables.len());
        for (rank, &block) in flow.order.iter().enumerate() {
            if let Some(loop_) = flow.loop_id(block) {
                rows.add(loop_.index(), |_, at| self.written.word(rank, at));
            }
        }
        for (inner, loop_) in flow.loops.entries() {
            if let Some(parent) = loop_.parent {
                rows.add(parent.index(), |rows, at| rows.word(inner.index(), at));
            }
        }
        rows
    }
}

fn rename(graph: &mut Graph, flow: &Flow, joined: &Rows) {
    let each_joined = |block: Block, visit: &mut dyn FnMut(Variable)| {
        each_member(joined.row(flow.rank(block) as usize).iter().copied(), visit)
    };
    let mut current = Current::new(graph);
    for &block in &flow.tree_order {
        current.enter(flow, block);
        graph.site = graph[block].site;
        each_joined(block, &mut |variable| {
            current.set(variable, graph.add_param(block, graph.variables[variable]))
        });
        let mut nodes = std::mem::take(&mut graph[block].nodes);
        nodes.retain(|&mut value| {
            graph.resolve_args(value);
            match graph[value].op {
                Op::Get(variable) => graph.replace(value, current.values[variable]),
                Op::Set(variable) => current.set(variable, graph[value].args[0]),
                _ => return true,
            }
            false
        });
        graph[block].nodes = nodes;
        graph.resolve_exit(block);
        for edge in &mut graph[block].edges {
            each_joined(edge.to, &mut |variable| edge.args.push(current.values[variable]));
        }
    }
}

/// What each variable holds, during a walk down the dominator tree.
struct Current {
    values: Table<Variable, Value>,
    /// What was overwritten on the way from the root, and where each block's part of that starts.
    overwritten: Vec<(Variable, Value)>,
    path: Vec<(Block, usize)>,
}

impl Current {
    fn new(graph: &mut Graph) -> Current {
        let values = Table::filled(graph.variables.len(), graph.constant(0));
        Current { values, overwritten: Vec::with_capacity(64), path: Vec::with_capacity(16) }
    }

    fn enter(&mut self, flow: &Flow, block: Block) {
        while let Some((_, start)) = self.path.pop_if(|(above, _)| !flow.dominates(*above, block)) {
            for (variable, value) in self.overwritten.drain(start..).rev() {
                self.values[variable] = value;
            }
        }
        self.path.push((block, self.overwritten.len()));
    }

    fn set(&mut self, variable: Variable, value: Value) {
        self.overwritten.push((variable, std::mem::replace(&mut self.values[variable], value)));
    }
}
