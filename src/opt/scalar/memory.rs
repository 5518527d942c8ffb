//! Removes loads whose value is at hand, stores of the value already there, and stores that are
//! overwritten unseen.
//!
//! Each block starts from the elements on which its predecessors agree, less whatever its loop
//! writes. Only the latest few elements are remembered, which keeps the pass linear.

use crate::opt::Context;
use crate::opt::analysis::address::Address;
use crate::opt::analysis::summary::{Effects, memory_of};
use crate::opt::ssa::{Block, Flow, Graph, Op, Value};

const REMEMBERED: usize = 16;

#[derive(Clone, Copy)]
struct Known {
    address: Address,
    value: Value,
    /// The store that put it there, if that is in this block and nothing can have read it since.
    unseen_store: Option<Value>,
}

pub fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    // What each block knows at its end, one block after another.
    let (mut all, mut ends): (Vec<Known>, Vec<usize>) = (Vec::new(), vec![0]);
    let (mut known, mut changed) = (Vec::with_capacity(REMEMBERED), false);
    for &block in &flow.order {
        let at_end = |block: Block| {
            let rank = flow.rank(block) as usize;
            ends.get(rank + 1).map_or(&[][..], |&end| &all[ends[rank]..end])
        };
        let mut forward = flow.preds(block).iter().filter(|edge| !flow.dominates(block, edge.from));
        known.clear();
        known.extend(forward.next().map_or(&[][..], |edge| at_end(edge.from)));
        for other in forward.map(|edge| at_end(edge.from)) {
            known.retain(|a: &Known| {
                other.iter().any(|b| a.value == b.value && a.address == b.address)
            });
        }
        if let Some(own_loop) = flow.headed_by(block).filter(|_| !known.is_empty()) {
            let writes = context.summaries.writes_in(graph, flow.blocks(own_loop));
            known.retain(|entry| memory_of(entry.address.region) & writes == 0);
        }
        changed |= walk(graph, context, block, &mut known);
        all.extend(known.iter().map(|&entry| Known { unseen_store: None, ..entry }));
        ends.push(all.len());
    }
    if changed {
        graph.settle(&flow.order);
    }
    changed
}

fn walk(graph: &mut Graph, context: &Context, block: Block, known: &mut Vec<Known>) -> bool {
    let mut changed = false;
    for at in 0..graph[block].nodes.len() {
        let node = graph[block].nodes[at];
        graph.resolve_args(node);
        let op = graph[node].op;
        let Some(address) = Address::of(graph, node).filter(|_| !graph.is_vector(node)) else {
            if op.has_effect() || op.region().is_some() {
                forget(graph, known, context.summaries.effects_of(op), op.is_call());
            }
            continue;
        };
        let stored = matches!(op, Op::Store(_)).then(|| graph[node].args[1]);
        let earlier = known.iter().find(|entry| entry.address == address).copied();
        if let Some(earlier) =
            earlier.filter(|entry| stored.is_none_or(|value| value == entry.value))
        {
            graph.replace(node, earlier.value);
            changed = true;
            continue;
        }
        if stored.is_some() {
            known.retain(|entry| !entry.address.may_alias(&address));
        } else {
            let may_see = known.iter_mut().filter(|entry| entry.address.may_alias(&address));
            may_see.for_each(|entry| entry.unseen_store = None);
        }
        if let Some(overwritten) = earlier.and_then(|entry| entry.unseen_store) {
            graph.replace(overwritten, node);
            changed = true;
        }
        if known.len() == REMEMBERED {
            known.remove(0);
        }
        known.push(Known {
            address,
            value: stored.unwrap_or(node),
            unseen_store: stored.map(|_| node),
        });
    }
    changed
}

/// Keeping a value through a call costs more than loading it again, unless it is a constant.
fn forget(graph: &Graph, known: &mut Vec<Known>, effects: Effects, is_call: bool) {
    known.retain_mut(|entry| {
        let memory = memory_of(entry.address.region);
        entry.unseen_store = entry.unseen_store.filter(|_| memory & effects.reads == 0);
        memory & effects.writes == 0 && (!is_call || graph.as_const(entry.value).is_some())
    });
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn a_store_is_forwarded_past_its_neighbour_but_not_past_an_unknown_index() {
        let program = |other| {
            format!("int v[9]; # int f(int i, int j) {{ v[i] = 7; v[{other}] = 8; return v[i]; }}")
        };
        assert_eq!(Example::new(&program("i + 1")).count("return 7"), 1);
        assert_eq!(Example::new(&program("j")).count("return 7"), 0);
    }
}
