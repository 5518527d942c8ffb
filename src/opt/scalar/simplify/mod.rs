//! Constant folding, global value numbering, range propagation and redundant load elimination, in
//! one walk down the dominator tree.
//!
//! ```text
//! @a[%1] = 7                  @a[%1] = 7
//! %2 = @a[%1]                 %3 = %0 + 7
//! %3 = %0 + %2          =>    %5 = %3 * %3
//! %4 = 7 + %0                 jump b1
//! %5 = %3 * %4
//! if %2 > 0 jump b1 else b2
//! ```
//!
//! Each node is rewritten by the rules of `algebra`, replaced by an equal one that dominates it,
//! or kept with the range that its operands give it. Branches and checks whose outcome is known
//! go. One visit to each node, so linear.

mod algebra;
mod comparisons;
mod division;
mod invariants;
mod memory;
mod numbering;
mod params;
mod vectors;

use crate::base::table::Table;
use crate::ir::Cond;
use crate::opt::analysis::conditions::{Conditions, range_of};
use crate::opt::analysis::stack;
use crate::opt::ssa::{
    Access, Bin, Block, ENTRY, Exit, Flow, Graph, Op, Range, Region, Type, Value,
};
use crate::opt::{Context, Pass};
use memory::{Contents, Outcome};
use numbering::Numbering;
use params::IncomingEdges;

/// Twice the elements that the largest array has.
const LARGEST_INDEX: i32 = 1 << 29;

pub const PASS: Pass = Pass {
    name: "simplify",
    purpose: "Folds constants and known tests, and reuses what was already computed or loaded.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let mut arrivals = IncomingEdges::new(graph, flow);
    let mut is_dead = Table::filled(graph.blocks.len(), false);
    let mut this = Simplifier {
        conditions: Conditions::new(),
        numbering: Numbering::new(graph.size(&flow.order)),
        vectors: Numbering::new(0),
        before_recursion: Table::default(),
        since_recursion: Vec::new(),
        is_recursive: stack::may_recurse(context.facts, graph.id),
        contents: Contents::new(graph),
        graph,
        flow,
        context,
        block: ENTRY,
        changed: false,
    };
    let mut nodes = Vec::new();
    for &block in &flow.tree_order {
        is_dead[block] =
            block != ENTRY && (is_dead[flow.idom(block)] || arrivals.is_cut_off(block));
        arrivals.depart(this.graph, flow, block);
        if is_dead[block] {
            continue;
        }
        this.block = block;
        this.conditions.enter(this.graph, flow, block);
        this.contents.enter(this.graph, flow, context, block, &is_dead);
        this.changed |= arrivals.settle_params(this.graph, flow, block);
        this.graph.take_nodes(block, &mut nodes);
        nodes.iter().for_each(|&value| this.visit(value));
        this.exit();
        this.contents.leave(block);
        arrivals.follow_edges(this.graph, flow, &mut this.conditions, block);
    }
    let Simplifier { conditions, changed, .. } = this;
    conditions.finish(graph);
    arrivals.drop_replaced_params(graph, flow);
    changed
}

struct Simplifier<'a> {
    graph: &'a mut Graph,
    flow: &'a Flow,
    context: &'a Context<'a>,
    conditions: Conditions,
    numbering: Numbering,
    /// The same for the vectors since the latest [`Op::EndVectors`].
    vectors: Numbering,
    /// In a recursive function, the values that were computed before its latest recursive call, and
    /// those computed since. Reusing one of the first takes stack.
    before_recursion: Table<Value, bool>,
    since_recursion: Vec<Value>,
    is_recursive: bool,
    contents: Contents,
    block: Block,
    changed: bool,
}

impl Simplifier<'_> {
    fn visit(&mut self, value: Value) {
        self.graph.resolve_args(value);
        self.graph.site = self.graph[value].site;
        if self.is_recursive
            && stack::is_recursive_call(self.graph, self.context, self.graph[value].op)
        {
            self.before_recursion.grow(self.graph.nodes.len(), false);
            self.since_recursion
                .drain(..)
                .for_each(|earlier| self.before_recursion[earlier] = true);
        }
        let first_new = Value(self.graph.nodes.len() as u32);
        let Some(result) = self.reduce(value) else {
            self.changed = true;
            return;
        };
        if result != value {
            self.changed = true;
            self.graph.replace_by_rewritten(value, result, first_new);
        }
    }

    /// Builds `lhs op rhs` here, in its simplest form.
    fn binary(&mut self, op: Bin, lhs: Value, rhs: Value) -> Value {
        let value = self.graph.create(self.block, Op::Binary(op), Type::Int, &[lhs, rhs]);
        self.reduce_binary(value, op)
    }

    fn binary_const(&mut self, op: Bin, lhs: Value, rhs: i32) -> Value {
        let rhs = self.graph.constant(rhs);
        self.binary(op, lhs, rhs)
    }

    /// Gives what stands for a node, placing it in the block if that is the node itself.
    /// `None` is for an effect that is not needed.
    fn reduce(&mut self, value: Value) -> Option<Value> {
        let node = &self.graph[value];
        match node.op {
            Op::Load(_) | Op::Store(_) => return self.reduce_access(value),
            _ if node.ty.lanes().is_some() && node.op.is_pure() => {
                return Some(self.reduce_vector(value));
            }
            Op::Address(_) | Op::Distance | Op::WidestVector => return Some(self.number(value)),
            Op::TrailingZeros => {
                let known =
                    self.graph.as_const(node.args[0]).map(|number| number.trailing_zeros() as i32);
                self.graph[value].range = Range { low: 0, high: 32 };
                return Some(match known {
                    Some(zeros) => self.graph.constant(zeros),
                    None => self.number(value),
                });
            }
            Op::EndVectors => self.vectors = Numbering::new(0),
            Op::Binary(op) => return Some(self.reduce_binary(value, op)),
            Op::Select(cond) => return Some(self.reduce_select(value, cond)),
            Op::Call(callee) if self.context.facts.effects.is_pure_in(callee, self.graph.id) => {
                return Some(self.number(value));
            }
            Op::CheckIndex(_) => return self.reduce_index_check(value),
            Op::CheckDepth if self.range(node.args[0]).low >= 0 => return None,
            Op::CheckDivision => {
                let (dividend, divisor) = (self.range(node.args[0]), self.range(node.args[1]));
                let may_fail =
                    divisor.contains(0) || divisor.contains(-1) && dividend.low == i32::MIN;
                let divisor_value = node.args[1];
                let checked = may_fail.then(|| self.number(value));
                self.conditions.narrow(
                    self.graph,
                    divisor_value,
                    divisor.given(Cond::Ne, Range::exactly(0)),
                );
                return checked;
            }
            op if op.has_effect() => self.contents.forget(self.graph, self.context, op),
            _ => {}
        }
        self.graph[self.block].nodes.push(value);
        Some(value)
    }

    fn reduce_index_check(&mut self, check: Value) -> Option<Value> {
        let (index, len) =
            (self.canonical_index(self.graph[check].args[0]), self.graph[check].args[1]);
        self.graph[check].args[0] = index;
        let (range, lengths) = (self.range(index), self.range(len));
        if let Some(only) = lengths.single() {
            self.graph[check].args[1] = self.graph.constant(only);
        }
        let is_below = || self.conditions.decide(self.graph, Cond::Lt, [index, len]) == Some(true);
        if range.low >= 0 && (range.high < lengths.low || lengths.single().is_none() && is_below())
        {
            return None;
        }
        self.conditions.narrow(self.graph, index, Range { low: 0, high: lengths.high.max(1) - 1 });
        if lengths.single().is_none() {
            return Some(self.number(check));
        }
        self.graph[self.block].nodes.push(check);
        Some(check)
    }

    fn reduce_binary(&mut self, value: Value, op: Bin) -> Value {
        let (lhs, rhs) = (self.graph[value].args[0], self.graph[value].args[1]);
        let (left, right) = (self.range(lhs), self.range(rhs));
        let folded = left.single().zip(right.single()).and_then(|(a, b)| op.apply(a, b));
        let range = self.graph[value].range.intersect(Range::of(op, left, right));
        if let Some(number) = folded.or(range.single()) {
            return self.graph.constant(number);
        }
        self.graph[value].range = range;
        // A constant goes on the right; otherwise the older value goes on the left.
        let order = |value, range: Range| (range.single().is_some(), value);
        let swap = op.commutes() && order(lhs, left) > order(rhs, right);
        let (lhs, rhs, known) = if swap { (rhs, lhs, left) } else { (lhs, rhs, right) };
        let rhs = match known.single() {
            Some(number) if self.graph.as_const(rhs).is_none() => self.graph.constant(number),
            _ => rhs,
        };
        self.graph[value].args.copy_from_slice(&[lhs, rhs]);
        self.rewrite(op, lhs, rhs).unwrap_or_else(|| self.number(value))
    }

    fn reduce_access(&mut self, value: Value) -> Option<Value> {
        if let Some(pointer) = self.graph.pointer_of(value)
            && let Op::Address(local) = self.graph[pointer].op
            && let Op::Load(access) | Op::Store(access) = &mut self.graph[value].op
        {
            access.region = Region::Local(local);
            self.graph[value].args.pop();
        }
        if self.graph.is_vector(value) {
            return Some(self.reduce_vector_access(value));
        }
        if self.graph.as_const(self.graph[value].args[0]).is_none() {
            self.reduce_index(value);
        }
        if self.graph[value].ty == Type::Int {
            self.graph[value].range = self.range(value).intersect(self.range_of_contents(value));
            if let Some(only) = self.graph[value].range.single() {
                return Some(self.graph.constant(only));
            }
        }
        match self.contents.access(self.graph, self.context, value) {
            Outcome::Loads(known) => return Some(known),
            Outcome::ChangesNothing => return None,
            Outcome::Overwrites(unseen) => {
                let nodes = &mut self.graph[self.block].nodes;
                let at = nodes.iter().rposition(|&earlier| earlier == unseen);
                nodes.remove(at.expect("an unseen store is in this block"));
                self.changed = true;
            }
            Outcome::Stays => {}
        }
        self.graph[self.block].nodes.push(value);
        Some(value)
    }

    /// The index of the first lane need not be valid, since that lane may be masked off.
    fn reduce_vector_access(&mut self, access: Value) -> Value {
        let op = self.graph[access].op;
        if self.graph[self.graph[access].args[0]].ty == Type::Int {
            self.graph[access].args[0] = self.canonical_index(self.graph[access].args[0]);
        }
        if matches!(op.region(), Some(Region::Table(_))) {
            return self.number(access);
        }
        self.contents.forget(self.graph, self.context, op);
        self.graph[self.block].nodes.push(access);
        access
    }

    /// What a load can find, if the contents of its array are known. A speculated load may run before
    /// a global table is filled, so that gives a constant or nothing.
    fn range_of_contents(&self, load: Value) -> Range {
        let among =
            |contents: &[i32]| Range::of_elements(contents, self.range(self.graph[load].args[0]));
        match self.graph[load].op.region() {
            Some(Region::Table(table)) => among(&self.graph.tables[table]),
            Some(Region::Global(global)) => {
                let contents = self.context.facts.globals[global].contents.as_deref();
                contents.map(among).filter(|range| range.single().is_some()).unwrap_or(Range::FULL)
            }
            _ => Range::FULL,
        }
    }

    fn reduce_index(&mut self, access: Value) {
        let mut index = self.canonical_index(self.graph[access].args[0]);
        if !self.graph[access].op.region().is_some_and(Region::has_unknown_length) {
            self.assume_valid(index);
            if let Some(low_bits) = self.natural_remainder(index) {
                (index, self.changed) = (low_bits, true);
            }
        }
        self.graph[access].args[0] = index;
    }

    /// An index that has been used is not negative, and far from wrapping. No more is assumed, so
    /// that a loop which runs one past the end of its array still ends.
    fn assume_valid(&mut self, index: Value) {
        if let (Some(base), offset) = self.graph.base_and_offset(index) {
            let is_near = (-LARGEST_INDEX / 2..=0).contains(&offset);
            let used = if is_near { base } else { index };
            self.conditions.narrow(self.graph, used, Range { low: 0, high: LARGEST_INDEX });
        }
    }

    /// An equal node that dominates this one, or else this one, now placed.
    fn number(&mut self, value: Value) -> Value {
        let is_vector = self.graph[value].ty.lanes().is_some();
        let numbering = if is_vector { &mut self.vectors } else { &mut self.numbering };
        let known = numbering.latest_like(self.graph, value);
        let is_available = *known != value
            && self.graph[*known].ty == self.graph[value].ty
            && self.flow.dominates(self.graph[*known].block, self.block);
        // Once the stack is paid for, the value may be reused until the next recursive call.
        let takes_stack =
            is_available && self.before_recursion.get(known.0 as usize) == Some(&true);
        if !is_available || takes_stack && !stack::spend(self.graph) {
            *known = value;
            self.graph[self.block].nodes.push(value);
        } else if takes_stack {
            self.before_recursion[*known] = false;
        } else {
            return *known;
        }
        let node = &self.graph[value];
        if self.is_recursive
            && node.ty != Type::Effect
            && !stack::is_recursive_call(self.graph, self.context, node.op)
        {
            self.since_recursion.push(*known);
        }
        *known
    }

    /// The node that has computed `lhs op rhs` on the way here, if one has.
    fn available(&self, op: Bin, lhs: Value, rhs: Value) -> Option<Value> {
        let known = self.numbering.find(self.graph, Op::Binary(op), &[lhs, rhs])?;
        self.flow.dominates(self.graph[known].block, self.block).then_some(known)
    }

    #[inline]
    fn range(&self, value: Value) -> Range {
        self.held_within(value, range_of(self.graph, value))
    }

    /// Narrows what is `known` of a value by what its global can hold, if it comes from one.
    #[inline]
    fn held_within(&self, value: Value, known: Range) -> Range {
        match self.graph[value].op {
            Op::Load(Access { region: Region::Global(global), .. }) => {
                self.context.facts.globals[global].values.within(known)
            }
            _ => known,
        }
    }

    fn exit(&mut self) {
        self.graph.resolve_exit(self.block);
        let Exit::Branch(cond, args) = self.graph[self.block].exit else { return };
        self.graph.site = self.graph[self.block].site;
        let (cond, args) = self.reduce_comparison(cond, args);
        let reduced = Exit::Branch(cond, args);
        self.changed |= std::mem::replace(&mut self.graph[self.block].exit, reduced) != reduced;
        if let Some(holds) = self.conditions.decide(self.graph, cond, args) {
            self.graph.keep_edge(self.block, usize::from(!holds));
            self.changed = true;
        }
    }
}
