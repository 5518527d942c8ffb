//! Gives each path its own return, which lays bare the tail calls and the paths without calls.
//!
//! ```text
//! b1: %1 = call f(%0); jump b3(%1)        b1: %1 = call f(%0); return %1 + 1
//! b2: jump b3(0)                    =>    b2: return 1
//! b3(%2): return %2 + 1
//! ```

use crate::opt::Context;
use crate::opt::ssa::{Block, Exit, Flow, Graph};

/// The most nodes in a returning block that is copied.
const LARGEST: usize = 6;

pub fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    for &block in &flow.order {
        if is_small_return(graph, block) {
            for &edge in flow.preds(block).iter().skip(1) {
                graph.copy_target(edge);
            }
        }
    }
    graph.reshaped
}

fn is_small_return(graph: &Graph, block: Block) -> bool {
    matches!(graph[block].exit, Exit::Return(_))
        && graph[block].nodes.len() <= LARGEST
        && !graph.has_call(&[block])
}
