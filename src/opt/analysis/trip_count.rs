//! Trip counts: how often a loop runs, from an exit that compares an induction variable with a
//! loop-invariant bound.

use super::conditions::range_of;
use super::polynomial::Polynomial;
use super::simple_loop::SimpleLoop;
use crate::ir::Cond;
use crate::opt::ssa::{Bin, Block, Comparison, EdgeId, Graph, Op, Range, Value};

/// The trip counts that are assumed: of a counted loop, and of one whose length comes from data.
const USUAL_TRIPS: f32 = 100.0;
const DATA_TRIPS: f32 = 10.0;
/// The share of an array that a loop of unknown length is taken to cover, at most.
const FILLED: f32 = 0.75;

/// The loop goes on while `tested cond bound` holds, and each iteration adds `step` to `tested`.
#[derive(Clone, Copy)]
pub struct Counter {
    cond: Cond,
    pub tested: Value,
    pub bound: Value,
    pub step: i32,
}

impl SimpleLoop<'_> {
    /// The counter that the latch tests.
    pub fn counter(&self, graph: &Graph) -> Option<Counter> {
        self.counter_at(graph, self.latch_exit(graph)?)
    }

    /// The counter that decides whether `exit` is taken.
    pub fn counter_at(&self, graph: &Graph, exit: EdgeId) -> Option<Counter> {
        let (leaves_if, [lhs, rhs]) = graph[exit.from].condition_on(exit.slot)?;
        let cond = leaves_if.negated();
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
        self.trips_unless_wrapping(graph).filter(|&(_, may_wrap)| !may_wrap).map(|(trips, _)| trips)
    }

    /// The trip count of a loop whose start and bound are a constant apart, as from `x - 1` to `x + 1`.
    /// The flag is set if `x` may be so near an end of the integers that a sum wraps, and the count is wrong.
    fn trips_unless_wrapping(&self, graph: &Graph) -> Option<(u32, bool)> {
        let counter @ Counter { cond, step, .. } = self.counter(graph)?;
        let (param, ahead) = graph.base_and_offset(counter.tested);
        let start = graph[self.entry].args[graph[self.header].param_position(param?)?];
        let [(base, offset), (other, bound)] =
            [start, counter.bound].map(|it| graph.base_and_offset(it));
        let first = (base == other).then_some(offset.wrapping_add(ahead))?;
        let wraps = |offset: i32| {
            base.is_some_and(|base| range_of(graph, base).shifted(offset.into()).is_none())
        };
        if !cond.holds(first, bound) {
            return Some((1, wraps(first) || wraps(bound)));
        }
        let (distance, size) = (first.abs_diff(bound), step.unsigned_abs());
        let repeats = match cond {
            Cond::Le | Cond::Ge => (distance / size).checked_add(1)?,
            _ => distance.div_ceil(size),
        };
        // The counter may step over the bound, or wrap.
        let last: i32 =
            (i64::from(first) + i64::from(repeats) * i64::from(step)).try_into().ok()?;
        // If the guard has shown that the start comes before the bound, nothing between them wraps.
        let stays_between = last == bound
            && ahead == step
            && offset.checked_add(ahead).is_some()
            && matches!(cond, Cond::Lt | Cond::Gt)
            && self.is_entered_if(graph, (cond, [start, counter.bound]));
        let may_wrap = !stays_between && [first, bound, last].into_iter().any(wraps);
        (!cond.holds(last, bound)).then_some((repeats.checked_add(1)?, may_wrap))
    }

    /// Whether this is the test that guards the loop.
    fn is_entered_if(&self, graph: &Graph, (cond, [lhs, rhs]): Comparison) -> bool {
        let &[edge] = self.flow.preds(self.preheader()) else { return false };
        let guard = graph[edge.from].condition_on(edge.slot);
        guard == Some((cond, [lhs, rhs])) || guard == Some((cond.swapped(), [rhs, lhs]))
    }

    /// A guess at how often the body starts.
    pub fn expected_trips(&self, graph: &Graph) -> f32 {
        let comes_from_array = |value: Value| {
            let base =
                graph.base_and_offset(value).0.map(|base| graph.passed_for(self.entry, base));
            base.is_some_and(|base| {
                matches!(graph[base].op, Op::Load(_))
                    && graph.as_const(graph[base].args[0]).is_none()
            })
        };
        let guess = match (self.trips_unless_wrapping(graph), self.counter(graph)) {
            (Some((trips, _)), _) => return trips as f32,
            (_, Some(counter))
                if !comes_from_array(counter.tested) && !comes_from_array(counter.bound) =>
            {
                USUAL_TRIPS
            }
            _ => DATA_TRIPS,
        };
        self.most_trips(graph).map_or(guess, |most| guess.min(FILLED * most as f32))
    }

    /// The most iterations that the loop can complete, by the ranges of its induction variables and
    /// the lengths of the arrays that they are checked against.
    pub fn most_trips(&self, graph: &Graph) -> Option<u32> {
        let by_range = |&param: &Value| {
            let Range { low, high } = graph[param].range;
            self.steps_within(graph, param, high.abs_diff(low))
        };
        let by_ranges = graph[self.header].params.iter().filter_map(by_range);
        by_ranges.chain(self.most_trips_by_checks(graph)).chain(self.trips(graph)).min()
    }

    /// As [`most_trips`](Self::most_trips), by the checks alone.
    pub fn most_trips_by_checks(&self, graph: &Graph) -> Option<u32> {
        let by_check = |check: Value| {
            let (index, len) =
                graph.as_index_check(check).filter(|_| self.always_runs(graph[check].block))?;
            self.steps_within(graph, index, graph[len].range.high.max(1) as u32 - 1)
        };
        graph.nodes_in(self.blocks()).filter_map(by_check).min()
    }

    /// For how many iterations an induction variable can stay in a range of this width.
    fn steps_within(&self, graph: &Graph, value: Value, width: u32) -> Option<u32> {
        let size = self.stride(graph, value).filter(|&stride| stride != 0)?.unsigned_abs();
        // A step must not be able to wrap round from one end of the range to the other.
        width.checked_add(size).map(|_| width / size + 1)
    }
}

impl Counter {
    /// Works out in `at` how often, at least, the loop goes back, as an unsigned number. `start` and
    /// `bound` are the compared values in the first iteration.
    pub fn repeats(&self, graph: &mut Graph, at: Block, [start, bound]: [Value; 2]) -> Value {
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
        let is_strict = matches!(self.cond, Cond::Lt | Cond::Gt);
        if is_strict && self.step.unsigned_abs() == 1 {
            let zero = graph.constant(0);
            return graph.select(at, Cond::Le, [low, high, distance, zero]);
        }
        if is_strict {
            distance = graph.binary_const(at, Bin::Add, distance, -1);
        }
        let further = in_steps(graph, distance);
        let args = [start, bound, graph.binary_const(at, Bin::Add, further, 1), graph.constant(0)];
        graph.select(at, self.cond, args)
    }

    /// As [`repeats`](Self::repeats), in the loop's own preheader.
    pub fn repeats_of(&self, graph: &mut Graph, body: &SimpleLoop) -> Value {
        let first = body.first_values(graph);
        graph.site = graph[body.back.from].site;
        self.repeats(graph, body.preheader(), [first.get(self.tested), first.get(self.bound)])
    }

    /// How far the counter may step beyond its bound. `None` if it may miss the bound altogether.
    pub fn overshoot(&self) -> Option<i32> {
        match self.cond {
            Cond::Ne => (self.step.unsigned_abs() == 1).then_some(0),
            Cond::Lt | Cond::Gt => Some(self.step - self.step.signum()),
            _ => Some(self.step),
        }
    }

    /// Whether [`repeats`](Self::repeats) is the exact number, because the counter cannot step over
    /// the bound and wrap.
    pub fn is_exact(&self, graph: &Graph) -> bool {
        self.overshoot().and_then(|by| range_of(graph, self.bound).shifted(by.into())).is_some()
    }

    /// A test at run time under which the count is exact: that the bound is not too near the end of
    /// the integers.
    pub fn is_exact_if(&self, graph: &mut Graph, bound: Value) -> Option<Comparison> {
        let by = self.overshoot()?;
        let (cond, end) = if self.step > 0 { (Cond::Le, i32::MAX) } else { (Cond::Ge, i32::MIN) };
        Some((cond, [bound, graph.constant(end - by)]))
    }

    /// For the counter of an inner loop, which first compares these: a test under which the number of its
    /// [`repeats`](Self::repeats) is exact, and that number.
    pub fn exact_repeats(
        &self,
        graph: &mut Graph,
        at: Block,
        compared: &[Polynomial; 2],
    ) -> (Comparison, Value) {
        let [start, bound] = [0, 1].map(|which| compared[which].emit(graph, at));
        let never = (Cond::Ne, [start; 2]);
        (self.is_exact_if(graph, bound).unwrap_or(never), self.repeats(graph, at, [start, bound]))
    }

    /// Whether counting needs no slow division.
    pub fn is_cheap(&self) -> bool {
        self.step.unsigned_abs().is_power_of_two()
    }
}
