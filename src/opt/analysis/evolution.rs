//! Scalar evolution: how a value changes from one iteration to the next, through a nest of loops.
//!
//! An *induction variable* is a parameter of a loop's header to which each iteration adds a
//! loop-invariant step. It equals `start + step * iteration`, so any sum or product of such variables
//! is a [`Polynomial`] in the loops' iteration numbers:
//!
//! ```text
//! for (i = 1; ...; i++) for (j = i; ...; j += 2) a[i * n + j]    is    a[(n + 1) + (n + 1) I + 2 J]
//! ```
//!
//! All of this is exact modulo 2^32. It does not say that a value never wraps: that takes a range, or
//! a test at run time.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::polynomial::{Atom, Polynomial};
use super::simple_loop::SimpleLoop;
use super::trip_count::Counter;
use crate::opt::ssa::{Bin, Block, Comparison, Graph, Op, Value};

/// How many operations are followed back from a value. A longer chain is treated as an unknown.
const MOST_OPERATIONS: u32 = 12;
/// The same for [`SimpleLoop::stride`], which remembers nothing and so must stay shallow.
const MOST_STRIDE_OPERATIONS: u32 = 6;

impl SimpleLoop<'_> {
    /// What each iteration adds to `value`, if that is a constant. It is 0 for an invariant. This is
    /// the commonest question, so it is answered without building a polynomial.
    pub fn stride(&self, graph: &Graph, value: Value) -> Option<i32> {
        self.stride_within(graph, value, MOST_STRIDE_OPERATIONS)
    }

    fn stride_within(&self, graph: &Graph, value: Value, depth: u32) -> Option<i32> {
        let node = &graph[value];
        let operand = |at: usize| self.stride_within(graph, node.args[at], depth.checked_sub(1)?);
        match node.op {
            _ if self.is_invariant(graph, value) => Some(0),
            Op::Param => graph.as_const(self.step_of(graph, value)?),
            Op::Binary(op @ (Bin::Add | Bin::Sub)) => op.apply(operand(0)?, operand(1)?),
            Op::Binary(Bin::Mul) => Bin::Mul.apply(graph.as_const(node.args[1])?, operand(0)?),
            _ => None,
        }
    }

    /// Whether a value is worked out from the induction variables and invariants alone, as the row and
    /// the column of a counter are.
    pub fn follows_counters(&self, graph: &Graph, value: Value) -> bool {
        let has_stride = |value: Value| self.stride(graph, value).is_some();
        let base = graph.base_and_offset(value).0.unwrap_or(value);
        let divides = matches!(graph[base].op, Op::Binary(op) if op.divides() || matches!(op, Bin::And | Bin::Shr));
        has_stride(value)
            || divides
                && has_stride(graph[base].args[0])
                && self.is_invariant(graph, graph[base].args[1])
    }

    /// What a parameter plus a constant is in the first iteration, if that is known.
    pub fn first_constant(&self, graph: &Graph, value: Value) -> Option<i32> {
        let (param, offset) = graph.base_and_offset(value);
        Some(graph.as_const(graph.passed_for(self.entry, param?))?.wrapping_add(offset))
    }

    /// If a comparison with a constant goes one way only in the first iteration: whether it holds there.
    /// The other operand must start from a constant, and is taken to go by `step`.
    pub fn outcome_if_only_first_differs(
        &self,
        graph: &Graph,
        (cond, [lhs, rhs]): Comparison,
        step: i32,
    ) -> Option<bool> {
        let (first, bound) = (self.first_constant(graph, lhs)?, graph.as_const(rhs)?);
        let holds = |iteration| cond.holds(first.wrapping_add(step.wrapping_mul(iteration)), bound);
        (holds(0) != holds(1) && holds(1) == holds(2)).then(|| holds(0))
    }

    /// The invariant that each iteration adds to `param`, if that is an induction variable.
    pub fn step_of(&self, graph: &Graph, param: Value) -> Option<Value> {
        let next = graph[self.back].args[graph[self.header].param_position(param)?];
        graph.other_operand(next, Bin::Add, param).filter(|&step| self.is_invariant(graph, step))
    }
}

/// The polynomials of the values in one loop and in the loops inside it.
pub struct Evolution<'a> {
    pub nest: SimpleLoop<'a>,
    known: FxHashMap<Value, Polynomial>,
}

/// `start + stride * iteration`, summed over some loops. All its parts are invariant in the nest.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct AffineIndex {
    pub start: Polynomial,
    /// For the outermost loop of the nest.
    pub stride: Polynomial,
    /// For each loop inside it whose stride is not 0, with that loop's header.
    pub inner: SmallVec<[(Block, Polynomial); 1]>,
}

impl AffineIndex {
    /// Whether it goes from one element to the next, up or down, and only in the outermost loop.
    pub fn steps_by_one(&self) -> bool {
        self.inner.is_empty() && matches!(self.stride.as_const(), Some(1 | -1))
    }
}

impl<'a> Evolution<'a> {
    pub fn new(nest: SimpleLoop<'a>) -> Evolution<'a> {
        Evolution { nest, known: FxHashMap::default() }
    }

    pub fn of(&mut self, graph: &Graph, value: Value) -> Polynomial {
        self.within(graph, value, MOST_OPERATIONS)
    }

    fn within(&mut self, graph: &Graph, value: Value, depth: u32) -> Polynomial {
        // What an earlier loop has computed is taken as it is, so that nothing more outlives that loop.
        let (flow, block) = (self.nest.flow, graph[value].block);
        let is_past = |loop_| {
            !flow.contains(loop_, self.nest.header) && !flow.contains(self.nest.loop_, block)
        };
        if depth == 0
            || flow.loop_of(block).is_some_and(is_past)
            || !matches!(graph[value].op, Op::Param | Op::Binary(Bin::Add | Bin::Sub | Bin::Mul))
        {
            return Polynomial::opaque(graph, value);
        }
        if let Some(known) = self.known.get(&value) {
            return known.clone();
        }
        let found = match graph[value].op {
            Op::Param => self.induction_variable(graph, value, depth - 1),
            _ => {
                Polynomial::of_node(graph, value, |operand| self.within(graph, operand, depth - 1))
            }
        };
        let found = found.unwrap_or_else(|| Atom::Value(value).into());
        self.known.insert(value, found.clone());
        found
    }

    fn induction_variable(
        &mut self,
        graph: &Graph,
        param: Value,
        depth: u32,
    ) -> Option<Polynomial> {
        let (flow, header) = (self.nest.flow, graph[param].block);
        flow.contains(self.nest.loop_, header).then_some(())?;
        let body = SimpleLoop::of(graph, flow, flow.headed_by(header)?)?;
        let step = self.within(graph, body.step_of(graph, param)?, depth);
        let start = self.within(graph, graph.passed_for(body.entry, param), depth);
        start.plus(1, &step.times(&Atom::Iteration(header).into())?)
    }

    /// Whether the polynomial can be worked out in front of the nest.
    pub fn is_invariant(&self, graph: &Graph, polynomial: &Polynomial) -> bool {
        polynomial
            .atoms()
            .all(|atom| matches!(atom, Atom::Value(value) if self.nest.is_invariant(graph, value)))
    }

    /// The counter of an inner loop and what it first compares, if that is invariant in the nest.
    pub fn inner_counter(
        &mut self,
        graph: &Graph,
        inner: &SimpleLoop,
    ) -> Option<(Counter, [Polynomial; 2])> {
        let counter = inner.counter(graph).filter(Counter::is_cheap)?;
        let mut first = |value: Value| {
            let mut polynomial = self.of(graph, value);
            polynomial.take_coefficient(Atom::Iteration(inner.header))?;
            self.is_invariant(graph, &polynomial).then_some(polynomial)
        };
        Some((counter, [first(counter.tested)?, first(counter.bound)?]))
    }

    /// The form of `value` where `user` uses it, if it is linear in the iterations of the loops there.
    pub fn affine(&mut self, graph: &Graph, value: Value, user: Block) -> Option<AffineIndex> {
        let mut start = self.of(graph, value);
        let mut inner = SmallVec::new();
        let outermost = self.nest.header;
        for loop_ in self.nest.flow.loops_around(user).take_while(|loop_| loop_.header != outermost)
        {
            let stride = start.take_coefficient(Atom::Iteration(loop_.header))?;
            if stride.as_const() != Some(0) {
                inner.push((loop_.header, stride));
            }
        }
        let stride = start.take_coefficient(Atom::Iteration(outermost))?;
        let index = AffineIndex { start, stride, inner };
        let strides = index.inner.iter().map(|(_, stride)| stride);
        let is_affine =
            strides.chain([&index.start, &index.stride]).all(|part| self.is_invariant(graph, part));
        is_affine.then_some(index)
    }
}
