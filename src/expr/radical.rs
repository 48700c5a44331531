//! The normal form of roots of numbers: a rational times coprime integers to distinct powers between 0 and 1.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::power::{MOST_BITS_FOLDED, raw_power};
use super::{Expr, Number, sym};

/// Larger prime factors are found only when what is left is a perfect power.
const LARGEST_TRIAL_DIVISOR: u32 = 1000;

/// The base and exponent of a fractional power of a positive number.
pub(super) fn as_root(factor: &Expr) -> Option<(&Number, &Number)> {
    match factor.as_power()? {
        (Expr::Num(base), Expr::Num(exponent))
            if base.is_positive() && base.bits_of_power(exponent) <= MOST_BITS_FOLDED =>
        {
            Some((base, exponent))
        }
        _ => None,
    }
}

/// The product of the roots among the factors, unless they are already in normal form together.
pub(super) fn combine(factors: &[Expr]) -> Option<Expr> {
    let roots = || factors.iter().filter(|factor| as_root(factor).is_some());
    roots().nth(1)?;
    let combined = normal_form(roots().filter_map(as_root));
    (!combined.factors().iter().eq(roots())).then_some(combined)
}

/// `(-1)^exponent`.
pub(super) fn root_of_unity(exponent: &Number) -> Expr {
    let whole = exponent.floor();
    let root = match exponent - &whole {
        Number::Int(_) => Expr::ONE,
        Number::Fraction(1, 2) => Expr::Sym(sym::I),
        fraction => raw_power(Expr::MINUS_ONE, fraction.into()),
    };
    if whole.is_even() { root } else { -&root }
}

/// The product of powers of positive numbers.
pub(super) fn normal_form<'a>(powers: impl IntoIterator<Item = (&'a Number, &'a Number)>) -> Expr {
    let mut primes: Vec<(Number, Number)> = Vec::new();
    for (base, exponent) in powers {
        let (numerator, denominator) = base.to_big().into_raw();
        for (part, exponent) in [(numerator, exponent.clone()), (denominator, -exponent)] {
            for (prime, count) in rough_factors(part) {
                accumulate(&mut primes, prime, &exponent * &Number::Int(count), |a, b| a + b);
            }
        }
    }
    let mut coefficient = Number::ONE;
    let mut bases_by_exponent: Vec<(Number, Number)> = Vec::new();
    for (prime, exponent) in primes {
        let whole = exponent.floor();
        coefficient = &coefficient * &prime.pow(whole.to_i64().unwrap_or_default() as i32);
        if exponent != whole {
            accumulate(&mut bases_by_exponent, &exponent - &whole, prime, |a, b| a * b);
        }
    }
    let mut roots: Vec<Expr> = bases_by_exponent
        .into_iter()
        .map(|(exponent, base)| raw_power(base.into(), exponent.into()))
        .collect();
    roots.sort();
    Expr::with_coefficient(coefficient, &roots)
}

fn accumulate(
    table: &mut Vec<(Number, Number)>,
    key: Number,
    value: Number,
    join: fn(&Number, &Number) -> Number,
) {
    match table.iter_mut().find(|(known, _)| *known == key) {
        Some((_, total)) => *total = join(total, &value),
        None => table.push((key, value)),
    }
}

/// Small prime factors with their counts, then what is left as a power of its smallest root.
pub fn rough_factors(mut n: BigInt) -> Vec<(Number, i64)> {
    let mut factors = Vec::new();
    for divisor in (2..=LARGEST_TRIAL_DIVISOR).filter(|d| *d == 2 || d.is_odd()) {
        if n < BigInt::from(divisor * divisor) {
            factors.extend((!n.is_one()).then(|| (n.into(), 1)));
            return factors;
        }
        let count = divide_out(&mut n, &divisor.into());
        factors.extend((count > 0).then(|| (Number::Int(divisor.into()), count)));
    }
    let mut count = 1;
    for degree in [2, 3, 5, 7] {
        while let root = n.nth_root(degree)
            && !n.is_one()
            && root.pow(degree) == n
        {
            (n, count) = (root, count * i64::from(degree));
        }
    }
    factors.extend((!n.is_one()).then(|| (n.into(), count)));
    factors
}

/// Removes every factor `divisor` and counts them. Squaring the divisor keeps high powers quick.
fn divide_out(n: &mut BigInt, divisor: &BigInt) -> i64 {
    if !(&*n % divisor).is_zero() {
        return 0;
    }
    let pairs = divide_out(n, &(divisor * divisor));
    let (quotient, remainder) = n.div_rem(divisor);
    if remainder.is_zero() {
        *n = quotient;
    }
    2 * pairs + i64::from(remainder.is_zero())
}
