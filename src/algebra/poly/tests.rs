use dashu_int::IBig;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Interval, Monomial, Poly};
use crate::budget::{Budget, Stop};

fn product<'a>(factors: impl IntoIterator<Item = &'a Poly>) -> Poly {
    factors.into_iter().cloned().reduce(|a, b| a.mul(&b, &Budget::default()).unwrap()).unwrap()
}

fn univariate(coefficients: &[i64]) -> Poly {
    Poly::from_dense(1, 0, coefficients.iter().map(|&coefficient| coefficient.into()).collect())
}

fn nonzero(variables: usize, degree: u32, terms: usize) -> impl Strategy<Value = Poly> {
    let coefficient = prop_oneof![8 => -9i128..10, 1 => any::<i64>().prop_map(|n| i128::from(n) * 1000)];
    let term = (vec(0..=degree, variables), coefficient).prop_map(|(m, c)| (Monomial::from(m), c.into()));
    vec(term, 1..=terms)
        .prop_map(move |terms| Poly::from_terms(variables, terms))
        .prop_filter("zero", |poly| !poly.is_zero())
}

fn triple() -> impl Strategy<Value = Vec<Poly>> {
    prop_oneof![
        vec(nonzero(1, 12, 9), 3),
        vec(nonzero(2, 4, 9), 3),
        vec(nonzero(5, 2, 6), 3),
        vec(nonzero(50, 2, 2), 3)
    ]
}

/// Eisenstein's criterion at 2, in the first variable, makes these irreducible.
fn irreducible(variables: usize) -> impl Strategy<Value = Poly> {
    (nonzero(variables, 2, 4), 3u32..5, 0i64..20).prop_map(move |(poly, degree, odd)| {
        let mut top = Monomial::from_elem(0, variables);
        let body = poly.mul_term(&top, &4.into(), &Budget::default()).unwrap();
        top[0] = degree;
        body.add(&Poly::term(&top, (2 * odd + 1).into()))
            .add(&Poly::constant(variables, 2.into()))
            .primitive()
    })
}

/// Expansion by the first column.
fn determinant(rows: &[Vec<Poly>], variables: usize) -> Poly {
    let mut sum = if rows.is_empty() { Poly::one(variables) } else { Poly::zero(variables) };
    for (index, row) in rows.iter().enumerate().filter(|(_, row)| !row[0].is_zero()) {
        let mut minor: Vec<Vec<Poly>> = rows.iter().map(|row| row[1..].to_vec()).collect();
        minor.remove(index);
        let term = product([&row[0], &determinant(&minor, variables)]);
        sum = if index % 2 == 0 { sum.add(&term) } else { sum.sub(&term) };
    }
    sum
}

proptest! {
    #![proptest_config(Config {
        cases: 96,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn products_distribute_and_divide_back(p in triple()) {
        let whole = product([&p[0], &p[1].add(&p[2])]);
        prop_assert_eq!(&whole, &product([&p[0], &p[1]]).add(&product([&p[0], &p[2]])));
        prop_assert_eq!(whole.divide(&p[0], &Budget::default()), Ok(Some(p[1].add(&p[2]))));
    }

    #[test]
    fn powers_are_repeated_products(p in triple(), n in 1usize..6) {
        prop_assert_eq!(p[0].pow(n as u32, &Budget::default()), Ok(product(vec![&p[0]; n])));
    }

    #[test]
    fn a_gcd_divides_both_and_holds_every_common_factor(p in triple()) {
        let budget = &Budget::default();
        let (a, b) = (product([&p[0], &p[2], &p[2]]), product([&p[1], &p[2]]));
        let gcd = a.gcd(&b, budget).unwrap();
        let [a, b] = [a, b].map(|poly| poly.divide(&gcd, budget).unwrap().expect("the gcd divides"));
        prop_assert!(gcd.divide(&p[2], budget).unwrap().is_some());
        prop_assert!(a.gcd(&b, budget).unwrap().is_one());
    }

    #[test]
    fn the_factors_are_those_put_in(
        put_in in (1usize..5).prop_flat_map(|variables| vec(irreducible(variables), 1..4)),
        repeat in 0usize..3,
    ) {
        let all = || put_in.iter().chain(put_in.get(repeat));
        let factors = product(all()).factor(&Budget::default()).unwrap();
        prop_assert_eq!(factors.iter().map(|pair| pair.1 as usize).sum::<usize>(), all().count());
        for (factor, multiplicity) in factors {
            prop_assert_eq!(all().filter(|&poly| *poly == factor).count(), multiplicity as usize);
        }
    }

    #[test]
    fn factors_multiply_back(p in (1usize..5).prop_flat_map(|variables| vec(nonzero(variables, 3, 4), 3))) {
        let whole = product(&p).primitive();
        let whole = whole.clone().divide_by_monomial(&whole.low_degrees());
        let factors = whole.factor(&Budget::default()).unwrap();
        let all: Vec<&Poly> = factors.iter().flat_map(|(factor, n)| vec![factor; *n as usize]).collect();
        prop_assert!(all.len() >= p.iter().filter(|poly| poly.len() > 1).count());
        prop_assert_eq!(product(all.into_iter().chain([&Poly::one(whole.variables)])), whole);
    }

    #[test]
    fn the_resultant_is_sylvesters_determinant(a in nonzero(2, 5, 4), b in nonzero(2, 4, 3)) {
        let (m, n) = (a.degree(0), b.degree(0));
        let row = |poly: &Poly, shift: u32| {
            let mut row = vec![Poly::zero(2); (m + n) as usize];
            for (power, coefficient) in poly.split(0) {
                row[(shift + poly.degree(0) - power) as usize] = coefficient;
            }
            row
        };
        let rows: Vec<_> = (0..n).map(|shift| row(&a, shift)).chain((0..m).map(|shift| row(&b, shift))).collect();
        prop_assert_eq!(a.subresultants(&b, 0, &Budget::default()).unwrap().0, determinant(&rows, 2));
    }

    #[test]
    fn each_real_root_has_its_own_interval(mut sixths in vec(-40i64..40, 0..7)) {
        let factors: Vec<Poly> = sixths.iter().map(|root| univariate(&[-root, 6])).collect();
        let poly = product(factors.iter().chain([&univariate(&[1, 1, 1])]));
        let range = Interval { low: -poly.root_bound(0), high: poly.root_bound(0), scale: IBig::ONE };
        let found = poly.isolate_roots(0, range, &Budget::default()).unwrap();
        sixths.sort();
        sixths.dedup();
        prop_assert_eq!(found.len(), sixths.len());
        for (interval, root) in found.iter().zip(sixths) {
            prop_assert!((&interval.low * 6..=&interval.high * 6).contains(&(&interval.scale * root)));
        }
    }
}

#[test]
fn a_polynomial_that_splits_modulo_every_prime_stays_whole() {
    let poly = univariate(&[576, 0, -960, 0, 352, 0, -40, 0, 1]);
    assert_eq!(poly.factor(&Budget::default()), Ok(vec![(poly, 1)]));
}

#[test]
fn binomials_have_a_cyclotomic_factor_for_each_order() {
    for (constant, count) in [(-1, 24), (1, 6)] {
        let poly = Poly::term(&[360], IBig::ONE).add(&univariate(&[constant]));
        let factors = poly.factor(&Budget::default()).unwrap();
        assert_eq!(factors.len(), count);
        assert_eq!(product(factors.iter().map(|pair| &pair.0)), poly);
    }
}

#[test]
fn hopeless_powers_are_refused() {
    let budget = &Budget::default();
    let plane = Poly::term(&[1, 0], IBig::ONE).add(&Poly::term(&[0, 1], IBig::ONE)).add(&Poly::one(2));
    assert_eq!(plane.pow(100_000, budget), Err(Stop::Size));
    assert_eq!(Poly::term(&[1 << 30], IBig::ONE).pow(4, budget), Err(Stop::Size));
}
