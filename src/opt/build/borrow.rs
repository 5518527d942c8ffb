//! A piece borrows its busiest variables from the frame: it loads them on each way in, and stores
//! them on each way out. In between they are optimised as a whole function's would be.
//!
//! ```text
//! b1: frame[2] = frame[2] + 1          b3: x0 = frame[2]; jump b1
//!     ...                        =>    b1: x0 = x0 + 1; ...
//! b2: leave                            b2: frame[2] = x0; leave
//! ```

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::opt::Context;
use crate::opt::ssa::{
    Access, Block, ENTRY, EdgeId, Exit, Flow, Graph, Op, Region, StandIn, Value,
};

/// More than this would not find registers anyway.
const MOST_BORROWED: usize = 12;
/// How many accesses it takes to repay one way in or out.
const ACCESSES_FOR_EACH_WAY: usize = 2;

pub fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let mut accesses: FxHashMap<(Access, Value), Vec<Value>> = FxHashMap::default();
    for value in graph.nodes_in(&flow.order) {
        if let Op::Load(access) | Op::Store(access) = graph[value].op
            && is_private_scalar(context, access.region)
        {
            accesses.entry((access, graph[value].args[0])).or_default().push(value);
        }
    }
    let is_way_out = |&block: &Block| matches!(graph[block].exit, Exit::Leave(_));
    let ways_out: Vec<Block> = flow.order.iter().copied().filter(is_way_out).collect();
    let entries = graph[ENTRY].edges.len();
    let mut busiest: Vec<_> = accesses.into_iter().collect();
    busiest.retain(|(_, all)| all.len() >= ACCESSES_FOR_EACH_WAY * (entries + ways_out.len()));
    busiest.sort_by_key(|(_, all)| (Reverse(all.len()), all[0]));
    busiest.truncate(MOST_BORROWED);
    if busiest.is_empty() {
        return false;
    }
    let ways_in: Vec<Block> =
        (0..entries as u32).map(|slot| graph.split_edge(EdgeId { from: ENTRY, slot })).collect();
    for (_, all) in &busiest {
        let stand_in = StandIn::new(graph, all);
        for &block in &ways_in {
            graph.site = graph[block].site;
            stand_in.load(graph, block, 0);
        }
        for &block in &ways_out {
            graph.site = graph[block].site;
            stand_in.store(graph, block, graph[block].nodes.len());
        }
    }
    true
}

/// Whether only this function's own loads and stores can reach it.
fn is_private_scalar(context: &Context, region: Region) -> bool {
    match region {
        Region::Global(id) => {
            context.summaries.private_to_main[id] && context.module.globals[id].len.is_none()
        }
        _ => region == Region::Slots,
    }
}
