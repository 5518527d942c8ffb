//! What the whole-program phase and the passes on invariants look for, and near misses of each.

use super::maker::Maker;
use super::tree::{Block, Expr, Function, Stmt, var, when};
use crate::random::dice::HasDice;

impl Maker<'_> {
    pub fn whole_program_idiom(&mut self) -> Block {
        match self.dice.below(8) {
            0 | 1 => self.constant_table(),
            2 => self.constant_arguments(),
            3 => self.invariant_inner_loop(),
            4 => self.long_sum(),
            5 => self.unused_loop(),
            6 => self.wrapping_stride(),
            _ => self.lookup_ladder(),
        }
    }

    /// Repeats `body` for a number of times that the compiler cannot see, and gives it the counter.
    fn repeated(&mut self, body: impl FnOnce(&mut Self, &Expr) -> Block) -> Stmt {
        let (i, trips) = (self.fresh_variable(), self.dice.pick(&[3, 1, 9, 20, 0]));
        i.up_to(self.opaque(trips), body(self, &i))
    }

    fn add_function(
        &mut self,
        params: &[Expr],
        scalars: &[Expr],
        body: impl FnOnce(&mut Self, &str) -> Block,
    ) -> std::rc::Rc<str> {
        let name: std::rc::Rc<str> = format!("w{}", self.program.functions.len()).into();
        let (params, scalars, body) = (params.to_vec(), scalars.to_vec(), body(self, &name));
        self.program.functions.push(Function {
            name: name.clone(),
            params,
            scalars,
            body,
            ..Function::default()
        });
        name
    }

    /// A table of powers that needs no input. It may be read too early, or changed later.
    fn constant_table(&mut self) -> Block {
        let (name, len) = self.dice.pick(&[("powers", 8), ("bits", 33)]);
        let (table, k) = (self.declare(name, len, false), self.fresh_variable());
        self.program.main.arrays.retain(|array| *array != table);
        if !self.unfilled.contains(&table) {
            self.unfilled.push(table.clone());
        }
        let (first, factor) =
            (self.dice.pick(&[1, 1, 1, 2, 3, -1]), self.dice.pick(&[2, 2, 2, 4, 10, -2]));
        let mut step = vec![table.at(&k + 1).set(table.at(&k) * factor)];
        if self.dice.chance(15) {
            step.insert(0, self.scalar().absorb(table.at(len - 1)));
        }
        let fill = [table.at(0).set(first), k.up_to(len - 1, step)];
        let uses = self.repeated(|maker, i| {
            let index = if maker.dice.chance(50) {
                (i * 7).modulo(len)
            } else {
                maker.dice.within(0..=len - 1).into()
            };
            let (divisor, dividend) = (table.at(index), maker.value(1));
            let dividend =
                if maker.dice.chance(50) { dividend.modulo(100_000) } else { dividend / 2 };
            let mut body = vec![when(
                divisor.op("!=", 0),
                [maker.scalar().absorb(dividend.op(maker.dice.pick(&["/", "%"]), &divisor))],
            )];
            body.extend(
                maker.dice.chance(15).then(|| when(i.op("==", 1), [divisor.update("+", 1)])),
            );
            body
        });
        fill.into_iter().chain([uses]).collect()
    }

    /// A recursion that hands a constant on, or changes it, and is called with several.
    fn constant_arguments(&mut self) -> Block {
        let [depth, x, modulus] = ["p0", "p1", "p2"].map(var);
        let name =
            self.add_function(&[depth.clone(), x.clone(), modulus.clone()], &[], |maker, name| {
                let mut again = |x: Expr| {
                    let passed = if maker.dice.chance(85) { modulus.clone() } else { &modulus + 2 };
                    Expr::Call(name.into(), vec![&depth - 1, x, passed])
                };
                let result = again(&x * 7 % &modulus) * again(&x / &modulus + 3) % &modulus;
                vec![
                    when(depth.op("<=", 0), [Stmt::Return(&x % &modulus + 1)]),
                    Stmt::Return(result),
                ]
            });
        vec![self.repeated(|maker, i| {
            maker.several(3, |maker| {
                let modulus = maker.dice.pick(&[97, 1024, 10007]);
                let modulus =
                    if maker.dice.chance(80) { modulus.into() } else { maker.opaque(modulus) };
                maker
                    .scalar()
                    .absorb(Expr::Call(name.clone(), vec![i % 4, maker.value(1), modulus]))
            })
        })]
    }

    /// An inner loop that does the same each time, unless the outer one disturbs it.
    fn invariant_inner_loop(&mut self) -> Block {
        let (from, to, j, sum) =
            (self.array(), self.array(), self.fresh_variable(), self.fresh_variable());
        vec![self.repeated(|maker, i| {
            let work = if maker.dice.chance(60) {
                sum.absorb(from.at(&j))
            } else {
                to.at(&j).set(from.at(&j) * 3 + &j)
            };
            let inner = j.up_to(maker.maybe_opaque(from.len.min(to.len)), [work]);
            let inner =
                if maker.dice.chance(25) { when((i % 3).op("!=", 0), [inner]) } else { inner };
            let mut body: Block = maker.dice.chance(85).then(|| sum.set(1)).into_iter().collect();
            body.extend([inner, maker.scalar().absorb(&sum + to.at(i % to.len))]);
            body.extend(
                maker
                    .dice
                    .chance(25)
                    .then(|| maker.dice.pick(&[&from, &to]).at(i % 2).update("+", 1)),
            );
            body
        })]
    }

    /// Invariant and changing terms in one chain, some of them twice.
    fn long_sum(&mut self) -> Block {
        let (sum, terms) = (self.fresh_variable(), [(); 4].map(|()| self.any_invariant()));
        vec![self.repeated(|maker, i| {
            let mut body = maker.several(12, |maker| {
                let term = match maker.dice.below(6) {
                    0 => i.clone(),
                    1 => maker.dice.pick(&terms) * maker.dice.integer(),
                    2 => sum.clone(),
                    _ => maker.dice.pick(&terms),
                };
                sum.update(maker.dice.pick(&["+", "+", "-"]), term)
            });
            body.insert(maker.dice.below(body.len() + 1), maker.scalar().absorb(&sum));
            body
        })]
    }

    /// A loop with two exits whose results may go unused, and stores that nothing may read.
    fn unused_loop(&mut self) -> Block {
        let (array, j) = (self.array(), self.fresh_variable());
        let beyond = i32::from(self.is_reckless && self.dice.chance(30));
        let search = j.up_to(
            self.maybe_opaque(array.len + beyond),
            [when(array.at(&j).op("==", self.leaf()), [Stmt::Break])],
        );
        let after = self.dice.chance(30).then(|| self.scalar().absorb(&j));
        vec![self.repeated(|_, _| [search].into_iter().chain(after).collect())]
    }

    /// A second counter whose stride is so large that it comes back to its start within a few steps.
    fn wrapping_stride(&mut self) -> Block {
        let (array, i, other) = (self.array(), self.fresh_variable(), self.fresh_variable());
        let stride = self.dice.pick(&[1 << 28, 1 << 30, i32::MIN, 3 << 27, 1 << 26]);
        let body = [array.at(&i).update("+", &other), other.update("+", stride)];
        let whole = [
            other.set(self.any_invariant()),
            i.up_to(self.maybe_opaque(array.len), body),
            self.scalar().absorb(&other),
        ];
        vec![self.repeated(|_, _| whole.into())]
    }

    /// Tests of one value, plus an offset, that choose among constants.
    fn lookup_ladder(&mut self) -> Block {
        let (x, offset) = (var("p0"), self.dice.pick(&[0, 1, -3, i32::MAX - 2]));
        let name = self.add_function(std::slice::from_ref(&x), &[], |maker, _| {
            let mut cases = maker.several(12, |maker| {
                let key = maker.dice.within(-2..=9).wrapping_add(offset);
                let result =
                    if maker.dice.chance(95) { maker.dice.integer().into() } else { &x * 3 };
                when((&x + offset).op("==", key), [Stmt::Return(result)])
            });
            cases.push(Stmt::Return(maker.dice.integer().into()));
            cases
        });
        vec![self.repeated(|maker, i| vec![maker.scalar().absorb(Expr::Call(name, vec![i - 4]))])]
    }
}
