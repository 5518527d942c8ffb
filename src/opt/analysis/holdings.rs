//! What a global, or any element of a global array, can ever hold.
//!
//! These languages have no named constants, so a program sets a global once instead, and keeps
//! flags and states as a few small numbers. No other object can name a global. So its start value
//! and the constants that the module stores are all, in whatever order C calls the functions.

use crate::ir::{Array, BinaryOp, GlobalId, Inst, Op, Operand, Place};
use crate::opt::ssa::Range;

/// How far from a doubling the store of its result is looked for.
const NEAR: usize = 4;

#[derive(Clone, Copy)]
pub struct Holdings {
    range: Range,
    /// Whether it may hold more than the two ends of its range.
    has_middle: bool,
    /// Whether it is only given 0 and powers of two, and whether it is ever given a doubled value.
    has_only_powers: bool,
    is_doubled: bool,
}

impl Holdings {
    pub fn starting_at(start: i32) -> Holdings {
        let (range, has_only_powers) = (Range::exactly(start), start.count_ones() <= 1);
        Holdings { range, has_middle: false, has_only_powers, is_doubled: false }
    }

    /// Notes a store of a constant, or of anything else.
    pub fn admit(&mut self, constant: Option<i32>) {
        let Range { low, high } = self.range;
        self.has_only_powers &= constant.is_some_and(|number| number.count_ones() <= 1);
        match constant {
            None => (self.range, self.has_middle) = (Range::FULL, true),
            Some(number) if number == low || number == high => {}
            Some(number) => {
                self.has_middle |= low != high;
                self.range = self.range.union(Range::exactly(number));
            }
        }
    }

    pub fn note_doubling(&mut self) {
        self.is_doubled = true;
    }

    /// A guess, which nothing may rely on.
    pub fn suggests_powers(self) -> bool {
        self.has_only_powers || self.is_doubled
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

/// If the instruction `at` doubles something, the globals that get the result nearby, in this
/// iteration or the next.
pub fn doubled_into(code: &[Inst], at: usize) -> impl Iterator<Item = GlobalId> {
    let doubled = match code[at].op {
        Op::Binary { op: BinaryOp::Mul, dst, lhs, rhs }
            if [lhs, rhs].contains(&Operand::Const(2)) =>
        {
            Some(dst)
        }
        Op::Binary { op: BinaryOp::Add, dst, lhs, rhs } if lhs == rhs => Some(dst),
        _ => None,
    };
    doubled.into_iter().flat_map(move |place| {
        let near = &code[at.saturating_sub(NEAR)..code.len().min(at + NEAR)];
        let gets_it = move |&(global, value): &(GlobalId, Option<Operand>)| {
            place == Place::Global(global) || value == Some(place.into())
        };
        near.iter().filter_map(|inst| store_to_global(inst.op)).filter(gets_it).map(|store| store.0)
    })
}
