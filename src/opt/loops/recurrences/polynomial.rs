//! Polynomials of a high degree in a few unknowns, with coefficients modulo 2^32. Composing a loop with
//! itself needs these, where `analysis/polynomial.rs` has any number of unknowns and a low degree.

use std::collections::BTreeMap;

pub const UNKNOWNS: usize = 8;
const MOST_TERMS: usize = 40;

/// The exponent of each unknown.
pub type Monomial = [u8; UNKNOWNS];

#[derive(Clone, Default, PartialEq, Debug)]
pub struct Polynomial(pub BTreeMap<Monomial, i32>);

impl Polynomial {
    pub fn constant(number: i32) -> Polynomial {
        let mut constant = Polynomial::default();
        constant.add_term([0; UNKNOWNS], number);
        constant
    }

    pub fn unknown(number: usize) -> Polynomial {
        Polynomial(BTreeMap::from([(std::array::from_fn(|at| u8::from(at == number)), 1)]))
    }

    fn add_term(&mut self, monomial: Monomial, coefficient: i32) {
        match self.0.remove(&monomial).unwrap_or(0).wrapping_add(coefficient) {
            0 => {}
            sum => drop(self.0.insert(monomial, sum)),
        }
    }

    /// `self + factor * other`. Like every operation, `None` if the result is too large.
    pub fn plus(mut self, factor: i32, other: &Polynomial) -> Option<Polynomial> {
        other.0.iter().for_each(|(&monomial, c)| self.add_term(monomial, c.wrapping_mul(factor)));
        (self.0.len() <= MOST_TERMS).then_some(self)
    }

    pub fn times(&self, other: &Polynomial) -> Option<Polynomial> {
        let mut product = Polynomial::default();
        for (left, &a) in &self.0 {
            for (right, &b) in &other.0 {
                let mut monomial = *left;
                for (exponent, &more) in monomial.iter_mut().zip(right) {
                    *exponent = exponent.checked_add(more).filter(|&sum| sum <= 16)?;
                }
                product.add_term(monomial, a.wrapping_mul(b));
            }
            (product.0.len() <= MOST_TERMS).then_some(())?;
        }
        Some(product)
    }

    /// The polynomial with `values` in place of its first unknowns.
    pub fn substitute(&self, values: &[Polynomial]) -> Option<Polynomial> {
        self.0.iter().try_fold(Polynomial::default(), |sum, (monomial, &coefficient)| {
            let mut rest = *monomial;
            rest[..values.len()].fill(0);
            let mut factors = values
                .iter()
                .zip(monomial)
                .flat_map(|(value, &n)| std::iter::repeat_n(value, n.into()));
            let term = factors
                .try_fold(Polynomial(BTreeMap::from([(rest, 1)])), |term, factor| {
                    term.times(factor)
                })?;
            sum.plus(coefficient, &term)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn substitution_expands_a_square() {
        let (x, y) = (Polynomial::unknown(0), Polynomial::unknown(1));
        let difference = x.clone().plus(-1, &y).unwrap();
        let square = x.times(&x).unwrap().substitute(&[difference]).unwrap();
        let terms: Vec<_> = square.0.iter().map(|(powers, &c)| (powers[0], powers[1], c)).collect();
        assert_eq!(terms, [(0, 2, 1), (1, 1, -2), (2, 0, 1)]);
    }
}
