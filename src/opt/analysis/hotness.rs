//! Which code runs often enough to be worth effort and space. The rest gets the few passes that
//! simplify it, and its shortest instructions.

use super::simple_loop::SimpleLoop;
use crate::base::table::Table;
use crate::opt::Context;
use crate::opt::ssa::{Block, Flow, Graph, Loop, Role};

/// A block that is known to run less often than this in the whole program is cold.
const OFTEN: u32 = 2000;

pub fn is_hot(graph: &Graph, flow: &Flow, block: Block) -> bool {
    graph.attributes.is_hot
        || flow.loop_of(block).is_some_and(|loop_| is_hot_loop(graph, flow, loop_))
}

/// For each block, whether it [`is_hot`]. Each loop is counted only once.
pub fn hot_blocks(graph: &Graph, flow: &Flow) -> Table<Block, bool> {
    let mut hot = Table::filled(graph.blocks.len(), graph.attributes.is_hot);
    for &block in flow.order.iter().filter(|_| !graph.attributes.is_hot) {
        hot[block] = match flow.loop_of(block) {
            Some(loop_) if loop_.header == block => is_hot_loop(graph, flow, loop_),
            Some(loop_) => hot[loop_.header],
            None => false,
        };
    }
    hot
}

pub fn has_hot_code(graph: &Graph, flow: &Flow, _: &Context) -> bool {
    graph.attributes.is_hot || flow.loops.iter().any(|loop_| is_hot_loop(graph, flow, loop_))
}

pub fn is_hot_loop(graph: &Graph, flow: &Flow, loop_: &Loop) -> bool {
    if graph.attributes.is_cold {
        return false;
    }
    if graph.attributes.is_hot || !loop_.is_near_innermost() {
        return true;
    }
    let (mut runs, mut around) = (1u32, Some(loop_));
    while let Some(loop_) = around {
        let trips = SimpleLoop::of(graph, flow, loop_).and_then(|body| body.trips(graph));
        runs = runs.saturating_mul(trips.unwrap_or(OFTEN).max(2));
        around = loop_.parent.filter(|_| runs < OFTEN).map(|parent| &flow.loops[parent]);
    }
    runs >= OFTEN
}

/// The innermost loops that are worth a faster form, and that no pass has finished with.
pub fn hot_loops<'a>(graph: &Graph, flow: &'a Flow) -> Vec<SimpleLoop<'a>> {
    let mut loops = hot_loops_but(Role::Remainder, graph, flow);
    loops.retain(|found| graph[found.header].role == Role::Original);
    loops
}

/// The hot innermost loops of every other role.
pub fn hot_loops_but<'a>(role: Role, graph: &Graph, flow: &'a Flow) -> Vec<SimpleLoop<'a>> {
    let innermost =
        flow.loops.iter().filter(|loop_| loop_.is_innermost() && graph[loop_.header].role != role);
    let loops = innermost.filter_map(|loop_| SimpleLoop::of(graph, flow, loop_));
    loops.filter(|found| is_hot_loop(graph, flow, found.loop_)).collect()
}
