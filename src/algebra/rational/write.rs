//! Writes fractions back as expressions.

use std::rc::Rc;

use dashu_int::Sign;

use super::fraction::Fraction;
use super::ring::Ring;
use super::{Outcome, to_number};
use crate::algebra::poly::Poly;
use crate::expr::{Expr, Number};

fn has_both_signs(poly: &Poly) -> bool {
    poly.terms().any(|(_, coefficient)| coefficient.sign() == Sign::Negative)
}

impl Ring<'_> {
    /// As a sum of terms.
    pub fn write_terms(&self, poly: &Poly) -> Outcome<Expr> {
        self.budget.spend(poly.weight() * 16)?;
        Ok(Expr::sum(poly.terms().map(|(monomial, coefficient)| {
            let powers = self.kernels.iter().zip(monomial).filter(|&(_, &power)| power > 0);
            let powers = powers.map(|(kernel, &power)| kernel.power(power.into()));
            Expr::product(powers.chain([to_number(coefficient).into()]))
        })))
    }

    /// Collected in the ring's variable, if it has one.
    pub fn write_poly(&self, poly: &Poly) -> Outcome<Expr> {
        if !self.has_variable || poly.degree(0) == 0 {
            return self.write_terms(poly);
        }
        let terms = poly.split(0).into_iter().map(|(power, coefficient)| match power {
            0 => self.write_terms(&coefficient),
            _ => Ok(&self.write(&self.fraction(coefficient))? * &self.kernels[0].power(power.into())),
        });
        Ok(Expr::sum(terms.collect::<Outcome<Vec<_>>>()?))
    }

    /// As a product. Sums keep the sign that they were read with, and a new one takes up a minus sign.
    pub fn write(&self, fraction: &Fraction) -> Outcome<Expr> {
        if fraction.is_zero() || fraction.is_number() {
            return Ok(fraction.scale.clone().into());
        }
        self.budget.spend(8)?;
        let mut fraction = fraction.clone();
        let mut parts = self.take_radicands(&mut fraction)?;
        let Fraction { mut scale, powers, factors } = fraction;
        let known = |poly: &Rc<Poly>| self.reversed.borrow().get(poly).copied();
        let mut reversed: Vec<bool> =
            factors.iter().map(|(poly, _)| known(poly) == Some(true) && has_both_signs(poly)).collect();
        for (_, &reversed) in factors.iter().zip(&reversed).filter(|((_, exponent), _)| exponent % 2 != 0) {
            scale = if reversed { -&scale } else { scale };
        }
        let can_turn = |(poly, exponent): &(Rc<Poly>, i32)| {
            *exponent > 0 && exponent % 2 != 0 && known(poly).is_none() && has_both_signs(poly)
        };
        if let Some(at) = factors.iter().position(can_turn).filter(|_| scale.is_negative()) {
            (reversed[at], scale) = (true, -&scale);
        }
        for ((poly, exponent), reversed) in factors.iter().zip(reversed) {
            let sum =
                if reversed { self.write_poly(&Poly::clone(poly).neg())? } else { self.write_poly(poly)? };
            parts.push(sum.pow(&Expr::int((*exponent).into())));
        }
        let powers = self.kernels.iter().zip(powers).filter(|&(_, power)| power != 0);
        parts.extend(powers.map(|(kernel, power)| kernel.power(power.into())));
        parts.push(scale.into());
        Ok(Expr::product(parts))
    }

    /// Takes out the powers of bases of kernels, so that `(x + 1)*sqrt(x + 1)` is written as one power.
    fn take_radicands(&self, fraction: &mut Fraction) -> Outcome<Vec<Expr>> {
        let mut parts = Vec::new();
        for (place, radicand) in self.radicands.iter().filter(|(_, radicand)| !radicand.factors.is_empty()) {
            let counts =
                radicand.factors.iter().map(|(poly, exponent)| fraction.exponent_of(poly) / exponent);
            let powers = fraction.powers.iter().zip(&radicand.powers).filter(|&(_, &own)| own != 0);
            let counts = counts.chain(powers.map(|(power, own)| power / own));
            let count = counts
                .reduce(|a, b| if a.signum() == b.signum() { a.abs().min(b.abs()) * a.signum() } else { 0 });
            if let Some(count) = count.filter(|&count| count != 0 && fraction.powers[*place] != 0) {
                *fraction = self.mul(fraction, &self.pow(radicand, -i64::from(count))?)?;
                let kernel = &self.kernels[*place];
                let own = kernel.unit.scaled(&Number::ratio(fraction.powers[*place].into(), kernel.root));
                parts.push(kernel.base.pow(&(&own + &Expr::int(count.into()))));
                fraction.powers[*place] = 0;
            }
        }
        Ok(parts)
    }

    /// A term times one sum is multiplied out; anything else is written as a product.
    pub fn write_plainly(&self, fraction: &Fraction) -> Outcome<Expr> {
        match fraction.factors[..] {
            [(_, 1)]
                if fraction.is_polynomial()
                    && fraction.scale.is_integer()
                    && !self.holds_radicand(fraction) =>
            {
                self.write_poly(&self.expanded(fraction)?)
            }
            _ => self.write(fraction),
        }
    }

    fn holds_radicand(&self, fraction: &Fraction) -> bool {
        self.radicands.iter().any(|&(place, _)| fraction.powers[place] != 0)
    }

    /// A polynomial in the ring's variable, from its coefficients.
    pub fn write_coefficients(&self, coefficients: &[Fraction]) -> Outcome<Expr> {
        let mut terms = Vec::new();
        for (coefficient, power) in coefficients.iter().zip(0..).filter(|(own, _)| !own.is_zero()) {
            let coefficient = self.settled(coefficient)?;
            terms.push(match power {
                0 => self.write_plainly(&coefficient)?,
                _ => &self.write(&coefficient)? * &self.kernels[0].power(power),
            });
        }
        Ok(Expr::sum(terms))
    }
}
