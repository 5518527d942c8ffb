//! Long loops that call large helpers. Some helpers only compute, so they may be inlined for the
//! vectoriser. Some return early, so they may be inlined in part.

use super::maker::{Callee, Maker};
use super::nests::LEN;
use super::tree::{Block, Expr, Stmt, var, when};

impl Maker<'_> {
    /// A function of two parameters, which may call the earlier ones.
    pub fn helper(&mut self) {
        let name = self.open_function(2);
        let (x, y, table) = (var("p0"), var("p1"), self.declare("table", 40, false));
        let mut body = Block::from_iter(self.dice.chance(15).then(|| var("h").absorb(&x)));
        for _ in 0..self.dice.below(3) {
            let len = table.len + i32::from(self.is_reckless);
            let looked_at = if self.dice.chance(60) { table.at(x.modulo(len)) } else { y.clone() };
            let test = (looked_at % self.dice.pick(&[2, 3, 7])).op(self.relation(), 0);
            body.push(when(test, [Stmt::Return(self.dice.pick(&[x.clone(), 5.into()]))]));
        }
        for _ in 0..self.dice.pick(&[4, 12, 24]) {
            let (own, other) = self.dice.pick(&[(&x, &y), (&y, &x)]);
            let (own, other) = (own.clone(), other.clone());
            body.extend(self.helper_statement(&own, &other));
        }
        if self.dice.chance(25) {
            body.push(
                self.dice.pick(&[table.at(y.modulo(table.len)).set(&x), var("h").absorb(&x)]),
            );
        }
        body.push(Stmt::Return(&x + &y));
        let cost = self.close_function(body);
        self.callees.push(Callee { name, params: 2, depth: None, cost });
    }

    fn helper_statement(&mut self, own: &Expr, other: &Expr) -> Block {
        let by = self.dice.pick(&[3, 16, 1000]);
        match self.dice.below(24) {
            0 if !self.callees.is_empty() => {
                let callee = self.dice.pick(&self.callees).name;
                vec![own.set(Expr::Call(callee, vec![other.clone(), own / by]))]
            }
            // A second result, and a loop with two tests that lanes leave at different times.
            1 => vec![var("g").set(other), when((own % 3).op("==", 0), [var("g").set(by)])],
            2 => {
                let (steps, far) = (self.fresh_variable(), self.fresh_variable());
                let inner = self.fresh_variable().up_to(2, [own.absorb(&far)]);
                let body = vec![inner, far.update("+", own.modulo(9)), steps.update("+", 1)];
                vec![
                    steps.set(0),
                    far.set(0),
                    Stmt::While(steps.op("<", 5).op("&&", far.op("<", 12)), body),
                ]
            }
            3 => vec![own.set(own / (other % 50 + if self.is_reckless { 49 } else { 50 }))],
            4..=9 => {
                vec![when(own.op(self.relation(), other), [own.set(other / by - own.clone())])]
            }
            _ => vec![own.absorb(other / by)],
        }
    }

    pub fn loop_over_helper(&mut self) -> Block {
        let (i, [from, to]) =
            (self.fresh_variable(), ["north", "south"].map(|name| self.declare(name, LEN, false)));
        let callee = self.callees[self.callees.len() - 1].name.clone();
        let result = Expr::Call(callee, vec![from.at(&i), &i * 7 + self.any_invariant()]);
        let body = match self.dice.below(3) {
            0 => var("total").update("+", result),
            _ => to.at(&i).set(result),
        };
        let trips = self.dice.pick(&[33, 48, 70]);
        let whole = i.up_to(self.maybe_opaque(trips), [body]);
        self.as_if_repeated(vec![whole])
    }
}
