//! Branches that may become jump tables, conditional moves or threaded paths.

use super::guards::SENTINEL;
use super::loop_bodies::parallel;
use super::maker::Maker;
use super::tree::{Block, Expr, Stmt, when};
use crate::random::dice::HasDice;

impl Maker<'_> {
    pub fn branch_idiom(&mut self) -> Block {
        let block = match self.dice.below(10) {
            0..=2 => self.ladder(),
            3 | 4 => self.toggling_loop(),
            5 => self.chained_tests(),
            6 => self.long_arm(),
            7 => self.bisection(),
            _ => self.counted_loop(|maker| maker.several(5, Maker::on_data).concat()),
        };
        [block, self.local_checksums()].concat()
    }

    /// `else if`s on one value, in a loop that tries each rung and the values beside it.
    pub fn ladder(&mut self) -> Block {
        let gap: i32 = self.dice.pick(&[1, 1, 1, 1, 2, 3, 16, 1000, -1, 0x2000_0001]);
        let rungs = self.dice.pick(&[4, 3, 5, 6, 8, 12, 20]);
        // The rungs may end at the greatest integer, start at the least, or wrap round.
        let (highest, any) = (i32::MAX - (rungs - 1), self.dice.integer());
        let first = self.dice.pick(&[0, 0, 1, -2, 97, i32::MIN, highest, i32::MAX - 1, any]);
        let value_of = move |rung: i32| first.wrapping_add(gap.wrapping_mul(rung));
        let x = self.fresh_variable();
        vec![self.plain_loop(rungs + 4, |maker, i| {
            let tried = match maker.dice.below(6) {
                0..=2 => i - maker.maybe_opaque(2),
                3 => maker.loop_value(0).modulo(rungs),
                4 => maker.loop_value(0) % (rungs + 1),
                _ => maker.loop_value(0),
            };
            let off = if gap != 1 && maker.dice.chance(20) { i % 2 } else { 0.into() };
            let (kind, target) = (maker.dice.below(4), maker.scalar());
            let mut order: Vec<_> = (0..rungs).collect();
            if maker.dice.chance(40) {
                // Gaps, repeats and disorder.
                order.iter_mut().for_each(|rung| *rung = maker.dice.within(0..=rungs));
            }
            let steps: Vec<_> = (order.into_iter().map(value_of))
                .map(|value| (maker.rung_test(&x, value, gap), maker.rung(kind, &x, &target)))
                .collect();
            let last = if maker.dice.chance(60) { maker.flat_block(1) } else { Vec::new() };
            let ladder = match maker.dice.chance(85) {
                true => (steps.into_iter().rev())
                    .fold(last, |rest, (test, then)| vec![Stmt::If(test, then, rest)]),
                false => steps.into_iter().map(|(test, then)| when(test, then)).collect(),
            };
            let start = x.set(tried * gap + first + off);
            [vec![start], ladder, vec![maker.scalar().absorb(target + &x)]].concat()
        })]
    }

    fn rung_test(&mut self, x: &Expr, value: i32, gap: i32) -> Expr {
        let equal = x.op("==", value);
        match self.dice.weighted(&[(50, 0), (3, 1), (4, 2), (3, 3), (1, 4), (1, 5), (2, 6)]) {
            0 => equal,
            1 => Expr::from(value).op("==", x),
            2 => equal.op("||", x.op("==", value.wrapping_add(gap.wrapping_mul(3)))),
            3 => x.op(self.relation(), value),
            4 => equal.op("&&", self.test(0)),
            6 => {
                // The sum wraps, beside the rungs or far from them.
                let shift = self.dice.pick(&[1, i32::MAX.wrapping_sub(value), 1 << 30]);
                (x + shift).op(self.relation(), value.wrapping_add(shift))
            }
            _ => self.scalar().op("==", value),
        }
    }

    /// The rungs of one ladder are mostly of one kind, as those of a table of constants are.
    fn rung(&mut self, kind: usize, x: &Expr, target: &Expr) -> Block {
        match if self.dice.chance(10) { self.dice.below(7) } else { kind } {
            0 => vec![target.set(self.dice.integer())],
            1 => vec![target.update(self.dice.pick(&["+", "-", "*"]), self.leaf())],
            2 => vec![self.scalar().set(self.leaf() + x)],
            3 => self.flat_block(1),
            4 => vec![x.update("+", 1)],
            5 => vec![self.dice.pick(&[Stmt::Continue, Stmt::Break])],
            _ => Vec::new(),
        }
    }

    /// Tests in a row that one comparison might stand for, tried on the values round their ends.
    fn chained_tests(&mut self) -> Block {
        let any = self.dice.integer();
        let (x, first) = (self.fresh_variable(), self.dice.pick(&[-4, -4, any, i32::MAX - 4]));
        vec![self.plain_loop(9, |maker, i| {
            let (start, array) = (x.set(i + maker.opaque(first)), maker.array());
            let kinds = maker.dice.pick(&[0..=8, 4..=8]);
            let tests = maker.several(4, |maker| match maker.dice.within(kinds.clone()) {
                0..=3 => x.op(maker.relation(), first.wrapping_add(maker.dice.within(0..=8))),
                4..=6 => {
                    let near_zero = i - maker.opaque(4) + maker.dice.within(-2..=2);
                    near_zero.op(maker.dice.pick(&[">=", ">=", "<", ">", "<="]), 0)
                }
                _ => {
                    // The element is far outside unless the test before it passes.
                    let index = (i - maker.opaque(8)) * 1_000_000;
                    index.op(">=", 0).op("&&", array.at(&index).op(">=", 0))
                }
            });
            let join = maker.dice.pick(&["&&", "||"]);
            let test = tests.into_iter().reduce(|all, next| all.op(join, next));
            vec![start, when(test.unwrap_or(1.into()), [maker.show(|_| x.clone())])]
        })]
    }

    /// A small loop with one very long conditional part, which may be the right side of `&&`.
    fn long_arm(&mut self) -> Block {
        vec![self.plain_loop(9, |maker, i| {
            let (taken, terms) = (i % 3, maker.dice.pick(&[4, 25, 70]));
            let long = (0..terms).fold(i.clone(), |sum, _| sum * 3 + maker.leaf());
            vec![match maker.dice.chance(50) {
                true => maker.scalar().absorb(taken.op("&&", long.op(">", 0))),
                false => when(taken, [maker.scalar().absorb(long)]),
            }]
        })]
    }

    /// A binary search, whose ends may stray beyond where they started.
    fn bisection(&mut self) -> Block {
        let [low, high, middle, iterations] = [(); 4].map(|()| self.fresh_variable());
        let (first, last) = self.dice.pick(&[(0, 99), (-9, 9), (1, 1000), (0, i32::MAX)]);
        let wanted = self.dice.pick(&[first, last, 7, -20]);
        let [up, down] = [(); 2].map(|()| self.dice.pick(&[1, 1, 0, -30]));
        let test = middle.op("<", self.opaque(wanted));
        let body = vec![
            when(iterations.op(">", 30), [Stmt::Break]),
            middle.set((&low + &high) / 2),
            self.scalar().absorb(&low / 4 + &high % 8),
            iterations.update("+", 1),
            Stmt::If(test, vec![low.set(&middle + up)], vec![high.set(&middle - down)]),
        ];
        self.scope.cost += 150 * self.frequency();
        let search = Stmt::While(low.op(self.dice.pick(&["<", "<="]), &high), body);
        vec![low.set(first), high.set(last), iterations.set(0), search]
    }

    /// A loop whose iterations alternate, or go round a few states.
    fn toggling_loop(&mut self) -> Block {
        let flag = self.fresh_variable();
        let (first, flip) = match self.dice.below(7) {
            0 | 1 => (0, flag.set(Expr::from(1) - &flag)),
            2 => (0, flag.set(flag.unary("!"))),
            3 => (1, flag.set(flag.unary("-"))),
            4 => (0, flag.set((&flag + 1) % self.dice.within(2..=3))),
            5 => (0, Stmt::If(flag.clone(), vec![flag.set(0)], vec![flag.set(1)])),
            _ => (0, flag.set(Expr::from(self.dice.integer()) - &flag)),
        };
        let first = self.dice.pick(&[first, first, first, 1, 2, -1]);
        let mut block = vec![flag.set(self.maybe_opaque(first))];
        block.extend(self.counted_loop(|maker| {
            let test = flag.op(maker.relation(), maker.dice.within(0..=1));
            let mut body = vec![Stmt::If(test, maker.flat_block(2), maker.flat_block(1))];
            body.extend(maker.dice.chance(30).then(|| maker.scalar().absorb(&flag)));
            let flip = if maker.dice.chance(15) { when(maker.data_test(), [flip]) } else { flip };
            body.insert(maker.dice.below(2), flip);
            body
        }));
        block.push(self.scalar().absorb(flag));
        block
    }

    /// Two tests of data. An element is far outside its array unless the first one has passed.
    fn compound_test(&mut self) -> Block {
        let (array, odd, index, rival) =
            (self.array(), self.fresh_variable(), self.fresh_variable(), self.fresh_variable());
        let (first, guarded) = (odd.op("==", 0), array.at(&index));
        let mut block = vec![
            odd.set(self.linear_element() % 2),
            index.set(&odd * 100_000_000),
            rival.set(self.linear_element()),
        ];
        let limit = if self.dice.chance(50) { rival.clone() } else { self.dice.integer().into() };
        block.push(match self.dice.chance(60) {
            true => {
                when(first.op("&&", guarded.op(self.relation(), limit)), [self.show(|_| rival)])
            }
            false => {
                // A loop-invariant first test stays a branch, so only the second is if-converted.
                let first = if self.dice.chance(50) { first } else { self.opaque(0) };
                let either = first.op("||", rival.op("==", SENTINEL));
                when(either, [self.scalar().update("+", guarded)])
            }
        });
        block
    }

    /// Loads and stores under a test of data.
    fn on_data(&mut self) -> Block {
        let (one, other, test) = (self.linear_element(), self.linear_element(), self.data_test());
        match self.dice.below(10) {
            7 | 8 => self.compound_test(),
            9 => {
                // One comparison, written both ways round.
                let [left, right] = [(); 2].map(|()| self.fresh_variable());
                let tests = [left.op(self.relation(), &right), right.op(self.relation(), &left)];
                let choices = tests.map(|test| when(test, [self.scalar().set(self.leaf())]));
                [[left.set(one), right.set(other)], choices].concat()
            }
            0 => vec![when(test, [one.set(other)])],
            1 => vec![Stmt::If(test, vec![one.set(self.leaf())], vec![other.set(self.leaf())])],
            2 => {
                let target = self.scalar();
                vec![Stmt::If(test, vec![target.set(one)], vec![target.update("+", other)])]
            }
            3 => {
                let held = self.fresh_variable();
                let swap = [held.set(&one), one.set(&other), other.set(held)];
                vec![when(one.op(self.relation(), &other), swap)]
            }
            4 => {
                // Packs what passes into an array, until that is full.
                let (array, count) = (self.array(), self.fresh_variable());
                let keep = [array.at(&count).set(one), count.update("+", 1)];
                vec![when(count.op("<", array.len).op("&&", test), keep)]
            }
            5 => vec![Stmt::If(test, self.conditional_work(), self.drawn_from(&parallel(), 1))],
            _ => self.conditional_work(),
        }
    }
}
