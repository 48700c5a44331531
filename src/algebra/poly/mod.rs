//! Sparse polynomials over the integers, in numbered variables. Nothing here knows of expressions.

mod divide;
mod factor;
mod gcd;
mod interpolate;
mod lift;
mod modular;
mod multiply;
mod packing;
mod resultant;
mod roots;
#[cfg(test)]
mod tests;
mod zassenhaus;

use std::cmp::Ordering;

use dashu_int::ops::{BitTest, Gcd};
use dashu_int::{IBig, Sign};
use smallvec::{SmallVec, smallvec};

use crate::budget::{Budget, Stop};

pub use roots::Interval;

/// One exponent for each variable.
pub type Monomial = SmallVec<[u32; 8]>;

/// No exponent is larger, so the sum of two cannot overflow.
pub const MAX_DEGREE: u32 = i32::MAX as u32;

/// Terms with nonzero coefficients, in falling lexicographic order of their monomials.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Poly {
    variables: usize,
    /// The monomials, end to end.
    exponents: Vec<u32>,
    coefficients: Vec<IBig>,
}

impl Poly {
    pub fn zero(variables: usize) -> Poly {
        Poly { variables, exponents: Vec::new(), coefficients: Vec::new() }
    }

    pub fn one(variables: usize) -> Poly {
        Poly::constant(variables, IBig::ONE)
    }

    pub fn constant(variables: usize, value: IBig) -> Poly {
        let monomial: Monomial = smallvec![0; variables];
        Poly::term(&monomial, value)
    }

    pub fn term(monomial: &[u32], coefficient: IBig) -> Poly {
        let mut term = Poly::zero(monomial.len());
        term.push(monomial, coefficient);
        term
    }

    /// The sum of terms that come in any order, and may repeat a monomial.
    pub fn from_terms(variables: usize, mut terms: Vec<(Monomial, IBig)>) -> Poly {
        terms.sort_by(|a, b| b.0.cmp(&a.0));
        let mut sum = Poly::zero(variables);
        sum.exponents.reserve(variables * terms.len());
        sum.coefficients.reserve(terms.len());
        let mut terms = terms.into_iter().peekable();
        while let Some((monomial, mut coefficient)) = terms.next() {
            while let Some((_, more)) = terms.next_if(|next| next.0 == monomial) {
                coefficient += more;
            }
            sum.push(&monomial, coefficient);
        }
        sum
    }

    /// The sum of many polynomials, merged in pairs.
    pub fn sum(variables: usize, mut parts: Vec<Poly>, budget: &Budget) -> Result<Poly, Stop> {
        if parts.len() <= 1 {
            return Ok(parts.pop().unwrap_or_else(|| Poly::zero(variables)));
        }
        let right = Poly::sum(variables, parts.split_off(parts.len() / 2), budget)?;
        let left = Poly::sum(variables, parts, budget)?;
        budget.spend(left.weight() + right.weight())?;
        let sum = left.add(&right);
        budget.check_size(sum.len())?;
        Ok(sum)
    }

    /// Appends a term, which must come after all the others.
    fn push(&mut self, monomial: &[u32], coefficient: IBig) {
        if !coefficient.is_zero() {
            self.exponents.extend_from_slice(monomial);
            self.coefficients.push(coefficient);
        }
    }

    pub fn variables(&self) -> usize {
        self.variables
    }

    /// The number of terms.
    pub fn len(&self) -> usize {
        self.coefficients.len()
    }

    pub fn is_zero(&self) -> bool {
        self.coefficients.is_empty()
    }

    pub fn is_constant(&self) -> bool {
        self.len() <= 1 && self.exponents.iter().all(|&exponent| exponent == 0)
    }

    pub fn is_one(&self) -> bool {
        self.len() == 1 && self.coefficients[0].is_one() && self.is_constant()
    }

    fn monomial(&self, index: usize) -> &[u32] {
        &self.exponents[index * self.variables..][..self.variables]
    }

    pub fn terms(&self) -> impl Iterator<Item = (&[u32], &IBig)> {
        self.coefficients.iter().enumerate().map(|(index, coefficient)| (self.monomial(index), coefficient))
    }

    /// The exponent of one variable in each term.
    pub fn exponents_of(&self, variable: usize) -> impl Iterator<Item = u32> {
        self.exponents.iter().skip(variable).step_by(self.variables).copied()
    }

    pub fn degree(&self, variable: usize) -> u32 {
        self.exponents_of(variable).max().unwrap_or(0)
    }

    pub fn degrees(&self) -> Monomial {
        (0..self.variables).map(|variable| self.degree(variable)).collect()
    }

    /// The greatest monomial that divides every term.
    pub fn low_degrees(&self) -> Monomial {
        (0..self.variables).map(|variable| self.exponents_of(variable).min().unwrap_or(0)).collect()
    }

    /// The length of the longest coefficient.
    fn bits(&self) -> u64 {
        self.coefficients.iter().map(|coefficient| coefficient.bit_len() as u64).max().unwrap_or(0)
    }

    /// The steps that one pass over the terms costs.
    pub fn weight(&self) -> u64 {
        self.len() as u64 * (1 + self.bits() / 1024 + self.variables as u64 / 32)
    }

    /// The gcd of the coefficients, with the sign of the first.
    pub fn content(&self) -> IBig {
        signed_gcd(self.coefficients.iter())
    }

    /// Without its numeric content, so with a positive first coefficient.
    pub fn primitive(self) -> Poly {
        let content = self.content();
        self.divide_by_integer(&content)
    }

    /// Divides by a common factor of the coefficients.
    pub fn divide_by_integer(mut self, divisor: &IBig) -> Poly {
        if !divisor.is_one() {
            self.coefficients.iter_mut().for_each(|coefficient| *coefficient /= divisor);
        }
        self
    }

    /// Divides by a monomial that divides every term.
    pub fn divide_by_monomial(mut self, monomial: &[u32]) -> Poly {
        self.exponents.iter_mut().zip(monomial.iter().cycle()).for_each(|(exponent, by)| *exponent -= by);
        self
    }

    pub fn neg(mut self) -> Poly {
        self.coefficients.iter_mut().for_each(|coefficient| *coefficient = -std::mem::take(coefficient));
        self
    }

    pub fn add(&self, other: &Poly) -> Poly {
        self.merge(other, Sign::Positive)
    }

    pub fn sub(&self, other: &Poly) -> Poly {
        self.merge(other, Sign::Negative)
    }

    fn merge(&self, other: &Poly, sign: Sign) -> Poly {
        let mut sum = Poly::zero(self.variables);
        sum.exponents.reserve(self.exponents.len() + other.exponents.len());
        sum.coefficients.reserve(self.len() + other.len());
        let mut left = self.terms().peekable();
        for (monomial, coefficient) in other.terms() {
            let mut coefficient = coefficient.clone() * sign;
            while let Some(&(earlier, value)) = left.peek() {
                match earlier.cmp(monomial) {
                    Ordering::Greater => sum.push(earlier, value.clone()),
                    Ordering::Equal => coefficient += value,
                    Ordering::Less => break,
                }
                left.next();
            }
            sum.push(monomial, coefficient);
        }
        left.for_each(|(monomial, coefficient)| sum.push(monomial, coefficient.clone()));
        sum
    }

    /// Changes each monomial in place.
    pub fn map_monomials(&self, change: impl Fn(&mut [u32])) -> Poly {
        let terms = self.terms().map(|(monomial, coefficient)| {
            let mut monomial = Monomial::from_slice(monomial);
            change(&mut monomial);
            (monomial, coefficient.clone())
        });
        Poly::from_terms(self.variables, terms.collect())
    }

    pub fn derivative(&self, variable: usize) -> Poly {
        let mut derivative = Poly::zero(self.variables);
        for (monomial, coefficient) in self.terms().filter(|(monomial, _)| monomial[variable] > 0) {
            let mut lowered = Monomial::from_slice(monomial);
            lowered[variable] -= 1;
            derivative.push(&lowered, coefficient * monomial[variable]);
        }
        derivative
    }

    /// The nonzero coefficients of the powers of a variable, highest power first.
    pub fn split(&self, variable: usize) -> Vec<(u32, Poly)> {
        let mut order: Vec<(u32, usize)> = self.exponents_of(variable).zip(0..).collect();
        order.sort_by_key(|&(exponent, _)| std::cmp::Reverse(exponent));
        let parts = order.chunk_by(|a, b| a.0 == b.0).map(|chunk| {
            let mut part = Poly::zero(self.variables);
            chunk.iter().for_each(|&(_, index)| part.push_without(self, index, variable));
            (chunk[0].0, part)
        });
        parts.collect()
    }

    pub fn leading_coefficient(&self, variable: usize) -> Poly {
        let degree = self.degree(variable);
        let mut lead = Poly::zero(self.variables);
        for (index, _) in self.exponents_of(variable).enumerate().filter(|&(_, power)| power == degree) {
            lead.push_without(self, index, variable);
        }
        lead
    }

    /// Appends a term of another polynomial, with one variable left out.
    fn push_without(&mut self, source: &Poly, index: usize, variable: usize) {
        let place = self.exponents.len() + variable;
        self.push(source.monomial(index), source.coefficients[index].clone());
        self.exponents[place] = 0;
    }

    /// The coefficients of a polynomial in this variable alone, constant first.
    fn to_dense(&self, variable: usize, budget: &Budget) -> Result<Vec<IBig>, Stop> {
        let mut dense = vec![IBig::ZERO; self.dense_length(variable, budget)?];
        for (monomial, coefficient) in self.terms() {
            dense[monomial[variable] as usize] = coefficient.clone();
        }
        Ok(dense)
    }

    /// The room for a list of all the coefficients in a variable, once it is paid for.
    pub fn dense_length(&self, variable: usize, budget: &Budget) -> Result<usize, Stop> {
        let length = self.degree(variable) as usize + 1;
        budget.check_size(length)?;
        budget.spend(length as u64 / 4)?;
        Ok(length)
    }

    fn from_dense(variables: usize, variable: usize, dense: Vec<IBig>) -> Poly {
        let mut poly = Poly::zero(variables);
        let mut monomial: Monomial = smallvec![0; variables];
        for (power, coefficient) in dense.into_iter().enumerate().rev() {
            monomial[variable] = power as u32;
            poly.push(&monomial, coefficient);
        }
        poly
    }
}

/// The gcd of nonzero integers, with the sign of the first.
fn signed_gcd<'a>(mut values: impl Iterator<Item = &'a IBig>) -> IBig {
    let Some(first) = values.next() else { return IBig::ONE };
    let mut gcd = first.clone() * first.sign();
    for value in values {
        if gcd.is_one() {
            break;
        }
        gcd = gcd.gcd(value).into();
    }
    gcd * first.sign()
}

/// The steps that one product of integers of these lengths costs, in sixteenths.
fn product_cost(left_bits: u64, right_bits: u64) -> u64 {
    8 + (left_bits / 64 + 1) * (right_bits / 64 + 1) / 4
}
