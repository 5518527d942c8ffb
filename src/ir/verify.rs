//! Checks the rules that the register IR's documentation states.

use super::{Arg, Array, Function, Linkage, Module, Op, Operand, Place, StorageClass, Var};
use crate::base::table::{Id, Table};

pub fn module(module: &Module) -> Result<(), String> {
    let check = |found: &Function| {
        function(module, found).map_err(|fault| format!("in {}: {fault}", found.name))
    };
    module.functions.iter().filter(|found| found.linkage != Linkage::External).try_for_each(check)
}

pub fn function(module: &Module, function: &Function) -> Result<(), String> {
    if function.code.last().is_none_or(|last| last.op.falls_through()) {
        return Err("the code runs off its end".into());
    }
    let mut definitions = Table::filled(function.labels as usize, 0);
    for inst in &function.code {
        if let Op::Label(label) = inst.op {
            definitions[label] += 1;
        }
    }
    let mut is_written = vec![false; function.temps as usize];
    for inst in &function.code {
        let mut sound = inst.op.target().is_none_or(|label| definitions[label] == 1);
        function.each_operand(&inst.op, |operand| {
            sound &= is_integer(module, function, operand);
            if let Operand::Temp(temp) = operand {
                sound &= is_written.get_mut(temp.index()).is_some_and(std::mem::take);
            }
        });
        sound &= inst.op.dst().is_none_or(|dst| is_integer(module, function, dst.into()));
        if !sound || !names_right_kinds(module, function, inst.op) {
            return Err(format!("line {}: {:?} breaks a rule", inst.line, inst.op));
        }
        if let Some(Place::Temp(temp)) = inst.op.dst() {
            is_written[temp.index()] = true;
        }
    }
    match is_written.iter().position(|&is_written| is_written) {
        Some(temp) => Err(format!("temporary {temp} is never read")),
        None => Ok(()),
    }
}

fn is_pointer(function: &Function, var: Var) -> Option<bool> {
    let variable = function.vars.get(var.index())?;
    (variable.storage != StorageClass::Unused).then_some(variable.is_pointer)
}

fn is_integer(module: &Module, function: &Function, operand: Operand) -> bool {
    match operand {
        Operand::Const(_) => true,
        Operand::Var(var) => is_pointer(function, var) == Some(false),
        Operand::Temp(temp) => temp.0 < function.temps,
        Operand::Global(global) => {
            module.globals.get(global.index()).is_some_and(|g| g.len.is_none())
        }
    }
}

fn names_right_kinds(module: &Module, function: &Function, op: Op) -> bool {
    let is_array = |array| match array {
        Array::Global(global) => {
            module.globals.get(global.index()).is_some_and(|g| g.len.is_some())
        }
        Array::Local(local) => local.index() < function.arrays.len(),
        Array::Param(var) => is_pointer(function, var) == Some(true),
    };
    match op {
        Op::Load { array, .. } | Op::Store { array, .. } => is_array(array),
        Op::Clear(local) => is_array(Array::Local(local)),
        Op::Call { callee, args, .. } => {
            let (callee, args) = (&module.functions[callee], function.call_args(args));
            let fits = |(arg, param): (&Arg, &super::Variable)| match *arg {
                Arg::Int(_) => !param.is_pointer,
                Arg::Array(array) => param.is_pointer && is_array(array),
            };
            callee.linkage == Linkage::External
                || args.len() == callee.params as usize
                    && args.iter().zip(callee.parameters()).all(fits)
        }
        _ => true,
    }
}
