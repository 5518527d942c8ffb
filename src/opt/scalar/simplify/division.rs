//! Rewrite rules for division and remainder that follow from what is known of the operands. The
//! divisions by a constant that remain are left to `scalar/division.rs`.

use super::Simplifier;
use crate::ir::Cond;
use crate::opt::ssa::{Bin, Range, Value};

impl Simplifier<'_> {
    pub(super) fn divide(&mut self, op: Bin, lhs: Value, rhs: Value) -> Option<Value> {
        let (dividend, divisor) = (self.range(lhs), self.range(rhs));
        // A global that is 0 until it is set must have been set, or the division would fail.
        let not_zero = divisor.given(Cond::Ne, Range::exactly(0));
        if let (None, Some(only)) = (divisor.single(), self.held_within(rhs, not_zero).single()) {
            return Some(self.binary_const(op, lhs, only));
        }
        let is_natural = dividend.low >= 0 && divisor.low >= 0;
        match (op, self.graph.as_const(rhs)) {
            (Bin::Div, _) if is_natural => Some(self.binary(Bin::DivNatural, lhs, rhs)),
            (Bin::Rem, _) if is_natural => Some(self.binary(Bin::RemNatural, lhs, rhs)),
            (Bin::Rem | Bin::RemNatural, _)
                if i64::from(dividend.magnitude()) < divisor.low.into() =>
            {
                Some(lhs)
            }
            (Bin::Rem, Some(by @ ..=-1)) if by != i32::MIN => Some(self.binary_const(op, lhs, -by)),
            (_, Some(by @ 1..)) => self.divide_by(op, lhs, by),
            _ => None,
        }
    }

    fn divide_by(&mut self, op: Bin, lhs: Value, by: i32) -> Option<Value> {
        let shift = by.trailing_zeros() as i32;
        let is_power = by == 1 << shift;
        match op {
            Bin::DivNatural if is_power => Some(self.binary_const(Bin::Shr, lhs, shift)),
            Bin::RemNatural if is_power => Some(self.binary_const(Bin::And, lhs, by - 1)),
            Bin::Div if is_power && self.is_multiple(lhs, by) => {
                Some(self.binary_const(Bin::Sar, lhs, shift))
            }
            Bin::Div | Bin::DivNatural => {
                let (inner, first) = self.graph.as_binary_const(lhs, op)?;
                let both = first.checked_mul(by).filter(|_| first > 0)?;
                Some(self.binary_const(op, inner, both))
            }
            _ => None,
        }
    }

    /// A remainder by a power of two, where it is known not to be negative, is just some low bits.
    pub(super) fn natural_remainder(&mut self, value: Value) -> Option<Value> {
        let (dividend, by) = self.graph.as_binary_const(value, Bin::Rem)?;
        (by > 0 && by.count_ones() == 1).then(|| self.binary_const(Bin::And, dividend, by - 1))
    }

    /// Whether a test on the way here has shown `value` to be a multiple of a power of two.
    fn is_multiple(&mut self, value: Value, power: i32) -> bool {
        let mask = self.graph.constant(power - 1);
        let bits = self.available(Bin::And, value, mask);
        bits.is_some_and(|bits| self.range(bits).single() == Some(0))
    }
}
