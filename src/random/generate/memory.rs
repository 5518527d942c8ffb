//! Loads and stores crowded into a few elements, whose indices meet in ways that the compiler
//! cannot always see.

use super::maker::Maker;
use super::tree::{Array, Block, Expr, Stmt, when};
use crate::random::dice::HasDice;

/// The first of the elements in use. There is room below it for indices that look behind.
const START: i32 = 8;

impl Maker<'_> {
    pub fn collisions(&mut self) -> Block {
        let array = match self.scope.is_pure {
            true => self.declare("row", 75, true),
            false => self.declare("a", 80, false),
        };
        let (held, i) = (self.fresh_variable(), self.fresh_variable());
        let (trips, is_loop) = (self.dice.pick(&[17, 16, 3, 33, 40]), self.dice.chance(80));
        // A loop can use vectors only if every index follows its counter.
        let most_fixed = self.dice.pick(&[0, 1, 2]);
        let mut places = self.several(most_fixed, |maker| maker.fixed_place(&array));
        places.push(array.at(&i));
        places.extend(self.several(3, |maker| maker.moving_place(&array, &i)));
        let body = self.several(5, |maker| maker.collision(&places, &held));
        self.scope.cost += trips * body.len() as i32;

        // A reckless loop may run off the end, in the last lane of a vector or just after it.
        let first = match self.is_reckless && self.dice.chance(40) {
            true => array.len - self.dice.pick(&[15, 16, 31]),
            false => START,
        };
        let mut block = match (is_loop, self.dice.chance(75)) {
            (false, _) => [vec![i.set(self.maybe_opaque(START))], body].concat(),
            (true, true) => vec![Stmt::For {
                first: i.set(self.maybe_opaque(first)).into(),
                test: i.op("<", self.maybe_opaque(first + trips)),
                step: i.update("+", 1).into(),
                body,
            }],
            (true, false) => vec![Stmt::For {
                first: i.set(self.maybe_opaque(START + trips)).into(),
                test: i.op(">", self.maybe_opaque(START)),
                step: i.update("-", 1).into(),
                body,
            }],
        };
        block.extend(self.dice.chance(60).then(|| self.scalar().absorb(held)));
        [block, self.local_checksums()].concat()
    }

    fn fixed_place(&mut self, array: &Array) -> Expr {
        let index = START + self.dice.pick(&[0, 0, 1, 2]);
        array.at(self.maybe_opaque(index))
    }

    fn moving_place(&mut self, array: &Array, i: &Expr) -> Expr {
        let distance = self.dice.pick(&[1, 1, 1, -1, -1, 0, 2, 3, -3, 4, 7, -7, 8]);
        array.at(i + if self.dice.chance(25) { self.opaque(distance) } else { distance.into() })
    }

    fn collision(&mut self, places: &[Expr], held: &Expr) -> Stmt {
        let (to, from) = (self.dice.pick(places), self.dice.pick(places));
        match self.dice.below(10) {
            0..=2 => to.set(from * 3 + 1),
            3 => to.set(self.any_invariant()),
            4 => to.set(held + 1),
            5 => held.set(from),
            6 => held.update("+", from),
            7 => to.update("+", from),
            8 => when(from.op(self.relation(), &to), [to.set(from + 1)]),
            _ => Stmt::If(from % 2, vec![to.set(held)], vec![self.dice.pick(places).set(5)]),
        }
    }
}
