//! Rewrite rules for arithmetic. Each holds in wrapping arithmetic, and gives a form that no rule
//! turns back. A constant operand is on the right wherever the operation allows it.

use super::Simplifier;
use crate::opt::ssa::{Bin, Op, Value};

/// How deep into an index its constant is looked for. Five levels cover `((x + 1) * n + y) * n + z`.
const INDEX_DEPTH: u32 = 5;

impl Simplifier<'_> {
    pub(super) fn rewrite(&mut self, op: Bin, lhs: Value, rhs: Value) -> Option<Value> {
        let (left, right) = (self.graph[lhs].range, self.graph[rhs].range);
        match (op, self.graph.as_const(rhs)) {
            (Bin::Add | Bin::Sub | Bin::Shl | Bin::Shr | Bin::Sar, Some(0)) => Some(lhs),
            (Bin::Mul | Bin::Div | Bin::DivNatural, Some(1)) | (Bin::And, Some(-1)) => Some(lhs),
            (Bin::Mul | Bin::Div, Some(-1)) => Some(self.negate(lhs)),
            (Bin::Add, Some(number)) => self.add_constant(lhs, number),
            (Bin::Add, None) => self.add(lhs, rhs).or_else(|| self.add(rhs, lhs)),
            (Bin::Sub, Some(number)) => {
                Some(self.binary_const(Bin::Add, lhs, number.wrapping_neg()))
            }
            (Bin::Sub, None) => self.subtract(lhs, rhs),
            (Bin::Mul, Some(number)) => {
                // `(x * a + b) * c` need not wait for the first product.
                let (product, offset) = self.graph.base_and_offset(lhs);
                let (base, factor) = self.graph.as_binary_const(product?, Bin::Mul)?;
                let product = self.binary_const(Bin::Mul, base, factor.wrapping_mul(number));
                Some(self.binary_const(Bin::Add, product, offset.wrapping_mul(number)))
            }
            _ if op.other_result().is_some() => self.divide(op, lhs, rhs),
            (Bin::And, Some(mask @ 0..)) if (mask as u32 + 1).is_power_of_two() => {
                left.is_index_below(mask as u32 + 1).then_some(lhs)
            }
            (Bin::Min | Bin::Max | Bin::MinUnsigned | Bin::And, _) if lhs == rhs => Some(lhs),
            (Bin::Min | Bin::Max, _) if left.high <= right.low || right.high <= left.low => {
                Some(if (left.high <= right.low) == (op == Bin::Min) { lhs } else { rhs })
            }
            (Bin::MinUnsigned, _) if left.low >= 0 && left.high <= right.low => Some(lhs),
            (Bin::MinUnsigned, _) if right.low >= 0 && right.high <= left.low => Some(rhs),
            (Bin::MulSaturating, _) if left.low >= 0 && right.low >= 0 => {
                let fits =
                    left.high.checked_mul(right.high).is_some_and(|most| most <= Bin::SATURATION);
                fits.then(|| self.binary(Bin::Mul, lhs, rhs))
            }
            _ => None,
        }
    }

    pub(super) fn negate(&mut self, value: Value) -> Value {
        let zero = self.graph.constant(0);
        self.binary(Bin::Sub, zero, value)
    }

    fn add_constant(&mut self, lhs: Value, number: i32) -> Option<Value> {
        if let Some((base, offset)) = self.graph.as_binary_const(lhs, Bin::Add) {
            return Some(self.binary_const(Bin::Add, base, offset.wrapping_add(number)));
        }
        let (minuend, subtrahend) = self.graph.as_binary(lhs, Bin::Sub)?;
        let minuend = self.graph.constant(self.graph.as_const(minuend)?.wrapping_add(number));
        Some(self.binary(Bin::Sub, minuend, subtrahend))
    }

    /// The rules for `a + b` that look at `b`.
    fn add(&mut self, a: Value, b: Value) -> Option<Value> {
        match self.graph.as_binary(b, Bin::Sub) {
            Some((minuend, subtrahend)) if subtrahend == a => Some(minuend),
            Some((minuend, subtrahend)) if self.graph.as_const(minuend) == Some(0) => {
                Some(self.binary(Bin::Sub, a, subtrahend))
            }
            _ => self.combine_multiples(a, b, 1).or_else(|| self.join_row_and_column(a, b)),
        }
    }

    fn subtract(&mut self, lhs: Value, rhs: Value) -> Option<Value> {
        let ((left, a), (right, b)) =
            (self.graph.base_and_offset(lhs), self.graph.base_and_offset(rhs));
        match (left, right) {
            _ if left == right => return Some(self.graph.constant(a.wrapping_sub(b))),
            (None, Some(base)) if b != 0 => {
                let minuend = self.graph.constant(a.wrapping_sub(b));
                return Some(self.binary(Bin::Sub, minuend, base));
            }
            _ => {}
        }
        if let Some((masked, mask)) = self.graph.as_binary_const(rhs, Bin::And)
            && masked == lhs
        {
            return Some(self.binary_const(Bin::And, lhs, !mask));
        }
        match (self.graph.as_binary(lhs, Bin::Add), self.graph.as_binary(rhs, Bin::Sub)) {
            (Some((x, y)), _) if y == rhs => Some(x),
            (Some((x, y)), _) if x == rhs => Some(y),
            (_, Some((x, y))) if x == lhs => Some(y),
            (_, Some((x, y))) if self.graph.as_const(x) == Some(0) => {
                Some(self.binary(Bin::Add, lhs, y))
            }
            _ => self.combine_multiples(lhs, rhs, -1).or_else(|| self.as_remainder(lhs, rhs)),
        }
    }

    /// `x * a + sign * (x * b)` as one product.
    fn combine_multiples(&mut self, lhs: Value, rhs: Value, sign: i32) -> Option<Value> {
        let multiple = |value| self.graph.as_binary_const(value, Bin::Mul).unwrap_or((value, 1));
        let ((x, a), (y, b)) = (multiple(lhs), multiple(rhs));
        (x == y).then(|| self.binary_const(Bin::Mul, x, a.wrapping_add(b.wrapping_mul(sign))))
    }

    /// `x - x / y * y`, which is how BPL writes `x % y`.
    pub(super) fn as_remainder(&mut self, dividend: Value, product: Value) -> Option<Value> {
        let (a, b) = self.graph.as_binary(product, Bin::Mul)?;
        for (quotient, divisor) in [(a, b), (b, a)] {
            for op in [Bin::Div, Bin::DivNatural] {
                if self.graph.as_binary(quotient, op) == Some((dividend, divisor)) {
                    return Some(self.binary(op.other_result()?, dividend, divisor));
                }
            }
            // The quotient by a power of two may be a shift by now.
            if let Some((shifted, shift)) = self.graph.as_binary_const(quotient, Bin::Shr)
                && (shifted, self.graph.as_const(divisor)) == (dividend, Some(1 << shift))
            {
                return Some(self.binary_const(Bin::And, dividend, !(-1 << shift)));
            }
        }
        None
    }

    /// `x % m + (x / m + c) * m` is `x + c * m`: a row and a column that are put together again.
    fn join_row_and_column(&mut self, remainder: Value, product: Value) -> Option<Value> {
        let (row, width) = self.graph.as_binary_const(product, Bin::Mul)?;
        let (quotient, rows) = self.graph.base_and_offset(row);
        let (quotient, rest) = (&self.graph[quotient?], &self.graph[remainder]);
        let (Op::Binary(division), Op::Binary(other)) = (quotient.op, rest.op) else { return None };
        let [by, modulus] = [quotient, rest].map(|node| self.graph.as_const(node.args[1]));
        let fits = match (division, other) {
            (Bin::Shr, Bin::And) => width == 1 << by? && modulus? == width.wrapping_sub(1),
            _ => {
                division.other_result() == Some(other)
                    && other.is_remainder()
                    && [by, modulus] == [Some(width); 2]
            }
        };
        let dividend = rest.args[0];
        (fits && quotient.args[0] == dividend)
            .then(|| self.binary_const(Bin::Add, dividend, rows.wrapping_mul(width)))
    }

    /// Brings an index to the form `base + constant`, so that neighbours share a base.
    pub(super) fn canonical_index(&mut self, index: Value) -> Value {
        if let Some(number) = self.range(index).single() {
            return self.graph.constant(number);
        }
        let (Some(base), outer) = self.graph.base_and_offset(index) else { return index };
        match self.without_constants(base, INDEX_DEPTH) {
            (same, _) if same == base => index,
            (base, inner) => self.binary_const(Bin::Add, base, inner.wrapping_add(outer)),
        }
    }

    /// A value and a constant that add up to `value`.
    fn without_constants(&mut self, value: Value, depth: u32) -> (Value, i32) {
        if let Some((row, width)) =
            self.graph.as_binary_const(value, Bin::Mul).filter(|_| depth > 0)
        {
            return match self.without_constants(row, depth - 1) {
                (same, _) if same == row => (value, 0),
                (row, rows) => (self.binary_const(Bin::Mul, row, width), rows.wrapping_mul(width)),
            };
        }
        let sum = [Bin::Add, Bin::Sub]
            .into_iter()
            .find_map(|op| Some((op, self.graph.as_binary(value, op)?)));
        let Some((op, (lhs, rhs))) = sum.filter(|_| depth > 0) else { return (value, 0) };
        let (left, a) = self.without_constants(lhs, depth - 1);
        if let Some(b) = self.graph.as_const(rhs) {
            return (left, op.apply(a, b).unwrap_or(0));
        }
        match self.without_constants(rhs, depth - 1) {
            (right, _) if (left, right) == (lhs, rhs) => (value, 0),
            (right, b) => (self.binary(op, left, right), op.apply(a, b).unwrap_or(0)),
        }
    }
}
