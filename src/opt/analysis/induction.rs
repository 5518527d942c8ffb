//! Induction variables: the values of a loop that change by a constant, their *stride*, in each
//! iteration, and the trip count that follows from them.
//!
//! Strides are worked out when asked for, from the few nodes above a value, so nothing here goes
//! out of date while a pass adds nodes.

use super::facts::range_of;
use crate::ir::Cond;
use crate::opt::ssa::{Bin, Block, Copier, EdgeId, Flow, Graph, Loop, Op, Value, Values};

/// How many sums and products may lie between an induction variable and its parameter.
const DEEPEST: u32 = 6;

/// A loop with a preheader and one edge back.
#[derive(Clone, Copy)]
pub struct Induction<'a> {
    pub flow: &'a Flow,
    pub own: &'a Loop,
    pub header: Block,
    pub entry: EdgeId,
    pub back: EdgeId,
}

impl<'a> Induction<'a> {
    pub fn of(graph: &Graph, flow: &'a Flow, own: &'a Loop) -> Option<Induction<'a>> {
        let (entry, back) = (flow.preheader(graph, own)?, flow.latch(own)?);
        Some(Induction { flow, own, header: own.header, entry, back })
    }

    /// Whether `param` steps by a constant on some way round its loop, which may have several.
    pub fn is_counter(graph: &Graph, flow: &Flow, param: Value) -> bool {
        let steps = |next: Value| graph.step_from(param, next).is_some_and(|step| step != 0);
        graph[param].op == Op::Param && flow.given_for(graph, param).any(steps)
    }

    pub fn blocks(&self) -> &'a [Block] {
        self.flow.blocks(self.own)
    }

    pub fn preheader(&self) -> Block {
        self.entry.from
    }

    /// Whether it is one block of at most `largest` nodes and parameters, which calls nothing.
    pub fn is_straight(&self, graph: &Graph, largest: usize) -> bool {
        let data = &graph[self.header];
        self.back.from == self.header
            && data.edges.len() == 2
            && data.nodes.len() + data.params.len() <= largest
            && !graph.has_call(&[self.header])
    }

    #[inline]
    pub fn is_fixed(&self, graph: &Graph, value: Value) -> bool {
        self.flow.is_invariant(graph, self.own, value)
    }

    /// What each iteration adds to `value`, if that is a constant. It is 0 for a fixed value.
    pub fn stride(&self, graph: &Graph, value: Value) -> Option<i32> {
        self.stride_within(graph, value, DEEPEST)
    }

    fn stride_within(&self, graph: &Graph, value: Value, depth: u32) -> Option<i32> {
        let node = &graph[value];
        let operand = |at: usize| self.stride_within(graph, node.args[at], depth.checked_sub(1)?);
        match node.op {
            _ if self.is_fixed(graph, value) => Some(0),
            Op::Param => {
                let at = graph[self.header].param_position(value)?;
                graph.step_from(value, graph[self.back].args[at])
            }
            Op::Binary(op @ (Bin::Add | Bin::Sub)) => op.apply(operand(0)?, operand(1)?),
            Op::Binary(Bin::Mul) => Bin::Mul.apply(graph.as_const(node.args[1])?, operand(0)?),
            _ => None,
        }
    }

    /// Works out in `to` the values that have a stride, for an iteration that starts from `params`.
    pub fn strided_values(&self, graph: &mut Graph, to: Block, params: &[Value]) -> Copier {
        let mut copier = Copier::binding(&graph[self.header].params, params);
        let nodes = graph.nodes_in(self.blocks());
        for value in nodes.filter(|&value| self.stride(graph, value).is_some()).collect::<Values>()
        {
            let copy = graph.append_copy(to, value, |arg| copier.get(arg));
            copier.bind(value, copy);
        }
        copier
    }

    /// Works out in the preheader what the values that have a stride are in the first iteration.
    pub fn first_values(&self, graph: &mut Graph) -> Copier {
        self.strided_values(graph, self.preheader(), &graph[self.entry].args.clone())
    }

    /// Copies one iteration of a straight loop to `to`, and gives the next one's parameters.
    pub fn copy_iteration(
        &self,
        graph: &mut Graph,
        to: Block,
        params: &[Value],
        wanted: impl Fn(Value) -> bool,
    ) -> Values {
        let mut copier = Copier::binding(&graph[self.header].params, params);
        copier.copy_nodes(graph, self.header, to, wanted);
        copier.get_all(&graph[self.back].args)
    }

    pub fn add_param(&self, graph: &mut Graph, first: Value, next: Value) -> Value {
        let param = graph.add_param(self.header, graph[first].ty);
        graph[self.entry].args.push(first);
        graph[self.back].args.push(next);
        param
    }

    /// The test that repeats the loop, if it is an induction variable's against a fixed bound.
    pub fn counter(&self, graph: &Graph) -> Option<Counter> {
        let (cond, [lhs, rhs]) = graph[self.back.from].fact_on(self.back.slot)?;
        let (cond, tested, bound, step) = match (self.stride(graph, lhs)?, self.stride(graph, rhs)?)
        {
            (step, 0) => (cond, lhs, rhs, step),
            (0, step) => (cond.swapped(), rhs, lhs, step),
            _ => return None,
        };
        let approaches = matches!(
            (cond, step),
            (Cond::Lt | Cond::Le | Cond::Ne, 1..) | (Cond::Gt | Cond::Ge | Cond::Ne, ..=-1)
        );
        approaches.then_some(Counter { cond, tested, bound, step })
    }

    /// How often the body starts unless another exit is taken, if that is a constant.
    pub fn trips(&self, graph: &Graph) -> Option<u32> {
        let Counter { cond, tested, bound, step } = self.counter(graph)?;
        let (param, ahead) = graph.base_and_offset(tested);
        let start = graph[self.entry].args[graph[self.header].param_position(param?)?];
        let (first, bound) = (graph.as_const(start)?.wrapping_add(ahead), graph.as_const(bound)?);
        if !cond.holds(first, bound) {
            return Some(1);
        }
        let (distance, size) = (first.abs_diff(bound), step.unsigned_abs());
        let repeats = match cond {
            Cond::Le | Cond::Ge => (distance / size).checked_add(1)?,
            _ => distance.div_ceil(size),
        };
        // The counter may step over the bound, or wrap.
        let last = i64::from(first) + i64::from(repeats) * i64::from(step);
        (!cond.holds(last.try_into().ok()?, bound)).then_some(repeats.checked_add(1)?)
    }
}

/// The loop repeats while `tested cond bound` holds, and each iteration adds `step` to `tested`.
pub struct Counter {
    cond: Cond,
    tested: Value,
    bound: Value,
    step: i32,
}

impl Counter {
    /// Works out in the preheader how often, at least, the loop goes back, as an unsigned number.
    pub fn repeats(&self, graph: &mut Graph, of: &Induction, first: &Copier) -> Value {
        let (at, start, bound) = (of.preheader(), first.get(self.tested), first.get(self.bound));
        graph.site = graph[of.back.from].site;
        let (high, low) = if self.step > 0 { (bound, start) } else { (start, bound) };
        let mut distance = graph.binary(at, Bin::Sub, high, low);
        let shift = self.step.unsigned_abs().trailing_zeros() as i32;
        let in_steps = |graph: &mut Graph, distance| match self.is_cheap() {
            true => graph.binary_const(at, Bin::Shr, distance, shift),
            false => graph.binary_const(at, Bin::DivUnsigned, distance, self.step.wrapping_abs()),
        };
        if self.cond == Cond::Ne {
            return in_steps(graph, distance);
        }
        if matches!(self.cond, Cond::Lt | Cond::Gt) {
            distance = graph.binary_const(at, Bin::Add, distance, -1);
        }
        let further = in_steps(graph, distance);
        let args = [start, bound, graph.binary_const(at, Bin::Add, further, 1), graph.constant(0)];
        graph.select(at, self.cond, args)
    }

    /// Whether [`repeats`](Self::repeats) is the very number, because the counter cannot step
    /// over the bound and wrap.
    pub fn is_exact(&self, graph: &Graph) -> bool {
        let overshoot = match self.cond {
            Cond::Ne => return self.step.unsigned_abs() == 1,
            Cond::Lt | Cond::Gt => self.step - self.step.signum(),
            _ => self.step,
        };
        range_of(graph, self.bound).shifted(overshoot.into()).is_some()
    }

    /// Whether counting needs no slow division.
    pub fn is_cheap(&self) -> bool {
        self.step.unsigned_abs().is_power_of_two()
    }
}
