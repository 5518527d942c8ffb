//! Counted loops, and array indices that follow their counters.
//!
//! The generator knows every value that a counter takes, even where the compiler is not told.
//! So it can aim at a trip count, and put an index right at either end of its array.

use super::maker::{BUDGET, Counter, Maker};
use super::tree::{Block, Expr, Op, RELATIONS, Stmt, var};

/// Small counts, and those on either side of a vector's width and its multiples.
const FEW_TRIPS: [i32; 12] = [2, 0, 1, 3, 4, 5, 7, 8, 9, 12, 15, 16];
const MANY_TRIPS: [i32; 12] = [17, 19, 24, 31, 32, 33, 37, 40, 63, 64, 65, 70];

fn mirrored(relation: Op) -> Op {
    let pairs = [("<", ">"), (">", "<"), ("<=", ">="), (">=", "<=")];
    pairs.into_iter().find(|pair| pair.0 == relation).map_or(relation, |pair| pair.1)
}

impl Maker<'_> {
    fn counter(&mut self) -> Counter {
        let is_outermost = self.in_main() && self.scope.counters.is_empty();
        let var = if is_outermost { var("gi") } else { self.fresh_variable() };
        let few: &[_] = if self.dice.chance(40) { &[] } else { &FEW_TRIPS };
        let trips = self.dice.pick(&[few, &MANY_TRIPS].concat()).min(BUDGET / 4 / self.frequency());
        if self.dice.chance(5) {
            return self.leaping_counter(var, trips);
        }
        let step = match self.dice.below(12) {
            0..=6 => 1,
            7 | 8 => -1,
            9 | 10 => self.dice.pick(&[2, -2, 3, -3, 4, 5, 8, -7]),
            _ => self.dice.pick(&[1000, -65536, 1 << 24, 30000001, -30000001]),
        };
        let travel = step * trips;
        let slack = self.dice.pick(&[0, 1, 2, 3, -1]);
        let first = match self.dice.below(12) {
            0..=5 => (-travel).max(0) - i32::from(step < 0),
            6 | 7 => (-travel).max(0) + slack,
            8 => -travel / 2,
            // It stops at an end of the range, starts at one, or wraps round half way.
            9 => (if step > 0 { i32::MAX } else { i32::MIN })
                .wrapping_sub(travel + slack * step.signum()),
            10 => (if step > 0 { i32::MIN } else { i32::MAX }).wrapping_add(slack * step.signum()),
            _ => i32::MAX.wrapping_sub(travel / 2),
        };
        Counter { var, first, step, trips, may_continue: false }
    }

    /// A counter that steps over its bound and wraps round, several times, before it stops.
    fn leaping_counter(&mut self, var: Expr, most_trips: i32) -> Counter {
        let step = self.dice.pick(&[0x3000_0001, 1234567891, -1500000001, -0x5000_0003]);
        let counter =
            Counter { var, first: self.dice.integer(), step, trips: 0, may_continue: false };
        let reach = |&trips: &i32| i64::from(counter.after(trips)) * i64::from(step.signum());
        Counter { trips: (0..=most_trips).max_by_key(reach).unwrap_or(0), ..counter }
    }

    /// The counter's start, and a condition that first fails after its last trip.
    fn start_and_test(&mut self, counter: &Counter) -> (Expr, Expr) {
        let shift = if self.dice.chance(12) { self.dice.pick(&[1, -1, 4, i32::MAX]) } else { 0 };
        let shifted = Counter { first: counter.first.wrapping_add(shift), ..counter.clone() };
        let (last, end) = (shifted.after(counter.trips - 1), shifted.after(counter.trips));
        let bounds = [end, last, end.wrapping_sub(counter.step / 2), shifted.first, 0];
        let all = bounds.iter().flat_map(|&bound| RELATIONS.map(|relation| (relation, bound)));
        let mut exact: Vec<_> =
            all.filter(|&(relation, bound)| shifted.is_stopped_by(relation, bound)).collect();
        exact.push(("!=", end));
        let (relation, bound) =
            if self.dice.chance(60) { self.dice.pick(&exact) } else { exact[0] };
        let (start, bound) = match self.dice.below(7) {
            0 => (self.maybe_opaque(counter.first), self.opaque(bound.wrapping_add(1)) - 1),
            // Both are offsets from one value.
            1 => {
                let value = counter.first.wrapping_add(self.dice.pick(&[0, 0, 1, -1, 8, i32::MAX]));
                let origin = self.opaque(value);
                (&origin + counter.first.wrapping_sub(value), origin + bound.wrapping_sub(value))
            }
            _ => (self.maybe_opaque(counter.first), self.maybe_opaque(bound)),
        };
        let tested = if shift == 0 { counter.var.clone() } else { &counter.var + shift };
        if self.dice.chance(15) {
            (start, bound.op(mirrored(relation), tested))
        } else {
            (start, tested.op(relation, bound))
        }
    }

    /// Makes `body` with the counter in scope.
    pub fn inside(&mut self, counter: Counter, body: impl FnOnce(&mut Self) -> Block) -> Block {
        let (values, tests) = (self.scope.values.len(), self.scope.tests.len());
        self.scope.counters.push(counter);
        self.scope.cost += self.frequency();
        let body = body(self);
        self.scope.counters.pop();
        self.scope.values.truncate(values);
        self.scope.tests.truncate(tests);
        body
    }

    /// `for (i = 0; i < trips; i++) body`, with a constant bound, unless that would run too long.
    pub fn plain_loop(&mut self, trips: i32, body: impl FnOnce(&mut Self, &Expr) -> Block) -> Stmt {
        let (i, trips) = (self.fresh_variable(), trips.min(BUDGET / self.frequency()));
        let counter = Counter { var: i.clone(), first: 0, step: 1, trips, may_continue: true };
        i.up_to(trips, self.inside(counter, |maker| body(maker, &i)))
    }

    pub fn counted_loop(&mut self, body: impl FnOnce(&mut Self) -> Block) -> Block {
        let (mut counter, form) = (self.counter(), self.dice.below(10));
        let (i, (start, mut test)) = (counter.var.clone(), self.start_and_test(&counter));
        let mut first = i.set(start);
        if let Some(outer) = self.scope.counters.last().filter(|_| self.dice.chance(25)) {
            let ends = [outer.first, outer.after(outer.trips.max(1) - 1)];
            if ends.iter().all(|end| (0..BUDGET / 4 / self.frequency()).contains(end))
                && outer.step.abs() < 9
            {
                // A triangle: up to the outer counter, or from it.
                counter = Counter { first: 0, step: 1, trips: ends[0].max(ends[1]) + 1, ..counter };
                (first, test) = match self.dice.chance(50) {
                    true => (i.set(&outer.var), i.op("<", counter.trips)),
                    false => (i.set(0), i.op(self.dice.pick(&["<", "<="]), &outer.var)),
                };
            }
        }
        let step = match self.dice.chance(10) {
            true => i.set(&i + self.opaque(counter.step)),
            false => i.update(if counter.step < 0 { "-" } else { "+" }, counter.step.abs()),
        };
        let form = if form == 9 && counter.trips == 0 { 0 } else { form };
        counter.may_continue = form < 6;
        if form == 6 {
            counter.first = counter.after(1);
        }
        let (body, stepping) = (self.inside(counter, body), vec![step.clone()]);
        let mut whole = match form {
            0..=5 => vec![Stmt::For { first: first.into(), test, step: step.into(), body }],
            6 => vec![first, Stmt::While(test, [stepping, body].concat())],
            7 | 8 => vec![first, Stmt::While(test, [body, stepping].concat())],
            _ => vec![first, Stmt::DoWhile([body, stepping].concat(), test)],
        };
        if self.dice.chance(30) {
            whole.push(self.scalar().absorb(i));
        }
        whole
    }

    /// A sum of multiples of the counters that stays below `len`, if there is one.
    pub fn linear_index(&mut self, len: i32) -> Option<Expr> {
        let counters = self.scope.counters.clone();
        let (inner, outer) = counters.split_last()?;
        let mut terms = vec![(inner, self.dice.weighted(&[(20, 1), (4, -1), (2, 2), (1, 3)]))];
        if let Some(outer) = outer.last().filter(|_| self.dice.chance(70)) {
            match self.dice.below(4) {
                0 => terms.insert(0, (outer, inner.trips)),
                1 => terms = vec![(inner, outer.trips), (outer, 1)],
                2 => terms.push((outer, self.dice.pick(&[1, -1]))),
                _ => terms = vec![(outer, 1)],
            }
        }
        let (mut lowest, mut span) = (0i32, 0);
        for &(counter, factor) in &terms {
            let travel =
                i64::from(factor) * i64::from(counter.step) * i64::from(counter.trips.max(1) - 1);
            lowest = lowest
                .wrapping_add(counter.first.wrapping_mul(factor))
                .wrapping_add(travel.min(0) as i32);
            span += travel.abs();
        }
        let room = i32::try_from(i64::from(len) - 1 - span).ok().filter(|&room| room >= 0)?;
        let distance = self
            .dice
            .pick(&[0, 0, 0, 0, 0, 0, 1, 1, -1, -1, 2, -2, 3, 4, -4, 5, 7, 8, -8, 9, 16, len]);
        let mut start = lowest.saturating_add(distance).clamp(0, room);
        if self.is_reckless && self.dice.chance(15) {
            start = self.dice.pick(&[room + 1, -1, room + 2, room + span as i32 / 2, -5]);
        }
        let term = |&(counter, factor): &(&Counter, i32)| match factor {
            1 => counter.var.clone(),
            -1 => counter.var.unary("-"),
            _ => &counter.var * self.maybe_opaque(factor),
        };
        let sum = terms.iter().map(term).reduce(|sum, term| sum + term)?;
        Some(match start.wrapping_sub(lowest) {
            offset if self.dice.chance(12) => sum + self.opaque(offset),
            0 => sum,
            offset @ -99..0 => sum - -offset,
            offset => sum + offset,
        })
    }
}
