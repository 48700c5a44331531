//! Polynomials in one kernel over the field of the others, where radicals obey their relations.

use std::rc::Rc;

use super::fraction::Fraction;
use super::ring::Ring;
use super::{Failure, Outcome};
use crate::algebra::poly::Poly;
use crate::expr::Number;

/// Constant first. The last does not vanish, so the zero polynomial has none.
pub type Coefficients = Vec<Fraction>;

/// A radical of higher degree stays in a denominator, since its conjugates would be too long.
const MOST_CONJUGATES: u32 = 6;

impl Ring<'_> {
    /// The coefficients of a fraction that is a polynomial in the ring's variable.
    pub fn coefficients(&self, fraction: &Fraction) -> Outcome<Coefficients> {
        let (constant, varying) = self.split_constant(fraction);
        if !varying.is_polynomial() {
            return Err(Failure::Unfit);
        }
        self.scaled(&self.dense(&self.expanded(&varying)?, 0)?, &constant)
    }

    /// The factors that are free of the ring's variable, and the others.
    pub fn split_constant(&self, fraction: &Fraction) -> (Fraction, Fraction) {
        let (mut constant, mut varying) = (fraction.clone(), self.number(Number::ONE));
        varying.powers[0] = std::mem::take(&mut constant.powers[0]);
        varying.factors = constant.factors.extract_if(.., |(poly, _)| poly.degree(0) > 0).collect();
        (constant, varying)
    }

    pub fn dense(&self, poly: &Poly, place: usize) -> Outcome<Coefficients> {
        let mut dense = vec![self.number(Number::ZERO); poly.dense_length(place, self.budget)?];
        for (power, coefficient) in poly.split(place) {
            dense[power as usize] = self.reduced(coefficient)?;
        }
        self.trimmed(dense)
    }

    /// The inverse of `dense`.
    pub fn joined(&self, coefficients: &[Fraction], place: usize) -> Outcome<Fraction> {
        let terms = coefficients
            .iter()
            .enumerate()
            .map(|(power, own)| self.mul(own, &self.kernel_power(place, power)));
        self.sum(terms.collect::<Outcome<_>>()?)
    }

    pub fn trimmed(&self, mut coefficients: Coefficients) -> Outcome<Coefficients> {
        while let Some(last) = coefficients.last()
            && self.vanishes(last)?
        {
            coefficients.pop();
        }
        Ok(coefficients)
    }

    pub fn scaled(&self, poly: &[Fraction], factor: &Fraction) -> Outcome<Coefficients> {
        if self.vanishes(factor)? {
            return Ok(Vec::new());
        }
        poly.iter().map(|coefficient| self.mul(coefficient, factor)).collect()
    }

    /// The terms that come to `x^power` in a product.
    pub fn products_at(&self, a: &[Fraction], b: &[Fraction], power: usize) -> Outcome<Vec<Fraction>> {
        let range = (power + 1).saturating_sub(b.len())..a.len().min(power + 1);
        self.budget.spend(1 + range.len() as u64 / 8)?;
        let pairs = range.map(|at| (&a[at], &b[power - at])).filter(|(a, b)| !a.is_zero() && !b.is_zero());
        pairs.map(|(a, b)| self.mul(a, b)).collect()
    }

    /// The coefficients of a product, up to `count` of them.
    pub fn product(&self, a: &[Fraction], b: &[Fraction], count: usize) -> Outcome<Coefficients> {
        let count = if a.is_empty() || b.is_empty() { 0 } else { count.min(a.len() + b.len() - 1) };
        (0..count).map(|power| self.sum(self.products_at(a, b, power)?)).collect()
    }

    /// `from - a*b`, of which only the first `count` coefficients can be nonzero.
    fn reduced_by(
        &self,
        from: &[Fraction],
        a: &[Fraction],
        b: &[Fraction],
        count: usize,
    ) -> Outcome<Coefficients> {
        let coefficients = (0..count).map(|power| {
            let mut terms = self.products_at(a, b, power)?;
            terms.extend(from.get(power).cloned().map(Fraction::neg));
            Ok(self.sum(terms)?.neg())
        });
        self.trimmed(coefficients.collect::<Outcome<_>>()?)
    }

    pub fn minus_product(&self, from: &[Fraction], a: &[Fraction], b: &[Fraction]) -> Outcome<Coefficients> {
        self.reduced_by(from, a, b, from.len().max(a.len() + b.len()))
    }

    pub fn quotient(&self, a: &[Fraction], b: &[Fraction]) -> Outcome<Coefficients> {
        let (lead, lower) = b.split_last().ok_or(Failure::DivisionByZero)?;
        let inverse = self.pow(lead, -1)?.neg();
        let mut quotient = vec![self.number(Number::ZERO); a.len().saturating_sub(lower.len())];
        for place in (0..quotient.len()).rev() {
            let mut terms = self.products_at(&quotient, lower, place + lower.len())?;
            terms.push(a[place + lower.len()].clone().neg());
            quotient[place] = self.mul(&self.sum(terms)?, &inverse)?;
        }
        Ok(quotient)
    }

    /// The quotient and the remainder.
    pub fn divide(&self, a: &[Fraction], b: &[Fraction]) -> Outcome<(Coefficients, Coefficients)> {
        let quotient = self.quotient(a, b)?;
        let remainder = self.reduced_by(a, &quotient, b, a.len().min(b.len() - 1))?;
        Ok((quotient, remainder))
    }

    pub fn product_modulo(
        &self,
        a: &[Fraction],
        b: &[Fraction],
        modulus: &[Fraction],
    ) -> Outcome<Coefficients> {
        Ok(self.divide(&self.product(a, b, usize::MAX)?, modulus)?.1)
    }

    /// The polynomial over its leading coefficient, and the reciprocal of that.
    pub fn monic(&self, poly: &[Fraction]) -> Outcome<(Coefficients, Fraction)> {
        let Some((lead, lower)) = poly.split_last() else {
            return Ok((Vec::new(), self.number(Number::ONE)));
        };
        let inverse = self.pow(lead, -1)?;
        let lower = lower.iter().map(|own| self.rationalized(&self.mul(own, &inverse)?, &|_| true));
        Ok((lower.chain([Ok(self.number(Number::ONE))]).collect::<Outcome<_>>()?, inverse))
    }

    /// The monic gcd, by Euclid's algorithm.
    pub fn euclid(&self, a: &[Fraction], b: &[Fraction]) -> Outcome<Coefficients> {
        let (mut a, mut b) = (a.to_vec(), b.to_vec());
        while b.len() > 1 {
            let remainder = self.divide(&a, &b)?.1;
            (a, b) = (b, self.monic(&remainder)?.0);
        }
        Ok(self.monic(if b.is_empty() { &a } else { &b })?.0)
    }

    /// The monic gcd g, and the s of least degree for which `s*a - g` is a multiple of b.
    pub fn half_extended_gcd(&self, a: &[Fraction], b: &[Fraction]) -> Outcome<(Coefficients, Coefficients)> {
        let (mut a, mut b) = (a.to_vec(), b.to_vec());
        let (mut s, mut next_s) = (vec![self.number(Number::ONE)], Vec::new());
        while b.len() > 1 {
            let (quotient, remainder) = self.divide(&a, &b)?;
            let (remainder, scale) = self.monic(&remainder)?;
            let later_s =
                if remainder.is_empty() { Vec::new() } else { self.minus_product(&s, &quotient, &next_s)? };
            (a, b, s, next_s) = (b, remainder, next_s, self.scaled(&later_s, &scale)?);
        }
        let (gcd, s) = if b.is_empty() { (a, s) } else { (b, next_s) };
        let (gcd, scale) = self.monic(&gcd)?;
        Ok((gcd, self.scaled(&s, &scale)?))
    }

    pub fn inverse_modulo(&self, a: &[Fraction], modulus: &[Fraction]) -> Outcome<Option<Coefficients>> {
        let (gcd, inverse) = self.half_extended_gcd(a, modulus)?;
        Ok((gcd.len() == 1).then_some(inverse))
    }

    /// With the sums that hold radicals multiplied together, and no radicals in a numeric denominator.
    pub fn settled(&self, fraction: &Fraction) -> Outcome<Fraction> {
        self.rationalized(fraction, &|poly| {
            self.kernels
                .iter()
                .enumerate()
                .all(|(at, own)| own.base.as_number().is_some() || poly.degree(at) == 0)
        })
    }

    /// Multiplies out the factors that hold radicals, moving the chosen ones out of the denominator.
    fn rationalized(&self, fraction: &Fraction, chosen: &dyn Fn(&Poly) -> bool) -> Outcome<Fraction> {
        if !fraction.factors.iter().any(|(poly, _)| self.is_algebraic(poly)) {
            return Ok(fraction.clone());
        }
        let mut rest = fraction.clone();
        let moves =
            |(poly, exponent): &mut (Rc<Poly>, i32)| *exponent < 0 && self.is_algebraic(poly) && chosen(poly);
        for (poly, exponent) in rest.factors.extract_if(.., moves).collect::<Vec<_>>() {
            rest = self.mul(&rest, &self.pow(&self.reciprocal(&poly)?, -i64::from(exponent))?)?;
        }
        let mut radicals = self.number(Number::ONE);
        let merges = |(poly, exponent): &mut (Rc<Poly>, i32)| {
            *exponent > 0 && self.is_algebraic(poly) && !(self.has_variable && poly.degree(0) > 0)
        };
        radicals.factors = rest.factors.extract_if(.., merges).collect();
        for &(place, _) in self.relations.iter().filter(|_| !radicals.factors.is_empty()) {
            let root = self.kernels[place].root as i32;
            if self.kernels[place].base.as_number().is_some() {
                radicals.powers[place] = rest.powers[place].rem_euclid(root);
                rest.powers[place] -= radicals.powers[place];
            }
        }
        self.mul(&rest, &self.reduced(self.expanded(&radicals)?)?)
    }

    /// One over a polynomial, without radicals in the denominator if that can be done.
    fn reciprocal(&self, poly: &Poly) -> Outcome<Fraction> {
        if let Some((place, relation)) = self.relations.iter().find(|(place, _)| poly.degree(*place) > 0)
            && relation.degree(*place) <= MOST_CONJUGATES
            && let Some(inverse) =
                self.inverse_modulo(&self.dense(poly, *place)?, &self.dense(relation, *place)?)?
        {
            let inverse: Coefficients =
                inverse.iter().map(|own| self.rationalized(own, &|_| true)).collect::<Outcome<_>>()?;
            return self.joined(&inverse, *place);
        }
        self.pow(&self.fraction(poly.clone()), -1)
    }
}
