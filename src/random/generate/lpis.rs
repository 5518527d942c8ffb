//! LPIS functions and their statements.
//!
//! A loop's counter is written by nothing else, and a function calls only earlier ones, or itself
//! on a smaller argument, so every program ends. A running estimate of cost keeps it short.

use std::rc::Rc;

use super::maker::{Callee, Idiom, Maker, Scope};
use super::programs::globals;
use super::tree::{Array, Block, Expr, Function, Stmt, var, when};
use crate::random::dice::HasDice;

impl Maker<'_> {
    pub fn function(&mut self, body: impl FnOnce(&mut Self) -> Block) {
        let params = self.dice.pick(&[1, 0, 1, 2, 2, 3, 4, 6, 7, 10]);
        self.function_of(params, body);
    }

    pub fn function_of(&mut self, params: usize, body: impl FnOnce(&mut Self) -> Block) -> Callee {
        let name = self.open_function(params);
        let mut body = [self.start_values(), body(self)].concat();
        let result = self.scope.scalars.iter().cloned().reduce(|sum, next| sum * 7 + next);
        body.extend(result.filter(|_| !self.dice.chance(5)).map(Stmt::Return));
        let cost = self.close_function(body);
        let callee = Callee { name, params, depth: None, cost };
        self.callees.push(callee.clone());
        callee
    }

    pub fn open_function(&mut self, params: usize) -> Rc<str> {
        let name: Rc<str> = format!("f{}", self.program.functions.len()).into();
        let params: Vec<_> = (0..params).map(|at| var(format!("p{at}"))).collect();
        let locals = self.dice.pick(&[1, 2, 2, 3, 3, 5, 9, 17]);
        let scalars: Vec<_> = (0..locals).map(|at| var(format!("x{at}"))).collect();
        let is_pure = self.dice.chance(25);
        let visible =
            [&scalars[..], &params, &if is_pure { Vec::new() } else { globals() }].concat();
        // Functions read the main loop's counter, so it must reach memory before a call.
        let fixed = if is_pure { Vec::new() } else { vec![var("gi")] };
        let function = Function { name: name.clone(), params, scalars, ..Function::default() };
        self.scope = Scope { function, scalars: visible, fixed, is_pure, ..Scope::default() };
        name
    }

    /// Returns the function's cost.
    pub fn close_function(&mut self, body: Block) -> i32 {
        let scope = std::mem::take(&mut self.scope);
        self.program.functions.push(Function { body, ..scope.function });
        scope.cost + 1
    }

    pub fn start_values(&mut self) -> Block {
        let locals = self.scope.function.scalars.clone();
        let start = |local: &Expr| {
            self.dice.chance(80).then(|| local.set(self.leaf() + self.any_invariant()))
        };
        locals.iter().filter_map(start).collect()
    }

    pub fn in_main(&self) -> bool {
        self.scope.function.name.is_empty()
    }

    /// A new scalar, which no random statement assigns to.
    pub fn fresh_variable(&mut self) -> Expr {
        let scalars = self.scope.function.scalars.len();
        let fresh = var(format!("{}{scalars}", if self.in_main() { "m" } else { "i" }));
        self.scope.function.scalars.push(fresh.clone());
        fresh
    }

    pub fn array(&mut self) -> Array {
        const GLOBAL: [(&str, i32); 6] =
            [("a", 80), ("b", 80), ("a", 80), ("c", 71), ("grid", 200), ("few", 5)];
        const LOCAL: [(&str, i32); 4] = [("near", 40), ("near", 40), ("pair", 2), ("row", 75)];
        let is_local = self.scope.is_pure || !self.in_main() && self.dice.chance(15);
        let (name, len) = self.dice.pick(if is_local { &LOCAL[..] } else { &GLOBAL });
        self.declare(name, len, is_local)
    }

    /// The array of this name, which is declared at its first use.
    pub fn declare(&mut self, name: &'static str, len: i32, is_local: bool) -> Array {
        let owner = if is_local { &mut self.scope.function } else { &mut self.program.main };
        let array = Array { name, len };
        if !owner.arrays.contains(&array) {
            owner.arrays.push(array.clone());
        }
        array
    }

    /// How often the statement being made may run in one call.
    pub fn frequency(&self) -> i32 {
        self.scope.counters.iter().map(|counter| counter.trips.max(1)).product()
    }

    /// A few statements, none of which holds others.
    pub fn flat_block(&mut self, most: usize) -> Block {
        self.scope.depth += 4;
        let block = self.block(most);
        self.scope.depth -= 4;
        block
    }

    pub fn block(&mut self, most: usize) -> Block {
        self.scope.depth += 1;
        let block = self.several(most, |maker| maker.statement()).concat();
        self.scope.depth -= 1;
        block
    }

    pub fn statement(&mut self) -> Block {
        const FLAT: [(u32, Idiom); 7] = [
            (24, |maker| vec![maker.scalar().set(maker.value(3))]),
            (14, |maker| vec![maker.element(1).set(maker.value(2))]),
            (8, |maker| vec![maker.update()]),
            (6, |maker| vec![maker.effect()]),
            (3, |maker| maker.exchange()),
            (3, |maker| vec![maker.guarded_division()]),
            (4, |maker| vec![maker.early_exit()]),
        ];
        const NESTED: [(u32, Idiom); 8] = [
            (16, |maker| vec![maker.conditional()]),
            (4, |maker| maker.flag()),
            (8, |maker| maker.counted_loop(|maker| maker.block(3))),
            (3, |maker| maker.kernel()),
            (2, |maker| maker.probe()),
            (1, |maker| maker.ladder()),
            (1, |maker| maker.short_loop()),
            (1, |maker| maker.guarded_hazard()),
        ];
        self.scope.cost += self.frequency();
        let nested: &[_] = if self.scope.depth < 4 { &NESTED } else { &[] };
        self.dice.weighted(&[&FLAT, nested].concat())(self)
    }

    fn update(&mut self) -> Stmt {
        let target = if self.dice.chance(40) { self.element(1) } else { self.scalar() };
        match self.dice.pick(&["+", "+", "-", "*", "/", "%"]) {
            op @ ("/" | "%") => target.update(op, self.divisor()),
            op => target.update(op, self.value(1)),
        }
    }

    pub fn effect(&mut self) -> Stmt {
        if self.reads_more_input && !self.scope.is_pure && self.dice.chance(30) {
            return Stmt::Read(if self.dice.chance(20) { self.element(0) } else { self.scalar() });
        }
        match self.dice.chance(50).then(|| self.call(1)).flatten() {
            Some(call) => Stmt::Call(call),
            None => self.show(|maker| maker.value(1)),
        }
    }

    /// Makes a value count towards the output.
    pub fn show(&mut self, value: impl FnOnce(&mut Self) -> Expr) -> Stmt {
        let value = value(self);
        if self.scope.is_pure || self.frequency() > 80 {
            self.scalar().absorb(value)
        } else {
            Stmt::Print(value)
        }
    }

    /// Rotates some variables, which in a loop needs a parallel move.
    pub fn exchange(&mut self) -> Block {
        let held = self.fresh_variable();
        let places =
            self.several(
                3,
                |maker| if maker.dice.chance(25) { maker.element(0) } else { maker.scalar() },
            );
        let ring = [vec![held.clone(), self.scalar()], places, vec![held]].concat();
        ring.windows(2).map(|pair| pair[0].set(&pair[1])).collect()
    }

    /// The division must not move above its test.
    pub fn guarded_division(&mut self) -> Stmt {
        let by = if self.dice.chance(50) { self.scalar() } else { self.small_opaque() };
        let test = match self.dice.chance(50) {
            true => by.op("!=", 0).op("&&", by.op("!=", -1)),
            false => by.op(">", 0),
        };
        let quotient = self.leaf().op(self.dice.pick(&["/", "%"]), by);
        when(test, [self.scalar().update("+", quotient)])
    }

    pub fn early_exit(&mut self) -> Stmt {
        let exit = match (self.scope.counters.last(), self.dice.below(4)) {
            (Some(_), 0 | 1) => Stmt::Break,
            (Some(counter), 2) if counter.may_continue => Stmt::Continue,
            _ if self.in_main() => self.effect(),
            _ => Stmt::Return(self.value(1)),
        };
        when(self.test(1), [exit])
    }

    fn conditional(&mut self) -> Stmt {
        let (test, then) = (self.test(2), self.block(2));
        Stmt::If(test, then, if self.dice.chance(50) { self.block(2) } else { Vec::new() })
    }

    /// A test whose outcome is known on some of the ways in.
    fn flag(&mut self) -> Block {
        let flag = self.scalar();
        let other = if self.dice.chance(30) { self.leaf() } else { 0.into() };
        let raise = Stmt::If(self.test(1), vec![flag.set(1)], vec![flag.set(other)]);
        let between = if self.dice.chance(40) { self.block(1) } else { Vec::new() };
        let test = flag.op(self.relation(), self.dice.within(0..=1));
        [vec![raise], between, vec![Stmt::If(test, self.block(2), self.block(1))]].concat()
    }
}
