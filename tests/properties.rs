//! Seeded properties of reading, simplifying and printing.

use num_complex::Complex64;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use symrule::Engine;

/// An expression's text, and its value by plain complex arithmetic at x = 0.3 + 0.7i, y = -1.1 - 0.4i.
/// The value is NaN where it would rest on the side of a branch cut, or on a division by nearly 0.
fn expression() -> impl Strategy<Value = (String, Complex64)> {
    let leaf = prop_oneof![
        (-4..5, 1..4).prop_map(|(top, bottom)| (
            format!("({top}/{bottom})"),
            Complex64::from(top as f64 / bottom as f64)
        )),
        Just(("x".into(), Complex64::new(0.3, 0.7))),
        Just(("y".into(), Complex64::new(-1.1, -0.4))),
        Just(("I".into(), Complex64::I)),
        Just(("pi".into(), Complex64::from(std::f64::consts::PI))),
    ];
    let power = |base: Complex64, exponent: Complex64| {
        let doubtful = base.norm() < 1e-6
            || base.norm() > 1e6
            || base.re < 0.0 && base.im != 0.0 && base.im.abs() < 1e-9;
        if doubtful {
            Complex64::from(f64::NAN)
        } else {
            Complex64::new(base.re, base.im + 0.0).powc(exponent)
        }
    };
    leaf.prop_recursive(4, 24, 2, move |inner| {
        (inner.clone(), inner, 0..9, -3..4, 1..4).prop_map(move |((u, a), (v, b), kind, top, bottom)| {
            match kind {
                0 => (format!("({u} + {v})"), a + b),
                1 => (format!("({u} - {v})"), a - b),
                2 | 3 => (format!("({u}*{v})"), a * b),
                4 => (format!("({u}/{v})"), a * power(b, (-1.0).into())),
                5 => (format!("({u}^{v})"), power(a, b)),
                6 => (format!("exp({u})"), a.exp()),
                7 => (format!("sqrt({u})"), power(a, 0.5.into())),
                _ => (format!("({u}^({top}/{bottom}))"), power(a, (top as f64 / bottom as f64).into())),
            }
        })
    })
}

proptest! {
    #![proptest_config(Config { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn text_reads_back_as_the_same_expression((text, _) in expression()) {
        let mut engine = Engine::bare();
        if let Ok(answer) = engine.eval(&text) {
            prop_assert_eq!(engine.eval(&answer.value.to_string()).unwrap().value, answer.value);
        }
    }

    #[test]
    fn simplification_keeps_the_value((text, value) in expression()) {
        if value.norm() < 1e6 {
            let Complex64 { re, im } = value;
            let error = format!("substitute({text}, [x = 0.3 + 0.7*I, y = -1.1 - 0.4*I]) - ({re:.12} + ({im:.12})*I)");
            let close = Engine::bare().eval(&format!("numeric(abs({error} + 1/10^9)) < 1e-6*(1 + {})", value.norm())).unwrap();
            prop_assert_eq!(close.value.to_string(), "true");
        }
    }
}
