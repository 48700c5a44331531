//! The conditions, in the forms in which questions use them.

use std::sync::OnceLock;

use super::sample::Sample;
use super::{Assumptions, Parity, Range, Reasoner, Refusal};
use crate::budget::Budget;
use crate::expr::{Expr, Symbol, sym};

/// A bound travels along a chain of this many relations at least.
const ROUNDS: usize = 8;

/// An expression that is positive, or at least not negative.
#[derive(Clone)]
pub struct Inequality {
    pub excess: Expr,
    pub is_strict: bool,
}

impl Inequality {
    pub fn range(&self) -> Range {
        if self.is_strict { Range::POSITIVE } else { Range::NONNEGATIVE }
    }
}

#[derive(Clone, Default)]
pub struct Facts {
    pub conditions: Vec<Expr>,
    pub variables: Vec<Symbol>,
    /// The parts that are known to be real, without their numeric factors.
    pub ranges: Vec<(Expr, Range)>,
    pub inequalities: Vec<Inequality>,
    pub nonzeros: Vec<Expr>,
    pub integers: Vec<(Expr, Parity)>,
    /// Points that meet the conditions, drawn when they are first needed.
    pub witnesses: OnceLock<Vec<Sample>>,
}

fn opposite(relation: Symbol) -> Option<Symbol> {
    let pairs =
        [(sym::LESS, sym::GREATER_EQUAL), (sym::GREATER, sym::LESS_EQUAL), (sym::EQUAL, sym::UNEQUAL)];
    pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).find(|pair| pair.0 == relation).map(|pair| pair.1)
}

fn is_scalar(u: &Expr) -> bool {
    match u {
        Expr::Sym(sym::TRUE | sym::FALSE | sym::UNKNOWN) | Expr::Str(_) => false,
        Expr::Node(node) if node.head.is_operator() => {
            matches!(node.head, sym::ADD | sym::MUL | sym::POW | sym::SUBSCRIPT | sym::DECIMAL)
        }
        _ => !u.is_valueless(),
    }
}

impl Facts {
    pub fn stated_range(&self, u: &Expr) -> Option<Range> {
        let (coefficient, factors) = u.split_coefficient();
        let (_, range) = self.ranges.iter().find(|(part, _)| part.factors() == factors)?;
        Some(if coefficient.is_one() { *range } else { *range * Range::of_number(coefficient) })
    }

    pub fn excludes_zero(&self, u: &Expr) -> bool {
        self.nonzeros.iter().any(|stated| stated == u || (stated + u).is_zero())
    }

    /// A quick test, which is false if some symbol in the arithmetic of `u` is free to be complex.
    pub fn may_be_real(&self, u: &Expr) -> bool {
        match (u, u.head()) {
            (Expr::Sym(symbol), _) => symbol.is_constant() || self.variables.contains(symbol),
            (_, Some(sym::ABS | sym::RE | sym::IM | sym::ARG)) => true,
            _ => u.operands().iter().all(|operand| self.may_be_real(operand)),
        }
    }

    /// Adds a condition to those of `before`.
    pub fn learn(&mut self, condition: &Expr, before: &Assumptions, budget: &Budget) -> Result<(), Refusal> {
        budget.spend(8 * condition.size() as u64)?;
        match (condition.head(), condition.operands()) {
            _ if condition.is(sym::FALSE) => return Err(Refusal::Contradiction),
            (Some(sym::AND), parts) => parts.iter().try_for_each(|part| self.learn(part, before, budget))?,
            (Some(sym::NOT), [denied]) => match (denied.head().and_then(opposite), denied.operands()) {
                (Some(relation), [left, right]) => self.compare(relation, left, right, before, budget)?,
                _ => return Err(Refusal::NotUnderstood),
            },
            (Some(relation), [left, right]) if opposite(relation).is_some() => {
                self.compare(relation, left, right, before, budget)?;
            }
            (Some(predicate), [subject]) => {
                for u in subject.operands_of(sym::LIST).unwrap_or(std::slice::from_ref(subject)) {
                    self.classify(predicate, u, before, budget)?;
                }
            }
            _ => return Err(Refusal::NotUnderstood),
        }
        for variable in condition.variables() {
            if !self.variables.contains(&variable) {
                self.variables.push(variable);
            }
        }
        Ok(())
    }

    fn classify(
        &mut self,
        predicate: Symbol,
        u: &Expr,
        before: &Assumptions,
        budget: &Budget,
    ) -> Result<(), Refusal> {
        let relation = match predicate.name() {
            _ if !is_scalar(u) => return Err(Refusal::NotUnderstood),
            "real" => return self.declare_real(u),
            "integer" => return self.declare_integer(u, Parity::Either, budget),
            "even" => return self.declare_integer(u, Parity::Even, budget),
            "odd" => return self.declare_integer(u, Parity::Odd, budget),
            "positive" => sym::GREATER,
            "negative" => sym::LESS,
            "nonnegative" => sym::GREATER_EQUAL,
            "nonpositive" => sym::LESS_EQUAL,
            "nonzero" => sym::UNEQUAL,
            _ => return Err(Refusal::NotUnderstood),
        };
        self.compare(relation, u, &Expr::ZERO, before, budget)
    }

    fn compare(
        &mut self,
        relation: Symbol,
        left: &Expr,
        right: &Expr,
        before: &Assumptions,
        budget: &Budget,
    ) -> Result<(), Refusal> {
        if !is_scalar(left) || !is_scalar(right) {
            return Err(Refusal::NotUnderstood);
        }
        let finite = [left, right].into_iter().filter(|side| !side.contains(&Expr::Sym(sym::INF)));
        let is_order = !matches!(relation, sym::EQUAL | sym::UNEQUAL);
        finite.clone().filter(|_| is_order).try_for_each(|side| self.declare_real(side))?;
        let mut with_real_sides = before.clone();
        if before.facts.ranges.len() < self.ranges.len() {
            let mut facts = Facts { witnesses: OnceLock::new(), ..self.clone() };
            facts.variables.extend([left, right].into_iter().flat_map(Expr::variables));
            with_real_sides.facts = facts.into();
        }
        let is_strict = matches!(relation, sym::LESS | sym::GREATER);
        match (with_real_sides.decide(relation, left, right, budget)?, relation) {
            (Some(false), _) => return Err(Refusal::Contradiction),
            (Some(true), _) if !is_order || finite.clone().count() < 2 => {}
            (None, _) if relation == sym::EQUAL || finite.count() < 2 => return Err(Refusal::NotUnderstood),
            (_, sym::UNEQUAL) => self.exclude_zero(&(left - right)),
            (_, sym::LESS | sym::LESS_EQUAL) => self.bound(right - left, is_strict),
            _ => self.bound(left - right, is_strict),
        }
        Ok(())
    }

    fn exclude_zero(&mut self, u: &Expr) {
        match (u.head(), u.operands()) {
            (Some(sym::MUL), factors) => factors.iter().for_each(|factor| self.exclude_zero(factor)),
            (Some(sym::POW), [base, Expr::Num(_)]) => self.exclude_zero(base),
            _ if u.as_number().is_some() => {}
            _ => self.nonzeros.push(u.clone()),
        }
    }

    fn bound(&mut self, excess: Expr, is_strict: bool) {
        let excess = excess.with_number_spread();
        // `abs(v) < c` also says that `v < c` and `-v < c`.
        let subtracted = excess.terms().iter().find_map(|term| match term.split_coefficient() {
            (scale, [size]) if scale.is_negative() => Some((size, size.operands_of(sym::ABS)?.first()?)),
            _ => None,
        });
        if let Some((size, v)) = subtracted.filter(|(_, v)| Reasoner::plain(self).range(v).is_some()) {
            for side in [v.clone(), -v] {
                self.inequalities
                    .push(Inequality { excess: excess.replaced(&[(size.clone(), side)]), is_strict });
            }
        }
        self.inequalities.push(Inequality { excess, is_strict });
    }

    /// The symbols in the arithmetic of a real expression are taken to be real too.
    fn declare_real(&mut self, u: &Expr) -> Result<(), Refusal> {
        match (u.head(), u.operands()) {
            _ if u.is(sym::I) || u.is(sym::INF) => return Err(Refusal::Contradiction),
            (Some(sym::ADD | sym::MUL), parts) => {
                return parts.iter().try_for_each(|part| self.declare_real(part));
            }
            (Some(sym::POW), [inner, Expr::Num(_)]) | (Some(sym::LOG), [inner]) => {
                self.declare_real(inner)?
            }
            _ => {}
        }
        if Reasoner::plain(self).range(u).is_none() {
            let radicand = match (u.head(), u.operands()) {
                (Some(sym::POW), [inner, Expr::Num(_)]) | (Some(sym::LOG), [inner]) => Some(inner),
                _ => None,
            };
            if let Some(radicand) = radicand {
                self.bound(radicand.clone(), u.head() == Some(sym::LOG));
            }
            self.ranges.push((u.clone(), Range::WHOLE));
        }
        Ok(())
    }

    fn declare_integer(&mut self, u: &Expr, parity: Parity, budget: &Budget) -> Result<(), Refusal> {
        self.declare_real(u)?;
        match self.parity(u) {
            Some(known) if known == parity || parity == Parity::Either => return Ok(()),
            Some(Parity::Even | Parity::Odd) => return Err(Refusal::Contradiction),
            _ if u.as_number().is_some() => return Err(Refusal::Contradiction),
            _ => {}
        }
        self.integers.retain(|(stated, _)| stated != u);
        self.integers.push((u.with_number_spread(), parity));
        let range = if parity == Parity::Odd { Range::NONZERO } else { Range::WHOLE };
        self.narrow(u, range, budget).map(drop)
    }

    /// Turns the relations into bounds on their terms.
    pub fn propagate(&mut self, budget: &Budget) -> Result<(), Refusal> {
        for place in 0..self.inequalities.len() {
            let Inequality { excess, is_strict } = &self.inequalities[place];
            if *is_strict && self.parity(excess).is_some() {
                self.inequalities[place] = Inequality { excess: excess - &Expr::ONE, is_strict: false };
            }
        }
        for _ in 0..ROUNDS {
            let mut changed = false;
            for place in 0..self.inequalities.len() {
                let inequality = self.inequalities[place].clone();
                changed |= self.narrow(&inequality.excess, inequality.range(), budget)?;
            }
            for u in self.nonzeros.clone() {
                if Reasoner::plain(self).range(&u).is_some() {
                    changed |= self.narrow(&u, Range::NONZERO, budget)?;
                }
            }
            if !changed {
                break;
            }
        }
        Ok(())
    }

    /// Records that `u` lies in the range, and what follows for its operands. Says whether any of that is new.
    pub fn narrow(&mut self, u: &Expr, range: Range, budget: &Budget) -> Result<bool, Refusal> {
        budget.spend((u.size() * (1 + u.operands().len())) as u64)?;
        let known = Reasoner::plain(self).range(u).unwrap_or(Range::WHOLE);
        let mut range = range.meet(known);
        if self.parity(u).is_some() {
            range = range.rounded_inward();
        }
        if range.is_empty() {
            return Err(Refusal::Contradiction);
        }
        let mut changed = range != known && u.split_coefficient().0.is_one() && u.as_number().is_none();
        if changed {
            self.ranges.retain(|(part, _)| part != u);
            self.ranges.push((u.clone(), range));
        }
        for (operand, range) in self.operand_ranges(u, range) {
            changed |= self.narrow(&operand, range, budget)?;
        }
        Ok(changed)
    }

    fn operand_ranges(&self, u: &Expr, range: Range) -> Vec<(Expr, Range)> {
        let known = |v: &Expr| Reasoner::plain(self).range(v);
        let each = |undo: &dyn Fn(Range) -> Option<Range>, head| {
            let solve = |(place, operand): (usize, &Expr)| {
                let others = [&u.operands()[..place], &u.operands()[place + 1..]].concat();
                Some((operand.clone(), undo(known(&Expr::from_ordered(head, others.into()))?)?))
            };
            u.operands().iter().enumerate().filter_map(solve).collect()
        };
        let with_size = |v: &Expr, size: Range| match known(v) {
            Some(own) if own.is_nonnegative() => vec![(v.clone(), size)],
            Some(own) if (-own).is_nonnegative() => vec![(v.clone(), -size)],
            Some(_) => vec![(v.clone(), size.with_either_sign())],
            None => Vec::new(),
        };
        match (u.head(), u.operands()) {
            (Some(sym::ADD), _) => each(&|others| Some(range + -others), sym::ADD),
            (Some(sym::MUL), [Expr::Num(scale), factors @ ..]) => {
                vec![(Expr::product_of(factors), range * Range::of_number(scale).recip())]
            }
            (Some(sym::MUL), _) => each(
                &|others| (!others.contains(0.0) || !range.contains(0.0)).then(|| range * others.recip()),
                sym::MUL,
            ),
            (Some(sym::POW), [base, Expr::Num(exponent)]) => {
                let mut found = with_size(base, range.abs().power(Range::of_number(&exponent.recip())));
                found.extend(
                    (!exponent.is_even() && !found.is_empty()).then(|| (base.clone(), range.signs())),
                );
                found
            }
            (Some(sym::POW), [Expr::Sym(sym::E), v]) if known(v).is_some() => {
                vec![(v.clone(), range.through(f64::ln))]
            }
            (Some(sym::LOG), [v]) => vec![(v.clone(), range.exp())],
            (Some(sym::ABS), [v]) => with_size(v, range),
            _ => Vec::new(),
        }
    }
}
