//! LPIS programs: their functions, their statements, and the output that shows what they did.
//!
//! A loop's counter is written by nothing else, and a function calls only earlier ones, or itself
//! on a smaller argument, so every program ends. A running estimate of cost keeps it short.

use std::rc::Rc;

use super::Case;
use super::maker::{Callee, Idiom, Maker, Scope};
use super::render::Syntax;
use super::tree::{Array, Block, Expr, Function, Stmt, var, when};
use crate::front::Language;
use crate::random::dice::{Dice, Player};

/// Any statement, in functions that call one another.
pub fn general(dice: &mut Dice) -> Case {
    Maker::program(dice, 4, |maker| maker.function(|maker| maker.block(7)), |maker| maker.block(5))
}

/// Loops of the shapes that vectorise, unroll, fold to a closed form or lose their checks.
pub fn loops(dice: &mut Dice) -> Case {
    let kernels: Idiom = |maker| maker.several(2, |maker| maker.kernel()).concat();
    let main: Idiom = |maker| if maker.dice.chance(40) { maker.kernel() } else { Vec::new() };
    Maker::program(dice, 2, |maker| maker.function(kernels), main)
}

/// Recursion of every shape, with and without effects.
pub fn recursion(dice: &mut Dice) -> Case {
    let function = |maker: &mut Maker| match maker.dice.chance(80) {
        true => maker.recursive_functions(),
        false => maker.function(|maker| maker.block(3)),
    };
    Maker::program(dice, 3, function, |maker| maker.block(2))
}

/// Division by constants, and comparisons of values whose range is partly known.
pub fn arithmetic(dice: &mut Dice) -> Case {
    let probes: Idiom = |maker| maker.several(4, |maker| maker.probe()).concat();
    Maker::program(dice, 2, |maker| maker.function(probes), probes)
}

fn globals() -> Vec<Expr> {
    ["g", "h", "total"].map(var).into()
}

impl Maker<'_> {
    fn program(dice: &mut Dice, most: usize, function: impl Fn(&mut Maker), main: Idiom) -> Case {
        let is_reckless = dice.chance(20);
        let (scope, program, callees, input) = Default::default();
        let mut maker = Maker { dice, scope, program, callees, input, is_reckless };
        let main_scope = || Scope { scalars: globals(), ..Scope::default() };
        // A function's calls from the main statements are chosen with it, so that they shrink away with it.
        let calls = maker.several(most, |maker| {
            function(maker);
            maker.scope = main_scope();
            let callee = maker.callees[maker.callees.len() - 1].clone();
            maker.several(2, |maker| Stmt::Print(maker.call_to(&callee, 1)))
        });
        maker.scope = main_scope();
        let mut body: Block =
            globals().iter().map(|global| global.set(maker.any_known())).collect();
        body.extend(main(&mut maker));
        body.extend(calls.concat());
        maker.finish(body)
    }

    /// Puts the input and the filling of arrays before `body`, and a report of all data after it.
    fn finish(mut self, body: Block) -> Case {
        let arrays = self.program.main.arrays.clone();
        let fills: Block = arrays.iter().flat_map(|array| self.fill(array)).collect();
        let inputs: Vec<_> = (0..self.input.len()).map(|at| var(format!("k{at}"))).collect();
        let (i, total) = (var("gi"), var("total"));
        let mut report: Block = globals().into_iter().map(Stmt::Print).collect();
        for array in &arrays {
            report.extend([
                i.up_to(array.len, [total.absorb(array.at(&i))]),
                Stmt::Print(total.clone()),
            ]);
        }
        let main = &mut self.program.main;
        main.body =
            [inputs.iter().cloned().map(Stmt::Read).collect(), fills, body, report].concat();
        main.scalars = [globals(), vec![i], self.scope.function.scalars, inputs].concat();
        let [source, c] = [Syntax::Lpis, Syntax::C].map(|syntax| syntax.program(&self.program));
        Case { language: Language::Lpis, source, c, input: self.input }
    }

    fn fill(&mut self, array: &Array) -> Block {
        let (i, state) = (var("gi"), var("total"));
        let value = match self.dice.below(6) {
            0 => return Vec::new(),
            1 => &i * self.dice.integer() + self.dice.integer(),
            2 => &state / 256 % self.dice.pick(&[3, 8, 100]),
            3 => &state / 256 % 3 + i32::MAX,
            _ => state.clone(),
        };
        vec![i.up_to(array.len, [state.set(&state * 1103515245 + 12345), array.at(&i).set(value)])]
    }

    pub fn function(&mut self, body: impl FnOnce(&mut Self) -> Block) {
        let params = self.dice.pick(&[1, 0, 1, 2, 2, 3, 4, 6, 7, 10]);
        let name = self.open_function(params);
        let mut body = [self.start_values(), body(self)].concat();
        let result = self.scope.scalars.iter().cloned().reduce(|sum, next| sum * 7 + next);
        body.extend(result.filter(|_| !self.dice.chance(5)).map(Stmt::Return));
        let cost = self.close_function(body);
        self.callees.push(Callee { name, params, depth: None, cost });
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
        let start =
            |local: &Expr| self.dice.chance(80).then(|| local.set(self.leaf() + self.any_known()));
        locals.iter().filter_map(start).collect()
    }

    pub fn in_main(&self) -> bool {
        self.scope.function.name.is_empty()
    }

    /// A scalar that only its maker assigns to.
    pub fn private(&mut self) -> Expr {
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
        let owner = if is_local { &mut self.scope.function } else { &mut self.program.main };
        let array = Array { name, len };
        if !owner.arrays.contains(&array) {
            owner.arrays.push(array.clone());
        }
        array
    }

    /// How often the statement being made may run in one call.
    pub fn weight(&self) -> i32 {
        self.scope.counters.iter().map(|counter| counter.trips.max(1)).product()
    }

    pub fn block(&mut self, most: usize) -> Block {
        self.scope.depth += 1;
        let block = self.several(most, |maker| maker.statement()).concat();
        self.scope.depth -= 1;
        block
    }

    pub fn statement(&mut self) -> Block {
        const IDIOMS: [(u32, Idiom); 12] = [
            (24, |maker| vec![maker.scalar().set(maker.value(3))]),
            (14, |maker| vec![maker.element(1).set(maker.value(2))]),
            (8, |maker| vec![maker.update()]),
            (6, |maker| vec![maker.effect()]),
            (3, |maker| maker.exchange()),
            (3, |maker| vec![maker.guarded_division()]),
            (4, |maker| vec![maker.early_exit()]),
            (16, |maker| vec![maker.conditional()]),
            (4, |maker| maker.flag()),
            (8, |maker| maker.counted_loop(|maker| maker.block(3))),
            (3, |maker| maker.kernel()),
            (2, |maker| maker.probe()),
        ];
        self.scope.cost += self.weight();
        self.dice.weighted(if self.scope.depth < 4 { &IDIOMS } else { &IDIOMS[..7] })(self)
    }

    fn update(&mut self) -> Stmt {
        let target = if self.dice.chance(40) { self.element(1) } else { self.scalar() };
        match self.dice.pick(&["+", "+", "-", "*", "/", "%"]) {
            op @ ("/" | "%") => target.update(op, self.divisor()),
            op => target.update(op, self.value(1)),
        }
    }

    pub fn effect(&mut self) -> Stmt {
        match self.dice.chance(50).then(|| self.call(1)).flatten() {
            Some(call) => Stmt::Call(call),
            None => self.show(|maker| maker.value(1)),
        }
    }

    /// Makes a value count towards the output.
    pub fn show(&mut self, value: impl FnOnce(&mut Self) -> Expr) -> Stmt {
        let value = value(self);
        if self.scope.is_pure || self.weight() > 80 {
            self.scalar().absorb(value)
        } else {
            Stmt::Print(value)
        }
    }

    /// Rotates some variables, which in a loop needs a parallel move.
    pub fn exchange(&mut self) -> Block {
        let held = self.private();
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
        let by = if self.dice.chance(50) { self.scalar() } else { self.hidden_small() };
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
