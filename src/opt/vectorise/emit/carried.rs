//! Writes the recurrences of a vector loop: the state that each starts with, how a vector's iterations
//! change it, and the scalar that it comes to in the end.

use super::{Mask, Writer};
use crate::ir::Cond;
use crate::opt::ssa::{Bin, Op, Type, Value, Values};
use crate::opt::vectorise::recurrences::Recurrence;

/// `factor^n`, and the sum of all lower powers. `n` steps of `x = factor * x + c` multiply `x` by the
/// first, and add `c` times the second.
fn steps_ahead(factor: i32, n: i32) -> (i32, i32) {
    (0..n).fold((1, 0), |(power, sum), _| (factor.wrapping_mul(power), power.wrapping_add(sum)))
}

impl Writer<'_> {
    /// One value for each recurrence, and after those the stamps of each `Last` one.
    pub(super) fn initial_state(&mut self, start: &[Value]) -> Values {
        let (mut state, mut stamps) = (Values::new(), Values::new());
        for (recurrence, &start) in self.plan.recurrences.iter().zip(start) {
            let starts = self.invariant_splat(start);
            state.push(match recurrence {
                Recurrence::Induction(_) => start,
                Recurrence::Generator { factor, increment } => {
                    let increment = increment.emit(self.graph, self.setup);
                    let (powers, sums) = (
                        self.by_iteration(|n| steps_ahead(*factor, n).0),
                        self.by_iteration(|n| steps_ahead(*factor, n).1),
                    );
                    let increments = self.invariant_splat(increment);
                    let scaled =
                        if *factor == 1 { starts } else { self.binary(Bin::Mul, starts, powers) };
                    let added = self.binary(Bin::Mul, sums, increments);
                    self.binary(Bin::Add, scaled, added)
                }
                Recurrence::Linear { factor: 1 } => self.splat_const(0),
                // The start value counts as the term of iteration -1, which the last lane would have had.
                Recurrence::Linear { .. } | Recurrence::Modular(_) => {
                    let last = self.width - 1;
                    let only_last = self.by_iteration(|iteration| -i32::from(iteration == last));
                    self.binary(Bin::And, starts, only_last)
                }
                Recurrence::Extreme(_) | Recurrence::Flag(_) | Recurrence::Scan(_) => starts,
                Recurrence::Last { .. } => {
                    stamps.push(self.splat_const(-1));
                    starts
                }
            });
        }
        state.into_iter().chain(stamps).collect()
    }

    /// Gives the original's parameters their values, after `done` iterations.
    pub(super) fn bind_state(&mut self, state: &[Value], done: Value) {
        let (params, mut stamps) = (
            self.graph[self.plan.body.header].params.clone(),
            state[self.plan.recurrences.len()..].iter(),
        );
        if stamps.len() > 0 {
            let (first, numbers) = (self.splat(done), self.by_iteration(|iteration| iteration));
            self.iteration = self.binary(Bin::Add, first, numbers);
        }
        for ((recurrence, param), &value) in self.plan.recurrences.iter().zip(params).zip(state) {
            match recurrence {
                Recurrence::Induction(_) => {
                    self.graph[value].range = self.graph[param].range;
                    self.scalars.insert(param, value)
                }
                // The body then gives just its own term, without waiting for the last vector's.
                Recurrence::Linear { .. } => {
                    let zero = self.splat_const(0);
                    self.vectors.insert(param, zero)
                }
                Recurrence::Last { .. } => {
                    self.stamps.extend(stamps.next().map(|&stamp| (param, stamp)));
                    self.vectors.insert(param, value)
                }
                _ => self.vectors.insert(param, value),
            };
        }
    }

    /// The iteration in which each lane of a value was assigned.
    pub(super) fn stamp(&mut self, value: Value) -> Value {
        self.stamps.get(&value).copied().unwrap_or(self.iteration)
    }

    /// The state after one more vector. The lanes outside `mask` keep theirs.
    pub(super) fn next_state(&mut self, state: &[Value], mask: Mask) -> Values {
        let (body, width) = (&self.plan.body, self.width);
        self.source = body.back.from;
        let (mut next, mut stamps) = (Values::new(), Values::new());
        for ((recurrence, arg), &old) in
            self.plan.recurrences.iter().zip(self.graph[body.back].args.clone()).zip(state)
        {
            let new = match recurrence {
                Recurrence::Induction(step) => {
                    next.push(self.binary_const(Bin::Add, old, step.wrapping_mul(width)));
                    continue;
                }
                Recurrence::Generator { factor, increment } => {
                    let (power, sum) = steps_ahead(*factor, width);
                    let increment = increment.emit(self.graph, self.setup);
                    let added = self.graph.binary_const(self.setup, Bin::Mul, increment, sum);
                    let (scaled, added) = (self.multiple(old, power), self.invariant_splat(added));
                    self.binary(Bin::Add, scaled, added)
                }
                // The sum then waits for nothing but its addition.
                Recurrence::Linear { factor: 1 } => {
                    let (term, zero) = (self.vector(arg), self.splat_const(0));
                    let term = self.blend(mask, term, zero);
                    next.push(self.binary(Bin::Add, old, term));
                    continue;
                }
                Recurrence::Linear { factor } => {
                    let (scaled, term) =
                        (self.multiple(old, steps_ahead(*factor, width).0), self.vector(arg));
                    self.binary(Bin::Add, scaled, term)
                }
                Recurrence::Extreme(_) | Recurrence::Modular(_) | Recurrence::Flag(_) => {
                    self.vector(arg)
                }
                Recurrence::Scan(scan) => self.scanned[&scan.param],
                Recurrence::Last { .. } => {
                    let (new, old) =
                        (self.stamp(arg), state[self.plan.recurrences.len() + stamps.len()]);
                    stamps.push(self.blend(mask, new, old));
                    self.vector(arg)
                }
            };
            next.push(self.blend(mask, new, old));
        }
        next.into_iter().chain(stamps).collect()
    }

    /// The original's parameters after `done` iterations.
    pub(super) fn results(&mut self, state: &[Value], start: &[Value], done: Value) -> Values {
        let recurrences = &self.plan.recurrences;
        let mut stamps = state[recurrences.len()..].iter();
        let mut results = Values::new();
        for ((recurrence, &start), &vector) in recurrences.iter().zip(start).zip(state) {
            results.push(match recurrence {
                Recurrence::Induction(step) => {
                    let travelled = self.binary_const(Bin::Mul, done, *step);
                    self.binary(Bin::Add, start, travelled)
                }
                // The lane whose turn is next holds a generator's value, and the one before it a scan's.
                Recurrence::Generator { .. } | Recurrence::Scan(_) => {
                    let behind = i32::from(matches!(recurrence, Recurrence::Scan(_)));
                    let iteration = self.binary_const(Bin::Add, done, -behind);
                    let last = self.graph.constant(self.width - 1);
                    let lane = if self.plan.direction > 0 {
                        iteration
                    } else {
                        self.binary(Bin::Sub, last, iteration)
                    };
                    self.lane_of(vector, lane)
                }
                Recurrence::Linear { factor: 1 } => {
                    let sum = self.reduce(Bin::Add, vector);
                    self.binary(Bin::Add, start, sum)
                }
                // Each lane is multiplied once for each iteration that came after its last.
                Recurrence::Linear { factor } => {
                    let (done, numbers) =
                        (self.splat(done), self.by_iteration(|iteration| iteration + 1));
                    let (later, powers) = (
                        self.binary(Bin::Sub, done, numbers),
                        self.by_lane(|n| steps_ahead(*factor, n).0),
                    );
                    let weights = self.permute(later, powers);
                    let terms = self.binary(Bin::Mul, vector, weights);
                    self.reduce(Bin::Add, terms)
                }
                Recurrence::Extreme(op) => self.reduce(*op, vector),
                Recurrence::Flag(assigned) => {
                    let starts = self.splat(start);
                    let changed = self.compare(Cond::Ne, [vector, starts], None);
                    let (cond, [bits, zero]) = self.has_any_lane(changed);
                    self.graph.select(self.at, cond, [bits, zero, *assigned, start])
                }
                // Where one subtraction is too much, the difference wraps.
                Recurrence::Modular(modulus) => self.reduce_with(vector, |this, a, b| {
                    let sum = this.binary(Bin::Add, a, b);
                    let reduced = this.binary_const(Bin::Add, sum, -modulus);
                    this.binary(Bin::MinUnsigned, sum, reduced)
                }),
                Recurrence::Last { extreme_followed, .. } => {
                    let extreme_followed = extreme_followed
                        .map(|(at, first_wins)| (&recurrences[at], state[at], first_wins));
                    self.last_assigned(
                        vector,
                        *stamps.next().expect("each has stamps"),
                        extreme_followed,
                    )
                }
            });
        }
        results
    }

    /// The lane with the latest stamp. Where it follows an extreme, only the lanes that have the extreme
    /// count, and among those the earliest may win.
    fn last_assigned(
        &mut self,
        vector: Value,
        mut stamps: Value,
        extreme_followed: Option<(&Recurrence, Value, bool)>,
    ) -> Value {
        let (least, mut winner) = (self.splat_const(i32::MIN), Bin::Max);
        if let Some((&Recurrence::Extreme(op), extremes, first_wins)) = extreme_followed {
            let has_extreme = self.lanes_with(op, extremes);
            let losing = if first_wins { self.splat_const(i32::MAX) } else { least };
            stamps = self.blend(Some(has_extreme), stamps, losing);
            winner = if first_wins { Bin::Min } else { Bin::Max };
        }
        let wins = self.lanes_with(winner, stamps);
        let bits = self.append(Op::MaskBits, Type::Int, &[wins]);
        let lane = self.append(Op::TrailingZeros, Type::Int, &[bits]);
        self.lane_of(vector, lane)
    }

    pub(super) fn lane_of(&mut self, vector: Value, lane: Value) -> Value {
        let lane = self.splat(lane);
        let chosen = self.permute(lane, vector);
        self.append(Op::FirstLane, Type::Int, &[chosen])
    }

    /// The lanes that hold a vector's minimum or maximum.
    fn lanes_with(&mut self, op: Bin, vector: Value) -> Value {
        let extreme = self.reduce(op, vector);
        let extreme = self.splat(extreme);
        self.compare(Cond::Eq, [vector, extreme], None)
    }

    fn reduce(&mut self, op: Bin, vector: Value) -> Value {
        self.reduce_with(vector, |this, a, b| this.binary(op, a, b))
    }

    /// Combines all lanes, half with half.
    fn reduce_with(
        &mut self,
        mut vector: Value,
        combine: impl Fn(&mut Self, Value, Value) -> Value,
    ) -> Value {
        for level in (0..self.width.ilog2()).rev() {
            let upper = self.append(Op::UpperLanes(1 << level), self.vector_type(), &[vector]);
            vector = combine(self, vector, upper);
        }
        self.append(Op::FirstLane, Type::Int, &[vector])
    }
}
