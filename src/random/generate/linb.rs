//! LinB programs: jumps that go anywhere, and counted loops of polynomials.

use super::Case;
use crate::front::Language;
use crate::random::dice::{Dice, HasDice};
use crate::random::host::Host;
use crate::tester::programs::random::family_program::Command::{self, Jump, Operation, Return};
use crate::tester::programs::random::family_program::Target::{Ahead, Group};
use crate::tester::programs::random::family_program::Value::{Const, Var};
use crate::tester::programs::random::family_program::{FamilyProgram, Name, Shape, link};

const RETURN: Command = Return(Var("v1"));
const ALL: [Name; 6] = ["v1", "v2", "v3", "p1", "p2", "v4"];

/// `distance` counts commands from the jump.
fn jump(tested: Name, distance: i32) -> Command {
    Jump(tested, Ahead(distance), Ahead(distance))
}

fn assignment(dice: &mut Dice, targets: &[Name]) -> Command {
    let value = |dice: &mut Dice| {
        if dice.chance(30) { Const(dice.integer()) } else { Var(dice.pick(&ALL)) }
    };
    Operation(dice.pick(targets), value(dice), dice.pick(&['+', '-', '*', '+']), value(dice))
}

/// Loops overlap and have several entries. `v4` is fuel that each backward jump burns.
pub fn jumps(dice: &mut Dice) -> Case {
    const ALL_BUT_FUEL: &[Name] = &["v1", "v2", "v3", "p1", "p2"];
    const COMPUTED: &[Name] = &["v1", "v2", "v3", "p1"];
    const SETTING: &[Name] = &["p2"];
    let most = dice.pick(&[12, 40, 40, 150]);
    // `p2` may be a setting: it is only ever given constants, on some of the paths.
    let (computed, constant) = dice.pick(&[(ALL_BUT_FUEL, ALL_BUT_FUEL), (COMPUTED, SETTING)]);
    let to_group = |tested, hop| Jump(tested, Group(hop), Group(hop));
    // A jump from one group to another goes to its start, so none skips the burning.
    let mut groups = dice.several(most, |dice| match dice.below(20) {
        0..=12 => vec![assignment(dice, computed)],
        13..=15 => vec![to_group(dice.pick(&ALL), dice.within(1..=12))],
        16 if dice.chance(20) => vec![jump(dice.pick(&ALL), 2), RETURN],
        16 => vec![Operation(dice.pick(constant), Const(0), '+', Const(dice.within(0..=1)))],
        _ => {
            let burn = Operation("v4", Var("v4"), '-', Const(1));
            vec![jump("v4", 2), RETURN, burn, to_group(dice.pick(&ALL), -dice.within(0..=12))]
        }
    });
    // The last group stands for the ending.
    groups.push(Vec::new());
    let mut commands = vec![Operation("v4", Const(dice.within(1..=60)), '+', Const(0))];
    link(&mut commands, groups);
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
            Operation(target, Var(target), dice.pick(&['+', '+', '-']), Var(dice.pick(&ALL)))
        }
        _ => assignment(dice, &free),
    };
    let mut body = dice.several(6, sum);
    if is_nested {
        let mut inner = dice.several(4, sum);
        inner.push(Operation("v3", Var("v3"), '-', Const(1)));
        body.push(Operation("v3", Const(dice.within(1..=20)), '+', Const(0)));
        body.extend([&inner[..], &[jump("v3", -(inner.len() as i32))]].concat());
    }
    if dice.chance(30) {
        // A flag that flips in each iteration, and picks what the iteration does.
        let (flag, high) = (dice.pick(&free), dice.pick(&[1, 1, 1, 0, 5]));
        let start = Operation(flag, Const(dice.within(0..=1)), '+', Const(0));
        commands.extend(dice.chance(80).then_some(start));
        body.retain(|command| is_nested || !matches!(command, Operation(to, ..) if *to == flag));
        let skipped = dice.several(3, sum);
        let flip = Operation(flag, Const(high), '-', Var(flag));
        let mut flagged = [vec![jump(flag, skipped.len() as i32 + 1)], skipped].concat();
        if !is_nested && flag != "v3" && !counts_up && dice.chance(25) {
            flagged = cycle_with_two_ways_in(dice, flag);
        }
        flagged.insert(if dice.chance(50) { 0 } else { flagged.len() }, flip);
        body.splice(..0, flagged);
    }
    if dice.chance(10) {
        body.extend([jump(dice.pick(&ALL), 2), sum(dice)]);
    }
    if dice.chance(25) {
        commands.push(Operation("p1", Const(dice.within(1..=40)), '+', Const(0)));
    }
    commands.push(Operation("p1", Var("p1"), '*', Const(step)));
    if counts_up {
        let first = dice.integer();
        commands.extend([
            Operation("v4", Const(first), '+', Const(0)),
            Operation("p1", Var("p1"), '+', Var("v4")),
        ]);
        body.extend([
            Operation("v4", Var("v4"), '+', Const(step)),
            Operation("v2", Var("p1"), '-', Var("v4")),
        ]);
    } else {
        body.insert(
            if dice.chance(30) { 0 } else { body.len() },
            Operation("p1", Var("p1"), '-', Const(step)),
        );
    }
    commands.extend(
        [&body[..], &[jump(if counts_up { "v2" } else { "p1" }, -(body.len() as i32))]].concat(),
    );
    let pair = |_| [dice.pick(&[1, 2, 3, 4, 5, 7, 8, 9, 16, 17, 33, 100, 257]), dice.integer()];
    let input = (0..4).flat_map(pair).collect();
    finish(dice, commands, input)
}

/// A cycle on `v3` that changes the flag, and that a test of the flag enters at its top or half way.
fn cycle_with_two_ways_in(dice: &mut Dice, flag: Name) -> Vec<Command> {
    vec![
        Operation("v3", Const(dice.within(2..=4)), '+', Const(0)),
        Operation("v4", Var(flag), '-', Const(dice.pick(&[7, 0, 1]))),
        jump("v4", 3),
        Operation(flag, Var(flag), '+', Var("p1")),
        Operation("v3", Var("v3"), '-', Const(1)),
        Operation("v1", Var("v1"), '+', Var(flag)),
        jump("v3", -3),
    ]
}

/// Adds an ending whose result depends on some of the variables.
fn finish(dice: &mut Dice, mut commands: Vec<Command>, input: Vec<i32>) -> Case {
    for name in ALL.into_iter().filter(|&name| name != "v1" && dice.chance(60)) {
        commands.extend([
            Operation("v1", Var("v1"), '*', Const(31)),
            Operation("v1", Var("v1"), '+', Var(name)),
        ]);
    }
    commands.push(if dice.chance(20) { assignment(dice, &ALL) } else { RETURN });
    let mut linked = Vec::new();
    link(&mut linked, vec![commands]);
    let generated = FamilyProgram {
        shape: Shape::of(Language::LinB),
        functions: vec![linked],
        inputs: Vec::new(),
    };
    Case::called(
        Language::LinB,
        generated.program().source,
        generated.twin(),
        Host::of_pairs(&input),
    )
}
