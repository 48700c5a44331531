//! One fraction, factors, gcds and short roots of whole expressions.

use super::fraction::Fraction;
use super::ring::Ring;
use super::{Algebra, Failure, Outcome};
use crate::algebra::poly::Poly;
use crate::expr::{Expr, Number, sym};

/// `together` takes a sum that has a larger exponent than this as a kernel, rather than expand it.
const LARGEST_POWER_EXPANDED: i64 = 200;

impl Algebra<'_> {
    pub fn together(self, u: &Expr) -> Outcome<Expr> {
        let mut closed = Vec::new();
        self.budget.spend(u.size() as u64 / 4)?;
        find_large_powers(u, false, &mut closed);
        let ring = Ring::with_closed(self, [u], closed)?;
        let fraction = ring.cancelled_over_radicals(ring.read(u)?)?;
        if u.head() == Some(sym::ADD) { ring.write_plainly(&fraction) } else { ring.write(&fraction) }
    }

    pub fn factor(self, u: &Expr) -> Outcome<Expr> {
        let ring = Ring::new(self, [u])?;
        ring.write(&ring.factored(&ring.read(u)?, Poly::factor)?)
    }

    /// The kernels that hold one of the variables without being one.
    pub fn kernels(self, exprs: &[Expr], variables: &[Expr]) -> Outcome<Expr> {
        let mut kernels = Ring::outer_kernels(self, exprs)?;
        kernels.retain(|kernel| !variables.contains(kernel) && variables.iter().any(|x| kernel.contains(x)));
        Ok(Expr::list(kernels))
    }

    pub fn gcd(self, p: &Expr, q: &Expr) -> Outcome<Expr> {
        self.combine_with_gcd(p, q, |_, gcd, _| Ok(gcd))
    }

    pub fn lcm(self, p: &Expr, q: &Expr) -> Outcome<Expr> {
        self.combine_with_gcd(
            p,
            q,
            |ring, gcd, [p, q]| if gcd.is_zero() { Ok(gcd) } else { ring.mul(&ring.div(p, &gcd)?, q) },
        )
    }

    /// The result is positive in form, and is multiplied out unless an argument was in factors.
    fn combine_with_gcd(
        self,
        p: &Expr,
        q: &Expr,
        combine: fn(&Ring, Fraction, [&Fraction; 2]) -> Outcome<Fraction>,
    ) -> Outcome<Expr> {
        let ring = Ring::new(self, [p, q])?;
        let mut pair = [ring.read(p)?, ring.read(q)?];
        let mut nonzero: Vec<&mut Fraction> = pair.iter_mut().filter(|own| !own.is_zero()).collect();
        ring.share_basis(&mut nonzero, |_| true)?;
        let gcd = ring.least(&nonzero);
        let mut result = combine(&ring, gcd, [&pair[0], &pair[1]])?;
        result.scale = result.scale.abs();
        let in_factors = |u: &Expr| {
            u.head() != Some(sym::ADD)
                && u.factors().iter().any(|own| own.base_and_exponent().0.terms().len() > 1)
        };
        let result = ring.write(&result)?;
        if in_factors(p) || in_factors(q) { Ok(result) } else { Ok(self.expand(&result, None)?) }
    }

    /// Some short r with `r^n = u`.
    pub fn nice_root(self, u: &Expr, n: &Expr) -> Outcome<Expr> {
        let n = n.as_i64().filter(|&n| n > 0).ok_or(Failure::Unfit)?;
        if n == 2
            && let Some(root) = denested_root(u)
        {
            return Ok(root);
        }
        let root = Number::ratio(1, n);
        let factored = self.factor(u)?;
        let (coefficient, factors) = factored.split_coefficient();
        let mut outside = vec![Expr::Num(coefficient.abs()).pow(&root.clone().into())];
        // What stays under the root of the sums, above and below the line, and then the other powers.
        let mut powers = vec![(Expr::ONE, Expr::ONE), (Expr::ONE, Expr::MINUS_ONE)];
        for (base, exponent) in factors.iter().map(Expr::base_and_exponent) {
            match exponent.as_i64().filter(|_| base.head() == Some(sym::ADD)) {
                Some(exponent) => {
                    outside.push(base.pow(&Expr::int(exponent / n)));
                    let side = &mut powers[usize::from(exponent < 0)].0;
                    *side = &*side * &base.pow(&Expr::int((exponent % n).abs()));
                }
                None => powers.push((base.clone(), exponent.clone())),
            }
        }
        for (sums, _) in powers[..2].iter_mut().filter(|(sums, _)| sums.head() == Some(sym::MUL)) {
            if u.head() == Some(sym::ADD) || sums.size() < 20 {
                let expanded = self.expand(sums, None)?;
                *sums = if expanded.size() <= sums.size() + 2 { expanded } else { sums.clone() };
            }
        }
        powers.retain(|(base, _)| !base.is_one());
        if coefficient.is_negative() {
            let is_odd = |exponent: &Expr| exponent.as_i64().is_some_and(|exponent| exponent % 2 != 0);
            match powers.iter_mut().find(|(base, exponent)| is_odd(exponent) && !base.is_positive_constant())
            {
                _ if n % 2 == 1 => outside.push(Expr::MINUS_ONE),
                Some((base, _)) => *base = (-&*base).with_number_spread(),
                None => powers.push((Expr::MINUS_ONE, Expr::ONE)),
            }
        }
        outside.extend(powers.iter().map(|(base, exponent)| base.pow(&exponent.scaled(&root))));
        Ok(Expr::product(outside))
    }
}

/// A square root of `a + b`, where a and b^2 are rational, if it needs no root inside a root.
fn denested_root(u: &Expr) -> Option<Expr> {
    let u = u.with_number_spread();
    let (a, b) = match u.terms() {
        [a @ Expr::Num(_), b] => (a, b),
        [b @ (Expr::Node(_) | Expr::Sym(sym::I))] if b.contains(&sym::I.into()) => (&Expr::ZERO, b),
        _ => return None,
    };
    let norm = (a * a).as_number()? - (b * b).as_number()?;
    let modulus = Expr::Num(norm).pow(&Expr::HALF);
    let first = (&(a.as_number()? + modulus.as_number()?) * &Number::HALF).into();
    let first = Expr::pow(&first, &Expr::HALF);
    Some(&first + &(&(b / &first) * &Expr::HALF))
}

fn find_large_powers(u: &Expr, in_sum: bool, found: &mut Vec<Expr>) {
    match (u.head(), u.operands()) {
        (Some(sym::POW), [base, exponent]) => {
            let is_large =
                |term: &Expr| term.as_number().is_some_and(|n| n.abs() > Number::Int(LARGEST_POWER_EXPANDED));
            if in_sum && base.head() == Some(sym::ADD) && exponent.terms().iter().any(is_large) {
                found.push(base.clone());
            } else {
                find_large_powers(base, in_sum, found);
            }
        }
        (Some(head @ (sym::ADD | sym::MUL)), operands) => {
            operands.iter().for_each(|operand| find_large_powers(operand, in_sum || head == sym::ADD, found));
        }
        _ => {}
    }
}
