//! Gives each path its own return, which lays bare the tail calls and the paths without calls.
//!
//! ```text
//! b1: %1 = call f(%0); jump b3(%1)        b1: %1 = call f(%0); return %1 + 1
//! b2: jump b3(0)                    =>    b2: return 1
//! b3(%2): return %2 + 1
//! ```

use crate::opt::ssa::{Bin, Block, EdgeId, Exit, Flow, Graph, Op, Value};
use crate::opt::{Context, Pass};

/// The most nodes in a returning block that is copied.
const LARGEST: usize = 6;

pub const PASS: Pass = Pass {
    name: "split returns",
    purpose: "Gives each path its own return, so that tail calls and paths without calls stand out.",
    run,
};
fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    for &block in &flow.order {
        if return_extreme(graph, block).is_none() && is_small_return(graph, block) {
            let is_left = |edge: &&EdgeId| !graph[edge.from].edges.is_empty();
            let edges: Vec<EdgeId> = flow.preds(block).iter().filter(is_left).copied().collect();
            for &edge in edges.iter().skip(1) {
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

/// After a call to itself, `if a < b return a else return b` becomes `return min(a, b)`.
fn return_extreme(graph: &mut Graph, block: Block) -> Option<()> {
    let Exit::Branch(cond, [lhs, rhs]) = graph[block].exit else { return None };
    let returned = |slot: u32| {
        let edge = EdgeId { from: block, slot };
        let to = &graph[graph[edge].to];
        let Exit::Return(value) = to.exit else { return None };
        to.nodes.is_empty().then(|| graph.passed_for(edge, value))
    };
    let is_own_call = |value: Value| graph[value].op == Op::Call(graph.id);
    let op = match [returned(0)?, returned(1)?] {
        _ if !is_own_call(lhs) && !is_own_call(rhs) => return None,
        results if results == [lhs, rhs] => Bin::extreme(cond)?,
        results if results == [rhs, lhs] => Bin::extreme(cond.swapped())?,
        _ => return None,
    };
    graph.site = graph[block].site;
    let extreme = graph.binary(block, op, lhs, rhs);
    graph.set_exit(block, Exit::Return(extreme), Default::default());
    Some(())
}
