//! Degrees, coefficients, division, factors and real roots of polynomials.

use super::algebra::{answer, in_variables, of_one, of_two, run};
use super::kit::{Outcome, Primitive, items};
use crate::algebra::rational::{End, is_polynomial, is_rational};
use crate::engine::machine::orders::known_terms;
use crate::engine::machine::state::Machine;
use crate::expr::{Expr, sym};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::new("polynomial(u, x)", "Whether u is written as a polynomial in x, or in a list.", |e, a| {
        has_form(e, a, is_polynomial)
    }),
    Primitive::new(
        "rational(u, x)",
        "Whether u is written as a rational function of x, or of a list.",
        |e, a| has_form(e, a, is_rational),
    ),
    Primitive::new(
        "kernels(u, x)",
        "The parts, other than x, that hold x and in which u is rational.",
        |e, a| in_variables(e, &a[..1], items(&a[1]), |algebra, u, x| algebra.kernels(items(&u[0]), x)),
    ),
    Primitive::new("degree(p, x)", "The highest exponent of x in a polynomial; -1 for 0.", |e, a| {
        of_one(e, a, |algebra, p, x| Ok(algebra.end_term(p, x, End::Highest)?.0.into()))
    }),
    Primitive::new("low_degree(p, x)", "The lowest exponent of x in a polynomial; -1 for 0.", |e, a| {
        of_one(e, a, |algebra, p, x| Ok(algebra.end_term(p, x, End::Lowest)?.0.into()))
    }),
    Primitive::new("leading_coefficient(p, x)", "The coefficient of the highest power of x.", |e, a| {
        of_one(e, a, |algebra, p, x| Ok(algebra.end_term(p, x, End::Highest)?.1))
    }),
    Primitive::new("coefficient(p, x, n)", "The coefficient of x^n in a sum of powers of x.", |e, a| {
        let order = a[2].as_number().filter(|_| a[0].contains_head(sym::ORDER));
        let known = order.and_then(|order| known_terms(&a[0], &a[1], order));
        let series = known.map(|known| [known, a[1].clone()]);
        of_one(e, series.as_ref().map_or(a, |series| series), |algebra, p, x| {
            algebra.coefficient(p, x, &a[2])
        })
    }),
    Primitive::new("coefficients(p, x)", "The coefficients of a polynomial, the constant first.", |e, a| {
        of_one(e, a, |algebra, p, x| algebra.coefficients(p, x))
    }),
    Primitive::new("quotient(p, q, x)", "The quotient in the long division of p by q.", |e, a| {
        of_two(e, a, |algebra, p, q, x| algebra.quotient(p, q, x))
    }),
    Primitive::new("remainder(p, q, x)", "The remainder in the long division of p by q.", |e, a| {
        of_two(e, a, |algebra, p, q, x| algebra.remainder(p, q, x))
    }),
    Primitive::new("gcd(p, q)", "The greatest common divisor of numbers or polynomials.", |e, a| {
        answer(run(e, |algebra| algebra.gcd(&a[0], &a[1])))
    }),
    Primitive::new("gcd(p, q, x)", "The monic greatest common divisor of polynomials in x.", |e, a| {
        of_two(e, a, |algebra, p, q, x| algebra.monic_gcd(p, q, x))
    }),
    Primitive::new("lcm(p, q)", "The least common multiple of numbers or polynomials.", |e, a| {
        answer(run(e, |algebra| algebra.lcm(&a[0], &a[1])))
    }),
    Primitive::new("extended_gcd(p, q, x)", "[g, s, t], where g = s*p + t*q is the monic gcd.", |e, a| {
        of_two(e, a, |algebra, p, q, x| algebra.extended_gcd(p, q, x))
    }),
    Primitive::new("inverse_mod(p, q, x)", "The inverse of p modulo q, or false.", |e, a| {
        of_two(e, a, |algebra, p, q, x| algebra.inverse_mod(p, q, x))
    }),
    Primitive::new("resultant(p, q, x)", "The resultant, which is 0 when p and q share a root.", |e, a| {
        of_two(e, a, |algebra, p, q, x| algebra.resultant(p, q, x))
    }),
    Primitive::new("subresultants(p, q, x)", "The subresultant remainder sequence of p and q.", |e, a| {
        of_two(e, a, |algebra, p, q, x| algebra.subresultants(p, q, x))
    }),
    Primitive::new("discriminant(p, x)", "The discriminant, which is 0 when a root is repeated.", |e, a| {
        of_one(e, a, |algebra, p, x| algebra.discriminant(p, x))
    }),
    Primitive::new(
        "square_free(p, x)",
        "[c, [[f, m], ...]]: a square-free f for each multiplicity m.",
        |e, a| of_one(e, a, |algebra, p, x| algebra.square_free(p, x)),
    ),
    Primitive::new(
        "factor_list(p, x)",
        "[c, [[f, m], ...]]: each factor f with its multiplicity m.",
        |e, a| of_one(e, a, |algebra, p, x| algebra.factor_list(p, x)),
    ),
    Primitive::new("root_intervals(p, x)", "[[a, b], ...]: an interval around each real root.", |e, a| {
        of_one(e, a, |algebra, p, x| algebra.root_intervals(p, x))
    }),
    Primitive::new("count_roots(p, x, a, b)", "The number of distinct roots with a <= x <= b.", |e, a| {
        of_one(e, a, |algebra, p, x| algebra.count_roots(p, x, [&a[2], &a[3]]))
    }),
];

fn has_form(machine: &Machine, arguments: &[Expr], test: fn(&Expr, &[Expr]) -> bool) -> Outcome {
    if arguments[1].as_symbol().is_some_and(|name| !name.is_constant()) {
        return Ok(Some(test(&arguments[0], &arguments[1..]).into()));
    }
    in_variables(machine, &arguments[..1], items(&arguments[1]), |_, u, x| Ok(test(&u[0], x).into()))
}
