//! Loops whose order of iterations the optimiser changes or cuts up: nests that walk the rows or the columns
//! of a matrix, and long loops with tests of their counter.

use super::maker::Maker;
use super::nests::{LEN, Nest};
use super::tree::{Block, Expr, Stmt, when};
use crate::random::dice::HasDice;

impl Maker<'_> {
    /// Its neighbours lie in any direction, so only some of these nests may be interchanged. A row may
    /// be shorter than the outer loop, and then runs into the next.
    pub fn column_nest(&mut self) -> Block {
        let [matrix, other] = ["north", "south"].map(|name| self.declare(name, LEN, false));
        let [column, row] = [self.fresh_variable(), self.fresh_variable()];
        let (columns, rows) = (self.dice.pick(&[17, 20, 24]), self.dice.pick(&[16, 18, 22]));
        let length = columns + self.dice.pick(&[2, 2, 1, 0, -1, -3]);
        let length = self.maybe_opaque(length);
        let start = if self.is_reckless { self.dice.pick(&[30, 0, 120]) } else { 30 };
        let [across, down] = [(&column, columns), (&row, rows)].map(|(counter, trips)| {
            if self.dice.chance(25) { Expr::from(trips - 1) - counter } else { counter.clone() }
        });
        let here = &down * length.clone() + &across + start;
        let mut body = self.several(2, |maker| {
            let [right, below] = [(); 2].map(|()| maker.dice.pick(&[-1, -1, 0, 0, 1]));
            let neighbour = matrix.at(&here + &length * below + right);
            let value = match maker.dice.below(4) {
                0 => other.at(&here),
                1 => other.at(&column) + &row,
                _ => &column - &row,
            };
            let store = matrix.at(&here).set(neighbour * 3 + &value);
            if maker.dice.chance(25) { when((value % 3).op("!=", 1), [store]) } else { store }
        });
        body.extend(self.dice.chance(20).then(|| other.at(&here).set(matrix.at(&here))));
        let inner = row.up_to(self.maybe_opaque(rows), body);
        let nest = column.up_to(self.maybe_opaque(columns), [inner]);
        self.scope.cost += 1500;
        vec![nest, self.scalar().absorb(&row + &column)]
    }

    pub fn loop_with_tests_of_counter(&mut self) -> Block {
        let trips = self.dice.pick(&[70, 100, 130]);
        self.nest_of(trips, 1, |maker, nest| maker.several(2, |it| it.piecewise(nest)).concat())
    }

    /// Each iteration of the outer loop has a recurrence along its own row, which it also touches at
    /// the ends. The rows may be too short for that.
    pub fn row_nest(&mut self) -> Block {
        let matrix = self.declare("north", LEN, false);
        let [row, column, value] = std::array::from_fn(|_| self.fresh_variable());
        let columns = self.dice.pick(&[9, 12]);
        let length = columns + self.dice.pick(&[2, 2, 1, 0, -1]);
        let start = &row * self.maybe_opaque(length) + 20;
        let ends = [-1, columns].map(|end| matrix.at(&start + end));
        let element = matrix.at(&start + &column);
        let step = value.set((&value * &value + &element) / (&column + 3) % 1009);
        let body = vec![
            value.set(self.dice.pick(&ends)),
            column.up_to(self.maybe_opaque(columns), [step, element.set(&value)]),
            self.dice.pick(&ends).set(&value + 1),
        ];
        self.scope.cost += 1500;
        vec![row.up_to(self.maybe_opaque(40), body)]
    }

    fn piecewise(&mut self, nest: &mut Nest) -> Block {
        let (iteration, trips) = (nest.levels[0].iteration.clone(), nest.levels[0].trips);
        let (index, array) = (self.fresh_variable(), self.nest_array(nest, false));
        let offset = self.dice.pick(&[0, 1, -1, -2, 30, trips - 1]);
        let mut block = vec![index.set(&iteration + self.maybe_opaque(offset))];
        let period = self.dice.pick(&[trips, trips, 64, 90]);
        let period = self.maybe_opaque(period);
        match self.dice.below(6) {
            0 => block.push(index.set((&index + trips).op(self.dice.pick(&["%", "/"]), period))),
            1 => {
                // The dividend is negative at first, or wraps round.
                let far = self.dice.pick(&[-40, i32::MAX - 40]);
                block.push(index.set((&index + self.maybe_opaque(far)) % period + trips + 30));
            }
            2 => {
                block.push(when(index.op("<", 0), [index.set(0)]));
                block.push(when(index.op(">", &period - 1), [index.set(&period - 1)]));
            }
            3 => block.extend([
                when(index.op(">=", &period), [index.update("-", &period)]),
                index.update("+", 2),
            ]),
            _ => return vec![self.branch_on_counter(nest)],
        }
        block.push(self.nest_element(nest, true).update("+", array.at(&index)));
        block
    }

    /// The compared value may wrap round within the loop.
    fn branch_on_counter(&mut self, nest: &mut Nest) -> Stmt {
        let (iteration, trips) = (nest.levels[0].iteration.clone(), nest.levels[0].trips);
        let origin = self.dice.pick(&[0, 0, 0, i32::MAX - 40, i32::MIN + 40, i32::MIN]);
        let change = self.dice.pick(&[0, 1, 40, 41, trips / 2, trips - 1, trips, -3]);
        let (origin_here, sign) = (self.maybe_opaque(origin), self.dice.pick(&[1, 1, -1]));
        let moving = if sign > 0 { origin_here + &iteration } else { origin_here - &iteration };
        let test =
            moving.op(self.relation(), self.maybe_opaque(origin.wrapping_add(sign * change)));
        let then = vec![self.nest_element(nest, true).set(self.nest_value(nest, 1))];
        let otherwise = match self.dice.below(4) {
            3 => vec![self.branch_on_counter(nest)],
            1 => self.nest_statement(nest, 0),
            _ => Vec::new(),
        };
        nest.temporaries.clear();
        Stmt::If(test, then, otherwise)
    }
}
