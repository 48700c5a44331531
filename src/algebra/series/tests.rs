use super::*;

/// Knows only that the symbol `a` is positive.
struct PositiveA(Budget);

impl Oracle for PositiveA {
    type Error = Stop;

    fn budget(&self) -> &Budget {
        &self.0
    }

    fn sign(&mut self, expr: &Expr) -> Result<Option<Ordering>, Stop> {
        Ok((expr / &Expr::symbol("a")).as_number().map(|multiple| multiple.cmp(&Number::ZERO)))
    }

    fn is_zero(&mut self, _: &Expr) -> Result<bool, Stop> {
        Ok(false)
    }

    fn power(&mut self, base: &Expr, exponent: &Expr) -> Result<Expr, Stop> {
        Ok(base.pow(exponent))
    }
}

fn keeping(length: usize) -> Arithmetic<PositiveA> {
    Arithmetic { oracle: PositiveA(Budget::default()), length }
}

fn series(terms: &[(i64, i64)], orders: &[i64]) -> Series {
    Series {
        terms: terms.iter().map(|&(e, c)| (Expr::int(e), Expr::int(c))).collect(),
        orders: orders.iter().map(|&order| Expr::int(order)).collect(),
    }
}

#[test]
fn cancellation_leaves_only_the_order() {
    let sum = keeping(4).sum(&[series(&[(1, 1), (5, 2)], &[]), series(&[(1, -1)], &[3])]);
    assert_eq!(sum, Ok(series(&[], &[3])));
}

#[test]
fn a_pole_lowers_the_order_of_a_product() {
    let product = keeping(4).product(&series(&[(-2, 1), (0, 1)], &[]), &series(&[(0, 1), (1, 3)], &[2]));
    assert_eq!(product, Ok(series(&[(-2, 1), (-1, 3)], &[0])));
}

#[test]
fn a_high_power_is_cut_as_it_is_built() {
    let power = keeping(2).power(&series(&[(-1, 1), (0, 1)], &[]), &Expr::int(2000));
    assert_eq!(power, Ok(Some(series(&[(-2000, 1), (-1999, 2000)], &[-1998]))));
}

#[test]
fn the_reciprocal_generates_the_fibonacci_numbers() {
    let inverse = keeping(5).power(&series(&[(1, 1), (2, -1), (3, -1)], &[]), &Expr::MINUS_ONE);
    assert_eq!(inverse, Ok(Some(series(&[(-1, 1), (0, 1), (1, 2), (2, 3), (3, 5)], &[4]))));
}

#[test]
fn a_series_with_no_term_has_no_reciprocal() {
    assert_eq!(keeping(3).power(&series(&[], &[2]), &Expr::MINUS_ONE), Ok(None));
}

#[test]
fn exponents_that_cannot_be_compared_each_bound_the_rest() {
    let a = Expr::symbol("a");
    let operands = [&a + &a, Expr::ONE, a.clone(), Expr::ZERO].map(|e| Series::monomial(e, Expr::ONE));
    let sum = keeping(1).sum(&operands);
    assert_eq!(sum, Ok(Series { terms: vec![(Expr::ZERO, Expr::ONE)], orders: vec![a, Expr::ONE] }));
}
