//! LinB programs: jumps that go anywhere, and counted loops of polynomials.

use super::{Case, c_integer};
use crate::front::Language;
use crate::random::dice::{Dice, Player};
use crate::random::host::Host;

type Name = &'static str;

#[derive(Clone, Copy)]
enum Value {
    Const(i32),
    Var(Name),
}

#[derive(Clone, Copy)]
enum Command {
    Assign(Name, Value, char, Value),
    /// The target counts commands from this one.
    If(Name, i32),
    Return,
}

use Command::{Assign, If, Return};
use Value::{Const, Var};

const ALL: [Name; 6] = ["v1", "v2", "v3", "p1", "p2", "v4"];

fn assignment(dice: &mut Dice, targets: &[Name]) -> Command {
    let value = |dice: &mut Dice| {
        if dice.chance(30) { Const(dice.integer()) } else { Var(dice.pick(&ALL)) }
    };
    Assign(dice.pick(targets), value(dice), dice.pick(&['+', '-', '*', '+']), value(dice))
}

/// Loops overlap and have several entries. `v4` is fuel that each backward jump burns.
pub fn jumps(dice: &mut Dice) -> Case {
    let most = dice.pick(&[12, 40, 40, 150]);
    // `p2` may be a setting: it is only ever given constants, on some of the paths.
    let (computed, constant) = dice.pick(&[(&ALL[..5], &ALL[..5]), (&ALL[..4], &ALL[4..5])]);
    let groups = dice.several(most, |dice| match dice.below(20) {
        0..=12 => (vec![assignment(dice, computed)], 0),
        13..=15 => (vec![If(dice.pick(&ALL), 0)], dice.within(1..=12)),
        16 if dice.chance(20) => (vec![If(dice.pick(&ALL), 2), Return], 0),
        16 => (vec![Assign(dice.pick(constant), Const(0), '+', Const(dice.within(0..=1)))], 0),
        _ => {
            let burn = Assign("v4", Var("v4"), '-', Const(1));
            (vec![If("v4", 2), Return, burn, If(dice.pick(&ALL), 0)], -dice.within(0..=12))
        }
    });
    // A group's last jump goes to the start of another group, so none skips the burning.
    let mut starts = vec![0];
    starts.extend(groups.iter().scan(0, |end, (group, _)| {
        *end += group.len() as i32;
        Some(*end)
    }));
    let mut commands = vec![Assign("v4", Const(dice.within(1..=60)), '+', Const(0))];
    for (at, (mut group, hop)) in groups.into_iter().enumerate() {
        if let Some(If(_, distance)) = group.last_mut() {
            let target = (at as i32 + hop).clamp(0, starts.len() as i32 - 1);
            *distance = starts[target as usize] - (starts[at + 1] - 1);
        }
        commands.extend(group);
    }
    let input = (0..8).map(|_| dice.integer()).collect();
    finish(dice, commands, input)
}

/// Loops on `p1`, which is a trip count, and perhaps an inner one on `v3`.
pub fn counted_loops(dice: &mut Dice) -> Case {
    let mut commands = dice.several(3, |dice| assignment(dice, &["v1", "v2", "v3", "v4", "p2"]));
    let step = dice.pick(&[1, 1, -1, 2, 3, -4, 1 << 20, 1234567891]);
    let (counts_up, is_nested) = (dice.chance(40), dice.chance(30));
    let free = [
        &["v1", "v2", "p2"][..],
        &["v3"][..usize::from(!is_nested)],
        &["v4"][..usize::from(!counts_up)],
    ]
    .concat();
    let sum = |dice: &mut Dice| match (dice.pick(&free), dice.chance(55)) {
        (target, true) => {
            Assign(target, Var(target), dice.pick(&['+', '+', '-']), Var(dice.pick(&ALL)))
        }
        _ => assignment(dice, &free),
    };
    let mut body = dice.several(6, sum);
    if is_nested {
        let mut inner = dice.several(4, sum);
        inner.push(Assign("v3", Var("v3"), '-', Const(1)));
        body.push(Assign("v3", Const(dice.within(1..=20)), '+', Const(0)));
        body.extend([&inner[..], &[If("v3", -(inner.len() as i32))]].concat());
    }
    if dice.chance(30) {
        // A flag that flips on each turn, and picks what the turn does.
        let (flag, high) = (dice.pick(&free), dice.pick(&[1, 1, 1, 0, 5]));
        let start = Assign(flag, Const(dice.within(0..=1)), '+', Const(0));
        commands.extend(dice.chance(80).then_some(start));
        body.retain(|command| is_nested || !matches!(command, Assign(to, ..) if *to == flag));
        let skipped = dice.several(3, sum);
        let flip = Assign(flag, Const(high), '-', Var(flag));
        let mut turn = [vec![If(flag, skipped.len() as i32 + 1)], skipped].concat();
        if !is_nested && flag != "v3" && !counts_up && dice.chance(25) {
            turn = cycle_with_two_ways_in(dice, flag);
        }
        turn.insert(if dice.chance(50) { 0 } else { turn.len() }, flip);
        body.splice(..0, turn);
    }
    if dice.chance(10) {
        body.extend([If(dice.pick(&ALL), 2), sum(dice)]);
    }
    if dice.chance(25) {
        commands.push(Assign("p1", Const(dice.within(1..=40)), '+', Const(0)));
    }
    commands.push(Assign("p1", Var("p1"), '*', Const(step)));
    if counts_up {
        let first = dice.integer();
        commands.extend([
            Assign("v4", Const(first), '+', Const(0)),
            Assign("p1", Var("p1"), '+', Var("v4")),
        ]);
        body.extend([
            Assign("v4", Var("v4"), '+', Const(step)),
            Assign("v2", Var("p1"), '-', Var("v4")),
        ]);
    } else {
        body.insert(
            if dice.chance(30) { 0 } else { body.len() },
            Assign("p1", Var("p1"), '-', Const(step)),
        );
    }
    commands.extend(
        [&body[..], &[If(if counts_up { "v2" } else { "p1" }, -(body.len() as i32))]].concat(),
    );
    let pair = |_| [dice.pick(&[1, 2, 3, 4, 5, 7, 8, 9, 16, 17, 33, 100, 257]), dice.integer()];
    let input = (0..4).flat_map(pair).collect();
    finish(dice, commands, input)
}

/// A cycle on `v3` that changes the flag, and that a test of the flag enters at its top or half way.
fn cycle_with_two_ways_in(dice: &mut Dice, flag: Name) -> Vec<Command> {
    vec![
        Assign("v3", Const(dice.within(2..=4)), '+', Const(0)),
        Assign("v4", Var(flag), '-', Const(dice.pick(&[7, 0, 1]))),
        If("v4", 3),
        Assign(flag, Var(flag), '+', Var("p1")),
        Assign("v3", Var("v3"), '-', Const(1)),
        Assign("v1", Var("v1"), '+', Var(flag)),
        If("v3", -3),
    ]
}

/// Adds an ending whose result depends on some of the variables.
fn finish(dice: &mut Dice, mut commands: Vec<Command>, input: Vec<i32>) -> Case {
    for name in ALL[1..].iter().filter(|_| dice.chance(60)) {
        commands.extend([
            Assign("v1", Var("v1"), '*', Const(31)),
            Assign("v1", Var("v1"), '+', Var(name)),
        ]);
    }
    commands.push(if dice.chance(20) { assignment(dice, &ALL) } else { Return });
    let mut source = String::new();
    let mut c = String::from("int f1(int p1, int p2) {\nint v1 = 0, v2 = 0, v3 = 0, v4 = 0;\n");
    let spell = |value| match value {
        Const(value) => (format!("${value}"), c_integer(value)),
        Var(name) => (name.into(), name.into()),
    };
    for (number, command) in (1..).zip(commands) {
        let (line, twin) = match command {
            Assign(target, left, op, right) => {
                let (left, right) = (spell(left), spell(right));
                let line = format!("{target} <= {} {op} {}", left.0, right.0);
                (line, format!("{target} = {} {op} {}", left.1, right.1))
            }
            If(name, distance) => {
                let target = number + distance;
                (format!("if {name} {target}"), format!("if ({name}) goto at{target}"))
            }
            Return => ("ret".into(), "return v1".into()),
        };
        source += &format!("{line}\n");
        c += &format!("at{number}: {twin};\n");
    }
    Case::called(Language::LinB, source, c + "return v1;\n}\n", Host::of_pairs(&input))
}
