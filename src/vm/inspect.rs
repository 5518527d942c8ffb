//! Looks into a processor that has paused or failed, for the tracer.

use super::Program;
use super::cell::{Cell, Value};
use super::instruction::Instruction;
use super::processor::Processor;
use crate::base::source::split_after;
use crate::ir::Line;

/// What the code outside every call goes by. No label can have this name.
const OUTSIDE: &str = "(program)";
const MOST_CHARACTERS: usize = 24;

impl Program {
    /// The first label of an instruction.
    fn name(&self, at: u32) -> &str {
        let found = self.labels.get(self.labels.partition_point(|label| label.0 < at));
        found.filter(|label| label.0 == at).map_or("(no label)", |label| &label.1)
    }

    /// Every name that a call may go by.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.labels.iter().map(|label| &label.1[..]).chain([OUTSIDE])
    }

    /// Whether an instruction's line has another. The `STOP` that the loader adds does not count.
    pub fn shares_line(&self, at: usize) -> bool {
        let follows =
            |at: usize| (1..self.written).contains(&at) && self.lines[at - 1] == self.lines[at];
        at >= self.written || follows(at) || follows(at + 1)
    }
}

impl<'a> Processor<'a> {
    /// The one that runs next, or that ended the run, with its index.
    pub fn instruction(&self) -> (usize, Instruction) {
        (self.next, self.program.code[self.next])
    }

    pub fn line(&self) -> Line {
        self.program.lines[self.next]
    }

    pub fn depth(&self) -> usize {
        self.calls.len()
    }

    pub fn sp_and_fp(&self) -> (usize, usize) {
        (self.stack.cells.len(), self.stack.fp)
    }

    /// The name and the line of each active call, innermost first.
    pub fn frames(&self) -> impl Iterator<Item = (&str, Line)> {
        let names = self.calls.iter().rev().map(|call| self.program.name(call.callee));
        let sites =
            self.calls.iter().rev().map(|call| self.program.lines[call.resume as usize - 1]);
        names.chain([OUTSIDE]).zip([self.line()].into_iter().chain(sites))
    }

    /// The cell so far below the top.
    fn cell(&self, depth: usize) -> Option<Cell> {
        self.stack.cells.iter().rev().nth(depth).copied()
    }

    pub fn cell_text(&self, depth: usize) -> Option<String> {
        let cell = self.cell(depth)?;
        Some(match cell.value() {
            Value::Integer(value) => value.to_string(),
            Value::Real(real) => format!("{real:?}"),
            Value::Stack(_) | Value::Block(..) => format!("&{}", place(cell, 0)?),
            Value::Code(at) => format!("&{}", self.program.name(at)),
            Value::Unset => "?".into(),
            Value::Text(_) => {
                let bytes = &self.heap.text(cell).ok()?.bytes;
                let start =
                    String::from_utf8_lossy(&bytes[..bytes.len().min(4 * MOST_CHARACTERS + 1)]);
                match split_after(&start, MOST_CHARACTERS) {
                    (whole, "") => format!("{whole:?}"),
                    (start, _) => format!("{start:?}..."),
                }
            }
        })
    }

    /// The cell that the next instruction stores to.
    pub fn destination(&self) -> Option<String> {
        match self.instruction().1 {
            Instruction::StoreG(n) => Some(format!("gp[{n}]")),
            Instruction::StoreL(n) => Some(format!("fp[{n}]")),
            Instruction::Store(n) => place(self.cell(1)?, n),
            Instruction::StoreN => place(self.cell(2)?, self.cell(1)?.integer().ok()?),
            _ => None,
        }
    }

    /// Whether the two will do the same from here on, given the same input. `last_difference` is a cell to
    /// look at first, and is left at one that differs, so that most answers take no search.
    pub fn is_in_state_of(&self, other: &Processor<'a>, last_difference: &mut usize) -> bool {
        let (own, others) = (&self.stack.cells, &other.stack.cells);
        let is_at_same_place = self.next == other.next && self.sp_and_fp() == other.sp_and_fp();
        if !is_at_same_place || own.get(*last_difference) != others.get(*last_difference) {
            return false;
        }
        match own.iter().zip(others).position(|(own, others)| own != others) {
            Some(different) => *last_difference = different,
            None => return self.calls == other.calls && self.heap == other.heap,
        }
        false
    }
}

/// The cell so many past an address.
fn place(address: Cell, offset: i32) -> Option<String> {
    match address.value() {
        Value::Stack(at) => Some(format!("gp[{}]", i64::from(at) + i64::from(offset))),
        Value::Block(block, at) => {
            Some(format!("block{block}[{}]", i64::from(at) + i64::from(offset)))
        }
        _ => None,
    }
}
