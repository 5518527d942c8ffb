//! Probes of what an optimiser believes about a value's range.
//!
//! A value from the input passes tests that it only just satisfies, and then operations that may
//! wrap. The generator follows its true value, so it can compare each result with its neighbours.

use super::maker::Maker;
use super::tree::{Block, Expr, Stmt, holds, when};
use crate::random::dice::HasDice;

impl Maker<'_> {
    pub fn probe(&mut self) -> Block {
        match self.dice.below(20) {
            0..=5 => self.division_probe(),
            6 | 7 => self.quotient_and_remainder(),
            8 | 9 => self.congruence(),
            10 | 11 => self.bit_probe(),
            12 | 13 => self.reciprocal_probe(),
            _ => self.range_probe(),
        }
    }

    /// Both results of a division by an unknown, or of two divisions that differ in one operand.
    fn quotient_and_remainder(&mut self) -> Block {
        let [x, y, by, other] = [(); 4].map(|()| self.fresh_variable());
        let (first, second) = (self.dice.divisor(), self.dice.divisor());
        let mut block = vec![x.set(self.value(1)), y.set(self.value(1))];
        block.extend([by.set(self.opaque(first)), other.set(self.opaque(second))]);
        let (dividend, divisor) = self.dice.pick(&[(&x, &by), (&x, &by), (&y, &by), (&x, &other)]);
        let [one, two] = self.dice.pick(&[["/", "%"], ["%", "/"]]);
        let (first, second) = (x.op(one, &by), dividend.op(two, divisor));
        let steps = match self.dice.below(3) {
            0 => vec![self.scalar().absorb(first * self.leaf() + second)],
            1 => vec![when(first.op(self.relation(), self.leaf()), [self.show(|_| second)])],
            _ => {
                // What a test says of the result holds only on its own side.
                block.push(by.set(&by % 9 + 9));
                let [yes, no] = [second.clone(), second.op("<", 0)].map(|it| self.show(|_| it));
                vec![self.scalar().absorb(first), Stmt::If(x.op(">", 0), vec![yes], vec![no])]
            }
        };
        block.extend(self.counted_loop(|_| steps));
        block
    }

    /// Divides by a variable that doubles until it wraps.
    fn bit_probe(&mut self) -> Block {
        let (x, power, value) = (self.fresh_variable(), self.fresh_variable(), self.dice.integer());
        let mut block = vec![x.set(self.opaque(value)), power.set(self.dice.pick(&[1, 1 << 28]))];
        if self.dice.chance(30) {
            block.push(x.set(x.modulo(i32::MAX)));
        }
        let operators = self.dice.pick(&[&["/"][..], &["%"], &["/", "%"]]);
        let sum = self.fresh_variable();
        let mut steps: Block = operators.iter().map(|&op| sum.absorb(x.op(op, &power))).collect();
        steps.extend([power.set(&power * 2), when(power.op("==", 0), [power.set(1)])]);
        block.extend(self.counted_loop(|_| steps));
        block.push(self.show(|_| sum));
        block
    }

    /// A loop keeps an unknown divisor, while the dividend steps past one of its multiples.
    /// It may take a digit of that too.
    fn reciprocal_probe(&mut self) -> Block {
        let [x, by, sum] = [(); 3].map(|()| self.fresh_variable());
        let any = self.dice.divisor();
        let divisor = self.dice.pick(&[any, any, 1, 3, -4, i32::MAX, i32::MIN]);
        let multiple = divisor.wrapping_mul(self.dice.pick(&[
            0,
            1,
            -1,
            i32::MAX / divisor,
            i32::MIN / divisor,
        ]));
        let mut block =
            vec![x.set(self.opaque(multiple.wrapping_sub(2))), by.set(self.opaque(divisor))];
        let operators = self.dice.pick(&[&["/"][..], &["%"], &["%", "/"]]);
        let mut steps: Block = operators.iter().map(|&op| sum.absorb(x.op(op, &by))).collect();
        if self.dice.chance(30) {
            let [below, base] = [(); 2].map(|()| self.dice.pick(&[10, 256, 65536, 1_000_000]));
            steps.push(sum.absorb(&x / below % base));
        }
        steps.push(x.set(&x + 1));
        if self.dice.chance(15) {
            // The loop ends before it would divide by zero.
            let i = self.fresh_variable();
            block.push(by.set(self.opaque(0)));
            steps.insert(0, when(x.op("!=", &by + multiple.wrapping_add(9)), [Stmt::Break]));
            block.push(i.up_to(self.opaque(20), steps));
        } else {
            block.extend(self.counted_loop(|_| steps));
        }
        block.push(self.show(|_| sum));
        block
    }

    /// A remainder that goes round a loop, and whose product only just wraps or only just fits.
    fn congruence(&mut self) -> Block {
        let (x, modulus) = (self.fresh_variable(), self.dice.pick(&[7, 1000, 65537, 1 << 20]));
        let factor = i32::MAX / (modulus - 1) + self.dice.pick(&[0, 1, 1000, -5]);
        let step = x.set((&x * factor + self.dice.pick(&[0, 1, 74, -1])) % modulus);
        let start = x.set(self.dice.pick(&[modulus - 1, modulus - 1, 0, -1, modulus]));
        let body = vec![self.scalar().absorb(&x / 3), step];
        [vec![start], self.counted_loop(|_| body)].concat()
    }

    /// Divides a value that is next to a multiple of the divisor, and at the end of its known range.
    fn division_probe(&mut self) -> Block {
        let (x, by) = (self.fresh_variable(), self.dice.divisor());
        let multiple = by.wrapping_mul(self.dice.pick(&[1, 2, i32::MAX / by, i32::MAX / by, 0, 3]));
        let magnitude = multiple.wrapping_add(self.dice.pick(&[0, 0, 0, -1, 1]));
        let value = if self.dice.chance(30) { magnitude.wrapping_neg() } else { magnitude };
        let questions = self.several(4, |maker| {
            maker.show(|maker| match maker.dice.below(4) {
                0 => x.op(maker.dice.pick(&["/", "%"]), by),
                1 => {
                    let by = maker.maybe_opaque(by);
                    (&x / &by * by).op(maker.relation(), &x)
                }
                _ => {
                    let remainder =
                        maker.dice.pick(&[0, value % by, value.wrapping_rem_euclid(by)]);
                    (&x % by).op(maker.dice.pick(&["==", "!="]), remainder)
                }
            })
        });
        let bounded = x.op(">=", value.min(0)).op("&&", x.op("<=", value.max(0)));
        let test = if self.dice.chance(50) { bounded } else { 1.into() };
        vec![x.set(self.opaque(value)), when(test, questions)]
    }

    fn range_probe(&mut self) -> Block {
        let (x, value) = (self.fresh_variable(), self.dice.integer());
        vec![x.set(self.opaque(value)), self.guarded(&x, value, 3)]
    }

    fn guarded(&mut self, x: &Expr, value: i32, depth: u32) -> Stmt {
        let (relation, bound) = (self.relation(), self.neighbour(value));
        let limit = if self.dice.chance(20) { self.opaque(bound) } else { bound.into() };
        let taken = match depth > 0 && self.dice.chance(50) {
            true => vec![self.guarded(x, value, depth - 1)],
            false => self.derived(x, value, depth),
        };
        let other = vec![self.show(|_| x.clone())];
        match holds(value, relation, bound) {
            true => Stmt::If(x.op(relation, limit), taken, other),
            false => Stmt::If(x.op(relation, limit), other, taken),
        }
    }

    fn neighbour(&mut self, value: i32) -> i32 {
        match self.dice.below(6) {
            0 | 1 => 0,
            2 => self.dice.integer(),
            _ => value.wrapping_add(self.dice.pick(&[0, 1, -1])),
        }
    }

    /// An operation on `x`, with its result.
    fn operation(&mut self, x: &Expr, value: i32) -> (Expr, i32) {
        let (any, by) = (self.dice.integer(), self.dice.divisor());
        match self.dice.below(11) {
            0 => (x + any, value.wrapping_add(any)),
            1 => (Expr::from(any) - x, any.wrapping_sub(value)),
            2 => (x * any, value.wrapping_mul(any)),
            3 => (x * x, value.wrapping_mul(value)),
            4 => (x.unary("-"), value.wrapping_neg()),
            5 => (x / by, value / by),
            6 => (x % by, value % by),
            7 => (x % self.opaque(by), value % by),
            8 => (x * by / by, value.wrapping_mul(by) / by),
            9 => (x - x / by * by, value % by),
            // The smallest step that wraps.
            _ if value < 0 => (x + (i32::MIN - value - 1), i32::MAX),
            _ => (x + (i32::MAX - value) + 1, i32::MIN),
        }
    }

    fn derived(&mut self, x: &Expr, value: i32, depth: u32) -> Block {
        let (y, (operation, result)) = (self.fresh_variable(), self.operation(x, value));
        let mut block = vec![y.set(operation)];
        if self.dice.chance(15) {
            block.push(when(y.op("<", 0), [y.set(y.unary("-"))]));
            block.push(self.question(&y, result.wrapping_abs(), x));
            return block;
        }
        block.extend(self.several(3, |maker| maker.question(&y, result, x)));
        if depth > 0 && self.dice.chance(50) {
            block.push(self.guarded(&y, result, depth - 1));
        }
        block
    }

    /// Shows something about `y`, which is `value` and was worked out from `x`.
    fn question(&mut self, y: &Expr, value: i32, x: &Expr) -> Stmt {
        self.show(|maker| match maker.dice.below(9) {
            0 | 1 => y.op(maker.relation(), maker.neighbour(value)),
            2 => y.op(maker.relation(), x),
            3 => {
                let by = maker.dice.divisor();
                (y % by).op(maker.relation(), maker.neighbour(value % by))
            }
            4 => (y - x).op(maker.relation(), 0),
            5 if maker.is_reckless => {
                let by = maker.dice.pick(&[-1, -1, 0]);
                y.op(maker.dice.pick(&["/", "%"]), maker.maybe_opaque(by))
            }
            5 => {
                let shift = maker.dice.integer();
                (y + shift).op(maker.relation(), maker.neighbour(value.wrapping_add(shift)))
            }
            _ => y.op(maker.dice.pick(&["/", "%"]), maker.dice.divisor()),
        })
    }
}
