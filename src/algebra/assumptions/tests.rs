use fastrand::Rng;

use super::{Assumptions, Plane, Region};
use crate::algebra::numeric::{Estimate, Formula, Unknowns};
use crate::algebra::random_expr::{random_conditions, random_expr};
use crate::budget::Budget;
use crate::expr::{Expr, sym};

const RELATIONS: [crate::expr::Symbol; 4] = [sym::LESS, sym::LESS_EQUAL, sym::GREATER, sym::GREATER_EQUAL];

/// The value of `u` at a point that the conditions allow, if it has one there.
fn value_at(u: &Expr, assumptions: &Assumptions, seed: u64) -> Option<num_complex::Complex64> {
    let budget = Budget::default();
    let region = Region { plane: Plane::Complex, spread: 5.0 };
    let point = assumptions.sample(&u.variables(), region, seed, &budget).unwrap()?;
    match Formula::new(&[u], Unknowns::Refuse, &budget).unwrap()?.estimate(&point, &budget).unwrap() {
        Estimate::Nonzero(value) => Some(value),
        Estimate::Vanishing => Some(0.0.into()),
        Estimate::NoValue => None,
    }
}

#[test]
fn what_is_deduced_holds_at_sample_points() {
    let mut rng = Rng::with_seed(1);
    let mut decided = 0;
    for _ in 0..3000 {
        let (assumptions, u) = (random_conditions(&mut rng), random_expr(&mut rng, 3));
        let relation = RELATIONS[rng.usize(..4)];
        let verdict = assumptions.decide(relation, &u, &Expr::ZERO, &Budget::default()).unwrap();
        let is_integer = assumptions.is_integer(&u);
        if !assumptions.is_real(&u, &Budget::default()).unwrap() {
            continue;
        }
        decided += usize::from(verdict.is_some() && !u.variables().is_empty());
        for value in (100..104).filter_map(|seed| value_at(&u, &assumptions, seed)) {
            let holds = super::Range::exactly(value.re).compared_with_zero(relation);
            let is_whole = (value.re - value.re.round()).abs() <= 1e-5 * value.re.abs();
            assert!(
                value.im == 0.0 && (verdict.is_none() || verdict == holds) && (is_whole || !is_integer),
                "{u} {relation} 0 is {verdict:?} under {:?}, but it can be {value}",
                assumptions.conditions()
            );
        }
    }
    assert!(decided > 400, "only {decided} signs were decided");
}

#[test]
fn samples_meet_the_conditions() {
    let mut rng = Rng::with_seed(2);
    let mut met = 0;
    for seed in 0..300 {
        let assumptions = random_conditions(&mut rng);
        let all = Expr::list(assumptions.conditions().iter().cloned()).variables();
        let budget = Budget::default();
        let Some(point) =
            assumptions.sample(&all, Region { plane: Plane::Real, spread: 3.0 }, seed, &budget).unwrap()
        else {
            continue;
        };
        met += 1;
        let values: Vec<_> = point.into_iter().map(|(name, z)| (Expr::Sym(name), Expr::Num(z.re))).collect();
        for condition in assumptions.conditions() {
            let instance = condition.replaced(&values);
            assert_eq!(Assumptions::default().assume(&instance, &budget), Ok(()), "{instance}");
        }
    }
    assert!(met > 280, "only {met} sets of conditions were met");
}
