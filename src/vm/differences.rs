//! Tells whether vms and EWVM would do the same with the next instruction.

use super::cell::{Cell, Value};
use super::fault::Fault;
use super::instruction::Instruction::{self, *};
use super::processor::Processor;
use super::{Dialect, integers};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Agreement {
    Same,
    Different,
    /// The real vms cannot do it, though the dialect can when it is chosen.
    OnlyEwvm,
}

/// Two failures count as the same, whatever their messages.
fn differ<T: PartialEq>(work: impl Fn(Dialect) -> Result<T, Fault>) -> bool {
    work(Dialect::Vms).ok() != work(Dialect::Ewvm).ok()
}

impl Processor<'_> {
    #[inline(always)]
    pub(super) fn agreement(&self, instruction: &Instruction) -> Agreement {
        let (cells, fp) = (&self.stack.cells[..], self.stack.fp);
        let is_above_top = |index: i64| index >= cells.len() as i64 - 1 && cells.len() > fp;
        let overflows = |a: Cell, b: Cell, op: fn(i32, i32) -> Option<i32>| {
            a.plain_integer().zip(b.plain_integer()).and_then(|(a, b)| op(a, b)).is_none()
                && differ(|dialect| integers::compute(*instruction, [a, b], dialect))
        };
        let differs = match (*instruction, cells) {
            (StoreG(n), _) if is_above_top(n.into()) => return Agreement::OnlyEwvm,
            (StoreL(n), _) if is_above_top(fp as i64 + i64::from(n)) => return Agreement::OnlyEwvm,
            (Alloc(_) | AllocN, _) => return Agreement::OnlyEwvm,
            (Add, &[.., a, b]) => overflows(a, b, i32::checked_add),
            (Sub, &[.., a, b]) => overflows(a, b, i32::checked_sub),
            (Mul, &[.., a, b]) => overflows(a, b, i32::checked_mul),
            (Div | Mod | Inf | InfEq | Sup | SupEq, &[.., a, b]) => overflows(a, b, |_, _| Some(0)),
            (Return, _) => cells.len() > fp,
            (Dup(n), _) => n > 1 || n == 1 && cells.len() == fp,
            (DupN, &[.., n]) => n.integer().is_ok_and(|n| n > 1 || n == 1 && cells.len() == fp + 1),
            (PushWide(..) | PushSp | WriteF | StrF, _) => true,
            (PushS(text), _) => differ(|dialect| Ok(self.program.text(text, dialect))),
            (Read, _) => self.input.front() == Some(&None),
            (
                Jz(_) | Not | WriteI | StrI | IToF | FToI | Check(..) | AToI | AToF | Free,
                &[.., top],
            ) => top.plain_integer().is_none() && self.differs_on(*instruction, top),
            _ => false,
        };
        if differs { Agreement::Different } else { Agreement::Same }
    }

    /// For an instruction whose one operand is not a plain integer.
    #[inline(never)]
    fn differs_on(&self, instruction: Instruction, top: Cell) -> bool {
        match instruction {
            Jz(_) => differ(|dialect| top.is_zero(dialect)),
            Not => differ(|dialect| integers::not(top, dialect)),
            FToI => differ(|dialect| integers::truncate(top, dialect)),
            AToI | AToF => differ(|dialect| self.leading_number(instruction, top, dialect)),
            Free => matches!(top.value(), Value::Text(_)),
            _ => differ(|dialect| integers::whole(top, dialect)),
        }
    }
}
