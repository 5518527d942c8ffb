//! Decides which globals have their initial values before any code runs.
//!
//! A declaration gives its value where it stands. A constant can be there from the beginning
//! instead, unless an earlier call reaches a function that could tell the difference.

use rustc_hash::FxHashMap;

use super::Parser;
use crate::base::table::Table;
use crate::ir::{FuncId, GlobalId, Inst, Module, Op, Operand, Place};

/// A constant initial value that the main statements assign at `position`, after some call.
pub struct LateInitialiser {
    global: GlobalId,
    value: i32,
    position: usize,
}

impl Parser<'_> {
    /// The code from `position` on gives `global` its initial value.
    pub(super) fn initialise_global(&mut self, global: GlobalId, position: usize) {
        let code = &mut self.body.builder.function.code;
        let Some(value) = constant_result(&code[position..]) else { return };
        if self.body.has_calls {
            self.late_initialisers.push(LateInitialiser { global, value, position });
        } else {
            self.globals[global].initial_value = value;
            code.truncate(position);
        }
    }
}

/// Makes each initial value static data, unless a function that is called before the declaration
/// reads that global.
pub fn make_static(module: &mut Module, main: &[Inst], late_initialisers: &[LateInitialiser]) {
    let mut is_reached = Table::filled(module.functions.len(), false);
    let mut is_seen = Table::filled(module.globals.len(), false);
    let mut scanned = 0;
    for late in late_initialisers {
        let mut waiting: Vec<_> = callees(&main[scanned..late.position]).collect();
        scanned = late.position;
        while let Some(id) = waiting.pop() {
            if std::mem::replace(&mut is_reached[id], true) {
                continue;
            }
            let function = &module.functions[id];
            waiting.extend(callees(&function.code));
            for inst in &function.code {
                function.each_operand(&inst.op, |operand| {
                    if let Operand::Global(global) = operand {
                        is_seen[global] = true;
                    }
                });
            }
        }
        if !is_seen[late.global] {
            module.globals[late.global].initial_value = late.value;
        }
    }
}

fn callees(code: &[Inst]) -> impl Iterator<Item = FuncId> {
    code.iter().filter_map(|inst| inst.op.callee())
}

/// The last result of `code`, if that is all arithmetic on constants.
fn constant_result(code: &[Inst]) -> Option<i32> {
    let (mut temps, mut result) = (FxHashMap::default(), None);
    for inst in code {
        let value = |operand| match operand {
            Operand::Const(value) => Some(value),
            Operand::Temp(temp) => temps.get(&temp).copied(),
            _ => None,
        };
        result = match inst.op {
            Op::Copy { src, .. } => value(src),
            Op::Binary { op, lhs, rhs, .. } => op.apply(value(lhs)?, value(rhs)?),
            _ => None,
        };
        let result = result?;
        if let Some(Place::Temp(temp)) = inst.op.dst() {
            temps.insert(temp, result);
        }
    }
    result
}
