//! Arithmetic of rational functions. They stay in factors: only what a sum does not have in common is expanded.

use std::rc::Rc;

use dashu_int::IBig;
use smallvec::SmallVec;

use super::ring::Ring;
use super::{Failure, Outcome, common_measure, to_integer, to_number};
use crate::algebra::poly::{Monomial, Poly};
use crate::budget::Stop;
use crate::expr::Number;

/// Distinct polynomials with positive first coefficients and no term as a factor, and nonzero exponents.
pub type Factors = Vec<(Rc<Poly>, i32)>;

/// More are added in halves, or each would be multiplied by all the other denominators.
const MOST_FRACTIONS_AT_ONCE: usize = 24;

/// A product, in which each factor of the denominator is coprime to all the other factors.
#[derive(Clone, Debug)]
pub struct Fraction {
    pub scale: Number,
    /// The exponent of each kernel.
    pub powers: SmallVec<[i32; 8]>,
    pub factors: Factors,
}

impl Fraction {
    pub fn is_zero(&self) -> bool {
        self.scale.is_zero()
    }

    pub fn is_number(&self) -> bool {
        self.factors.is_empty() && self.powers.iter().all(|&power| power == 0)
    }

    /// Whether nothing but a number is in the denominator.
    pub fn is_polynomial(&self) -> bool {
        self.powers.iter().chain(self.factors.iter().map(|(_, exponent)| exponent)).all(|&power| power >= 0)
    }

    pub fn scaled(mut self, scale: &Number) -> Fraction {
        self.scale = &self.scale * scale;
        self
    }

    pub fn neg(self) -> Fraction {
        self.scaled(&Number::MINUS_ONE)
    }

    pub fn exponent_of(&self, poly: &Rc<Poly>) -> i32 {
        self.factors.iter().find(|(own, _)| own == poly).map_or(0, |(_, exponent)| *exponent)
    }

    /// A rough measure of the cost of working with it.
    pub fn weight(&self) -> u64 {
        let terms: u64 =
            self.factors.iter().map(|(poly, power)| poly.weight() * power.unsigned_abs() as u64).sum();
        4 * terms + u64::from(!self.is_number()) + self.scale.bits() / 32
    }
}

fn checked(exponent: Option<i32>) -> Result<i32, Stop> {
    exponent.filter(|&exponent| exponent != i32::MIN).ok_or(Stop::Size)
}

impl Ring<'_> {
    pub fn number(&self, scale: Number) -> Fraction {
        Fraction { scale, powers: SmallVec::from_elem(0, self.kernels.len()), factors: Vec::new() }
    }

    pub fn kernel_power(&self, place: usize, exponent: usize) -> Fraction {
        let mut power = self.number(Number::ONE);
        power.powers[place] = exponent as i32;
        power
    }

    /// The polynomial as it is, without use of the relations.
    pub fn fraction(&self, poly: Poly) -> Fraction {
        if poly.is_zero() {
            return self.number(Number::ZERO);
        }
        let (content, low) = (poly.content(), poly.low_degrees());
        let rest = (poly.len() > 1).then(|| poly.divide_by_integer(&content).divide_by_monomial(&low));
        Fraction {
            scale: to_number(&content),
            powers: low.iter().map(|&power| power as i32).collect(),
            factors: rest.map(|rest| (Rc::new(rest), 1)).into_iter().collect(),
        }
    }

    /// The polynomial, reduced by the relations.
    pub fn reduced(&self, poly: Poly) -> Outcome<Fraction> {
        let mut polys = [poly];
        let multiplier = self.reduce(&mut polys)?;
        let [poly] = polys;
        self.mul(&multiplier, &self.fraction(poly))
    }

    /// Lowers the powers of radicals. The results must all be multiplied by the fraction returned.
    fn reduce(&self, polys: &mut [Poly]) -> Outcome<Fraction> {
        let mut multiplier = self.number(Number::ONE);
        for (place, relation) in &self.relations {
            let degree = relation.degree(*place);
            if polys.iter().all(|poly| poly.degree(*place) < degree) {
                continue;
            }
            let remainders = polys.iter().map(|poly| poly.scaled_remainder(relation, *place, self.budget));
            let remainders: Vec<(Poly, u32)> = remainders.collect::<Result<_, _>>()?;
            let most = remainders.iter().map(|(_, scalings)| *scalings).max().unwrap_or(0);
            let lead = relation.leading_coefficient(*place);
            for (poly, (remainder, scalings)) in polys.iter_mut().zip(remainders) {
                *poly = remainder.mul(&lead.pow(most - scalings, self.budget)?, self.budget)?;
            }
            multiplier = self.mul(&multiplier, &self.pow(&self.fraction(lead), -i64::from(most))?)?;
        }
        Ok(multiplier)
    }

    pub fn mul(&self, a: &Fraction, b: &Fraction) -> Outcome<Fraction> {
        if a.is_zero() || b.is_zero() {
            return Ok(self.number(Number::ZERO));
        }
        let (a, b) = if a.factors.len() >= b.factors.len() { (a, b) } else { (b, a) };
        self.pay_for(&a.scale, &b.scale)?;
        let mut product = Fraction {
            scale: &a.scale * &b.scale,
            powers: SmallVec::from_slice(&a.powers),
            factors: a.factors.clone(),
        };
        for (power, more) in product.powers.iter_mut().zip(&b.powers) {
            *power = checked(power.checked_add(*more))?;
        }
        if !b.factors.is_empty() {
            self.insert(&mut product.factors, b.factors.clone(), |m, n| m < 0 || n < 0)?;
        }
        Ok(product)
    }

    fn pay_for(&self, a: &Number, b: &Number) -> Result<(), Stop> {
        let bits = a.bits() + b.bits();
        self.budget.check_bits(bits / 2)?;
        self.budget.spend(2 + bits / 16 + (bits / 512).pow(2) + self.kernels.len() as u64 / 16)
    }

    pub fn div(&self, a: &Fraction, b: &Fraction) -> Outcome<Fraction> {
        self.mul(a, &self.pow(b, -1)?)
    }

    /// Multiplies factors in, and splits any two that share a factor if `apart` holds of their exponents.
    pub fn insert(
        &self,
        factors: &mut Factors,
        mut new: Factors,
        apart: fn(i32, i32) -> bool,
    ) -> Outcome<()> {
        'next: while let Some((poly, mut exponent)) = new.pop() {
            self.budget.spend(1 + factors.len() as u64 / 4)?;
            if let Some(at) = factors.iter().position(|(known, _)| *known == poly) {
                let before = factors[at].1;
                exponent = checked(exponent.checked_add(before))?;
                if exponent.signum() == before.signum() || exponent > 0 {
                    factors[at].1 = exponent;
                    continue;
                }
                factors.remove(at);
            }
            if exponent == 0 || poly.is_one() {
                continue;
            }
            for at in (0..factors.len()).filter(|&at| apart(factors[at].1, exponent)) {
                let common = factors[at].0.primitive_gcd(&poly, self.budget)?;
                if !common.is_one() {
                    let (known, power) = factors.remove(at);
                    new.push((Rc::new(known.divide_exactly(&common, self.budget)?), power));
                    new.push((Rc::new(poly.divide_exactly(&common, self.budget)?), exponent));
                    new.push((Rc::new(common), checked(power.checked_add(exponent))?));
                    continue 'next;
                }
            }
            factors.push((poly, exponent));
        }
        Ok(())
    }

    pub fn pow(&self, base: &Fraction, exponent: i64) -> Outcome<Fraction> {
        match (exponent, base.is_zero()) {
            (..=0, true) => return Err(Failure::DivisionByZero),
            (0, _) => return Ok(self.number(Number::ONE)),
            (1, _) | (_, true) => return Ok(base.clone()),
            _ => {}
        }
        self.budget.check_bits(base.scale.bits_of_power(&Number::Int(exponent)))?;
        let exponent = checked(i32::try_from(exponent).ok())?;
        let mut power = base.clone();
        power.scale = base.scale.pow(exponent);
        self.pay_for(&power.scale, &Number::ONE)?;
        for own in power.powers.iter_mut().chain(power.factors.iter_mut().map(|(_, own)| own)) {
            *own = checked(own.checked_mul(exponent))?;
        }
        if exponent < 0 && base.factors.iter().filter(|(_, own)| *own > 0).count() > 1 {
            let factors = std::mem::take(&mut power.factors);
            self.insert(&mut power.factors, factors, |m, n| m < 0 && n < 0)?;
        }
        Ok(power)
    }

    pub fn sum(&self, mut terms: Vec<Fraction>) -> Outcome<Fraction> {
        terms.retain(|term| !term.is_zero());
        let Some((first, others)) = terms.split_first() else { return Ok(self.number(Number::ZERO)) };
        if others.iter().all(|term| term.powers == first.powers && term.factors == first.factors) {
            let mut sum = first.clone();
            for term in others {
                self.pay_for(&sum.scale, &term.scale)?;
                sum.scale = &sum.scale + &term.scale;
            }
            return Ok(if sum.is_zero() { self.number(Number::ZERO) } else { sum });
        }
        let has_denominator = |term: &&Fraction| term.factors.iter().any(|(_, exponent)| *exponent < 0);
        if terms.iter().filter(has_denominator).count() > MOST_FRACTIONS_AT_ONCE {
            let later = terms.split_off(terms.len() / 2);
            terms = vec![self.sum(terms)?, self.sum(later)?];
            return self.sum(terms);
        }
        let common = self.take_common(&mut terms)?;
        let (mut monomials, mut polys) = (Vec::new(), Vec::new());
        for term in &terms {
            if term.factors.is_empty() {
                monomials
                    .push((term.powers.iter().map(|&power| power as u32).collect(), to_integer(&term.scale)));
            } else {
                polys.push(self.expanded(term)?);
            }
        }
        polys.push(Poly::from_terms(self.kernels.len(), monomials));
        self.mul(&common, &self.reduced(Poly::sum(self.kernels.len(), polys, self.budget)?)?)
    }

    /// A common factor, and the polynomials that it must be multiplied by to give the terms.
    pub fn over_common(&self, mut terms: Vec<Fraction>) -> Outcome<(Fraction, Vec<Poly>)> {
        let common = self.take_common(&mut terms)?;
        let mut polys: Vec<Poly> = terms.iter().map(|term| self.expanded(term)).collect::<Outcome<_>>()?;
        Ok((self.mul(&common, &self.reduce(&mut polys)?)?, polys))
    }

    /// Divides the terms by what they plainly have in common, which leaves them without denominators.
    fn take_common(&self, terms: &mut [Fraction]) -> Outcome<Fraction> {
        let mut terms: Vec<&mut Fraction> = terms.iter_mut().filter(|term| !term.is_zero()).collect();
        self.share_basis(&mut terms, |exponent| exponent < 0)?;
        let common = self.least(&terms);
        let inverse = if terms.is_empty() { Number::ONE } else { common.scale.recip() };
        for term in terms {
            self.pay_for(&term.scale, &inverse)?;
            term.scale = &term.scale * &inverse;
            for (power, less) in term.powers.iter_mut().zip(&common.powers) {
                *power = checked(power.checked_sub(*less))?;
            }
            let inverses = common.factors.iter().map(|(poly, exponent)| (poly.clone(), -exponent)).collect();
            self.insert(&mut term.factors, inverses, |_, _| false)?;
        }
        Ok(common)
    }

    /// Each factor to the least of its exponents in the terms, counting 0 where it is missing.
    pub fn least(&self, terms: &[&mut Fraction]) -> Fraction {
        let mut least = self.number(common_measure(terms.iter().map(|term| &term.scale)));
        for (place, power) in least.powers.iter_mut().enumerate() {
            *power = terms.iter().map(|term| term.powers[place]).min().unwrap_or(0);
        }
        for (index, term) in terms.iter().enumerate() {
            for (poly, _) in term.factors.iter().filter(|(_, exponent)| index == 0 || *exponent < 0) {
                if least.exponent_of(poly) == 0 {
                    let exponent = terms.iter().map(|term| term.exponent_of(poly)).min().unwrap_or(0);
                    least.factors.extend((exponent != 0).then(|| (poly.clone(), exponent)));
                }
            }
        }
        least
    }

    /// Splits the factors with chosen exponents until any two, in whatever terms, are equal or coprime.
    pub fn share_basis(&self, terms: &mut [&mut Fraction], chosen: fn(i32) -> bool) -> Outcome<()> {
        let all = terms.iter().flat_map(|term| &term.factors).filter(|(_, exponent)| chosen(*exponent));
        let mut basis = Vec::new();
        self.insert(&mut basis, all.map(|(poly, _)| (poly.clone(), 1)).collect(), |_, _| true)?;
        for term in terms {
            let is_composite = |(poly, exponent): &mut (Rc<Poly>, i32)| {
                chosen(*exponent) && basis.iter().all(|own| own.0 != *poly)
            };
            let mut pieces = Vec::new();
            for (poly, exponent) in term.factors.extract_if(.., is_composite) {
                let mut rest = Rc::unwrap_or_clone(poly);
                for (piece, _) in &basis {
                    while let Some(quotient) = rest.divide(piece, self.budget)? {
                        pieces.push((piece.clone(), exponent));
                        rest = quotient;
                    }
                }
            }
            self.insert(&mut term.factors, pieces, |_, _| false)?;
        }
        Ok(())
    }

    /// Multiplies out a fraction that has no denominator.
    pub fn expanded(&self, fraction: &Fraction) -> Outcome<Poly> {
        let monomial: Monomial = fraction.powers.iter().map(|&power| power as u32).collect();
        let scale: IBig = to_integer(&fraction.scale);
        let mut product = Poly::term(&monomial, scale);
        for (poly, exponent) in &fraction.factors {
            product = match *exponent {
                1 => product.mul(poly, self.budget)?,
                exponent => product.mul(&poly.pow(exponent as u32, self.budget)?, self.budget)?,
            };
        }
        Ok(product)
    }

    pub fn numerator_and_denominator(&self, fraction: &Fraction) -> (Fraction, Fraction) {
        let side = |scale: Number, sign: i32| {
            let signed = fraction.factors.iter().map(|(poly, exponent)| (poly.clone(), sign * exponent));
            Fraction {
                scale,
                powers: fraction.powers.iter().map(|power| (sign * power).max(0)).collect(),
                factors: signed.filter(|(_, exponent)| *exponent > 0).collect(),
            }
        };
        (side(fraction.scale.numerator(), 1), side(fraction.scale.denominator(), -1))
    }
}
