//! The register IR as text.

use super::{Arg, Array, Function, Module, Op, Operand, Place, Var};
use crate::base::source::Source;
use crate::base::table::{Id, Table};
use crate::ir::journal::{Dump, DumpBlock};

/// Gives names to what the instructions of one function mention.
pub struct Names<'a> {
    pub module: &'a Module,
    pub function: &'a Function,
    pub source: &'a Source,
}

impl Names<'_> {
    pub fn var(&self, var: Var) -> String {
        let name = self.function.vars[var].name.text(self.source);
        name.map_or_else(|| format!("%v{}", var.0), String::from)
    }

    pub fn operand(&self, operand: Operand) -> String {
        match operand {
            Operand::Const(value) => value.to_string(),
            Operand::Var(var) => self.var(var),
            Operand::Temp(temp) => format!("%t{}", temp.0),
            Operand::Global(global) => self.array(Array::Global(global)),
        }
    }

    pub fn array(&self, array: Array) -> String {
        match array {
            Array::Global(id) => format!("@{}", self.source.slice(self.module.globals[id].name)),
            Array::Local(id) => self.source.slice(self.function.arrays[id].name).into(),
            Array::Param(var) => self.var(var),
        }
    }

    fn op(&self, op: &Op) -> String {
        let value = |operand| self.operand(operand);
        let assign = |dst: Place, text: String| format!("{} = {text}", value(dst.into()));
        let element = |array, index| format!("{}[{}]", self.array(array), value(index));
        match *op {
            Op::Copy { dst, src } => assign(dst, value(src)),
            Op::Binary { op, dst, lhs, rhs } => {
                assign(dst, format!("{} {} {}", value(lhs), op.symbol(), value(rhs)))
            }
            Op::Load { dst, array, index } => assign(dst, element(array, index)),
            Op::Store { array, index, value: stored } => {
                format!("{} = {}", element(array, index), value(stored))
            }
            Op::Clear(local) => format!("clear {}", self.array(Array::Local(local))),
            Op::Call { dst, callee, args } => {
                let argument = |arg: &Arg| match *arg {
                    Arg::Int(operand) => value(operand),
                    Arg::Array(array) => self.array(array),
                };
                let args: Vec<_> = self.function.call_args(args).iter().map(argument).collect();
                let call =
                    format!("call {}({})", self.module.functions[callee].name, args.join(", "));
                dst.map_or(call.clone(), |dst| assign(dst, call))
            }
            Op::Read(dst) => assign(dst, "read".into()),
            Op::Write(operand) => format!("write {}", value(operand)),
            Op::Label(label) => format!("L{}:", label.0),
            Op::Jump(label) => format!("jump L{}", label.0),
            Op::Branch { cond, lhs, rhs, target } => {
                format!("if {} {} {} jump L{}", value(lhs), cond.symbol(), value(rhs), target.0)
            }
            Op::Return(operand) => format!("return {}", value(operand)),
        }
    }
}

/// Cuts a function into blocks at its labels and jumps. One with no label has no name.
pub fn dump(module: &Module, function: &Function, source: &Source) -> Dump {
    let names = Names { module, function, source };
    let params: Vec<_> = (0..function.params).map(|index| names.var(Var(index))).collect();
    let mut blocks = vec![DumpBlock::default()];
    let mut exits: Vec<Option<Op>> = vec![None];
    let mut block_of = Table::filled(function.labels as usize, 0);
    for inst in &function.code {
        let last = blocks.len() - 1;
        let is_used = !blocks[last].insts.is_empty() || !blocks[last].name.is_empty();
        if exits[last].is_some() || (matches!(inst.op, Op::Label(_)) && is_used) {
            blocks.push(DumpBlock::default());
            exits.push(None);
        }
        let last = blocks.len() - 1;
        if let Op::Label(label) = inst.op {
            (block_of[label], blocks[last].name) = (last, format!("L{}", label.index()));
            continue;
        }
        blocks[last].insts.push((inst.line, names.op(&inst.op)));
        exits[last] = Some(inst.op).filter(|op| op.target().is_some() || !op.falls_through());
    }
    for (at, (block, exit)) in blocks.iter_mut().zip(exits).enumerate() {
        block.successors.extend(exit.and_then(|op| op.target()).map(|label| block_of[label]));
        block.successors.extend(exit.is_none_or(|op| op.falls_through()).then_some(at + 1));
    }
    Dump { heading: format!("function {}({})", function.name, params.join(", ")), blocks }
}

/// The name of a function that the optimiser has made from the one called `source`.
pub fn copy_name(source: &str, is_outlined: bool, number: usize) -> String {
    format!("{source}.{}.{number}", if is_outlined { "part" } else { "specialised" })
}
