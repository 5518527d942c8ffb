//! BPL programs: calls that shuffle their arguments, recursion, and array parameters that alias.
//!
//! Every array has at least [`SHARED`] elements, and all are set before they are read. Only those
//! are reached through a parameter, where an index is not checked.

use super::Case;
use super::bpl_commands::{Array, Command, GREATER, LESS, RELATIONS, Texts, Value};
use crate::front::Language;
use crate::random::dice::{Dice, HasDice};
use crate::random::host::Host;

const SHARED: i32 = 3;

#[derive(Clone)]
struct Heading {
    number: usize,
    params: Vec<String>,
    /// `pi1` is the depth of the recursion, and is never assigned to.
    is_recursive: bool,
}

struct Maker<'a> {
    dice: &'a mut Dice,
    callees: &'a [Heading],
    scalars: Vec<String>,
    readable: Vec<String>,
    arrays: Vec<Array>,
    calls_left: u32,
    is_reckless: bool,
}

impl HasDice for Maker<'_> {
    fn dice(&mut self) -> &mut Dice {
        self.dice
    }
}

pub fn program(dice: &mut Dice) -> Case {
    let is_reckless = dice.chance(15);
    let (mut texts, mut callees) = (Texts::default(), Vec::new());
    let mut add = |dice: &mut Dice, is_entry: bool| {
        let is_recursive = !is_entry && dice.chance(45);
        let count =
            if is_entry { 2 } else { dice.pick(&[1, 2, 3, 3, 3, usize::from(is_recursive)]) };
        let mut kind =
            |at| if is_entry || is_recursive && at == 1 { 'i' } else { dice.pick(&['i', 'a']) };
        let params = (1..=count).map(|at| format!("p{}{at}", kind(at))).collect();
        let heading =
            Heading { number: if is_entry { 1 } else { callees.len() + 2 }, params, is_recursive };
        let (scalars, readable, arrays) = Default::default();
        let calls_left = if is_recursive { 1 } else { 4 };
        let maker =
            Maker { dice, callees: &callees, scalars, readable, arrays, calls_left, is_reckless };
        maker.function(&heading, &mut texts);
        callees.push(heading);
    };
    dice.several(4, |dice| add(dice, false));
    add(dice, true);
    let host = Host::of_pairs(&[(); 6].map(|()| dice.integer()));
    Case::called(Language::Bpl, texts.source, texts.twin, host)
}

impl Maker<'_> {
    fn function(mut self, heading: &Heading, texts: &mut Texts) {
        for (at, name) in heading.params.iter().cloned().enumerate() {
            if name.starts_with("pa") {
                self.arrays.push(Array { name, len: None });
                continue;
            }
            self.scalars.extend((at > 0 || !heading.is_recursive).then(|| name.clone()));
            self.readable.push(name);
        }
        texts.heading(heading.number, &heading.params);
        // Only a recursion without arrays of its own can pass arrays on and still become a loop.
        let is_loop = heading.is_recursive && !self.arrays.is_empty() && self.dice.chance(70);
        let mut kinds = vec!["vr", "va"];
        kinds.extend(self.several(9, |maker| maker.dice.pick(&["vi", "vr", "vi", "vr", "va"])));
        kinds.retain(|&kind| kind != "va" || !is_loop);
        let mut commands = Vec::new();
        for (number, kind) in (1..).zip(kinds) {
            commands.extend(self.declare(format!("{kind}{number}"), texts));
        }
        let most = if is_loop { 1 } else { 14 };
        commands.extend(self.several(most, |maker| maker.command(2)).into_iter().flatten());
        if is_loop {
            commands.extend(self.tail_recursion(heading));
        } else if heading.is_recursive {
            commands.extend(self.recursion(heading));
        }
        commands.extend(self.result());
        texts.body(&commands);
    }

    /// Returns the commands that give the variable its first value.
    fn declare(&mut self, name: String, texts: &mut Texts) -> Vec<Command> {
        if name.starts_with("va") {
            let len = self.dice.pick(&[SHARED, SHARED, 4, 33, 1500]);
            let array = Array { name, len: Some(len) };
            texts.array(&array);
            self.arrays.push(array.clone());
            return (0..SHARED)
                .map(|at| Command::Set(array.clone(), Value::Const(at), self.value()))
                .collect();
        }
        texts.scalar(&name);
        let first = Command::Copy(name.clone(), self.value());
        self.scalars.push(name.clone());
        self.readable.push(name);
        vec![first]
    }

    fn value(&mut self) -> Value {
        match !self.readable.is_empty() && self.dice.chance(75) {
            true => Value::Name(self.dice.pick(&self.readable)),
            false => Value::Const(self.dice.integer()),
        }
    }

    fn command(&mut self, depth: u32) -> Vec<Command> {
        let (to, array) = (self.dice.pick(&self.scalars), self.dice.pick(&self.arrays));
        let index = Value::Const(self.dice.within(0..=SHARED - 1));
        vec![match self.dice.below(if depth == 0 { 17 } else { 21 }) {
            0 => Command::Copy(to, self.value()),
            1..=3 => Command::Get(array, index, to),
            4..=6 => Command::Set(array, index, self.value()),
            7..=9 if self.calls_left > 0 && !self.callees.is_empty() => {
                self.calls_left -= 1;
                let callee = self.dice.pick(self.callees);
                let levels = Value::Const(self.dice.within(0..=4));
                return self.call(to, &callee, levels);
            }
            10 => Command::Binary(to, self.value(), '/', Value::Const(self.dice.divisor())),
            11 => {
                let by = self.value();
                let division = Command::Binary(to, self.value(), '/', by.clone());
                if self.is_reckless {
                    division
                } else {
                    Command::If(by, GREATER, Value::Const(0), vec![division])
                }
            }
            12 => {
                let mut commands = remainder(&to, self.value(), SHARED);
                let store = Command::Set(array.clone(), Value::Name(to.clone()), self.value());
                commands.push(match self.is_reckless && array.len.is_some() {
                    true => store,
                    false => Command::If(Value::Name(to), GREATER, Value::Const(-1), vec![store]),
                });
                return commands;
            }
            17.. => {
                let mut body: Vec<_> = self
                    .several(2, |maker| maker.command(depth - 1))
                    .into_iter()
                    .flatten()
                    .collect();
                body.extend(self.dice.chance(10).then(|| Command::Return(self.value())));
                Command::If(self.value(), self.dice.below(RELATIONS.len()), self.value(), body)
            }
            _ => Command::Binary(to, self.value(), self.dice.pick(&['+', '-', '*']), self.value()),
        }]
    }

    fn call(&mut self, to: String, callee: &Heading, levels: Value) -> Vec<Command> {
        let favourite = self.dice.pick(&self.arrays);
        let argument = |param: &String| match param.starts_with("pa") {
            true if self.dice.chance(50) => Value::Name(self.dice.pick(&self.arrays).name),
            true => Value::Name(favourite.name.clone()),
            false => self.value(),
        };
        let mut args: Vec<_> = callee.params.iter().map(argument).collect();
        let mut commands = Vec::new();
        if callee.is_recursive {
            args[0] = levels;
            if matches!(args[0], Value::Const(_)) && self.dice.chance(60) {
                commands = remainder(&to, self.value(), 5);
                args[0] = Value::Name(to.clone());
            }
        }
        commands.push(Command::Call(to, callee.number, args));
        commands
    }

    /// Calls of the function to itself, which may be tail calls that pass its own arrays.
    fn recursion(&mut self, own: &Heading) -> Vec<Command> {
        let depth = Value::Name("pi1".into());
        let mut commands = vec![Command::If(depth.clone(), LESS, Value::Const(1), self.result())];
        for _ in 0..self.dice.within(1..=2) {
            let to = self.dice.pick(&self.scalars);
            commands.push(Command::Binary(to.clone(), depth.clone(), '-', Value::Const(1)));
            commands.extend(self.call(to.clone(), own, Value::Name(to.clone())));
            if self.dice.chance(50) {
                let op = self.dice.pick(&['+', '*', '-']);
                commands.push(Command::Binary(
                    to.clone(),
                    Value::Name(to.clone()),
                    op,
                    self.value(),
                ));
            }
            commands.extend(self.dice.chance(35).then_some(Command::Return(Value::Name(to))));
        }
        commands
    }

    /// A last call that passes its parameters on as they are, but for the depth.
    fn tail_recursion(&mut self, own: &Heading) -> Vec<Command> {
        let (to, depth) = (self.dice.pick(&self.scalars), Value::Name("pi1".into()));
        let args = [&to].into_iter().chain(&own.params[1..]).cloned().map(Value::Name).collect();
        let update = |maker: &mut Self| {
            let (from, into) = (maker.dice.pick(&maker.arrays), maker.dice.pick(&maker.arrays));
            let (index, sum) = (Value::Const(maker.dice.within(0..=1)), Value::Name(to.clone()));
            [
                Command::Get(from, index.clone(), to.clone()),
                Command::Binary(to.clone(), sum.clone(), '+', depth.clone()),
                Command::Set(into, index, sum),
            ]
        };
        let mut body: Vec<_> = self.several(3, update).into_iter().flatten().collect();
        body.push(Command::Binary(to.clone(), depth.clone(), '-', Value::Const(1)));
        body.extend([
            Command::Call(to.clone(), own.number, args),
            Command::Return(Value::Name(to)),
        ]);
        vec![Command::If(depth, GREATER, Value::Const(0), body)]
    }

    /// Returns a mixture of the variables and the elements.
    fn result(&mut self) -> Vec<Command> {
        let (sum, spare) = (self.dice.pick(&self.scalars), self.dice.pick(&self.scalars));
        let absorb = |name: &String| {
            let own = Value::Name(sum.clone());
            let scale = Command::Binary(sum.clone(), own.clone(), '*', Value::Const(31));
            [scale, Command::Binary(sum.clone(), own, '+', Value::Name(name.clone()))]
        };
        let others = self.readable.iter().filter(|&name| *name != sum && self.dice.chance(70));
        let mut commands: Vec<_> = others.flat_map(absorb).collect();
        for array in self.arrays.iter().filter(|_| spare != sum) {
            for at in (0..SHARED).filter(|_| self.dice.chance(60)) {
                commands.push(Command::Get(array.clone(), Value::Const(at), spare.clone()));
                commands.extend(absorb(&spare));
            }
        }
        if self.calls_left > 0 && !self.callees.is_empty() && self.dice.chance(25) {
            // A last call, which can be a jump unless it is given an array of this frame.
            self.calls_left -= 1;
            let (callee, levels) = (self.dice.pick(self.callees), self.dice.within(0..=4));
            commands.extend(self.call(sum.clone(), &callee, Value::Const(levels)));
        }
        commands.push(Command::Return(Value::Name(sum)));
        commands
    }
}

/// Leaves `to` strictly between `-by` and `by`. BPL has no `%`, so `value` must survive.
fn remainder(to: &str, value: Value, by: i32) -> Vec<Command> {
    let (own, by) = (Value::Name(to.into()), Value::Const(by));
    let value =
        if matches!(&value, Value::Name(name) if name == to) { Value::Const(7) } else { value };
    let steps = [(value.clone(), '/', by.clone()), (own.clone(), '*', by), (value, '-', own)];
    steps.map(|(left, op, right)| Command::Binary(to.into(), left, op, right)).into()
}
