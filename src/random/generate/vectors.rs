//! Loops as whole programs have them, which vectors may cover exactly, from outside, or until an
//! early exit.

use super::loop_bodies::parallel;
use super::maker::{BUDGET, Maker};
use super::tree::{Array, Block, Expr, Stmt, when};
use crate::random::dice::HasDice;

impl Maker<'_> {
    pub fn vector_idiom(&mut self) -> Block {
        let block = match self.dice.below(10) {
            9 if !self.in_main() => self.small_table(),
            0 | 1 => self.short_loop(),
            2 | 3 => {
                let trips = self.dice.within(2..=9);
                vec![self.plain_loop(trips, |maker, _| maker.short_loop())]
            }
            4 | 5 => self.down_the_columns(),
            6 => self.relay(),
            _ => self.search(),
        };
        [block, self.local_checksums()].concat()
    }

    /// Short loops over a small local array, whose indices unrolling makes constants, but for a few.
    fn small_table(&mut self) -> Block {
        let (name, len) = self.dice.pick(&[("three", 3), ("five", 5), ("nine", 9)]);
        let (table, result) = (self.declare(name, len, true), self.scalar());
        let mut block = self.several(3, |maker| {
            let (i, value) = (maker.fresh_variable(), maker.value(1));
            let test = (&value + table.at((&i + 1) % len)).op(maker.relation(), &i);
            i.up_to(len, [when(test, [table.at(&i).update("+", value + &i)])])
        });
        let i = self.fresh_variable();
        block.push(i.up_to(len, [result.absorb(table.at(&i))]));
        block.extend(self.dice.chance(20).then(|| result.absorb(table.at(result.modulo(len)))));
        block
    }

    /// A loop of a constant number of trips, whose results and counter are used after it.
    pub fn short_loop(&mut self) -> Block {
        let trips = match self.dice.below(3) {
            0 => self.dice.within(2..=9),
            1 => 4 * self.dice.within(1..=16),
            _ => self.dice.within(2..=64),
        };
        let (result, mut counter) = (self.fresh_variable(), Expr::from(0));
        let start = result.set(if self.dice.chance(60) { 0.into() } else { self.leaf() });
        let whole = self.plain_loop(trips, |maker, i| {
            counter = i.clone();
            let by = maker.dice.divisor();
            let mut body = match maker.dice.below(7) {
                0 | 1 => vec![result.update("+", maker.linear_element() * maker.loop_value(0))],
                2 => vec![
                    result.update("+", maker.loop_value(1).op(maker.dice.pick(&["/", "%"]), by)),
                ],
                3 => vec![
                    maker
                        .linear_element()
                        .set(maker.loop_value(1).op(maker.dice.pick(&["/", "%"]), by)),
                ],
                // The last trip's value, or the last that passes a test.
                4 => vec![result.set(maker.loop_value(1)), maker.linear_element().set(&result)],
                5 => vec![when(maker.data_test(), [result.set(maker.loop_value(0))])],
                _ => maker.drawn_from(&parallel(), 2),
            };
            if maker.dice.chance(25) {
                body.extend(maker.drawn_from(&parallel(), 1));
            }
            body
        });
        let after = if self.dice.chance(30) { result + counter } else { result };
        let target = if self.dice.chance(30) { self.element(0) } else { self.scalar() };
        vec![start, whole, target.absorb(after)]
    }

    /// Loops in a row that vectors may cover exactly, each starting from what the one before left.
    fn relay(&mut self) -> Block {
        let baton = self.fresh_variable();
        let mut block = self.several(3, |maker| {
            let trips = maker.dice.pick(&[16, 32, 24]);
            maker.plain_loop(trips, |maker, _| match maker.dice.below(4) {
                0 => vec![baton.update("+", maker.linear_element())],
                1 => {
                    let next = maker.linear_element();
                    vec![when(next.op(">", &baton), [baton.set(next)])]
                }
                _ => {
                    let clamp = when(baton.op("<", 0), [baton.set(0)]);
                    vec![
                        baton.set(maker.linear_element()),
                        clamp,
                        maker.linear_element().update("+", &baton),
                    ]
                }
            })
        });
        block.push(self.scalar().absorb(baton));
        block
    }

    fn matrix(&mut self) -> Array {
        match self.scope.is_pure {
            true => self.declare("board", 300, true),
            false => {
                let name = self.dice.pick(&["big", "wide", "tall"]);
                self.declare(name, 300, false)
            }
        }
    }

    /// An inner loop that strides, in an outer one that moves along a row. The matrices may be the
    /// same, and the rows longer than the stride, so that one column depends on another.
    fn down_the_columns(&mut self) -> Block {
        let (columns, rows) =
            (self.dice.pick(&[8, 4, 3, 5, 9, 12, 16, 19, 24]), self.dice.within(1..=10));
        let stride = self.dice.pick(&[columns, columns, columns, columns + 1, columns - 1, 2, 26]);
        let (sum, matrices) = (self.fresh_variable(), [(); 3].map(|()| self.matrix()));
        let shift = |maker: &mut Self| maker.dice.pick(&[0, 0, 0, 1, 2, 4, 7, 8, stride]);
        let mut whole = self.plain_loop(columns, |maker, column| {
            let rows = rows.min(BUDGET / maker.frequency());
            let mut inner = maker.plain_loop(rows, |maker, row| {
                let cell = |maker: &mut Self, which: usize| {
                    let stride =
                        if maker.dice.chance(10) { maker.opaque(stride) } else { stride.into() };
                    matrices[which].at(row * stride + column + shift(maker))
                };
                let (here, factor) = (cell(maker, 0), matrices[1].at(row + shift(maker)));
                let mut body = vec![match maker.dice.below(7) {
                    0..=2 => sum.update("+", here * factor),
                    3 => sum.set(&sum * 3 + here),
                    4 => when(here.op(maker.relation(), &sum), [sum.set(here)]),
                    5 => matrices[2].at(column + shift(maker)).update("+", here * factor),
                    _ => cell(maker, 2).set(here + maker.loop_value(0)),
                }];
                if maker.dice.chance(20) {
                    body.extend(maker.mixed_body());
                }
                body
            });
            if maker.dice.chance(15) {
                maker.bound_by(&mut inner, |maker| match maker.dice.chance(50) {
                    true => maker.opaque(rows),
                    false => column % (rows + 1),
                });
            }
            let start = maker.dice.chance(85).then(|| sum.set(maker.loop_value(0)));
            let result =
                if maker.dice.chance(30) { &sum / maker.dice.divisor() } else { sum.clone() };
            let end = match maker.dice.chance(75) {
                true => matrices[2].at(column + shift(maker)).set(result),
                false => maker.scalar().update("+", result),
            };
            start.into_iter().chain([inner, end]).collect()
        });
        if self.frequency() == 1 && self.dice.chance(30) {
            self.bound_by(&mut whole, |maker| maker.opaque(columns));
        }
        vec![whole, self.scalar().absorb(sum)]
    }

    /// Gives a [`plain_loop`](Self::plain_loop) another bound, which must be no greater.
    fn bound_by(&mut self, whole: &mut Stmt, bound: impl FnOnce(&mut Self) -> Expr) {
        if let Stmt::For { test: Expr::Binary(_, _, end), .. } = whole {
            *end = bound(self).into();
        }
    }

    /// A loop that ends at the first element of some kind. Its bound may lie past the array's end,
    /// where only that element stops it in time.
    fn search(&mut self) -> Block {
        let (array, i, wanted) = (self.array(), self.fresh_variable(), self.dice.integer());
        let (anywhere, last) = (self.dice.within(0..=array.len - 1), array.len - 1);
        let at = self.dice.pick(&[anywhere, anywhere, last, 0]);
        let (is_planted, key) = (self.dice.chance(75), self.maybe_opaque(wanted));
        let mut block: Block =
            is_planted.then(|| array.at(self.maybe_opaque(at)).set(&key)).into_iter().collect();
        let relations =
            if is_planted { &["==", "==", ">=", "<="][..] } else { &["==", ">", "<", "!="] };
        // Both sides may move with the counter, and still meet at the planted element.
        let pace = self.dice.pick(&[1, 1, 2, -1, 5]);
        let drift = &i * pace + self.maybe_opaque(-at * pace);
        let (element, key) = match self.dice.below(5) {
            0 | 1 => (array.at(&i), drift + key),
            2 => (array.at(&i) - drift, key),
            _ => (array.at(&i), key),
        };
        let relation = self.dice.pick(relations);
        let mut found = match self.dice.chance(70) {
            true => element.op(relation, key),
            false => key.op(relation, element),
        };
        if self.dice.chance(20) {
            let other = self.array();
            let differs = array.at(&i).op("!=", other.at(&i));
            found = if other.len >= array.len { found.op("||", differs) } else { found };
        }
        let is_backwards = self.dice.chance(20);
        let beyond = if is_planted { self.dice.pick(&[0, 0, 1, 7, 1000]) } else { 0 };
        let skipped = self.dice.pick(&[0, 0, 1, 3]).min(if is_backwards { last - at } else { at });
        let (first, test, step) = match is_backwards {
            true => (last - skipped, i.op(">=", self.maybe_opaque(-beyond)), i.update("-", 1)),
            false => (skipped, i.op("<", self.maybe_opaque(array.len + beyond)), i.update("+", 1)),
        };
        let side = match self.dice.below(6) {
            0 => vec![self.scalar().update("+", array.at(&i))],
            1 => vec![self.array().at(0).set(array.at(&i))],
            _ => Vec::new(),
        };
        let (test, body) = match self.dice.below(4) {
            0 => (test.op("&&", found.unary("!")), side),
            1 if !self.in_main() => {
                (test, [vec![when(found, [Stmt::Return(i.clone())])], side].concat())
            }
            2 => (
                test,
                [side, vec![when(found, [self.scalar().set(array.at(&i)), Stmt::Break])]].concat(),
            ),
            _ => (test, [vec![when(found, [Stmt::Break])], side].concat()),
        };
        self.scope.cost += array.len * self.frequency();
        let first = i.set(self.maybe_opaque(first)).into();
        block.extend([Stmt::For { first, test, step: step.into(), body }, self.scalar().absorb(i)]);
        block
    }
}
