//! Calls that may become jumps, be inlined or be specialised, and what must survive them.

use super::maker::{Callee, Maker};
use super::tree::{Block, Expr, Stmt, when};
use crate::random::dice::HasDice;

impl Maker<'_> {
    /// A function, after some that it calls.
    pub fn callers(&mut self) {
        match self.dice.below(4) {
            0 => self.tail_calls(),
            3 => {
                self.several(2, |maker| maker.function(Maker::local_table));
                self.function(|maker| maker.calling_body());
            }
            1 => {
                self.several(4, Maker::helper_with_array);
                self.function(|maker| maker.calling_body());
            }
            _ => {
                // The callees differ in the registers and the globals that they touch.
                self.several(3, |maker| maker.function(|maker| maker.flat_block(3)));
                self.function(|maker| maker.calling_body());
            }
        }
    }

    /// A small function with an array, which must be zeros on each call and survive the calls that
    /// the function makes, though inlined arrays may share their space.
    pub fn helper_with_array(&mut self) {
        const ARRAYS: [(&str, i32); 5] =
            [("quad", 4), ("nine", 9), ("page", 32), ("sheet", 100), ("ream", 256)];
        let name = self.open_function(1);
        let mut body = Vec::new();
        let (param, result) = (self.scope.function.params[0].clone(), self.fresh_variable());
        for _ in 0..self.dice.pick(&[1, 1, 2]) {
            let (array, len) = self.dice.pick(&ARRAYS);
            let array = self.declare(array, len, true);
            let place = |maker: &mut Self| match maker.dice.below(3) {
                0 => array.at(maker.dice.pick(&[0, 1, len - 1])),
                1 => array.at(param.modulo(len)),
                _ => array.at(param.modulo(2)),
            };
            body.insert(0, place(self).update("+", &param + 1));
            body.extend(
                self.dice.chance(40).then(|| self.call(0)).flatten().map(|it| result.absorb(it)),
            );
            body.push(result.absorb(place(self) + place(self)));
        }
        body.push(Stmt::Return(result));
        let cost = self.close_function(body) + 10;
        self.callees.push(Callee { name, params: 1, depth: None, cost });
    }

    /// A local array that is filled with constants, or nearly so, and then looked up.
    fn local_table(&mut self) -> Block {
        let (table, i, total) =
            (self.declare("nine", 9, true), self.fresh_variable(), self.scalar());
        let part = |maker: &mut Self| {
            let (element, number) = (table.at(maker.dice.within(0..=8)), maker.dice.integer());
            match maker.dice.below(12) {
                0 => element.set(maker.leaf()),
                1 => when(maker.test(0), [element.set(number)]),
                2 => total.absorb(element),
                3 => total.absorb(table.at(maker.leaf().modulo(9))),
                4..=6 => i.up_to(8, [table.at(&i + 1).set(table.at(&i) * 2 + number % 2)]),
                _ => element.set(number),
            }
        };
        let mut block = self.several(5, part);
        block.push(total.absorb(table.at(self.value(1).modulo(9))));
        block
    }

    /// Calls side by side, nested, under tests and in loops.
    fn calling_body(&mut self) -> Block {
        let calls = |maker: &mut Self| {
            maker.several(4, |maker| {
                let Some(call) = maker.call(2) else { return maker.effect() };
                let with_others = maker.scalar().absorb(maker.value(1) + call + maker.value(1));
                if maker.dice.chance(25) { when(maker.test(0), [with_others]) } else { with_others }
            })
        };
        let part = |maker: &mut Self| match maker.dice.below(4) {
            0 => calls(maker),
            1 => maker.block(1),
            _ => {
                let trips = maker.dice.pick(&[2, 3, 9]);
                vec![maker.plain_loop(trips, |maker, _| calls(maker))]
            }
        };
        [self.several(3, part).concat(), self.local_checksums()].concat()
    }

    /// Functions that each end by calling an earlier one, with more or fewer arguments.
    fn tail_calls(&mut self) {
        const PARAMS: [usize; 9] = [2, 0, 1, 3, 6, 7, 8, 9, 12];
        // The first is too large to be inlined everywhere.
        let params = self.dice.pick(&PARAMS);
        let mut chain = vec![self.function_of(params, |maker| maker.block(4))];
        self.several(3, |maker| {
            let params = maker.dice.pick(&PARAMS);
            let next = maker.function_of(params, |maker| {
                let mut body = if maker.dice.chance(60) { maker.block(2) } else { Vec::new() };
                if maker.dice.chance(40) {
                    let other = maker.dice.pick(&chain);
                    body.push(when(maker.test(1), [maker.tail_call(&other)]));
                }
                body.push(maker.tail_call(&chain[chain.len() - 1]));
                body
            });
            chain.push(next);
        });
    }

    /// Passes the parameters on, moved along or shuffled, so that arguments overwrite their sources.
    fn tail_call(&mut self, callee: &Callee) -> Stmt {
        let (params, shift) = (self.scope.function.params.clone(), self.dice.pick(&[1, 0, 2, 11]));
        let argument = |at: usize| match self.dice.below(if params.is_empty() { 1 } else { 8 }) {
            0 => self.value(1),
            1 | 2 => self.dice.pick(&params),
            _ => params[(at + shift) % params.len()].clone(),
        };
        let args = (0..callee.params).map(argument).collect();
        self.scope.cost += callee.cost;
        Stmt::Return(Expr::Call(callee.name.clone(), args))
    }
}
