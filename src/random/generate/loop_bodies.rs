//! The loops that an optimiser looks for, and near misses of them.

use super::maker::{BUDGET, Counter, Idiom, Maker};
use super::tree::{Array, Block, Expr, Stmt, when};
use crate::random::dice::HasDice;

/// Bodies that can run several iterations at once, unless they depend on one another.
pub fn parallel() -> Vec<(u32, Idiom)> {
    [ONE_STATEMENT, COMPOUND].concat()
}

/// The parallel bodies that are a single store or reduction.
const ONE_STATEMENT: [(u32, Idiom); 4] = [
    (10, |maker| vec![maker.linear_element().set(maker.loop_value(2))]),
    (3, |maker| {
        vec![maker.linear_element().update(maker.dice.pick(&["+", "-", "*"]), maker.loop_value(1))]
    }),
    (5, |maker| {
        vec![maker.scalar().update(maker.dice.pick(&["+", "+", "-", "*"]), maker.loop_value(2))]
    }),
    (4, |maker| maker.extreme()),
];

/// The other parallel bodies.
const COMPOUND: [(u32, Idiom); 4] = [
    (7, |maker| maker.conditional_work()),
    (2, |maker| maker.through_temporary()),
    (6, |maker| maker.dependence()),
    (2, |maker| maker.watched_sum()),
];

/// Bodies that carry something from one iteration to the next, or leave early.
const SERIAL: [(u32, Idiom); 8] = [
    (3, |maker| vec![maker.scalar().set(maker.loop_value(2))]),
    (2, |maker| vec![maker.scalar().absorb(maker.loop_value(1))]),
    (3, |maker| vec![maker.early_exit()]),
    (2, |maker| maker.exchange()),
    (2, |maker| vec![maker.guarded_division()]),
    (2, |maker| vec![maker.effect()]),
    (2, |maker| maker.polynomial_step()),
    (3, |maker| maker.invariant_hazard()),
];

impl Maker<'_> {
    pub fn kernel(&mut self) -> Block {
        const SINGLE_LOOPS: [(u32, Idiom); 11] = [
            (10, |maker| maker.counted_loop(|maker| maker.drawn_from(&parallel(), 1))),
            (6, |maker| maker.counted_loop(|maker| maker.drawn_from(&parallel(), 3))),
            (5, |maker| maker.counted_loop(|maker| maker.mixed_body())),
            (5, |maker| maker.counted_loop(|maker| maker.polynomial_sums())),
            (1, |maker| maker.dwindling_loop()),
            (1, |maker| maker.moving_ends()),
            (1, |maker| maker.untested_first_trip()),
            (2, |maker| maker.counted_loop(|maker| maker.stepping_product())),
            (1, |maker| maker.search_to_sentinel()),
            (1, |maker| maker.shuffling_loop()),
            (2, |maker| maker.long_transfer()),
        ];
        const NEST: (u32, Idiom) = (6, |maker| maker.counted_loop(|maker| maker.nest()));
        let mut kinds = SINGLE_LOOPS.to_vec();
        kinds.extend((self.scope.counters.len() < 2).then_some(NEST));
        let mut kernel = self.dice.weighted(&kinds)(self);
        if self.scope.counters.is_empty() {
            kernel.extend(self.local_checksums());
        }
        kernel
    }

    pub fn local_checksums(&mut self) -> Block {
        let arrays = self.scope.function.arrays.clone();
        let checksum = |array: &Array| {
            let i = self.fresh_variable();
            self.scope.cost += array.len;
            i.up_to(array.len, [self.scalar().absorb(array.at(&i))])
        };
        arrays.iter().map(checksum).collect()
    }

    pub fn drawn_from(&mut self, idioms: &[(u32, Idiom)], most: usize) -> Block {
        self.several(most, |maker| maker.dice.weighted(idioms)(maker)).concat()
    }

    pub fn mixed_body(&mut self) -> Block {
        self.drawn_from(&[&parallel()[..], &SERIAL].concat(), 4)
    }

    fn nest(&mut self) -> Block {
        let beside =
            |maker: &mut Self| if maker.dice.chance(40) { maker.mixed_body() } else { Vec::new() };
        let inner = if self.dice.chance(20) { self.few_trips() } else { self.kernel() };
        [beside(self), inner, beside(self)].concat()
    }

    /// A loop with branches that is short enough to be written out.
    fn few_trips(&mut self) -> Block {
        let (var, trips) = (self.fresh_variable(), self.dice.within(1..=5));
        let counter = Counter { var: var.clone(), first: 0, step: 1, trips, may_continue: true };
        let body = self.inside(counter, |maker| vec![maker.guarded_division(), maker.early_exit()]);
        vec![var.up_to(trips, body), self.scalar().absorb(var)]
    }

    /// A value made of elements, counters and invariants.
    pub fn loop_value(&mut self, depth: u32) -> Expr {
        match self.dice.below(if depth == 0 { 10 } else { 22 }) {
            0..=5 => self.linear_element(),
            6 => self.dice.pick(&self.scope.counters).var,
            7 | 8 => self.any_invariant(),
            9 => self.leaf(),
            10 => self.loop_value(depth - 1).op(self.dice.pick(&["/", "%"]), self.divisor()),
            11 if self.dice.chance(50) => self.data_test(),
            11 => self.loop_value(depth - 1).unary("-"),
            _ => self
                .loop_value(depth - 1)
                .op(self.dice.pick(&["+", "-", "*"]), self.loop_value(depth - 1)),
        }
    }

    pub fn data_test(&mut self) -> Expr {
        let test = self.loop_value(0).op(self.relation(), self.loop_value(0));
        match self.dice.below(10) {
            0..=6 => test,
            7 => (self.loop_value(0) % 2).op(self.relation(), 0),
            _ => test.op(self.dice.pick(&["&&", "||"]), self.loop_value(0).op(self.relation(), 0)),
        }
    }

    /// A minimum or a maximum, perhaps with its position, or something that only looks like one.
    fn extreme(&mut self) -> Block {
        let best = if self.dice.chance(25) { self.linear_element() } else { self.scalar() };
        let (value, relation) = (self.loop_value(1), self.relation());
        let test = if self.dice.chance(50) {
            best.op(relation, &value)
        } else {
            value.op(relation, &best)
        };
        let mut then = vec![best.set(if self.dice.chance(10) { value + 1 } else { value })];
        if self.dice.chance(15) {
            then.push(self.scalar().set(self.dice.pick(&self.scope.counters).var));
        }
        vec![when(test, then)]
    }

    pub fn conditional_work(&mut self) -> Block {
        let test = self.data_test();
        match self.dice.below(7) {
            0 => vec![when(test, [self.scalar().update("+", 1)])],
            1 => {
                let target = self.linear_element();
                vec![Stmt::If(
                    test,
                    vec![target.set(self.loop_value(1))],
                    vec![target.set(self.loop_value(1))],
                )]
            }
            2 | 4 => vec![self.guarded_element()],
            3 => vec![Stmt::If(
                test,
                self.drawn_from(&ONE_STATEMENT, 2),
                self.drawn_from(&parallel(), 1),
            )],
            _ => vec![when(test, self.drawn_from(&ONE_STATEMENT, 2))],
        }
    }

    /// An access that would be far outside its array if it ran without its test.
    fn guarded_element(&mut self) -> Stmt {
        let (array, counter) = (self.array(), self.dice.pick(&self.scope.counters));
        let start = self.dice.pick(&[-3, -20, array.len, array.len + 2, array.len - 20, 20]);
        let index = match self.dice.chance(70) {
            true => counter.var + self.maybe_opaque(start.wrapping_sub(counter.first)),
            false => self.loop_value(0),
        };
        let end = array.len + i32::from(self.is_reckless);
        let test = index.op(">=", 0).op("&&", index.op("<", end));
        match self.dice.chance(50) {
            true => when(test, [array.at(index).set(self.loop_value(0))]),
            false => when(test, [self.scalar().update("+", array.at(index))]),
        }
    }

    /// An element that follows the counters, where some array has room for that.
    pub fn linear_element(&mut self) -> Expr {
        let array = self.array();
        let array = if array.len < 40 { self.array() } else { array };
        self.linear_index(array.len).map_or_else(|| self.element(0), |index| array.at(index))
    }

    /// A load and a store a few elements apart in one array.
    fn dependence(&mut self) -> Block {
        let array = self.array();
        let distance = self.dice.pick(&[1, 2, 3, 3, 4, 5, 7, 7, 8, 9, 31, 32]);
        let Some(near) = self.linear_index(array.len - distance) else { return Vec::new() };
        let far =
            &near + if self.dice.chance(35) { self.opaque(distance) } else { distance.into() };
        let (to, from) = if self.dice.chance(50) { (far, near) } else { (near, far) };
        let other = if self.dice.chance(50) { self.loop_value(0) } else { 1.into() };
        vec![array.at(to).set(array.at(from) + other)]
    }

    /// A sum that is no reduction, because something else sees its steps.
    fn watched_sum(&mut self) -> Block {
        let (sum, delayed) = (self.scalar(), self.scalar());
        let mut block = vec![sum.update("+", self.loop_value(0))];
        let watcher = if self.dice.chance(30) { self.linear_element() } else { delayed.clone() };
        let watch = if self.dice.chance(50) { watcher.update("+", sum) } else { watcher.set(sum) };
        block.insert(self.dice.below(2), watch);
        if self.dice.chance(25) {
            block.insert(0, self.linear_element().set(delayed));
        }
        block
    }

    /// Output, then something invariant that may fail and so must not move in front of it.
    fn invariant_hazard(&mut self) -> Block {
        let by = if self.is_reckless { self.opaque(0) } else { self.opaque(1) };
        let hazard =
            if self.dice.chance(50) { self.any_invariant() / by } else { self.array().at(by - 1) };
        vec![self.show(|maker| maker.loop_value(0)), self.scalar().update("+", hazard)]
    }

    /// A clamp or an absolute value, whose variable may be read after the loop.
    fn through_temporary(&mut self) -> Block {
        let (held, limit) = (self.scalar(), self.any_invariant());
        let adjust = match self.dice.chance(30) {
            true => when(held.op("<", 0), [held.set(held.unary("-"))]),
            false => when(held.op(self.relation(), &limit), [held.set(limit)]),
        };
        vec![held.set(self.loop_value(1)), adjust, self.linear_element().set(held)]
    }

    fn polynomial(&mut self) -> Expr {
        let factor = |maker: &mut Self| match maker.dice.below(8) {
            0..=3 => maker.dice.pick(&maker.scope.counters).var,
            4 | 5 => maker.any_invariant(),
            6 => maker.dice.pick(&maker.scope.counters).var + maker.any_invariant(),
            _ => maker.scalar(),
        };
        let term = |maker: &mut Self| maker.several(4, factor).into_iter().reduce(|a, b| a * b);
        self.several(3, term).into_iter().flatten().reduce(|a, b| a + b).unwrap_or(1.into())
    }

    fn polynomial_step(&mut self) -> Block {
        let target = self.scalar();
        vec![match self.dice.below(8) {
            0..=4 => target.update("+", self.polynomial()),
            5 => target.update("-", self.polynomial()),
            6 => target.set(self.polynomial() - &target),
            _ => target.set(self.polynomial()),
        }]
    }

    fn polynomial_sums(&mut self) -> Block {
        let step = |maker: &mut Self| match maker.scope.counters.len() < 3 && maker.dice.chance(15)
        {
            true => maker.counted_loop(|maker| maker.polynomial_sums()),
            false => maker.polynomial_step(),
        };
        self.several(3, step).concat()
    }

    /// A multiple of a counter, added to a fixed value or subtracted on either side.
    fn stepping_product(&mut self) -> Block {
        let product = self.dice.pick(&self.scope.counters).var * self.any_invariant();
        let (fixed, op) = (self.any_invariant(), self.dice.pick(&["-", "+"]));
        let sum = if self.dice.chance(50) { fixed.op(op, product) } else { product.op(op, fixed) };
        vec![self.scalar().absorb(sum / 3)]
    }

    /// A loop whose body repeats its test, which need not hold the first time.
    fn untested_first_trip(&mut self) -> Block {
        let (i, first) = (self.fresh_variable(), self.dice.pick(&[0, 3, 4, 9]));
        let test = i.op(self.dice.pick(&["<", "<="]), self.opaque(3));
        let body = vec![self.scalar().absorb(&test), i.update("+", 1)];
        vec![i.set(self.maybe_opaque(first)), Stmt::DoWhile(body, test)]
    }

    /// A loop over the digits of a number.
    fn dwindling_loop(&mut self) -> Block {
        let (rest, base) = (self.fresh_variable(), self.dice.pick(&[10, 2, 3, 16, -2, 7]));
        let test = rest.op(self.dice.pick(&[">", "!=", "<"]), 0);
        let body =
            vec![self.scalar().absorb(&rest % base), rest.update("/", self.maybe_opaque(base))];
        self.scope.cost += 10 * self.frequency();
        vec![rest.set(self.value(1)), Stmt::While(test, body)]
    }

    /// A loop whose test looks at the element that its counter has just left.
    fn search_to_sentinel(&mut self) -> Block {
        let (array, next, last) = (self.array(), self.fresh_variable(), self.fresh_variable());
        let end = self.dice.within(0..=(array.len - 1).min(9));
        self.scope.cost += end * self.frequency();
        let body = vec![last.set(&next), next.update("+", 1), self.scalar().absorb(&next)];
        let search = Stmt::DoWhile(body, array.at(last).op("!=", 77));
        vec![array.at(end).set(77), next.set(0), search]
    }

    /// A fill or a copy that is about long enough for the C library, and may overlap itself.
    fn long_transfer(&mut self) -> Block {
        if self.scope.is_pure || self.frequency() > 2 {
            return Vec::new();
        }
        let arrays = ["big", "wide"].map(|name| self.declare(name, 300, false));
        let (i, trips) = (self.fresh_variable(), self.dice.pick(&[256, 257, 258, 290, 296]));
        let last = 300 - trips + i32::from(self.is_reckless);
        let element = |maker: &mut Self| {
            let offset = maker.dice.pick(&[0, 1, 2, last]);
            let offset = if maker.dice.chance(20) { maker.opaque(offset) } else { offset.into() };
            maker.dice.pick(&arrays).at(&i + offset)
        };
        let value = if self.dice.chance(30) { self.any_invariant() } else { element(self) };
        let (body, end) = (vec![element(self).set(value)], self.maybe_opaque(trips));
        self.scope.cost += trips;
        let whole = match self.dice.chance(50) {
            true => i.up_to(end, body),
            false => {
                let (first, step) = (i.set(end - 1).into(), i.update("-", 1).into());
                Stmt::For { first, test: i.op(">=", 0), step, body }
            }
        };
        let [before, after] =
            [(); 2].map(|()| self.scalar().absorb(arrays[0].at(7) + arrays[1].at(7)));
        vec![before, whole, after, self.scalar().absorb(i)]
    }

    /// Values that change places in each iteration, sometimes more than there are registers.
    pub fn shuffling_loop(&mut self) -> Block {
        let mut ring: Vec<Expr> =
            (0..self.dice.pick(&[3, 5, 14, 20])).map(|_| self.fresh_variable()).collect();
        let held = ring.remove(0);
        let mut block: Block = ring.iter().map(|one| one.set(self.leaf())).collect();
        let moves = ring.windows(2).map(|pair| pair[0].set(&pair[1]));
        let (first, last) = (held.set(&ring[0]), ring[ring.len() - 1].set(&held));
        let body = [first].into_iter().chain(moves).chain([last, self.effect()]).collect();
        block.extend(self.counted_loop(|_| body));
        block.extend(ring.iter().map(|one| self.scalar().absorb(one)));
        block
    }

    /// A loop whose body moves its counter and its bound.
    fn moving_ends(&mut self) -> Block {
        let (low, high) = (self.fresh_variable(), self.fresh_variable());
        let trips = self.dice.within(0..=40).min(BUDGET / 4 / self.frequency());
        let counter = Counter { var: low.clone(), first: 0, step: 1, trips, may_continue: false };
        let body = self.inside(counter, |maker| {
            let (body, test) = (maker.drawn_from(&parallel(), 2), maker.data_test());
            let moved =
                if maker.dice.chance(50) { low.update("+", 1) } else { high.update("-", 1) };
            [body, vec![when(test, [moved]), low.update("+", 1)]].concat()
        });
        let whole = Stmt::While(low.op("<", &high), body);
        vec![
            low.set(0),
            high.set(self.maybe_opaque(trips)),
            whole,
            self.scalar().absorb(low + high),
        ]
    }
}
