//! What can be read off the form of an expression, with no polynomial arithmetic.

use super::common_measure;
use crate::budget::{Budget, Stop};
use crate::expr::{Expr, Number, sym};

fn looks_negative(u: &Expr) -> bool {
    u.terms().iter().all(|term| term.split_coefficient().0.is_negative())
}

/// Factors with negative exponents go below.
pub fn numerator_and_denominator(u: &Expr) -> (Expr, Expr) {
    let (coefficient, factors) = u.split_coefficient();
    let (below, above): (Vec<Expr>, Vec<Expr>) =
        factors.iter().cloned().partition(|factor| looks_negative(factor.base_and_exponent().1));
    let below = below.iter().map(Expr::recip).chain([coefficient.denominator().into()]);
    (Expr::with_coefficient(coefficient.numerator(), &above), Expr::product(below))
}

/// Pulls out of each sum the number, the sign and the powers that its terms have in common.
pub fn factor_terms(u: &Expr, budget: &Budget) -> Result<Expr, Stop> {
    budget.spend(4)?;
    match (u.head(), u.operands()) {
        (Some(sym::MUL), _) => u.try_map_operands(|factor| factor_terms(factor, budget)),
        (Some(sym::POW), [base, exponent])
            if exponent.as_i64().is_some() && base.head() == Some(sym::ADD) =>
        {
            Ok(factor_terms(base, budget)?.pow(exponent))
        }
        (Some(sym::ADD), _) => {
            let sum = u.try_map_operands(|term| factor_terms(term, budget))?;
            if sum.head() == Some(sym::ADD) && !sum.contains(&sym::INF.into()) {
                pull_out(&sum, budget)
            } else {
                Ok(sum)
            }
        }
        _ => Ok(u.clone()),
    }
}

fn pull_out(sum: &Expr, budget: &Budget) -> Result<Expr, Stop> {
    let terms = sum.terms();
    let measure = common_measure(terms.iter().map(|term| term.split_coefficient().0));
    let mut common = vec![Expr::Num(if looks_negative(sum) { -&measure } else { measure })];
    for (base, exponent) in terms[0].split_coefficient().1.iter().map(Expr::base_and_exponent) {
        budget.spend(terms.len() as u64 * 4)?;
        let least = terms[1..].iter().try_fold(exponent, |least, term| {
            let (_, own) =
                term.split_coefficient().1.iter().map(Expr::base_and_exponent).find(|own| own.0 == base)?;
            // A root of a number is kept between 0 and 1, so only equal ones are common.
            if base.as_number().is_some() && own.as_number().is_some() {
                (own == least).then_some(own)
            } else {
                lesser(least, own)
            }
        });
        common.extend(least.map(|exponent| base.pow(exponent)));
    }
    if common.len() == 1 && common[0].is_one() {
        return Ok(sum.clone());
    }
    budget.spend(terms.len() as u64 * 16)?;
    let divided = |term: &Expr| {
        let lowered = term.factors().iter().map(|factor| {
            let (base, exponent) = factor.base_and_exponent();
            let shared = common[1..].iter().map(Expr::base_and_exponent).find(|own| own.0 == base);
            shared
                .filter(|_| factor.as_number().is_none())
                .map_or(factor.clone(), |(_, less)| base.pow(&(exponent - less)))
        });
        Expr::product(lowered.chain([common[0].recip()]))
    };
    let rest = Expr::sum(terms.iter().map(divided));
    // Dividing may have bared sums, and their terms may have a number in common.
    let bared = rest.head() == Some(sym::ADD) && rest.terms().len() != terms.len();
    common.push(if bared { pull_out(&rest, budget)? } else { rest });
    Ok(Expr::product(common))
}

/// The lesser of two exponents that differ by a number, or are positive multiples of one another.
fn lesser<'a>(a: &'a Expr, b: &'a Expr) -> Option<&'a Expr> {
    if let Expr::Num(gap) = a - b {
        return Some(if gap.is_negative() { a } else { b });
    }
    let ((m, a_unit), (n, b_unit)): ((&Number, _), _) = (a.split_coefficient(), b.split_coefficient());
    (a_unit == b_unit && m.is_negative() == n.is_negative()).then_some(if m < n { a } else { b })
}
