//! Rewrite rules for division and remainder, by constants above all.

use super::{Simplifier, key};
use crate::ir::Cond;
use crate::opt::ssa::{Bin, Op, Range, Type, Value};

impl Simplifier<'_> {
    pub(super) fn divide(&mut self, op: Bin, lhs: Value, rhs: Value) -> Option<Value> {
        let (dividend, divisor) = (self.range(lhs), self.range(rhs));
        if op == Bin::Rem && dividend.low >= 0 && dividend.high < divisor.low {
            return Some(lhs);
        }
        let Some(by) = self.graph.as_const(rhs).filter(|&by| by != 0) else {
            return self.share_division(op, lhs, rhs);
        };
        let magnitude = by.unsigned_abs();
        match op {
            Bin::DivUnsigned if (by as u32).is_power_of_two() => {
                Some(self.binary_const(Bin::Shr, lhs, by.trailing_zeros() as i32))
            }
            Bin::DivUnsigned => None,
            Bin::Rem if magnitude.is_power_of_two() && dividend.low >= 0 => {
                Some(self.binary_const(Bin::And, lhs, (magnitude - 1) as i32))
            }
            Bin::Div if by > 0 && self.is_multiple(lhs, magnitude) => {
                Some(self.binary_const(Bin::Sar, lhs, by.trailing_zeros() as i32))
            }
            _ if !self.expands_division => {
                let (inner, first) = self.graph.as_binary_const(lhs, Bin::Div)?;
                let both =
                    first.checked_mul(by).filter(|_| op == Bin::Div && first > 0 && by > 0)?;
                Some(self.binary_const(Bin::Div, inner, both))
            }
            Bin::Rem if by > 0 && dividend.low >= 0 && dividend.high / 2 < by => {
                let reduced = self.binary_const(Bin::Add, lhs, -by);
                Some(self.binary(Bin::MinUnsigned, lhs, reduced))
            }
            Bin::Rem if magnitude.is_power_of_two() => {
                let biased = self.biased(lhs, magnitude);
                let rounded = self.binary_const(Bin::And, biased, magnitude.wrapping_neg() as i32);
                Some(self.binary(Bin::Sub, lhs, rounded))
            }
            Bin::Rem => {
                let (quotient, by) =
                    (self.quotient(lhs, magnitude), self.graph.constant(magnitude as i32));
                Some(self.remainder(lhs, by, quotient))
            }
            _ => {
                let quotient = self.quotient(lhs, magnitude);
                Some(if by < 0 { self.negate(quotient) } else { quotient })
            }
        }
    }

    /// Avoids a second division where an earlier block has the other result of this one. Within a
    /// block, the back end takes both from one instruction.
    fn share_division(&mut self, op: Bin, lhs: Value, rhs: Value) -> Option<Value> {
        let other = if op == Bin::Rem { Bin::Div } else { Bin::Rem };
        let earlier = self.available(other, lhs, rhs).filter(|_| op != Bin::DivUnsigned)?;
        let block = self.graph[earlier].block;
        if !self.expands_division || block == self.block {
            return None;
        }
        if op == Bin::Rem {
            return Some(self.remainder(lhs, rhs, earlier));
        }
        self.available(op, lhs, rhs).or_else(|| {
            let at = self.graph[block].nodes.iter().rposition(|&value| value == earlier)?;
            self.graph.site = self.graph[earlier].site;
            let quotient = self.graph.create(block, Op::Binary(op), Type::Int, &[lhs, rhs]);
            self.graph[block].nodes.insert(at + 1, quotient);
            self.numbered.insert(key(Op::Binary(op), &[lhs, rhs]), quotient);
            Some(quotient)
        })
    }

    /// Whether a test on the way here has shown `value` to be a multiple of a power of two.
    fn is_multiple(&mut self, value: Value, of: u32) -> bool {
        of.is_power_of_two() && {
            let mask = self.graph.constant((of - 1) as i32);
            self.available(Bin::And, value, mask)
                .is_some_and(|bits| self.range(bits).single() == Some(0))
        }
    }

    fn remainder(&mut self, dividend: Value, divisor: Value, quotient: Value) -> Value {
        let product = self.binary(Bin::Mul, quotient, divisor);
        self.binary(Bin::Sub, dividend, product)
    }

    /// Adds `power - 1` to a negative value, so that rounding down then rounds towards zero.
    fn biased(&mut self, value: Value, power: u32) -> Value {
        if power == 2 {
            let sign = self.binary_const(Bin::Shr, value, 31);
            return self.binary(Bin::Add, value, sign);
        }
        let raised = self.binary_const(Bin::Add, value, (power - 1) as i32);
        let args = [value, self.graph.constant(0), raised, value];
        let select = self.graph.create(self.block, Op::Select(Cond::Lt), Type::Int, &args);
        self.reduce_select(select, Cond::Lt)
    }

    fn quotient(&mut self, dividend: Value, by: u32) -> Value {
        let range = self.range(dividend);
        if by.is_power_of_two() {
            let biased = if range.low >= 0 { dividend } else { self.biased(dividend, by) };
            return self.binary_const(Bin::Sar, biased, by.trailing_zeros() as i32);
        }
        let (multiplier, shift) = reciprocal(by, range);
        if range.low >= 0 {
            return self.binary_const(Bin::MulHigh(shift), dividend, multiplier as i32);
        }
        let floor = self.binary_const(Bin::MulHighSigned(shift), dividend, multiplier as i32);
        let sign = self.binary_const(Bin::Sar, dividend, 31);
        self.binary(Bin::Sub, floor, sign)
    }
}

/// The smallest `multiplier / 2^shift` that is close enough above `1 / by` for every dividend in
/// `range` (Granlund and Montgomery). `by` is no power of two.
fn reciprocal(by: u32, range: Range) -> (u32, u8) {
    let (by, largest) =
        (u64::from(by), u64::from(range.low.unsigned_abs().max(range.high.unsigned_abs())));
    let multiplier = |shift: u8| (1u64 << shift).div_ceil(by);
    let is_close = |&shift: &u8| (multiplier(shift) * by - (1 << shift)) * largest < 1 << shift;
    let shift = (32..63).find(is_close).expect("31 bits more than the divisor has are enough");
    (multiplier(shift) as u32, shift)
}

/// The number that an odd one multiplies to 1, modulo 2^32, by Newton's iteration.
pub fn inverse(odd: i32) -> i32 {
    (0..4).fold(odd, |x, _| x.wrapping_mul(2i32.wrapping_sub(odd.wrapping_mul(x))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::example::Example;

    #[test]
    fn a_reciprocal_divides_exactly_at_the_hardest_dividends() {
        let divisors = (3..3000).chain([65537, 1_000_000_007, (1 << 30) + 1, i32::MAX]);
        for by in divisors.filter(|&by: &i32| by.count_ones() > 1) {
            let (multiplier, shift) = reciprocal(by as u32, Range::FULL);
            let last = i32::MAX / by * by;
            for x in
                [0, by - 1, by, last - 1, last, i32::MAX].into_iter().flat_map(|x| [x, -x, -x - 1])
            {
                let floor = Bin::MulHighSigned(shift).apply(x, multiplier as i32).unwrap();
                assert_eq!(floor - (x >> 31), x / by, "{x} / {by}");
            }
            assert!(by % 2 == 0 || inverse(by).wrapping_mul(by) == 1);
        }
    }

    #[test]
    fn a_quotient_comes_from_the_division_that_tested_the_remainder() {
        let f = Example::new("# int f(int a, int b) { if (a % b == 0) { printi(a / b); } }");
        assert_eq!((f.count(" / "), f.count(" % ")), (1, 0));
    }

    #[test]
    fn no_division_by_a_constant_is_left() {
        let f = Example::new("# int f(int a) { return a / 7 + a % 10 + a / -8 + (a % 3 == 0); }");
        assert_eq!((f.count(" / "), f.count(" % ")), (0, 0));
    }
}
