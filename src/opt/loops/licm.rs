//! Loop-invariant code motion: moves what does not change in a loop to its preheader, from the inner
//! loops out.
//!
//! ```text
//! b0: jump b1(0)                   b0: %3 = %0 * %1
//! b1(%2): %3 = %0 * %1       =>        jump b1(0)
//!     %4 = %2 + %3; ...            b1(%2): %4 = %2 + %3; ...
//! ```
//!
//! Something that can fail moves only if it was sure to run first.

use crate::opt::analysis::effects::Memory;
use crate::opt::analysis::speculation::{Point, Speculation, can_speculate, speculate};
use crate::opt::analysis::stack;
use crate::opt::ssa::{Block, Flow, Graph, Loop, Op, Type, Value};
use crate::opt::{Context, Pass};

/// More values than this from one loop would only wait in the frame.
const MOST_HOISTED: usize = 64;

pub const PASS: Pass = Pass {
    name: "loop-invariant code motion",
    purpose: "Moves what does not change in a loop to the front of it.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let mut changed = false;
    for (id, loop_) in flow.loops.entries().filter(|(_, loop_)| loop_.is_near_innermost()) {
        let Some(entry) = flow.preheader(graph, loop_) else { continue };
        let blocks = flow.blocks(loop_);
        let ends_vectors =
            |value: Value| graph[value].op.is_call() || graph[value].op == Op::EndVectors;
        let hoister = Hoister {
            flow,
            context,
            loop_,
            preheader: entry.from,
            writes: context.facts.effects.writes_in(graph, blocks),
            ends_vectors: graph.nodes_in(blocks).any(ends_vectors),
            has_recursive_call: stack::has_recursive_call(graph, context, blocks),
        };
        let full_at = graph[entry.from].nodes.len() + MOST_HOISTED;
        for &block in blocks.iter().filter(|&&block| flow.loop_id(block) == Some(id)) {
            let mut runs_first = block == loop_.header;
            let mut nodes = std::mem::take(&mut graph[block].nodes);
            nodes.retain(|&mut value| {
                let is_hoisted = graph[entry.from].nodes.len() < full_at
                    && hoister.hoist(graph, value, runs_first);
                changed |= is_hoisted;
                runs_first &= is_hoisted || !graph[value].op.may_stop();
                !is_hoisted
            });
            graph[block].nodes = nodes;
        }
    }
    changed
}

struct Hoister<'a> {
    flow: &'a Flow,
    context: &'a Context<'a>,
    loop_: &'a Loop,
    preheader: Block,
    writes: Memory,
    /// Whether the loop has a point at which no vector may be live.
    ends_vectors: bool,
    has_recursive_call: bool,
}

impl Hoister<'_> {
    fn hoist(&self, graph: &mut Graph, value: Value, runs_first: bool) -> bool {
        let (node, effects) = (&graph[value], &self.context.facts.effects);
        let is_invariant = match node.op {
            _ if !node.args.iter().all(|&arg| self.flow.is_invariant(graph, self.loop_, arg)) => {
                false
            }
            _ if node.ty.lanes().is_some() && self.ends_vectors => false,
            Op::Load(_) => effects.of(node.op).reads & self.writes == 0,
            Op::Call(callee) => effects.is_pure_in(callee, graph.id),
            op => op.is_pure() || op.is_check(),
        };
        if !is_invariant {
            return false;
        }
        let in_front = Point::end_of(graph, self.preheader);
        let how = match runs_first {
            true => Speculation::Safe,
            false => can_speculate(graph, self.flow, self.context, value, in_front),
        };
        let takes_stack = self.has_recursive_call && node.ty != Type::Effect;
        if how == Speculation::Never || takes_stack && !stack::spend(graph) {
            return false;
        }
        speculate(graph, self.context, value, self.preheader, how);
        true
    }
}
