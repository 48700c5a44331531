//! Multiplies out products and positive integer powers of sums. Denominators, radicands and arguments stay.

use rustc_hash::FxHashMap;

use super::{Algebra, LARGEST_EXPONENT, common_measure, to_integer, to_number};
use crate::algebra::poly::{Monomial, Poly};
use crate::budget::{Budget, Stop};
use crate::expr::{Expr, Number, Operands, sym};

impl Algebra<'_> {
    /// With `variables`, only the sums that hold one of them are multiplied out.
    pub fn expand(self, u: &Expr, variables: Option<&[Expr]>) -> Result<Expr, Stop> {
        Expansion { budget: self.budget, variables, places: FxHashMap::default() }.expand(u)
    }
}

struct Expansion<'a> {
    budget: &'a Budget,
    variables: Option<&'a [Expr]>,
    /// The kernels of the term in hand.
    places: FxHashMap<Expr, usize>,
}

/// A factor as a power of a kernel.
fn kernel_power(factor: &Expr) -> (Expr, u32) {
    match factor.as_power() {
        Some((base, &Expr::Num(Number::Int(power)))) if power.unsigned_abs() <= LARGEST_EXPONENT as u64 => {
            (if power > 0 { base.clone() } else { base.recip() }, power.unsigned_abs() as u32)
        }
        _ => (factor.clone(), 1),
    }
}

impl Expansion<'_> {
    /// The terms and the exponent of a factor that is to be multiplied out.
    fn opened<'e>(&self, factor: &'e Expr) -> Option<(&'e [Expr], &'e Number)> {
        let (base, exponent) = factor.base_and_exponent();
        let terms = base.operands_of(sym::ADD)?;
        let exponent = exponent.as_number().filter(|number| number.is_integer() && number.is_positive())?;
        self.variables.is_none_or(|all| all.iter().any(|x| base.contains(x))).then_some((terms, exponent))
    }

    fn is_done(&self, term: &Expr) -> bool {
        term.factors().iter().all(|factor| self.opened(factor).is_none())
    }

    fn expand(&mut self, u: &Expr) -> Result<Expr, Stop> {
        self.budget.spend(u.terms().len() as u64)?;
        if u.terms().iter().all(|term| self.is_done(term)) {
            return Ok(u.clone());
        }
        let terms = u
            .terms()
            .iter()
            .map(|term| if self.is_done(term) { Ok(term.clone()) } else { self.multiply_out(term) });
        Ok(Expr::sum(terms.collect::<Result<Vec<_>, _>>()?))
    }

    fn multiply_out(&mut self, term: &Expr) -> Result<Expr, Stop> {
        self.places.clear();
        self.find_kernels(term)?;
        // In this order the terms of a polynomial are those of a sum, backwards.
        let mut kernels: Vec<Expr> = self.places.keys().cloned().collect();
        kernels.sort_by(|a, b| b.cmp(a));
        self.places.extend(kernels.iter().cloned().zip(0..));
        let (scale, poly) = self.read(term)?;
        self.budget.check_size(poly.len().saturating_mul(1 + kernels.len().min(4)))?;

        let merges = |kernel: &Expr| {
            kernel.is(sym::I) || kernel.is(sym::INF) || matches!(kernel.head(), Some(sym::POW | sym::ADD))
        };
        let can_merge = kernels.iter().any(merges);
        let mut powers: FxHashMap<(usize, u32), Expr> = FxHashMap::default();
        let mut terms = Operands::with_capacity(poly.len());
        for (monomial, coefficient) in poly.terms() {
            self.budget.spend(if can_merge { 24 } else { 6 })?;
            let coefficient = &scale * &to_number(coefficient);
            let mut factors = Operands::new();
            factors.extend((!coefficient.is_one()).then_some(Expr::Num(coefficient)));
            for (place, &power) in monomial.iter().enumerate().rev().filter(|&(_, &power)| power > 0) {
                let known = powers.entry((place, power));
                factors.push(known.or_insert_with(|| kernels[place].pow(&Expr::int(power.into()))).clone());
            }
            terms.push(if can_merge {
                Expr::product_of(&factors)
            } else {
                Expr::from_ordered(sym::MUL, factors)
            });
        }
        terms.reverse();
        // A product of radicals may be a sum, which is then multiplied out in turn.
        if can_merge { self.expand(&Expr::sum_of(&terms)) } else { Ok(Expr::from_ordered(sym::ADD, terms)) }
    }

    fn find_kernels(&mut self, term: &Expr) -> Result<(), Stop> {
        for factor in term.split_coefficient().1 {
            self.budget.spend(1)?;
            match self.opened(factor) {
                Some((terms, _)) => terms.iter().try_for_each(|term| self.find_kernels(term))?,
                None => drop(self.places.insert(kernel_power(factor).0, 0)),
            }
        }
        Ok(())
    }

    fn read(&self, term: &Expr) -> Result<(Number, Poly), Stop> {
        let (scale, factors) = term.split_coefficient();
        let (mut scale, mut product) = (scale.clone(), Poly::term(&self.monomial(factors), 1.into()));
        for (terms, exponent) in factors.iter().filter_map(|factor| self.opened(factor)) {
            let power = exponent.to_i64().and_then(|power| i32::try_from(power).ok()).ok_or(Stop::Size)?;
            let (measure, sum) = self.read_sum(terms)?;
            if sum.is_zero() {
                return Ok((scale, sum));
            }
            product = product.mul(&sum.pow(power as u32, self.budget)?, self.budget)?;
            self.budget.check_bits(measure.bits_of_power(exponent))?;
            scale = &scale * &measure.pow(power);
        }
        Ok((scale, product))
    }

    fn read_sum(&self, terms: &[Expr]) -> Result<(Number, Poly), Stop> {
        let count = self.places.len();
        self.budget.spend(terms.len() as u64 * (4 + count as u64 / 8))?;
        self.budget.check_size(terms.len().saturating_mul(count) / 16)?;
        let (plain, nested): (Vec<&Expr>, Vec<&Expr>) = terms.iter().partition(|term| self.is_done(term));
        let nested: Vec<(Number, Poly)> =
            nested.into_iter().map(|term| self.read(term)).collect::<Result<_, _>>()?;
        let plain = || plain.iter().map(|term| term.split_coefficient());
        let measure =
            common_measure(plain().map(|(scale, _)| scale).chain(nested.iter().map(|(scale, _)| scale)));
        let whole = |scale: &Number| to_integer(&(scale / &measure));
        let monomials = plain().map(|(scale, factors)| (self.monomial(factors), whole(scale)));
        let mut parts = vec![Poly::from_terms(count, monomials.collect())];
        for (scale, poly) in nested {
            parts.push(poly.mul_term(&self.monomial(&[]), &whole(&scale), self.budget)?);
        }
        Ok((measure.clone(), Poly::sum(count, parts, self.budget)?))
    }

    /// The powers of kernels among some factors.
    fn monomial(&self, factors: &[Expr]) -> Monomial {
        let mut monomial = Monomial::from_elem(0, self.places.len());
        for (kernel, power) in factors.iter().filter(|factor| self.opened(factor).is_none()).map(kernel_power)
        {
            monomial[self.places[&kernel]] += power;
        }
        monomial
    }
}
