//! LPIS expressions and conditions.

use super::maker::{BUDGET, Callee, Maker};
use super::tree::{Expr, Op, RELATIONS, var};

impl Maker<'_> {
    /// An expression for `value` that the compiler cannot see through.
    pub fn opaque(&mut self, value: i32) -> Expr {
        // Sometimes read `value ± 700` and take `% 100`: the same value, with a range that the
        // compiler can infer.
        let is_bounded = (-99..100).contains(&value) && self.dice.chance(20);
        self.input.push(if is_bounded { value + value.signum() * 700 } else { value });
        let read = var(format!("k{}", self.input.len() - 1));
        if is_bounded { read % 100 } else { read }
    }

    pub fn small_opaque(&mut self) -> Expr {
        let value = self.dice.pick(&[1, 0, -1, 2, 3, -7]);
        self.opaque(value)
    }

    /// An expression for `value`, which may be a constant or may come from the input.
    pub fn maybe_opaque(&mut self, value: i32) -> Expr {
        if self.dice.chance(50) { self.opaque(value) } else { value.into() }
    }

    pub fn any_invariant(&mut self) -> Expr {
        let value = self.dice.integer();
        self.maybe_opaque(value)
    }

    pub fn scalar(&mut self) -> Expr {
        self.dice.pick(&self.scope.scalars)
    }

    pub fn relation(&mut self) -> Op {
        self.dice.pick(&RELATIONS)
    }

    pub fn leaf(&mut self) -> Expr {
        match self.dice.below(10) {
            0..=2 => self.dice.integer().into(),
            3 if !self.scope.fixed.is_empty() => self.dice.pick(&self.scope.fixed),
            4 | 5 if !self.scope.counters.is_empty() => self.dice.pick(&self.scope.counters).var,
            _ => self.scalar(),
        }
    }

    pub fn value(&mut self, depth: u32) -> Expr {
        let Some(inner) = depth.checked_sub(1) else { return self.leaf() };
        let value = match self.dice.below(20) {
            0..=3 => return self.leaf(),
            4..=6 if !self.scope.values.is_empty() => return self.dice.pick(&self.scope.values),
            4..=8 => self.element(inner),
            9 | 10 => self.call(inner).unwrap_or_else(|| self.leaf()),
            11 | 12 => self.value(inner).op(self.dice.pick(&["/", "%"]), self.divisor()),
            13 if self.dice.chance(50) => self.test(inner),
            13 => self.value(inner).unary("-"),
            _ => self.value(inner).op(self.dice.pick(&["+", "-", "*", "+"]), self.value(inner)),
        };
        if depth < 3 {
            self.scope.values.push(value.clone());
        }
        value
    }

    pub fn divisor(&mut self) -> Expr {
        if self.is_reckless && self.dice.chance(20) {
            return if self.dice.chance(50) {
                self.leaf() - self.dice.within(0..=9)
            } else {
                self.small_opaque()
            };
        }
        let constant = self.dice.divisor();
        match self.dice.below(8) {
            0..=5 => constant.into(),
            6 => self.opaque(constant),
            _ => self.leaf() % 9 + 9,
        }
    }

    pub fn element(&mut self, depth: u32) -> Expr {
        let array = self.array();
        let linear = self.dice.chance(80).then(|| self.linear_index(array.len)).flatten();
        let index = linear.unwrap_or_else(|| match self.dice.below(5) {
            0 => self.dice.within(0..=1).into(),
            1 => {
                let index = self.dice.pick(&[0, 1, array.len - 1]);
                self.maybe_opaque(index)
            }
            // The remainder may be negative, though the index is not.
            2 if array.len > 8 => self.value(depth) % 4 + 3,
            3 if array.len > 8 && self.dice.chance(30) => {
                let value = self.dice.pick(&[13, 0, -8, 7, i32::MIN, i32::MAX]);
                self.opaque(value) % 8
            }
            _ if self.is_reckless && self.dice.chance(20) => self.value(depth) % (array.len + 1),
            _ => self.value(depth).modulo(array.len),
        });
        array.at(index)
    }

    pub fn test(&mut self, depth: u32) -> Expr {
        let inner = depth.saturating_sub(1);
        let test = match self.dice.below(12) {
            1 | 2 if !self.scope.tests.is_empty() => return self.dice.pick(&self.scope.tests),
            3 | 4 if depth > 0 => {
                self.test(inner).op(self.dice.pick(&["&&", "||"]), self.test(inner))
            }
            5 if depth > 0 => self.test(inner).unary("!"),
            6 => self.value(depth) % self.dice.within(2..=4),
            7 | 8 => {
                let remainder = self.value(inner) % self.dice.pick(&[2, 3, 4, 8, 10, -2]);
                remainder.op(self.relation(), self.dice.pick(&[0, 0, 1, -1]))
            }
            9 => self.value(1).op(self.relation(), 0),
            _ => self.value(depth.min(1)).op(self.relation(), self.value(inner)),
        };
        self.scope.tests.push(test.clone());
        test
    }

    /// A call to an earlier function, if one is cheap enough here.
    pub fn call(&mut self, depth: u32) -> Option<Expr> {
        self.affordable_callee().map(|callee| self.call_to(&callee, depth))
    }

    pub fn affordable_callee(&mut self) -> Option<Callee> {
        let affordable = |callee: &&Callee| callee.cost <= BUDGET / self.frequency();
        let callees: Vec<_> = self.callees.iter().filter(affordable).cloned().collect();
        (!callees.is_empty()).then(|| self.dice.pick(&callees))
    }

    pub fn call_to(&mut self, callee: &Callee, depth: u32) -> Expr {
        self.scope.cost += callee.cost * self.frequency();
        let depth = if callee.params > 3 { 0 } else { depth };
        let argument = |at| match callee.depth.filter(|_| at == 0) {
            Some(most) if self.dice.chance(25) => self.leaf().modulo(most + 1),
            Some(most) => {
                let levels = self.dice.within(0..=most);
                self.maybe_opaque(levels)
            }
            None => self.value(depth),
        };
        Expr::Call(callee.name.clone(), (0..callee.params).map(argument).collect())
    }
}
