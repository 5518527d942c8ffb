//! Long loops in which only a part of each iteration must wait for the one before, or only a few
//! iterations do anything. The optimiser takes such loops apart.

use super::maker::Maker;
use super::nests::{LEN, Nest};
use super::tree::{Block, Expr, Stmt, when};
use crate::random::dice::HasDice;

impl Maker<'_> {
    pub fn partly_serial_loop(&mut self) -> Block {
        let (trips, stride) =
            (self.dice.pick(&[70, 129, 136, 200, 300]), self.dice.pick(&[1, 1, 1, -1]));
        self.nest_of(trips, stride, |maker, nest| match maker.dice.below(18) {
            14.. => maker.some_iterations(nest),
            0 | 1 => maker.rare_work(nest),
            2 => maker.best_so_far(nest),
            3 => maker.table_of_choices(nest),
            4..=7 => maker.several(2, |maker| maker.scan(nest)).concat(),
            8 | 9 => maker.neighbours(nest),
            _ => maker.several(2, |maker| maker.work_then_use(nest)).concat(),
        })
    }

    fn rare_work(&mut self, nest: &mut Nest) -> Block {
        let (mut test, value) = (self.rare_test(nest), self.nest_value(nest, 1));
        if self.dice.chance(30) {
            test = self.nest_test(nest).op("&&", test);
        }
        let mut work = self.serial_use(nest, value);
        if self.dice.chance(40) {
            work.extend(self.nest_statement(nest, 1));
        }
        nest.temporaries.clear();
        vec![when(test, work)]
    }

    /// A loop body in which only some iterations do serial work. The rest can be vectorised, unless
    /// that work touches their sums or elements.
    fn some_iterations(&mut self, nest: &mut Nest) -> Block {
        let (sum, value, iteration) =
            (self.fresh_variable(), self.fresh_variable(), nest.levels[0].iteration.clone());
        nest.carried.push(sum.clone());
        let [marks, tested] = [1, 3].map(|at| nest.arrays[at].clone());
        let mut block =
            vec![value.set(tested.at(&iteration + self.dice.pick(&[0, 0, 1, 300])) % 5)];
        block.extend(self.dice.chance(40).then(|| marks.at(&iteration).set(&value)));
        block.extend(self.dice.chance(30).then(|| sum.update("+", &value)));
        let state = self.fresh_variable();
        nest.carried.push(state.clone());
        let mut work = vec![state.set((&state * &state + &value) / 3)];
        work.extend(self.several(2, |maker| match maker.dice.below(9) {
            0 => marks.at(&iteration + maker.dice.pick(&[0, 0, 1, 20])).set(&state),
            1 => state.absorb(marks.at(&iteration + maker.dice.pick(&[0, 1]))),
            2 | 3 => tested.at(maker.dice.pick(&[0, 1, 50, 200, 310, LEN - 1])).set(&state),
            4 => sum.update(maker.dice.pick(&["+", "-", "*"]), &state),
            5 => maker.dice.pick(&[state.absorb(&sum), value.set(&state)]),
            6 if maker.is_reckless => state.absorb(tested.at(state.modulo(LEN + 20))),
            _ => Stmt::Print(iteration.clone()),
        }));
        let mut test = value.op(self.relation(), 1);
        if self.dice.chance(40) {
            test = test.op(self.dice.pick(&["&&", "||"]), self.nest_test(nest));
        }
        if self.dice.chance(15) {
            test = (&value + &state % 3).op(self.relation(), 1);
        }
        block.push(when(test, work));
        block.extend(self.dice.chance(30).then(|| sum.update("-", &value)));
        block.extend(self.dice.chance(30).then(|| marks.at(&iteration).set(&value + 1)));
        block
    }

    /// The position of the best element that passes a test, or -1 while there is none.
    fn best_so_far(&mut self, nest: &mut Nest) -> Block {
        let (best, array, index) =
            (self.fresh_variable(), self.nest_array(nest, false), self.nest_index(nest));
        nest.carried.push(best.clone());
        nest.starts.push(best.set(-1));
        let is_better =
            best.op("<", 0).op("||", array.at(&index).op(self.relation(), array.at(&best)));
        vec![when(self.nest_test(nest).op("&&", is_better), [best.set(index)])]
    }

    /// Each element follows from the one before in one of two ways, as in dynamic programming.
    fn table_of_choices(&mut self, nest: &mut Nest) -> Block {
        let start = if self.is_reckless { LEN - 50 } else { 1 };
        let (array, index) =
            (self.nest_array(nest, true), &nest.levels[0].iteration + self.opaque(start));
        let [first, second] = [0, 1].map(|_| {
            vec![array.at(&index).set(array.at(&index - 1) / 2 + self.nest_value(nest, 1))]
        });
        vec![Stmt::If(self.nest_test(nest), first, second)]
    }

    /// Sums, minima and maxima of what the iteration before left, in an element or in a variable.
    fn scan(&mut self, nest: &mut Nest) -> Block {
        let (next, other) = (self.fresh_variable(), self.fresh_variable());
        let (array, step) = (self.nest_array(nest, true), self.dice.pick(&[1, 1, -1]));
        let first = self.dice.pick(&[320, 320, 320, 320, 320, 1, LEN - 2]);
        let first = if self.is_reckless { first } else { 320 };
        let index = &nest.levels[0].iteration * step + self.maybe_opaque(first);
        let (old, new) = if self.dice.chance(50) {
            (array.at(&index - step), array.at(&index))
        } else {
            let variable = self.fresh_variable();
            nest.carried.push(variable.clone());
            (variable.clone(), variable)
        };
        let mut block = vec![next.set(&old)];
        block.extend(self.dice.chance(20).then(|| nest.arrays[3].at(&index).update("+", 1)));
        self.several(3, |maker| {
            let value = maker.nest_value(nest, 1);
            block.push(other.set(if maker.dice.chance(80) { value % 1000 } else { value }));
            let change = match maker.dice.below(8) {
                0..=2 => next.update(maker.dice.pick(&["+", "-"]), &other),
                3 => next.set(&other),
                _ => when(next.op(maker.dice.pick(&["<", ">"]), &other), [next.set(&other)]),
            };
            block.push(if maker.dice.chance(25) {
                when(maker.nest_test(nest), [change])
            } else {
                change
            });
        });
        if self.dice.chance(40) {
            block.push(self.scalar().update("+", &old * 3));
        }
        block.push(match self.dice.below(3) {
            0 => {
                let mut arm = vec![new.set(&other)];
                let look = array.at(&index + self.opaque(0));
                arm.extend(self.dice.chance(30).then(|| self.scalar().update("+", look)));
                Stmt::If(self.nest_test(nest), arm, vec![new.set(&next)])
            }
            _ => new.set(&next),
        });
        block.extend(self.dice.chance(50).then(|| self.nest_element(nest, true).set(&next)));
        nest.temporaries.push(next);
        block
    }

    /// An element may be changed to suit the one before it, which may be changed too.
    fn neighbours(&mut self, nest: &mut Nest) -> Block {
        let (array, step) = (self.nest_array(nest, true), self.dice.pick(&[1, 1, -1]));
        let first = self.dice.pick(&[320, 320, 320, if self.is_reckless { LEN - 60 } else { 330 }]);
        let index = &nest.levels[0].iteration * step + self.maybe_opaque(first);
        let (before, here, held) =
            (array.at(&index - step), array.at(&index), self.fresh_variable());
        let offered = &before + self.dice.pick(&[0, 0, 1, -3]);
        let mut change = vec![held.set(&here), here.set(&offered)];
        change.extend(self.dice.chance(60).then(|| before.set(&held)));
        change.extend(self.dice.chance(30).then(|| self.scalar().update("+", 1)));
        let mut block = match self.dice.below(3) {
            0 => vec![when(offered.op(self.dice.pick(&["<", ">", ">="]), &here), change)],
            1 => change,
            _ => vec![here.set(offered + &here), when(self.nest_test(nest), [before.set(7)])],
        };
        let look = array.at(&index + self.dice.pick(&[-step, -step, 0, 0, step, -2 * step]));
        if self.dice.chance(40) {
            block.insert(self.dice.below(block.len() + 1), self.scalar().update("+", look));
        }
        block
    }

    fn work_then_use(&mut self, nest: &mut Nest) -> Block {
        let (value, by) = (self.fresh_variable(), self.dice.pick(&[7, 1000, -3]));
        let mut block = vec![value.set(self.nest_value(nest, 2) / self.opaque(by))];
        match self.dice.below(6) {
            0 => block.push(when(self.nest_test(nest), [value.set(self.nest_value(nest, 2))])),
            1 => block.push(
                self.fresh_variable()
                    .up_to(self.maybe_opaque(9), [value.set(&value / 3 + &value * 5)]),
            ),
            2 => block.push(Stmt::While((&value / 10).op("!=", 0), vec![value.set(&value / 10)])),
            3 if self.is_reckless => block.push(value.set(Expr::from(1000) / (&value % 61))),
            _ => {}
        }
        block.extend(self.serial_use(nest, value));
        block
    }

    /// Something that no two iterations can do at once.
    fn serial_use(&mut self, nest: &mut Nest, value: Expr) -> Block {
        let (array, state) = (self.nest_array(nest, true), self.fresh_variable());
        nest.carried.push(state.clone());
        nest.bounded.push((state.clone(), if self.is_reckless { LEN } else { LEN / 2 }));
        let buckets = if self.is_reckless { LEN + 3 } else { self.dice.pick(&[10, LEN]) };
        vec![match self.dice.below(6) {
            0 | 1 => array.at(value.modulo(buckets)).update("+", 1),
            2 => when(self.nest_test(nest), [array.at(&state).set(value), state.update("+", 1)]),
            3 => when(self.nest_test(nest), [state.absorb(value)]),
            4 => when((&value % 9).op("==", 1), [Stmt::Print(value)]),
            _ => state.set((&state * &state + value) / 3),
        }]
    }
}
