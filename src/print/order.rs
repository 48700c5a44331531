//! The order in which people write terms and factors. Ties keep the canonical order.
//!
//! Nothing here looks deep into an operand, so printing takes time in proportion to size.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::quotient::has_minus_sign;
use crate::expr::{Expr, Symbol, sym};

/// A degree in thousandths, which is fine enough to order by.
type Degree = i64;
const FIRST: Degree = 1000;
/// `x^n` goes before any power that is likely to be written beside it.
const SYMBOLIC: Degree = 1000 * FIRST;

/// A longer sum keeps its descending order even if it then starts with a minus.
const MOST_TERMS_TURNED: usize = 3;

/// A larger factor is taken to hold a variable, unseen.
const LARGEST_CONSTANT: usize = 32;

/// By descending degree, or ascending in a series.
pub(super) fn terms(terms: &[Expr]) -> Vec<&Expr> {
    let mut ordered: Vec<&Expr> = terms.iter().collect();
    ordered.sort_by_cached_key(|term| Weight::of(term));
    let turnable = terms.len() - usize::from(terms.iter().any(is_arbitrary));
    if let Some(remainder) = terms.iter().find_map(remainder) {
        sort_series(&mut ordered, remainder);
    } else if let [first, .., last] = ordered[..turnable]
        && turnable <= MOST_TERMS_TURNED
        && has_minus_sign(first)
        && !has_minus_sign(last)
        && is_imaginary(first) == is_imaginary(last)
    {
        ordered[..turnable].reverse();
    }
    ordered
}

/// Numbers, constants, parameters, variables, sums, exponentials, functions, then operators such as Σ.
pub(super) fn factors(factors: &[Expr]) -> SmallVec<[&Expr; 8]> {
    let mut ordered: SmallVec<[&Expr; 8]> = factors.iter().collect();
    ordered.sort_by_key(|factor| place(factor));
    ordered
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Decimal,
    Root,
    Constant,
    ImaginaryUnit,
    Parameter,
    Variable,
    Sum,
    RootOfSum,
    Exponential,
    Sine,
    Function,
    Operator,
}

fn place(factor: &Expr) -> Place {
    let (base, exponent) = factor.base_and_exponent();
    let numeric = exponent.as_number().is_some();
    match base {
        Expr::Num(_) if numeric => Place::Root,
        Expr::Num(_) | Expr::Sym(sym::E) if !numeric => Place::Exponential,
        Expr::Sym(sym::I) => Place::ImaginaryUnit,
        Expr::Sym(symbol) if symbol.is_constant() => Place::Constant,
        Expr::Sym(symbol) if is_variable(*symbol) => Place::Variable,
        Expr::Node(node) => match node.head.released() {
            sym::DECIMAL => Place::Decimal,
            sym::SUBSCRIPT => Place::Parameter,
            sym::ADD if exponent.as_i64().is_some() => Place::Sum,
            sym::ADD | sym::MUL | sym::POW => Place::RootOfSum,
            sym::SIN | sym::SINH => Place::Sine,
            sym::SUM | sym::ROOT_SUM | sym::INTEGRATE | sym::DIFF | sym::LIMIT => Place::Operator,
            _ => Place::Function,
        },
        _ => Place::Parameter,
    }
}

/// By custom the end of the alphabet names variables, and the rest parameters.
fn is_variable(symbol: Symbol) -> bool {
    matches!(symbol.name().as_bytes(), [b's'..=b'z', rest @ ..] if !rest.iter().any(u8::is_ascii_alphabetic))
}

/// What decides a term's place, the most telling first.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Weight {
    /// The constant of integration, as the tutor names it.
    arbitrary: bool,
    imaginary: bool,
    primes: Reverse<usize>,
    in_variables: Reverse<Degree>,
    in_functions: Reverse<Degree>,
    in_parameters: Reverse<Degree>,
    number: bool,
    /// Parameters come after variables.
    monomial: Vec<(bool, Symbol, Reverse<Degree>)>,
}

impl Weight {
    fn of(term: &Expr) -> Weight {
        let number = term.as_number().is_some() || term.head() == Some(sym::DECIMAL);
        let mut weight = Weight {
            arbitrary: is_arbitrary(term),
            imaginary: is_imaginary(term),
            number,
            ..Weight::default()
        };
        for factor in term.factors().iter().filter(|factor| !is_constant(factor)) {
            let (base, exponent) = factor.base_and_exponent();
            let name = base.as_symbol().or(base.head()).map_or("", Symbol::name);
            weight.primes.0 = weight.primes.0.max(name.len() - name.trim_end_matches('\'').len());
            let (total, degree) = match place(factor) {
                Place::Variable => (&mut weight.in_variables, degree(exponent)),
                Place::Parameter => (&mut weight.in_parameters, degree(exponent)),
                Place::Exponential => (&mut weight.in_functions, coefficient(exponent)),
                _ => (&mut weight.in_functions, degree(exponent)),
            };
            total.0 += degree;
            if let Some(symbol) = base.as_symbol().filter(|symbol| !symbol.is_constant()) {
                weight.monomial.push((!is_variable(symbol), symbol, Reverse(degree)));
            }
        }
        weight.monomial.sort_unstable();
        weight
    }
}

fn is_arbitrary(term: &Expr) -> bool {
    term.as_symbol().is_some_and(|name| name.name() == "constant")
}

fn is_imaginary(term: &Expr) -> bool {
    term.factors().iter().any(|factor| factor.is(sym::I))
}

fn is_constant(factor: &Expr) -> bool {
    match factor.base_and_exponent() {
        (Expr::Num(_), Expr::Num(_)) => true,
        (Expr::Sym(base), Expr::Num(_)) => base.is_constant(),
        _ => {
            factor.size() <= LARGEST_CONSTANT
                && factor.parts().filter_map(Expr::as_symbol).all(Symbol::is_constant)
        }
    }
}

fn coefficient(term: &Expr) -> Degree {
    (term.split_coefficient().0.to_f64() * FIRST as f64).clamp(-1e12, 1e12) as Degree
}

fn degree(exponent: &Expr) -> Degree {
    let of_term = |term: &Expr| match term {
        Expr::Num(_) => coefficient(term),
        _ => coefficient(term).clamp(-SYMBOLIC, SYMBOLIC) * (SYMBOLIC / FIRST),
    };
    exponent.terms().iter().map(of_term).sum()
}

/// The argument of a term's `O`.
fn remainder(term: &Expr) -> Option<&Expr> {
    term.factors().iter().find_map(|factor| factor.operands_of(sym::ORDER)?.first())
}

/// Each term is smaller than the one before, so a series in `1/x` descends.
fn sort_series(terms: &mut [&Expr], bound: &Expr) {
    let power = bound.factors().iter().find(|factor| place(factor) > Place::ImaginaryUnit).unwrap_or(bound);
    let (small, order) = power.base_and_exponent();
    let direction = if degree(order) < 0 { -1 } else { 1 };
    let counts = |base: &Expr| match base.as_symbol() {
        Some(symbol) if small.as_number().is_some() => is_variable(symbol),
        Some(symbol) => small.terms().iter().any(|term| term.is(symbol)),
        None => base.size() <= LARGEST_CONSTANT && base == small,
    };
    terms.sort_by_cached_key(|term| {
        let powers = term.factors().iter().map(Expr::base_and_exponent).filter(|(base, _)| counts(base));
        (remainder(term).is_some(), direction * powers.map(|(_, exponent)| degree(exponent)).sum::<Degree>())
    });
}
