//! The values that a global, or any element of a global array, can ever hold.
//!
//! These languages have no named constants, so a program sets a global once instead. Such a global
//! holds either 0 or its constant. A set therefore keeps, beside its range, whether only the two
//! ends can occur: a load that is known not to be 0, as a divisor is, must then be the constant.

use crate::ir::{Array, GlobalId, Op, Place};
use crate::opt::ssa::Range;

#[derive(Clone, Copy, PartialEq)]
pub struct ValueSet {
    pub range: Range,
    /// Whether it may hold more than the two ends of its range.
    has_middle: bool,
}

impl ValueSet {
    pub fn of(number: i32) -> ValueSet {
        ValueSet { range: Range::exactly(number), has_middle: false }
    }

    pub fn insert(&mut self, added: Range) {
        let Range { low, high } = self.range;
        let is_known = added.single().is_some_and(|number| number == low || number == high);
        self.has_middle |= !is_known && (low != high || added.single().is_none());
        self.range = self.range.union(added);
    }

    /// The range of a loaded value, given that it lies in `known`.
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

/// The global that an instruction of the register IR writes, with the range of what it writes.
#[inline]
pub fn store_to_global(op: Op) -> Option<(GlobalId, Range)> {
    match (op, op.dst()) {
        (Op::Store { array: Array::Global(global), value, .. }, _)
        | (Op::Copy { src: value, .. }, Some(Place::Global(global))) => {
            Some((global, value.place().map_or_else(Range::exactly, |_| Range::FULL)))
        }
        (_, Some(Place::Global(global))) => Some((global, Range::FULL)),
        _ => None,
    }
}
