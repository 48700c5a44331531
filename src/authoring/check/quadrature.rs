//! Tests a definite integral within a case's share of steps, which seldom pays for more than double precision.

use crate::algebra::agreement::{Comparer, Finding};
use crate::algebra::numeric::{Accuracy, Formula, Gap, Unknowns, attempt, infinite_sign};
use crate::budget::Stop;
use crate::expr::{Expr, Number, sym};

const STEPS_PER_QUADRATURE: u64 = 600_000;
const STEPS_FOR_MORE_BITS: u64 = 300_000;
/// No further point is begun after this many.
const STEPS_FOR_POINTS: u64 = 300_000;

/// The same integral with its variable stretched, which moves the nodes of an infinite range and every rounding error.
fn resampled(integral: &Expr) -> Option<Expr> {
    let [u, x, a, b] = integral.operands() else { return None };
    let stretch = Expr::from(Number::ratio(11, 8));
    let integrand = &u.replaced(&[(x.clone(), x * &stretch)]) * &stretch;
    let [a, b] = [a, b].map(|end| if infinite_sign(end).is_some() { end.clone() } else { end / &stretch });
    Some(Expr::call(sym::INTEGRATE, [integrand, x.clone(), a, b]))
}

pub fn compare(comparer: Comparer, integral: &Expr, value: &Expr) -> Result<Finding, Stop> {
    let budget = comparer.budget;
    let beside_value = |integral: &Expr| Formula::new(&[integral, value], Unknowns::Invent, budget);
    let Some(first) = beside_value(integral)? else { return comparer.integral(value, integral) };
    let start = budget.spent();
    comparer.over_parameters(&first, |point| {
        if budget.spent() - start > STEPS_FOR_POINTS {
            return Ok(None);
        }
        let gap_in = |formula: &Formula| {
            attempt(budget, STEPS_PER_QUADRATURE, || formula.quick_gap(point, Accuracy::Rough, budget))
        };
        let gap = match gap_in(&first)? {
            None | Some(Gap::NoValue) => return Ok(None),
            Some(Gap::Closed) => return Ok(Some(true)),
            Some(gap) => gap,
        };
        let with_more_bits =
            attempt(budget, STEPS_FOR_MORE_BITS, || first.agrees_at(point, Accuracy::Rough, budget))?
                .flatten();
        if with_more_bits.is_some() || !matches!(gap, Gap::Open(_)) {
            return Ok(with_more_bits);
        }
        let Some(second) = resampled(integral).map_or(Ok(None), |again| beside_value(&again))? else {
            return Ok(None);
        };
        Ok(gap_in(&second)?.filter(|other| other.confirms(gap)).map(|_| false))
    })
}
