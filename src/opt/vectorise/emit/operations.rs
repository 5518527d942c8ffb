//! Writes arithmetic and checks in vectors.

use super::{Mask, Writer};
use crate::ir::Cond;
use crate::opt::scalar::division::Divider;
use crate::opt::ssa::{Bin, Graph, Lanes, Op, Range, Type, Value, Values};
use crate::opt::vectorise::divergence::{Shape, UNIFORM};

/// A single-precision quotient of a smaller dividend is never rounded up to the next integer.
const NARROW_DIVIDENDS: u32 = 1 << 23;

impl Writer<'_> {
    pub(super) fn node(&mut self, value: Value, mask: Mask) {
        let (op, args) = (self.graph[value].op, self.graph[value].args.clone());
        self.graph.site = self.graph[value].site;
        let vector = match op {
            Op::Load(_) => return self.load(value, mask),
            Op::Store(_) if self.plan.defers_stores => return,
            Op::Store(_) => return self.store(value, mask),
            _ if op.is_check() => return self.check(value, mask),
            _ if self.shape(value) != Shape::Varying => {
                let scalars = &self.scalars;
                let copy = self
                    .graph
                    .append_copy(self.at, value, |arg| scalars.get(&arg).copied().unwrap_or(arg));
                return self.bind(value, copy);
            }
            Op::Select(cond) if is_absolute_value(self.graph, cond, &args) => {
                let [a, b] = [2, 3].map(|at| self.vector(args[at]));
                self.binary(Bin::Max, a, b)
            }
            Op::Select(cond) => {
                let compared = [0, 1].map(|at| self.vector(args[at]));
                let holds = self.compare(cond, compared, None);
                return self.choose(value, &[(args[2], Some(holds)), (args[3], None)]);
            }
            Op::Binary(op) => self.arithmetic(op, args[0], args[1]),
            _ => {
                let operands: Values = args.iter().map(|&arg| self.vector(arg)).collect();
                self.append(op, self.vector_type(), &operands)
            }
        };
        self.vectors.insert(value, vector);
    }

    fn arithmetic(&mut self, op: Bin, lhs: Value, rhs: Value) -> Value {
        let (left, range) = (self.vector(lhs), self.graph[lhs].range);
        match (op, self.graph.as_const(rhs)) {
            (Bin::Shl | Bin::Shr | Bin::Sar, Some(amount)) => self.binary_const(op, left, amount),
            (Bin::Mul, Some(factor)) => self.multiple(left, factor),
            (_, Some(by)) if op.divides() && by.unsigned_abs() > 1 => Divider::new(
                self.plan.body.flow,
                self.at,
            )
            .by_constant(self.graph, op, (left, range), by),
            _ => {
                let right = self.vector(rhs);
                if op.divides() {
                    self.divide(op, (left, range), right)
                } else {
                    self.binary(op, left, right)
                }
            }
        }
    }

    /// A vector product is slow on some processors, so a factor next to a power of two takes shifts.
    pub(super) fn multiple(&mut self, vector: Value, factor: i32) -> Value {
        let is_power = |number: i32| number > 0 && number.count_ones() == 1;
        let near = [(0, Bin::Add), (1, Bin::Add), (-1, Bin::Sub)]
            .into_iter()
            .find(|&(by, _)| is_power(factor.wrapping_sub(by)));
        let Some((by, op)) = near.filter(|_| self.graph.as_lane_const(vector).is_none()) else {
            let factor = self.splat_const(factor);
            return self.binary(Bin::Mul, vector, factor);
        };
        let shifted = self.binary_const(Bin::Shl, vector, factor.wrapping_sub(by).ilog2() as i32);
        if by == 0 { shifted } else { self.binary(op, shifted, vector) }
    }

    /// Vectors have no integer division, but floating point is exact for these operands. AVX-512 can
    /// leave the floating-point state out of it. AVX2 would depend on the host's modes, and set its flags.
    fn divide(&mut self, op: Bin, (dividend, range): (Value, Range), divisor: Value) -> Value {
        if self.lanes == Lanes::Eight && self.float_state.is_none() {
            self.float_state =
                Some(self.in_setup(|this| this.append(Op::SaveFloatState, Type::Int, &[])));
        }
        let division = if range.magnitude() < NARROW_DIVIDENDS { Bin::DivNarrow } else { Bin::Div };
        let quotient = self.append(Op::Binary(division), self.vector_type(), &[dividend, divisor]);
        if !op.is_remainder() {
            return quotient;
        }
        let product = self.binary(Bin::Mul, quotient, divisor);
        self.binary(Bin::Sub, dividend, product)
    }

    fn check(&mut self, check: Value, mask: Mask) {
        if self.plan.covered.contains(&check) {
            return;
        }
        let (op, args) = (self.graph[check].op, self.graph[check].args.clone());
        let is_uniform = args.iter().all(|&arg| self.shape(arg) == UNIFORM);

        let failing = match op {
            Op::CheckIndex(_) if is_uniform => {
                let len = self.scalar(args[1]);
                let is_valid =
                    (Cond::Ne, [self.binary(Bin::MinUnsigned, self.scalar(args[0]), len), len]);
                return self.stop_unless(is_valid, mask);
            }
            Op::CheckIndex(_) => {
                let [index, len] = [0, 1].map(|at| self.vector(args[at]));
                self.compare_with_length(Cond::Eq, index, len, mask)
            }
            Op::CheckDivision => {
                let [dividend, divisor] = [0, 1].map(|at| self.vector(args[at]));
                if self.graph[args[0]].range.low == i32::MIN
                    && self.graph[args[1]].range.contains(-1)
                {
                    let (least, minus_one) = (self.splat_const(i32::MIN), self.splat_const(-1));
                    let negates = self.compare(Cond::Eq, [divisor, minus_one], mask);
                    let overflows = self.compare(Cond::Eq, [dividend, least], Some(negates));
                    self.stop_in(overflows);
                }
                let zero = self.splat_const(0);
                self.compare(Cond::Eq, [divisor, zero], mask)
            }
            _ => {
                let compared = [self.vector(args[0]), self.splat_const(0)];
                self.compare(Cond::Lt, compared, mask)
            }
        };
        self.stop_in(failing);
    }

    /// With `Eq`, the lanes of `mask` whose index is outside an array. With `Ne`, those inside it.
    pub(super) fn compare_with_length(
        &mut self,
        cond: Cond,
        index: Value,
        len: Value,
        mask: Mask,
    ) -> Value {
        let capped = self.binary(Bin::MinUnsigned, index, len);
        self.compare(cond, [capped, len], mask)
    }
}

/// Whether a selection is `x < 0 ? -x : x`, in any of its forms. That is the greater of its arms.
fn is_absolute_value(graph: &Graph, cond: Cond, args: &[Value]) -> bool {
    let &[x, zero, yes, no] = args else { return false };
    let (if_negative, otherwise) = match cond {
        Cond::Lt | Cond::Le => (yes, no),
        Cond::Gt | Cond::Ge => (no, yes),
        Cond::Eq | Cond::Ne => return false,
    };
    graph.as_const(zero) == Some(0)
        && otherwise == x
        && graph.as_binary(if_negative, Bin::Sub) == Some((zero, x))
}
