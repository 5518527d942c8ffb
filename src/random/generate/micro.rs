//! Micro programs: straight-line arithmetic, with many variables alive at once.

use std::rc::Rc;

use super::Case;
use super::render::{Syntax, infix};
use super::tree::{Expr, Function, Program, Stmt, var};
use crate::front::Language;
use crate::random::dice::{Dice, HasDice};
use crate::random::host::Host;

pub fn program(dice: &mut Dice) -> Case {
    let names: Vec<_> = (0..dice.pick(&[2, 5, 24])).map(|at| var(format!("x{at}"))).collect();
    let (mut source, mut input) = (String::from("inicio\n"), Vec::new());
    let mut body: Vec<_> = names.iter().map(|name| name.set(-1)).collect();
    let (left, is_reckless) = (var("left"), dice.chance(10));
    dice.several(60, |dice| {
        let (name, first) = (dice.pick(&names), value(dice, &names, 3));
        let (line, twin) = match dice.below(10) {
            0..=4 => (format!("{} := {}", infix(&name), infix(&first)), vec![name.set(first)]),
            5 | 6 => {
                input.push(dice.integer());
                (format!("leer({})", infix(&name)), vec![Stmt::Read(name)])
            }
            7 => {
                let times = &name - &name / 4 * 4;
                let line = format!("imprimir {} ({}) veces", infix(&name), infix(&times));
                (line, vec![left.up_to(times, [Stmt::Print(name)])])
            }
            _ => {
                let second = if is_reckless { &first / name } else { name };
                let line = format!("escribir({}, {})", infix(&first), infix(&second));
                (line, vec![Stmt::Print(first), Stmt::Print(second)])
            }
        };
        source += &format!("{line};\n");
        body.extend(twin);
    });
    source +=
        &format!("escribir({});\nfin\n", names.iter().map(infix).collect::<Vec<_>>().join(", "));
    body.extend(names.iter().cloned().map(Stmt::Print));
    let main = Function { scalars: [names, vec![left]].concat(), body, ..Function::default() };
    let program = Program { main, ..Program::default() };
    let twin = Rc::new(move || Syntax::C.program(&program));
    Case { language: Language::Micro, source, twin, input, host: Host::default() }
}

fn value(dice: &mut Dice, names: &[Expr], depth: u32) -> Expr {
    match dice.below(if depth == 0 { 3 } else { 12 }) {
        0 | 1 => dice.pick(names),
        2 => dice.integer().into(),
        3 => value(dice, names, depth - 1).unary("-"),
        4 => value(dice, names, depth - 1) / dice.divisor(),
        _ => value(dice, names, depth - 1)
            .op(dice.pick(&["+", "-", "*"]), value(dice, names, depth - 1)),
    }
}
