//! Globals, arrays, parameters and results that only ever get constants or small ranges, and are
//! then divided, compared or used to divide.
//!
//! One write in the program often breaks the pattern. No function needs the input, so C may call
//! any of them at any time, with any arguments.

use super::Case;
use super::maker::{Callee, Maker};
use super::tree::{Array, Expr, Stmt, var, when};
use crate::random::dice::HasDice;

/// The ends of small ranges, and of what 8 and 16 bits hold.
const LIMITS: [i32; 16] =
    [7, 1, 2, 8, 10, 100, 127, 128, 129, 255, 256, 257, 32767, 32768, 65535, 65536];

/// The variables whose range is in question.
struct Watched {
    scalars: Vec<Expr>,
    arrays: Vec<Array>,
    limit: i32,
    is_signed: bool,
    /// Nothing but constants is written, and mostly the same one.
    is_constant: bool,
}

impl Maker<'_> {
    pub fn ranged_program(mut self) -> Case {
        self.reads_more_input = false;
        let scalars: Vec<_> =
            (0..self.dice.within(1..=3)).map(|at| var(format!("r{at}"))).collect();
        let arrays = [("marks", 9), ("levels", 40), ("bytes", 1100)];
        let count = self.dice.weighted(&[(10, 1), (10, 2), (1, 3)]);
        let arrays = arrays[..count].iter().map(|&(name, len)| Array { name, len }).collect();
        let (limit, is_signed) = (self.dice.pick(&LIMITS), self.dice.chance(30));
        let is_constant = self.dice.chance(40);
        let watched = Watched { scalars, arrays, limit, is_signed, is_constant };
        self.several(5, |maker| maker.ranged_function(&watched));

        self.enter_main();
        let (mut body, mut calls, callees) = (Vec::new(), Vec::new(), self.callees.clone());
        self.several(12, |maker| {
            let Some(callee) = (!callees.is_empty()).then(|| maker.dice.pick(&callees)) else {
                return;
            };
            match maker.dice.below(if maker.is_hosted { 6 } else { 4 }) {
                0 if maker.dice.chance(25) => body.push(maker.read_into(&watched)),
                0 => body.push(maker.ranged_statement(&watched)),
                1..=3 => body.push(Stmt::Print(maker.ranged_call(&callee, &watched))),
                4 => calls.push(maker.host_call(&callee)),
                _ => {
                    let early = maker.host_call(&callee);
                    maker.host.before.push(early);
                }
            }
        });
        let body = self.as_if_repeated(body);
        for name in ["r0", "r1", "r2", "g", "h"] {
            if self.dice.chance(30) {
                let start = if self.dice.chance(50) { limit - 1 } else { self.dice.integer() };
                self.program.starts.push((name.into(), start));
            }
        }
        self.program.main.scalars.extend(watched.scalars);
        self.unfilled = watched.arrays;
        self.finish(body, calls)
    }

    fn ranged_function(&mut self, watched: &Watched) {
        let params = self.dice.within(0..=2) as usize;
        let name = self.open_function(params);
        self.scope.scalars =
            [&self.scope.function.scalars[..1], &self.scope.function.params].concat();
        let mut body = self.several(4, |maker| match maker.dice.chance(25) {
            true => {
                let trips = maker.dice.pick(&[9, 3, 8, 40]);
                maker.plain_loop(trips, |maker, _| {
                    maker.several(2, |maker| maker.ranged_statement(watched))
                })
            }
            false => maker.ranged_statement(watched),
        });
        // Running off the end gives 0, which the result's range must allow for.
        let result = Stmt::Return(self.ranged_value(watched));
        body.push(if self.dice.chance(20) {
            when(self.scalar().op(">", 1), [result])
        } else {
            result
        });
        let cost = self.close_function(body);
        self.callees.push(Callee { name, params, depth: None, cost });
    }

    fn read_into(&mut self, watched: &Watched) -> Stmt {
        // The input holds what the program reads at its start, and then these values.
        self.reads_more_input = true;
        Stmt::Read(self.watched_place(watched))
    }

    fn ranged_call(&mut self, callee: &Callee, watched: &Watched) -> Expr {
        self.scope.cost += callee.cost * self.frequency();
        let args = (0..callee.params).map(|_| self.within_limit(watched)).collect();
        Expr::Call(callee.name.clone(), args)
    }

    fn watched_place(&mut self, watched: &Watched) -> Expr {
        if self.dice.chance(55) {
            return self.dice.pick(&watched.scalars);
        }
        let array = self.dice.pick(&watched.arrays);
        match self.scope.counters.last() {
            Some(counter) if counter.trips <= array.len => array.at(&counter.var),
            _ if self.dice.chance(70) => array.at(self.dice.pick(&[0, 1, array.len - 1])),
            _ => array.at(self.scalar().modulo(2)),
        }
    }

    /// A value from 0, or from minus the limit, to the limit. Most are at an end.
    fn within_limit(&mut self, watched: &Watched) -> Expr {
        let Watched { limit, is_signed, .. } = *watched;
        let least = if is_signed { -limit } else { 0 };
        match self.dice.below(7) {
            0..=2 => self.dice.pick(&[limit, least, limit - 1, 1, limit]).into(),
            3 if is_signed => self.leaf() % (limit + 1),
            3 => self.leaf().modulo(limit + 1),
            4 => self.leaf().op(self.relation(), self.leaf()) * limit,
            _ => self.watched_place(watched),
        }
    }

    fn ranged_value(&mut self, watched: &Watched) -> Expr {
        let place = self.watched_place(watched);
        match self.dice.below(24) {
            0 | 1 => self.scalar(),
            2 => place + self.dice.pick(&[1, -1, watched.limit]),
            3 => place * self.dice.pick(&[2, -1, 65537, 1 << 30]),
            4 => place - self.watched_place(watched),
            5 => (place + 1) % (watched.limit + 1),
            6 => place / self.dice.divisor(),
            7 => self.dice.pick(&[-1, watched.limit + 1, i32::MIN, i32::MAX]).into(),
            8 | 9 => self.any_ranged_call(watched).unwrap_or(place),
            _ => self.within_limit(watched),
        }
    }

    fn any_ranged_call(&mut self, watched: &Watched) -> Option<Expr> {
        self.affordable_callee().map(|callee| self.ranged_call(&callee, watched))
    }

    fn ranged_statement(&mut self, watched: &Watched) -> Stmt {
        self.scope.cost += self.frequency();
        let place = self.watched_place(watched);
        match self.dice.below(12) {
            0..=5 if watched.is_constant => {
                let Watched { limit, is_signed, .. } = *watched;
                let other = if is_signed { -limit } else { limit / 2 };
                place.set(self.dice.pick(&[limit, limit, other, other, 0]))
            }
            0..=3 => place.set(self.ranged_value(watched)),
            // A counter that only its test keeps in range.
            4 => {
                when(place.op("<", watched.limit), [place.update("+", self.dice.pick(&[1, 1, 3]))])
            }
            5 => when(place.op(">", 0), [place.update("-", self.dice.pick(&[1, 1, 3]))]),
            _ => {
                let subject = match self.dice.below(5) {
                    0 => self.scalar(),
                    1 => self.any_ranged_call(watched).unwrap_or(place),
                    _ => place,
                };
                self.question_of_range(&subject, watched)
            }
        }
    }

    /// Shows something about `x` that a wrong range would get wrong.
    fn question_of_range(&mut self, x: &Expr, watched: &Watched) -> Stmt {
        let (op, limit) = (self.dice.pick(&["/", "%"]), watched.limit);
        let any = self.dice.divisor();
        let by = self.dice.pick(&[2, 8, 256, 3, 10, limit, limit + 1, any]);
        let answer = match self.dice.below(7) {
            0 | 1 => x.op(op, by),
            2 => (x * self.dice.pick(&[65536, 32768, 1 << 24, 3]) - self.dice.within(0..=1))
                .op(op, by),
            3 | 4 => {
                x.op(self.relation(), self.dice.pick(&[0, 0, 1, -1, limit, limit + 1, -limit]))
            }
            5 if self.is_reckless => self.leaf().op(op, x),
            _ => {
                let quotient = self.leaf().op(op, x);
                return when(x.op("!=", 0).op("&&", x.op("!=", -1)), [self.show(|_| quotient)]);
            }
        };
        self.show(|_| answer)
    }
}
