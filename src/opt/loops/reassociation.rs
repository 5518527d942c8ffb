//! Reassociation: rewrites each sum in a loop as a linear form, with like terms collected, and adds up
//! its invariant terms in front of the loop.
//!
//! ```text
//! b1(%i): %1 = %i + %a              b0: %4 = %a * 2
//!     %2 = %1 + %b            =>        %5 = %4 + %b
//!     %3 = %2 + %a                  b1(%i): %3 = %5 + %i
//! ```
//!
//! A *root* is a sum that something other than a sum uses. Roots that share intermediate sums form a
//! group, and a group is rewritten only if the loop then does less. One walk over the loop finds all
//! the forms, so a chain may have any length.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::table::Table;
use crate::opt::analysis::hotness::is_hot_loop;
use crate::opt::analysis::polynomial::{Atom, MOST_TERMS, Polynomial};
use crate::opt::analysis::stack;
use crate::opt::ssa::{Bin, Block, Flow, Graph, Loop, Op, Type, Value};
use crate::opt::{Context, Pass};

/// The costs of operations, in halves. Adding a constant is often free, as part of an address.
const OPERATION: usize = 2;
const CONSTANT_ADDITION: usize = 1;

/// More than any group can gain.
const PROHIBITIVE: usize = 1 << 30;

pub const PASS: Pass = Pass {
    name: "reassociation",
    purpose: "Collects a sum's like terms, and adds up its invariant terms in front of the loop.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let (mut is_root, mut changed) = (find_roots(graph, flow), false);
    for loop_ in flow.loops.iter().filter(|loop_| loop_.is_near_innermost()) {
        let Some(entry) = flow.preheader(graph, loop_) else { continue };
        let blocks = flow.blocks(loop_).iter().filter(|&&block| flow.loop_of(block) == Some(loop_));
        let sums: Vec<Value> = blocks
            .flat_map(|&block| graph[block].nodes.iter().copied())
            .filter(|&value| is_sum(graph, value))
            .collect();
        // Sums that an inner loop has just put here are used there.
        is_root.grow(graph.nodes.len(), true);
        if sums.iter().all(|&sum| is_root[sum])
            || stack::has_recursive_call(graph, context, flow.blocks(loop_))
            || !is_hot_loop(graph, flow, loop_)
        {
            continue;
        }
        let (forms, groups) = Default::default();
        let mut this =
            Sums { flow, loop_, preheader: entry.from, is_root: &is_root, forms, groups };
        sums.iter().for_each(|&sum| this.visit(graph, sum));
        changed |= this.rewrite(graph, &sums);
    }
    if changed {
        graph.apply_replacements(&flow.order);
    }
    changed
}

fn is_sum(graph: &Graph, value: Value) -> bool {
    graph[value].ty == Type::Int
        && (matches!(graph[value].op, Op::Binary(Bin::Add | Bin::Sub))
            || graph.as_binary_const(value, Bin::Mul).is_some())
}

fn find_roots(graph: &Graph, flow: &Flow) -> Table<Value, bool> {
    let mut is_root = Table::filled(graph.nodes.len(), false);
    for &block in &flow.order {
        for &user in &graph[block].nodes {
            let is_sum = is_sum(graph, user);
            for &arg in &graph[user].args {
                is_root[arg] |= !is_sum || flow.loop_id(graph[arg].block) != flow.loop_id(block);
            }
        }
        graph[block].each_exit_operand(|operand| is_root[operand] = true);
    }
    is_root
}

struct Sums<'a> {
    flow: &'a Flow,
    loop_: &'a Loop,
    preheader: Block,
    is_root: &'a Table<Value, bool>,
    forms: FxHashMap<Value, Polynomial>,
    /// A union-find forest: each sum's parent, unless it represents its group.
    groups: FxHashMap<Value, Value>,
}

impl Sums<'_> {
    fn visit(&mut self, graph: &mut Graph, sum: Value) {
        graph.resolve_args(sum);
        let is_intermediate =
            |this: &Self, value: Value| this.forms.contains_key(&value) && !this.is_root[value];
        let operand = |value: Value| match is_intermediate(self, value) {
            true => self.forms[&value].clone(),
            false => Polynomial::opaque(graph, value),
        };
        let mut form =
            Polynomial::of_node(graph, sum, operand).expect("two halves fit in a polynomial");
        if 2 * form.len() > MOST_TERMS {
            graph.site = graph[sum].site;
            form = self.with_one_invariant(graph, form);
        }
        for arg in graph[sum].args.clone() {
            if is_intermediate(self, arg) && self.group_of(arg) != sum {
                let group = self.group_of(arg);
                self.groups.insert(group, sum);
            }
        }
        if 2 * form.len() <= MOST_TERMS {
            self.forms.insert(sum, form);
        }
    }

    fn group_of(&mut self, sum: Value) -> Value {
        let mut leader = sum;
        while let Some(&parent) = self.groups.get(&leader) {
            leader = parent;
        }
        let mut member = sum;
        while member != leader {
            member = self.groups.insert(member, leader).expect("it has a parent");
        }
        leader
    }

    fn is_invariant(&self, graph: &Graph, atom: Atom) -> bool {
        matches!(atom, Atom::Value(value) if self.flow.is_invariant(graph, self.loop_, value))
    }

    /// The same form, with its invariant terms added up in the preheader.
    fn with_one_invariant(&self, graph: &mut Graph, mut form: Polynomial) -> Polynomial {
        let invariant =
            form.take_terms(|atom| self.is_invariant(graph, atom)).emit(graph, self.preheader);
        form.plus(1, &Polynomial::opaque(graph, invariant)).expect("it has lost terms")
    }

    /// Rewrites the groups that gain.
    fn rewrite(&mut self, graph: &mut Graph, sums: &[Value]) -> bool {
        let (mut gains, mut counted) = (FxHashMap::<Value, i64>::default(), FxHashSet::default());
        for &sum in sums {
            let old = if graph.as_binary_const(sum, Bin::Add).is_some() {
                CONSTANT_ADDITION
            } else {
                OPERATION
            };
            let new = match self.forms.get(&sum) {
                // A sum with too many terms stays, and so does all that it is made of.
                None => PROHIBITIVE,
                Some(_) if !self.is_root[sum] => 0,
                Some(form) => self.cost(graph, form.clone(), &mut counted),
            };
            *gains.entry(self.group_of(sum)).or_default() += old as i64 - new as i64;
        }
        let mut changed = false;
        for &root in sums.iter().filter(|&&sum| self.is_root[sum]) {
            if gains[&self.group_of(root)] > 0 {
                self.rebuild(graph, root);
                changed = true;
            }
        }
        changed
    }

    /// Roots that differ only by a constant share the rest of their work.
    fn cost(
        &self,
        graph: &Graph,
        mut constant: Polynomial,
        counted: &mut FxHashSet<Polynomial>,
    ) -> usize {
        let mut varying = constant.take_terms(|_| true);
        let offset = if constant.as_const() == Some(0) { 0 } else { CONSTANT_ADDITION };
        if !counted.insert(varying.clone()) {
            return offset;
        }
        let has_invariant = varying.take_terms(|atom| self.is_invariant(graph, atom)).len() > 0;
        let products = varying.coefficients().filter(|factor| factor.unsigned_abs() != 1).count();
        let has_first_term = has_invariant || varying.coefficients().any(|factor| factor > 0);
        let additions =
            (varying.len() + usize::from(has_invariant)).saturating_sub(has_first_term.into());
        OPERATION * (products + additions) + offset
    }

    fn rebuild(&self, graph: &mut Graph, root: Value) {
        let (block, mut form) = (graph[root].block, self.forms[&root].clone());
        let first_new = Value(graph.nodes.len() as u32);
        let sum = graph.write_before(root, |graph| {
        let invariant =
            form.take_terms(|atom| self.is_invariant(graph, atom)).emit(graph, self.preheader);
        // What the last iteration left is added last, so that the next one waits for one addition.
        let is_ready = |atom| !matches!(atom, Atom::Value(value) if graph[self.loop_.header].params.contains(&value));
        let ready = form.take_terms(is_ready).emit_onto(graph, block, invariant);
        form.emit_onto(graph, block, ready)
});
        graph.replace_by_rewritten(root, sum, first_new);
    }
}
