//! What a global, or any element of a global array, can ever hold.
//!
//! These languages have no named constants, so a program sets a global once instead, and keeps
//! flags and states as a few small numbers. No other object can name a global. So its start value
//! and the constants that the module stores are all, in whatever order C calls the functions.

use crate::ir::{Array, GlobalId, Op, Operand, Place};
use crate::opt::ssa::Range;

#[derive(Clone, Copy)]
pub struct Holdings {
    range: Range,
    /// Whether it may hold more than the two ends of its range.
    has_middle: bool,
}

impl Holdings {
    pub fn starting_at(start: i32) -> Holdings {
        Holdings { range: Range::exactly(start), has_middle: false }
    }

    /// Notes a store of a constant, or of anything else.
    pub fn admit(&mut self, constant: Option<i32>) {
        let Range { low, high } = self.range;
        match constant {
            None => (self.range, self.has_middle) = (Range::FULL, true),
            Some(number) if number == low || number == high => {}
            Some(number) => {
                self.has_middle |= low != high;
                self.range = self.range.union(Range::exactly(number));
            }
        }
    }

    /// The range of what was loaded, given that it lies in `known`.
    #[inline]
    pub fn within(self, known: Range) -> Range {
        let Range { low, high } = self.range;
        match (known.contains(low), known.contains(high)) {
            (true, false) if !self.has_middle => Range::exactly(low),
            (false, true) if !self.has_middle => Range::exactly(high),
            _ => known.intersect(self.range),
        }
    }
}

/// The global that an instruction writes, with the operand that it writes if it just copies one.
#[inline]
pub fn store_to_global(op: Op) -> Option<(GlobalId, Option<Operand>)> {
    match (op, op.dst()) {
        (Op::Store { array: Array::Global(global), value, .. }, _)
        | (Op::Copy { src: value, .. }, Some(Place::Global(global))) => Some((global, Some(value))),
        (_, Some(Place::Global(global))) => Some((global, None)),
        _ => None,
    }
}
