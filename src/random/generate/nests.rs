//! Loop nests for the vectoriser. Their accesses are affine, and often to one array, so many nests have
//! real dependences. Lanes that a test turns off would leave their array or divide by 0, and counters
//! run next to the ends of the integers.

use super::maker::Maker;
use super::tree::{Array, Block, Expr, Stmt, when};
use crate::random::dice::HasDice;

pub(super) const LEN: i32 = 640;
const ARRAYS: [&str; 4] = ["north", "south", "east", "west"];

/// One loop of the nest.
#[derive(Clone)]
pub(super) struct Level {
    /// It runs from 0 to at most `trips - 1`.
    pub iteration: Expr,
    pub trips: i32,
    /// The stride that most accesses have in this loop.
    stride: i32,
}

pub(super) struct Nest {
    pub levels: Vec<Level>,
    /// The variables that this iteration has assigned.
    pub temporaries: Vec<Expr>,
    /// Those that one iteration hands to the next, which are shown after the nest.
    pub carried: Vec<Expr>,
    /// Carried variables whose initial value is reduced to `0..end`, each with that `end`.
    pub bounded: Vec<(Expr, i32)>,
    /// What gives some of them a particular initial value.
    pub starts: Block,
    pub arrays: [Array; 4],
    /// How many of them are written. The fewer, the more dependences.
    written: usize,
}

impl Maker<'_> {
    pub fn vector_nest(&mut self) -> Block {
        let (trips, stride) = (
            self.dice.pick(&[16, 17, 33, 8, 9, 15, 24, 31, 48, 70, 5, 64]),
            self.dice.pick(&[1, 1, 1, 1, -1, -1, 2, 3, 8]),
        );
        let body = self.dice.pick(&[
            Self::any_statements,
            Self::any_statements,
            Self::one_inner_statement,
        ]);
        self.nest_of(trips, stride, body)
    }

    fn any_statements(&mut self, nest: &mut Nest) -> Block {
        self.several(3, |maker| maker.nest_statement(nest, 2)).concat()
    }

    /// An inner loop of one statement, which makes outer-loop vectorisation and interleaving
    /// likely.
    fn one_inner_statement(&mut self, nest: &mut Nest) -> Block {
        let (sum, row) =
            (self.fresh_variable(), nest.levels[0].trips * nest.levels[0].stride.abs());
        let stride = self.dice.pick(&[row, row, row - 1, 20, 9, 1]);
        nest.temporaries.push(sum.clone());
        let inner = self.level(nest, 8, stride, |maker, nest| {
            let (sum, value) = (nest.temporaries[0].clone(), maker.nest_value(nest, 1));
            match maker.dice.below(7) {
                // Each inner iteration reads what a neighbouring lane stored in the one before.
                6 => {
                    let (array, outer) = (maker.nest_array(nest, true), &nest.levels[0].iteration);
                    let other = LEN / 2 + maker.dice.pick(&[1, -1, 3, 40]);
                    let loaded = array.at(outer + maker.opaque(other));
                    vec![array.at(outer + LEN / 2).set(loaded * 3 + &nest.levels[1].iteration)]
                }
                0 | 1 => vec![maker.nest_element(nest, true).update("+", value)],
                2 => maker.guarded_fault(nest),
                // A check that only some lanes may fail, and one that is the same for all.
                3 => {
                    let len = LEN + i32::from(maker.is_reckless) * 3;
                    vec![sum.update("+", maker.nest_array(nest, false).at(value.modulo(len)))]
                }
                4 => {
                    let index = &nest.levels[1].iteration
                        + maker.opaque(if maker.is_reckless { LEN - 6 } else { 3 });
                    vec![when(
                        maker.nest_test(nest),
                        [sum.update("+", maker.nest_array(nest, false).at(index))],
                    )]
                }
                _ => vec![sum.update("+", value)],
            }
        });
        let mut block = vec![sum.set(0), inner];
        // Elements that a neighbouring iteration stores, read before or after this one's store.
        let (array, Level { iteration, stride, .. }) =
            (self.nest_array(nest, true), nest.levels[0].clone());
        let at = |offset: i32| array.at(&iteration * stride.signum() + (LEN / 2 + offset));
        if self.dice.chance(40) {
            let copy = nest.arrays[3].at(&iteration * stride.signum() + LEN / 2);
            let mut pair = [copy.set(at(self.dice.pick(&[-1, 1, -17, 17]))), at(0).set(sum)];
            pair.rotate_left(self.dice.below(2));
            block.extend(pair);
        } else {
            block.push(self.nest_element(nest, true).set(sum));
        }
        block
    }

    /// A loop with this body, and what starts and shows its variables.
    pub(super) fn nest_of(
        &mut self,
        trips: i32,
        stride: i32,
        body: fn(&mut Self, &mut Nest) -> Block,
    ) -> Block {
        let arrays = ARRAYS.map(|name| match self.dice.chance(6) {
            true => self.narrow_array(),
            false => self.declare(name, LEN, false),
        });
        let written = self.dice.pick(&[2, 2, 1, 4]);
        let (levels, temporaries, carried, bounded, starts) = Default::default();
        let mut nest = Nest { levels, temporaries, carried, bounded, starts, arrays, written };
        let mut whole = self.level(&mut nest, trips, stride, body);
        self.keep_narrow(&mut whole);
        let mut block: Block =
            nest.carried.iter().map(|variable| variable.set(self.any_invariant())).collect();
        block
            .extend(nest.bounded.iter().map(|(variable, end)| variable.set(variable.modulo(*end))));
        block.append(&mut nest.starts);
        for array in nest.arrays.iter().filter(|array| array.len != LEN) {
            block.push(self.fill_ends(array, LEN));
        }
        block.push(whole);
        block.extend(nest.carried.iter().map(|variable| self.scalar().absorb(variable)));
        self.scope.cost += 1500;
        block
    }

    fn level(
        &mut self,
        nest: &mut Nest,
        trips: i32,
        stride: i32,
        body: fn(&mut Self, &mut Nest) -> Block,
    ) -> Stmt {
        let (counter, step) =
            (self.fresh_variable(), self.dice.pick(&[1, 1, 1, 1, 1, -1, -1, 2, -4]));
        let near_end = if step > 0 { i32::MAX - step * trips } else { i32::MIN - step * trips };
        let first = self.dice.pick(&[0, 0, 0, 0, 1, -7, trips, near_end]);
        let (start, end) = (self.maybe_opaque(first), first + step * trips);
        let iteration = match step {
            1 => &counter - start.clone(),
            -1 => start.clone() - &counter,
            _ => (&counter - start.clone()) / step,
        };
        let test = match (nest.levels.last(), self.dice.below(8)) {
            // A triangle, and a length that comes from data.
            (Some(outer), 0) => iteration.op("<=", &outer.iteration % trips),
            (Some(_), 1) => iteration.op("<", self.nest_element(nest, false) % (trips + 1)),
            (_, 2) => counter.op("!=", self.maybe_opaque(end)),
            (_, 3) => counter.op(if step > 0 { "<=" } else { ">=" }, self.maybe_opaque(end - step)),
            _ => counter.op(if step > 0 { "<" } else { ">" }, self.maybe_opaque(end)),
        };
        if nest.levels.is_empty() && self.dice.chance(20) {
            nest.carried.push(counter.clone());
        }
        let known = nest.temporaries.len();
        nest.levels.push(Level { iteration, trips, stride });
        let body = body(self, nest);
        nest.levels.pop();
        nest.temporaries.truncate(known);
        Stmt::For {
            first: counter.set(start).into(),
            test,
            step: counter.update("+", step).into(),
            body,
        }
    }

    pub(super) fn nest_statement(&mut self, nest: &mut Nest, depth: u32) -> Block {
        let inner = depth.saturating_sub(1);
        match self.dice.below(22) {
            0..=4 => vec![self.nest_element(nest, true).set(self.nest_value(nest, 2))],
            5 | 6 => vec![self.nest_element(nest, true).update("+", self.nest_value(nest, 1))],
            7..=9 if depth > 0 => {
                let (test, known) = (self.nest_test(nest), nest.temporaries.len());
                let [then, otherwise] = [100, 35].map(|percent| {
                    let arm = if self.dice.chance(percent) {
                        self.nest_statement(nest, inner)
                    } else {
                        Vec::new()
                    };
                    nest.temporaries.truncate(known);
                    arm
                });
                vec![Stmt::If(test, then, otherwise)]
            }
            10..=12 if depth > 0 && nest.levels.len() < 3 => self.inner_loop(nest),
            13 if depth > 0 => self.data_loop(nest),
            14 => {
                vec![when(self.rare_test(nest), [self.dice.pick(&[Stmt::Break, Stmt::Continue])])]
            }
            15 => self.guarded_fault(nest),
            18 if nest.levels.len() == 1 && self.is_reckless => self.check_after_update(nest),
            17 if nest.levels.len() == 1 => self.store_before_exit(nest),
            16 => self.fixed_element(nest),
            19 if nest.levels.len() == 1 && self.is_reckless => self.index_checked_earlier(nest),
            _ => {
                let variable = self.fresh_variable();
                nest.carried.push(variable.clone());
                self.recurrence(nest, &variable)
            }
        }
    }

    /// An inner loop whose variables are usually set and stored in each iteration of the outer
    /// loop.
    pub(super) fn inner_loop(&mut self, nest: &mut Nest) -> Block {
        let outer = nest.levels[nest.levels.len() - 1].clone();
        let (trips, carried) = (self.dice.pick(&[3, 8, 9, 2, 5]), nest.carried.len());
        let row = outer.trips * outer.stride.abs();
        let stride = self.dice.pick(&[row, row, row, row - 1, 1, 1, -row]);
        let whole = self.level(nest, trips, stride, Self::any_statements);
        let own = if self.dice.chance(75) { nest.carried.split_off(carried) } else { Vec::new() };
        let mut block: Block =
            own.iter().map(|variable| variable.set(self.nest_value(nest, 0))).collect();
        let bounded = nest.bounded.iter().filter(|(variable, _)| own.contains(variable));
        block.extend(bounded.map(|(variable, end)| variable.set(variable.modulo(*end))));
        block.push(whole);
        block.extend(own.iter().map(|variable| self.nest_element(nest, true).set(variable)));
        nest.temporaries.extend(own);
        block
    }

    /// A loop that each lane leaves at a time of its own.
    pub(super) fn data_loop(&mut self, nest: &mut Nest) -> Block {
        let (rest, count) = (self.fresh_variable(), self.fresh_variable());
        let mut block = vec![rest.set(self.nest_value(nest, 1) % 500), count.set(0)];
        let mut body =
            vec![rest.set(&rest / self.dice.pick(&[2, 3, 10, -4])), count.update("+", &rest % 7)];
        if self.dice.chance(40) {
            body.insert(self.dice.below(3), when((&rest % 5).op("==", 1), [Stmt::Break]));
        }
        block.extend([
            Stmt::While(rest.op(self.dice.pick(&["!=", ">"]), 0), body),
            self.nest_element(nest, true).set(&count + &rest),
        ]);
        block
    }

    /// Something that would fail in the lanes that its test turns off. A reckless program may omit the test.
    pub(super) fn guarded_fault(&mut self, nest: &mut Nest) -> Block {
        let (value, few) = (self.fresh_variable(), self.declare("few", 5, false));
        let (test, result) = match self.dice.below(3) {
            0 => {
                (value.op(">", 0), self.nest_value(nest, 1).op(self.dice.pick(&["/", "%"]), &value))
            }
            1 => (value.is_below(few.len), few.at(&value)),
            _ => (value.is_below(LEN), self.nest_array(nest, false).at(&value)),
        };
        let first = value.set(self.nest_value(nest, 1) % self.dice.pick(&[9, 90, 100_000_007]));
        let store = self.nest_element(nest, true).set(result);
        vec![
            first,
            if self.is_reckless && self.dice.chance(25) { store } else { when(test, [store]) },
        ]
    }

    /// The store can wait until after the exit, unless the load that follows needs it.
    fn store_before_exit(&mut self, nest: &mut Nest) -> Block {
        let (array, index) = (self.nest_array(nest, true), &nest.levels[0].iteration + LEN / 2);
        let loaded = self.nest_array(nest, true).at(&index - self.dice.pick(&[1, 5, -1]));
        vec![
            array.at(&index).set(self.nest_value(nest, 1)),
            when((nest.arrays[3].at(&index) % 97).op("==", 2), [Stmt::Break]),
            self.scalar().update("+", loaded),
        ]
    }

    /// Only the check in the iteration before shows that the first index is valid.
    fn index_checked_earlier(&mut self, nest: &mut Nest) -> Block {
        let (index, is_store) = (self.fresh_variable(), self.dice.chance(50));
        nest.carried.push(index.clone());
        nest.bounded.push((index.clone(), 3));
        let element = self.nest_array(nest, is_store).at(&index);
        // Enough work to repay a gather or a scatter.
        let iteration = &nest.levels[0].iteration;
        let value = [7, 11, 13, 17]
            .iter()
            .fold(Expr::from(1000) / (iteration + 1), |sum, &by| sum + iteration / by);
        vec![
            if is_store { element.set(value) } else { self.scalar().update("+", element * value) },
            index.set(&index * 5 + 1),
            self.scalar().update("+", nest.arrays[3].at(&index)),
        ]
    }

    /// If the update were done twice, the check would fail elsewhere.
    fn check_after_update(&mut self, nest: &mut Nest) -> Block {
        let (element, small) = (
            self.nest_array(nest, true).at(&nest.levels[0].iteration),
            self.declare("small", 30, false),
        );
        vec![
            element.update("+", 7),
            self.scalar().update("+", small.at(element.modulo(small.len + 1))),
        ]
    }

    /// An update of one element, which the loop's other accesses may or may not reach.
    fn fixed_element(&mut self, nest: &mut Nest) -> Block {
        let at = self.dice.pick(&[LEN - 1, 0, 7, 16, 33, 70, 300]);
        let (array, walked) = (self.nest_array(nest, true), self.nest_index(nest));
        let (element, value) =
            (array.at(self.maybe_opaque(at)), array.at(walked) + self.nest_value(nest, 0));
        if self.dice.chance(30) {
            // As in Floyd and Warshall's algorithm, a later store may change what all iterations load.
            let (other, walked) = (self.nest_array(nest, true), &nest.levels[0].iteration.clone());
            let (held, element) = (self.fresh_variable(), array.at(self.opaque(at % 20)));
            let stores = [other.at(walked).set(&held), array.at(walked).set(&held + 1)];
            return vec![
                held.set(element),
                when((nest.arrays[3].at(walked) % 3).op("!=", 1), stores),
            ];
        }
        vec![if self.dice.chance(50) {
            element.update("+", value)
        } else {
            when(value.op(self.relation(), &element), [element.set(value)])
        }]
    }

    fn recurrence(&mut self, nest: &mut Nest, variable: &Expr) -> Block {
        let value = self.nest_value(nest, 1);
        match self.dice.below(11) {
            0 | 1 => vec![variable.update(self.dice.pick(&["+", "-"]), value)],
            2 => vec![variable.set(variable * self.dice.pick(&[31, 2, -1, 0x10001]) + value)],
            3 => vec![when(value.op(self.relation(), variable), [variable.set(value)])],
            4 => {
                let place = self.fresh_variable();
                nest.carried.push(place.clone());
                vec![when(
                    value.op(self.relation(), variable),
                    [variable.set(value), place.set(&nest.levels[0].iteration)],
                )]
            }
            5 => {
                let value = if self.dice.chance(50) { self.any_invariant() } else { value };
                vec![when(self.nest_test(nest), [variable.set(value)])]
            }
            6 | 7 => {
                let modulus = self.dice.pick(&[1009, 10007, 1_000_000_007, 2_000_000_011]);
                nest.bounded.push((variable.clone(), 1000));
                let sum = variable
                    .set((variable + value.modulo(self.dice.pick(&[1000, 1 << 29]))) % modulus);
                vec![if self.dice.chance(30) { when(self.nest_test(nest), [sum]) } else { sum }]
            }
            // The position of the best element so far.
            8 => {
                let (array, index) = (self.nest_array(nest, false), self.nest_index(nest));
                nest.bounded
                    .push((variable.clone(), if self.is_reckless { LEN + 40 } else { LEN }));
                vec![when(
                    array.at(&index).op(self.relation(), array.at(variable)),
                    [variable.set(index)],
                )]
            }
            _ => {
                nest.temporaries.push(variable.clone());
                let factor = self.dice.pick(&[1103515245, 1, 5, -1, 0]);
                vec![variable.set(variable * factor + self.any_invariant())]
            }
        }
    }

    pub(super) fn nest_test(&mut self, nest: &mut Nest) -> Expr {
        let level = self.dice.pick(&nest.levels);
        match self.dice.below(6) {
            0 => {
                let bound = self.dice.pick(&[level.trips / 2, 0, 1]);
                level.iteration.op(self.relation(), self.maybe_opaque(bound))
            }
            1 => (self.nest_value(nest, 1) % 2).op("==", 0),
            2 => self
                .nest_test(nest)
                .op(self.dice.pick(&["&&", "||"]), self.nest_value(nest, 0).op(">", 1)),
            _ => self.nest_value(nest, 1).op(self.relation(), self.nest_value(nest, 0)),
        }
    }

    pub(super) fn rare_test(&mut self, nest: &mut Nest) -> Expr {
        (self.nest_element(nest, false) % self.dice.pick(&[7, 29, 61])).op("==", 2)
    }

    pub(super) fn nest_value(&mut self, nest: &mut Nest, depth: u32) -> Expr {
        let inner = depth.saturating_sub(1);
        match self.dice.below(if depth == 0 { 7 } else { 14 }) {
            0 if !nest.temporaries.is_empty() => self.dice.pick(&nest.temporaries),
            0..=3 => self.nest_element(nest, false),
            4 => self.dice.pick(&nest.levels).iteration,
            5 | 6 => self.any_invariant(),
            // Neighbours, which may share their loads.
            10 => {
                let (array, level) = (self.nest_array(nest, false), &nest.levels[0]);
                let stride = self.dice.pick(&[2, 2, 3, 4]).min(LEN / level.trips);
                let index = &level.iteration * stride
                    + self.dice.pick(&[0, array.len - stride * level.trips]);
                let beyond = i32::from(self.is_reckless && self.dice.chance(10));
                array.at(&index) - array.at(&index + self.dice.within(0..=stride - 1 + beyond))
            }
            7 | 8 => {
                let by = self.dice.divisor();
                self.nest_value(nest, inner).op(self.dice.pick(&["/", "%"]), self.maybe_opaque(by))
            }
            9 => {
                let len = self.dice.pick(&[5, 16, 40, 64, LEN]);
                self.nest_array(nest, false).at(self.nest_value(nest, inner).modulo(len))
            }
            _ => self
                .nest_value(nest, inner)
                .op(self.dice.pick(&["+", "-", "*"]), self.nest_value(nest, inner)),
        }
    }

    pub(super) fn nest_array(&mut self, nest: &Nest, is_written: bool) -> Array {
        let among = if is_written || self.dice.chance(25) {
            &nest.arrays[..nest.written]
        } else {
            &nest.arrays[nest.written % 4..]
        };
        self.dice.pick(among)
    }

    pub(super) fn nest_element(&mut self, nest: &mut Nest, is_written: bool) -> Expr {
        let index = self.nest_index(nest);
        let wraps = self.dice.chance(6);
        let index = if wraps {
            (index + self.dice.within(0..=LEN)) % self.maybe_opaque(LEN)
        } else {
            index
        };
        let array = self.nest_array(nest, is_written);
        array.at(if array.len > LEN && self.dice.chance(30) {
            index + (array.len - LEN)
        } else {
            index
        })
    }

    /// An index that is affine in the iterations. Some reach an end of the array.
    pub(super) fn nest_index(&mut self, nest: &mut Nest) -> Expr {
        let (mut index, mut low, mut high) = (Expr::from(0), 0, 0);
        for level in &nest.levels {
            let stride = if self.dice.chance(80) {
                level.stride
            } else {
                self.dice.pick(&[0, 0, 1, -1, 2, 4, 7])
            };
            let extent = stride * (level.trips - 1);
            if high - low + extent.abs() < LEN {
                (low, high) = (low + extent.min(0), high + extent.max(0));
                let position = match self.dice.chance(8) {
                    true => &level.iteration / self.dice.pick(&[2, 2, 3, 20]),
                    false => level.iteration.clone(),
                };
                index = index
                    + position
                        * if stride.abs() > 3 { self.maybe_opaque(stride) } else { stride.into() };
            }
        }
        let room = LEN - 1 - (high - low);
        let shift = match self.dice.below(40) {
            0 if self.is_reckless => self.dice.pick(&[-1, room + 1, room + 9]),
            0..=24 => 0,
            25..=28 => room,
            _ => self.dice.pick(&[1, 2, 7, 8, 15, 16, 17, 40]).min(room),
        };
        let offset =
            if self.dice.chance(15) { self.opaque(shift - low) } else { (shift - low).into() };
        index + offset
    }
}
