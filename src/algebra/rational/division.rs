//! Division, gcds, resultants and real roots of polynomials in one variable, with any coefficients.

use dashu_int::IBig;

use super::field::Coefficients;
use super::fraction::Fraction;
use super::ring::Ring;
use super::{Algebra, Failure, Outcome, common_measure, to_integer, to_number};
use crate::algebra::poly::{Interval, Poly};
use crate::expr::{Expr, Number, sym};

impl<'a> Algebra<'a> {
    fn read_pair(self, p: &Expr, q: &Expr, x: &Expr) -> Outcome<(Ring<'a>, Coefficients, Coefficients)> {
        let ring = Ring::over(self, &[p, q], x)?;
        let (p, q) = (ring.coefficients(&ring.read(p)?)?, ring.coefficients(&ring.read(q)?)?);
        Ok((ring, p, q))
    }

    pub fn quotient(self, p: &Expr, q: &Expr, x: &Expr) -> Outcome<Expr> {
        let (ring, p, q) = self.read_pair(p, q, x)?;
        ring.write_coefficients(&ring.quotient(&p, &q)?)
    }

    pub fn remainder(self, p: &Expr, q: &Expr, x: &Expr) -> Outcome<Expr> {
        let (ring, p, q) = self.read_pair(p, q, x)?;
        ring.write_coefficients(&ring.divide(&p, &q)?.1)
    }

    pub fn monic_gcd(self, p: &Expr, q: &Expr, x: &Expr) -> Outcome<Expr> {
        let (ring, p, q) = self.read_pair(p, q, x)?;
        let (mut p, mut q) = (ring.cleared(&p)?.0, ring.cleared(&q)?.0);
        if ring.is_free(&p) && ring.is_free(&q) {
            (p, q) = (p.gcd(&q, self.budget)?, Poly::zero(p.variables()));
        }
        ring.write_coefficients(&ring.euclid(&ring.dense(&p, 0)?, &ring.dense(&q, 0)?)?)
    }

    /// `[g, s, t]`, where g is the monic gcd and `s*p + t*q = g`.
    pub fn extended_gcd(self, p: &Expr, q: &Expr, x: &Expr) -> Outcome<Expr> {
        let (ring, p, q) = self.read_pair(p, q, x)?;
        let (gcd, s) = ring.half_extended_gcd(&p, &q)?;
        let t = if q.is_empty() { q } else { ring.quotient(&ring.minus_product(&gcd, &s, &p)?, &q)? };
        [gcd, s, t]
            .iter()
            .map(|poly| ring.write_coefficients(poly))
            .collect::<Outcome<Vec<_>>>()
            .map(Expr::list)
    }

    pub fn inverse_mod(self, p: &Expr, q: &Expr, x: &Expr) -> Outcome<Expr> {
        let (ring, p, q) = self.read_pair(p, q, x)?;
        ring.inverse_modulo(&p, &q)?.map_or(Ok(Expr::FALSE), |inverse| ring.write_coefficients(&inverse))
    }

    pub fn resultant(self, p: &Expr, q: &Expr, x: &Expr) -> Outcome<Expr> {
        let (ring, p, q) = self.read_pair(p, q, x)?;
        ring.write_plainly(&ring.resultant(&p, &q)?)
    }

    pub fn subresultants(self, p: &Expr, q: &Expr, x: &Expr) -> Outcome<Expr> {
        let (ring, p, q) = self.read_pair(p, q, x)?;
        let mut sequence = vec![ring.cleared(&p)?.0, ring.cleared(&q)?.0];
        if !p.is_empty() && !q.is_empty() {
            sequence = sequence[0].subresultants(&sequence[1], 0, self.budget)?.1;
        }
        let mut members = Vec::new();
        for member in &sequence {
            let member = ring.dense(member, 0)?;
            if !member.is_empty() {
                members.push(ring.write_coefficients(&member)?);
            }
        }
        Ok(Expr::list(members))
    }

    pub fn discriminant(self, p: &Expr, x: &Expr) -> Outcome<Expr> {
        let (ring, p, _) = self.read_pair(p, &Expr::ZERO, x)?;
        let [_, .., lead] = &p[..] else { return Err(Failure::Unfit) };
        let value = ring.div(&ring.resultant(&p, &derivative(&p))?, lead)?;
        ring.write_plainly(&ring.settled(&if (p.len() - 1) % 4 < 2 { value } else { value.neg() })?)
    }

    /// `[[a, b], ...]`: an interval around each real root.
    pub fn root_intervals(self, p: &Expr, x: &Expr) -> Outcome<Expr> {
        let infinity = Expr::Sym(sym::INF);
        let intervals = self.isolate_roots(p, x, [&-&infinity, &infinity])?.into_iter().map(|interval| {
            let scale = to_number(&interval.scale);
            Expr::list([interval.low, interval.high].map(|end| (&to_number(&end) / &scale).into()))
        });
        Ok(Expr::list(intervals))
    }

    pub fn count_roots(self, p: &Expr, x: &Expr, ends: [&Expr; 2]) -> Outcome<Expr> {
        Ok(Expr::int(self.isolate_roots(p, x, ends)?.len() as i64))
    }

    fn isolate_roots(self, p: &Expr, x: &Expr, ends: [&Expr; 2]) -> Outcome<Vec<Interval>> {
        let ring = Ring::over(self, &[p], x)?;
        let (constant, mut varying) = ring.split_constant(&ring.read(p)?);
        if ring.vanishes(&constant)? || !varying.is_polynomial() {
            return Err(Failure::Unfit);
        }
        varying.powers[0] = varying.powers[0].min(1);
        varying.factors.iter_mut().for_each(|(_, exponent)| *exponent = 1);
        let poly = ring.expanded(&varying)?.primitive_in(0, self.budget)?;
        if poly.degrees()[1..].iter().any(|&degree| degree > 0) {
            return Err(Failure::Unfit);
        }
        let bound = to_number(&poly.root_bound(0));
        let [low, high] = ends.map(|end| match end.split_coefficient() {
            (number, []) => Ok(number.clone()),
            (sign, [only]) if only.is(sym::INF) => Ok(sign * &bound),
            _ => Err(Failure::Unfit),
        });
        let (low, high) = (low?, high?);
        if low > high {
            return Ok(Vec::new());
        }
        let scale = common_measure([&low, &high, &Number::ONE]).recip();
        let [low, high, scale]: [IBig; 3] =
            [&low * &scale, &high * &scale, scale].map(|end| to_integer(&end));
        Ok(poly.isolate_roots(0, Interval { low, high, scale }, self.budget)?)
    }
}

pub fn derivative(poly: &[Fraction]) -> Coefficients {
    poly.iter().zip(0..).skip(1).map(|(own, power)| own.clone().scaled(&Number::Int(power))).collect()
}

impl Ring<'_> {
    /// Whether the kernels of a polynomial are independent, so that its gcds over the integers are the true ones.
    pub fn is_free(&self, poly: &Poly) -> bool {
        self.is_understood(poly) && !self.is_algebraic(poly)
    }

    /// A polynomial as a numerator, and a denominator that is free of the variable.
    pub fn cleared(&self, poly: &[Fraction]) -> Outcome<(Poly, Fraction)> {
        let (numerator, denominator) = self.numerator_and_denominator(&self.joined(poly, 0)?);
        Ok((self.expanded(&numerator)?, denominator))
    }

    fn resultant(&self, p: &[Fraction], q: &[Fraction]) -> Outcome<Fraction> {
        if p.is_empty() || q.is_empty() {
            return Ok(self.number(Number::ZERO));
        }
        let ((p, p_under), (q, q_under)) = (self.cleared(p)?, self.cleared(q)?);
        let under =
            self.mul(&self.pow(&p_under, q.degree(0).into())?, &self.pow(&q_under, p.degree(0).into())?)?;
        self.div(&self.reduced(p.subresultants(&q, 0, self.budget)?.0)?, &under)
    }
}
