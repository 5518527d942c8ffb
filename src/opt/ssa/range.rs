//! Intervals of integers, for value range analysis. An operation that may wrap gives the full range.

use super::Bin;
use crate::ir::Cond;

/// The integers from `low` to `high`, both included; never empty.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Range {
    pub low: i32,
    pub high: i32,
}

impl Range {
    pub const FULL: Range = Range { low: i32::MIN, high: i32::MAX };

    pub fn exactly(number: i32) -> Range {
        Range { low: number, high: number }
    }

    /// `None` if a bound does not fit.
    #[inline]
    pub fn fitting(low: i64, high: i64) -> Option<Range> {
        Some(Range { low: low.try_into().ok()?, high: high.try_into().ok()? })
    }

    #[inline]
    pub fn bounds(self) -> (i64, i64) {
        (self.low.into(), self.high.into())
    }

    #[inline]
    pub fn single(self) -> Option<i32> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn contains(self, number: i32) -> bool {
        (self.low..=self.high).contains(&number)
    }

    /// The range of those of `elements` that an index in `indices` reaches.
    pub fn of_elements(elements: &[i32], indices: Range) -> Range {
        let reached = elements
            .iter()
            .take(indices.high.max(0) as usize + 1)
            .skip(indices.low.max(0) as usize);
        reached.map(|&element| Range::exactly(element)).reduce(Range::union).unwrap_or(Range::FULL)
    }

    pub fn includes(self, other: Range) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    /// The largest absolute value.
    pub fn magnitude(self) -> u32 {
        self.low.unsigned_abs().max(self.high.unsigned_abs())
    }

    pub fn is_index_below(self, len: u32) -> bool {
        self.low >= 0 && (self.high as u32) < len
    }

    pub fn union(self, other: Range) -> Range {
        Range { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// Ranges that do not meet belong to code that never runs, where any answer will do.
    #[inline]
    pub fn intersect(self, other: Range) -> Range {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        if low <= high { Range { low, high } } else { self }
    }

    /// `None` if adding `offset` may wrap.
    #[inline]
    pub fn shifted(self, offset: i64) -> Option<Range> {
        Range::fitting(i64::from(self.low) + offset, i64::from(self.high) + offset)
    }

    /// What is left of `self` when `self cond other` holds.
    pub fn given(self, cond: Cond, other: Range) -> Range {
        let Range { low, high } = self;
        self.intersect(match cond {
            Cond::Eq => other,
            Cond::Ne if other.single() == Some(low) => Range { low: low.saturating_add(1), high },
            Cond::Ne if other.single() == Some(high) => Range { low, high: high.saturating_sub(1) },
            Cond::Ne => self,
            Cond::Lt => Range { low, high: other.high.saturating_sub(1) },
            Cond::Le => Range { low, high: other.high },
            Cond::Gt => Range { low: other.low.saturating_add(1), high },
            Cond::Ge => Range { low: other.low, high },
        })
    }

    #[inline]
    pub fn of(op: Bin, lhs: Range, rhs: Range) -> Range {
        let ((a, b), (c, d)) = (lhs.bounds(), rhs.bounds());
        let corners = |combine: fn(i64, i64) -> i64| {
            let all = [combine(a, c), combine(a, d), combine(b, c), combine(b, d)];
            Range::fitting(all.into_iter().min()?, all.into_iter().max()?)
        };
        let monotone = || {
            Some(Range { low: op.apply(lhs.low, rhs.low)?, high: op.apply(lhs.high, rhs.high)? })
        };
        let found = match op {
            Bin::Add => Range::fitting(a + c, b + d),
            Bin::Sub => Range::fitting(a - d, b - c),
            Bin::Mul => corners(|x, y| x * y),
            Bin::DivNatural | Bin::RemNatural if a < 0 || c < 0 => None,
            Bin::DivNatural => Range::fitting(a / d.max(1), b / c.max(1)),
            Bin::Div if !rhs.contains(0) => corners(|x, y| x / y),
            Bin::Div if c >= 0 => Range::fitting(a.min(0), b.max(0)),
            Bin::Rem | Bin::RemNatural => {
                let most = (c.abs().max(d.abs()) - 1).max(0);
                Range::fitting(a.clamp(-most, 0), b.clamp(0, most))
            }
            Bin::And | Bin::MinUnsigned if a >= 0 && c >= 0 => Range::fitting(0, b.min(d)),
            Bin::And | Bin::MinUnsigned if c >= 0 => Range::fitting(0, d),
            Bin::Or if a >= 0 && c >= 0 => Range::fitting(a.max(c), b + d),
            Bin::Sar if c != d => Range::fitting(a.min(0), b.max(0)),
            Bin::MulSaturating if a >= 0 && c >= 0 => monotone(),
            Bin::MulSaturating => Range::fitting(0, Bin::SATURATION.into()),
            _ if c != d && !matches!(op, Bin::Min | Bin::Max) => None,
            Bin::Shl => Range::fitting(a << c, b << c),
            Bin::Shr if a < 0 && c > 0 => Range::fitting(0, 0xffff_ffff >> c),
            Bin::Shr | Bin::MulHigh(_) if a >= 0 => monotone(),
            Bin::Sar | Bin::MulHighSigned(_) | Bin::Min | Bin::Max => monotone(),
            _ => None,
        };
        found.unwrap_or(Range::FULL)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const POINTS: [i32; 9] = [i32::MIN, i32::MIN + 1, -7, -1, 0, 1, 6, i32::MAX - 1, i32::MAX];

    /// Every range between two of the points, with each point that lies in it.
    fn members() -> impl Iterator<Item = (Range, i32)> {
        let ranges = POINTS.into_iter().flat_map(|low| POINTS.map(|high| Range { low, high }));
        ranges.flat_map(|range| POINTS.map(|point| (range, point))).filter(|(r, p)| r.contains(*p))
    }

    fn assert_holds(op: Bin, (left, x): (Range, i32), (right, y): (Range, i32)) {
        let range = Range::of(op, left, right);
        let result = op.apply(x, y);
        assert!(
            result.is_none_or(|z| range.contains(z)),
            "{op:?} of {x} in {left:?}, {y} in {right:?}"
        );
    }

    #[test]
    fn a_range_holds_every_shift_and_high_product() {
        let constant = |number| (Range::exactly(number), number);
        for left in members() {
            for amount in 0..32 {
                for op in [Bin::Shl, Bin::Shr, Bin::Sar] {
                    assert_holds(op, left, constant(amount));
                }
                for factor in POINTS {
                    assert_holds(Bin::MulHigh(32 + amount as u8), left, constant(factor));
                    assert_holds(Bin::MulHighSigned(32 + amount as u8), left, constant(factor));
                }
            }
        }
    }

    #[test]
    fn a_range_holds_every_result() {
        use Bin::*;
        for ((left, x), (right, y)) in members().flat_map(|a| members().map(move |b| (a, b))) {
            for op in [Add, Sub, Mul, Div, Rem, DivUnsigned, DivNatural, RemNatural, And] {
                assert_holds(op, (left, x), (right, y));
            }
            for op in [Min, Max, MinUnsigned, Or, AndNot, MulSaturating, Sar] {
                assert_holds(op, (left, x), (right, y));
            }
            for cond in [Cond::Eq, Cond::Ne, Cond::Lt, Cond::Le, Cond::Gt, Cond::Ge] {
                assert!(!cond.holds(x, y) || left.given(cond, right).contains(x));
            }
        }
    }
}
