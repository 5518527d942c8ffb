//! The canonical form of a sum: a polynomial with like terms collected. Its coefficients wrap modulo
//! 2^32, as the program's arithmetic does, so two equal forms always stand for equal values.

use smallvec::{SmallVec, smallvec};

use crate::opt::ssa::{Bin, Block, Graph, Op, Value};

/// The most factors in a term. Three cover an index into a cube of unknown size.
const MOST_FACTORS: usize = 3;
/// The most terms in a polynomial, which bounds the cost of each operation on one.
pub const MOST_TERMS: usize = 40;

/// An unknown of a polynomial.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Atom {
    Value(Value),
    /// How many iterations the loop with this header has completed.
    Iteration(Block),
}

/// The factors of a term, in descending order. The constant term has none.
type Monomial = [Option<Atom>; MOST_FACTORS];
const ONE: Monomial = [None; MOST_FACTORS];

/// Its terms are in order, and none has the coefficient 0.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub struct Polynomial(SmallVec<[(Monomial, i32); 4]>);

impl From<Atom> for Polynomial {
    fn from(atom: Atom) -> Polynomial {
        Polynomial(smallvec![([Some(atom), None, None], 1)])
    }
}

impl Polynomial {
    pub fn constant(number: i32) -> Polynomial {
        let mut constant = Polynomial::default();
        constant.add_term(ONE, number);
        constant
    }

    /// A constant, or else the value as an unknown.
    pub fn opaque(graph: &Graph, value: Value) -> Polynomial {
        graph.as_const(value).map_or_else(|| Atom::Value(value).into(), Polynomial::constant)
    }

    /// The polynomial of a sum, difference or product, from those of its operands.
    pub fn of_node(
        graph: &Graph,
        value: Value,
        mut operand: impl FnMut(Value) -> Polynomial,
    ) -> Option<Polynomial> {
        let (Op::Binary(op), &[lhs, rhs]) = (graph[value].op, &graph[value].args[..]) else {
            return None;
        };
        match op {
            Bin::Add => operand(lhs).plus(1, &operand(rhs)),
            Bin::Sub => operand(lhs).plus(-1, &operand(rhs)),
            Bin::Mul => operand(lhs).times(&operand(rhs)),
            _ => None,
        }
    }

    fn add_term(&mut self, monomial: Monomial, coefficient: i32) {
        match self.0.binary_search_by_key(&monomial, |term| term.0) {
            Ok(at) => match self.0[at].1.wrapping_add(coefficient) {
                0 => drop(self.0.remove(at)),
                sum => self.0[at].1 = sum,
            },
            Err(at) if coefficient != 0 => self.0.insert(at, (monomial, coefficient)),
            Err(_) => {}
        }
    }

    /// `self + factor * other`. Like every operation, `None` if the result is too large.
    pub fn plus(mut self, factor: i32, other: &Polynomial) -> Option<Polynomial> {
        other.0.iter().for_each(|&(monomial, c)| self.add_term(monomial, c.wrapping_mul(factor)));
        (self.0.len() <= MOST_TERMS).then_some(self)
    }

    pub fn times(&self, other: &Polynomial) -> Option<Polynomial> {
        let mut product = Polynomial::default();
        for (left, a) in &self.0 {
            for (right, b) in &other.0 {
                let (mut monomial, taken) = (*left, left.iter().flatten().count());
                for (at, &factor) in right.iter().flatten().enumerate() {
                    *monomial.get_mut(taken + at)? = Some(factor);
                }
                monomial.sort_unstable_by(|a, b| b.cmp(a));
                product.add_term(monomial, a.wrapping_mul(*b));
            }
        }
        (product.0.len() <= MOST_TERMS).then_some(product)
    }

    pub fn as_const(&self) -> Option<i32> {
        match self.0[..] {
            [] => Some(0),
            [(ONE, number)] => Some(number),
            _ => None,
        }
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn coefficients(&self) -> impl Iterator<Item = i32> {
        self.0.iter().map(|term| term.1)
    }

    pub fn atoms(&self) -> impl Iterator<Item = Atom> {
        self.0.iter().flat_map(|term| term.0.into_iter().flatten())
    }

    /// Removes the terms that have a factor which `is_wanted`, and returns them.
    pub fn take_terms(&mut self, is_wanted: impl Fn(Atom) -> bool) -> Polynomial {
        let has_one = |term: &(Monomial, i32)| term.0.into_iter().flatten().any(&is_wanted);
        let taken = self.0.iter().copied().filter(has_one).collect();
        self.0.retain(|term| !has_one(term));
        Polynomial(taken)
    }

    /// Removes the terms in `atom`, and returns its coefficient. `None` unless they are linear in it.
    pub fn take_coefficient(&mut self, atom: Atom) -> Option<Polynomial> {
        let coefficient = self.take_terms(|other| other == atom).without_factor(atom);
        let is_linear = coefficient.atoms().all(|other| other != atom);
        is_linear.then_some(coefficient)
    }

    /// What `unit` must be multiplied by to give this polynomial, if dividing by its last term finds that.
    pub fn divided_by(&self, unit: &Polynomial) -> Option<Polynomial> {
        let &(factors, coefficient) = unit.0.last()?;
        let mut quotient = self.clone();
        for atom in factors.into_iter().flatten() {
            quotient = quotient.take_terms(|other| other == atom).without_factor(atom);
        }
        for term in &mut quotient.0 {
            term.1 = term.1.checked_div(coefficient)?;
        }
        quotient.0.retain(|term| term.1 != 0);
        (quotient.times(unit)? == *self).then_some(quotient)
    }

    /// Takes one `atom` out of each term. Each must have one.
    fn without_factor(self, atom: Atom) -> Polynomial {
        let mut rest = Polynomial::default();
        for (mut monomial, number) in self.0 {
            let at = monomial.iter().position(|&it| it == Some(atom)).expect("it is a factor");
            monomial[at] = None;
            monomial[at..].rotate_left(1);
            rest.add_term(monomial, number);
        }
        rest
    }

    /// Appends the code for a polynomial without iteration numbers. Its constant is added last, where
    /// an address can absorb it.
    pub fn emit(&self, graph: &mut Graph, block: Block) -> Value {
        let zero = graph.constant(0);
        self.emit_onto(graph, block, zero)
    }

    /// As [`emit`](Self::emit), for `sum` plus the polynomial.
    pub fn emit_onto(&self, graph: &mut Graph, block: Block, mut sum: Value) -> Value {
        let (constant, terms) = match self.0.split_first() {
            Some((&(ONE, constant), terms)) => (constant, terms),
            _ => (0, &self.0[..]),
        };
        let (added, subtracted) =
            (terms.iter().filter(|term| term.1 > 0), terms.iter().filter(|term| term.1 < 0));
        for &(monomial, coefficient) in added.chain(subtracted) {
            let mut product = graph.constant(1);
            for atom in monomial.into_iter().flatten() {
                let Atom::Value(factor) = atom else { unreachable!("{atom:?} has no value") };
                product = graph.binary(block, Bin::Mul, factor, product);
            }
            let term = graph.binary_const(block, Bin::Mul, product, coefficient.wrapping_abs());
            sum = graph.binary(block, if coefficient > 0 { Bin::Add } else { Bin::Sub }, sum, term);
        }
        graph.binary_const(block, Bin::Add, sum, constant)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn like_terms_cancel_and_a_coefficient_comes_out() {
        let [i, n] = [Atom::Iteration(Block(1)), Atom::Value(Value(7))];
        let next = Polynomial::from(i).plus(1, &Polynomial::constant(1)).unwrap();
        let mut row = next.times(&n.into()).unwrap();
        assert_eq!(row.clone().plus(-1, &row).unwrap().as_const(), Some(0));
        assert_eq!(row.take_coefficient(i), Some(n.into()));
        assert_eq!(row, n.into());
        assert_eq!(next.times(&next).unwrap().take_coefficient(i), None);
        let square = next.times(&row).unwrap().times(&Polynomial::constant(-3)).unwrap();
        assert_eq!(square.divided_by(&row), next.times(&Polynomial::constant(-3)));
        assert_eq!(square.plus(1, &next).unwrap().divided_by(&row), None);
    }
}
