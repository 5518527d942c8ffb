//! The tests in front of a vector loop. They work out how many iterations it may do, and leave the
//! loop to the original if an index may be out of range or two accesses may overlap.
//!
//! The program's arithmetic wraps, so every product here saturates at more than any array's length.

use super::plan::{Bound, Plan};
use crate::ir::Cond;
use crate::opt::analysis::dependence::{Dependence, LARGEST_STRIDE, Reference};
use crate::opt::analysis::evolution::AffineIndex;
use crate::opt::analysis::polynomial::Polynomial;
use crate::opt::loops::{Interval, limit_to_length, magnitude};
use crate::opt::ssa::{Bin, Block, Comparison, Graph, Op, Range, Region, Type, Value};

pub struct Guards<'a> {
    pub graph: &'a mut Graph,
    pub plan: &'a Plan<'a>,
    /// Where the next test goes.
    pub block: Block,
    /// Where a test that fails leads.
    pub fallback: Block,
    /// How many iterations have run before the vector loop.
    pub skipped: i32,
    /// The most iterations that run at once.
    pub width: i32,
}

impl Guards<'_> {
    pub fn require(&mut self, test: Comparison) {
        self.block = self.graph.guard(self.block, test, self.fallback);
    }

    fn require_at_most(&mut self, value: Value, limit: Value) {
        let comparison = self.graph.is_at_most(self.block, value, limit);
        self.require(comparison);
    }

    fn require_at_most_const(&mut self, value: Value, limit: i32) {
        let limit = self.graph.constant(limit);
        self.require_at_most(value, limit);
    }

    /// Lowers `count` to the iterations in which the indices that step by one are valid.
    pub fn limit(&mut self, count: Value) -> Value {
        let bounds = self.plan.bounds.iter().filter(|bound| bound.index.steps_by_one());
        bounds.fold(count, |count, bound| self.limit_to(bound, count))
    }

    fn limit_to(&mut self, bound: &Bound, mut count: Value) -> Value {
        let (start, len) = (self.start(&bound.index), self.emit(&bound.len));
        let stride = bound.index.stride.as_const().expect("it steps by one");
        for offset in &bound.offsets[usize::from(bound.offsets[0] == bound.offsets[1])..] {
            let start = self.graph.binary_const(self.block, Bin::Add, start, *offset);
            count = limit_to_length(self.graph, self.block, [start, len], stride, count);
        }
        count
    }

    /// Requires that those indices are valid in all of so many iterations. With a constant length that
    /// takes one comparison for each.
    pub fn require_room(&mut self, count: Value) {
        for bound in self.plan.bounds.iter().filter(|bound| bound.index.steps_by_one()) {
            let [least, most] = bound.offsets;
            let repeats = self.graph.as_const(count).and_then(|count| count.checked_sub(1));
            let highest = |(len, repeats): (i32, i32)| {
                let highest = i64::from(len) - 1 - i64::from(repeats) - i64::from(most - least);
                (repeats >= 0 && highest >= 0).then_some((repeats, highest as i32))
            };
            let Some((repeats, high)) = bound.len.as_const().zip(repeats).and_then(highest) else {
                let room = self.limit_to(bound, count);
                self.require((Cond::Eq, [room, count]));
                continue;
            };
            let below = if bound.index.stride.as_const() == Some(1) { 0 } else { repeats };
            let start = self.start(&bound.index);
            let lowest =
                self.graph.binary_const(self.block, Bin::Add, start, least.wrapping_sub(below));
            let is_valid = self.graph.is_within(self.block, lowest, Range { low: 0, high });
            self.require(is_valid);
        }
    }

    /// Makes all other tests, for `count` iterations. That is at least 1.
    pub fn test(&mut self, count: Value) {
        let plan = self.plan;
        for edge in &plan.control.assumed {
            self.require(self.graph[edge.from].condition_on(edge.slot).expect("it is a branch's"));
        }
        for &divisor in &plan.divisors {
            let (above_minus_one, two) =
                (self.graph.binary_const(self.block, Bin::Add, divisor, 1), self.graph.constant(2));
            self.require_at_most(two, above_minus_one);
        }
        let repeats = self.graph.binary_const(self.block, Bin::Add, count, -1);
        for bound in plan.bounds.iter().filter(|bound| !bound.index.steps_by_one()) {
            self.test_bound(bound, repeats);
        }
        for (first, second, dependence) in &plan.tests {
            let (first, second) = (&plan.references[*first], &plan.references[*second]);
            match dependence {
                Dependence::Offset(stride) => self.test_offset(first, second, *stride, repeats),
                Dependence::Columns { row, rows_apart } => {
                    let (row, lanes) = (self.magnitude(row), self.lanes_apart(repeats));
                    self.require((Cond::Gt, [row, lanes]));
                    self.require_at_most_const(row, LARGEST_STRIDE as i32);
                    let rows_apart = self.magnitude(rows_apart);
                    let offset = self.binary(Bin::MulSaturating, row, rows_apart);
                    self.require_at_most_const(offset, Bin::SATURATION - 1);
                }
                Dependence::Rows => self.test_rows(first),
                _ => self.test_intervals(first, second, repeats),
            }
        }
    }

    fn test_bound(&mut self, Bound { index, offsets: [least, most], len }: &Bound, repeats: Value) {
        let (Interval { low, width }, len) = (self.interval(index, repeats), self.emit(len));
        let low = self.graph.binary_const(self.block, Bin::Add, low, *least);
        let width = self.graph.binary_const(self.block, Bin::Add, width, most - least);
        let is_valid = Interval { low, width }.is_below(self.graph, self.block, len);
        self.require(is_valid);
    }

    /// The second access must not touch what the first touches a few iterations later.
    fn test_offset(&mut self, first: &Reference, second: &Reference, stride: i32, repeats: Value) {
        let offset = self.emit(&first.offset_to(second).expect("both are affine"));
        let offset = self.plus_distance(offset, first, second);
        let lanes = self.lanes_apart(repeats);
        let reach = self.graph.binary_const(self.block, Bin::Mul, lanes, stride.abs());
        let signs = [stride.signum(), -stride.signum()];
        let may_interleave = self.plan.may_interleave(self.graph, first.node, second.node);
        for sign in &signs[..1 + usize::from(may_interleave)] {
            let ahead = self.graph.binary_const(self.block, Bin::Mul, offset, *sign);
            let gap = self.graph.binary_const(self.block, Bin::Add, ahead, -1);
            self.require_at_most(reach, gap);
        }
    }

    /// All that one iteration touches in the row of `first` must lie closer together than two rows do.
    fn test_rows(&mut self, first: &Reference) {
        let (plan, zero) = (self.plan, self.graph.constant(0));
        let (origin, stride) =
            (self.start(index_of(first)), self.magnitude(&index_of(first).stride));
        let (mut lowest, mut highest) = (zero, zero);
        for other in plan.references.iter().filter(|other| plan.shares_row(first, other)) {
            let Interval { low, width } = self.interval(index_of(other), zero);
            let low = self.binary(Bin::Sub, low, origin);
            // Clamping keeps the sums from wrapping, and a clamped value still fails the test.
            let low = self.graph.binary_const(self.block, Bin::Max, low, -Bin::SATURATION);
            let low = self.graph.binary_const(self.block, Bin::Min, low, Bin::SATURATION);
            let high = self.binary(Bin::Add, low, width);
            (lowest, highest) =
                (self.binary(Bin::Min, lowest, low), self.binary(Bin::Max, highest, high));
        }
        let width = self.binary(Bin::Sub, highest, lowest);
        self.require((Cond::Gt, [stride, width]));
        self.require_at_most_const(stride, LARGEST_STRIDE as i32);
    }

    fn test_intervals(&mut self, first: &Reference, second: &Reference, repeats: Value) {
        let mut both = [first, second].map(|reference| (index_of(reference).clone(), repeats));
        // A row and a column that start at one element meet there within one iteration, which is harmless.
        let start_together =
            first.is_in_array_of(second) && both[0].0.start == both[1].0.start && self.skipped == 0;
        if let Some(column) = [second, first]
            .iter()
            .position(|row| index_of(row).steps_by_one())
            .filter(|_| start_together)
            && both[column].0.inner.is_empty()
            && let Some(start) = both[column].0.start.clone().plus(1, &both[column].0.stride)
        {
            both[column].0.start = start;
            both[column].1 = self.graph.binary_const(self.block, Bin::Add, repeats, -1);
        }
        let [a, b] = both.map(|(index, repeats)| self.interval(&index, repeats));
        let apart = self.binary(Bin::Sub, b.low, a.low);
        let apart = self.plus_distance(apart, first, second);
        for (width, sign) in [(a.width, 1), (b.width, -1)] {
            self.require_at_most_const(width, Bin::SATURATION - 1);
            let distance = self.graph.binary_const(self.block, Bin::Mul, apart, sign);
            let size = self.graph.binary_const(self.block, Bin::Add, width, 1);
            self.require_at_most(size, distance);
        }
    }

    /// The indices of `repeats + 1` iterations.
    fn interval(&mut self, index: &AffineIndex, repeats: Value) -> Interval {
        let mut interval = Interval { low: self.start(index), width: self.graph.constant(0) };
        let inner: Vec<_> = index
            .inner
            .iter()
            .map(|(header, stride)| (stride, self.inner_repeats(*header)))
            .collect();
        for (stride, repeats) in inner.into_iter().chain([(&index.stride, repeats)]) {
            let stride = self.emit(stride);
            interval = interval.swept(self.graph, self.block, stride, repeats);
        }
        interval
    }

    fn inner_repeats(&mut self, header: Block) -> Value {
        let (counter, compared) = &self.plan.inner_counters[&header];
        let (is_exact, repeats) = counter.exact_repeats(self.graph, self.block, compared);
        self.require(is_exact);
        repeats
    }

    /// The most iterations by which two lanes of one vector differ.
    fn lanes_apart(&mut self, repeats: Value) -> Value {
        self.graph.binary_const(self.block, Bin::Min, repeats, self.width - 1)
    }

    /// `offset`, plus how far the second's array lies past the first's.
    fn plus_distance(&mut self, offset: Value, first: &Reference, second: &Reference) -> Value {
        if first.is_in_array_of(second) {
            return offset;
        }
        let starts = [second, first].map(|reference| match reference.region {
            Region::Local(local) => {
                self.graph.append(self.block, Op::Address(local), Type::Pointer, &[])
            }
            _ => reference.pointer.expect("only a local array can be pointed to"),
        });
        let distance = self.graph.append(self.block, Op::Distance, Type::Int, &starts);
        self.binary(Bin::Add, offset, distance)
    }

    /// The index in the vector loop's first iteration.
    fn start(&mut self, index: &AffineIndex) -> Value {
        let (start, stride) = (self.emit(&index.start), self.emit(&index.stride));
        let travelled = self.graph.binary_const(self.block, Bin::Mul, stride, self.skipped);
        self.binary(Bin::Add, start, travelled)
    }

    fn magnitude(&mut self, polynomial: &Polynomial) -> Value {
        let value = self.emit(polynomial);
        magnitude(self.graph, self.block, value)
    }

    fn emit(&mut self, polynomial: &Polynomial) -> Value {
        polynomial.emit(self.graph, self.block)
    }

    fn binary(&mut self, op: Bin, lhs: Value, rhs: Value) -> Value {
        self.graph.binary(self.block, op, lhs, rhs)
    }
}

fn index_of(reference: &Reference) -> &AffineIndex {
    reference.index.as_ref().expect("a tested index is affine")
}
