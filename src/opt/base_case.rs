//! Copies a recursion's base case in front of each recursive call. In a tree of calls the leaves
//! are half or more, and these then cost a test instead of a call.

use super::Context;
use super::ssa::{Block, Copier, ENTRY, Edge, Exit, Flow, Graph, Op};
use super::unfold::{own_calls, split_at_call};

/// The most nodes in the test and the base case together.
const LARGEST: usize = 6;

pub fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let is_plain =
        |block: Block| !graph.nodes_in(&[block]).any(|value| graph[value].op.has_effect());
    let is_base_case = |edge: &Edge| {
        let size = graph[ENTRY].nodes.len() + graph[edge.to].nodes.len();
        graph[edge.to].edges.is_empty() && size <= LARGEST && is_plain(ENTRY) && is_plain(edge.to)
    };
    let Some(slot) = graph[ENTRY].edges.iter().position(is_base_case) else { return false };
    let (calls, way_out) = (own_calls(graph, flow), graph[ENTRY].edges[slot].clone());
    let (Exit::Branch(cond, compared), Exit::Return(result)) =
        (graph[ENTRY].exit, graph[way_out.to].exit)
    else {
        return false;
    };
    for &call in &calls {
        let site = graph[call].site;
        let (before, args, after) = split_at_call(graph, call);
        let (quick, slow) = (graph.new_block(), graph.new_block());
        let mut copier = Copier::binding(&graph[ENTRY].params, &args);
        copier.copy_nodes(graph, ENTRY, before, |_| true);
        for (&param, &arg) in graph[way_out.to].params.iter().zip(&way_out.args) {
            copier.bind(param, copier.get(arg));
        }
        copier.copy_nodes(graph, way_out.to, quick, |_| true);
        graph.jump(quick, after, &[copier.get(result)]);
        graph.site = site;
        let returned = graph.append(slow, Op::Call(graph.id), graph[call].ty, &args);
        graph.jump(slow, after, &[returned]);
        let targets = if slot == 0 { [quick, slow] } else { [slow, quick] };
        graph.branch(
            before,
            cond,
            compared.map(|value| copier.get(value)),
            targets.map(Edge::bare),
        );
    }
    !calls.is_empty()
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
