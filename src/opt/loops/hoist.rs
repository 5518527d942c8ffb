//! Moves what does not change in a loop to its preheader, from the inner loops out.
//!
//! ```text
//! b0: jump b1(0)                   b0: %3 = %0 * %1
//! b1(%2): %3 = %0 * %1       =>        jump b1(0)
//!     %4 = %2 + %3; ...            b1(%2): %4 = %2 + %3; ...
//! ```
//!
//! Something that can fail moves only if it was sure to run first. A sum with two fixed terms is
//! regrouped, so that they are added outside.

use crate::base::table::Table;
use crate::opt::analysis::effects::Memory;
use crate::opt::analysis::speculation::{Early, Point, may_run_early, run_early};
use crate::opt::ssa::{Bin, Block, Flow, Graph, Loop, Op, Type, Value};
use crate::opt::{Context, Pass};

/// More than this would only wait in the frame.
const MOST_HOISTED: usize = 64;

pub const PASS: Pass = Pass {
    name: "hoist",
    purpose: "Moves what does not change in a loop to the front of it.",
    run,
};
pub const AGAIN: Pass = Pass {
    name: "hoist again",
    purpose: "Moves out of the new loops what does not change in them.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let uses = graph.use_counts(&flow.order);
    let (mut changed, mut has_regrouped) = (false, false);
    for (id, own) in flow.loops.entries().filter(|(_, own)| own.is_low()) {
        let Some(entry) = flow.preheader(graph, own) else { continue };
        let writes = context.summaries.writes_in(graph, flow.blocks(own));
        let (preheader, has_call) = (entry.from, graph.has_call(flow.blocks(own)));
        let hoister = Hoister { flow, context, own, preheader, writes, has_call, uses: &uses };
        let full_at = graph[preheader].nodes.len() + MOST_HOISTED;
        for &block in flow.blocks(own).iter().filter(|&&block| flow.loop_id(block) == Some(id)) {
            let mut runs_first = block == own.header;
            let mut nodes = std::mem::take(&mut graph[block].nodes);
            nodes.retain(|&mut value| {
                if graph[preheader].nodes.len() >= full_at {
                    return true;
                }
                let is_hoisted = hoister.hoist(graph, value, runs_first);
                changed |= is_hoisted;
                has_regrouped |= !is_hoisted && hoister.regroup(graph, value).is_some();
                runs_first &= is_hoisted || !graph[value].op.may_stop();
                !is_hoisted
            });
            graph[block].nodes = nodes;
        }
    }
    if has_regrouped {
        graph.settle(&flow.order);
    }
    changed || has_regrouped
}

struct Hoister<'a> {
    flow: &'a Flow,
    context: &'a Context<'a>,
    own: &'a Loop,
    preheader: Block,
    writes: Memory,
    has_call: bool,
    uses: &'a Table<Value, u32>,
}

impl Hoister<'_> {
    fn is_fixed(&self, graph: &Graph, value: Value) -> bool {
        self.flow.is_invariant(graph, self.own, value)
    }

    fn hoist(&self, graph: &mut Graph, value: Value, runs_first: bool) -> bool {
        let (op, summaries) = (graph[value].op, &self.context.summaries);
        let is_unchanging = match op {
            _ if !graph[value].args.iter().all(|&arg| self.is_fixed(graph, arg)) => false,
            // No vector register lasts through a call.
            _ if graph[value].ty == Type::Vector && self.has_call => false,
            // What lives through a call takes stack.
            _ if self.has_call && !graph.may_grow => false,
            Op::Load(_) => summaries.effects_of(op).reads & self.writes == 0,
            Op::Call(callee) => summaries.is_pure_in(callee, graph.id),
            Op::CheckIndex(..) | Op::CheckPassedIndex(_) | Op::CheckDivision => true,
            _ => op.is_pure(),
        };
        if !is_unchanging {
            return false;
        }
        let in_front = Point::end_of(graph, self.preheader);
        let how = match runs_first {
            true => Early::Safe,
            false => may_run_early(graph, self.flow, self.context, value, in_front),
        };
        if how != Early::Never {
            run_early(graph, self.context, value, self.preheader, how);
        }
        how != Early::Never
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
        // Nothing uses it now, so this only takes it out.
        graph.replace(inner, value);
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
