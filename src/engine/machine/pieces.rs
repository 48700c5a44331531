//! `piecewise`: its conditions, and the choice among its pieces.
//!
//! `==` and the predicates judge forms, and so would be decided by whatever evaluates a piece again. A piece keeps
//! its condition in terms that last instead: order relations, equations, `and`, `or` and `not`.

use super::halt::Halt;
use super::state::Machine;
use crate::expr::{Expr, Operands, Symbol, sym};
use crate::print::abridged;

/// One half of a piece.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Half {
    Value,
    Condition,
}

/// The value and the condition.
pub(super) fn as_piece(piece: &Expr) -> Option<&[Expr; 2]> {
    piece.operands_of(sym::LIST)?.try_into().ok()
}

/// The opposite of a settled condition.
pub(super) fn negation(condition: &Expr) -> Expr {
    let opposite = match (condition.head(), condition.operands()) {
        _ if condition.is(sym::TRUE) => return Expr::FALSE,
        _ if condition.is(sym::FALSE) => return Expr::TRUE,
        (Some(sym::NOT), [denied]) => return denied.clone(),
        (Some(sym::AND), parts) => return Expr::call(sym::OR, parts.iter().map(negation)),
        (Some(sym::OR), parts) => return Expr::call(sym::AND, parts.iter().map(negation)),
        (Some(sym::LESS), _) => sym::GREATER_EQUAL,
        (Some(sym::LESS_EQUAL), _) => sym::GREATER,
        (Some(sym::GREATER), _) => sym::LESS_EQUAL,
        (Some(sym::GREATER_EQUAL), _) => sym::LESS,
        _ => return Expr::call(sym::NOT, [condition.clone()]),
    };
    Expr::raw_of(opposite, condition.operands())
}

/// A settled condition in the words that the assumptions understand.
fn as_assumption(condition: &Expr) -> Expr {
    match (condition.head(), condition.operands()) {
        (Some(sym::AND | sym::LIST), _) => condition.map_operands(as_assumption),
        (Some(sym::NOT), [denied]) if denied.head() == Some(sym::EQUATION) => {
            Expr::raw_of(sym::UNEQUAL, denied.operands())
        }
        _ => condition.clone(),
    }
}

/// The condition with its quantities changed, and nothing decided.
pub(super) fn with_sides(
    condition: &Expr,
    change: &mut dyn FnMut(&Expr) -> Result<Expr, Halt>,
) -> Result<Expr, Halt> {
    match condition.head() {
        Some(sym::AND | sym::OR | sym::NOT | sym::LIST) => {
            condition.try_map_operands(|part| with_sides(part, change))
        }
        Some(head) if head.is_relation() || head.is_property() => condition.try_map_operands(change),
        _ => change(condition),
    }
}

impl Machine {
    /// `true` or `false` if the condition is that for all values allowed, and otherwise the condition in lasting terms.
    pub(super) fn settled(&mut self, condition: &Expr) -> Result<Expr, Halt> {
        self.budget.spend(4)?;
        match (condition.head(), condition.operands()) {
            (Some(head @ (sym::AND | sym::OR | sym::LIST)), parts) => {
                let head = if head == sym::OR { head } else { sym::AND };
                self.deeper(1, |machine| machine.connect(head, parts, Machine::settled))
            }
            (Some(sym::NOT), [denied]) => Ok(negation(&self.deeper(1, |machine| machine.settled(denied))?)),
            (Some(head), sides) if head.is_relation() && sides.iter().any(Expr::is_valueless) => {
                Ok((head == sym::UNEQUAL).into())
            }
            (Some(sym::EQUAL | sym::EQUATION), [left, right]) => self.equality(left, right),
            (Some(sym::UNEQUAL), [left, right]) => Ok(negation(&self.equality(left, right)?)),
            (Some(head), [left, right]) if head.is_relation() => self.compare(head, left, right),
            (Some(head), [subject]) if head.is_property() => self.property(head, subject),
            (Some(sym::WAITING), [call, ..]) if call.head().is_some_and(Symbol::is_property) => {
                self.settled(call)
            }
            (Some(sym::ADD | sym::MUL | sym::POW), _) => Err(no_condition(condition)),
            (None, _) if condition.is_valueless() => Ok(Expr::FALSE),
            (None, _) if condition.as_symbol().is_none() => Err(no_condition(condition)),
            _ => Ok(condition.clone()),
        }
    }

    fn equality(&mut self, left: &Expr, right: &Expr) -> Result<Expr, Halt> {
        if left == right {
            return Ok(Expr::TRUE);
        }
        if let Some(differ) = self.assumptions.decide(sym::UNEQUAL, left, right, &self.budget)? {
            return Ok((!differ).into());
        }
        let difference = left - right;
        Ok(match self.vanishes(&difference)? {
            Some(true) => Expr::TRUE,
            Some(false) if difference.variables().is_empty() && !holds_unknown(&difference) => Expr::FALSE,
            _ => Expr::equation(left.clone(), right.clone()),
        })
    }

    fn property(&mut self, name: Symbol, subject: &Expr) -> Result<Expr, Halt> {
        if let Some(items) = subject.operands_of(sym::LIST) {
            return self.connect(sym::AND, items, |machine, item| machine.property(name, item));
        }
        let against_zero = |relation| Expr::call(relation, [subject.clone(), Expr::ZERO]);
        let claim = match name.name() {
            "positive" => against_zero(sym::GREATER),
            "negative" => against_zero(sym::LESS),
            "nonnegative" => against_zero(sym::GREATER_EQUAL),
            "nonpositive" => against_zero(sym::LESS_EQUAL),
            "zero" => against_zero(sym::EQUAL),
            "nonzero" => against_zero(sym::UNEQUAL),
            "real" if self.assumptions.is_real(subject, &self.budget)? => Expr::TRUE,
            "real" => Expr::equation(Expr::call(sym::IM, [subject.clone()]), Expr::ZERO),
            "natural" => Expr::list([self.leaves(subject, 1, 0), against_zero(sym::GREATER_EQUAL)]),
            "even" => self.leaves(subject, 2, 0),
            "odd" => self.leaves(subject, 2, 1),
            _ => self.leaves(subject, 1, 0),
        };
        self.settled(&claim)
    }

    /// The claim that `u` leaves this remainder on division by 1 or 2.
    fn leaves(&self, u: &Expr, divisor: i64, remainder: i64) -> Expr {
        let parity = [self.assumptions.is_even(u), self.assumptions.is_odd(u)].iter().position(|is| *is);
        match parity {
            _ if divisor == 1 && self.assumptions.is_integer(u) => Expr::TRUE,
            Some(parity) => (parity as i64 == remainder).into(),
            None => {
                Expr::equation(Expr::call(sym::MOD, [u.clone(), Expr::int(divisor)]), Expr::int(remainder))
            }
        }
    }

    /// Does the work where the settled conditions hold. `None` if they cannot.
    pub(super) fn given(
        &mut self,
        conditions: &[Expr],
        work: impl FnOnce(&mut Machine) -> Result<Expr, Halt>,
    ) -> Result<Option<Expr>, Halt> {
        let mut is_possible = false;
        let conditions = Expr::list(conditions.iter().map(as_assumption));
        let value = self.assuming(&conditions, false, |machine| {
            is_possible = true;
            work(machine)
        })?;
        Ok(is_possible.then_some(value))
    }

    /// Whether the conclusion is known to hold wherever the premises do.
    pub(super) fn imply(&mut self, premises: &[Expr], conclusion: &Expr) -> Result<bool, Halt> {
        let truth = self.given(premises, |machine| machine.settled(conclusion))?;
        Ok(truth.is_some_and(|truth| truth.is(sym::TRUE)))
    }

    /// The first value whose condition holds, or the `piecewise` of those whose conditions may. A value is worked
    /// out only if it may be needed, and under its conditions.
    pub(super) fn pieces(
        &mut self,
        count: usize,
        half: &mut dyn FnMut(&mut Machine, usize, Half) -> Result<Expr, Halt>,
    ) -> Result<Expr, Halt> {
        let (mut kept, mut failed) = (Vec::<[Expr; 2]>::new(), Vec::new());
        for number in 0..count {
            let found = self.given(&failed, |machine| {
                let condition = half(machine, number, Half::Condition)?;
                machine.settled(&condition)
            })?;
            let Some(condition) = found.filter(|condition| !condition.is(sym::FALSE)) else { continue };
            let holding = [&failed[..], std::slice::from_ref(&condition)].concat();
            let Some(value) = self.given(&holding, |machine| half(machine, number, Half::Value))? else {
                continue;
            };
            failed.push(negation(&condition));
            kept.push([value, condition.clone()]);
            if condition.is(sym::TRUE) {
                break;
            }
        }
        self.checked(joined(kept))
    }
}

fn no_condition(value: &Expr) -> Halt {
    Halt::error(format!("a piece needs a condition such as x < 1, not {}", abridged(value)))
}

/// Whether a function in it has no values, so that a constant may be anything.
fn holds_unknown(constant: &Expr) -> bool {
    let is_unknown = |head: Symbol| {
        head == sym::SUBSCRIPT
            || !head.is_operator() && !crate::algebra::numeric::is_numeric_function(head.name())
    };
    constant.parts().filter_map(Expr::head).any(is_unknown)
}

/// The pieces as one expression. The last lends its own pieces, and takes in those before it with its value.
fn joined(mut pieces: Vec<[Expr; 2]>) -> Expr {
    if let [_, .., [value, condition]] = &pieces[..]
        && let Some(inner) = value.operands_of(sym::PIECEWISE).filter(|_| condition.is(sym::TRUE))
        && let Some(inner) = inner.iter().map(|piece| as_piece(piece).cloned()).collect::<Option<Vec<_>>>()
    {
        pieces.pop();
        pieces.extend(inner);
    }
    while let [.., [before, _], [value, condition]] = &pieces[..]
        && condition.is(sym::TRUE)
        && before == value
    {
        pieces.remove(pieces.len() - 2);
    }
    match &pieces[..] {
        [] => Expr::UNDEFINED,
        [[value, condition]] if condition.is(sym::TRUE) => value.clone(),
        _ => Expr::raw(sym::PIECEWISE, pieces.into_iter().map(Expr::list).collect::<Operands>()),
    }
}
