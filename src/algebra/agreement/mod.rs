//! Numerical evidence that two expressions, or a slope and a function, are equal wherever they should be.

mod limit;
mod points;

pub use limit::{LimitFinding, Trend};
use points::Points;
pub use points::{Field, Sample};

use super::assumptions::Assumptions;
use super::numeric::{Accuracy, Formula, Gap, Unknowns};
use crate::budget::{Budget, Stop};
use crate::expr::{Expr, Symbol, sym};

/// The points that are looked at in search of those where an integrand is real.
const MOST_CANDIDATES: u64 = 160;
/// A formula without branches that is right at this many points is right everywhere.
const FEWEST_POINTS: usize = 3;
/// Once a comparison has cost this many steps, it makes do with half its points.
const STEPS_FOR_THOROUGHNESS: u64 = 20_000;
/// After this many, it gives no further point more bits.
const MOST_STEPS: u64 = 1_000_000;

#[derive(Debug)]
pub enum Finding {
    Agree,
    /// The two sides differ at this point.
    Differ(Sample),
    Unknown,
}

impl Finding {
    /// What it shows that the sides agree at so many points and differ at none. One point may be luck.
    fn after(agreed: usize, has_variables: bool) -> Finding {
        if agreed >= if has_variables { FEWEST_POINTS } else { 1 } {
            Finding::Agree
        } else {
            Finding::Unknown
        }
    }
}

#[derive(Clone, Copy)]
pub struct Comparer<'a> {
    pub assumptions: &'a Assumptions,
    pub budget: &'a Budget,
}

/// The functions whose only singularities are poles.
const SINGLE_VALUED: [Symbol; 15] = {
    use sym::*;
    [ADD, MUL, DECIMAL, SIN, COS, TAN, COT, SEC, CSC, SINH, COSH, TANH, COTH, SECH, CSCH]
};
/// The functions whose slopes are the same on every branch.
const LOGARITHMS: [Symbol; 6] = [sym::LOG, sym::ATAN, sym::ACOT, sym::ATANH, sym::ACOTH, sym::ROOT_SUM];

/// Whether `u` may be one function in one region and another in the next, through a head that is not `harmless`.
pub fn has_branches(u: &Expr, harmless: &[Symbol]) -> bool {
    u.parts().any(|part| match (part.head(), part.as_power()) {
        (_, Some((base, exponent))) => exponent.as_i64().is_none() && !base.variables().is_empty(),
        (head, _) => head.is_some_and(|head| !SINGLE_VALUED.contains(&head) && !harmless.contains(&head)),
    })
}

/// Whether a missing value can only be a singularity, and not a limit of our reach.
fn is_elementary(u: &Expr) -> bool {
    let is_plain = |head: Symbol| SINGLE_VALUED.contains(&head) || LOGARITHMS[..5].contains(&head);
    u.parts().filter_map(Expr::head).all(|head| head == sym::POW || is_plain(head))
}

/// Every further variable brings more combinations of signs.
fn points_wanted(has_branches: bool, variables: usize) -> usize {
    if has_branches { (6 + 6 * variables).min(30) } else { FEWEST_POINTS }
}

impl<'a> Comparer<'a> {
    fn points(&self, formula: &Formula, leading: Option<Symbol>, field: Field) -> Points<'a> {
        let mut variables = formula.variables();
        variables.sort_by_key(|&variable| Some(variable) != leading);
        Points::new(variables, field, self.assumptions)
    }

    /// At most `count` real points within the assumptions.
    pub fn real_points(&self, variables: Vec<Symbol>, count: usize) -> Result<Vec<Sample>, Stop> {
        self.draw(&Points::new(variables, Field::Real, self.assumptions), count, |_| Ok(true))
    }

    /// Compares `u` and `v` wherever both have values.
    pub fn values(&self, u: &Expr, v: &Expr, field: Field) -> Result<Finding, Stop> {
        let Some(both) = Formula::new(&[u, v], Unknowns::Invent, self.budget)? else {
            return Ok(Finding::Unknown);
        };
        let points = self.points(&both, None, field);
        let wanted = points_wanted(has_branches(u, &[]) || has_branches(v, &[]), points.variables.len());
        self.compare(&both, &self.draw(&points, wanted, |_| Ok(true))?)
    }

    /// Compares the slope of `antiderivative` with `f` where `f` is real. If it is real nowhere, the points
    /// are positive.
    pub fn slope(&self, antiderivative: &Expr, x: Symbol, f: &Expr) -> Result<Finding, Stop> {
        let slope = Expr::call(sym::DIFF, [antiderivative.clone(), x.into()]);
        let Some(both) = Formula::new(&[f, &slope], Unknowns::Invent, self.budget)? else {
            return Ok(Finding::Unknown);
        };
        let mut points = self.points(&both, Some(x), Field::Real);
        let branches = has_branches(f, &[]) || has_branches(antiderivative, &LOGARITHMS);
        if !branches && self.is_plainly_equal(&both, &points)? {
            return Ok(Finding::Agree);
        }
        let Some(integrand) = Formula::new(&[f], Unknowns::Invent, self.budget)? else {
            return Ok(Finding::Unknown);
        };
        let wanted = points_wanted(branches, points.variables.len());
        let mut chosen = self.draw(&points, wanted, |point| integrand.is_real_at(point, self.budget))?;
        if chosen.is_empty() {
            points.field = Field::Positive;
            chosen = self.draw(&points, FEWEST_POINTS, |_| Ok(true))?;
        }
        let finding = self.compare(&both, &chosen)?;
        if matches!(finding, Finding::Unknown) && is_elementary(antiderivative) {
            // A division by a hidden zero leaves no value anywhere.
            for point in chosen {
                if integrand.quick_value(&point, self.budget)?.is_some()
                    && both.has_pole_at(1, &point, self.budget)?
                {
                    return Ok(Finding::Differ(point));
                }
            }
        }
        Ok(finding)
    }

    /// Compares `value` with a definite integral, a sum or a product, at the real values of the parameters for which it converges.
    pub fn integral(&self, value: &Expr, integral: &Expr) -> Result<Finding, Stop> {
        let is_infinite = value.is(sym::DIVERGENT) || value.factors().contains(&sym::INF.into());
        let sides: &[&Expr] = if is_infinite { &[integral] } else { &[integral, value] };
        let Some(formula) = Formula::new(sides, Unknowns::Invent, self.budget)? else {
            return Ok(Finding::Unknown);
        };
        self.over_parameters(&formula, |point| {
            if is_infinite {
                return Ok(formula.quick_value(point, self.budget)?.map(|_| false));
            }
            match formula.quick_gap(point, Accuracy::Rough, self.budget)? {
                Gap::Closed => Ok(Some(true)),
                Gap::NoValue => Ok(None),
                _ => formula.agrees_at(point, Accuracy::Rough, self.budget),
            }
        })
    }

    /// What `agrees` finds at the few real points that a formula as costly as a quadrature can afford.
    pub fn over_parameters(
        &self,
        formula: &Formula,
        mut agrees: impl FnMut(&Sample) -> Result<Option<bool>, Stop>,
    ) -> Result<Finding, Stop> {
        let variables = formula.variables();
        let count = (2 + 2 * variables.len()).min(8);
        let (mut agreed, has_variables) = (0, !variables.is_empty());
        for (tried, point) in self.real_points(variables, 3 * count)?.into_iter().enumerate() {
            // Where only some points have values, it takes more of them to find enough.
            if tried >= count && (agreed == 0 || agreed >= FEWEST_POINTS) {
                break;
            }
            match agrees(&point)? {
                Some(true) => agreed += 1,
                Some(false) => return Ok(Finding::Differ(point)),
                None => {}
            }
        }
        Ok(Finding::after(agreed, has_variables))
    }

    /// Whether double precision finds the sides equal at a few points, which is enough without branches.
    /// Where rounding blurs them, another point costs less than more bits.
    fn is_plainly_equal(&self, both: &Formula, points: &Points) -> Result<bool, Stop> {
        let mut agreed = 0;
        for index in 0..3 * FEWEST_POINTS as u64 {
            let Some(point) = points.get(index, self.budget)? else { break };
            match both.quick_gap(&point, Accuracy::Quick, self.budget)? {
                Gap::Closed if agreed + 1 == FEWEST_POINTS => return Ok(true),
                Gap::Closed => agreed += 1,
                Gap::Blurred => {}
                _ => break,
            }
        }
        Ok(false)
    }

    /// The first points that are `suitable`.
    fn draw(
        &self,
        points: &Points,
        wanted: usize,
        suitable: impl Fn(&Sample) -> Result<bool, Stop>,
    ) -> Result<Vec<Sample>, Stop> {
        let (mut chosen, mut misses) = (Vec::new(), 0);
        for index in 0..if points.variables.is_empty() { 1 } else { MOST_CANDIDATES } {
            match points.get(index, self.budget)? {
                Some(point) if suitable(&point)? => chosen.push(point),
                Some(_) => {}
                None => misses += 1,
            }
            // Where points are this scarce, a few must do.
            let is_enough = chosen.len() >= FEWEST_POINTS && index >= 3 * wanted as u64;
            if chosen.len() == wanted || is_enough || misses > FEWEST_POINTS + chosen.len() {
                break;
            }
        }
        Ok(chosen)
    }

    /// Double precision comes first. A point that it cannot settle gets more bits only if many are like that.
    fn compare(&self, both: &Formula, points: &[Sample]) -> Result<Finding, Stop> {
        let start = self.budget.spent();
        let is_costly = || self.budget.spent() - start > STEPS_FOR_THOROUGHNESS;
        let (mut agreed, mut unsettled) = (0, Vec::new());
        for point in points {
            match both.quick_gap(point, Accuracy::Quick, self.budget)? {
                Gap::Closed => agreed += 1,
                Gap::Open(_) => match both.agrees_at(point, Accuracy::Quick, self.budget)? {
                    Some(false) => return Ok(Finding::Differ(point.clone())),
                    verdict => agreed += usize::from(verdict.is_some()),
                },
                _ => unsettled.push(point),
            }
            if is_costly() && agreed > FEWEST_POINTS.max(points.len() / 2) {
                break;
            }
        }
        let mut failures = 0;
        for point in unsettled {
            let enough = if is_costly() { points.len() / 3 } else { points.len() * 2 / 3 };
            let is_spent = agreed > 0 && self.budget.spent() - start > MOST_STEPS;
            if agreed >= enough.max(FEWEST_POINTS) || failures == FEWEST_POINTS || is_spent {
                break;
            }
            match both.agrees_at(point, Accuracy::Quick, self.budget)? {
                Some(true) => agreed += 1,
                Some(false) => return Ok(Finding::Differ(point.clone())),
                None => failures += 1,
            }
        }
        Ok(Finding::after(agreed, !both.variables().is_empty()))
    }
}
