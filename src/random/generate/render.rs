//! Writes a tree as LPIS and as C.
//!
//! The LPIS has only the parentheses that precedence needs. The C spells out the order of
//! evaluation, which C leaves open, with GNU statement expressions.

use std::rc::Rc;

use super::c_integer;
use super::tree::{Block, Expr, Function, Op, Program, Stmt};

#[derive(Clone, Copy, PartialEq)]
pub enum Syntax {
    Lpis,
    C,
}

fn precedence(expr: &Expr) -> u8 {
    match expr {
        Expr::Binary(_, "||", _) => 1,
        Expr::Binary(_, "&&", _) => 2,
        Expr::Binary(_, "==" | "!=", _) => 3,
        Expr::Binary(_, "<" | "<=" | ">" | ">=", _) => 4,
        Expr::Binary(_, "+" | "-", _) => 5,
        Expr::Binary(..) => 6,
        Expr::Unary(..) | Expr::Const(..0) => 7,
        _ => 8,
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

/// An expression as LPIS and Micro write it.
pub fn infix(expr: &Expr) -> String {
    let inner = |inner: &Expr, least| match precedence(inner) < least {
        true => format!("({})", infix(inner)),
        false => infix(inner),
    };
    match expr {
        Expr::Const(value) => value.to_string(),
        Expr::Var(name) => name.to_string(),
        Expr::Element(array, index) => format!("{}[{}]", array.name, infix(index)),
        Expr::Unary(op, operand) => format!("{op}{}", inner(operand, 8)),
        Expr::Binary(left, op, right) => {
            let level = precedence(expr);
            format!("{} {op} {}", inner(left, level), inner(right, level + 1))
        }
        Expr::Call(name, args) => format!("{name}({})", list(args.iter().map(infix))),
    }
}

fn c_binary(left: &str, op: Op, right: &str) -> String {
    let checked = if matches!(op, "/" | "%") { "divisor(l_, r_)" } else { "r_" };
    format!("({{ int l_ = {left}, r_ = {right}; l_ {op} {checked}; }})")
}

fn c(expr: &Expr) -> String {
    match expr {
        Expr::Const(value) => c_integer(*value),
        Expr::Var(name) => format!("u_{name}"),
        Expr::Element(array, index) => {
            format!("u_{}[inside({}, {})]", array.name, c(index), array.len)
        }
        Expr::Unary(op, operand) => format!("({op}{})", c(operand)),
        Expr::Binary(left, op @ ("&&" | "||"), right) => format!("({} {op} {})", c(left), c(right)),
        Expr::Binary(left, op, right) => c_binary(&c(left), op, &c(right)),
        Expr::Call(name, args) => {
            let hold = |(at, arg)| format!("int a{at}_ = {}; ", c(arg));
            let held: String = args.iter().enumerate().map(hold).collect();
            format!("({{ {held}{name}({}); }})", list((0..args.len()).map(|at| format!("a{at}_"))))
        }
    }
}

/// The index comes first, then the value, and then the store with its check.
fn c_assignment(target: &Expr, value: impl FnOnce(&str) -> String) -> String {
    let (index, place) = match target {
        Expr::Element(array, index) => {
            (c(index), format!("u_{}[inside(i_, {})]", array.name, array.len))
        }
        _ => ("0".into(), c(target)),
    };
    format!("({{ int i_ = {index}, v_ = {}; {place} = v_; }})", value(&place))
}

impl Syntax {
    fn expr(self, expr: &Expr) -> String {
        if self == Syntax::C { c(expr) } else { infix(expr) }
    }

    /// A statement that has no body, without its `;`.
    fn simple(self, stmt: &Stmt) -> String {
        match (self, stmt) {
            (Syntax::C, Stmt::Assign(target, value)) => c_assignment(target, |_| c(value)),
            (Syntax::C, Stmt::Update(target, op, value)) => {
                c_assignment(target, |old| c_binary(old, op, &c(value)))
            }
            (Syntax::C, Stmt::Read(target)) => c_assignment(target, |_| "input()".into()),
            (Syntax::C, Stmt::Print(value)) => format!("output({})", c(value)),
            (_, Stmt::Assign(target, value)) => format!("{} = {}", infix(target), infix(value)),
            (_, Stmt::Update(target, op @ ("+" | "-"), Expr::Const(1))) => {
                format!("{}{op}{op}", infix(target))
            }
            (_, Stmt::Update(target, op, by)) => format!("{} {op}= {}", infix(target), infix(by)),
            (_, Stmt::Read(target)) => format!("scani({})", infix(target)),
            (_, Stmt::Print(value)) => format!("printi({})", infix(value)),
            (_, Stmt::Call(call)) => self.expr(call),
            (_, Stmt::Return(value)) => format!("return {}", self.expr(value)),
            (_, Stmt::Break) => "break".into(),
            (_, Stmt::Continue) => "continue".into(),
            _ => unreachable!("the statement has a body"),
        }
    }

    fn statement(self, stmt: &Stmt, indent: &str) -> String {
        let body = |block| format!("{{\n{}{indent}}}", self.block(block, &format!("{indent}    ")));
        match stmt {
            Stmt::If(test, then, otherwise) => {
                let rest = match &otherwise[..] {
                    [] => String::new(),
                    [next @ Stmt::If(..)] => format!(" else {}", self.statement(next, indent)),
                    _ => format!(" else {}", body(otherwise)),
                };
                format!("if ({}) {}{rest}", self.expr(test), body(then))
            }
            Stmt::While(test, block) => format!("while ({}) {}", self.expr(test), body(block)),
            Stmt::DoWhile(block, test) => {
                format!("do {} while ({});", body(block), self.expr(test))
            }
            Stmt::For { first, test, step, body: block } => {
                let (first, test, step) = (self.simple(first), self.expr(test), self.simple(step));
                format!("for ({first}; {test}; {step}) {}", body(block))
            }
            _ => self.simple(stmt) + ";",
        }
    }

    fn block(self, block: &Block, indent: &str) -> String {
        block.iter().map(|stmt| format!("{indent}{}\n", self.statement(stmt, indent))).collect()
    }

    fn declarations(self, function: &Function, starts: &[(Rc<str>, i32)], indent: &str) -> String {
        let (prefix, zero) = if self == Syntax::C { ("u_", " = {0}") } else { ("", "") };
        let scalars = function.scalars.iter().map(|scalar| {
            match starts.iter().find(|(name, _)| **name == infix(scalar)) {
                Some(&(_, start)) => {
                    format!("{} = {}", self.expr(scalar), self.expr(&start.into()))
                }
                None => self.expr(scalar) + zero,
            }
        });
        let arrays = function.arrays.iter().map(|a| format!("{prefix}{}[{}]{zero}", a.name, a.len));
        match list(scalars.chain(arrays)) {
            names if names.is_empty() => names,
            names => format!("{indent}int {names};\n"),
        }
    }

    fn heading(self, function: &Function) -> String {
        let params = list(function.params.iter().map(|param| format!("int {}", self.expr(param))));
        format!("{}{}({params})", if self == Syntax::C { "int " } else { "# int " }, function.name)
    }

    pub fn program(self, program: &Program) -> String {
        let mut text = self.declarations(&program.main, &program.starts, "");
        if self == Syntax::C {
            text.extend(program.functions.iter().map(|function| self.heading(function) + ";\n"));
        }
        let end = if self == Syntax::C { "    return 0;\n}" } else { "}" };
        for function in &program.functions {
            let (locals, body) =
                (self.declarations(function, &[], "    "), self.block(&function.body, "    "));
            text += &format!("{} {{\n{locals}{body}{end}\n", self.heading(function));
        }
        match self {
            Syntax::Lpis => text + &self.block(&program.main.body, ""),
            Syntax::C if program.main.body.is_empty() => text,
            Syntax::C => {
                format!("{text}int main(void) {{\n{}}}\n", self.block(&program.main.body, ""))
            }
        }
    }
}
