//! Long loops that use a value which only the iteration before has checked. When that check fails, the
//! lanes of a vector have already run ahead with wild indices, divisors and bounds.

use super::maker::Maker;
use super::nests::{LEN, Nest};
use super::tree::{Block, Expr, Stmt, when};
use crate::random::dice::HasDice;

impl Maker<'_> {
    pub fn loop_with_late_check(&mut self) -> Block {
        let trips = self.dice.pick(&[40, 70, 136]);
        self.nest_of(trips, 1, |maker, nest| {
            let (position, result) = (maker.fresh_variable(), maker.fresh_variable());
            nest.starts.push(position.set(maker.dice.pick(&[0, 0, 3])));
            let mut block = vec![result.set(&nest.levels[0].iteration)];
            // This may fail before the first iteration has done anything else.
            if maker.is_reckless && maker.dice.chance(25) {
                block.push(Stmt::Print(&result / maker.small_opaque()));
            }
            block.extend(maker.several(2, |maker| maker.early_use(nest, &position, &result)));
            let rest =
                [vec![maker.keep_result(nest, &result)], maker.step_and_check(nest, &position)];
            let first = maker.dice.below(2);
            [block, rest[first].clone(), rest[1 - first].clone()].concat()
        })
    }

    /// A statement that is safe only while `position` is a valid index.
    fn early_use(&mut self, nest: &mut Nest, position: &Expr, result: &Expr) -> Stmt {
        let (table, counter, by) = (nest.arrays[3].clone(), self.fresh_variable(), self.opaque(7));
        let mix = |value: Expr| vec![result.set(result * result + value)];
        match self.dice.below(8) {
            0 | 1 => result.update("+", table.at(position) / by),
            2 => when(self.nest_test(nest), mix(table.at(position))),
            3 => result.update("+", Expr::from(100_000) / (position + 1)),
            4 => {
                let (first, step) = (counter.set(0).into(), counter.update("+", 1).into());
                Stmt::For { first, test: counter.op("<=", position), step, body: mix(counter) }
            }
            5 => {
                let inner = self.fresh_variable().up_to(position / 16, mix(counter.clone()));
                counter.up_to(position / 16, [inner])
            }
            // The index is fixed, and only its comparison with the position keeps it in range.
            _ => {
                let index = self.dice.pick(&[2, 1_000_000_000]);
                let (index, trips) = (self.opaque(index), self.opaque(4));
                let is_inside = index.op(">=", 0).op("&&", index.op("<", position));
                let value = table.at(index) + &counter * &counter / 7;
                let column = table.at(&counter * nest.levels[0].trips + &nest.levels[0].iteration);
                let body = if self.dice.chance(70) { vec![column.set(value)] } else { mix(value) };
                when(is_inside, [counter.up_to(trips, body)])
            }
        }
    }

    /// Some of these ways leave only a part of the loop to vectors.
    fn keep_result(&mut self, nest: &mut Nest, result: &Expr) -> Stmt {
        let state = self.fresh_variable();
        nest.carried.push(state.clone());
        match self.dice.below(5) {
            0 => state.update("+", result),
            1 => nest.arrays[0].at(&nest.levels[0].iteration).set(result),
            2 => when((result % 9).op("==", 1), [Stmt::Print(result.clone())]),
            _ => state.set(&state * &state + result),
        }
    }

    /// Moves the position on, and then uses it as an index.
    fn step_and_check(&mut self, nest: &mut Nest, position: &Expr) -> Block {
        let (factor, increment) = match self.is_reckless && self.dice.chance(75) {
            true => {
                self.dice.pick(&[(5, 1_000_000_001), (5, i32::MAX), (7, 1), (3, LEN / 5), (5, -1)])
            }
            false => self.dice.pick(&[(-1, 30), (-1, 9), (0, 20)]),
        };
        let (next, sum, marks) =
            (self.fresh_variable(), self.fresh_variable(), nest.arrays[1].clone());
        nest.carried.push(sum.clone());
        let check = match self.dice.below(4) {
            0 => {
                let arm = |op| vec![marks.at(&next).update(op, 1), position.set(&next)];
                vec![Stmt::If(self.nest_test(nest), arm("+"), arm("-"))]
            }
            1 => vec![marks.at(&next).update("+", 1), position.set(&next)],
            _ => vec![sum.update("+", marks.at(&next)), position.set(&next)],
        };
        [vec![next.set(position * factor + self.opaque(increment))], check].concat()
    }
}
