//! The numerical test for zero, which sees branches, radicals and conditions.

use crate::algebra::assumptions::{Assumptions, Plane, Refusal, Region};
use crate::algebra::numeric::{Estimate, Formula, Unknowns, attempt, switches};
use crate::algebra::rational::Algebra;
use crate::budget::{Budget, Stop};
use crate::expr::{Expr, Symbol, sym};

/// An analytic function that vanishes at a few random points vanishes everywhere.
const POINTS_IF_ANALYTIC: u64 = 4;
/// Otherwise every piece of the domain must be met. The points are spread over the planes and sizes.
const POINTS_IF_PIECEWISE: u64 = 60;
const STEPS_TO_CANCEL: u64 = 50_000;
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

/// Compiles `u` for a test of whether it vanishes. `tanh(1000)` differs from 1 by less than any number in it
/// shows, so the tails of such functions are computed too, and the precision is made to cover them.
pub fn formula_with_tails(u: &Expr, unknowns: Unknowns, budget: &Budget) -> Result<Option<Formula>, Stop> {
    let mut rates = Vec::new();
    for call in u.parts() {
        let Some((function, v)) = call.head().filter(|head| !head.is_operator()).zip(call.operands().first())
        else {
            continue;
        };
        match function.name() {
            "tanh" | "coth" | "zeta" | "polylog" => rates.push(v + v),
            "tan" | "cot" => rates.push(&(v + v) * &Expr::Sym(sym::I)),
            "erf" | "erfc" | "erfi" => rates.push(v * v),
            "gamma_upper" => rates.push(v * &Expr::int(8)),
            _ => {}
        }
    }
    let tails: Vec<_> = rates.into_iter().map(|rate| Expr::call(sym::EXP, [rate])).collect();
    Formula::new(&[u].into_iter().chain(&tails).collect::<Vec<_>>(), unknowns, budget)
}

pub fn is_zero_at_samples(
    u: &Expr,
    assumptions: &Assumptions,
    budget: &Budget,
) -> Result<Option<bool>, Stop> {
    let Some(formula) = formula_with_tails(u, Unknowns::Invent, budget)? else {
        return Ok(cancels(u, budget)?.then_some(true));
    };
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
        if seed == 0 && cancels(u, budget)? {
            return Ok(Some(true));
        }
        if seed == 0 && !variables.is_empty() {
            wanted = if is_analytic(u, assumptions) { POINTS_IF_ANALYTIC } else { POINTS_IF_PIECEWISE };
        }
        seed += 1;
        if 4 * (seed - vanished) > wanted {
            return Ok(None);
        }
    }
    let verdict = if wanted == POINTS_IF_PIECEWISE {
        on_every_piece(u, &formula, assumptions, budget)?
    } else {
        Some(true)
    };
    // An invented function can refute an identity, but it is too special to confirm one.
    let is_invented = verdict == Some(true) && Formula::new(&[u], Unknowns::Refuse, budget)?.is_none();
    // No sample meets a piece that is there for one value.
    let has_lone_piece =
        verdict == Some(true) && u.contains_head(sym::PIECEWISE) && u.contains_head(sym::EQUATION);
    Ok(verdict.filter(|_| !is_invented && !has_lone_piece))
}

/// Whether polynomial algebra, which knows the squares of roots, proves that `u` is zero.
fn cancels(u: &Expr, budget: &Budget) -> Result<bool, Stop> {
    let algebra = Algebra { budget, is_hidden_zero: &|v| super::vanishes(v, budget) };
    let proof = attempt(budget, STEPS_TO_CANCEL, || {
        Ok(algebra.together(u).is_ok_and(|fraction| fraction.is_zero()))
    })?;
    budget.spend(1).map(|()| proof == Some(true))
}

/// Random points may miss a narrow piece of the real line, so both signs of each radicand and the like are
/// sought out. `None` if one can neither be reached nor be ruled out.
fn on_every_piece(
    u: &Expr,
    formula: &Formula,
    assumptions: &Assumptions,
    budget: &Budget,
) -> Result<Option<bool>, Stop> {
    let variables = formula.variables();
    let under = |before: &Assumptions, condition: Expr| {
        let mut after = before.clone();
        match after.assume(&condition, budget) {
            Err(Refusal::Stopped(stop)) => Err(stop),
            outcome => Ok(outcome.ok().map(|()| after)),
        }
    };
    let all = Expr::list(variables.iter().copied().map(Expr::Sym));
    let region = Region { plane: Plane::Real, spread: 3.0 };
    let Some(real) = under(assumptions, Expr::call(Symbol::new("real"), [all.clone()]))? else {
        return Ok(Some(true));
    };
    if real.sample(&variables, region, 0, budget)?.is_none() {
        return Ok(Some(true));
    }
    let mut switches: Vec<_> = all.operands().iter().flat_map(|x| switches(u, x)).collect();
    switches.sort();
    switches.dedup();
    let mut verdict = Some(true);
    for (switch, relation) in switches.iter().flat_map(|switch| [(switch, sym::LESS), (switch, sym::GREATER)])
    {
        if real.is_real(switch, budget)?
            && let Some(piece) = under(&real, Expr::call(relation, [switch.clone(), Expr::ZERO]))?
        {
            match piece.sample(&variables, region, 1, budget)? {
                Some(point) if matches!(formula.estimate(&point, budget)?, Estimate::Nonzero(_)) => {
                    return Ok(Some(false));
                }
                Some(_) => {}
                None => verdict = None,
            }
        }
    }
    Ok(verdict)
}

/// Whether `u` fails to vanish at some special point, as `sign(x)^2 - 1` does at 0.
pub fn has_exception(u: &Expr, assumptions: &Assumptions, budget: &Budget) -> Result<bool, Stop> {
    let formula = Formula::new(&[u], Unknowns::Refuse, budget)?.filter(|_| !is_analytic(u, assumptions));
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
