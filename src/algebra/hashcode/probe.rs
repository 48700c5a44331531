//! The numerical test for zero, which sees branches, radicals and conditions.

use crate::algebra::assumptions::{Assumptions, Plane, Region};
use crate::algebra::numeric::{Estimate, Formula, Unknowns};
use crate::budget::{Budget, Stop};
use crate::expr::{Expr, sym};

/// An analytic function that vanishes at a few random points vanishes everywhere.
const POINTS_IF_ANALYTIC: u64 = 4;
/// Otherwise every piece of the domain must be met. The points are spread over the planes and sizes.
const POINTS_IF_PIECEWISE: u64 = 60;
const CORNERS: u64 = 24;
const PLANES: [Plane; 3] = [Plane::Real, Plane::Complex, Plane::Axes];

fn is_analytic(u: &Expr, assumptions: &Assumptions) -> bool {
    let is_fixed = |v: &Expr| v.variables().is_empty();
    u.parts().all(|part| match (part.head(), part.operands()) {
        (None, _) => !assumptions.confines(part),
        (Some(sym::ADD | sym::MUL), _) => true,
        (Some(sym::SIN | sym::COS | sym::TAN | sym::COT | sym::SEC | sym::CSC), _) => true,
        (Some(sym::SINH | sym::COSH | sym::TANH | sym::COTH | sym::SECH | sym::CSCH), _) => true,
        (Some(sym::POW), [base, exponent]) => exponent.as_i64().is_some() || is_fixed(base),
        (Some(head), _) => {
            matches!(head.name(), "gamma" | "factorial" | "erf" | "erfc" | "erfi") || is_fixed(part)
        }
    })
}

/// A size beyond the places where the numbers in `u` may put a branch point.
fn reach(u: &Expr) -> f64 {
    let sizes = u.parts().filter_map(Expr::as_number).filter(|number| !number.is_zero());
    let farthest = sizes.map(|number| number.to_f64().abs().ln().abs()).fold(3.0, f64::max);
    (2.0 * farthest).min(200.0).exp()
}

pub fn is_zero_at_samples(
    u: &Expr,
    assumptions: &Assumptions,
    budget: &Budget,
) -> Result<Option<bool>, Stop> {
    let Some(formula) = Formula::new(&[u], Unknowns::Invent) else { return Ok(None) };
    let variables = formula.variables();
    let spreads = [2.0, 5.0, 12.0, 30.0, reach(u)];
    let mut wanted = 1;
    let (mut seed, mut vanished) = (0, 0);
    while seed < wanted {
        let region = Region { plane: PLANES[seed as usize % 3], spread: spreads[seed as usize % 5] };
        let Some(point) = assumptions.sample(&variables, region, seed, budget)? else { return Ok(None) };
        match formula.estimate(&point, budget)? {
            Estimate::Nonzero(_) => return Ok(Some(false)),
            Estimate::Vanishing => vanished += 1,
            Estimate::NoValue => {}
        }
        if seed == 0 && !variables.is_empty() {
            wanted = if is_analytic(u, assumptions) { POINTS_IF_ANALYTIC } else { POINTS_IF_PIECEWISE };
        }
        seed += 1;
        if 4 * (seed - vanished) > wanted {
            return Ok(None);
        }
    }
    // An invented function can refute an identity, but it is too special to confirm one.
    Ok(Formula::new(&[u], Unknowns::Refuse).map(|_| true))
}

/// Whether `u` fails to vanish at some special point, as `sign(x)^2 - 1` does at 0.
pub fn has_exception(u: &Expr, assumptions: &Assumptions, budget: &Budget) -> Result<bool, Stop> {
    let formula = Formula::new(&[u], Unknowns::Refuse).filter(|_| !is_analytic(u, assumptions));
    let Some(formula) = formula else { return Ok(false) };
    let mut tried = Vec::new();
    for seed in 0..CORNERS {
        let region = Region { plane: Plane::Corners, spread: 3.0 };
        if let Some(point) = assumptions.sample(&formula.variables(), region, seed, budget)?
            && !tried.contains(&point)
        {
            if matches!(formula.estimate(&point, budget)?, Estimate::Nonzero(_)) {
                return Ok(true);
            }
            tried.push(point);
        }
    }
    Ok(false)
}
