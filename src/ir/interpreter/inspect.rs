//! Looks into a run that has paused or failed, in the IR's terms.

use super::memory::{Cell, Extent, integer};
use super::{Interpreter, Position};
use crate::ir::{Array, FuncId, Inst, Line, Operand};

/// An array's elements.
#[derive(Clone, Copy)]
pub struct Contents<'a>(&'a [Cell]);

impl Contents<'_> {
    /// An element that was never set is `None`.
    pub fn elements(self) -> impl ExactSizeIterator<Item = Option<i32>> {
        self.0.iter().map(|&cell| integer(cell).ok())
    }
}

impl Interpreter<'_> {
    /// The instruction that runs next, or that failed.
    pub fn position(&self) -> Position {
        self.position
    }

    pub fn line(&self) -> Line {
        self.instruction(self.position).1.line
    }

    pub fn instruction(&self, position: Position) -> (FuncId, Inst) {
        let (id, at) = self.code.origins[position.next as usize];
        (id, self.module.functions[id].code[at as usize])
    }

    /// The depth of the call stack, not counting the first function.
    pub fn depth(&self) -> usize {
        self.callers.len()
    }

    /// Where the running function is, and then where each active call was made, innermost first.
    pub fn frames(&self) -> impl Iterator<Item = Position> {
        let call = |resume: &Position| Position { next: resume.next - 1, ..*resume };
        std::iter::once(self.position).chain(self.callers.iter().rev().map(call))
    }

    /// `None` if it was never set.
    pub fn value(&self, position: Position, operand: Operand) -> Option<i32> {
        let layout = &self.code.layouts[self.instruction(position).0];
        match operand.place() {
            Ok(place) => {
                integer(*self.memory.get(layout.place(place).address(position.frame))?).ok()
            }
            Err(constant) => Some(constant),
        }
    }

    /// `None` for a parameter that was given no array.
    pub fn array(&self, position: Position, array: Array) -> Option<Contents<'_>> {
        let layout = &self.code.layouts[self.instruction(position).0];
        let cell = *self.memory.get(layout.array(array).address(position.frame))?;
        integer(cell).ok()?;
        self.memory.get(Extent::of(cell).range()).map(Contents)
    }

    /// The arrays among the first function's arguments, as they are now.
    pub fn given_arrays(&self) -> impl Iterator<Item = Contents<'_>> {
        self.argument_arrays.iter().map(|extent| Contents(&self.memory[extent.range()]))
    }

    /// Whether the two will do the same from here on, given the same input. `last_difference` is a cell to
    /// look at first, and is left at one that differs, so that most answers take no search.
    pub fn is_in_state_of(&self, other: &Self, last_difference: &mut usize) -> bool {
        if self.position != other.position
            || self.memory.get(*last_difference) != other.memory.get(*last_difference)
        {
            return false;
        }
        match self.memory.iter().zip(&other.memory).position(|(own, others)| own != others) {
            Some(different) => *last_difference = different,
            None => return self.callers == other.callers,
        }
        false
    }
}
