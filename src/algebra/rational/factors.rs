//! Factors of fractions, and of polynomials in one variable over the field of their coefficients.

use std::rc::Rc;

use num_integer::Integer;

use super::division::derivative;
use super::field::Coefficients;
use super::fraction::{Factors, Fraction};
use super::ring::Ring;
use super::{Algebra, Failure, Outcome};
use crate::algebra::poly::Poly;
use crate::budget::{Budget, Stop};
use crate::expr::{Expr, Number};

/// `Poly::factor` or `Poly::square_free`.
pub type Method = fn(&Poly, &Budget) -> Result<Vec<(Poly, u32)>, Stop>;

/// A factor that holds the variable.
pub struct Part {
    pub poly: Poly,
    pub coefficients: Coefficients,
    pub exponent: i32,
}

/// The place of a kernel, factors above and below the line, and their gcd as polynomials in that kernel.
type CommonFactor = (usize, [Rc<Poly>; 2], Coefficients);

impl Algebra<'_> {
    /// `[c, [[f, m], ...]]`, with irreducible factors in rising degree.
    pub fn factor_list(self, p: &Expr, x: &Expr) -> Outcome<Expr> {
        let ring = Ring::over(self, &[p], x)?;
        let (constant, mut parts) = ring.polynomial_parts(p, Poly::factor)?;
        parts.sort_by_key(|part| part.coefficients.len());
        let mut pairs = Vec::new();
        for group in parts.chunk_by(|a, b| a.coefficients.len() == b.coefficients.len()) {
            let start = pairs.len();
            for part in group {
                pairs.push(Expr::list([ring.write_poly(&part.poly)?, Expr::int(part.exponent.into())]));
            }
            pairs[start..].sort();
        }
        Ok(Expr::list([ring.write_plainly(&constant)?, Expr::list(pairs)]))
    }

    /// `[c, [[f, m], ...]]`, with one factor for each multiplicity, in rising order.
    pub fn square_free(self, p: &Expr, x: &Expr) -> Outcome<Expr> {
        let ring = Ring::over(self, &[p], x)?;
        let (constant, mut parts) = ring.polynomial_parts(p, Poly::square_free)?;
        parts.sort_by_key(|part| part.exponent);
        let mut pairs = Vec::new();
        for group in parts.chunk_by(|a, b| a.exponent == b.exponent) {
            let mut product = group[0].coefficients.clone();
            for part in &group[1..] {
                product = ring.product(&product, &part.coefficients, usize::MAX)?;
            }
            pairs.push(Expr::list([ring.write_coefficients(&product)?, Expr::int(group[0].exponent.into())]));
        }
        Ok(Expr::list([ring.write_plainly(&constant)?, Expr::list(pairs)]))
    }
}

impl Ring<'_> {
    pub fn factored(&self, fraction: &Fraction, method: Method) -> Outcome<Fraction> {
        let mut pieces: Factors = Vec::new();
        for (poly, exponent) in &fraction.factors {
            // That sqrt(x) is a kernel is no reason to split x - 1.
            let step = |(place, kernel): (usize, &super::ring::Kernel)| {
                poly.exponents_of(place).fold(kernel.root as u32, |step, power| step.gcd(&power))
            };
            let steps: Vec<u32> = self.kernels.iter().enumerate().map(step).collect();
            let rescaled = |poly: &Poly, change: fn(u32, u32) -> u32| {
                poly.map_monomials(|own| own.iter_mut().zip(&steps).for_each(|(a, b)| *a = change(*a, *b)))
            };
            for (piece, multiplicity) in method(&rescaled(poly, |power, step| power / step), self.budget)? {
                let exponent = exponent.checked_mul(multiplicity as i32).ok_or(Stop::Size)?;
                pieces.push((Rc::new(rescaled(&piece, |power, step| power * step)), exponent));
            }
        }
        let mut factored = Fraction { factors: Vec::new(), ..fraction.clone() };
        self.insert(&mut factored.factors, pieces, |_, _| true)?;
        Ok(factored)
    }

    /// Cancels what only roots of numbers reveal, as in `(x^2 - 2)/(x - sqrt(2))`, among factors in one symbol.
    pub fn cancelled_over_radicals(&self, mut fraction: Fraction) -> Outcome<Fraction> {
        while let Some((place, [over, under], common)) = self.hidden_common_factor(&fraction)? {
            let count = fraction.exponent_of(&over).min(-fraction.exponent_of(&under));
            for (poly, exponent) in [(over, count), (under, -count)] {
                let rest = self.joined(&self.quotient(&self.dense(&poly, place)?, &common)?, place)?;
                let change = self.div(&rest, &self.fraction(Poly::clone(&poly)))?;
                fraction = self.mul(&fraction, &self.pow(&change, exponent.into())?)?;
            }
        }
        Ok(fraction)
    }

    fn hidden_common_factor(&self, fraction: &Fraction) -> Outcome<Option<CommonFactor>> {
        let only_symbol = |poly: &Poly| {
            let is_held = |&at: &usize| poly.degree(at) > 0 && self.kernels[at].base.as_number().is_none();
            let mut held = (0..self.kernels.len()).filter(is_held);
            held.next().filter(|_| held.next().is_none() && self.is_understood(poly))
        };
        for (under, _) in fraction.factors.iter().filter(|(_, exponent)| *exponent < 0) {
            for (over, _) in fraction.factors.iter().filter(|(_, exponent)| *exponent > 0) {
                if (self.is_algebraic(over) || self.is_algebraic(under))
                    && let Some(place) = only_symbol(under).filter(|&place| only_symbol(over) == Some(place))
                    && let common = self.euclid(&self.dense(over, place)?, &self.dense(under, place)?)?
                    && common.len() > 1
                {
                    return Ok(Some((place, [over.clone(), under.clone()], common)));
                }
            }
        }
        Ok(None)
    }

    fn polynomial_parts(&self, p: &Expr, method: Method) -> Outcome<(Fraction, Vec<Part>)> {
        let p = self.read(p)?;
        if !self.split_constant(&p).1.is_polynomial() {
            return Err(Failure::Unfit);
        }
        let (constant, parts) = self.parts(&p, method)?;
        Ok(if self.vanishes(&constant)? {
            (self.number(Number::ZERO), Vec::new())
        } else {
            (constant, parts)
        })
    }

    /// A constant, and factors that are square-free and coprime as polynomials in the variable.
    pub fn parts(&self, fraction: &Fraction, method: Method) -> Outcome<(Fraction, Vec<Part>)> {
        let (constant, varying) = self.split_constant(fraction);
        let (more, varying) = self.split_constant(&self.factored(&varying, method)?);
        let mut constant = self.mul(&constant, &more)?;
        let mut pending = self.varying_parts(&varying, &mut constant)?;
        let mut parts: Vec<Part> = Vec::new();
        'next: while let Some(part) = pending.pop() {
            let own = &part.coefficients;
            if !self.is_free(&part.poly) && own.len() > 2 {
                let repeated = self.euclid(own, &derivative(own))?;
                if repeated.len() > 1 {
                    pending.extend(self.split_part(&part, &repeated, &mut constant)?);
                    continue;
                }
            }
            for at in 0..parts.len() {
                if parts[at].poly == part.poly {
                    parts[at].exponent = parts[at].exponent.checked_add(part.exponent).ok_or(Stop::Size)?;
                    continue 'next;
                }
                if self.is_free(&part.poly) && self.is_free(&parts[at].poly) {
                    continue;
                }
                let common = self.euclid(own, &parts[at].coefficients)?;
                if common.len() > 1 {
                    let other = parts.swap_remove(at);
                    pending.extend(self.split_part(&other, &common, &mut constant)?);
                    pending.extend(self.split_part(&part, &common, &mut constant)?);
                    continue 'next;
                }
            }
            parts.push(part);
        }
        Ok((self.settled(&constant)?, parts))
    }

    /// The factors of a fraction that all hold the variable. One that only seems to goes into the constant.
    pub fn varying_parts(&self, varying: &Fraction, constant: &mut Fraction) -> Outcome<Vec<Part>> {
        let x = (varying.powers[0] != 0).then(|| self.expanded(&self.kernel_power(0, 1))).transpose()?;
        let sums = varying.factors.iter().map(|(poly, exponent)| (Poly::clone(poly), *exponent));
        let mut parts = Vec::new();
        for (poly, exponent) in sums.chain(x.map(|x| (x, varying.powers[0]))) {
            let coefficients = self.dense(&poly, 0)?;
            if coefficients.len() > 1 && coefficients.len() > poly.degree(0) as usize {
                parts.push(Part { poly, coefficients, exponent });
            } else {
                parts.extend(self.part(&coefficients, exponent, constant)?);
            }
        }
        Ok(parts)
    }

    /// The part with these coefficients, after moving its content into the constant.
    fn part(
        &self,
        coefficients: &[Fraction],
        exponent: i32,
        constant: &mut Fraction,
    ) -> Outcome<Option<Part>> {
        let (content, varying) = self.split_constant(&self.joined(coefficients, 0)?);
        *constant = self.mul(constant, &self.pow(&content, exponent.into())?)?;
        let poly = self.expanded(&varying)?;
        Ok((coefficients.len() > 1).then_some(Part { coefficients: self.dense(&poly, 0)?, poly, exponent }))
    }

    fn split_part(&self, part: &Part, divisor: &[Fraction], constant: &mut Fraction) -> Outcome<Vec<Part>> {
        let (cofactor, inverse) = self.monic(&self.quotient(&part.coefficients, divisor)?)?;
        *constant = self.mul(constant, &self.pow(&inverse, -i64::from(part.exponent))?)?;
        let pieces =
            [self.part(divisor, part.exponent, constant)?, self.part(&cofactor, part.exponent, constant)?];
        Ok(pieces.into_iter().flatten().collect())
    }
}
