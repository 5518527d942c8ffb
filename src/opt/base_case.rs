//! Copies a recursion's base cases in front of each recursive call. In a tree of calls the leaves
//! are half or more, and these then cost a test instead of a call.

use super::Context;
use super::ssa::{Block, Copier, ENTRY, Edge, Exit, Flow, Graph, Op, Value};
use super::unfold::{own_calls, split_at_call};

/// The most blocks on the way to a base case, and the most nodes in each.
const DEEPEST: u32 = 5;
const LARGEST: usize = 4;

pub fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    if graph[ENTRY].edges.len() != 2 || !returns_soon(graph, flow, ENTRY, DEEPEST) {
        return false;
    }
    let calls = own_calls(graph, flow);
    for &call in &calls {
        let (before, args, after) = split_at_call(graph, call);
        let slow = graph.new_block();
        // Until its shortcut is made, the block must not look like one that returns.
        graph.jump(before, slow, &[]);
        let returned = graph.append(slow, Op::Call(graph.id), graph[call].ty, &args);
        graph.jump(slow, after, &[returned]);
        let quick = Shortcut { flow, slow, after, copier: Copier::default() }
            .copy(graph, ENTRY, &args, DEEPEST);
        graph.jump(before, quick, &[]);
    }
    !calls.is_empty()
}

/// Whether a few small blocks without effects, starting with this one, can lead to a return.
fn returns_soon(graph: &Graph, flow: &Flow, block: Block, depth: u32) -> bool {
    let data = &graph[block];
    depth > 0
        && flow.is_reachable(block)
        && flow.loop_of(block).is_none()
        && data.nodes.len() <= LARGEST
        && !data.nodes.iter().any(|&value| graph[value].op.has_effect())
        && (data.edges.is_empty()
            || data.edges.iter().any(|edge| returns_soon(graph, flow, edge.to, depth - 1)))
}

struct Shortcut<'a> {
    flow: &'a Flow,
    /// The block that makes the call after all, and the one that takes the result.
    slow: Block,
    after: Block,
    copier: Copier,
}

impl Shortcut<'_> {
    fn copy(&mut self, graph: &mut Graph, block: Block, args: &[Value], depth: u32) -> Block {
        if !returns_soon(graph, self.flow, block, depth) {
            return self.slow;
        }
        let copy = graph.new_block();
        graph[block]
            .params
            .iter()
            .zip(args)
            .for_each(|(&param, &arg)| self.copier.bind(param, arg));
        self.copier.copy_nodes(graph, block, copy, |_| true);
        self.copier.copy_exit(graph, block, copy);
        if let Exit::Return(result) = graph[copy].exit {
            graph.jump(copy, self.after, &[result]);
            return copy;
        }
        for slot in 0..graph[copy].edges.len() {
            let Edge { to, args } = graph[copy].edges[slot].clone();
            graph[copy].edges[slot] = Edge::bare(self.copy(graph, to, &args, depth - 1));
        }
        copy
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn only_a_base_case_without_effects_is_copied() {
        let copies = |base| {
            let text = format!(
                "# int f(int n) {{ if (n < 1) {{ {base} return 0; }} f(n / 2); printi(n); }}"
            );
            Example::new(&text).was_changed_by("base case")
        };
        assert!(copies("") && !copies("printi(0);"));
    }
}
