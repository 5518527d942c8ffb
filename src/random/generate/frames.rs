//! Functions that are hard on the frame: deep recursions, and crowds of live variables.

use super::maker::{Idiom, Maker};
use super::tree::{Block, Expr, Function, Stmt, var, when};
use crate::random::dice::HasDice;
use crate::random::host::Call;

/// Enough that what a recursion takes only once is small beside the rest.
const LEVELS: i32 = 400;

impl Maker<'_> {
    /// Makes a recursion that no compiler can turn into a loop, and gives the call that starts it.
    pub fn deep_recursion(&mut self) -> Call {
        self.reads_more_input = false;
        if self.dice.chance(60) {
            self.several(3, Maker::helper_with_array);
        }
        let params = self.dice.pick(&[1, 1, 2, 3, 7]);
        let (name, depth) = (self.open_function(params), var("p0"));
        self.scope.scalars.retain(|scalar| *scalar != depth);
        self.scope.fixed.push(depth.clone());

        const PARTS: [(u32, Idiom); 5] = [
            (3, |maker| {
                maker.call(0).map(|call| maker.scalar().absorb(call)).into_iter().collect()
            }),
            (3, |maker| maker.loops_over_a_chain()),
            (1, |maker| maker.kernel()),
            (1, |maker| maker.vector_idiom()),
            (1, |maker| maker.block(2)),
        ];
        // The work shapes every level's frame, but to save time only the last level does it.
        let work = self.drawn_from(&PARTS, 3);
        let work = when(depth.op("<", self.maybe_opaque(2)), work);
        let mut args = vec![&depth - 1];
        args.extend((1..params).map(|_| self.leaf()));
        let held = self.fresh_variable();
        let mut body = vec![held.set(Expr::Call(name.clone(), args))];
        body.insert(self.dice.below(2), work);
        if self.dice.chance(30) {
            let steps = self.many_products(&depth);
            for _ in 0..2 {
                let at = self.dice.below(body.len() + 1);
                body.splice(at..at, steps.clone());
            }
        }
        body.insert(0, when(depth.op("<=", 0), [Stmt::Return(self.leaf())]));
        let result = self.scope.scalars.iter().fold(held / 2, |sum, next| sum + next);
        body.push(Stmt::Return(result));
        self.close_function(body);
        self.enter_main();

        let args = (0..params).map(|at| if at == 0 { LEVELS } else { self.dice.integer() });
        Call { levels: Some(LEVELS as u32), ..Call::new(name, args) }
    }

    /// A recursion through two functions. The first could be unfolded, but never calls itself.
    pub fn deep_partners(&mut self) -> Call {
        self.reads_more_input = false;
        let (depth, iterations, x) = (var("p0"), var("p1"), var("p2"));
        let own = self.open_function(3);
        let again =
            Expr::Call(own.clone(), vec![depth.clone(), &iterations - 1, &x * &x + &iterations]);
        let kept = [&depth, &iterations, &x];
        let mut result = again * &x / (&x % 9 + 9);
        self.several(3, |maker| result = &result + maker.dice.pick(&kept) * maker.dice.pick(&kept));
        let onward = Expr::Call("f1".into(), vec![depth.clone()]);
        self.program.functions.push(Function {
            name: own.clone(),
            params: vec![depth.clone(), iterations.clone(), x.clone()],
            body: vec![
                when(iterations.op(">", 0), [Stmt::Return(result)]),
                Stmt::Return(onward / 3),
            ],
            ..Function::default()
        });

        // An array keeps the partner from being inlined.
        self.open_function(1);
        self.scope.function.scalars.clear();
        let array = self.declare("pair", 2, true);
        let back = Expr::Call(own.clone(), vec![&depth - 1, 0.into(), depth.clone()]);
        let stop = when(depth.op("<=", 0), [Stmt::Return(self.dice.integer().into())]);
        self.close_function(vec![
            stop,
            array.at(&depth % 2).set(&depth),
            Stmt::Return(back / 2 + array.at(1)),
        ]);

        self.enter_main();
        Call { levels: Some(LEVELS as u32), ..Call::new(own, [LEVELS, 0, self.dice.integer()]) }
    }

    /// If this runs twice, sharing its products would keep all of them in the frame.
    fn many_products(&mut self, factor: &Expr) -> Block {
        let (sum, count) = (self.fresh_variable(), self.dice.pick(&[12, 30, 60]));
        let products = (0..count).map(|n| sum.set(&sum * &sum + factor * (11 + 2 * n)));
        products.chain([self.scalar().absorb(&sum)]).collect()
    }

    /// Loop after loop on the same few variables, which unoptimised code stores just once.
    fn loops_over_a_chain(&mut self) -> Block {
        let chain: Vec<_> =
            (0..self.dice.pick(&[7, 4, 12])).map(|_| self.fresh_variable()).collect();
        let (i, end) = (self.fresh_variable(), self.opaque(9));
        let links = chain.iter().zip(chain[1..].iter().chain([&i]));
        let body: Block = links.map(|(one, next)| one.update("+", next)).collect();
        let (first, step) = (i.set(self.leaf().modulo(5)), i.update("+", self.dice.pick(&[1, 4])));
        let one = Stmt::For { first: first.into(), test: i.op("<", end), step: step.into(), body };
        let mut block = self.several(8, |_| one.clone());
        block.push(self.scalar().absorb(&chain[0]));
        block
    }

    /// From 60 to 200 variables, all live from here to the function's end.
    pub fn crowd(&mut self) -> Block {
        let size = self.dice.pick(&[60, 60, 64, 65, 80, 130, 200]);
        let crowd: Vec<_> = (0..size).map(|_| self.fresh_variable()).collect();
        let mut previous = self.scalar() + self.any_invariant();
        let (mut block, gap) = (Vec::new(), self.dice.pick(&[1000, 1000, 7, 2]));
        for (at, one) in (1..).zip(&crowd) {
            // Some are left at the 0 that they start with.
            block.extend((at % gap != 0).then(|| one.set(&previous * 3 + at)));
            previous = one.clone();
        }
        self.scope.scalars.extend(crowd.iter().cloned());
        let stir = |maker: &mut Self| match maker.dice.below(4) {
            0 => maker.block(4),
            1 => {
                let test = maker.test(1);
                vec![Stmt::If(test, maker.stirring(&crowd), maker.flat_block(3))]
            }
            _ => maker.counted_loop(|maker| [maker.stirring(&crowd), maker.block(2)].concat()),
        };
        block.extend(self.several(3, stir).concat());
        block
    }

    /// Changes a run of the crowd, each member by another one, with exits between them.
    fn stirring(&mut self, crowd: &[Expr]) -> Block {
        let (first, hop) = (self.dice.below(crowd.len()), self.dice.pick(&[1, 7, crowd.len() - 1]));
        let (count, is_copy) = (self.dice.pick(&[3, 10, 20, crowd.len()]), self.dice.chance(25));
        let member = |at: usize| &crowd[(first + at) % crowd.len()];
        let step = |at| match is_copy {
            true => member(at).set(member(at + hop)),
            false => member(at).update("+", member(at + hop)),
        };
        let mut block: Block = (0..count).map(step).collect();
        self.scope.cost += count as i32 * self.frequency();
        self.several(3, |maker| {
            let between = if maker.dice.chance(50) { maker.early_exit() } else { maker.effect() };
            block.insert(maker.dice.below(count), between);
        });
        block
    }
}
