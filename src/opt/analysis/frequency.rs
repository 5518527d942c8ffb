//! How often each block is expected to run for one call, from the probabilities of the branches.

use crate::base::table::Table;
use crate::opt::ssa::{Block, ENTRY, EdgeId, Flow, Graph};

/// How often a loop is taken to repeat.
pub const REPEATS: f32 = 8.0;
/// No block is taken to run more seldom than this, for each time that its loop's header does.
const RAREST: f32 = 1.0 / 64.0;

pub type Frequencies = Table<Block, f32>;

pub fn frequencies(graph: &Graph, flow: &Flow) -> Frequencies {
    let mut frequencies = Table::filled(graph.blocks.len(), 0.0f32);
    frequencies[ENTRY] = 1.0;
    for &block in &flow.order {
        let headed = flow.headed_by(block);
        let around = headed.map_or(flow.loop_id(block), |loop_| loop_.parent);
        // The guesses on a loop's exits need not add up, so they are kept from drifting.
        let most = around.map_or(1.0, |around| frequencies[flow.loops[around].header]);
        let arrivals = frequencies[block].clamp(most * RAREST, most);
        let runs = if headed.is_some() { (arrivals * REPEATS).min(1e12) } else { arrivals };
        frequencies[block] = runs;
        for (slot, edge) in (0..).zip(&graph[block].edges) {
            if flow.rank(edge.to) > flow.rank(block) {
                frequencies[edge.to] +=
                    runs * edge_probability(graph, flow, EdgeId { from: block, slot });
            }
        }
    }
    frequencies
}

/// The probability that an edge is taken. Whether it leaves a loop says more than any guess.
pub fn edge_probability(graph: &Graph, flow: &Flow, edge: EdgeId) -> f32 {
    let data = &graph[edge.from];
    if data.edges.len() == 2 {
        let other = EdgeId { slot: 1 - edge.slot, ..edge };
        match (flow.leaves_loop(graph, edge), flow.leaves_loop(graph, other)) {
            (true, false) => return 1.0 / REPEATS,
            (false, true) => return 1.0 - 1.0 / REPEATS,
            _ => {}
        }
    }
    data.probability_of(edge.slot)
}
