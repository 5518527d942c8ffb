//! BPL's only loop: a function that goes along its arrays by calling itself.
//!
//! C passes parts of one array that overlap at any distance, and a BPL caller passes its own
//! arrays, or one twice. Every index is valid.

use super::Case;
use super::bpl_commands::{Array, Command, RELATIONS, Texts, Value, binary, name, when};
use crate::front::Language;
use crate::random::dice::{Dice, HasDice};
use crate::random::host::{Argument, Call, Host};

const TRIPS: [i32; 16] = [2, 1, 3, 4, 5, 7, 8, 9, 12, 16, 17, 24, 31, 32, 33, 64];
/// The most that an index lies ahead of the counter.
const FURTHEST: i32 = 9;
/// The length of a caller's arrays.
const ROOM: i32 = 64 + FURTHEST;

/// `fN(pa1, pa2, counter)`, or `fN(pa1, carried, counter)`.
struct Loop {
    number: usize,
    has_two_arrays: bool,
    /// It counts up to this, or else down to 0.
    end: Option<i32>,
    /// How far past the counter it reaches into each array.
    reach: [i32; 2],
}

struct Maker<'a> {
    dice: &'a mut Dice,
    texts: Texts,
    /// No store ever runs, so the host's arrays may be read-only.
    only_reads: bool,
}

impl HasDice for Maker<'_> {
    fn dice(&mut self) -> &mut Dice {
        self.dice
    }
}

pub fn program(dice: &mut Dice) -> Case {
    let only_reads = dice.chance(10);
    let mut maker = Maker { dice, texts: Texts::default(), only_reads };
    let mut number = 1;
    let mut next = |maker: &mut Maker| {
        number += 1;
        maker.recursion(number)
    };
    let mut loops = vec![next(&mut maker)];
    if maker.dice.chance(40) {
        loops.extend(maker.several(2, next));
    }
    let mut host = maker.host(&loops);
    if !only_reads && maker.dice.chance(50) {
        maker.caller(&loops, loops.len() + 2);
        let trips = maker.dice.pick(&TRIPS);
        host.before.push(Call::new("f1", [trips, maker.dice.integer()]));
    }
    Case::called(Language::Bpl, maker.texts.source, maker.texts.twin, host)
}

impl Maker<'_> {
    /// `vr1` and `vr2` hold elements, `vr3` an index, `vr4` this iteration's position and `vr5` the
    /// result.
    fn recursion(&mut self, number: usize) -> Loop {
        let end = self.dice.chance(50).then(|| self.dice.pick(&TRIPS));
        let mut own = Loop { number, has_two_arrays: self.dice.chance(70), end, reach: [0; 2] };
        let second = if own.has_two_arrays { "pa2" } else { "pi2" };
        let finds_position = self.dice.chance(10);
        let at_the_end = match own.has_two_arrays {
            _ if finds_position => Value::Const(0),
            true => Value::Const(self.dice.integer()),
            false => name("pi2"),
        };
        let (relations, bound) = match end {
            Some(end) => (["ge", "eq"], end),
            None => (["le", "eq"], 0),
        };
        let stop = vec![Command::Return(at_the_end)];
        let mut body = vec![
            when(name("pi3"), self.dice.pick(&relations), Value::Const(bound), stop),
            binary("vr4", name("pi3"), '-', Value::Const(end.is_none().into())),
        ];

        let next =
            binary("vr5", name("pi3"), '+', Value::Const(if end.is_some() { 1 } else { -1 }));
        let args = vec![name("pa1"), name(second), name("vr5")];
        let call = vec![next, Command::Call("vr5".into(), number, args)];
        if finds_position {
            body.extend([call, self.better_position(&own)].concat());
            self.texts.function(number, &["pa1", second, "pi3"], &[], &body);
            return own;
        }
        let mut work =
            [self.access(&mut own, "vr1", false), self.access(&mut own, "vr2", false)].concat();
        work.extend(self.several(4, |maker| maker.step(&mut own)).concat());
        // Work that follows the call is done from the last iteration to the first.
        let is_after = self.dice.chance(15);
        body.extend(if is_after { [call, work] } else { [work, call] }.concat());
        match self.dice.below(8) {
            0..=2 => {}
            3..=5 => body.push(binary("vr5", name("vr5"), '+', name("vr1"))),
            6 => body.push(binary("vr5", name("vr1"), self.dice.pick(&['*', '-']), name("vr5"))),
            _ => {
                let take = vec![Command::Copy("vr5".into(), name("vr1"))];
                body.push(when(name("vr1"), self.dice.pick(&["gt", "lt"]), name("vr5"), take));
            }
        }
        body.push(Command::Return(name("vr5")));
        self.texts.function(number, &["pa1", second, "pi3"], &[], &body);
        own
    }

    /// Returns this iteration's position or the one in `vr5`, by a comparison of their elements. Those may
    /// be in different arrays.
    fn better_position(&mut self, own: &Loop) -> Vec<Command> {
        let mut element = |index: &str, register: &str| {
            let which = if own.has_two_arrays && self.dice.chance(25) { "pa2" } else { "pa1" };
            Command::Get(Array { name: which.into(), len: None }, name(index), register.into())
        };
        let mut commands = vec![element("vr4", "vr1"), element("vr5", "vr2")];
        let relation = self.dice.pick(&["gt", "lt", "ge", "le"]);
        commands.push(when(name("vr1"), relation, name("vr2"), vec![Command::Return(name("vr4"))]));
        commands.push(Command::Return(name("vr5")));
        commands
    }

    /// Loads or stores an element at this iteration's position or a little ahead, or a fixed one.
    fn access(&mut self, own: &mut Loop, register: &str, is_store: bool) -> Vec<Command> {
        let which = self.dice.below(1 + usize::from(own.has_two_arrays));
        let ahead = self.dice.pick(&[0, 0, 0, 0, 0, 1, 1, 2, 3, 4, 7, 8, FURTHEST]);
        own.reach[which] = own.reach[which].max(ahead);
        let array = Array { name: format!("pa{}", which + 1), len: None };
        let place = if self.dice.chance(10) { Value::Const(0) } else { name("vr4") };
        let index = binary("vr3", place, '+', Value::Const(ahead));
        let store = Command::Set(array.clone(), name("vr3"), name(register));
        let load = Command::Get(array.clone(), name("vr3"), register.into());
        match (is_store, self.only_reads) {
            (false, _) => vec![index, load],
            (true, false) => vec![index, store],
            (true, true) => {
                let reset = Command::Set(array, name("vr3"), Value::Const(0));
                vec![
                    index,
                    load,
                    when(name(register), "eq", Value::Const(i32::MIN + 77), vec![reset]),
                ]
            }
        }
    }

    fn step(&mut self, own: &mut Loop) -> Vec<Command> {
        let (to, relation) = (self.dice.pick(&["vr1", "vr1", "vr2"]), self.dice.pick(&RELATIONS).0);
        let operand = match self.dice.below(6) {
            0 | 1 => Value::Const(self.dice.integer()),
            2 => name(if own.has_two_arrays { "vr4" } else { "pi2" }),
            _ => name(if to == "vr1" { "vr2" } else { "vr1" }),
        };
        let op = self.dice.pick(&['+', '-', '*']);
        match self.dice.below(14) {
            0..=2 => vec![binary(to, name(to), op, operand)],
            3 => vec![binary(to, name(to), '/', Value::Const(self.dice.divisor()))],
            4..=6 => [vec![binary(to, name(to), op, operand)], self.access(own, to, true)].concat(),
            7 => self.access(own, to, false),
            8 => vec![when(name(to), relation, operand, self.access(own, to, true))],
            9 => vec![when(
                name(to),
                relation,
                operand.clone(),
                vec![Command::Copy(to.into(), operand)],
            )],
            10 => vec![when(name(to), "eq", operand, vec![Command::Return(name("vr4"))])],
            _ if own.has_two_arrays => self.access(own, to, true),
            _ => vec![binary("pi2", name("pi2"), op, name(to))],
        }
    }

    /// The counter's first value, and how many places the loop then visits from the start.
    fn start(&mut self, callee: &Loop) -> (i32, i32) {
        match callee.end {
            Some(end) => (self.dice.pick(&[0, 0, 0, 1, 3, end]).min(end), end),
            None => self.dice.pick(&TRIPS.map(|trips| (trips, trips))),
        }
    }

    /// Calls each loop on parts of the host's memory, of which one reaches to each end.
    fn host(&mut self, loops: &[Loop]) -> Host {
        let mut placed = Vec::new();
        for callee in loops {
            placed.extend(self.several(3, |maker| {
                let (first, places) = maker.start(callee);
                let distance =
                    maker.dice.pick(&[0, 1, 1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 31, 32, places, ROOM]);
                let starts = maker.dice.pick(&[[0, distance], [distance, 0]]);
                let part = |at: usize| {
                    starts[at] as usize..(starts[at] + places + callee.reach[at]) as usize
                };
                (callee, first, [part(0), part(usize::from(callee.has_two_arrays))])
            }));
        }
        let end_of = |parts: &[std::ops::Range<usize>; 2]| parts[0].end.max(parts[1].end);
        let len = placed.iter().map(|(_, _, parts)| end_of(parts)).max().unwrap_or(0);
        let mut host = Host::default();
        for (callee, first, parts) in placed {
            let shift = if self.dice.chance(60) { len - end_of(&parts) } else { 0 };
            let [one, other] =
                parts.map(|part| Argument::Array(part.start + shift..part.end + shift));
            let second =
                if callee.has_two_arrays { other } else { Argument::Integer(self.dice.integer()) };
            let args = vec![one, second, Argument::Integer(first)];
            host.before.push(Call {
                name: format!("f{}", callee.number).into(),
                args,
                levels: None,
            });
        }
        let (mut state, kinds) = (self.dice.integer(), self.dice.pick(&[i32::MAX, 1000, 20, 3]));
        host.memory.resize_with(len, || {
            state = state.wrapping_mul(1103515245).wrapping_add(12345);
            state.rotate_left(16) % kinds
        });
        host
    }

    /// `f1(trips, seed)` fills two arrays, runs the loops on them, and sums them up.
    fn caller(&mut self, loops: &[Loop], number: usize) {
        let (fill, sum) = (number, number + 1);
        self.texts.fill_and_sum([fill, sum], 4099);

        let names = ["va6", "va7"];
        let over = |number| {
            names.map(|array| {
                Command::Call(
                    "pi2".into(),
                    number,
                    vec![name(array), name("pi2"), Value::Const(ROOM)],
                )
            })
        };
        let mut body = Vec::from(over(fill));
        for callee in loops {
            let first = match self.start(callee) {
                _ if callee.end.is_none() && self.dice.chance(50) => name("pi1"),
                (first, _) => Value::Const(first),
            };
            let second = if callee.has_two_arrays { self.dice.pick(&names) } else { "pi2" };
            let args = vec![name(self.dice.pick(&names)), name(second), first];
            body.push(Command::Call("vr1".into(), callee.number, args));
            body.push(binary("pi2", name("pi2"), '+', name("vr1")));
        }
        if self.dice.chance(30) {
            // A last call that is given the frame's arrays, and so cannot be a jump.
            body.extend(over(sum).into_iter().take(1));
        } else {
            body.extend(over(sum));
            body.push(binary("pi2", name("pi2"), '/', Value::Const(3)));
        }
        body.push(Command::Return(name("pi2")));
        let arrays = names.map(|name| Array { name: name.into(), len: Some(ROOM) });
        self.texts.function(1, &["pi1", "pi2"], &arrays, &body);
    }
}
