//! Scalar replacement of aggregates: a small local array whose indices are all constants, as they often
//! are after unrolling, becomes one variable for each element.
//!
//! ```text
//! clear seen                x0 = 0; x1 = 0
//! seen[1] = %0        =>    x1 = %0
//! %1 = seen[0]              %1 = x0
//! ```

use crate::base::table::Table;
use crate::ir::LocalId;
use crate::opt::analysis::speculation::Point;
use crate::opt::ssa::{Flow, Graph, Op, Promoted, Region, Value, Values};
use crate::opt::{Context, Pass};

/// More elements would only move from the array to spill slots.
const LONGEST: u32 = 16;

pub const PASS: Pass = Pass {
    name: "scalar replacement of aggregates",
    purpose: "Makes a variable of each element of a small array, once all its indices are constants.",
    run,
};

/// The nodes that use one array.
#[derive(Clone)]
struct Uses {
    accesses: Vec<Values>,
    clears: Values,
}

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    // The pieces of a long function share its arrays.
    if graph.attributes.piece.is_some() || graph.arrays.iter().all(|&len| len > LONGEST) {
        return false;
    }
    let unused = |&len: &u32| {
        (len <= LONGEST)
            .then(|| Uses { accesses: vec![Values::new(); len as usize], clears: Values::new() })
    };
    let mut arrays: Table<LocalId, Option<Uses>> = graph.arrays.iter().map(unused).collect();
    for node in graph.nodes_in(&flow.order) {
        match (graph[node].op, graph[node].op.region()) {
            (Op::Address(local), _) => arrays[local] = None,
            (_, Some(Region::Local(local))) => {
                arrays[local].take_if(|uses| uses.add(graph, node).is_none());
            }
            _ => {}
        }
    }
    let mut changed = false;
    for uses in arrays.iter().flatten() {
        changed |= uses.split(graph);
    }
    changed
}

impl Uses {
    /// `None` if the node does not name one element, or clear them all.
    fn add(&mut self, graph: &Graph, node: Value) -> Option<()> {
        if let Op::Clear(..) = graph[node].op {
            self.clears.push(node);
            return Some(());
        }
        let index = graph.as_const(graph[node].args[0]).filter(|_| !graph.is_vector(node))?;
        self.accesses.get_mut(index as usize).map(|element| element.push(node))
    }

    /// Returns whether anything uses the array.
    fn split(&self, graph: &mut Graph) -> bool {
        let used = (0..).zip(&self.accesses).filter(|(_, accesses)| !accesses.is_empty());
        let elements: Vec<_> =
            used.map(|(index, accesses)| (index, Promoted::new(graph, accesses))).collect();
        for &clear in &self.clears {
            let (Op::Clear(_, len), block) = (graph[clear].op, graph[clear].block) else {
                continue;
            };
            let (at, zero) = (Point::before(graph, clear).after, graph.constant(0));
            graph[block].nodes.remove(at);
            graph.site = graph[clear].site;
            for (_, element) in elements.iter().filter(|(index, _)| *index < len) {
                element.set(graph, block, at, zero);
            }
        }
        !elements.is_empty() || !self.clears.is_empty()
    }
}
