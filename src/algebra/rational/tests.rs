//! Every identity is checked in floating point, which shares no code with the algebra.

use num_complex::Complex64;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use super::{Algebra, End, Failure, factor_terms, numerator_and_denominator};
use crate::budget::Budget;
use crate::expr::{Expr, Number, sym};

fn algebra(budget: &Budget) -> Algebra<'_> {
    Algebra { budget, is_hidden_zero: &|u| Ok(value(u).norm() < 1e-11) }
}

fn x() -> Expr {
    Expr::symbol("x")
}

/// The value at a point where the symbols lie in different quadrants.
fn value(u: &Expr) -> Complex64 {
    let operands = || u.operands().iter().map(value);
    match (u, u.head(), u.operands()) {
        (Expr::Num(number), ..) => number.to_f64().into(),
        (Expr::Sym(sym::I), ..) => Complex64::I,
        (Expr::Sym(sym::E), ..) => std::f64::consts::E.into(),
        (Expr::Sym(symbol), ..) => Complex64::from_polar(1.17, 2.3 * f64::from(symbol.name().as_bytes()[0])),
        (_, Some(sym::ADD), _) => operands().sum(),
        (_, Some(sym::MUL), _) => operands().product(),
        (_, Some(sym::POW), [base, exponent]) => match exponent.as_i64() {
            Some(whole) => value(base).powi(whole as i32),
            None => (value(base) + Complex64::new(0.0, 0.0)).powc(value(exponent)),
        },
        _ => operands().sum::<Complex64>().sin(),
    }
}

fn agree(u: &Expr, v: &Expr) -> bool {
    let scale: f64 = u.terms().iter().chain(v.terms()).map(|term| value(term).norm()).sum();
    (value(u) - value(v)).norm() <= 1e-6 * (1.0 + scale)
}

fn parameter() -> impl Strategy<Value = Expr> {
    let (a, b) = (Expr::symbol("a"), Expr::symbol("b"));
    let root = |u: Expr, n| u.pow(&Number::ratio(1, n).into());
    let kernels = vec![
        a.clone(),
        b.clone(),
        &a * &b,
        sym::I.into(),
        root(Expr::int(2), 2),
        root(Expr::int(6), 2),
        root(Expr::MINUS_ONE, 3),
        root(a.clone(), 3),
        root(&Expr::ONE - &a, 2),
        root(&b + &a.recip(), 2),
        Expr::call(sym::EXP, [&a + &Expr::ONE]),
        Expr::call(sym::SIN, [a.clone()]),
        (&Expr::ONE - &a).pow(&b),
    ];
    prop_oneof![3 => (-4i64..5).prop_map(Expr::int), 1 => Just(a), 2 => select(kernels)]
}

fn expression() -> impl Strategy<Value = Expr> {
    let tree = prop_oneof![parameter(), Just(x())].prop_recursive(3, 16, 3, |inner| {
        prop_oneof![
            2 => vec(inner.clone(), 2..4).prop_map(Expr::sum),
            1 => vec(inner.clone(), 2..4).prop_map(Expr::product),
            1 => (inner, -2i64..4).prop_map(|(base, exponent)| base.pow(&Expr::int(exponent))),
        ]
    });
    tree.prop_filter("has no value", |u| !u.is_valueless() && value(u).norm() < 1e8)
}

fn polynomial(most_degree: usize) -> impl Strategy<Value = Expr> {
    (vec(parameter(), 1..=most_degree), parameter()).prop_map(|(lower, lead)| {
        let lead = if lead.is_zero() { Expr::ONE } else { lead };
        lower.iter().fold(lead, |sum, coefficient| &(&sum * &x()) + coefficient)
    })
}

fn degree(p: &Expr) -> Number {
    algebra(&Budget::default()).end_term(p, &x(), End::Highest).unwrap().0
}

proptest! {
    #![proptest_config(Config {
        cases: 128,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn rewriting_keeps_the_value(u in expression()) {
        let budget = &Budget::default();
        let algebra = algebra(budget);
        let forms = [
            algebra.expand(&u, None).map_err(Failure::from),
            algebra.expand(&u, Some(&[x()])).map_err(Failure::from),
            algebra.together(&u),
            algebra.factor(&u),
            algebra.nice_root(&u, &Expr::int(2)).map(|root| root.pow(&Expr::int(2))),
            factor_terms(&u, budget).map_err(Failure::from),
        ];
        for form in forms {
            prop_assert!(form.as_ref().is_ok_and(|form| agree(form, &u)), "{form:?}");
        }
    }

    #[test]
    fn partial_fractions_add_up(over in polynomial(4), under in vec((polynomial(2), 1i64..3), 1..3)) {
        let u = &over / &Expr::product(under.iter().map(|(factor, n)| factor.pow(&Expr::int(*n))));
        let parts = algebra(&Budget::default()).apart(&u, &x()).unwrap();
        prop_assert!(agree(&parts, &u), "{parts:?}");
        for term in parts.terms() {
            let (over, under) = numerator_and_denominator(term);
            let poles: Vec<&Expr> = under.factors().iter().filter(|factor| factor.contains(&x())).collect();
            prop_assert!(poles.len() <= 1, "{term:?}");
            prop_assert!(poles.iter().all(|pole| degree(&over) < degree(pole.base_and_exponent().0)));
        }
    }

    #[test]
    fn a_gcd_divides_both_and_is_a_combination_of_them(p in vec(polynomial(2), 2), common in polynomial(1)) {
        let budget = &Budget::default();
        let algebra = algebra(budget);
        let [a, b] = [&p[0], &p[1]].map(|own| algebra.expand(&(own * &common), None).unwrap());
        let gcd = algebra.monic_gcd(&a, &b, &x()).unwrap();
        for (multiple, divisor) in [(&a, &gcd), (&b, &gcd), (&gcd, &common)] {
            prop_assert_eq!(algebra.remainder(multiple, divisor, &x()), Ok(Expr::ZERO));
        }
        let triple = algebra.extended_gcd(&a, &b, &x()).unwrap();
        let [g, s, t] = triple.operands() else { panic!("not a triple") };
        prop_assert!(agree(g, &gcd) && agree(&(&(s * &a) + &(t * &b)), g));
    }

    #[test]
    fn square_free_parts_multiply_back(a in polynomial(2), b in polynomial(1)) {
        let budget = &Budget::default();
        let algebra = algebra(budget);
        let p = algebra.expand(&(&a * &(&b * &b)), None).unwrap();
        for parts in [algebra.square_free(&p, &x()).unwrap(), algebra.factor_list(&p, &x()).unwrap()] {
            let [constant, pairs] = parts.operands() else { panic!("not a pair") };
            let powers = pairs.operands().iter().map(|pair| pair.operands()[0].pow(&pair.operands()[1]));
            prop_assert!(agree(&(constant * &Expr::product(powers)), &p));
            prop_assert!(pairs.operands().iter().any(|pair| !pair.operands()[1].is_one()), "{parts:?}");
        }
    }

    #[test]
    fn a_consistent_system_is_solved(matrix in vec(vec(parameter(), 3), 1..5), point in vec(-3i64..4, 3)) {
        let unknowns = ["u", "v", "w"].map(Expr::symbol);
        let equation = |row: &Vec<Expr>| {
            Expr::sum(row.iter().zip(&unknowns).zip(&point).map(|((a, u), n)| a * &(u - &Expr::int(*n))))
        };
        let equations: Vec<Expr> = matrix.iter().map(equation).collect();
        let solution = algebra(&Budget::default()).solve_linear(&equations, &unknowns, Some(&unknowns)).unwrap();
        let pair = |own: &Expr| (own.operands()[0].clone(), own.operands()[1].clone());
        let pairs: Vec<_> = solution.operands().iter().map(pair).collect();
        prop_assert_eq!(pairs.len(), 3);
        prop_assert!(equations.iter().all(|equation| agree(&equation.replaced(&pairs), &Expr::ZERO)));
    }
}
