//! Automatic simplification of sums: flatten, order, and merge like terms, in one pass.

use smallvec::SmallVec;

use super::order::from_the_end;
use super::{Expr, Number, Operands, sym};

struct Term<'a> {
    coefficient: Number,
    factors: &'a [Expr],
    /// The term as it came, while its coefficient is unchanged, so that it need not be rebuilt.
    unchanged: Option<&'a Expr>,
}

#[derive(Default)]
struct Terms<'a> {
    constant: Option<Number>,
    others: SmallVec<[Term<'a>; 8]>,
    valueless: Option<&'a Expr>,
}

impl<'a> Terms<'a> {
    fn add(&mut self, scale: &Number, expr: &'a Expr) {
        let (coefficient, factors) = expr.split_coefficient();
        let coefficient = scale * coefficient;
        match factors {
            [] => {
                self.constant =
                    Some(self.constant.as_ref().map_or(coefficient.clone(), |sum| sum + &coefficient))
            }
            // A number is spread over a sum inside a sum, or `u - (u + v)` would not cancel.
            [inner] if inner.head() == Some(sym::ADD) => {
                inner.operands().iter().for_each(|term| self.add(&coefficient, term));
            }
            [word] if word.is_valueless() => self.valueless = self.valueless.max(Some(word)),
            _ => self.others.push(Term { coefficient, factors, unchanged: scale.is_one().then_some(expr) }),
        }
    }

    fn finish(mut self) -> Expr {
        if let Some(word) = self.valueless {
            return word.clone();
        }
        self.others.sort_by(|a, b| from_the_end(a.factors, b.factors));
        let mut terms = Operands::with_capacity(self.others.len() + usize::from(self.constant.is_some()));
        let infinite = self.others.iter().any(|term| matches!(term.factors, [only] if only.is(sym::INF)));
        if let Some(constant) = self.constant.filter(|constant| !constant.is_zero() && !infinite) {
            terms.push(Expr::Num(constant));
        }
        for like in self.others.chunk_by(|a, b| a.factors == b.factors) {
            let (first, factors) = (&like[0], like[0].factors);
            if infinite && factors.iter().all(Expr::is_positive_constant) {
                continue;
            }
            if let ([_], Some(unchanged)) = (like, first.unchanged) {
                terms.push(unchanged.clone());
                continue;
            }
            let opposed = |term: &Term| term.coefficient.is_negative() != first.coefficient.is_negative();
            if factors.iter().any(|factor| factor.is(sym::INF)) && like.iter().any(opposed) {
                return Expr::UNDEFINED;
            }
            let coefficient =
                like[1..].iter().fold(first.coefficient.clone(), |sum, term| &sum + &term.coefficient);
            if factors.iter().any(Expr::is_order_term) {
                terms.push(Expr::with_coefficient(Number::ONE, factors));
            } else if !coefficient.is_zero() {
                terms.push(Expr::with_coefficient(coefficient, factors));
            }
        }
        Expr::from_ordered(sym::ADD, terms)
    }
}

impl Expr {
    pub fn sum(terms: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::sum_of(&terms.into_iter().collect::<SmallVec<[Expr; 8]>>())
    }

    pub fn sum_of(terms: &[Expr]) -> Expr {
        match terms {
            [Expr::Num(a), Expr::Num(b)] => Expr::Num(a + b),
            [only] => only.clone(),
            [zero, other] | [other, zero] if zero.is_zero() => other.clone(),
            _ => Expr::spread(terms),
        }
    }

    /// `2*(u + v)` as `2*u + 2*v`; anything else unchanged.
    pub fn with_number_spread(&self) -> Expr {
        if self.is_scaled_sum() { Expr::spread(std::slice::from_ref(self)) } else { self.clone() }
    }

    /// Whether this is a number times a sum.
    pub fn is_scaled_sum(&self) -> bool {
        matches!(self.operands_of(sym::MUL), Some([Expr::Num(_), sum]) if sum.head() == Some(sym::ADD))
    }

    fn spread(terms: &[Expr]) -> Expr {
        let mut gathered = Terms::default();
        terms.iter().for_each(|term| gathered.add(&Number::ONE, term));
        gathered.finish()
    }

    /// The sum or product of operands that are already merged and in order, such as some of another's.
    pub fn from_ordered(head: super::Symbol, mut operands: Operands) -> Expr {
        match operands.len() {
            0 => Expr::int((head == sym::MUL).into()),
            1 => operands.swap_remove(0),
            _ => Expr::raw(head, operands),
        }
    }
}
