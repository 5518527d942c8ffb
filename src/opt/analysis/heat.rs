//! Which code runs often enough to be worth effort and space. The rest gets the few passes that
//! tidy it, and its shortest instructions.

use super::induction::Induction;
use crate::base::table::Table;
use crate::opt::ssa::{Block, Flow, Graph, Loop, Role};

/// A block that is known to run less often than this in the whole program is cold.
const OFTEN: u32 = 2000;

pub fn is_hot(graph: &Graph, flow: &Flow, block: Block) -> bool {
    graph.runs_often || flow.loop_of(block).is_some_and(|own| is_hot_loop(graph, flow, own))
}

/// For each block, whether it [`is_hot`]. Each loop is counted only once.
pub fn hot_blocks(graph: &Graph, flow: &Flow) -> Table<Block, bool> {
    let mut hot = Table::filled(graph.blocks.len(), graph.runs_often);
    for &block in flow.order.iter().filter(|_| !graph.runs_often) {
        hot[block] = match flow.loop_of(block) {
            Some(own) if own.header == block => is_hot_loop(graph, flow, own),
            Some(own) => hot[own.header],
            None => false,
        };
    }
    hot
}

pub fn has_hot_code(graph: &Graph, flow: &Flow) -> bool {
    graph.runs_often || flow.loops.iter().any(|own| is_hot_loop(graph, flow, own))
}

pub fn is_hot_loop(graph: &Graph, flow: &Flow, own: &Loop) -> bool {
    if graph.runs_often || !own.is_low() {
        return true;
    }
    let (mut runs, mut around) = (1u32, Some(own));
    while let Some(own) = around {
        let trips = Induction::of(graph, flow, own).and_then(|body| body.trips(graph));
        runs = runs.saturating_mul(trips.unwrap_or(OFTEN).max(2));
        around = own.parent.filter(|_| runs < OFTEN).map(|parent| &flow.loops[parent]);
    }
    runs >= OFTEN
}

/// The innermost loops that are worth a faster form, and that no pass has finished with.
pub fn hot_loops<'a>(graph: &Graph, flow: &'a Flow) -> Vec<Induction<'a>> {
    let innermost = flow.loops.iter().filter(|own| own.is_innermost());
    let loops = innermost.filter_map(|own| Induction::of(graph, flow, own));
    loops
        .filter(|found| {
            graph[found.header].role == Role::Plain && is_hot_loop(graph, flow, found.own)
        })
        .collect()
}
