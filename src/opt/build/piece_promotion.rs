//! Scalar promotion for a piece: it loads some variables of the frame on each way in, and stores them on each
//! way out where they are live. In between they are optimised as a whole function's would be.
//!
//! ```text
//! b1: frame[2] = frame[2] + 1          b3: x0 = frame[2]; jump b1
//!     ...                        =>    b1: x0 = x0 + 1; ...
//! b2: leave                            b2: frame[2] = x0; leave
//! ```
//!
//! It takes the busiest few, and any that it sets and need never store.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::pieces::variable_in;
use crate::ir::Place;
use crate::opt::ssa::{Block, ENTRY, Exit, Flow, Graph, Op, Promoted, Region, Type, Value, Values};
use crate::opt::{Context, Pass};

/// More than this would not find registers anyway.
const MOST_PROMOTED: usize = 12;
/// How many accesses it takes to repay one way in or out.
const ACCESSES_FOR_EACH_WAY: usize = 3;

struct Candidate {
    accesses: Values,
    /// The ways out on which it is stored.
    stored_at: Vec<Block>,
}

pub const PASS: Pass = Pass {
    name: "promote in piece",
    purpose: "Takes a piece's variables out of the frame while it runs.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let chosen = choose(graph, flow, context);
    if chosen.is_empty() {
        return false;
    }
    let ways_in: Vec<Block> = graph[ENTRY].edges.iter().map(|edge| edge.to).collect();
    for candidate in chosen {
        let promoted = Promoted::new(graph, &candidate.accesses);
        for &block in &ways_in {
            graph.site = graph[block].site;
            promoted.load(graph, block, graph[block].nodes.len());
        }
        for block in candidate.stored_at {
            graph.site = graph[block].site;
            promoted.store(graph, block, graph[block].nodes.len());
        }
    }
    true
}

fn choose(graph: &Graph, flow: &Flow, context: &Context) -> Vec<Candidate> {
    let Some(whole) = &context.facts.ir[graph.id].long else { return Vec::new() };
    let way_out = |&block: &Block| match graph[block].exit {
        Exit::Leave(position) => Some((block, position as usize)),
        _ => None,
    };
    let ways_out: Vec<(Block, usize)> = flow.order.iter().filter_map(way_out).collect();
    let entries = graph[ENTRY].edges.len();
    let (mut chosen, mut room) = (Vec::new(), MOST_PROMOTED);
    for (place, accesses) in busiest_first(graph, flow, context) {
        let is_set = accesses.iter().any(|&access| graph[access].ty == Type::Effect);
        // A piece of short paths lies wholly in a loop, so promotion pays however many ways it has.
        let repaid_ways = if graph.attributes.is_short_path {
            entries + ways_out.len()
        } else {
            accesses.len() / ACCESSES_FOR_EACH_WAY
        };
        let live_at = ways_out.iter().filter(|&&(_, at)| is_set && whole.is_live(place, at));
        let stored_at: Vec<Block> = live_at.map(|way| way.0).take(repaid_ways + 1).collect();
        if is_set && stored_at.is_empty() && entries <= accesses.len() {
            chosen.push(Candidate { accesses, stored_at });
        } else if room > 0 && entries + stored_at.len() <= repaid_ways {
            chosen.push(Candidate { accesses, stored_at });
            room -= 1;
        }
    }
    chosen
}

/// Each scalar that only this function can reach, with its loads and stores in the piece.
fn busiest_first(graph: &Graph, flow: &Flow, context: &Context) -> Vec<(Place, Values)> {
    let mut accesses: FxHashMap<Place, Values> = FxHashMap::default();
    for value in graph.nodes_in(&flow.order) {
        if let Some(place) = private_scalar(graph, context, value) {
            accesses.entry(place).or_default().push(value);
        }
    }
    let mut all: Vec<_> = accesses.into_iter().collect();
    all.sort_unstable_by_key(|(_, accesses)| (Reverse(accesses.len()), accesses[0]));
    all
}

fn private_scalar(graph: &Graph, context: &Context, value: Value) -> Option<Place> {
    let (Op::Load(access) | Op::Store(access)) = graph[value].op else { return None };
    match access.region {
        Region::Global(id) => {
            let is_scalar = context.module.globals[id].len.is_none();
            (context.facts.effects.private_to_main[id] && is_scalar).then_some(Place::Global(id))
        }
        Region::Slots => {
            let slot = graph.as_const(graph[value].args[0])? as u32;
            Some(variable_in(&context.module.functions[graph.id], slot))
        }
        _ => None,
    }
}
