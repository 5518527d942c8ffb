//! If-conversion: where both arms of a branch are cheap, runs both and selects the results.
//!
//! A load in an arm runs anyway, with its index clamped if it might be out of range. A store
//! writes back the old value when its arm is not the live one. Those cost more than a branch that
//! the processor predicts, so they are allowed only where the test looks like one on data.
//! Inner branches go first, and each node moves once for each branch round it that goes.

use crate::base::table::Table;
use crate::ir::Cond;
use crate::opt::Context;
use crate::opt::analysis::address::{Address, clamp_index, is_safe_at, is_same, speculate_load};
use crate::opt::analysis::guess::{
    is_late, looks_like_data, new_record, new_record_in_array, walks_in_step,
};
use crate::opt::ssa::{Bin, Block, Edge, Exit, Flow, Graph, Op, Region, Type, Value, Values};

/// What both arms and the selections may cost together, in about one instruction each.
const BUDGET: u32 = 5;
const BUDGET_ON_DATA: u32 = 18;

struct Arm {
    /// The block that only this branch leads to, if the edge does not go straight to the join.
    block: Option<Block>,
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

pub fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let mut pred_counts: Table<Block, usize> =
        graph.blocks.ids().map(|b| flow.preds(b).len()).collect();
    let mut changed = false;
    for &head in flow.order.iter().rev() {
        let Some(diamond) = Diamond::find(graph, &pred_counts, head, changed) else { continue };
        let Some(unsafe_accesses) = diamond.weigh(graph, flow, context) else { continue };
        let join = diamond.arms[0].onward.to;
        diamond.flatten(graph, context, &unsafe_accesses);
        pred_counts[join] -= 1;
        if pred_counts[join] == 1 && join != head {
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
        pred_counts: &Table<Block, usize>,
        head: Block,
        is_stale: bool,
    ) -> Option<Diamond> {
        let Exit::Branch(cond, _) = graph[head].exit else { return None };
        let blocks = [0, 1].map(|slot| {
            let to = graph[head].edges[slot].to;
            (pred_counts[to] == 1 && graph[to].exit == Exit::Jump && graph[to].params.is_empty())
                .then_some(to)
        });
        let onward = |graph: &Graph, slot: usize| match blocks[slot] {
            Some(block) => graph[block].edges[0].clone(),
            None => graph[head].edges[slot].clone(),
        };
        let is_long = |&block: &Block| graph[block].nodes.len() > BUDGET_ON_DATA as usize;
        if onward(graph, 0).to != onward(graph, 1).to || blocks.iter().flatten().any(is_long) {
            return None;
        }
        if is_stale {
            blocks.iter().flatten().for_each(|&block| graph.settle(&[block]));
            graph.resolve_exit(head);
        }
        let mut arms = [0, 1].map(|slot| Arm {
            block: blocks[slot],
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

    /// If flattening pays, the accesses whose index must be clamped.
    fn weigh(&self, graph: &Graph, flow: &Flow, context: &Context) -> Option<Values> {
        let [first, second] = &self.arms;
        let is_hot =
            flow.loop_of(self.head).is_some() || context.summaries.functions[graph.id].is_recursive;
        let on_data = is_hot
            && self.compared.iter().any(|&value| looks_like_data(graph, flow, self.head, value, 3));
        let is_ordering = !matches!(first.cond, Cond::Eq | Cond::Ne);
        let mut cost = u32::from(self.shared_store.is_some());
        for (&a, &b) in first.onward.args.iter().zip(&second.onward.args).filter(|(a, b)| a != b) {
            cost += (graph[a].ty == Type::Int && graph[b].ty == Type::Int).then_some(1)?;
        }
        // A bare minimum or maximum is worth having, for the vector loops.
        let is_bare =
            cost == 1 && self.compared.iter().any(|value| first.onward.args.contains(value));
        if !is_bare && new_record(graph, flow, self.head).is_some() {
            return None;
        }
        // Under another test on data, it must go so that the other one can.
        let is_outermost = flow.loop_of(self.head).is_some_and(|own| own.header == self.head);
        if is_outermost
            && new_record_in_array(graph, flow, self.head).is_some()
            && !walks_in_step(graph, flow, self.head)
        {
            return None;
        }
        // Every iteration would wait for a slow result, where the processor may guess the branch.
        if self.compared.iter().any(|&value| is_late(graph, flow, value, Bin::Rem)) {
            return None;
        }
        let tested = self.compared.iter().filter(|_| cost > 1);
        let mut awaited = first.nodes.iter().chain(&second.nodes).chain(tested);
        if !on_data && awaited.any(|&value| is_late(graph, flow, value, Bin::Mul)) {
            return None;
        }
        let mut unsafe_accesses = Values::new();
        for &value in first.nodes.iter().chain(&second.nodes) {
            let op = graph[value].op;
            cost += match op {
                Op::Binary(Bin::Mul) => 2,
                Op::Binary(Bin::MulHigh(_) | Bin::MulHighSigned(_)) => 6,
                Op::Binary(op) if op.divides() => return None,
                Op::Binary(_) | Op::Select(_) | Op::Load(_) => 1,
                Op::Store(_)
                    if on_data && (is_ordering || walks_in_step(graph, flow, self.head)) =>
                {
                    3
                }
                Op::CheckIndex(_) if on_data => 1,
                _ => return None,
            };
            if op.region().is_some() && !is_safe_at(graph, flow, context, value, self.head) {
                cost += (on_data && op.region() != Some(Region::Pointer)).then_some(1)?;
                unsafe_accesses.push(value);
            }
        }
        (cost <= if on_data { BUDGET_ON_DATA } else { BUDGET }).then_some(unsafe_accesses)
    }

    fn flatten(&self, graph: &mut Graph, context: &Context, unsafe_accesses: &[Value]) {
        let (head, [lhs, rhs]) = (self.head, self.compared);
        let select =
            |graph: &mut Graph, cond, yes, no| graph.select(head, cond, [lhs, rhs, yes, no]);
        for arm in &self.arms {
            for &value in &arm.nodes {
                let is_safe = !unsafe_accesses.contains(&value);
                graph.site = graph[value].site;
                match graph[value].op {
                    Op::Load(_) => {
                        speculate_load(graph, context, value, head, is_safe);
                        continue;
                    }
                    Op::Store(access) => {
                        if !is_safe {
                            clamp_index(graph, context, value, head);
                        }
                        let old = graph.append(
                            head,
                            Op::Load(access),
                            Type::Int,
                            &[graph[value].args[0]],
                        );
                        graph[value].args[1] = select(graph, arm.cond, graph[value].args[1], old);
                    }
                    Op::CheckIndex(_) => {
                        let always_valid = graph.constant(0);
                        graph[value].args[0] =
                            select(graph, arm.cond, graph[value].args[0], always_valid);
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

fn shared_store(graph: &Graph, arms: &[Arm; 2]) -> Option<[Value; 2]> {
    let last_store = |arm: &Arm| {
        let &last = arm.nodes.iter().rfind(|&&value| !graph[value].op.is_pure())?;
        Some((last, Address::of(graph, last).filter(|_| graph[last].ty == Type::Effect)?))
    };
    let ((first, a), (second, b)) = (last_store(&arms[0])?, last_store(&arms[1])?);
    (Address { base: b.base, ..a } == b && is_same(graph, a.base, b.base))
        .then_some([first, second])
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn cheap_arms_become_a_selection() {
        let f = Example::new(
            "# int f(int a, int b) { if (a < b) { a = b * 3; } else { a = a + 7; } return a; }",
        );
        assert_eq!((f.count("if "), f.count("?")), (0, 1));
    }

    #[test]
    fn a_loop_does_not_wait_for_a_remainder_to_select_its_next_dividend() {
        let f = Example::new(
            "# int f(int v, int d) { while (d < v) { if (v % d == 0) v = v / d; else d++; } return v; }",
        );
        assert_eq!(f.count("?"), 0);
    }

    #[test]
    fn a_division_stays_behind_its_guard() {
        let f = Example::new("# int f(int a, int b) { if (b != 0) { a = a / b; } return a; }");
        assert_eq!(f.count("if "), 1);
    }
}
