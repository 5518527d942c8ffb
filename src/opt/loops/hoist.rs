//! Moves what does not change in a loop to its preheader, from the inner loops out.
//!
//! Something that can fail moves only if it was sure to run first. A sum with two fixed terms is
//! regrouped, so that they are added outside.

use crate::base::table::Table;
use crate::opt::Context;
use crate::opt::analysis::address::{is_safe_at, speculate_load};
use crate::opt::analysis::summary::Memory;
use crate::opt::ssa::{Bin, Block, Flow, Graph, Loop, Op, Region, Type, Value};

pub fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let (uses, mut changed) = (graph.use_counts(&flow.order), false);
    for (id, own) in flow.loops.entries() {
        let Some(entry) = flow.preheader(graph, own) else { continue };
        let writes = context.summaries.writes_in(graph, flow.blocks(own));
        let hoister = Hoister { flow, context, own, preheader: entry.from, writes, uses: &uses };
        for &block in flow.blocks(own).iter().filter(|&&block| flow.loop_id(block) == Some(id)) {
            let mut runs_first = block == own.header;
            let mut nodes = std::mem::take(&mut graph[block].nodes);
            nodes.retain(|&mut value| {
                let is_hoisted = hoister.hoist(graph, value, runs_first);
                changed |= is_hoisted || hoister.regroup(graph, value).is_some();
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
    own: &'a Loop,
    preheader: Block,
    writes: Memory,
    uses: &'a Table<Value, u32>,
}

impl Hoister<'_> {
    fn is_fixed(&self, graph: &Graph, value: Value) -> bool {
        self.flow.is_invariant(graph, self.own, value)
    }

    fn hoist(&self, graph: &mut Graph, value: Value, runs_first: bool) -> bool {
        let (op, summaries) = (graph[value].op, &self.context.summaries);
        if !graph[value].args.iter().all(|&arg| self.is_fixed(graph, arg))
            || graph[value].ty == Type::Vector
        {
            return false;
        }
        let can_move = match op {
            Op::Load(_) if summaries.effects_of(op).reads & self.writes != 0 => false,
            Op::Load(access) if !runs_first => {
                let is_safe = is_safe_at(graph, self.flow, self.context, value, self.preheader);
                if !is_safe && access.region == Region::Pointer {
                    return false;
                }
                speculate_load(graph, self.context, value, self.preheader, is_safe);
                return true;
            }
            Op::Call(callee) => runs_first && summaries.is_pure_in(callee, graph.id),
            Op::Load(_) | Op::CheckIndex(_) | Op::CheckDivision => runs_first,
            _ => op.is_pure() && (runs_first || graph.is_speculable(value)),
        };
        if can_move {
            graph.hoist(value, self.preheader);
        }
        can_move
    }

    /// Rewrites `(x ± a) ± b` as `x ± (a ± b)`, where only `x` changes in the loop.
    fn regroup(&self, graph: &mut Graph, value: Value) -> Option<()> {
        let (inner, inner_sign, outer_fixed, outer_sign) = self.split(graph, value)?;
        // A constant stays outermost, where an address can absorb it.
        if self.uses.get(inner.0 as usize) != Some(&1) || graph.as_const(outer_fixed).is_some() {
            return None;
        }
        let (varying, varying_sign, inner_fixed, fixed_sign) = self.split(graph, inner)?;
        graph.site = graph[value].site;
        let mut fixed = graph.constant(0);
        for (term, is_added) in [(inner_fixed, fixed_sign == inner_sign), (outer_fixed, outer_sign)]
        {
            fixed = graph.binary(
                self.preheader,
                if is_added { Bin::Add } else { Bin::Sub },
                fixed,
                term,
            );
        }
        let node = &mut graph[value];
        node.op = Op::Binary(if varying_sign == inner_sign { Bin::Add } else { Bin::Sub });
        node.args.copy_from_slice(&[fixed, varying]);
        Some(())
    }

    /// The changing and the fixed term of a sum, each with whether it is added.
    fn split(&self, graph: &Graph, value: Value) -> Option<(Value, bool, Value, bool)> {
        let node = &graph[value];
        let (Op::Binary(op @ (Bin::Add | Bin::Sub)), Type::Int) = (node.op, node.ty) else {
            return None;
        };
        let (lhs, rhs, is_added) = (node.args[0], node.args[1], op == Bin::Add);
        match (self.is_fixed(graph, lhs), self.is_fixed(graph, rhs)) {
            (false, true) => Some((lhs, true, rhs, is_added)),
            (true, false) => Some((rhs, is_added, lhs, true)),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn a_fixed_product_leaves_the_loop_and_a_guarded_division_stays() {
        let f = Example::new(
            "# int f(int a, int b) { int x; do { scani(x); if (x) printi(a * b + a / b); } while (x); }",
        );
        assert_eq!((f.count_in_loops(" * "), f.count_in_loops(" / ")), (0, 1));
    }
}
