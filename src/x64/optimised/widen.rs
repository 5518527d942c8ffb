//! An index through a pointer needs its sign in all 64 bits. Where that is free, this keeps the
//! value so from the start: a load can extend it, and a counter can step in 64 bits.
//!
//! ```text
//! b1(%1): %w2 = extend %1                b1(%w1): %w3 = %p0[%w1]
//!     %3 = %p0[%w2]                =>        if %w3 != 0 jump b1(%w3) else b2
//!     if %3 != 0 jump b1(%3) else b2
//! ```
//!
//! Whatever else uses the value takes its lower half.

use crate::base::table::Table;
use crate::opt::ssa::{Bin, Block, ENTRY, EdgeId, Exit, Flow, Graph, Op, Type, Value, Values};
use crate::opt::{Context, Pass};

/// The most values that are widened together, and the most edges that bring one of them.
const MOST_VALUES: usize = 16;
const MOST_EDGES: usize = 8;
/// A valid index cannot wrap if at most this is added to it.
const LARGEST_STEP: u32 = 1 << 20;

pub const PASS: Pass = Pass {
    name: "widen",
    purpose: "Keeps an index in 64 bits, where that saves extending it at each use.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let extensions: Vec<Value> =
        graph.nodes_in(&flow.order).filter(|&value| graph[value].op == Op::Extend).collect();
    if extensions.is_empty() {
        return false;
    }
    let mut first_used_in = Table::filled(graph.nodes.len(), None);
    // An access under a mask may have no lanes, and so says nothing of its index.
    for access in graph.nodes_in(&flow.order).map(|value| &graph[value]) {
        if matches!(access.op, Op::Load(kind) | Op::Store(kind) if !kind.is_masked)
            && graph[access.args[0]].op == Op::Extend
        {
            first_used_in[graph[access.args[0]].args[0]].get_or_insert(access.block);
        }
    }
    let mut changed = false;
    for extension in extensions {
        let index = graph[extension].args[0];
        if let Some(web) = Web::containing(graph, flow, &first_used_in, index) {
            web.widen(graph);
            graph.replace(extension, index);
            changed = true;
        }
    }
    if changed {
        graph.apply_replacements(&flow.order);
    }
    changed
}

/// Values that can be wide only if all are.
#[derive(Default)]
struct Web {
    values: Values,
    /// Each argument that comes into a loop and has to be extended there, by edge and position.
    starts: Vec<(EdgeId, usize)>,
}

impl Web {
    /// `None` unless `index` can be wide for nothing.
    fn containing(
        graph: &Graph,
        flow: &Flow,
        first_used_in: &Table<Value, Option<Block>>,
        index: Value,
    ) -> Option<Web> {
        let (mut web, mut pending) = (Web::default(), Values::from_slice(&[index]));
        while let Some(value) = pending.pop() {
            let node = &graph[value];
            if is_wide(graph, value) || web.values.contains(&value) {
                continue;
            }
            match node.op {
                _ if web.values.len() == MOST_VALUES => return None,
                Op::Load(_) => {}
                Op::Param if node.block != ENTRY => {
                    web.add_arguments(graph, flow, value, &mut pending)?
                }
                _ => {
                    let (base, step) = graph.as_binary_const(value, Bin::Add)?;
                    let is_used = flow.dominates(first_used_in[base]?, node.block);
                    (is_used && step.unsigned_abs() <= LARGEST_STEP).then(|| pending.push(base))?;
                }
            }
            web.values.push(value);
        }
        Some(web)
    }

    fn add_arguments(
        &mut self,
        graph: &Graph,
        flow: &Flow,
        param: Value,
        pending: &mut Values,
    ) -> Option<()> {
        let block = graph[param].block;
        let (edges, at) = (flow.preds(block), graph[block].param_position(param)?);
        if edges.len() > MOST_EDGES
            || edges.iter().any(|edge| graph[edge.from].exit == Exit::Resume)
        {
            return None;
        }
        for &edge in edges {
            match flow.headed_by(block).is_some_and(|loop_| !flow.contains(loop_, edge.from)) {
                true => self.starts.push((edge, at)),
                false => pending.push(graph[edge].args[at]),
            }
        }
        Some(())
    }

    fn widen(&self, graph: &mut Graph) {
        self.values.iter().for_each(|&value| graph[value].ty = Type::Wide);
        for &(edge, at) in &self.starts {
            let start = graph[edge].args[at];
            if !is_wide(graph, start) {
                graph.site = graph[edge.from].site;
                graph[edge].args[at] = graph.append(edge.from, Op::Extend, Type::Wide, &[start]);
            }
        }
    }
}

fn is_wide(graph: &Graph, value: Value) -> bool {
    graph[value].ty == Type::Wide || graph.as_const(value).is_some_and(|number| number >= 0)
}
