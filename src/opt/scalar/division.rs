//! Turns division by a constant into a multiplication and shifts, and lets a quotient and its
//! remainder share their work.
//!
//! ```text
//! %1 = %0 / 10          %3 = mulhighsigned(34) %0, 1717986919
//! %2 = %0 % 10          %4 = %0 >> 31
//!                 =>    %1 = %3 - %4
//!                       %5 = %1 * 10
//!                       %2 = %0 - %5
//! ```
//!
//! That hides the division from the other passes, so it comes after they have had their turn.
//! Cold code keeps its divisions, which are shorter.

use rustc_hash::FxHashMap;

use crate::ir::Cond;
use crate::opt::analysis::hotness::is_hot;
use crate::opt::ssa::{Bin, Block, Flow, Graph, Op, Range, Value};
use crate::opt::{Context, Pass};

pub const PASS: Pass = Pass {
    name: "division by constants",
    purpose: "Divides by a constant with a multiplication and shifts.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    let divides = |graph: &Graph, value: Value| {
        matches!(graph[value].op, Op::Binary(op) if op.divides()) && !graph.is_vector(value)
    };
    let mut divider = Divider::new(flow, flow.order[0]);
    let mut changed = false;
    for &block in &flow.tree_order {
        if !graph[block].nodes.iter().any(|&value| divides(graph, value))
            || !is_hot(graph, flow, block)
        {
            continue;
        }
        divider.block = block;
        for value in std::mem::take(&mut graph[block].nodes) {
            graph.resolve_args(value);
            let first_new = Value(graph.nodes.len() as u32);
            let Some(result) =
                divides(graph, value).then(|| divider.rewrite(graph, value)).flatten()
            else {
                graph[block].nodes.push(value);
                continue;
            };
            graph.replace_by_rewritten(value, result, first_new);
            changed = true;
        }
    }
    if changed {
        graph.apply_replacements(&flow.order);
    }
    changed
}

pub struct Divider<'a> {
    flow: &'a Flow,
    /// The latest result of each division, and as `Add`, of each bias.
    done: FxHashMap<(Bin, Value, Value), Value>,
    /// The dividend and the positive constant divisor of each signed quotient.
    quotients: FxHashMap<Value, (Value, i32)>,
    block: Block,
}

impl<'a> Divider<'a> {
    pub fn new(flow: &'a Flow, block: Block) -> Divider<'a> {
        Divider { flow, done: FxHashMap::default(), quotients: FxHashMap::default(), block }
    }
    fn rewrite(&mut self, graph: &mut Graph, value: Value) -> Option<Value> {
        let (Op::Binary(op), &[lhs, rhs]) = (graph[value].op, &graph[value].args[..]) else {
            return None;
        };
        graph.site = graph[value].site;
        match graph.as_const(rhs) {
            Some(by) if by.unsigned_abs() > 1 && op != Bin::DivUnsigned => {
                Some(self.by_constant(graph, op, (lhs, graph[lhs].range), by))
            }
            _ => self.share(graph, value, op, lhs, rhs),
        }
    }

    fn earlier(&self, graph: &Graph, op: Bin, lhs: Value, rhs: Value) -> Option<Value> {
        let value = *self.done.get(&(op, lhs, rhs))?;
        self.flow.dominates(graph[value].block, self.block).then_some(value)
    }

    /// Avoids a second division where an earlier block has the other result of this one. Within a
    /// block, the back end takes both from one instruction.
    fn share(
        &mut self,
        graph: &mut Graph,
        value: Value,
        op: Bin,
        lhs: Value,
        rhs: Value,
    ) -> Option<Value> {
        let other = self.earlier(graph, op.other_result()?, lhs, rhs);
        let Some(other) = other.filter(|&other| graph[other].block != self.block) else {
            self.done.insert((op, lhs, rhs), value);
            return None;
        };
        if op.is_remainder() {
            return Some(self.remainder(graph, lhs, rhs, other));
        }
        self.earlier(graph, op, lhs, rhs).or_else(|| {
            let block = graph[other].block;
            let at = graph[block].nodes.iter().rposition(|&node| node == other)?;
            graph.site = graph[other].site;
            let quotient = graph.create(block, Op::Binary(op), graph[value].ty, &[lhs, rhs]);
            graph[block].nodes.insert(at + 1, quotient);
            self.done.insert((op, lhs, rhs), quotient);
            Some(quotient)
        })
    }

    fn remainder(&self, graph: &mut Graph, lhs: Value, rhs: Value, quotient: Value) -> Value {
        let product = graph.binary(self.block, Bin::Mul, quotient, rhs);
        graph.binary(self.block, Bin::Sub, lhs, product)
    }

    /// Divides an integer or a vector whose values lie in `range`, by a constant other than 0, 1 and -1.
    pub fn by_constant(
        &mut self,
        graph: &mut Graph,
        op: Bin,
        (lhs, range): (Value, Range),
        by: i32,
    ) -> Value {
        let (block, size) = (self.block, by.unsigned_abs());
        // The digit `x / 10 % 10` takes `x / 100`, which waits for less, and which the next shares.
        if let Some(&(whole, first)) = self.quotients.get(&lhs).filter(|_| op == Bin::Rem && by > 0)
            && let Some(both) = first.checked_mul(by)
        {
            let (higher, by) = (
                self.by_constant(graph, Bin::Div, (whole, graph[whole].range), both),
                graph.constant(by),
            );
            return self.remainder(graph, lhs, by, higher);
        }
        let (division, range) = match op {
            Bin::Div | Bin::Rem => (Bin::Div, range),
            _ => (Bin::DivNatural, range.intersect(Range { low: 0, high: i32::MAX })),
        };
        // One subtraction is enough, and where it is too much the difference wraps.
        if op.is_remainder() && range.low >= 0 && range.high / 2 < by {
            let reduced = graph.binary_const(block, Bin::Add, lhs, -by);
            return graph.binary(block, Bin::MinUnsigned, lhs, reduced);
        }
        if op.is_remainder() && size.is_power_of_two() {
            let biased = self.biased(graph, lhs, size, range);
            let rounded = graph.binary_const(block, Bin::And, biased, size.wrapping_neg() as i32);
            return graph.binary(block, Bin::Sub, lhs, rounded);
        }
        let rhs = graph.constant_like(block, lhs, size as i32);
        let quotient = self.earlier(graph, division, lhs, rhs);
        let quotient = quotient.unwrap_or_else(|| self.quotient(graph, lhs, size, range));
        self.done.insert((division, lhs, rhs), quotient);
        let zero = graph.constant_like(block, lhs, 0);
        match (op.is_remainder(), by < 0) {
            (true, _) => self.remainder(graph, lhs, rhs, quotient),
            (false, true) => graph.binary(block, Bin::Sub, zero, quotient),
            (false, false) => {
                if op == Bin::Div {
                    self.quotients.insert(quotient, (lhs, by));
                }
                quotient
            }
        }
    }

    /// Adds `power - 1` to a negative value, so that rounding down then rounds towards zero.
    fn biased(&mut self, graph: &mut Graph, value: Value, power: u32, range: Range) -> Value {
        if range.low >= 0 {
            return value;
        }
        let bias = graph.constant_like(self.block, value, (power - 1) as i32);
        let biased = self.earlier(graph, Bin::Add, value, bias).unwrap_or_else(|| {
            if power == 2 {
                let sign = graph.binary_const(self.block, Bin::Shr, value, 31);
                return graph.binary(self.block, Bin::Add, value, sign);
            }
            let raised = graph.binary(self.block, Bin::Add, value, bias);
            let args = [value, graph.constant_like(self.block, value, 0), raised, value];
            graph.select(self.block, Cond::Lt, args)
        });
        self.done.insert((Bin::Add, value, bias), biased);
        biased
    }

    fn quotient(&mut self, graph: &mut Graph, dividend: Value, by: u32, range: Range) -> Value {
        let block = self.block;
        if by.is_power_of_two() {
            let biased = self.biased(graph, dividend, by, range);
            return graph.binary_const(block, Bin::Sar, biased, by.trailing_zeros() as i32);
        }
        // Vectors are slow to give the upper halves of products, which a small dividend does not need.
        let (multiplier, shift) = reciprocal(by, range, 0);
        if graph.is_vector(dividend)
            && range.low >= 0
            && multiplier.checked_mul(range.magnitude()).is_some()
            && shift < 32
        {
            let product = graph.binary_const(block, Bin::Mul, dividend, multiplier as i32);
            return graph.binary_const(block, Bin::Shr, product, shift.into());
        }
        let (multiplier, shift) = reciprocal(by, range, 32);
        if range.low >= 0 {
            return graph.binary_const(block, Bin::MulHigh(shift), dividend, multiplier as i32);
        }
        let floor =
            graph.binary_const(block, Bin::MulHighSigned(shift), dividend, multiplier as i32);
        let sign = graph.binary_const(block, Bin::Sar, dividend, 31);
        graph.binary(block, Bin::Sub, floor, sign)
    }
}

/// The smallest `multiplier / 2^shift` that is close enough above `1 / by` for every dividend in
/// `range` (Granlund and Montgomery). `by` is no power of two.
fn reciprocal(by: u32, range: Range, least_shift: u8) -> (u32, u8) {
    let (by, largest) = (u64::from(by), u64::from(range.magnitude()));
    let multiplier = |shift: u8| (1u64 << shift).div_ceil(by);
    let is_close = |&shift: &u8| (multiplier(shift) * by - (1 << shift)) * largest < 1 << shift;
    let shift =
        (least_shift..63).find(is_close).expect("31 bits more than the divisor has are enough");
    (multiplier(shift) as u32, shift)
}

/// `[factor, shift, limit]`, such that `x * factor + shift <= limit` just if `x` is a multiple of a positive
/// odd number. The inverse takes those multiples, and nothing else, to `-most..=most`.
pub fn test_of_multiple(odd: i32) -> [i32; 3] {
    let most = i32::MAX / odd;
    [inverse(odd), i32::MIN + most, i32::MIN + most + most]
}

/// The number that an odd one multiplies to 1, modulo 2^32, by Newton's iteration.
pub fn inverse(odd: i32) -> i32 {
    (0..4).fold(odd, |x, _| x.wrapping_mul(2i32.wrapping_sub(odd.wrapping_mul(x))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reciprocal_divides_exactly_at_the_hardest_dividends() {
        let divisors = (3..3000).chain([65537, 1_000_000_007, (1 << 30) + 1, i32::MAX]);
        for by in divisors.filter(|&by: &i32| by.count_ones() > 1) {
            let (multiplier, shift) = reciprocal(by as u32, Range::FULL, 32);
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
}
