//! The commands of generated BPL programs, and their text in BPL and in C.

use std::borrow::Borrow;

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

/// A program in BPL, and its twin in C.
#[derive(Default)]
pub struct Texts {
    pub source: String,
    pub twin: String,
}

impl Texts {
    /// Writes a function with the registers `vr1` to `vr5`.
    pub fn function(&mut self, number: usize, params: &[&str], arrays: &[Array], body: &[Command]) {
        self.heading(number, params);
        (1..=5).for_each(|number| self.scalar(&format!("vr{number}")));
        arrays.iter().for_each(|array| self.array(array));
        self.body(body);
    }

    /// Writes a function that fills an array, and one that sums it up. Both take the array, a seed
    /// and a length, and give another seed. An element is a seed divided by `divisor`.
    pub fn fill_and_sum(&mut self, [fill, sum]: [usize; 2], divisor: i32) {
        let array = Array { name: "pa1".into(), len: None };
        let store = Command::Set(array.clone(), name("vr3"), name("vr1"));
        let load = Command::Get(array, name("vr3"), "vr1".into());
        for (number, access) in [(fill, store), (sum, load)] {
            let body = [
                when(name("pi3"), "eq", Value::Const(0), vec![Command::Return(name("pi2"))]),
                binary("vr3", name("pi3"), '-', Value::Const(1)),
                binary("vr1", name("pi2"), '/', Value::Const(divisor)),
                access,
                binary("pi2", name("pi2"), '*', Value::Const(69069)),
                binary("pi2", name("pi2"), '+', name("vr1")),
                Command::Call("vr1".into(), number, ["pa1", "pi2", "vr3"].map(name).into()),
                Command::Return(name("vr1")),
            ];
            self.function(number, &["pa1", "pi2", "pi3"], &[], &body);
        }
    }

    /// Opens a function. Its declarations follow, and then [`Texts::body`].
    pub fn heading(&mut self, number: usize, params: &[impl Borrow<str>]) {
        let typed =
            |param: &str| format!("int {}{param}", if param.starts_with("pa") { "*" } else { "" });
        let typed: Vec<_> = params.iter().map(|param| typed(param.borrow())).collect();
        self.source += &format!("function f{number} {}\ndef\n", params.join(" "));
        self.twin += &format!("int f{number}({}) {{\n", typed.join(", "));
    }

    pub fn scalar(&mut self, name: &str) {
        self.source += &format!("{} {name}\n", if name.starts_with("vr") { "reg" } else { "var" });
        self.twin += &format!("int {name};\n");
    }

    pub fn array(&mut self, Array { name, len }: &Array) {
        let len = len.expect("a local array has a length");
        self.source += &format!("vet {name} size ci{len}\n");
        self.twin += &format!("int {name}[{len}];\n");
    }

    pub fn body(&mut self, commands: &[Command]) {
        self.source += "enddef\n";
        commands.iter().for_each(|command| write(command, &mut self.source, &mut self.twin));
        self.source += "end\n";
        self.twin += "}\n";
    }
}

fn write(command: &Command, source: &mut String, c: &mut String) {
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
