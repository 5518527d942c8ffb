//! Random programs in LinB and its siblings.
//!
//! Jumps go anywhere, but each backward one burns fuel. An LBS function that recurses counts its
//! argument down, and is only ever given a small one.

use super::family_program::Command::{self, Call, Go, Jump, Move, Operation, Return, ReturnIfZero};
use super::family_program::Target::{Ahead, Group};
use super::family_program::Value::{self, Const, Var};
use super::family_program::{FamilyProgram, Name, Shape, link};
use crate::front::Language;
use crate::random::dice::{Dice, HasDice};

#[derive(Clone, Copy, PartialEq)]
pub enum Variant {
    Fair,
    /// With all that linbc accepts: any length, unset variables, and running off the end.
    #[cfg(test)]
    Loose,
}

struct Maker<'a> {
    dice: &'a mut Dice,
    shape: Shape,
    variant: Variant,
    assignable: Vec<Name>,
    readable: Vec<Name>,
}

impl HasDice for Maker<'_> {
    fn dice(&mut self) -> &mut Dice {
        self.dice
    }
}

/// An LBS function, as its callers must know it.
#[derive(Clone, Copy)]
struct Callee {
    recurses: bool,
    /// The most commands that a call runs.
    cost: usize,
}

const DEEPEST: i32 = 5;
const MOST_COST: usize = 400;

pub fn program(dice: &mut Dice, shape: Shape, variant: Variant) -> FamilyProgram {
    let mut maker = Maker { dice, shape, variant, assignable: Vec::new(), readable: Vec::new() };
    let lines = if variant == Variant::Fair { shape.most_lines } else { 120 };
    let (functions, recurses) = match shape.language {
        Language::Lbs => maker.functions(lines),
        _ => (vec![maker.with_jumps(lines)], false),
    };
    let mut argument = |_| match (recurses, dice.chance(50)) {
        (true, _) => dice.within(0..=DEEPEST),
        (false, true) => dice.within(0..=4) - 2,
        (false, false) => dice.integer(),
    };
    let inputs = (0..6).map(|_| shape.params.iter().map(&mut argument).collect()).collect();
    FamilyProgram { shape, functions, inputs }
}

impl Maker<'_> {
    fn value(&mut self) -> Value {
        match self.dice.chance(30) {
            true => Const(self.dice.integer()),
            false => Var(self.dice.pick(&self.readable)),
        }
    }

    fn assignment(&mut self, to: Name) -> Command {
        let op = self.dice.pick(&['+', '-', '*']);
        match (self.shape.language, self.dice.chance(20)) {
            (Language::Sb, true) => Move(to, self.value()),
            (Language::Sb, false) => Operation(to, Var(to), op, self.value()),
            (Language::Simples | Language::SBas, true) => self.start_value(to),
            _ => Operation(to, self.value(), op, self.value()),
        }
    }

    fn start_value(&mut self, to: Name) -> Command {
        match self.dice.chance(40) {
            true => Move(to, Const(self.dice.integer())),
            false => Move(to, Var(self.dice.pick(self.shape.params))),
        }
    }

    fn with_jumps(&mut self, lines: usize) -> Vec<Command> {
        let Shape { locals, params, .. } = self.shape;
        let (&fuel, locals) = locals.split_last().expect("there are variables");
        let locals = &locals[..1 + self.dice.below(locals.len().min(lines - 8))];
        self.assignable =
            [locals, if self.shape.assigns_to_params() { params } else { &[] }].concat();
        let reads_params = self.shape.computes_with_params() || self.variant != Variant::Fair;
        self.readable = [locals, &[fuel], if reads_params { params } else { &[] }].concat();

        let mut commands = vec![Move(fuel, Const(self.dice.within(1..=12)))];
        for &local in locals {
            if self.variant == Variant::Fair || self.dice.chance(70) {
                commands.push(self.start_value(local));
            }
        }
        let ending = self.ending();
        let mut room = lines - commands.len() - ending.len();
        let mut groups = self.several(lines, |maker| maker.group(fuel));
        groups.retain(|group| room.checked_sub(group.len()).map(|left| room = left).is_some());
        groups.push(ending);
        link(&mut commands, groups);
        commands
    }

    /// Commands that a jump may only enter at the first.
    fn group(&mut self, fuel: Name) -> Vec<Command> {
        let (tested, language) = (self.dice.pick(&self.readable), self.shape.language);
        let [near, far] = [3, 30].map(|most| Group(self.dice.within(1..=most)));
        let back = Group(-self.dice.within(0..=12));
        let burn = Operation(fuel, Var(fuel), '-', Const(1));
        let (on, out) = (Ahead(1), Ahead(2));
        match (self.dice.below(20), language) {
            (0..=13, _) => {
                let to = self.dice.pick(&self.assignable);
                vec![self.assignment(to)]
            }
            (14, Language::Sb) => vec![Go(near)],
            (14 | 15, _) => vec![Jump(tested, near, far)],
            (16, _) => vec![Jump(tested, far, near)],
            (17, _) => vec![Jump(tested, out, on), Return(self.result())],
            (_, Language::LinB) => {
                vec![Jump(fuel, out, out), Return(Var("v1")), burn, Jump(tested, back, back)]
            }
            (18, Language::Sb) => vec![burn, Jump(fuel, out, out), Go(back)],
            _ => {
                vec![burn, Jump(fuel, out, out), Jump(tested, back, self.dice.pick(&[back, near]))]
            }
        }
    }

    fn result(&mut self) -> Value {
        if self.shape.language == Language::LinB { Var("v1") } else { self.value() }
    }

    /// Returns something that depends on several variables.
    fn ending(&mut self) -> Vec<Command> {
        let (sum, mut commands) = (self.assignable[0], Vec::new());
        for name in self.assignable.clone().into_iter().skip(1).take(3) {
            if self.dice.chance(70) {
                commands.push(Operation(sum, Var(sum), self.dice.pick(&['+', '-']), Var(name)));
            }
        }
        let runs_off = self.variant != Variant::Fair && self.dice.chance(15);
        commands.push(if runs_off { self.assignment(sum) } else { Return(Var(sum)) });
        commands
    }

    /// Also tells whether the last one recurses.
    fn functions(&mut self, lines: usize) -> (Vec<Vec<Command>>, bool) {
        let (count, mut callees) = (1 + self.dice.below((lines / 12).min(4)), Vec::new());
        let functions =
            (0..count).map(|_| self.function(lines / count - 2, &mut callees)).collect();
        (functions, callees[count - 1].recurses)
    }

    fn function(&mut self, lines: usize, callees: &mut Vec<Callee>) -> Vec<Command> {
        let Shape { locals, params, .. } = self.shape;
        self.readable = [params, if self.variant == Variant::Fair { &[] } else { locals }].concat();
        self.assignable.clear();
        let (recurses, mut cost, mut commands) = (self.dice.chance(30), lines, Vec::new());
        if recurses {
            let to = self.dice.pick(locals);
            commands.push(ReturnIfZero(Var("p0"), self.value()));
            commands.extend([
                Operation(to, Var("p0"), '-', Const(1)),
                Call(to, callees.len(), Var(to)),
            ]);
            self.define(to);
        }
        let step = |maker: &mut Self| {
            let (to, kind) = (maker.dice.pick(locals), maker.dice.below(10));
            let number = maker.dice.below(callees.len().max(1));
            let callee = callees.get(number).filter(|callee| cost + callee.cost <= MOST_COST);
            let command = match (kind, callee) {
                (9, _) if !maker.assignable.is_empty() => {
                    return ReturnIfZero(maker.value(), maker.value());
                }
                (6..=8, Some(callee)) => {
                    cost += callee.cost;
                    let depth = Const(maker.dice.within(0..=DEEPEST));
                    Call(to, number, if callee.recurses { depth } else { maker.value() })
                }
                _ => maker.assignment(to),
            };
            maker.define(to);
            command
        };
        commands.extend(self.several(lines - commands.len() - 4, step));
        if self.assignable.is_empty() {
            commands.push(Return(self.value()));
        } else {
            commands.extend(self.ending());
        }
        callees.push(Callee {
            recurses,
            cost: if recurses { cost * (DEEPEST as usize + 1) } else { cost },
        });
        commands
    }

    fn define(&mut self, name: Name) {
        if !self.assignable.contains(&name) {
            self.assignable.push(name);
            self.readable.push(name);
        }
    }
}
