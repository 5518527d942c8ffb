//! Random LPIS and Micro programs within their assignments' grammars.
//!
//! No result depends on the order of evaluation, or on whether `&&` and `||` stop early.

use super::bpl::small;
use crate::random::dice::{Dice, HasDice};
use crate::tester::programs::Program;

const NAMES: [&str; 3] = ["a", "b", "c"];
const RELATIONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];

fn with_inputs(dice: &mut Dice, lines: Vec<String>, number: fn(&mut Dice) -> i32) -> Program {
    let inputs: Vec<Vec<_>> =
        (0..2).map(|_| NAMES.iter().map(|_| number(dice)).collect()).collect();
    Program::given(lines.join("\n") + "\n", &inputs)
}

fn value(dice: &mut Dice, leaves: &[&str], divides: bool, depth: u32) -> String {
    let inner = |dice: &mut Dice| value(dice, leaves, divides, depth - 1);
    match dice.below(if depth == 0 { 3 } else { 9 }) {
        0 | 1 => dice.pick(leaves).into(),
        2 => small(dice).abs().to_string(),
        3 => format!("({} {} {})", inner(dice), dice.pick(&['+', '-']), inner(dice)),
        4 if divides => {
            format!("{} {} {}", inner(dice), dice.pick(&['/', '%']), dice.within(2..=9))
        }
        _ => format!("{} {} {}", inner(dice), dice.pick(&['+', '-', '*']), inner(dice)),
    }
}

pub fn micro(dice: &mut Dice) -> Program {
    let mut lines = vec!["inicio".into()];
    let reads = dice.chance(50);
    lines.extend(NAMES.map(|name| match reads {
        true => format!("leer({name});"),
        false => format!("{name} := {};", small(dice).abs()),
    }));
    lines.extend(dice.several(8, |dice| {
        let [first, second] = [2, 1].map(|depth| value(dice, &NAMES, false, depth));
        match dice.below(6) {
            0..=3 => format!("{} := {first};", dice.pick(&NAMES)),
            4 => format!("escribir({first}, {second});"),
            _ => format!("imprimir {first} {} veces;", dice.within(1..=3)),
        }
    }));
    lines.extend(["escribir(a, b, c);".into(), "fin".into()]);
    // The assignment shows no number with a sign.
    with_inputs(dice, lines, |dice| small(dice).abs())
}

pub fn lpis(dice: &mut Dice) -> Program {
    let mut lines: Vec<_> =
        ["a", "b", "c", "i", "j", "v[4]"].map(|name| format!("int {name};")).into();
    let has_function = dice.chance(50);
    if has_function {
        lines.extend(["# int f(int x, int y) {", "int z;"].map(String::from));
        lines.push(format!("z = {};", value(dice, &["x", "y"], true, 2)));
        lines.push(format!("if ({}) {{", test(dice, &["x", "y", "z"])));
        lines.extend(["return z;".into(), "}".into()]);
        lines.extend([format!("return {};", value(dice, &["x", "y", "z"], true, 1)), "}".into()]);
    }
    lines.extend(NAMES.map(|name| format!("scani({name});")));
    lines.extend(["for (i = 0; i < 4; i++) {", "v[i] = a + i;", "}"].map(String::from));
    let leaves = ["a", "b", "c", "v[0]", "v[3]", "f(a, b + 1)", "f(c, a)"];
    lines.extend(block(dice, &leaves[..if has_function { 7 } else { 5 }], &["i", "j"], 6));
    lines.extend(
        ["a", "b", "c", "v[0] + v[1] + v[2] + v[3]"].map(|shown| format!("printi({shown});")),
    );
    with_inputs(dice, lines, small)
}

fn test(dice: &mut Dice, leaves: &[&str]) -> String {
    let comparison = |dice: &mut Dice| {
        let (left, right) = (dice.pick(leaves), value(dice, leaves, true, 1));
        format!("{left} {} {right}", dice.pick(&RELATIONS))
    };
    match dice.chance(25) {
        true => {
            format!("({}) {} ({})", comparison(dice), dice.pick(&["&&", "||"]), comparison(dice))
        }
        false => comparison(dice),
    }
}

/// `counters` are free for loops, and each level of nesting takes one.
fn block(dice: &mut Dice, leaves: &[&str], counters: &[&str], most: usize) -> Vec<String> {
    let statement = |dice: &mut Dice| {
        let (kind, value) =
            (dice.below(if counters.is_empty() { 5 } else { 10 }), value(dice, leaves, true, 2));
        let body = |dice: &mut Dice| block(dice, leaves, &counters[1..], 2).join("\n");
        let (i, trips) = (counters.first().unwrap_or(&""), dice.within(0..=3));
        match kind {
            0 | 1 => format!("{} = {value};", dice.pick(&NAMES)),
            2 => format!("v[{}] = {value};", dice.below(4)),
            3 => format!("{}{};", dice.pick(&NAMES), dice.pick(&["++", "--"])),
            4 => format!("printi({value});"),
            5 => format!("if ({}) {{\n{}\n}}", test(dice, leaves), body(dice)),
            6 => format!(
                "if ({}) {{\n{}\n}} else {{\n{}\n}}",
                test(dice, leaves),
                body(dice),
                body(dice)
            ),
            7 => format!("for ({i} = 0; {i} < {trips}; {i}++) {{\n{}\n}}", body(dice)),
            8 => format!("{i} = {trips};\nwhile ({i} > 0) {{\n{}\n{i}--;\n}}", body(dice)),
            _ => format!("{i} = 0;\ndo {{\n{}\n{i}++;\n}} while ({i} < {trips});", body(dice)),
        }
    };
    dice.several(most, statement)
}
