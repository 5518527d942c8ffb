//! If-conversion: where that is cheaper than a branch, runs both arms and selects the results.
//!
//! ```text
//! b0: if %0 < %1 jump b1 else b2(%0)        b0: %2 = %1 * 3
//! b1: %2 = %1 * 3; jump b2(%2)        =>        %3 = %0 < %1 ? %2 : %0
//! b2(%3): ...                                   ...
//! ```
//!
//! A load in an arm runs anyway, with its index clamped if it might be out of range. A store
//! writes back the old value when its arm is not the live one. Inner branches go first, and each
//! node moves once for each branch round it that goes. The tests of `a || b` share an arm, and
//! each takes a copy of it.

use super::branch_cost::{self, LONGEST_ARM};
use crate::base::table::Table;
use crate::ir::Cond;
use crate::opt::analysis::address::Address;
use crate::opt::analysis::speculation::{Early, Point, clamp_index, may_run_early};
use crate::opt::ssa::{Block, Copier, Edge, Exit, Flow, Graph, Node, Op, Type, Value, Values};
use crate::opt::{Context, Pass};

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
    name: "select",
    purpose: "Replaces a branch by conditional moves, where running both arms is cheaper.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let mut pred_counts: Table<Block, usize> =
        graph.blocks.ids().map(|b| flow.preds(b).len()).collect();
    let mut changed = false;
    for &head in flow.order.iter().rev() {
        let Some(mut diamond) = Diamond::find(graph, flow, &pred_counts, head, changed) else {
            continue;
        };
        let Some(mut clamped) = diamond.accesses_to_clamp(graph, flow, context) else { continue };
        if !diamond.is_worth_flattening(graph, flow, clamped.len()) {
            continue;
        }
        let join = diamond.arms[0].onward.to;
        for shared in diamond.arms.iter().filter_map(|arm| arm.block.filter(|_| arm.is_shared)) {
            pred_counts[shared] -= 1;
            pred_counts[join] += 1;
        }
        diamond.copy_shared_arms(graph, &mut clamped);
        diamond.flatten(graph, context, &clamped);
        pred_counts[join] -= 1;
        // Together they may be an arm of another branch.
        if pred_counts[join] == 1 && join != head && graph[join].nodes.len() <= LONGEST_ARM {
            graph.absorb_successor(head);
        }
        changed = true;
    }
    if changed {
        graph.settle(&flow.order);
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
            blocks.iter().flatten().for_each(|&block| graph.settle(&[block]));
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

    /// `None` if something in an arm must not run when the other is the live one.
    fn accesses_to_clamp(&self, graph: &Graph, flow: &Flow, context: &Context) -> Option<Values> {
        let mut clamped = Values::new();
        // A check is given an index that passes.
        for value in self.nodes().filter(|&value| !matches!(graph[value].op, Op::CheckIndex(..))) {
            match may_run_early(graph, flow, context, value, Point::end_of(graph, self.head)) {
                Early::Safe => {}
                Early::IfClamped => clamped.push(value),
                Early::Never => return None,
            }
        }
        Some(clamped)
    }

    fn is_worth_flattening(&self, graph: &Graph, flow: &Flow, clamps: usize) -> bool {
        let [first, second] = &self.arms;
        let mut selections = usize::from(self.shared_store.is_some());
        let mut is_extreme = self.nodes().next().is_none();
        for (&a, &b) in first.onward.args.iter().zip(&second.onward.args).filter(|(a, b)| a != b) {
            if graph[a].ty != Type::Int {
                return false;
            }
            selections += 1;
            is_extreme &= self.compared == [a, b] || self.compared == [b, a];
        }
        // A lone minimum or maximum waits for nothing that its test would not.
        if is_extreme && selections == 1 {
            return true;
        }
        let without = branch_cost::of_both_arms(graph, flow, self.head, self.nodes(), selections);
        without + clamps as f32 <= branch_cost::of_branch(graph, flow, self.head)
    }

    /// Puts copies in place of the nodes that other branches still need.
    fn copy_shared_arms(&mut self, graph: &mut Graph, clamped: &mut [Value]) {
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
        clamped.iter_mut().for_each(|access| *access = copier.get(*access));
    }

    fn flatten(&self, graph: &mut Graph, context: &Context, clamped: &[Value]) {
        let (head, [lhs, rhs]) = (self.head, self.compared);
        let select =
            |graph: &mut Graph, cond, yes, no| graph.select(head, cond, [lhs, rhs, yes, no]);
        for arm in &self.arms {
            for &value in &arm.nodes {
                if clamped.contains(&value) {
                    clamp_index(graph, context, value, head);
                }
                graph.site = graph[value].site;
                match graph[value].op {
                    Op::Store(access) => {
                        let mut place = graph[value].args.clone();
                        let new = place.remove(1);
                        let old = graph.append(head, Op::Load(access), Type::Int, &place);
                        graph[value].args[1] = select(graph, arm.cond, new, old);
                    }
                    Op::CheckIndex(..) => {
                        let (index, always_valid) = (graph[value].args[0], graph.constant(0));
                        graph[value].args[0] = select(graph, arm.cond, index, always_valid);
                    }
                    _ => {}
                }
                graph.hoist(value, head);
            }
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
