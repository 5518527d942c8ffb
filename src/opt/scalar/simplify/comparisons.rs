//! Rewrite rules for comparisons, in branches and in selections.

use super::Simplifier;
use crate::ir::Cond;
use crate::opt::scalar::division::test_of_multiple;
use crate::opt::ssa::{Bin, Comparison, Graph, Op, Type, Value};

/// How many operations may lie between a value and a comparison that is taken to wait for it.
const DEPENDENCE_DEPTH: u32 = 3;

impl Simplifier<'_> {
    pub(super) fn reduce_comparison(&mut self, cond: Cond, [lhs, rhs]: [Value; 2]) -> Comparison {
        let rhs = match self.graph[rhs].op {
            Op::Load(_) => self.range(rhs).single().map_or(rhs, |only| self.graph.constant(only)),
            _ => rhs,
        };
        let same = match (self.graph.as_const(lhs), self.graph.as_const(rhs)) {
            (Some(_), None) => return self.reduce_comparison(cond.swapped(), [rhs, lhs]),
            (_, Some(number)) => self.compare_with_constant(cond, lhs, number),
            _ if matches!(cond, Cond::Eq | Cond::Ne) => {
                let remainder = self.as_remainder(lhs, rhs).or_else(|| self.as_remainder(rhs, lhs));
                let zero = self.graph.constant(0);
                remainder.map(|remainder| self.reduce_comparison(cond, [remainder, zero]))
            }
            _ => None,
        };
        same.unwrap_or((cond, [lhs, rhs]))
    }

    fn compare_with_constant(&mut self, cond: Cond, lhs: Value, number: i32) -> Option<Comparison> {
        let node = &self.graph[lhs];
        match (node.op, cond, number) {
            // A truth value that is tested again.
            (Op::Select(inner), ..) => {
                let holds =
                    |arm: usize| Some(cond.holds(self.graph.as_const(node.args[arm])?, number));
                let (first, second) = (holds(2)?, holds(3)?);
                let inner = if first { inner } else { inner.negated() };
                (first != second).then_some((inner, [node.args[0], node.args[1]]))
            }
            (Op::Binary(Bin::Sub), Cond::Eq | Cond::Ne, 0) => {
                Some(self.reduce_comparison(cond, [node.args[0], node.args[1]]))
            }
            (Op::Binary(op @ (Bin::Rem | Bin::RemNatural)), Cond::Eq | Cond::Ne, _) => {
                let (dividend, divisor) = self.graph.as_binary_const(lhs, op)?;
                self.compare_remainder(cond, dividend, divisor.unsigned_abs(), number)
            }
            _ => None,
        }
    }

    /// `dividend % divisor == wanted`, or `!=`, without the remainder.
    fn compare_remainder(
        &mut self,
        cond: Cond,
        dividend: Value,
        divisor: u32,
        wanted: i32,
    ) -> Option<Comparison> {
        if divisor.is_power_of_two() && wanted >= 0 {
            // A remainder above zero needs a clear sign bit as well.
            let sign = if wanted > 0 && self.range(dividend).low < 0 { i32::MIN } else { 0 };
            let bits = self.binary_const(Bin::And, dividend, (divisor - 1) as i32 | sign);
            return Some((cond, [bits, self.graph.constant(wanted)]));
        }
        if divisor.is_multiple_of(2) || wanted != 0 {
            return None;
        }
        let [factor, shift, limit] = test_of_multiple(divisor as i32);
        let scaled = self.binary_const(Bin::Mul, dividend, factor);
        let (shifted, limit) =
            (self.binary_const(Bin::Add, scaled, shift), self.graph.constant(limit));
        Some((if cond == Cond::Eq { Cond::Le } else { Cond::Gt }, [shifted, limit]))
    }

    pub(super) fn reduce_select(&mut self, value: Value, cond: Cond) -> Value {
        let args = &self.graph[value].args;
        let (compared, yes, no) = ([args[0], args[1]], args[2], args[3]);
        let (cond, [lhs, rhs]) = self.reduce_comparison(cond, compared);
        if let Some(holds) =
            self.conditions.decide(self.graph, cond, [lhs, rhs]).or((yes == no).then_some(true))
        {
            return if holds { yes } else { no };
        }
        if [yes, no] == [lhs, rhs] || [no, yes] == [lhs, rhs] {
            return match Bin::extreme(if yes == lhs { cond } else { cond.swapped() }) {
                Some(op) => self.binary(op, lhs, rhs),
                None if cond == Cond::Eq => no,
                None => yes,
            };
        }
        // `c ? x + 1 : x` is `x + (c ? 1 : 0)`, where `x` no longer waits for the selection.
        // That would only be longer if the comparison waits for `x`.
        let ((base, a), (other, b)) =
            (self.graph.base_and_offset(yes), self.graph.base_and_offset(no));
        if let Some(base) = base.filter(|_| base == other && matches!((a, b), (1, 0) | (0, 1)))
            && ![lhs, rhs]
                .iter()
                .any(|&operand| follows_from(self.graph, operand, base, DEPENDENCE_DEPTH))
        {
            let args = [lhs, rhs, self.graph.constant(a), self.graph.constant(b)];
            let step = self.graph.create(self.block, Op::Select(cond), Type::Int, &args);
            let step = self.reduce_select(step, cond);
            return self.binary(Bin::Add, base, step);
        }
        let range = self.range(yes).union(self.range(no));
        let node = &mut self.graph[value];
        (node.op, node.range) = (Op::Select(cond), node.range.intersect(range));
        node.args[..2].copy_from_slice(&[lhs, rhs]);
        self.number(value)
    }
}

fn follows_from(graph: &Graph, value: Value, source: Value, depth: u32) -> bool {
    value == source
        || depth > 0
            && graph[value].args.iter().any(|&arg| follows_from(graph, arg, source, depth - 1))
}
