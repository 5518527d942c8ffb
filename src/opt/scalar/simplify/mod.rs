//! Folding, value numbering and ranges, in one walk down the dominator tree.
//!
//! Each node is rewritten by the rules of `algebra`, replaced by an equal one that dominates it,
//! or kept with the range that its operands give it. Branches and checks whose outcome is known
//! go. One visit to each node, so linear.

mod algebra;
mod comparisons;
mod division;
mod params;

pub use division::inverse;

use rustc_hash::FxHashMap;

use crate::base::table::Table;
use crate::opt::Context;
use crate::opt::analysis::facts::{Facts, range_of};
use crate::opt::ssa::{Bin, Block, ENTRY, Exit, Flow, Graph, Op, Range, Region, Type, Value};
use params::Arrivals;

pub fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    simplify(graph, flow, context, false)
}

/// Also turns division by constants into multiplications and shifts, which hides it from the
/// other rules, and so comes second.
pub fn run_and_expand(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    simplify(graph, flow, context, true)
}

fn simplify(graph: &mut Graph, flow: &Flow, context: &Context, expands_division: bool) -> bool {
    let numbered = FxHashMap::with_capacity_and_hasher(graph.nodes.len() / 2, Default::default());
    let mut arrivals = Arrivals::new(graph, flow);
    let mut is_dead = Table::filled(graph.blocks.len(), false);
    let facts = Facts::default();
    let mut this = Simplifier {
        graph,
        flow,
        context,
        facts,
        numbered,
        block: ENTRY,
        expands_division,
        changed: false,
    };
    for &block in &flow.tree_order {
        is_dead[block] =
            block != ENTRY && (is_dead[flow.idom(block)] || arrivals.is_cut_off(block));
        arrivals.depart(this.graph, flow, block);
        if is_dead[block] {
            continue;
        }
        this.block = block;
        this.facts.enter(this.graph, flow, block);
        this.changed |= arrivals.settle_params(this.graph, flow, block);
        for value in std::mem::take(&mut this.graph[block].nodes) {
            this.visit(value);
        }
        this.exit();
        arrivals.follow_edges(this.graph, flow, &mut this.facts, block);
    }
    let Simplifier { facts, changed, .. } = this;
    facts.finish(graph);
    arrivals.drop_replaced_params(graph, flow);
    changed
}

/// An operation and its operands, padded with the first.
type Key = (Op, [Value; 4]);

struct Simplifier<'a> {
    graph: &'a mut Graph,
    flow: &'a Flow,
    context: &'a Context<'a>,
    facts: Facts,
    /// The latest node seen for each computation.
    numbered: FxHashMap<Key, Value>,
    block: Block,
    expands_division: bool,
    changed: bool,
}

impl Simplifier<'_> {
    fn visit(&mut self, value: Value) {
        self.graph.resolve_args(value);
        self.graph.site = self.graph[value].site;
        let first_new = Value(self.graph.nodes.len() as u32);
        let Some(result) = self.reduce(value) else {
            self.changed = true;
            return;
        };
        if result != value {
            self.changed = true;
            self.graph.replace(value, result);
            // Only a new node of this block is sure to run nowhere else, and so to have its range.
            let is_own = result >= first_new && self.graph[result].block == self.block;
            if is_own && self.graph.as_const(result).is_none() {
                self.graph[result].range =
                    self.graph[result].range.intersect(self.graph[value].range);
            }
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
            _ if node.ty == Type::Vector => {}
            Op::Binary(op) => return Some(self.reduce_binary(value, op)),
            Op::Select(cond) => return Some(self.reduce_select(value, cond)),
            Op::Load(_) | Op::Store(_) => self.reduce_access(value),
            Op::Call(callee)
                if node.args.len() <= 4
                    && self.context.summaries.is_pure_in(callee, self.graph.id) =>
            {
                return Some(self.number(value));
            }
            Op::CheckIndex(len) => {
                let index = self.tidy_index(node.args[0]);
                self.graph[value].args[0] = index;
                if self.range(index).is_index_below(len) {
                    return None;
                }
                self.facts.narrow(self.graph, index, Range { low: 0, high: len as i32 - 1 });
            }
            Op::CheckDivision => {
                let (dividend, divisor) = (self.range(node.args[0]), self.range(node.args[1]));
                let may_fail =
                    divisor.contains(0) || divisor.contains(-1) && dividend.low == i32::MIN;
                return may_fail.then(|| self.number(value));
            }
            _ => {}
        }
        self.graph[self.block].nodes.push(value);
        Some(value)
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

    fn reduce_access(&mut self, value: Value) {
        self.graph[value].args[0] = self.tidy_index(self.graph[value].args[0]);
        let node = &self.graph[value];
        if node.op.region() == Some(Region::Pointer)
            && let Op::Address(local) = self.graph[node.args[node.args.len() - 1]].op
            && let Op::Load(access) | Op::Store(access) = &mut self.graph[value].op
        {
            access.region = Region::Local(local);
            self.graph[value].args.pop();
        }
    }

    /// An equal node that dominates this one, or else this one, now placed.
    fn number(&mut self, value: Value) -> Value {
        let key = key(self.graph[value].op, &self.graph[value].args);
        let known = self.numbered.entry(key).or_insert(value);
        if *known == value || !self.flow.dominates(self.graph[*known].block, self.block) {
            *known = value;
            self.graph[self.block].nodes.push(value);
        }
        *known
    }

    /// The node that has computed `lhs op rhs` on the way here, if one has.
    fn available(&self, op: Bin, lhs: Value, rhs: Value) -> Option<Value> {
        let known = *self.numbered.get(&key(Op::Binary(op), &[lhs, rhs]))?;
        self.flow.dominates(self.graph[known].block, self.block).then_some(known)
    }

    #[inline]
    fn range(&self, value: Value) -> Range {
        range_of(self.graph, value)
    }

    fn exit(&mut self) {
        self.graph.resolve_exit(self.block);
        let Exit::Branch(cond, args) = self.graph[self.block].exit else { return };
        self.graph.site = self.graph[self.block].site;
        let (cond, args) = self.reduce_comparison(cond, args);
        self.graph[self.block].exit = Exit::Branch(cond, args);
        if let Some(holds) = self.facts.decide(self.graph, cond, args) {
            self.graph.keep_edge(self.block, usize::from(!holds));
            self.changed = true;
        }
    }
}

#[inline]
fn key(op: Op, args: &[Value]) -> Key {
    (op, std::array::from_fn(|at| args.get(at).or(args.first()).copied().unwrap_or(Value(0))))
}

#[cfg(test)]
mod tests {
    use crate::opt::example::Example;

    #[test]
    fn equal_sums_are_one_and_known_tests_go() {
        let f = Example::new(
            "# int f(int a, int b) { if (a > 5 && a > 3) { printi((a + b) * (b + a)); } }",
        );
        assert_eq!((f.count("if "), f.count(" + ")), (1, 1));
    }

    #[test]
    fn a_sum_that_may_wrap_decides_nothing() {
        let f = Example::new("# int f(int a) { if (a + 1 > a) { printi(1); } }");
        assert_eq!(f.count("if "), 1);
    }

    #[test]
    fn a_loops_bounds_prove_its_checks() {
        let program = |bound| {
            format!("int v[9]; # int f() {{ for (int i = 0; i < {bound}; i++) printi(v[i]); }}")
        };
        assert_eq!(Example::checked(&program(9)).count("check"), 0);
        assert_eq!(Example::checked(&program(10)).count("check"), 1);
    }
}
