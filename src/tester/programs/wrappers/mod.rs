//! The programs of `cria_func`, whose students write a generator of wrapper functions.
//!
//! It has no source language. A program is the description of the parameters of the wrapped
//! function `f`, one on each line, as in `INT_PAR FIX 10`. A run has one integer for each
//! parameter, which gives the wrapper's argument or the variable's value.

mod edits;
mod topics;

pub use edits::{features, rewrites, shrink};
pub use topics::{random, topics};

use std::fmt;

use super::{Answer, Dialect, Program, Run, TestCase};
use crate::base::locale::{Message, msg};

const MOST_PARAMETERS: usize = 3;
/// The lines that may follow the parameters.
const RETURNS_POINTER: &str = "f returns a pointer";
const IS_FAR: &str = "f is in a shared library";

/// In the order of the assignment's `TipoValor`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Type {
    Int,
    Pointer,
}

/// In the order of the assignment's `OrigemValor`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Origin {
    /// The wrapper's next argument.
    Param,
    /// A constant.
    Fix,
    /// A variable, which is read at every call.
    Ind,
}

const TYPES: [(Type, &str); 2] = [(Type::Int, "INT_PAR"), (Type::Pointer, "PTR_PAR")];
const ORIGINS: [(Origin, &str); 3] =
    [(Origin::Param, "PARAM"), (Origin::Fix, "FIX"), (Origin::Ind, "IND")];

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Value {
    Int(i32),
    Pointer(u64),
}

impl Value {
    /// What a register with these bits holds. The upper half means nothing for an `int`.
    pub fn of(type_: Type, bits: u64) -> Value {
        match type_ {
            Type::Int => Value::Int(bits as i32),
            Type::Pointer => Value::Pointer(bits),
        }
    }

    /// A pointer gets an address such as a stack has, which needs more than 32 bits.
    fn from_input(type_: Type, input: i32) -> Value {
        Value::of(type_, 0x7ffc_0000_0000 | u64::from(input as u32))
    }

    pub fn type_(self) -> Type {
        if let Value::Int(_) = self { Type::Int } else { Type::Pointer }
    }

    pub fn bits(self) -> u64 {
        match self {
            Value::Int(value) => u64::from(value as u32),
            Value::Pointer(address) => address,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Int(value) => write!(out, "{value}"),
            Value::Pointer(address) => write!(out, "{address:#x}"),
        }
    }
}

/// One `DescParam`.
#[derive(Clone, Copy, PartialEq)]
pub struct Parameter {
    pub origin: Origin,
    /// It has the parameter's type. Only that of a `FIX` is used.
    pub constant: Value,
}

impl Parameter {
    /// With a plain constant, which differs from those of the other positions.
    fn new(origin: Origin, type_: Type, position: usize) -> Parameter {
        let constant = match type_ {
            Type::Int => Value::Int(10 * (position as i32 + 1)),
            Type::Pointer => Value::Pointer(0x55e1_2345_6710 + 0x10 * position as u64),
        };
        Parameter { origin, constant }
    }

    /// The six that a position may have, the simplest first.
    fn all(position: usize) -> impl Iterator<Item = Parameter> + Clone {
        ORIGINS.into_iter().flat_map(move |(origin, _)| {
            TYPES.map(|(type_, _)| Parameter::new(origin, type_, position))
        })
    }

    pub fn type_(self) -> Type {
        self.constant.type_()
    }

    /// `TYPE ORIGIN`, and a constant for `FIX`. C's braces and commas may stand between them.
    fn parse(line: &str, position: usize) -> Option<Parameter> {
        let mut words = line.split([' ', '\t', ',', '{', '}']).filter(|word| !word.is_empty());
        let (type_name, origin_name) = (words.next()?, words.next()?);
        let (type_, _) = TYPES.into_iter().find(|(_, name)| *name == type_name)?;
        let (origin, _) = ORIGINS.into_iter().find(|(_, name)| *name == origin_name)?;
        let constant = match (origin, type_, words.next()) {
            (_, _, None) => Parameter::new(origin, type_, position).constant,
            (Origin::Fix, Type::Int, Some(word)) => Value::Int(word.parse().ok()?),
            (Origin::Fix, Type::Pointer, Some(word)) => {
                Value::Pointer(u64::from_str_radix(word.strip_prefix("0x")?, 16).ok()?)
            }
            _ => return None,
        };
        words.next().is_none().then_some(Parameter { origin, constant })
    }
}

#[derive(Clone, PartialEq)]
pub struct Description {
    pub parameters: Vec<Parameter>,
    result: Type,
    /// Whether `f` must lie over 2 GiB from the code, at a 64-bit address, as a function of libc
    /// does. Otherwise the test driver chooses.
    pub is_far: bool,
}

impl Description {
    fn new(parameters: Vec<Parameter>) -> Description {
        Description { parameters, result: Type::Int, is_far: false }
    }

    fn parse(source: &str) -> Result<Description, Message> {
        let mut description = Description::new(Vec::new());
        for (number, line) in (1u32..).zip(source.lines().map(str::trim)) {
            match line {
                "" => {}
                RETURNS_POINTER => description.result = Type::Pointer,
                IS_FAR => description.is_far = true,
                _ => {
                    let parameter = Parameter::parse(line, description.parameters.len());
                    description
                        .parameters
                        .push(parameter.ok_or(msg!(unfair_not_a_parameter, line = number))?);
                }
            }
        }
        match description.parameters.len() {
            0 => Err(msg!(unfair_nothing_to_run)),
            1..=MOST_PARAMETERS => Ok(description),
            _ => Err(msg!(unfair_too_many_arguments, most = MOST_PARAMETERS)),
        }
    }

    /// Of a test case's source, or of one of its neighbours.
    pub fn of(source: &str) -> Description {
        Description::parse(source).expect("the oracle has read it")
    }

    fn program(&self) -> Program {
        Program::given(self.to_string(), &INPUTS)
    }
}

impl fmt::Display for Description {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for &Parameter { origin, constant } in &self.parameters {
            write!(out, "{} {}", TYPES[constant.type_() as usize].1, ORIGINS[origin as usize].1)?;
            if origin == Origin::Fix {
                write!(out, " {constant}")?;
            }
            writeln!(out)?;
        }
        let lines = [(self.result == Type::Pointer, RETURNS_POINTER), (self.is_far, IS_FAR)];
        lines.iter().filter(|(holds, _)| *holds).try_for_each(|(_, line)| writeln!(out, "{line}"))
    }
}

/// No two values are equal, so none can be right by luck.
const INPUTS: [[i32; 3]; 3] = [[7, 3, 5], [-4, 100_003, -70_001], [i32::MIN, i32::MAX, 0]];

/// One call of a wrapper.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Forwarding {
    /// What `f` receives, each with where it is meant to come from.
    pub arguments: Vec<(Origin, Value)>,
    /// What the wrapper returns, which is meant to be what `f` returned.
    pub result: Value,
}

/// The oracle. It writes the description plainly, and gives it our inputs if it has none.
pub fn test_case(dialect: &Dialect, mut program: Program) -> Result<TestCase, Message> {
    let description = Description::parse(&program.source)?;
    program.source = description.to_string();
    if program.inputs.is_empty() {
        program.inputs = description.program().inputs;
    }
    let run = |(number, input): (i32, &Vec<i32>)| {
        let argument = |(at, parameter): (usize, &Parameter)| match parameter.origin {
            Origin::Fix => (Origin::Fix, parameter.constant),
            origin => {
                (origin, Value::from_input(parameter.type_(), input.get(at).copied().unwrap_or(0)))
            }
        };
        let arguments: Vec<_> = description.parameters.iter().enumerate().map(argument).collect();
        let input = input.iter().copied().take(arguments.len()).collect();
        let result = Value::from_input(description.result, 42 - 1000 * number);
        Run { input, ..Run::expecting(Answer::Forwarded(Forwarding { arguments, result })) }
    };
    let runs = (0..).zip(&program.inputs).map(run).collect();
    Ok(TestCase { dialect: dialect.clone(), program, runs })
}
