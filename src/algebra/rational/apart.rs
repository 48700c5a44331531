//! Partial fractions. At a linear factor and at infinity they come from products of power series, which never
//! expand the denominator; at other factors, from division.

use indexmap::IndexMap;

use super::factors::Part;
use super::field::Coefficients;
use super::fraction::Fraction;
use super::ring::Ring;
use super::{Algebra, Failure, Outcome, numerator_and_denominator};
use crate::algebra::poly::Poly;
use crate::expr::{Expr, Number};

/// A longer coefficient seldom has factors, and the search for them would take most of the time.
const LONGEST_TO_FACTOR: u64 = 600;

impl Algebra<'_> {
    pub fn apart(self, u: &Expr, x: &Expr) -> Outcome<Expr> {
        let ring = Ring::over(self, &[u], x)?;
        // Terms with different denominators are not put together only to be taken apart.
        let mut groups: IndexMap<Vec<Expr>, Vec<Fraction>> = IndexMap::new();
        for term in u.terms() {
            let mut under = numerator_and_denominator(term).1.factors().to_vec();
            under.retain(|factor| factor.contains(x));
            groups.entry(under).or_default().push(ring.read(term)?);
        }
        let mut numerators: IndexMap<(Poly, i64), Vec<Fraction>> = IndexMap::new();
        for terms in groups.into_values() {
            for (poly, exponent, numerator) in ring.partial_fractions(&ring.sum(terms)?)? {
                numerators.entry((poly, exponent)).or_default().push(numerator);
            }
        }
        let mut terms = Vec::new();
        for ((poly, exponent), numerators) in numerators {
            let mut numerator = ring.settled(&ring.sum(numerators)?)?;
            if ring.vanishes(&numerator)? {
                continue;
            }
            if numerator.weight() <= LONGEST_TO_FACTOR {
                numerator = ring.factored(&numerator, Poly::factor)?;
            }
            terms.push(ring.write(&ring.mul(&numerator, &ring.pow(&ring.fraction(poly), exponent)?)?)?);
        }
        Ok(Expr::sum(terms))
    }
}

impl Ring<'_> {
    /// The terms `numerator*poly^exponent`.
    fn partial_fractions(&self, fraction: &Fraction) -> Outcome<Vec<(Poly, i64, Fraction)>> {
        let (constant, varying) = self.split_constant(fraction);
        let (over, under) = self.numerator_and_denominator(&varying);
        let (content, mut parts) = self.parts(&under, Poly::factor)?;
        parts.iter_mut().for_each(|part| part.exponent = -part.exponent);
        let mut constant = self.div(&constant, &content)?;
        parts.extend(self.varying_parts(&over, &mut constant)?);

        let mut terms = Vec::new();
        let degree: i64 =
            parts.iter().map(|part| (part.coefficients.len() as i64 - 1) * i64::from(part.exponent)).sum();
        if degree >= 0 {
            let reversed = parts
                .iter()
                .map(|part| Ok((part.coefficients.iter().rev().cloned().collect(), part.exponent)));
            let series = self.series_product(reversed, degree as usize + 1)?;
            let x = self.expanded(&self.kernel_power(0, 1))?;
            terms.extend(
                series.into_iter().zip((0..=degree).rev()).map(|(own, power)| (x.clone(), power, own)),
            );
        }
        for (index, pole) in parts.iter().enumerate().filter(|(_, part)| part.exponent < 0) {
            let others = parts[..index].iter().chain(&parts[index + 1..]);
            let count = pole.exponent.unsigned_abs() as usize;
            let numerators = if pole.coefficients.len() == 2 {
                let shifted = others.map(|part| Ok((self.digits(part, pole, count)?, part.exponent)));
                self.series_product(shifted, count)?
            } else {
                self.numerators_by_division(pole, &others.collect::<Vec<_>>())?
            };
            let exponents = i64::from(pole.exponent)..;
            terms.extend(
                numerators.into_iter().zip(exponents).map(|(own, power)| (pole.poly.clone(), power, own)),
            );
        }
        terms
            .into_iter()
            .map(|(poly, exponent, own)| Ok((poly, exponent, self.mul(&own, &constant)?)))
            .collect()
    }

    /// The first coefficients of a part, as a polynomial in a linear one.
    fn digits(&self, part: &Part, linear: &Part, count: usize) -> Outcome<Coefficients> {
        let (mut rest, mut digits) = (part.coefficients.clone(), Vec::new());
        while !rest.is_empty() && digits.len() < count {
            let (quotient, mut remainder) = self.divide(&rest, &linear.coefficients)?;
            digits.push(remainder.pop().unwrap_or_else(|| self.number(Number::ZERO)));
            rest = quotient;
        }
        Ok(digits)
    }

    /// Up to `count` coefficients of a product of powers of series.
    fn series_product(
        &self,
        powers: impl Iterator<Item = Outcome<(Coefficients, i32)>>,
        count: usize,
    ) -> Outcome<Coefficients> {
        let mut product = vec![self.number(Number::ONE)];
        for power in powers {
            let (series, exponent) = power?;
            product = self.product(&product, &self.series_power(&series, exponent.into(), count)?, count)?;
        }
        Ok(product)
    }

    /// J. C. P. Miller's recurrence, which follows from `g*(g^n)' = n*g'*g^n`.
    fn series_power(&self, series: &[Fraction], exponent: i64, count: usize) -> Outcome<Coefficients> {
        let Some(zeros) = series.iter().position(|own| !own.is_zero()) else { return Ok(Vec::new()) };
        let shift = usize::try_from(zeros as i64 * exponent).map_err(|_| Failure::DivisionByZero)?;
        let series = &series[zeros..];
        let needed = count.saturating_sub(shift);
        let needed = match usize::try_from(exponent) {
            Ok(exponent) => needed.min((series.len() - 1) * exponent + 1),
            Err(_) => {
                if series.len() == 1 {
                    1
                } else {
                    needed
                }
            }
        };
        self.budget.check_size(shift.min(count) + needed)?;
        let inverse = self.pow(&series[0], -1)?;
        let mut power = vec![self.pow(&series[0], exponent)?];
        for order in 1..needed {
            let terms = (1..series.len().min(order + 1)).map(|step| {
                let weight = &Number::ratio((exponent + 1) * step as i64, order as i64) - &Number::ONE;
                Ok(self.mul(&series[step], &power[order - step])?.scaled(&weight))
            });
            power.push(self.mul(&self.sum(terms.collect::<Outcome<_>>()?)?, &inverse)?);
        }
        power.splice(..0, vec![self.number(Number::ZERO); shift.min(count)]);
        Ok(power)
    }

    /// The numerators over the falling powers of a factor.
    fn numerators_by_division(&self, pole: &Part, others: &[&Part]) -> Outcome<Vec<Fraction>> {
        let factor = &pole.coefficients;
        let one = vec![self.number(Number::ONE)];
        let count = pole.exponent.unsigned_abs();
        let modulus = self.series_power(factor, count.into(), usize::MAX)?;
        let (mut over, mut under, mut inverse) = (one.clone(), one.clone(), one);
        for Part { coefficients, exponent, .. } in others {
            let power = self.series_power(coefficients, exponent.unsigned_abs().into(), usize::MAX)?;
            if *exponent > 0 {
                over = self.product_modulo(&over, &power, &modulus)?;
                continue;
            }
            if count > 1 {
                under = self.product_modulo(&under, &power, &modulus)?;
            }
            let own = self.inverse_modulo(coefficients, factor)?.ok_or(Failure::Unfit)?;
            for _ in *exponent..0 {
                inverse = self.product_modulo(&inverse, &own, factor)?;
            }
        }
        let mut numerators = Vec::new();
        for left in (0..count).rev() {
            let numerator = self.product_modulo(&self.divide(&over, factor)?.1, &inverse, factor)?;
            numerators.push(self.joined(&numerator, 0)?);
            if left > 0 {
                over = self.quotient(&self.minus_product(&over, &numerator, &under)?, factor)?;
            }
        }
        Ok(numerators)
    }
}
