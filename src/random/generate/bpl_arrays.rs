//! Whole BPL programs that own their arrays. Recursions hand them down, swap them or pass one twice, and
//! keep a seed or a length in a fixed element. Every index is valid.

use super::Case;
use super::bpl_commands::{Array, Command, RELATIONS, Texts, Value, binary, name, when};
use crate::front::Language;
use crate::random::dice::{Dice, HasDice};
use crate::random::host::{Call, Host};

/// The most places that a loop walks along, and the length of the shortest array.
const PLACES: i32 = 72;
const SHORTEST: i32 = PLACES + 3;
/// The numbers of the functions that fill an array and sum one up. The others follow.
const FILL: usize = 2;
const SUM: usize = 3;

struct Maker<'a> {
    dice: &'a mut Dice,
    texts: Texts,
    /// Each function of two arrays and a counter so far, with a value that its counter may start from.
    callees: Vec<(usize, i32)>,
}

impl HasDice for Maker<'_> {
    fn dice(&mut self) -> &mut Dice {
        self.dice
    }
}

pub fn program(dice: &mut Dice) -> Case {
    let mut maker = Maker { dice, texts: Texts::default(), callees: Vec::new() };
    maker.texts.fill_and_sum([FILL, SUM], maker.dice.pick(&[4099, 1 << 28, 1 << 22]));
    for _ in 0..=maker.dice.below(2) {
        maker.walk();
    }
    for _ in 0..maker.dice.below(3) {
        maker.outer_loop();
    }
    maker.entry();
    let mut host = Host::default();
    host.before.push(Call::new("f1", [maker.dice.integer(), maker.dice.integer()]));
    Case::called(Language::Bpl, maker.texts.source, maker.texts.twin, host)
}

fn array(name: &str) -> Array {
    Array { name: name.into(), len: None }
}

fn call(to: &str, number: usize, args: [Value; 3]) -> Command {
    Command::Call(to.into(), number, args.into())
}

impl Maker<'_> {
    fn next_number(&self) -> usize {
        SUM + 1 + self.callees.len()
    }

    /// A loop along two arrays. `vr1` and `vr2` hold elements, `vr3` an index, and `vr5` the result.
    fn walk(&mut self) {
        let (number, step) = (self.next_number(), self.dice.pick(&[1, 1, 1, -1, 2, 3, -2]));
        let (mut first, end) = if step > 0 { (0, PLACES) } else { (PLACES, 0) };
        let stop = vec![Command::Return(Value::Const(self.dice.integer()))];
        let relation = self.dice.pick(&["eq", "eq", if step > 0 { "ge" } else { "le" }]);
        let mut body = vec![when(name("pi3"), relation, Value::Const(end), stop.clone())];
        if step == 1 && self.dice.chance(20) {
            // It stops at the end of a row instead.
            let (width, column) = self.dice.pick(&[
                (64, 63),
                (71, 70),
                (72, 70),
                (45, 0),
                (32, 0),
                (40, 7),
                (64, 2),
                (50, 10),
            ]);
            first = self.dice.pick(&[1, 1, 0, 9]);
            body = vec![
                binary("vr4", name("pi3"), '/', Value::Const(width)),
                binary("vr4", name("vr4"), '*', Value::Const(width)),
                binary("vr4", name("pi3"), '-', name("vr4")),
                when(name("vr4"), "eq", Value::Const(column), stop),
            ];
        }
        let mut work =
            [self.access("pa1", "vr1", false), self.access("pa1", "vr2", false)].concat();
        work.extend(self.several(4, |maker| maker.work(1)).concat());
        let next = vec![
            binary("vr5", name("pi3"), '+', Value::Const(step)),
            call("vr5", number, ["pa1", "pa2", "vr5"].map(name)),
        ];
        body.extend(if self.dice.chance(20) { [next, work] } else { [work, next] }.concat());
        let op = self.dice.pick(&['+', '+', '-', '*']);
        let change = binary("vr5", name("vr5"), op, name("vr1"));
        body.push(if self.dice.chance(40) { self.on_test(vec![change]) } else { change });
        body.push(Command::Return(name("vr5")));
        self.texts.function(number, &["pa1", "pa2", "pi3"], &[], &body);
        self.callees.push((number, first));
    }

    fn work(&mut self, depth: u32) -> Vec<Command> {
        let register = self.dice.pick(&["vr1", "vr2"]);
        let which = self.dice.pick(&["pa1", "pa2", "pa2", "pa2"]);
        match self.dice.below(8) {
            0 => self.access(which, register, false),
            1 | 2 => self.access(which, register, true),
            3 => vec![binary(register, name("vr1"), self.dice.pick(&['+', '-', '*']), name("vr2"))],
            _ if depth > 0 && self.dice.chance(70) => {
                let arm = self.several(2, |maker| maker.work(depth - 1)).concat();
                vec![self.on_test(arm)]
            }
            // A generator, whose seed lies at an end of the array or among the other elements.
            _ => {
                let (seeds, at) =
                    (array(self.dice.pick(&["pa1", "pa1", "pa2"])), self.fixed_index());
                vec![
                    Command::Get(seeds.clone(), at.clone(), "vr4".into()),
                    binary("vr4", name("vr4"), '*', Value::Const(69069)),
                    binary("vr4", name("vr4"), '+', name("vr1")),
                    Command::Set(seeds, at, name("vr4")),
                    binary(register, name("vr4"), '/', Value::Const(1 << 27)),
                ]
            }
        }
    }

    fn on_test(&mut self, arm: Vec<Command>) -> Command {
        let other = self.dice.pick(&[Value::Const(0), Value::Const(3), name("vr2")]);
        when(name("vr1"), self.dice.pick(&RELATIONS).0, other, arm)
    }

    fn fixed_index(&mut self) -> Value {
        Value::Const(self.dice.pick(&[SHORTEST - 1, SHORTEST - 1, PLACES, PLACES - 1, 0, 1, 40]))
    }

    /// At the counter or just past it, at a fixed index, or at the row and column of the counter.
    fn access(&mut self, which: &str, register: &str, is_store: bool) -> Vec<Command> {
        let mut commands = match self.dice.below(10) {
            0 => vec![Command::Copy("vr3".into(), self.fixed_index())],
            1 => {
                let (width, other) = self.dice.pick(&[(8, 8), (9, 9), (8, 4), (9, 8)]);
                vec![
                    binary("vr4", name("pi3"), '/', Value::Const(width)),
                    binary("vr3", name("vr4"), '*', Value::Const(width)),
                    binary("vr3", name("pi3"), '-', name("vr3")),
                    binary("vr4", name("vr4"), '*', Value::Const(other)),
                    binary("vr3", name("vr3"), '+', name("vr4")),
                ]
            }
            _ => vec![binary(
                "vr3",
                name("pi3"),
                '+',
                Value::Const(self.dice.pick(&[0, 0, 0, 0, 1, 2])),
            )],
        };
        commands.push(match is_store {
            true => Command::Set(array(which), name("vr3"), name(register)),
            false => Command::Get(array(which), name("vr3"), register.into()),
        });
        commands
    }

    /// Two of these arrays, which are most often different ones.
    fn two_of(&mut self, names: &[&str]) -> [Value; 2] {
        let first = self.dice.below(names.len());
        let second =
            if self.dice.chance(15) { first } else { first + 1 + self.dice.below(names.len() - 1) };
        [first, second % names.len()].map(|at| name(names[at]))
    }

    fn call_earlier(&mut self, to: &str, names: &[&str]) -> Command {
        let ((number, first), [one, other]) = (self.dice.pick(&self.callees), self.two_of(names));
        call(to, number, [one, other, Value::Const(first)])
    }

    /// A short loop that calls an earlier function. The next iteration may get the arrays swapped,
    /// or a local array of this one.
    fn outer_loop(&mut self) {
        let (number, has_own) = (self.next_number(), self.dice.chance(30));
        let names = &["pa1", "pa2", "va6"][..2 + usize::from(has_own)];
        let mut body =
            vec![when(name("pi3"), "le", Value::Const(0), vec![Command::Return(Value::Const(1))])];
        body.extend(
            has_own.then(|| call("vr1", FILL, [name("va6"), name("pi3"), Value::Const(SHORTEST)])),
        );
        let [one, other] = self.two_of(names);
        body.extend([
            self.call_earlier("vr1", names),
            binary("vr2", name("pi3"), '-', Value::Const(1)),
            call("vr2", number, [one, other, name("vr2")]),
            binary("vr2", name("vr2"), '+', name("vr1")),
            Command::Return(name("vr2")),
        ]);
        let own = has_own.then(|| Array { name: "va6".into(), len: Some(SHORTEST) });
        self.texts.function(number, &["pa1", "pa2", "pi3"], own.as_slice(), &body);
        self.callees.push((number, self.dice.within(1..=3)));
    }

    /// `f1` fills its arrays, calls the other functions on them, and sums them up.
    fn entry(&mut self) {
        let names = ["va6", "va7", "va8"];
        let arrays = names.map(|name| Array {
            name: name.into(),
            len: Some(SHORTEST + self.dice.pick(&[0, 0, 5])),
        });
        let over = |number| {
            arrays.iter().map(move |it| {
                call("pi2", number, [name(&it.name), name("pi2"), Value::Const(SHORTEST)])
            })
        };
        let mut body: Vec<Command> = over(FILL).collect();
        for command in self.several(3, |maker| maker.call_earlier("vr1", &names)) {
            body.extend([command, binary("pi2", name("pi2"), '+', name("vr1"))]);
        }
        body.extend(over(SUM).chain([Command::Return(name("pi2"))]));
        self.texts.function(1, &["pi1", "pi2"], &arrays, &body);
    }
}
