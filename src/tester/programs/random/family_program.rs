//! A program in LinB or a sibling as a list of commands, from which its text and its twin in C are written.

use crate::front::{FamilyRules, Language};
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
        let rules = FamilyRules::of(language);
        let (params, locals) = rules.variables();
        let (all_params, all_locals) = rules.without_limits().variables();
        Shape {
            language,
            locals: limits.variables.map_or(locals, |count| &all_locals[..count]),
            params: limits.parameters.map_or(params, |count| &all_params[..count]),
            most_lines: limits.lines.unwrap_or(rules.most_commands),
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

#[derive(Clone, Copy)]
pub enum Value {
    Const(i32),
    Var(Name),
}

#[derive(Clone, Copy)]
pub enum Target {
    /// So many commands on, or back.
    Ahead(i32),
    /// The start of the group so far from this one.
    Group(i32),
    Line(usize),
}

#[derive(Clone, Copy)]
pub enum Command {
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

pub struct FamilyProgram {
    pub shape: Shape,
    pub functions: Vec<Vec<Command>>,
    pub inputs: Vec<Vec<i32>>,
}

/// Appends the groups, with each target as a line.
pub fn link(commands: &mut Vec<Command>, groups: Vec<Vec<Command>>) {
    let mut starts = vec![commands.len() + 1];
    groups.iter().for_each(|group| starts.push(starts[starts.len() - 1] + group.len()));
    let last = groups.len() as i32 - 1;
    for (number, group) in (0..).zip(groups) {
        for command in group {
            let resolve = |target| match target {
                Ahead(count) => Line((commands.len() + 1).saturating_add_signed(count as isize)),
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

impl FamilyProgram {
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
            Const(value) => crate::random::generate::c_integer(value),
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
