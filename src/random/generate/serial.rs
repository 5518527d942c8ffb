//! Long loops in which only a part of each iteration must wait for the one before, or only a few
//! iterations do anything. The optimiser takes such loops apart.

use super::maker::Maker;
use super::nests::{LEN, Nest};
use super::tree::{Block, Expr, Stmt, when};
use crate::random::dice::Player;

impl Maker<'_> {
    pub fn partly_serial_loop(&mut self) -> Block {
        let (trips, stride) =
            (self.dice.pick(&[70, 129, 136, 200, 300]), self.dice.pick(&[1, 1, 1, -1]));
        self.nest_of(trips, stride, |maker, nest| match maker.dice.below(8) {
            0 | 1 => maker.rare_work(nest),
            2 => maker.best_so_far(nest),
            3 => maker.table_of_choices(nest),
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

    /// The position of the best element that passes a test, or -1 while there is none.
    fn best_so_far(&mut self, nest: &mut Nest) -> Block {
        let (best, array, index) =
            (self.private(), self.nest_array(nest, false), self.nest_index(nest));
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
            (self.nest_array(nest, true), &nest.levels[0].iteration + self.hidden(start));
        let [first, second] = [0, 1].map(|_| {
            vec![array.at(&index).set(array.at(&index - 1) / 2 + self.nest_value(nest, 1))]
        });
        vec![Stmt::If(self.nest_test(nest), first, second)]
    }

    fn work_then_use(&mut self, nest: &mut Nest) -> Block {
        let (value, by) = (self.private(), self.dice.pick(&[7, 1000, -3]));
        let mut block = vec![value.set(self.nest_value(nest, 2) / self.hidden(by))];
        match self.dice.below(6) {
            0 => block.push(when(self.nest_test(nest), [value.set(self.nest_value(nest, 2))])),
            1 => block
                .push(self.private().up_to(self.known(9), [value.set(&value / 3 + &value * 5)])),
            2 => block.push(Stmt::While((&value / 10).op("!=", 0), vec![value.set(&value / 10)])),
            3 if self.is_reckless => block.push(value.set(Expr::from(1000) / (&value % 61))),
            _ => {}
        }
        block.extend(self.serial_use(nest, value));
        block
    }

    /// Something that no two iterations can do at once.
    fn serial_use(&mut self, nest: &mut Nest, value: Expr) -> Block {
        let (array, state) = (self.nest_array(nest, true), self.private());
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
