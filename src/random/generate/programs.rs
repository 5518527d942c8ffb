//! Whole LPIS programs: what each generator aims at, who calls its functions, and the output that
//! shows what they did.

use std::rc::Rc;

use super::Case;
use super::maker::{Callee, Idiom, Maker, Scope};
use super::nests::LEN;
use super::render::Syntax;
use super::tree::{Array, Block, Expr, Function, Stmt, var};
use crate::front::Language;
use crate::random::dice::{Dice, HasDice};
use crate::random::host::Call;

/// Any statement, in functions that call one another.
pub fn general(dice: &mut Dice) -> Case {
    let function = |maker: &mut Maker| maker.function(|maker| maker.block(7));
    let mut maker = Maker::new(dice, 25);
    maker.limit_output(15);
    maker.program(4, function, |maker| maker.block(5))
}

/// Loops of the shapes that vectorise, unroll, fold to a closed form or lose their checks.
pub fn loops(dice: &mut Dice) -> Case {
    of_idiom(dice, 2, |maker| maker.kernel())
}

/// Loops as whole programs have them: short, nested, strided, or left early.
pub fn vectors(dice: &mut Dice) -> Case {
    of_idiom(dice, 2, |maker| maker.vector_idiom())
}

/// Nests with affine accesses, conditions, early exits and recurrences.
pub fn nests(dice: &mut Dice) -> Case {
    of_idiom(dice, 2, |maker| maker.vector_nest())
}

/// Long loops of which only a part can be vectorised.
pub fn serial(dice: &mut Dice) -> Case {
    of_idiom(dice, 1, |maker| maker.partly_serial_loop())
}

/// Loops whose later iterations are safe only because an earlier one has passed a check.
pub fn late_checks(dice: &mut Dice) -> Case {
    of_idiom(dice, 1, |maker| maker.loop_with_late_check())
}

/// Nests that may be interchanged, and loops whose range may be split.
pub fn segments(dice: &mut Dice) -> Case {
    of_idiom(dice, 1, |maker| match maker.dice.below(10) {
        0 => maker.row_nest(),
        1..=3 => maker.column_nest(),
        _ => maker.loop_with_tests_of_counter(),
    })
}

/// Constant tables and arguments, invariant work, and work that nothing needs.
pub fn whole_program(dice: &mut Dice) -> Case {
    let main = |maker: &mut Maker| maker.several(3, |maker| maker.whole_program_idiom()).concat();
    let mut maker = Maker::new(dice, 25);
    maker.enter_main();
    let body = main(&mut maker);
    maker.finish(body, Vec::new())
}

/// Long loops over large helpers.
pub fn helpers(dice: &mut Dice) -> Case {
    let mut maker = Maker::new(dice, 25);
    for _ in 0..=maker.dice.below(3) {
        maker.helper();
    }
    maker.enter_main();
    let body = maker.loop_over_helper();
    maker.finish(body, Vec::new())
}

/// Ladders, flags that a loop toggles, and loads and stores that depend on data.
pub fn branches(dice: &mut Dice) -> Case {
    of_idiom(dice, 2, |maker| maker.branch_idiom())
}

/// Loads and stores that may or may not be to the same element.
pub fn memory(dice: &mut Dice) -> Case {
    of_idiom(dice, 3, |maker| maker.collisions())
}

/// Recursion of every shape, with and without effects.
pub fn recursion(dice: &mut Dice) -> Case {
    let function = |maker: &mut Maker| match maker.dice.chance(80) {
        true => maker.recursive_functions(),
        false => maker.function(|maker| maker.block(3)),
    };
    Maker::new(dice, 25).program(3, function, |maker| maker.block(2))
}

/// Tail calls, callees with arrays, and values that live across calls.
pub fn calls(dice: &mut Dice) -> Case {
    Maker::new(dice, 40).program(2, |maker| maker.callers(), |_| Vec::new())
}

/// Division by constants, and comparisons of values whose range is partly known.
pub fn arithmetic(dice: &mut Dice) -> Case {
    of_idiom(dice, 4, |maker| maker.probe())
}

/// Globals, arrays, parameters and results whose range follows from the whole program.
pub fn ranges(dice: &mut Dice) -> Case {
    Maker::new(dice, 60).ranged_program()
}

/// Far more live variables than registers.
pub fn crowds(dice: &mut Dice) -> Case {
    let function = |maker: &mut Maker| {
        maker.function(|maker| maker.flat_block(2));
        maker.function(|maker| maker.crowd());
    };
    let main = |maker: &mut Maker| {
        if !maker.dice.chance(20) {
            return Vec::new();
        }
        let mut block = maker.crowd();
        block.extend(
            maker.scope.scalars.iter().cloned().reduce(|sum, next| sum * 7 + next).map(Stmt::Print),
        );
        block
    };
    Maker::new(dice, 25).program(1, function, main)
}

/// Accesses that would fault without their guards, and input or output that ends early.
pub fn guards(dice: &mut Dice) -> Case {
    let mut maker = Maker::new(dice, 75);
    maker.reads_more_input = maker.dice.chance(50);
    maker.limit_output(25);
    maker.program(2, |maker| maker.guarded_functions(), |_| Vec::new())
}

/// Deep recursion through functions whose frames an optimiser might swell.
pub fn frames(dice: &mut Dice) -> Case {
    let mut maker = Maker::new(dice, 100);
    let call = if maker.dice.chance(10) { maker.deep_partners() } else { maker.deep_recursion() };
    maker.finish(Vec::new(), vec![call])
}

/// Functions, and perhaps main statements, that hold up to `most` of one idiom.
fn of_idiom(dice: &mut Dice, most: usize, idiom: Idiom) -> Case {
    let function = |maker: &mut Maker| maker.function(|maker| maker.several(most, idiom).concat());
    let main = |maker: &mut Maker| if maker.dice.chance(40) { idiom(maker) } else { Vec::new() };
    Maker::new(dice, 25).program(2, function, main)
}

pub fn globals() -> Vec<Expr> {
    ["g", "h", "total"].map(var).into()
}

impl<'a> Maker<'a> {
    /// So many programs in a hundred are called by C.
    fn new(dice: &'a mut Dice, hosted_percent: u32) -> Maker<'a> {
        let (is_reckless, is_hosted) = (dice.chance(20), dice.chance(hosted_percent));
        let reads_more_input = dice.chance(4);
        let (scope, program, callees, input, host, unfilled) = Default::default();
        Maker {
            dice,
            scope,
            program,
            callees,
            input,
            host,
            unfilled,
            is_reckless,
            is_hosted,
            reads_more_input,
        }
    }

    /// Only a host can see what a failed write leaves.
    fn limit_output(&mut self, percent: u32) {
        if self.is_hosted && self.dice.chance(percent) {
            self.host.most_output_lines = Some(self.dice.pick(&[0, 1, 2, 5, 9, 30]));
        }
    }

    pub fn enter_main(&mut self) {
        self.scope = Scope { scalars: globals(), ..Scope::default() };
    }

    fn program(
        mut self,
        most: usize,
        function: impl Fn(&mut Maker),
        main: impl FnOnce(&mut Maker) -> Block,
    ) -> Case {
        // The calls of a function are chosen with it, so that they shrink away with it.
        let (mut from_main, mut from_host) = (Vec::new(), Vec::new());
        self.several(most, |maker| {
            function(maker);
            maker.enter_main();
            let callee = maker.callees[maker.callees.len() - 1].clone();
            maker.several(2, |maker| match maker.is_hosted && maker.dice.chance(70) {
                true => from_host.push(maker.host_call(&callee)),
                false => from_main.push(Stmt::Print(maker.call_to(&callee, 1))),
            })
        });
        self.enter_main();
        let mut body: Block =
            globals().iter().map(|global| global.set(self.any_invariant())).collect();
        let work = [main(&mut self), from_main].concat();
        body.extend(self.as_if_repeated(work));
        self.finish(body, from_host)
    }

    /// Most often puts `body` in a loop of one trip, since the optimiser spends little on what it
    /// knows to run once.
    pub fn as_if_repeated(&mut self, body: Block) -> Block {
        if self.dice.chance(80) {
            vec![self.fresh_variable().up_to(self.opaque(1), body)]
        } else {
            body
        }
    }

    pub fn host_call(&mut self, callee: &Callee) -> Call {
        let argument = |at| match callee.depth.filter(|_| at == 0) {
            Some(most) => self.dice.within(0..=most),
            None => self.dice.integer(),
        };
        Call::new(callee.name.clone(), (0..callee.params).map(argument))
    }

    /// Puts the input and the filling of arrays before `body`, and the host's `calls` and a report
    /// of all data after it.
    pub fn finish(mut self, body: Block, calls: Vec<Call>) -> Case {
        let arrays = self.program.main.arrays.clone();
        let fills: Block = arrays.iter().flat_map(|array| self.fill(array)).collect();
        let inputs: Vec<_> = (0..self.input.len()).map(|at| var(format!("k{at}"))).collect();
        let body = [self.receive(&inputs), fills, body].concat();
        self.program.main.arrays.append(&mut self.unfilled);
        let report = self.report();
        if self.reads_more_input {
            let count = self.dice.pick(&[0, 1, 2, 5, 9, 40]);
            self.input.extend((0..count).map(|_| self.dice.integer()));
        }

        let Maker { mut program, mut host, scope, input, .. } = self;
        let function =
            |name: &str, body| Function { name: name.into(), body, ..Function::default() };
        program
            .main
            .scalars
            .extend([globals(), vec![var("gi")], scope.function.scalars, inputs].concat());
        if self.is_hosted {
            program.functions.push(function("report", report));
            if calls.is_empty() || self.dice.chance(30) {
                if input.is_empty() && !body.is_empty() && self.dice.chance(30) {
                    host.before.push(Call::new("main", []));
                }
                program.main.body = body;
                host.after = [vec![Call::new("report", [])], calls].concat();
            } else {
                program.functions.push(function("start", body));
                host.before.extend([vec![Call::new("start", [])], calls].concat());
            }
            host.after.push(Call::new("report", []));
        } else {
            program.main.body = [body, report].concat();
        }
        let source = Syntax::Lpis.program(&program);
        let twin = Rc::new(move || Syntax::C.program(&program));
        Case { language: Language::Lpis, source, twin, input, host }
    }

    /// The statements that read the opaque values, unless the host passes them. In a program that
    /// reads, the runtime keeps a word after the last array, where a stray access does not fault.
    fn receive(&mut self, inputs: &[Expr]) -> Block {
        if !self.is_hosted || self.reads_more_input || self.dice.chance(40) {
            return inputs.iter().cloned().map(Stmt::Read).collect();
        }
        let params: Vec<_> = (0..inputs.len()).map(|at| var(format!("p{at}"))).collect();
        let body = inputs.iter().zip(&params).map(|(input, param)| input.set(param)).collect();
        self.program.functions.push(Function {
            name: "give".into(),
            params,
            body,
            ..Function::default()
        });
        self.host.before.insert(0, Call::new("give", std::mem::take(&mut self.input)));
        Vec::new()
    }

    fn report(&self) -> Block {
        let (i, total) = (var("gi"), var("total"));
        let mut report: Block = globals().into_iter().map(Stmt::Print).collect();
        // Where the input ends in a loop of the main statements, their counter shows how far it got.
        report.push(Stmt::Print(i.clone()));
        for array in &self.program.main.arrays {
            // Only the ends of a long array are used.
            let ends =
                (array.len > 2 * LEN).then(|| total.absorb(array.at(&i + (array.len - LEN))));
            let len = if ends.is_some() { LEN } else { array.len };
            report.push(i.up_to(
                len,
                [total.absorb(array.at(&i))].into_iter().chain(ends).collect::<Block>(),
            ));
            report.push(Stmt::Print(total.clone()));
        }
        report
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
}
