//! Random programs in LinB and its siblings, each with a twin in C written from the same tree.
//!
//! Jumps go anywhere, but each backward one burns fuel. An LBS function that recurses counts its
//! argument down, and is only ever given a small one.

use crate::front::Language;
use crate::random::dice::{Dice, Player};
use crate::tester::programs::{Limits, Program};

pub type Name = &'static str;

/// A language's variables and its limit, as its assignment states them.
#[derive(Clone, Copy)]
pub struct Shape {
    pub language: Language,
    pub locals: &'static [Name],
    pub params: &'static [Name],
    pub most_lines: usize,
}

pub const MOST_LOCALS: usize = 20;

impl Shape {
    pub fn of(language: Language) -> Shape {
        Shape::within(language, Limits::default())
    }

    /// With the limits that a course sets in place of the assignment's.
    pub fn within(language: Language, limits: Limits) -> Shape {
        #[rustfmt::skip]
        const LOCALS: &[Name; MOST_LOCALS + 1] = &[
            "v0", "v1", "v2", "v3", "v4", "v5", "v6", "v7", "v8", "v9", "v10", "v11", "v12", "v13", "v14",
            "v15", "v16", "v17", "v18", "v19", "v20",
        ];
        const PARAMS: &[Name] = &["p0", "p1", "p2", "p3"];
        let (first, locals, params, lines) = match language {
            Language::Lbs => (0, 5, 1, 50),
            Language::Simples | Language::SBas => (1, 5, 3, 30),
            Language::Sb => (1, 4, 2, 20),
            _ => (1, 4, 2, 50),
        };
        Shape {
            language,
            locals: &LOCALS[first..first + limits.variables.unwrap_or(locals)],
            params: &PARAMS[first..first + limits.parameters.unwrap_or(params)],
            most_lines: limits.lines.unwrap_or(lines),
        }
    }

    /// With the least room that the generators need. What they then make is adapted to the limits.
    pub fn for_generating(self) -> Shape {
        let (variables, parameters) = (self.locals.len().max(2), self.params.len().max(1));
        let lines = Some(self.most_lines.max(12));
        Shape::within(
            self.language,
            Limits { variables: Some(variables), parameters: Some(parameters), lines },
        )
    }

    /// Whether an operation or a test can read a parameter.
    pub fn computes_with_params(self) -> bool {
        !matches!(self.language, Language::Simples | Language::SBas)
    }

    pub fn assigns_to_params(self) -> bool {
        matches!(self.language, Language::LinB | Language::Sb)
    }

    pub fn copy(self, to: &str, from: &str) -> String {
        match self.language {
            Language::Simples => format!("{to} < {from}"),
            Language::SBas => format!("{to} : {from}"),
            Language::Sb => format!("{to} := {from}"),
            _ => self.operation(to, from, '+', "$0"),
        }
    }

    /// In SB, `left` is `to`.
    pub fn operation(self, to: &str, left: &str, op: char, right: &str) -> String {
        match self.language {
            Language::LinB => format!("{to} <= {left} {op} {right}"),
            Language::Sb => format!("{to} {op}= {right}"),
            _ => format!("{to} = {left} {op} {right}"),
        }
    }

    /// The language's conditional jump. Only SB has a second target.
    pub fn jump(self, tested: &str, target: usize, second: usize) -> String {
        match self.language {
            Language::LinB => format!("if {tested} {target}"),
            Language::Sb => format!("if {tested} {target} {second}"),
            _ => format!("iflez {tested} {target}"),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Variant {
    Fair,
    /// With all that linbc accepts: any length, unset variables, and running off the end.
    #[cfg(test)]
    Loose,
}

#[derive(Clone, Copy)]
enum Value {
    Const(i32),
    Var(Name),
}

#[derive(Clone, Copy)]
enum Target {
    /// So many commands on.
    Ahead(usize),
    /// The start of the group so far from this one.
    Group(i32),
    Line(usize),
}

#[derive(Clone, Copy)]
enum Command {
    Move(Name, Value),
    Operation(Name, Value, char, Value),
    Jump(Name, Target, Target),
    Go(Target),
    Return(Value),
    ReturnIfZero(Value, Value),
    Call(Name, usize, Value),
}

use Command::{Call, Go, Jump, Move, Operation, Return, ReturnIfZero};
use Target::{Ahead, Group, Line};
use Value::{Const, Var};

pub struct Tree {
    shape: Shape,
    functions: Vec<Vec<Command>>,
    inputs: Vec<Vec<i32>>,
}

struct Maker<'a> {
    dice: &'a mut Dice,
    shape: Shape,
    variant: Variant,
    assignable: Vec<Name>,
    readable: Vec<Name>,
}

impl Player for Maker<'_> {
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

pub fn tree(dice: &mut Dice, shape: Shape, variant: Variant) -> Tree {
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
    Tree { shape, functions, inputs }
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

/// Appends the groups, with each target as a line.
fn link(commands: &mut Vec<Command>, groups: Vec<Vec<Command>>) {
    let mut starts = vec![commands.len() + 1];
    groups.iter().for_each(|group| starts.push(starts[starts.len() - 1] + group.len()));
    let last = groups.len() as i32 - 1;
    for (number, group) in (0..).zip(groups) {
        for command in group {
            let resolve = |target| match target {
                Ahead(count) => Line(commands.len() + 1 + count),
                Group(hop) => Line(starts[(number + hop).clamp(0, last) as usize]),
                line => line,
            };
            commands.push(match command {
                Jump(tested, first, second) => Jump(tested, resolve(first), resolve(second)),
                Go(target) => Go(resolve(target)),
                other => other,
            });
        }
    }
}

fn line(target: Target) -> usize {
    let Line(number) = target else { unreachable!("the groups are linked") };
    number
}

impl Tree {
    pub fn program(&self) -> Program {
        let mut source = String::new();
        for commands in &self.functions {
            let body: String = commands.iter().map(|&command| self.spell(command) + "\n").collect();
            source += &match self.shape.language {
                Language::Lbs => format!("function\n{body}end\n"),
                _ => body,
            };
        }
        Program::given(source, &self.inputs)
    }

    fn spell(&self, command: Command) -> String {
        let text = |value| match value {
            Const(value) => format!("${value}"),
            Var(name) => name.into(),
        };
        match command {
            Move(to, from) => self.shape.copy(to, &text(from)),
            Operation(to, left, op, right) => {
                self.shape.operation(to, &text(left), op, &text(right))
            }
            Jump(tested, first, second) => self.shape.jump(tested, line(first), line(second)),
            Go(target) => format!("go {}", line(target)),
            Return(_) if self.shape.language == Language::LinB => "ret".into(),
            Return(value) => format!("ret {}", text(value)),
            ReturnIfZero(tested, value) => format!("zret {} {}", text(tested), text(value)),
            Call(to, number, argument) => format!("{to} = call {number} {}", text(argument)),
        }
    }

    /// The same program in C, entered at `f1`.
    #[cfg(test)]
    pub fn twin(&self) -> String {
        let Shape { language, locals, params, .. } = self.shape;
        let c = |value| match value {
            Const(i32::MIN) => "(-2147483647 - 1)".into(),
            Const(value) => format!("({value})"),
            Var(name) => name.into(),
        };
        let statement = |command| match command {
            Move(to, from) => format!("{to} = {}", c(from)),
            Operation(to, left, op, right) => format!("{to} = {} {op} {}", c(left), c(right)),
            Jump(x, first, second) => match (language, line(first), line(second)) {
                (Language::LinB, to, _) => format!("if ({x} != 0) goto at{to}"),
                (Language::Sb, a, b) => {
                    format!("if ({x} < 0) goto at{a}; if ({x} == 0) goto at{b}")
                }
                (_, to, _) => format!("if ({x} <= 0) goto at{to}"),
            },
            Go(target) => format!("goto at{}", line(target)),
            Return(value) => format!("return {}", c(value)),
            ReturnIfZero(tested, value) => format!("if ({} == 0) return {}", c(tested), c(value)),
            Call(to, number, argument) => format!("{to} = g{number}({})", c(argument)),
        };
        let (heading, zeros) = (params.join(", int "), locals.join(" = 0, "));
        let mut text = String::new();
        for (number, commands) in self.functions.iter().enumerate() {
            text += &format!("static int g{number}(int {heading}) {{\nint {zeros} = 0;\n");
            for (line, &command) in (1..).zip(commands) {
                text += &format!("at{line}: {};\n", statement(command));
            }
            text += if language == Language::LinB { "return v1;\n}\n" } else { "return 0;\n}\n" };
        }
        let (entry, arguments) = (self.functions.len() - 1, params.join(", "));
        text + &format!("int f1(int {heading}) {{ return g{entry}({arguments}); }}\n")
    }
}
