//! Where a long function's scalars may still be read. Its pieces see only their own code, and
//! without this would hand on every variable that they set.
//!
//! Exact liveness costs variables times blocks, so two linear answers stand in for it. Every scalar
//! is dead after its last read and the loops round that. The first 64 are also followed along the
//! jumps, as the bits of a word, and are dead wherever they are sure to be set before they are read.

use super::summary::{Fate, Summary};
use crate::ir::{Function, GlobalId, Op, Place, Var};

/// A jump backwards is first taken to need everything, so it is safe to stop after any sweep.
const SWEEPS: usize = 2;

#[derive(Clone)]
pub struct Liveness {
    /// The function's variables are numbered first, and the globals after them.
    first_global: usize,
    /// For each scalar, the position from which nothing reads it.
    dead_from: Vec<u32>,
    /// For each position, which of the first 64 are live before its instruction.
    words: Vec<u64>,
}

impl Liveness {
    /// `is_private` tells of each global whether only this function can read it. It may be empty.
    pub fn new(function: &Function, summary: &Summary, is_private: &[bool]) -> Liveness {
        // A pointer is no operand, so its uses are not seen here.
        let is_followed = function.vars.iter().map(|var| !var.is_pointer);
        let is_followed = is_followed.chain(is_private.iter().copied());
        let mut this = Liveness {
            first_global: function.vars.len(),
            dead_from: is_followed.map(|yes| if yes { 0 } else { u32::MAX }).collect(),
            words: vec![!0; function.code.len() + 1],
        };
        this.find_last_reads(function, summary);
        (0..SWEEPS).for_each(|_| this.sweep(function, summary));
        this
    }

    /// Whether anything from position `at` on may read what `place` holds there.
    #[inline]
    pub fn is_live(&self, place: Place, at: usize) -> bool {
        let Some(number) = self.number(place) else { return true };
        at < self.dead_from[number] as usize && (number >= 64 || self.words[at] >> number & 1 == 1)
    }

    /// `None` for what is not followed.
    #[inline]
    fn number(&self, place: Place) -> Option<usize> {
        let number = match place {
            Place::Var(Var(number)) => number as usize,
            Place::Global(GlobalId(number)) => self.first_global + number as usize,
            Place::Temp(_) => return None,
        };
        (*self.dead_from.get(number)? != u32::MAX).then_some(number)
    }

    fn bit(&self, place: Option<Place>) -> u64 {
        let number = place.and_then(|place| self.number(place));
        number.filter(|&number| number < 64).map_or(0, |number| 1 << number)
    }

    fn find_last_reads(&mut self, function: &Function, summary: &Summary) {
        // Loops that overlap lead to one another, so they end together.
        let mut runs: Vec<(u32, u32)> = Vec::new();
        for &(top, end) in &summary.loops {
            match runs.last_mut() {
                Some((_, last)) if top <= *last => *last = end.max(*last),
                _ => runs.push((top, end)),
            }
        }
        let mut runs = runs.into_iter().peekable();
        for (at, inst) in (0..).zip(&function.code) {
            runs.next_if(|&(_, end)| end < at);
            let last = runs.peek().filter(|&&(top, _)| top <= at).map_or(at, |&(_, end)| end);
            function.each_operand(&inst.op, |operand| {
                if let Some(number) = operand.place().ok().and_then(|place| self.number(place)) {
                    self.dead_from[number] = last + 1;
                }
            });
        }
    }

    fn sweep(&mut self, function: &Function, summary: &Summary) {
        let parameters = 1u64.unbounded_shl(function.params).wrapping_sub(1);
        for (at, inst) in function.code.iter().enumerate().rev() {
            let at_label = |label| self.words[summary.positions[label] as usize];
            let after = match inst.op {
                Op::Return(_) => 0,
                Op::Jump(label) => at_label(label),
                Op::Branch { target, .. } => at_label(target) | self.words[at + 1],
                Op::Call { .. } if summary.fate_of_call(at) == Fate::Restarted => {
                    self.words[at] = self.words[0] & !parameters | self.read_by(function, inst.op);
                    continue;
                }
                _ => self.words[at + 1],
            };
            let written = self.bit(inst.op.dst());
            let is_idle = written & !after != 0 && only_gives_result(inst.op);
            let read = if is_idle { 0 } else { self.read_by(function, inst.op) };
            self.words[at] = after & !written | read;
        }
    }

    #[inline]
    fn read_by(&self, function: &Function, op: Op) -> u64 {
        let mut read = 0;
        function.each_operand(&op, |operand| read |= self.bit(operand.place().ok()));
        read
    }
}

/// Whether it cannot fail, whatever its operands hold.
fn only_gives_result(op: Op) -> bool {
    matches!(op, Op::Copy { .. }) || matches!(op, Op::Binary { op, .. } if !op.divides())
}
