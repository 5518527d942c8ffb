//! Notes on each access through a pointer which arrays it may reach, and their length. Alias analysis
//! and speculation then treat such an access as they do one to a named array.
//!
//! ```text
//! b0(%p0, %p1):                  b0(%p0, %p1):
//!     %2 = %p0[3]          =>        %2 = %p0[3]      # 100 elements
//!     %p1[3] = %2                    %p1[3] = %2      # 50 elements, of another array
//! ```
//!
//! The notes hold only in this function, so nothing may be inlined after this pass.

use rustc_hash::FxHashMap;

use crate::opt::analysis::points_to::pointee;
use crate::opt::ssa::{Flow, Graph, Op, Region, Value};
use crate::opt::{Context, Pass};

pub const PASS: Pass = Pass {
    name: "pointer annotation",
    purpose: "Finds which arrays each pointer may point to, so that accesses to different ones are independent.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let with_pointer = |node: Value| Some((node, graph.pointer_of(node)?));
    let accesses: Vec<_> = graph.nodes_in(&flow.order).filter_map(with_pointer).collect();
    let mut known = FxHashMap::default();
    for &(node, pointer) in &accesses {
        let found = *known.entry(pointer).or_insert_with(|| pointee(graph, flow, context, pointer));
        if let Op::Load(access) | Op::Store(access) = &mut graph[node].op {
            access.region = Region::Pointer(found);
        }
    }
    // With just one array of unknown length, the notes say nothing new.
    known.values().any(|found| found.len().is_some() || known.len() + graph.arrays.len() > 1)
}
