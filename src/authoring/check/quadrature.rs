//! Tests a definite integral within a case's share of steps, which seldom pays for more than double precision.

use crate::algebra::agreement::{Comparer, Finding};
use crate::algebra::numeric::{Accuracy, Formula, Gap, Unknowns, attempt};
use crate::engine::Halt;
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
    let [a, b] = [a, b].map(|end| if end.contains(&sym::INF.into()) { end.clone() } else { end / &stretch });
    Some(Expr::call(sym::INTEGRATE, [integrand, x.clone(), a, b]))
}

pub fn compare(comparer: Comparer, integral: &Expr, value: &Expr) -> Result<Finding, Halt> {
    let budget = comparer.budget;
    let beside_value = |integral: &Expr| Formula::new(&[integral, value], Unknowns::Invent, budget);
    let again = resampled(integral).map_or(Ok(None), |integral| beside_value(&integral))?;
    let (Some(first), Some(second)) = (beside_value(integral)?, again) else {
        return Ok(comparer.integral(value, integral)?);
    };
    let (variables, start) = (first.variables(), budget.spent());
    let count = (2 + 2 * variables.len()).min(8);
    let mut finding = Finding::Unknown;
    for point in comparer.real_points(variables, count)? {
        let gap_in = |formula: &Formula| {
            attempt(budget, STEPS_PER_QUADRATURE, || formula.quick_gap(&point, Accuracy::Rough, budget))
        };
        let with_more_bits = || {
            attempt(budget, STEPS_FOR_MORE_BITS, || first.agrees_at(&point, Accuracy::Rough, budget))
                .map(Option::flatten)
        };
        let agrees = match gap_in(&first)? {
            None | Some(Gap::NoValue) => None,
            Some(Gap::Closed) => Some(true),
            Some(gap @ Gap::Open(_)) => match with_more_bits()? {
                None => gap_in(&second)?.filter(|other| other.confirms(gap)).map(|_| false),
                settled => settled,
            },
            Some(_) => with_more_bits()?,
        };
        match agrees {
            Some(true) => finding = Finding::Agree,
            Some(false) => return Ok(Finding::Differ(point)),
            None => {}
        }
        if budget.spent() - start > STEPS_FOR_POINTS {
            break;
        }
    }
    Ok(finding)
}
