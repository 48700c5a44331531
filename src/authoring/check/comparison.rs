//! Compares a result with its problem, by the test that suits the operation.

use super::judge::Judgement;
use super::meaning::operation_of;
use super::{limit, quadrature};
use crate::algebra::agreement::{Comparer, Field, Finding, Sample, has_branches};
use crate::algebra::hashcode::is_zero;
use crate::algebra::numeric::{Estimate, Formula, Unknowns, infinite_sign};
use crate::engine::machine::halt::Halt;
use crate::expr::{Expr, sym};
use crate::print::abridged;

pub fn compare(comparer: Comparer, problem: &Expr, result: &Expr) -> Result<Judgement, Halt> {
    let unknown = |reason: &str| Ok(Judgement::Unknown(reason.into()));
    let has_range = result.contains_head(sym::INTEGRATE) || result.contains_head(sym::SUM);
    let is_infinite = result.is_valueless() || result.contains(&sym::INF.into()) && !has_range;
    let (finding, sides) = match (operation_of(problem), problem.operands()) {
        (Some((sym::LIMIT, _)), _) => return limit::compare(comparer, problem, result),
        (Some((sym::INTEGRATE, 4)), _) => (
            quadrature::compare(comparer, problem, result)?,
            [("quadrature", problem.clone()), ("that", result.clone())],
        ),
        (Some((sym::INTEGRATE, _)), [f, ..]) if is_infinite => return singular(comparer, f, false),
        (Some((sym::INTEGRATE, _)), [f, Expr::Sym(x)]) => {
            let is_foreign =
                |part: &Expr| part.operands_of(sym::INTEGRATE).is_some_and(|inner| !inner[1].is(*x));
            if result.parts().any(is_foreign) && !result.contains_head(sym::SUBSTITUTE) {
                return unknown("its subproblem stays unsolved");
            }
            let slope = Expr::call(sym::DIFF, [result.clone(), (*x).into()]);
            (comparer.slope(result, *x, f)?, [("the integrand", f.clone()), ("the slope of that", slope)])
        }
        _ if rests_on_a_constant(problem) => return unknown("it depends on a constant of integration"),
        // Their slopes along the integral's variable are free of its constant.
        (Some((sym::DIFF, 2)), [u, x])
            if operation_of(u) == Some((sym::INTEGRATE, 2)) && u.operands()[1] != *x =>
        {
            let [first, second] =
                [problem, result].map(|side| Expr::call(sym::DIFF, [side.clone(), u.operands()[1].clone()]));
            let finding = comparer.values(&first, &second, Field::Real)?;
            (finding, [("the slope of the first", first), ("that of the second", second)])
        }
        (None, _) if problem.contains(&sym::INF.into()) => {
            let x = Expr::symbol("far");
            let limit = Expr::call(
                sym::LIMIT,
                [problem.replaced(&[(sym::INF.into(), x.clone())]), x, sym::INF.into()],
            );
            return limit::compare(comparer, &limit, result);
        }
        (None, [_, ..]) if infinite_sign(result).is_some() => {
            return match limit::compare_at_pole(comparer, problem, result)? {
                wrong @ Judgement::Wrong(_) => Ok(wrong),
                _ => singular(comparer, problem, true),
            };
        }
        _ if is_infinite => return singular(comparer, problem, true),
        (Some(_), _) => (
            comparer.values(problem, result, Field::Real)?,
            [("the first", problem.clone()), ("the second", result.clone())],
        ),
        (None, _) => match identity(comparer, problem, result)? {
            Some(finding) => (finding, [("the first", problem.clone()), ("the second", result.clone())]),
            None => {
                return Ok(Judgement::Wrong(vec!["the two are close, but their hash codes differ".into()]));
            }
        },
    };
    match finding {
        Finding::Agree => Ok(Judgement::Right),
        Finding::Unknown => unknown("its two sides have no numerical values to compare"),
        Finding::Differ(point) => {
            let [first, second] =
                sides.map(|(name, side)| format!("{name} is {}", shown_value(comparer, &side, &point)));
            Ok(Judgement::Wrong(vec![format!("but{} {first} and {second}", shown_point(&point))]))
        }
    }
}

/// Only the slope of an indefinite integral has a value.
fn rests_on_a_constant(problem: &Expr) -> bool {
    let is_indefinite = |u: &Expr| operation_of(u) == Some((sym::INTEGRATE, 2));
    match problem.operands_of(sym::DIFF) {
        Some([u, _]) if is_indefinite(u) => u.operands()[0].parts().any(is_indefinite),
        _ => problem.parts().any(is_indefinite),
    }
}

/// `None` if the sides agree numerically and still differ.
fn identity(comparer: Comparer, u: &Expr, v: &Expr) -> Result<Option<Finding>, Halt> {
    let real = comparer.values(u, v, Field::Real)?;
    if matches!(real, Finding::Differ(_)) {
        return Ok(Some(real));
    }
    if let differ @ Finding::Differ(_) = comparer.values(u, v, Field::Complex)? {
        return Ok(Some(differ));
    }
    if has_branches(u, &[]) || has_branches(v, &[]) {
        return Ok(Some(real));
    }
    Ok(match (is_zero(&(u - v), comparer.assumptions, comparer.budget)?, real) {
        (Some(false), Finding::Agree) => None,
        (Some(true), _) => Some(Finding::Agree),
        (_, real) => Some(real),
    })
}

/// Judges a result that is infinite or undefined, which `u` should be too.
fn singular(comparer: Comparer, u: &Expr, may_be_right: bool) -> Result<Judgement, Halt> {
    Ok(match comparer.values(u, u, Field::Real)? {
        Finding::Agree => Judgement::Wrong(vec![format!("but {} has a finite value", abridged(u))]),
        _ if may_be_right && Formula::new(&[u], Unknowns::Refuse, comparer.budget)?.is_some() => {
            Judgement::Right
        }
        _ => Judgement::Misfit,
    })
}

pub fn shown_number(z: num_complex::Complex64) -> String {
    let part = |x: f64| match format!("{x:.4e}").parse::<f64>() {
        Ok(short) if short == 0.0 || (1e-4..1e9).contains(&short.abs()) => (short + 0.0).to_string(),
        _ => format!("{x:.4e}"),
    };
    match (z.re, z.im) {
        (re, 0.0) => part(re),
        (0.0, im) => format!("{}*I", part(im)),
        (re, im) => format!("{} {} {}*I", part(re), if im < 0.0 { '-' } else { '+' }, part(im.abs())),
    }
}

fn shown_value(comparer: Comparer, u: &Expr, point: &Sample) -> String {
    let formula = Formula::new(&[u], Unknowns::Invent, comparer.budget).ok().flatten();
    match formula.map(|formula| formula.estimate(point, comparer.budget)) {
        Some(Ok(Estimate::Nonzero(z))) => shown_number(z),
        Some(Ok(Estimate::Vanishing)) => "0".into(),
        _ => "not finite".into(),
    }
}

/// " at a = 1, b = 2,", or nothing.
pub fn shown_point(point: &Sample) -> String {
    let rough = |z: &num_complex::Complex<crate::expr::Number>| {
        num_complex::Complex64::new(z.re.to_f64(), z.im.to_f64())
    };
    let values: String =
        point.iter().map(|(name, z)| format!(" {name} = {},", shown_number(rough(z)))).collect();
    if values.is_empty() { values } else { format!(" at{values}") }
}
