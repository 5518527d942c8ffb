//! Gives each loop one way in, from a block that goes nowhere else, where code can be hoisted to.
//!
//! ```text
//! b0: if %0 > 0 jump b1 else b2          b0: if %0 > 0 jump b3 else b2
//! b1: ...; if ... jump b1 else b2   =>   b3: jump b1
//! ```

use crate::opt::ssa::{Flow, Graph};
use crate::opt::{Context, Pass};

pub const PASS: Pass = Pass {
    name: "preheaders",
    purpose: "Gives each loop one way in, where work can be moved to.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    for found in flow.loops.iter() {
        if flow.preheader(graph, found).is_some() {
            continue;
        }
        let entries: Vec<_> = flow.header_edges(found, false).collect();
        if let [only] = entries[..] {
            graph.split_edge(only);
            continue;
        }
        graph.site = graph[entries[0].from].site;
        let preheader = graph.new_entrance(found.header);
        entries.into_iter().for_each(|edge| graph[edge].to = preheader);
    }
    graph.reshaped
}
