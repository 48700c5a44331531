use fastrand::Rng;

use super::{equivalent, hashcode, vanishes};
use crate::algebra::assumptions::{Assumptions, Plane, Region};
use crate::algebra::numeric::{Accuracy, Formula, Unknowns};
use crate::algebra::random_expr::{random_conditions, random_expr};
use crate::budget::Budget;
use crate::expr::{Expr, Number, sym};

/// The two sides of a law on random parts. Some of the laws hold everywhere, and some only on one branch.
fn random_claim(rng: &mut Rng) -> (Expr, Expr) {
    let [u, v] = [random_expr(rng, 1), random_expr(rng, 1)];
    let call = |function, argument: &Expr| Expr::call(function, [argument.clone()]);
    let square = |w: &Expr| w * w;
    match rng.u32(..8) {
        0 => (&(&u + &v) * &(&u - &v), &square(&u) - &square(&v)),
        1 => (
            call(sym::SIN, &(&u + &v)),
            &(&call(sym::SIN, &u) * &call(sym::COS, &v)) + &(&call(sym::COS, &u) * &call(sym::SIN, &v)),
        ),
        2 => (call(sym::SQRT, &square(&u)), u),
        3 => (call(sym::LOG, &(&u * &v)), &call(sym::LOG, &u) + &call(sym::LOG, &v)),
        4 => (call(sym::SQRT, &(&u * &v)), &call(sym::SQRT, &u) * &call(sym::SQRT, &v)),
        5 => (call(sym::ATAN, &call(sym::TAN, &u)), u),
        6 => (call(sym::EXP, &u).pow(&v), call(sym::EXP, &(&u * &v))),
        _ => (u, v),
    }
}

#[test]
fn equivalent_never_contradicts_numeric_evaluation() {
    let mut rng = Rng::with_seed(3);
    let mut counts = [0; 2];
    for _ in 0..250 {
        let budget = Budget::default();
        let assumptions = if rng.bool() { random_conditions(&mut rng) } else { Assumptions::default() };
        let (u, v) = random_claim(&mut rng);
        let Some(verdict) = equivalent(&u, &v, &assumptions, &budget).unwrap() else { continue };
        let Some(formula) = Formula::new(&[&u, &v], Unknowns::Refuse, &budget).unwrap() else { continue };
        let agreements = (1000..1400).filter_map(|seed| {
            let plane = [Plane::Complex, Plane::Real, Plane::Axes][seed as usize % 3];
            let region = Region { plane, spread: [4.0, 40.0][seed as usize % 2] };
            let point = assumptions.sample(&formula.variables(), region, seed, &budget).unwrap()?;
            formula.agrees_at(&point, Accuracy::Quick, &budget).unwrap()
        });
        let mut agreements = agreements.peekable();
        if agreements.peek().is_none() {
            continue;
        }
        let found =
            if verdict { agreements.take(20).all(|agrees| agrees) } else { agreements.all(|agrees| agrees) };
        assert_eq!(verdict, found, "{u} and {v} under {:?}", assumptions.conditions());
        counts[usize::from(verdict)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}

#[test]
fn a_multiple_of_the_standard_prime_is_not_zero() {
    let budget = Budget::default();
    let prime = hashcode(&Expr::MINUS_ONE, &budget).unwrap().unwrap() + 1;
    let u = Expr::call(sym::SIN, [Expr::symbol("x")]).scaled(&Number::Int(prime as i64));
    assert_eq!(hashcode(&u, &budget), Ok(Some(0)));
    assert_eq!(vanishes(&u, &budget), Ok(false));
}
