//! Recursive LPIS functions. The first parameter falls with each call, and nothing else writes it.

use std::rc::Rc;

use super::maker::{Callee, Maker};
use super::tree::{Block, Expr, Stmt, var, when};
use crate::random::dice::HasDice;

impl Maker<'_> {
    /// One function that calls itself, or several that call one another in a ring.
    pub fn recursive_functions(&mut self) {
        let (first, count) = (self.program.functions.len(), self.dice.pick(&[1, 1, 1, 1, 2, 3]));
        let (params, is_tree) = (self.dice.pick(&[1, 2, 2, 3, 4, 7, 9]), self.dice.chance(35));
        let mut cost = 0;
        for at in 0..count {
            self.open_function(params);
            self.scope.scalars.retain(|scalar| *scalar != var("p0"));
            self.scope.fixed.extend([var("p0"), var("p0")]);
            let body =
                self.recursive_body(&format!("f{}", first + (at + 1) % count).into(), is_tree);
            cost = cost.max(self.close_function(body));
        }
        let (depth, calls) = match (is_tree, cost) {
            (true, ..30) => (7, 100),
            (false, ..30) => (40, 20),
            _ => (3, 8),
        };
        let name = format!("f{first}").into();
        self.callees.push(Callee { name, params, depth: Some(depth), cost: cost * calls });
    }

    fn recursive_body(&mut self, next: &Rc<str>, is_tree: bool) -> Block {
        let mut n = var("p0");
        let mut body = if self.dice.chance(20) { self.start_values() } else { Vec::new() };
        body.extend(self.some_statements(15));
        if self.dice.chance(15) {
            // The test reads what has just been stored, which the compiler cannot tell.
            let array = self.array();
            body.push(array.at(self.opaque(1)).set(&n));
            n = array.at(1);
        }
        let (base, last) = (Stmt::Return(self.value(1)), self.dice.within(0..=1));
        let mut rest = self.some_statements(35);
        rest.extend(self.dice.chance(40).then(|| self.arm_to_outline()));
        if self.dice.chance(30) {
            rest.push(when(self.test(1), self.recursive_return(next, false)));
        }
        rest.extend(self.recursive_return(next, is_tree));
        match self.dice.below(3) {
            0 => body.extend([vec![when(n.op("<=", last), [base])], rest].concat()),
            1 => body.push(Stmt::If(n.op("<", last + 1), vec![base], rest)),
            _ => body.extend([when(n.op(">", last), rest), base]),
        }
        body
    }

    /// An arm with no recursive call, which may be outlined where pieces are small.
    fn arm_to_outline(&mut self) -> Stmt {
        let (test, params) = (self.test(0), self.scope.function.params[1..].to_vec());
        let count = self.dice.within(1..=2);
        let result = |_| if params.is_empty() { self.scalar() } else { self.dice.pick(&params) };
        let results: Vec<Expr> = (0..count).map(result).collect();
        let mut arm = self.several(12, |maker| maker.dice.pick(&results).absorb(maker.value(1)));
        arm.extend(self.some_statements(15));
        let ending = Stmt::Return(self.value(1));
        match self.dice.below(4) {
            0 => arm.push(ending),
            1 => arm.push(when(self.test(0), [ending])),
            _ => {}
        }
        when(test, arm)
    }

    fn some_statements(&mut self, percent: u32) -> Block {
        self.scope.depth += 2;
        let block = if self.dice.chance(percent) { self.block(2) } else { Vec::new() };
        self.scope.depth -= 2;
        block
    }

    fn recursive_call(&mut self, next: &Rc<str>) -> Expr {
        let params = self.scope.function.params.clone();
        let mut args = vec![match self.dice.below(6) {
            0..=3 => &params[0] - 1,
            4 => &params[0] - 2,
            _ => &params[0] / 2,
        }];
        args.extend(params[1..].iter().map(|param| match self.dice.below(5) {
            0 | 1 => param.clone(),
            2 => self.dice.pick(&params),
            3 => param.op(self.dice.pick(&["+", "*"]), self.leaf()),
            _ => self.value(1),
        }));
        Expr::Call(next.clone(), args)
    }

    fn recursive_return(&mut self, next: &Rc<str>, is_tree: bool) -> Block {
        let (call, op) = (self.recursive_call(next), self.dice.pick(&["+", "*", "+", "-"]));
        let other = if is_tree { self.recursive_call(next) } else { self.value(1) };
        let held = self.fresh_variable();
        let mut block = Vec::new();
        let result = match self.dice.below(14) {
            0 | 1 => {
                block.extend(is_tree.then(|| self.scalar().set(other)));
                call
            }
            2 | 3 => other.op(op, call),
            4 | 5 => call.op(op, other),
            6 => (call * self.leaf()).op(op, other) + self.leaf(),
            10 | 11 => {
                // The least or the greatest of the two, or something that only looks like it.
                let rival = self.fresh_variable();
                block.extend([rival.set(other), held.set(call)]);
                let first = if self.dice.chance(10) { &held + 1 } else { held.clone() };
                block.push(when(held.op(self.relation(), &rival), [Stmt::Return(first)]));
                rival
            }
            12 | 13 => {
                // A test after the call, which may or may not need what the call did.
                let adjusted = when(self.test(0), [held.update(op, other)]);
                block.extend([held.set(call), adjusted]);
                held
            }
            7 => {
                block.push(held.up_to(1 + i32::from(is_tree), [self.scalar().update(op, call)]));
                self.value(1)
            }
            _ => {
                block.push(held.set(call));
                block.extend(self.some_statements(70));
                held.op(op, other)
            }
        };
        block.push(Stmt::Return(result));
        block
    }
}
