//! Arithmetic on truncated series in a small positive quantity w.
//!
//! Exponents are any real expressions, so two of them may be impossible to compare. A series is therefore cut
//! after a number of terms, not at an order, and may need several exponents to bound what was cut.

#[cfg(test)]
mod tests;

use std::cmp::Ordering;

use crate::budget::{Budget, Stop};
use crate::expr::{Expr, Number, sym};

/// The sum of `coefficient*w^exponent` over the terms, plus `O(w^order)` for each order.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    /// Exponents and coefficients. No exponent is known to be less than an earlier one, or to reach an order.
    pub terms: Vec<(Expr, Expr)>,
    /// Empty if the series is exact.
    pub orders: Vec<Expr>,
}

impl Series {
    const ZERO: Series = Series { terms: Vec::new(), orders: Vec::new() };

    fn monomial(exponent: Expr, coefficient: Expr) -> Series {
        Series { terms: vec![(exponent, coefficient)], orders: Vec::new() }
    }

    fn exponents(&self) -> impl Iterator<Item = &Expr> {
        self.terms.iter().map(|(exponent, _)| exponent).chain(&self.orders)
    }
}

/// What the arithmetic needs to know about exponents and coefficients that are not plain numbers.
pub trait Oracle {
    type Error: From<Stop>;

    fn budget(&self) -> &Budget;
    /// How the expression compares with 0, if that is known.
    fn sign(&mut self, expr: &Expr) -> Result<Option<Ordering>, Self::Error>;
    fn is_zero(&mut self, expr: &Expr) -> Result<bool, Self::Error>;
    /// The power, simplified as far as is known to be valid.
    fn power(&mut self, base: &Expr, exponent: &Expr) -> Result<Expr, Self::Error>;
}

/// The operations are methods of this.
pub struct Arithmetic<O> {
    pub oracle: O,
    /// How many terms a result keeps.
    pub length: usize,
}

impl<O: Oracle> Arithmetic<O> {
    pub fn sum(&mut self, operands: &[Series]) -> Result<Series, O::Error> {
        let orders = operands.iter().flat_map(|series| series.orders.iter().cloned()).collect();
        let terms = operands.iter().flat_map(|series| &series.terms).map(|(e, c)| (e.clone(), c)).collect();
        self.gather(terms, orders, |coefficient| (*coefficient).clone())
    }

    pub fn product(&mut self, left: &Series, right: &Series) -> Result<Series, O::Error> {
        let mut orders = Vec::new();
        for (cut, other) in [(left, right), (right, left)] {
            if !cut.orders.is_empty() {
                let lowest = self.least(other.exponents().cloned())?;
                orders.extend(cut.orders.iter().flat_map(|order| lowest.iter().map(move |low| order + low)));
            }
        }
        self.oracle.budget().spend((left.terms.len() * right.terms.len()) as u64)?;
        let pairs =
            left.terms.iter().flat_map(|(m, a)| right.terms.iter().map(move |(n, b)| (m + n, (a, b))));
        self.gather(pairs.collect(), orders, |(a, b)| spread_product(a, b))
    }

    /// Unless the exponent is a natural number, the first term of the base must be its leading one.
    /// There is no result if it has none.
    pub fn power(&mut self, base: &Series, exponent: &Expr) -> Result<Option<Series>, O::Error> {
        if let Some(count) = exponent.as_i64().and_then(|count| u64::try_from(count).ok()) {
            return self.repeated_product(base, count).map(Some);
        }
        let Some(((lowest, leading), others)) = base.terms.split_first() else { return Ok(None) };
        let scale = Series::monomial(spread_product(lowest, exponent), self.oracle.power(leading, exponent)?);
        let inverse = leading.recip();
        let excess = Series {
            terms: others.iter().map(|(e, c)| (e - lowest, spread_product(c, &inverse))).collect(),
            orders: base.orders.iter().map(|order| order - lowest).collect(),
        };
        let mut binomial = Expr::ONE;
        let binomials = (0..=self.length as i64).map(|k| {
            let next =
                spread_product(&binomial, &(exponent - &Expr::int(k))).scaled(&Number::ratio(1, k + 1));
            std::mem::replace(&mut binomial, next.with_number_spread())
        });
        let unit = self.compose(binomials, &excess)?;
        self.product(&scale, &unit).map(Some)
    }

    /// The power series that starts with these coefficients, at an argument that tends to 0.
    pub fn compose(
        &mut self,
        coefficients: impl Iterator<Item = Expr>,
        argument: &Series,
    ) -> Result<Series, O::Error> {
        let mut total = Series::ZERO;
        let mut power = Series::monomial(Expr::ZERO, Expr::ONE);
        for coefficient in coefficients {
            if !coefficient.is_zero() {
                let terms = power.terms.iter().map(|(e, c)| (e.clone(), spread_product(c, &coefficient)));
                total =
                    self.sum(&[total, Series { terms: terms.collect(), orders: power.orders.clone() }])?;
            }
            power = self.product(&power, argument)?;
            // What lies beyond the total's order is not worth multiplying again.
            power = self.sum(&[power, Series { terms: Vec::new(), orders: total.orders.clone() }])?;
            if power.terms.is_empty() {
                break;
            }
        }
        self.sum(&[total, Series { terms: Vec::new(), orders: power.exponents().cloned().collect() }])
    }

    fn repeated_product(&mut self, base: &Series, count: u64) -> Result<Series, O::Error> {
        let mut result = Series::monomial(Expr::ZERO, Expr::ONE);
        for bit in (0..u64::BITS - count.leading_zeros()).rev() {
            result = self.product(&result, &result)?;
            if count >> bit & 1 == 1 {
                result = self.product(&result, base)?;
            }
        }
        Ok(result)
    }

    /// Adds up like terms and cuts the series. A coefficient is worked out only if it is kept.
    fn gather<T>(
        &mut self,
        terms: Vec<(Expr, T)>,
        orders: Vec<Expr>,
        coefficient_of: impl Fn(&T) -> Expr,
    ) -> Result<Series, O::Error> {
        let mut orders = self.least(orders)?;
        let mut kept: Vec<(Expr, Expr)> = Vec::new();
        for (exponent, like) in self.grouped(terms)? {
            if self.reaches_any(&exponent, &orders)? {
                continue;
            }
            if kept.len() == self.length {
                orders = self.least(orders.into_iter().chain([exponent]))?;
                continue;
            }
            let coefficient = Expr::sum(like.iter().map(&coefficient_of)).with_number_spread();
            let budget = self.oracle.budget();
            budget.spend((like.len() * 4 + coefficient.size()) as u64)?;
            budget.check_size(coefficient.size())?;
            // A hidden zero misleads only at the front, where it would pass for the leading term.
            let vanishes = match coefficient.as_number() {
                Some(number) => {
                    budget.check_bits(number.bits())?;
                    number.is_zero()
                }
                None => kept.is_empty() && self.oracle.is_zero(&coefficient)?,
            };
            if !vanishes {
                kept.push((exponent, coefficient));
            }
        }
        Ok(Series { terms: kept, orders })
    }

    /// The items by exponent, the least first.
    fn grouped<T>(&mut self, mut terms: Vec<(Expr, T)>) -> Result<Vec<(Expr, Vec<T>)>, O::Error> {
        let numeric = terms.iter().all(|(exponent, _)| exponent.as_number().is_some());
        if numeric {
            terms.sort_by(|(m, _), (n, _)| m.as_number().cmp(&n.as_number()));
        }
        let mut groups: Vec<(Expr, Vec<T>)> = Vec::new();
        'terms: for (exponent, item) in terms {
            let same = groups.iter().rposition(|(other, _)| *other == exponent);
            let start = same.unwrap_or(if numeric { groups.len() } else { 0 });
            let mut place = groups.len();
            for (index, (other, like)) in groups.iter_mut().enumerate().skip(start) {
                match self.compare(&exponent, other)? {
                    Some(Ordering::Equal) => {
                        like.push(item);
                        continue 'terms;
                    }
                    Some(Ordering::Less) => {
                        place = index;
                        break;
                    }
                    _ => {}
                }
            }
            groups.insert(place, (exponent, vec![item]));
        }
        Ok(groups)
    }

    /// The exponents that are not known to reach another of them.
    fn least(&mut self, exponents: impl IntoIterator<Item = Expr>) -> Result<Vec<Expr>, O::Error> {
        let mut least: Vec<Expr> = Vec::new();
        for exponent in exponents {
            if self.reaches_any(&exponent, &least)? {
                continue;
            }
            for index in (0..least.len()).rev() {
                if self.compare(&exponent, &least[index])? == Some(Ordering::Less) {
                    least.remove(index);
                }
            }
            least.push(exponent);
        }
        Ok(least)
    }

    fn reaches_any(&mut self, exponent: &Expr, orders: &[Expr]) -> Result<bool, O::Error> {
        for order in orders {
            if self.compare(exponent, order)?.is_some_and(Ordering::is_ge) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn compare(&mut self, left: &Expr, right: &Expr) -> Result<Option<Ordering>, O::Error> {
        if let (Expr::Num(left), Expr::Num(right)) = (left, right) {
            return Ok(Some(left.cmp(right)));
        }
        match left - right {
            Expr::Num(difference) => Ok(Some(difference.cmp(&Number::ZERO))),
            difference => self.oracle.sign(&difference),
        }
    }
}

/// The product multiplied out by one level, so that like terms meet. A sum stays whole beside a power of itself.
fn spread_product(left: &Expr, right: &Expr) -> Expr {
    let absorbs = |term: &Expr, sum: &Expr| term.factors().iter().any(|f| f.base_and_exponent().0 == sum);
    let spread = |term: &Expr, other: &Expr| match other.operands_of(sym::ADD) {
        Some(terms) if !absorbs(term, other) => Expr::sum(terms.iter().map(|inner| term * inner)),
        _ => term * other,
    };
    match left.operands_of(sym::ADD) {
        Some(_) if right.head() != Some(sym::ADD) => spread(right, left),
        Some(terms) => Expr::sum(terms.iter().map(|term| spread(term, right))),
        None => spread(left, right),
    }
}
