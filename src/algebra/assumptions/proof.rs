//! Proofs of signs that interval arithmetic cannot see, such as that `a > b > 0` makes `a^2 - b^2` positive.

use num_rational::BigRational;

use super::facts::Inequality;
use super::{Range, Reasoner};
use crate::algebra::hashcode::{formula_with_tails, vanishes};
use crate::algebra::numeric::{Estimate, Formula, Unknowns, attempt};
use crate::algebra::rational::{Algebra, is_polynomial, powers_of};
use crate::budget::Budget;
use crate::expr::{Expr, Number, sym};

const LONGEST_CHAIN: u32 = 5;
const LARGEST_PROVED: usize = 150;
/// The steps that one multiplying out or factoring may take.
const STEPS_OF_ALGEBRA: u64 = 20_000;

/// A claim that gives another: the other exceeds this one by something in the range.
struct Step {
    claim: Expr,
    margin: Range,
}

impl Step {
    /// A claim with the same sign as the one to be proved, or a lesser one.
    fn to(claim: Expr) -> Step {
        Step { claim, margin: Range::NONNEGATIVE }
    }
}

impl Reasoner<'_> {
    /// Sharpens the range of an expression whose sign it leaves open.
    pub fn search(&mut self, u: &Expr, range: Option<Range>, budget: &Budget) -> Option<Range> {
        if !u.parts().any(|part| part.as_symbol().is_some_and(|symbol| !symbol.is_constant())) {
            return self.constant_range(u, range, budget).or(range);
        }
        let mut range = range?;
        let is_stated =
            self.facts.inequalities.iter().any(|fact| fact.excess.symbol_bits() & u.symbol_bits() != 0);
        let is_worthwhile = u.head() == Some(sym::ADD) || u.head() == Some(sym::MUL) && is_stated;
        if !is_worthwhile
            || self.searches_left == 0
            || self.depth >= LONGEST_CHAIN
            || u.size() > LARGEST_PROVED
            || !is_stated && self.has_free_term(u)
        {
            return Some(range);
        }
        let [seen_positive, seen_negative] = self.signs_seen(u, budget);
        if !seen_positive && !seen_negative && vanishes(u, budget).ok()? {
            return Some(Range::exactly(0.0));
        }
        self.depth += 1;
        if !seen_negative {
            range = range.meet(self.prove(&u.with_number_spread(), budget));
        }
        if !seen_positive && !range.has_strict_sign() {
            range = range.meet(-self.prove(&(-u).with_number_spread(), budget));
        }
        self.depth -= 1;
        Some(range)
    }

    /// Whether one term is a multiple of a variable that nothing bounds or cancels, as in `n + 1`.
    fn has_free_term(&self, u: &Expr) -> bool {
        u.terms().iter().any(|term| match term.split_coefficient().1 {
            [variable @ Expr::Sym(_)] => {
                self.facts.stated_range(variable) == Some(Range::WHOLE)
                    && u.terms().iter().all(|other| other == term || !other.contains(variable))
            }
            _ => false,
        })
    }

    /// A constant is trusted to be real only if its operands are, since a tiny imaginary part may be lost.
    fn constant_range(&mut self, u: &Expr, range: Option<Range>, budget: &Budget) -> Option<Range> {
        let mut operands =
            u.operands().iter().flat_map(|v| v.operands_of(sym::LIST).unwrap_or(std::slice::from_ref(v)));
        let is_call = u.head().is_some_and(|head| !head.is_operator());
        if range.is_none() && !(is_call && operands.all(|v| self.range(v).is_some())) {
            return None;
        }
        match formula_with_tails(u, Unknowns::Refuse, budget).ok()??.estimate(&[], budget).ok()? {
            Estimate::Nonzero(value) if value.im == 0.0 && value.re.abs().log2().abs() < 800.0 => {
                Some(Range::around(value.re, 1e-5).meet(range.unwrap_or(Range::WHOLE)))
            }
            Estimate::Nonzero(value) if value.im == 0.0 => Some(Range::exactly(value.re).signs()),
            Estimate::Vanishing => Some(Range::exactly(0.0)),
            _ => None,
        }
    }

    /// Whether `u` is positive at some witness, and whether it is negative at some.
    fn signs_seen(&self, u: &Expr, budget: &Budget) -> [bool; 2] {
        let mut seen = [false; 2];
        let Ok(Some(formula)) = Formula::new(&[u], Unknowns::Invent, budget) else { return seen };
        for point in self.facts.witnesses(budget) {
            if let Ok(Some(value)) = formula.quick_value(point, budget)
                && value.re != 0.0
            {
                seen[usize::from(value.re < 0.0)] = true;
            }
            if seen == [true; 2] {
                break;
            }
        }
        seen
    }

    /// What can be proved of `u` being positive.
    fn prove(&mut self, u: &Expr, budget: &Budget) -> Range {
        self.searches_left = self.searches_left.saturating_sub(1);
        let mut best = Range::WHOLE;
        let mut take = |range: Option<Range>, margin: Range| {
            if let Some(range) = range.filter(|range| range.is_nonnegative()) {
                best = best.meet((range + margin).signs().and_above());
            }
            best.is_positive()
        };
        let mut steps = self.eliminations(u);
        // All the short proofs are tried before any long one.
        if steps.iter().any(|step| take(Reasoner::plain(self.facts).range(&step.claim), step.margin)) {
            return Range::POSITIVE;
        }
        steps.splice(0..0, self.rewritings(u, budget).into_iter().flatten().map(Step::to));
        for step in steps {
            let is_hopeful = self.searches_left > 0 && !self.signs_seen(&step.claim, budget)[1];
            if is_hopeful && take(self.range(&step.claim), step.margin) {
                return Range::POSITIVE;
            }
        }
        if take(self.by_cases(u), Range::NONNEGATIVE)
            || take(self.without_roots(u, budget), Range::NONNEGATIVE)
        {
            return Range::POSITIVE;
        }
        best
    }

    /// Each way to cancel a term by taking away a positive multiple of a known inequality.
    fn eliminations(&mut self, u: &Expr) -> Vec<Step> {
        let mut steps = Vec::new();
        let laws: Vec<_> = u.terms().iter().flat_map(Expr::factors).flat_map(laws_of).collect();
        for fact in self.facts.inequalities.iter().chain(&laws) {
            for (own, stated) in
                u.terms().iter().flat_map(|own| fact.excess.terms().iter().map(move |t| (own, t)))
            {
                if own.symbol_bits() & stated.symbol_bits() == 0 {
                    continue;
                }
                let multiple = own / stated;
                let size = Reasoner::plain(self.facts).range(&multiple).filter(|size| size.is_nonnegative());
                // Dividing by a term that may vanish would prove nothing where it does.
                let is_safe = |factor: &Expr| {
                    let (base, exponent) = factor.base_and_exponent();
                    exponent.as_number().is_some_and(Number::is_positive)
                        || own.factors().contains(factor)
                        || Reasoner::plain(self.facts).range(base).is_some_and(|range| !range.contains(0.0))
                };
                if let Some(size) = size.filter(|_| multiple.factors().iter().all(is_safe)) {
                    let claim = u - &Expr::sum(fact.excess.terms().iter().map(|term| term * &multiple));
                    steps.push(Step { claim, margin: size * fact.range() });
                }
            }
        }
        steps.sort_by_key(|step| step.claim.size());
        steps.dedup_by(|a, b| a.claim == b.claim);
        steps
    }

    /// Expressions that can only be positive, or zero, where `u` is at least so.
    fn rewritings(&mut self, u: &Expr, budget: &Budget) -> [Option<Expr>; 5] {
        if u.head() != Some(sym::ADD) {
            return Default::default();
        }
        let algebra = Algebra { budget, is_hidden_zero: &|v| vanishes(v, budget) };
        let is_new = |form: &Expr| form.with_number_spread() != *u;
        let expand = |v: &Expr| limited(budget, || algebra.expand(v, None).ok()).filter(is_new);
        let is_open = !Reasoner::plain(self.facts).range(u).is_some_and(Range::is_nonnegative);
        [
            without_increasing_function(u),
            limited(budget, || is_open.then(|| algebra.factor(u).ok())?).filter(is_new),
            self.least_value(u).and_then(|least| expand(&least)),
            expand(u),
            self.difference_of_squares(u).filter(|_| is_open).and_then(|squares| expand(&squares)),
        ]
    }

    /// `a*v^2 + b*v + c` with a > 0 is at least `(4*a*c - b^2)/(4*a)`. This gives the numerator.
    fn least_value(&mut self, u: &Expr) -> Option<Expr> {
        u.terms().iter().flat_map(Expr::factors).find_map(|square| {
            let (base, exponent) = square.as_power()?;
            let v = base.pow(&Expr::int(exponent.as_i64().filter(|n| n % 2 == 0)? / 2));
            let mut coefficients = [Expr::ZERO, Expr::ZERO, Expr::ZERO];
            for (power, coefficient) in powers_of(u, base) {
                coefficients[[square, &v, &Expr::ONE].iter().position(|known| **known == power)?] =
                    coefficient;
            }
            let [a, b, c] = coefficients;
            let is_fit = !b.is_zero() && self.range(&v).is_some() && self.range(&b).is_some();
            (is_fit && self.range(&a)?.is_positive()).then(|| &(&a * &c).scaled(&Number::Int(4)) - &(&b * &b))
        })
    }

    /// If p is not negative, `p + q` is positive where `p^2 - q^2` is.
    fn difference_of_squares(&mut self, u: &Expr) -> Option<Expr> {
        let has_root = |v: &Expr| v.base_and_exponent().1.as_number().is_some_and(|n| !n.is_integer());
        let has_square = |v: &Expr| v.base_and_exponent().1.as_i64() == Some(2);
        let holds =
            |v: &Expr, test: &dyn Fn(&Expr) -> bool| v.terms().iter().flat_map(Expr::factors).any(test);
        let is_stated = self.facts.inequalities.iter().any(|fact| holds(&fact.excess, &has_square));
        if !(holds(u, &has_root) || is_stated && self.depth <= 2 && !holds(u, &has_square)) {
            return None;
        }
        let (p, q): (Vec<_>, Vec<_>) =
            u.terms().iter().cloned().partition(|term| self.range(term).is_some_and(Range::is_nonnegative));
        let [p, q] = [p, q].map(|terms| Expr::sum(terms).pow(&Expr::int(2)));
        (!p.is_zero() && !q.is_zero()).then(|| &p - &q)
    }

    /// An absolute value, a maximum or a minimum always equals one of a few expressions, and what is
    /// linear in a sine lies between its values at 1 and -1.
    fn by_cases(&mut self, u: &Expr) -> Option<Range> {
        let factors = || u.terms().iter().flat_map(Expr::factors);
        let (part, cases) = factors().find_map(|factor| {
            let part = factor.base_and_exponent().0;
            match (part.head()?, part.operands()) {
                (sym::ABS, [v]) => Some((part, vec![v.clone(), -v])),
                (sym::MIN | sym::MAX, items) => Some((part, items.to_vec())),
                (sym::SIN | sym::COS, _) if factors().all(|other| other == part || !other.contains(part)) => {
                    Some((part, vec![Expr::ONE, Expr::MINUS_ONE]))
                }
                _ => None,
            }
        })?;
        let ranges = cases.into_iter().map(|case| self.range(&u.replaced(&[(part.clone(), case)])));
        ranges.reduce(|a, b| Some(a?.join(b?)))?.filter(|range| range.is_nonnegative())
    }

    /// A polynomial in one variable keeps its sign over a range that holds none of its roots.
    fn without_roots(&self, u: &Expr, budget: &Budget) -> Option<Range> {
        let x = match u.variables()[..] {
            [x] if is_polynomial(u, &[x.into()]) => Expr::Sym(x),
            _ => return None,
        };
        let range = self.facts.stated_range(&x)?;
        let exact = |at: f64| BigRational::from_float(at).map(|at| Expr::Num(at.into()));
        let [low, high] = [range.low.at, range.high.at].map(|at| {
            exact(at).unwrap_or_else(|| Expr::Sym(sym::INF).scaled(&Number::Int(at.signum() as i64)))
        });
        let algebra = Algebra { budget, is_hidden_zero: &|v| vanishes(v, budget) };
        let roots = limited(budget, || algebra.count_roots(u, &x, [&low, &high]).ok())?;
        let inside = exact(0f64.max(range.low.at).min(range.high.at))?;
        let value = limited(budget, || algebra.remainder(u, &(&x - &inside), &x).ok())?;
        Reasoner::plain(self.facts).range(&value).filter(|_| roots.is_zero()).map(Range::signs)
    }
}

fn limited(budget: &Budget, work: impl FnOnce() -> Option<Expr>) -> Option<Expr> {
    attempt(budget, STEPS_OF_ALGEBRA, || Ok(work())).ok()??
}

/// Inequalities that hold wherever the call is real.
fn laws_of(call: &Expr) -> Vec<Inequality> {
    let above = |high: &Expr, low: &Expr, is_strict| Inequality { excess: high - low, is_strict };
    let quarter_turn = || Expr::Sym(sym::PI).scaled(&Number::HALF);
    let within =
        |size: &Expr, v: &Expr, is_strict| vec![above(size, v, is_strict), above(size, &-v, is_strict)];
    match (call.head(), call.operands()) {
        (Some(sym::ATAN), _) => within(&quarter_turn(), call, true),
        (Some(sym::ASIN | sym::ACSC | sym::ACOT), _) => within(&quarter_turn(), call, false),
        (Some(sym::ACOS | sym::ASEC), _) => vec![above(&Expr::Sym(sym::PI), call, false)],
        (Some(sym::ARG | sym::ATAN2), _) => within(&Expr::Sym(sym::PI), call, false),
        (Some(sym::ABS), [v]) => within(call, v, false),
        (Some(sym::COSH), [v]) => within(call, &Expr::call(sym::SINH, [v.clone()]), true),
        (Some(sym::POW), [Expr::Sym(sym::E), v]) => vec![above(call, &(v + &Expr::ONE), false)],
        (Some(sym::LOG), [v]) => vec![above(v, &(call + &Expr::ONE), false)],
        (Some(sym::FLOOR), [v]) => vec![above(v, call, false), above(&(call + &Expr::ONE), v, true)],
        (Some(sym::CEILING), [v]) => vec![above(call, v, false), above(&(v + &Expr::ONE), call, true)],
        (Some(sym::MAX), items) => items.iter().map(|item| above(call, item, false)).collect(),
        (Some(sym::MIN), items) => items.iter().map(|item| above(item, call, false)).collect(),
        _ => Vec::new(),
    }
}

/// `f(p) - f(q)` has the sign of `p - q` if f increases.
fn without_increasing_function(u: &Expr) -> Option<Expr> {
    let [a, b] = u.terms() else { return None };
    let (plus, minus) = if a.split_coefficient().0.is_negative() { (b, -a) } else { (a, -b) };
    let ((scale, [f]), (other_scale, [g])) = (plus.split_coefficient(), minus.split_coefficient()) else {
        return None;
    };
    if scale != other_scale || scale.is_negative() || f.head() != g.head() {
        return None;
    }
    match (f.head()?, f.operands(), g.operands()) {
        (sym::LOG | sym::ATAN | sym::ASIN | sym::SINH | sym::TANH | sym::ASINH | sym::ATANH, [p], [q])
        | (sym::POW, [Expr::Sym(sym::E), p], [Expr::Sym(sym::E), q]) => Some(p - q),
        (sym::POW, [p, Expr::Num(m)], [q, Expr::Num(n)]) if m == n && m.is_positive() && !m.is_even() => {
            Some(p - q)
        }
        _ => None,
    }
}
