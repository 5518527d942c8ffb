//! The commands of generated BPL programs, and their text in BPL and in C.

use super::c_integer;

#[derive(Clone)]
pub enum Value {
    Const(i32),
    Name(String),
}

#[derive(Clone)]
pub struct Array {
    pub name: String,
    /// `None` for a parameter.
    pub len: Option<i32>,
}

#[derive(Clone)]
pub enum Command {
    Copy(String, Value),
    Binary(String, Value, char, Value),
    Call(String, usize, Vec<Value>),
    Get(Array, Value, String),
    Set(Array, Value, Value),
    If(Value, usize, Value, Vec<Command>),
    Return(Value),
}

pub const RELATIONS: [(&str, &str); 6] =
    [("lt", "<"), ("gt", ">"), ("eq", "=="), ("ne", "!="), ("le", "<="), ("ge", ">=")];
pub const LESS: usize = 0;
pub const GREATER: usize = 1;

impl Value {
    fn bpl(&self) -> String {
        match self {
            Value::Const(value) => format!("ci{value}"),
            Value::Name(name) => name.clone(),
        }
    }

    fn c(&self) -> String {
        if let Value::Const(value) = self { c_integer(*value) } else { self.bpl() }
    }
}

pub fn name(text: &str) -> Value {
    Value::Name(text.into())
}

pub fn binary(to: &str, left: Value, op: char, right: Value) -> Command {
    Command::Binary(to.into(), left, op, right)
}

pub fn when(left: Value, relation: &str, right: Value, then: Vec<Command>) -> Command {
    let relation = RELATIONS.iter().position(|(word, _)| *word == relation);
    Command::If(left, relation.expect("a relation of BPL"), right, then)
}

/// Writes a function with the registers `vr1` to `vr5`, and its twin.
pub fn write_function(
    number: usize,
    params: &[&str],
    arrays: &[Array],
    body: &[Command],
    (source, c): (&mut String, &mut String),
) {
    const REGISTERS: [&str; 5] = ["vr1", "vr2", "vr3", "vr4", "vr5"];
    let typed =
        |param: &&str| format!("int {}{param}", if param.starts_with("pa") { "*" } else { "" });
    let typed: Vec<_> = params.iter().map(typed).collect();
    *source += &format!("function f{number} {}\ndef\n", params.join(" "));
    *c += &format!("int f{number}({}) {{\nint {};\n", typed.join(", "), REGISTERS.join(", "));
    source.extend(REGISTERS.map(|register| format!("reg {register}\n")));
    for Array { name, len } in arrays {
        let len = len.expect("a local array has a length");
        *source += &format!("vet {name} size ci{len}\n");
        *c += &format!("int {name}[{len}];\n");
    }
    *source += "enddef\n";
    body.iter().for_each(|command| write(command, source, c));
    *source += "end\n";
    *c += "}\n";
}

pub fn write(command: &Command, source: &mut String, c: &mut String) {
    let element = |array: &Array, index: &Value| match array.len {
        Some(len) => format!("{}[inside({}, {len})]", array.name, index.c()),
        None => format!("{}[{}]", array.name, index.c()),
    };
    let (line, twin) = match command {
        Command::Copy(to, value) => {
            (format!("{to} = {}", value.bpl()), format!("{to} = {};", value.c()))
        }
        Command::Binary(to, left, op, right) => {
            let checked = if *op == '/' {
                format!("divisor({}, {})", left.c(), right.c())
            } else {
                right.c()
            };
            (
                format!("{to} = {} {op} {}", left.bpl(), right.bpl()),
                format!("{to} = {} {op} {checked};", left.c()),
            )
        }
        Command::Call(to, number, args) => {
            let all = |spell: fn(&Value) -> String| args.iter().map(spell).collect::<Vec<_>>();
            let line = format!("{to} = call f{number} {}", all(Value::bpl).join(" "));
            (line, format!("{to} = f{number}({});", all(Value::c).join(", ")))
        }
        Command::Get(array, index, to) => (
            format!("get {} index {} to {to}", array.name, index.bpl()),
            format!("{to} = {};", element(array, index)),
        ),
        Command::Set(array, index, value) => {
            let line = format!("set {} index {} with {}", array.name, index.bpl(), value.bpl());
            (line, format!("{} = {};", element(array, index), value.c()))
        }
        Command::If(left, relation, right, body) => {
            let (word, symbol) = RELATIONS[*relation];
            *source += &format!("if {} {word} {}\n", left.bpl(), right.bpl());
            *c += &format!("if ({} {symbol} {}) {{\n", left.c(), right.c());
            body.iter().for_each(|command| write(command, source, c));
            ("endif".into(), "}".into())
        }
        Command::Return(value) => {
            (format!("return {}", value.bpl()), format!("return {};", value.c()))
        }
    };
    *source += &format!("{line}\n");
    *c += &format!("{twin}\n");
}
