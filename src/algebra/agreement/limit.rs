//! Tests a limit by the values at three points that close in on its place.

use num_complex::Complex64;

use super::{Comparer, Finding, Sample};
use crate::algebra::numeric::{EDGE_ORDER, Estimate, Formula, Unknowns};
use crate::budget::Stop;
use crate::expr::{Expr, Number, sym};

/// The points lie 10 to minus these powers from the place, or that far out.
const CLOSENESS: [i64; 3] = [6, 10, 30];
const TOLERANCE: f64 = 1e-5;
const PARAMETER_POINTS: usize = 4;

#[derive(Clone, Copy)]
pub enum Trend {
    Settles(Complex64),
    /// Grows steadily, with this sign.
    Grows(f64),
}

pub enum LimitFinding {
    Agree,
    /// With these parameters the values do something else.
    Differ(Sample, Trend),
    Unknown,
}

fn value(comparer: Comparer, u: &Expr, point: &Sample) -> Result<Option<Complex64>, Stop> {
    let Some(formula) = Formula::new(&[u], Unknowns::Refuse, comparer.budget)? else { return Ok(None) };
    Ok(match formula.estimate(point, comparer.budget)? {
        Estimate::Nonzero(z) => Some(z),
        Estimate::Vanishing => Some(Complex64::ZERO),
        Estimate::NoValue => None,
    })
}

fn is_near(a: Complex64, b: Complex64, tolerance: f64) -> bool {
    (a - b).norm() <= tolerance * (a.norm() + b.norm() + 1e-4)
}

/// How `u` behaves as `x` comes to `place` from the given side; `None` if that is not plain, or `u` is not real there.
fn trend(
    comparer: Comparer,
    [u, x, place]: [&Expr; 3],
    side: i64,
    point: &Sample,
) -> Result<Option<Trend>, Stop> {
    let mut values = Vec::new();
    for power in CLOSENESS {
        let scale = Expr::int(10).pow(&Expr::int(power)).scaled(&Number::ratio(7, 3));
        let near = match place.contains(&sym::INF.into()) {
            true => place.replaced(&[(sym::INF.into(), scale)]),
            false => place + &(&Expr::int(side) / &scale),
        };
        let there = Expr::call(sym::SUBSTITUTE, [u.clone(), Expr::equation(x.clone(), near)]);
        values.extend(value(comparer, &there, point)?.filter(|z| z.im == 0.0 || u.contains(&sym::I.into())));
    }
    let is_huge = |z: &Complex64| z.norm().log2() > EDGE_ORDER - 1.0;
    Ok(match values[..] {
        [.., c] if is_huge(&c) => {
            values.iter().all(|z| z.im == 0.0 && z.re * c.re > 0.0).then_some(Trend::Grows(c.re.signum()))
        }
        [.., b, c] if is_near(b, c, TOLERANCE) => Some(Trend::Settles(c)),
        [a, b, c] if (b - c).norm() < 10.0 * TOLERANCE && (a - c).norm() > 10.0 * (b - c).norm() => {
            Some(Trend::Settles(c))
        }
        [a, b, c] if c.im == 0.0 && b.re / a.re > 1.5 && c.re / b.re > 1.5 && c.re.abs() > 30.0 => {
            Some(Trend::Grows(c.re.signum()))
        }
        _ => None,
    })
}

/// The trend that a result stands for.
fn claimed(comparer: Comparer, result: &Expr, point: &Sample) -> Result<Option<Trend>, Stop> {
    if !result.factors().contains(&sym::INF.into()) {
        return Ok(value(comparer, result, point)?.map(Trend::Settles));
    }
    let direction = value(comparer, &result.replaced(&[(sym::INF.into(), Expr::ONE)]), point)?;
    Ok(direction.filter(|z| z.im == 0.0).map(|z| Trend::Grows(z.re.signum())))
}

fn are_alike(first: Trend, second: Trend) -> bool {
    match (first, second) {
        (Trend::Settles(a), Trend::Settles(b)) => is_near(a, b, 100.0 * TOLERANCE),
        (Trend::Grows(a), Trend::Grows(b)) => a == b,
        _ => false,
    }
}

impl Comparer<'_> {
    /// Compares `result` with the values of the function in an unevaluated `limit`, whose place is real.
    pub fn limit(self, result: &Expr, problem: &Expr) -> Result<LimitFinding, Stop> {
        let [u, x, place, side @ ..] = problem.operands() else { return Ok(LimitFinding::Unknown) };
        let sides: &[i64] = match side.first().and_then(Expr::as_symbol).map(|side| side.name()) {
            _ if place.contains(&sym::I.into()) => return Ok(LimitFinding::Unknown),
            _ if place.contains(&sym::INF.into()) => &[1],
            Some("left") => &[-1],
            Some("right") => &[1],
            _ => &[1, -1],
        };
        let mut parameters = Expr::list([u.clone(), place.clone(), result.clone()]).variables();
        parameters.retain(|&name| !x.is(name));
        let (mut agreed, has_parameters) = (0, !parameters.is_empty());
        for point in self.real_points(parameters, PARAMETER_POINTS)? {
            let trends = sides.iter().map(|&side| trend(self, [u, x, place], side, &point));
            let trends: Vec<Trend> =
                trends.collect::<Result<Vec<_>, Stop>>()?.into_iter().flatten().collect();
            let contrary = match (claimed(self, result, &point)?, &trends[..]) {
                (Some(claim), [_, ..]) => trends.iter().find(|&&seen| !are_alike(claim, seen)),
                (None, [right, left]) if result.is(sym::UNDEFINED) => {
                    Some(right).filter(|_| are_alike(*right, *left))
                }
                _ => continue,
            };
            match contrary {
                Some(seen) => return Ok(LimitFinding::Differ(point, *seen)),
                None => agreed += 1,
            }
        }
        Ok(match Finding::after(agreed, has_parameters) {
            Finding::Agree => LimitFinding::Agree,
            _ => LimitFinding::Unknown,
        })
    }
}
