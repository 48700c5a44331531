//! Evaluates an expression in a finite field.
//!
//! Only laws that hold on every branch are built in, so equal codes never come from a choice of root or
//! logarithm. Whatever has no such law is opaque: its code is a scramble of the codes of its operands.

use std::cell::Cell;

use fastrand::Rng;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::field::{Field, LEVELS, tower};
use crate::budget::{Budget, Stop};
use crate::expr::{Expr, Number, Symbol, sym};

/// Logarithms and powers of numbers are split over these.
const SMALL_PRIMES: [i64; 6] = [2, 3, 5, 7, 11, 13];

pub fn scramble(state: u64, value: u64) -> u64 {
    Rng::with_seed(Rng::with_seed(state).u64(..) ^ value).u64(..)
}

pub fn scramble_text(state: u64, text: &str) -> u64 {
    text.bytes().fold(state, |state, byte| scramble(state, byte.into()))
}

fn residue(n: &BigInt, modulus: u64) -> u64 {
    n.mod_floor(&modulus.into()).to_u64().unwrap_or(0)
}

/// A random choice of primes, and of values for all symbols.
pub struct Coder {
    fields: [Field; LEVELS],
    seed: u64,
}

impl Coder {
    pub fn new(seed: u64) -> Coder {
        Coder { fields: tower(seed), seed }
    }

    /// `None` if `u` divides by zero in this field, or is not a finite number.
    pub fn code(&self, u: &Expr, budget: &Budget) -> Result<Option<u64>, Stop> {
        let coding = Coding { fields: &self.fields, seed: self.seed, budget, stop: Cell::new(None) };
        let code = coding.at(0, u);
        coding.stop.get().map_or(Ok(code), Err)
    }
}

struct Coding<'a> {
    fields: &'a [Field; LEVELS],
    seed: u64,
    budget: &'a Budget,
    /// Why a code is `None`, if the budget ran out.
    stop: Cell<Option<Stop>>,
}

impl Coding<'_> {
    fn at(&self, level: usize, u: &Expr) -> Option<u64> {
        self.budget.spend(4).map_err(|stop| self.stop.set(Some(stop))).ok()?;
        let field = &self.fields[level];
        match u {
            Expr::Num(number) => self.number(level, number),
            Expr::Sym(sym::I) => Some(field.i()),
            Expr::Sym(sym::E) => self.exp(level, &Expr::ONE),
            Expr::Sym(sym::INF | sym::UNDEFINED | sym::DIVERGENT) | Expr::Opaque(_) => None,
            Expr::Sym(symbol) => Some(scramble_text(self.seed ^ field.prime, symbol.name()) % field.prime),
            Expr::Str(text) => Some(scramble_text(self.seed, text) % field.prime),
            Expr::Node(node) => stacker::maybe_grow(64 << 10, 1 << 20, || match (node.head, u.operands()) {
                (sym::ADD, terms) => {
                    terms.iter().try_fold(0, |sum, v| Some(field.add(sum, self.at(level, v)?)))
                }
                (sym::MUL, factors) => {
                    factors.iter().try_fold(1, |all, v| Some(field.mul(all, self.at(level, v)?)))
                }
                (sym::POW, [Expr::Sym(sym::E), exponent]) => self.exp(level, exponent),
                (sym::POW, [base, exponent]) => self.power(level, base, exponent),
                (sym::LOG, [Expr::Num(number)]) if number.is_positive() => self.log_of_number(level, number),
                (sym::SIN | sym::COS | sym::TAN | sym::COT | sym::SEC | sym::CSC, [v]) => {
                    self.wave(level, node.head, &(v * &Expr::Sym(sym::I)), field.i())
                }
                (sym::SINH | sym::COSH | sym::TANH | sym::COTH | sym::SECH | sym::CSCH, [v]) => {
                    self.wave(level, node.head, v, 1)
                }
                (head, operands) => self.opaque(level, head, operands),
            }),
        }
    }

    fn number(&self, level: usize, number: &Number) -> Option<u64> {
        let field = &self.fields[level];
        match number {
            Number::Int(n) => Some(field.integer(*n)),
            Number::Fraction(n, d) => field.div(field.integer((*n).into()), field.integer((*d).into())),
            Number::Big(big) => {
                field.div(residue(big.numer(), field.prime), residue(big.denom(), field.prime))
            }
        }
    }

    fn opaque(&self, level: usize, head: Symbol, operands: &[Expr]) -> Option<u64> {
        let name = scramble_text(!self.seed, head.name());
        let code = operands.iter().try_fold(name, |state, v| Some(scramble(state, self.at(level, v)?)))?;
        Some(code % self.fields[level].prime)
    }

    /// Multiples of `pi*I` give roots of unity, and multiples of logarithms give powers.
    fn exp(&self, level: usize, exponent: &Expr) -> Option<u64> {
        let field = &self.fields[level];
        let (mut outside, mut inside) = (1, Vec::new());
        for term in distributed(exponent).terms() {
            let (coefficient, factors) = term.split_coefficient();
            let known = match (factors, coefficient.small_parts()) {
                ([a, b], Some((n, d)))
                    if [a, b].iter().any(|v| v.is(sym::I)) && [a, b].iter().any(|v| v.is(sym::PI)) =>
                {
                    field.turn(n, 2 * d)
                }
                ([log], _) if log.head() == Some(sym::LOG) && log.operands().len() == 1 => {
                    Some(self.rational_power(level, &log.operands()[0], coefficient)?)
                }
                _ => None,
            };
            match known {
                Some(code) => outside = field.mul(outside, code),
                None => inside.push(term.clone()),
            }
        }
        Some(field.mul(outside, self.plain_exp(level, &Expr::sum(inside))?))
    }

    fn plain_exp(&self, level: usize, exponent: &Expr) -> Option<u64> {
        let field = &self.fields[level];
        match exponent {
            _ if exponent.is_zero() => Some(1),
            _ if level + 1 < LEVELS => Some(field.pow(field.e, self.at(level + 1, exponent)?)),
            _ => self.opaque(level, sym::EXP, std::slice::from_ref(exponent)),
        }
    }

    fn power(&self, level: usize, base: &Expr, exponent: &Expr) -> Option<u64> {
        match (base.as_i64(), exponent) {
            (Some(-1), _) => {
                self.exp(level, &Expr::product([exponent.clone(), sym::PI.into(), sym::I.into()]))
            }
            (Some(0), _) => self.opaque(level, sym::POW, &[Expr::ZERO, exponent.clone()]),
            (_, Expr::Num(exponent)) => self.rational_power(level, base, exponent),
            _ => self.exp(level, &(exponent * &Expr::call(sym::LOG, [base.clone()]))),
        }
    }

    fn rational_power(&self, level: usize, base: &Expr, exponent: &Number) -> Option<u64> {
        let field = &self.fields[level];
        let whole = exponent.floor();
        let fraction = exponent - &whole;
        let code = self.at(level, base)?;
        let power = match whole.to_i64() {
            _ if code == 0 => return exponent.is_positive().then_some(0),
            Some(n) if n < 0 => field.div(1, field.pow(code, n.unsigned_abs()))?,
            Some(n) => field.pow(code, n as u64),
            None => field.pow(code, residue(whole.to_big().numer(), field.prime - 1)),
        };
        let root =
            match base.as_i64().filter(|_| fraction == Number::HALF).and_then(|n| square_root(field, n)) {
                _ if fraction.is_zero() => return Some(power),
                Some(root) => root,
                // Evaluating the base again at this level would double the work for each nested root.
                None if level + 1 == LEVELS => {
                    scramble(scramble(self.seed, code), self.number(level, &fraction)?) % field.prime
                }
                None => self.plain_exp(level, &Expr::call(sym::LOG, [base.clone()]).scaled(&fraction))?,
            };
        Some(field.mul(power, root))
    }

    fn log_of_number(&self, level: usize, number: &Number) -> Option<u64> {
        let field = &self.fields[level];
        let log = |n: i64| if n == 1 { Some(0) } else { self.opaque(level, sym::LOG, &[Expr::int(n)]) };
        let split = |mut n: i64| {
            let mut sum = 0;
            for prime in SMALL_PRIMES {
                while n % prime == 0 {
                    (n, sum) = (n / prime, field.add(sum, log(prime)?));
                }
            }
            Some(field.add(sum, log(n)?))
        };
        match number.small_parts() {
            Some((numerator, denominator)) => Some(field.sub(split(numerator)?, split(denominator)?)),
            None => self.opaque(level, sym::LOG, &[number.clone().into()]),
        }
    }

    /// A hyperbolic function of `v`; or, with `unit` the code of I, a circular one of `v/I`.
    fn wave(&self, level: usize, function: Symbol, v: &Expr, unit: u64) -> Option<u64> {
        let field = &self.fields[level];
        let rising = self.exp(level, v)?;
        let square = field.mul(rising, rising);
        let odd = field.div(field.sub(square, 1), unit)?;
        let (even, scale) = (field.add(square, 1), field.add(rising, rising));
        match function {
            sym::SIN | sym::SINH => field.div(odd, scale),
            sym::COS | sym::COSH => field.div(even, scale),
            sym::TAN | sym::TANH => field.div(odd, even),
            sym::COT | sym::COTH => field.div(even, odd),
            sym::SEC | sym::SECH => field.div(scale, even),
            _ => field.div(scale, odd),
        }
    }
}

/// A product with one sum among its factors, multiplied out.
fn distributed(u: &Expr) -> Expr {
    let (sums, others): (Vec<_>, Vec<_>) =
        u.factors().iter().cloned().partition(|v| v.head() == Some(sym::ADD));
    let ([sum], false) = (sums.as_slice(), others.is_empty()) else { return u.clone() };
    let multiple = Expr::product(others);
    Expr::sum(sum.terms().iter().map(|term| term * &multiple))
}

/// The roots of 2, 3 and 5 are sums of roots of unity, and their codes must agree with that.
fn square_root(field: &Field, n: i64) -> Option<u64> {
    let twice_cosine = |parts| Some(field.add(field.turn(1, parts)?, field.turn(-1, parts)?));
    let golden = twice_cosine(5).filter(|_| n > 0 && 30 % n == 0)?;
    let roots = [(2, twice_cosine(8)?), (3, twice_cosine(12)?), (5, field.add(field.add(golden, golden), 1))];
    Some(
        roots
            .iter()
            .filter(|(prime, _)| n % prime == 0)
            .fold(1, |product, (_, root)| field.mul(product, *root)),
    )
}
