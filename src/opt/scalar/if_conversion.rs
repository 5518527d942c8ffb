//! If-conversion: where that is cheaper than a branch, runs both arms and selects the results.
//!
//! ```text
//! b0: if %0 < %1 jump b1 else b2(%0)        b0: %2 = %1 * 3
//! b1: %2 = %1 * 3; jump b2(%2)        =>        %3 = %0 < %1 ? %2 : %0
//! b2(%3): ...                                   ...
//! ```
//!
//! Inner branches go first. The tests of `a || b` share an arm, and each takes a copy of it.

use super::predication::{can_predicate, predicate};
use crate::base::table::Table;
use crate::ir::Cond;
use crate::opt::analysis::alias::Address;
use crate::opt::analysis::cost;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Block, Copier, Edge, Exit, Flow, Graph, Node, Op, Type, Value, Values};
use crate::opt::vectorise::MOST_INNER_LEVELS;
use crate::opt::{Context, Pass};

/// No branch costs more than an arm of this many nodes.
const LONGEST_ARM: usize = 18;
/// What a store in an arm costs: it is loaded and selected too, and the next load of it must wait.
const STORE_BACK: f32 = 2.0;
/// In a loop that may yet be vectorised, selections may cost so many cycles more than the branch.
/// The vectoriser knows a minimum with its position only in that form.
const VECTOR_ALLOWANCE: f32 = 1.0;
/// A loop with more blocks than this for each level of its nest is unlikely to be vectorised.
const BLOCKS_IN_VECTOR_LOOP: usize = 18;
/// The most nodes in an arm that is copied.
const LONGEST_SHARED: usize = 4;

struct Arm {
    /// Its block, if the edge does not go straight to the join, and whether others lead there too.
    block: Option<Block>,
    is_shared: bool,
    nodes: Values,
    onward: Edge,
    /// The comparison that holds in this arm.
    cond: Cond,
}

struct Diamond {
    head: Block,
    compared: [Value; 2],
    arms: [Arm; 2],
    /// The last store of each arm, if both are to the same element.
    shared_store: Option<[Value; 2]>,
}

pub const PASS: Pass = Pass {
    name: "if-conversion",
    purpose: "Replaces a branch by conditional moves, where running both arms is cheaper.",
    run: |graph, flow, context| run(graph, flow, context, false),
};
/// Leaves the arms that touch memory to the vectoriser, which can mask them.
pub const EARLY: Pass =
    Pass { run: |graph, flow, context| run(graph, flow, context, true), ..PASS };

fn run(graph: &mut Graph, flow: &Flow, context: &Context, is_early: bool) -> bool {
    let mut pred_counts: Table<Block, usize> =
        graph.blocks.ids().map(|b| flow.preds(b).len()).collect();
    let (mut analyses, mut changed) = (None, false);
    for &head in flow.order.iter().rev() {
        let Some(mut diamond) = Diamond::find(graph, flow, &pred_counts, head, changed) else {
            continue;
        };
        // These analyses run at the first diamond, before any conversion has made `flow` stale.
        let (is_carried, dispatch_indices) = analyses.get_or_insert_with(|| {
            (cost::carried_values(graph, flow), cost::dispatch_indices(graph, flow))
        });
        let has_store = diamond.shared_store.is_some()
            || diamond.nodes().any(|node| graph[node].op.has_effect());
        let allowance =
            if is_early && may_be_vectorised(graph, flow, head) { VECTOR_ALLOWANCE } else { 0.0 };
        if is_early && has_store
            || diamond.selected(graph).any(|(result, _)| dispatch_indices.contains(&result))
            || !diamond.is_safe(graph, flow, context)
            || !diamond.pays(graph, flow, is_carried, allowance)
        {
            continue;
        }
        let join = diamond.arms[0].onward.to;
        for shared in diamond.arms.iter().filter_map(|arm| arm.block.filter(|_| arm.is_shared)) {
            pred_counts[shared] -= 1;
            pred_counts[join] += 1;
        }
        diamond.copy_shared_arms(graph);
        diamond.flatten(graph, context);
        pred_counts[join] -= 1;
        // Together they may be an arm of another branch.
        if pred_counts[join] == 1 && join != head && graph[join].nodes.len() <= LONGEST_ARM {
            graph.absorb_successor(head);
        }
        changed = true;
    }
    if changed {
        graph.apply_replacements(&flow.order);
    }
    changed
}

impl Diamond {
    fn find(
        graph: &mut Graph,
        flow: &Flow,
        pred_counts: &Table<Block, usize>,
        head: Block,
        is_stale: bool,
    ) -> Option<Diamond> {
        let Exit::Branch(cond, _) = graph[head].exit else { return None };
        let blocks = arm_blocks(graph, flow, pred_counts, head);
        let onward = |graph: &Graph, slot: usize| match blocks[slot] {
            Some(block) => graph[block].edges[0].clone(),
            None => graph[head].edges[slot].clone(),
        };
        if onward(graph, 0).to != onward(graph, 1).to {
            return None;
        }
        if is_stale {
            blocks.iter().flatten().for_each(|&block| graph.apply_replacements(&[block]));
            graph.resolve_exit(head);
        }
        let mut arms = [0, 1].map(|slot| Arm {
            block: blocks[slot],
            is_shared: blocks[slot].is_some_and(|block| pred_counts[block] > 1),
            nodes: blocks[slot].map_or(Values::new(), |block| graph[block].nodes[..].into()),
            onward: onward(graph, slot),
            cond: if slot == 0 { cond } else { cond.negated() },
        });
        let shared_store = shared_store(graph, &arms);
        if let Some(stores) = shared_store {
            arms.iter_mut().for_each(|arm| arm.nodes.retain(|value| !stores.contains(value)));
        }
        Some(Diamond {
            head,
            compared: graph[head].exit.args().try_into().ok()?,
            arms,
            shared_store,
        })
    }

    fn nodes(&self) -> impl Iterator<Item = Value> + Clone {
        self.arms.iter().flat_map(|arm| arm.nodes.iter().copied())
    }

    /// The parameters of the join for which the arms pass different values, each with those.
    fn selected<'a>(&'a self, graph: &'a Graph) -> impl Iterator<Item = (Value, [Value; 2])> + 'a {
        let [first, second] = &self.arms;
        let pairs = first.onward.args.iter().zip(&second.onward.args).map(|(&a, &b)| [a, b]);
        graph[first.onward.to].params.iter().copied().zip(pairs).filter(|(_, [a, b])| a != b)
    }

    /// Whether all of each arm may run when the other is the one chosen.
    fn is_safe(&self, graph: &Graph, flow: &Flow, context: &Context) -> bool {
        self.arms.iter().all(|arm| can_predicate(graph, flow, context, &arm.nodes, self.head))
    }

    fn pays(
        &self,
        graph: &Graph,
        flow: &Flow,
        is_carried: &Table<Value, bool>,
        allowance: f32,
    ) -> bool {
        let selected: Vec<[Value; 2]> = self.selected(graph).map(|(_, pair)| pair).collect();
        if selected.iter().any(|pair| graph[pair[0]].ty != Type::Int) {
            return false;
        }
        // A lone minimum or maximum waits for nothing that its test would not.
        let is_compared = |[a, b]: [Value; 2]| self.compared == [a, b] || self.compared == [b, a];
        if matches!(selected[..], [pair] if is_compared(pair)) && self.nodes().next().is_none() {
            return true;
        }
        let of_node = |node: Value| {
            if matches!(graph[node].op, Op::Store(_)) {
                STORE_BACK
            } else {
                cost::throughput(graph, node)
            }
        };
        let selections = selected.len() + usize::from(self.shared_store.is_some());
        let work = self.nodes().map(of_node).sum::<f32>() + selections as f32 * cost::SIMPLE;
        let waiting = (self.selected(graph).filter(|&(result, _)| is_carried[result]))
            .map(|(_, pair)| cost::of_waiting(graph, flow, self.head, pair))
            .fold(0.0, f32::max);
        work + waiting <= cost::of_branch(graph, self.head) + allowance
    }

    /// Puts copies in place of the nodes that other branches still need.
    fn copy_shared_arms(&mut self, graph: &mut Graph) {
        let mut copier = Copier::default();
        for (slot, arm) in self.arms.iter_mut().enumerate().filter(|(_, arm)| arm.is_shared) {
            let store = self.shared_store.as_mut().map(|stores| &mut stores[slot]);
            for value in arm.nodes.iter_mut().chain(store) {
                let Node { op, ty, site, ref args, .. } = graph[*value];
                let args = copier.get_all(args);
                graph.site = site;
                let copy = graph.create(self.head, op, ty, &args);
                copier.bind(std::mem::replace(value, copy), copy);
            }
            (arm.block, arm.onward.args) = (None, copier.get_all(&arm.onward.args));
        }
    }

    fn flatten(&self, graph: &mut Graph, context: &Context) {
        let (head, [lhs, rhs]) = (self.head, self.compared);
        let select =
            |graph: &mut Graph, cond, yes, no| graph.select(head, cond, [lhs, rhs, yes, no]);
        for arm in &self.arms {
            predicate(graph, context, &arm.nodes, head, (arm.cond, self.compared));
            if let Some(block) = arm.block {
                graph[block].nodes.clear();
            }
        }
        let [first, second] = &self.arms;
        graph.site = graph[head].site;
        if let Some([store, other]) = self.shared_store {
            graph[store].args[1] =
                select(graph, first.cond, graph[store].args[1], graph[other].args[1]);
            graph.hoist(store, head);
        }
        let pairs = first.onward.args.iter().zip(&second.onward.args);
        let args: Values = pairs.map(|(&yes, &no)| select(graph, first.cond, yes, no)).collect();
        graph.jump(head, first.onward.to, &args);
    }
}

fn may_be_vectorised(graph: &Graph, flow: &Flow, block: Block) -> bool {
    flow.loop_of(block).is_some_and(|loop_| {
        let (blocks, params) = (flow.blocks(loop_), &graph[loop_.header].params);
        loop_.height <= MOST_INNER_LEVELS
            && blocks.len() <= BLOCKS_IN_VECTOR_LOOP * (1 + loop_.height as usize)
            && !graph.has_call(blocks)
            && params.iter().any(|&param| SimpleLoop::is_counter(graph, flow, param))
    })
}

/// For each edge of a branch, the block that it leads to, if that could be an arm.
fn arm_blocks(
    graph: &Graph,
    flow: &Flow,
    pred_counts: &Table<Block, usize>,
    head: Block,
) -> [Option<Block>; 2] {
    let targets = [0, 1].map(|slot| graph[head].edges[slot].to);
    let goes_to = |from: Block| (graph[from].exit == Exit::Jump).then(|| graph[from].edges[0].to);
    [0, 1].map(|slot| {
        let (own, other) = (targets[slot], targets[1 - slot]);
        let is_join = own == other || goes_to(other) == Some(own);
        let longest = if pred_counts[own] == 1 { LONGEST_ARM } else { LONGEST_SHARED };
        let fits = goes_to(own).is_some()
            && graph[own].params.is_empty()
            && graph[own].nodes.len() <= longest
            && flow.only_has_forward_edges(own);
        (fits && !is_join).then_some(own)
    })
}

fn shared_store(graph: &Graph, arms: &[Arm; 2]) -> Option<[Value; 2]> {
    let last_store = |arm: &Arm| {
        let &last = arm.nodes.iter().rfind(|&&value| !graph[value].op.is_pure())?;
        Some((last, Address::of(graph, last).filter(|_| graph[last].ty == Type::Effect)?))
    };
    let ((first, a), (second, b)) = (last_store(&arms[0])?, last_store(&arms[1])?);
    let is_scalar = |store: Value| graph[graph[store].args[1]].ty == Type::Int;
    (a.is_same_as(graph, &b) && is_scalar(first) && is_scalar(second)).then_some([first, second])
}
