//! Degrees and coefficients. They are read from the expression, so parameters are never multiplied out.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Algebra, Failure, Outcome};
use crate::budget::Stop;
use crate::expr::{Expr, Number, sym};

/// Which term of a polynomial.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Highest,
    Lowest,
}

pub fn is_polynomial(u: &Expr, variables: &[Expr]) -> bool {
    is_built_from(u, variables, Number::is_positive)
}

pub fn is_rational(u: &Expr, variables: &[Expr]) -> bool {
    is_built_from(u, variables, |_| true)
}

fn is_built_from(u: &Expr, variables: &[Expr], allows: fn(&Number) -> bool) -> bool {
    if !variables.iter().any(|x| u.may_contain(x)) {
        return true;
    }
    match (u.head(), u.operands()) {
        (Some(sym::ADD | sym::MUL | sym::LIST | sym::EQUATION), operands) => {
            operands.iter().all(|operand| is_built_from(operand, variables, allows))
        }
        (Some(sym::POW), [base, Expr::Num(exponent)]) if exponent.is_integer() && allows(exponent) => {
            is_built_from(base, variables, allows)
        }
        _ => variables.contains(u) || !variables.iter().any(|x| u.contains(x)),
    }
}

/// For each product of the factors that hold `x`, the sum of its coefficients in the terms of `u`.
pub fn powers_of(u: &Expr, x: &Expr) -> Vec<(Expr, Expr)> {
    let mut groups: IndexMap<Expr, Vec<Expr>, FxBuildHasher> = IndexMap::default();
    for term in u.terms() {
        let (with, without) = term.factors().iter().cloned().partition(|factor| factor.contains(x));
        let [with, without] = [with, without].map(|factors| Expr::from_ordered(sym::MUL, factors));
        groups.entry(with).or_default().push(without);
    }
    groups.into_iter().map(|(power, terms)| (power, Expr::sum_of(&terms))).collect()
}

impl Algebra<'_> {
    /// Whether an expression is zero, plainly or not.
    pub(super) fn is_zero(self, u: &Expr) -> Result<bool, Stop> {
        let is_plain_power = |factor: &Expr| {
            let (base, exponent) = factor.base_and_exponent();
            base.head().is_none() && exponent.as_i64().is_some()
        };
        match (u.head(), u.operands()) {
            (None, _) => Ok(u.is_zero()),
            (Some(sym::POW), [base, exponent]) => {
                Ok(exponent.as_number().is_some_and(Number::is_positive) && self.is_zero(base)?)
            }
            (Some(sym::MUL), factors) => {
                factors.iter().try_fold(false, |zero, own| Ok(zero || self.is_zero(own)?))
            }
            (Some(sym::ADD), terms) if terms.iter().flat_map(Expr::factors).all(is_plain_power) => Ok(false),
            _ => (self.is_hidden_zero)(u),
        }
    }

    /// Expands in `x`, and gives each product of factors that hold it with its coefficient, unless that vanishes.
    pub fn nonzero_powers(self, u: &Expr, x: &Expr) -> Result<Vec<(Expr, Expr)>, Stop> {
        let expanded = self.expand(u, Some(std::slice::from_ref(x)))?;
        self.budget.spend(expanded.terms().len() as u64 * 8)?;
        let mut powers = Vec::new();
        for (power, coefficient) in powers_of(&expanded, x) {
            if !self.is_zero(&coefficient)? {
                powers.push((power, coefficient));
            }
        }
        Ok(powers)
    }

    /// The exponents of `x` in a sum of its powers, with their nonzero coefficients.
    fn exponents(self, p: &Expr, x: &Expr) -> Outcome<Vec<(Expr, Expr)>> {
        if matches!(p.head(), Some(sym::LIST | sym::EQUATION)) {
            return Err(Failure::Unfit);
        }
        let exponents = self.nonzero_powers(p, x)?.into_iter().map(|(power, coefficient)| {
            match power.base_and_exponent() {
                _ if power.is_one() => Ok((Expr::ZERO, coefficient)),
                (base, exponent) if base == x && !exponent.contains(x) => Ok((exponent.clone(), coefficient)),
                _ => Err(Failure::Unfit),
            }
        });
        exponents.collect()
    }

    /// The nonzero terms of a polynomial, in rising degree.
    fn nonzero_terms(self, p: &Expr, x: &Expr) -> Outcome<Vec<(Number, Expr)>> {
        let mut terms = Vec::new();
        for (exponent, coefficient) in self.exponents(p, x)? {
            let degree = exponent.as_number().filter(|degree| degree.is_integer() && !degree.is_negative());
            terms.push((degree.ok_or(Failure::Unfit)?.clone(), coefficient));
        }
        terms.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(terms)
    }

    pub fn coefficient(self, p: &Expr, x: &Expr, n: &Expr) -> Outcome<Expr> {
        let n = n.with_number_spread();
        let term = self.exponents(p, x)?.into_iter().find(|(exponent, _)| *exponent == n);
        Ok(term.map_or(Expr::ZERO, |(_, coefficient)| coefficient))
    }

    pub fn coefficients(self, p: &Expr, x: &Expr) -> Outcome<Expr> {
        let mut all = Vec::new();
        for (degree, coefficient) in self.nonzero_terms(p, x)? {
            let degree = degree.to_i64().map_or(usize::MAX, |degree| degree as usize);
            self.budget.check_size(degree)?;
            all.resize(degree, Expr::ZERO);
            all.push(coefficient);
        }
        Ok(Expr::list(all))
    }

    /// The degree and the coefficient of one end of a polynomial; -1 and 0 if it is zero.
    pub fn end_term(self, p: &Expr, x: &Expr, end: End) -> Outcome<(Number, Expr)> {
        let term = match p.head() {
            Some(sym::LIST | sym::EQUATION) => return Err(Failure::Unfit),
            _ if is_polynomial(p, std::slice::from_ref(x)) => self.end_by_structure(p, x, end)?,
            _ => self.end_by_expansion(p, x, end)?,
        };
        Ok(term.unwrap_or((Number::MINUS_ONE, Expr::ZERO)))
    }

    fn end_by_expansion(self, p: &Expr, x: &Expr, end: End) -> Outcome<Option<(Number, Expr)>> {
        let mut terms = self.nonzero_terms(p, x)?.into_iter();
        Ok(if end == End::Highest { terms.next_back() } else { terms.next() })
    }

    /// Expands only a sum whose end terms cancel.
    fn end_by_structure(self, p: &Expr, x: &Expr, end: End) -> Outcome<Option<(Number, Expr)>> {
        self.budget.spend(4)?;
        if !p.contains(x) {
            return Ok((!self.is_zero(p)?).then(|| (Number::ZERO, p.clone())));
        }
        let ends = || p.operands().iter().map(|operand| self.end_by_structure(operand, x, end));
        match (p.head(), p.operands()) {
            (Some(sym::POW), [base, exponent @ Expr::Num(n)]) => {
                Ok(self.end_by_structure(base, x, end)?.map(|(degree, own)| (&degree * n, own.pow(exponent))))
            }
            (Some(sym::MUL), _) => Ok(ends().collect::<Outcome<Option<Vec<_>>>>()?.map(|ends| {
                let degree = ends.iter().fold(Number::ZERO, |sum, (degree, _)| &sum + degree);
                (degree, Expr::product(ends.into_iter().map(|(_, own)| own)))
            })),
            (Some(sym::ADD), _) => {
                let ends: Vec<_> = ends().filter_map(Result::transpose).collect::<Outcome<_>>()?;
                let degrees = ends.iter().map(|(degree, _)| degree);
                let Some(degree) = (if end == End::Highest { degrees.max() } else { degrees.min() }) else {
                    return Ok(None);
                };
                let sum = Expr::sum(ends.iter().filter(|own| own.0 == *degree).map(|own| own.1.clone()));
                if self.is_zero(&sum)? {
                    self.end_by_expansion(p, x, end)
                } else {
                    Ok(Some((degree.clone(), sum)))
                }
            }
            _ => Ok(Some((Number::ONE, Expr::ONE))),
        }
    }
}
