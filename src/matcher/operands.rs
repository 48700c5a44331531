//! Matching sums and products: sharing a subject's operands out among the parts of a pattern, by their modes.

use std::cell::Cell;

use smallvec::{SmallVec, smallvec};

use super::pattern::{Node, Operation, Part, Role, Shape};
use super::search::{Found, Host, Next, Search};
use crate::expr::{Expr, Number, Operands, Symbol, sym};

/// The operands of a subject, and which of them are still free.
struct Pool<'s> {
    head: Symbol,
    whole: &'s Expr,
    operands: &'s [Expr],
    taken: SmallVec<[Cell<bool>; 16]>,
}

type Positions = SmallVec<[usize; 8]>;

fn operands_under(head: Symbol, whole: &Expr) -> &[Expr] {
    match head {
        sym::ADD if whole.is_zero() => &[],
        sym::ADD => whole.terms(),
        _ if whole.is_one() => &[],
        _ => whole.factors(),
    }
}

impl<'s> Pool<'s> {
    fn new(head: Symbol, whole: &'s Expr) -> Pool<'s> {
        let operands = operands_under(head, whole);
        let mut taken = SmallVec::from_buf([const { Cell::new(false) }; 16]);
        if operands.len() > taken.len() {
            taken.resize(operands.len(), Cell::new(false));
        }
        Pool { head, whole, operands, taken }
    }

    fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.operands.len()).filter(|&position| !self.taken[position].get())
    }

    fn joined(&self, positions: &[usize]) -> Expr {
        if positions.len() == self.operands.len() {
            return self.whole.clone();
        }
        if let [only] = positions {
            return self.operands[*only].clone();
        }
        Expr::from_ordered(
            self.head,
            positions.iter().map(|&at| self.operands[at].clone()).collect::<Operands>(),
        )
    }

    fn without<T>(&self, positions: &[usize], action: impl FnOnce() -> T) -> T {
        positions.iter().for_each(|&position| self.taken[position].set(true));
        let outcome = action();
        positions.iter().for_each(|&position| self.taken[position].set(false));
        outcome
    }
}

fn all_of(parts: &[Part]) -> u64 {
    (1 << parts.len()) - 1
}

/// 2 plainly divides 6 and -6, 1/2 divides 3/2 but not 1, and -1 divides only negative numbers.
fn plainly_divides(divisor: &Number, number: &Number) -> bool {
    (number.is_negative() || divisor.is_positive())
        && (&number.numerator() / &divisor.numerator()).is_integer()
        && (&number.denominator() / &divisor.denominator()).is_integer()
}

/// What to do with the operands that the parts have left.
type Leftover<'n, 'a, H> = &'n mut dyn FnMut(&mut Search<'a, H>, &Pool) -> Found<H>;

impl<'a, H: Host> Search<'a, H> {
    pub(super) fn sum(
        &mut self,
        node: &Node,
        sum: &Operation,
        subject: &Expr,
        next: Next<'_, 'a, H>,
    ) -> Found<H> {
        let subject = if subject.is_scaled_sum() { &subject.with_number_spread() } else { subject };
        self.share_all(node, sum, subject, next)
    }

    pub(super) fn product(
        &mut self,
        node: &Node,
        product: &Operation,
        subject: &Expr,
        next: Next<'_, 'a, H>,
    ) -> Found<H> {
        if subject.is_zero() {
            for part in product.parts.iter().rev().filter(|part| part.node.may_be_zero) {
                if self.fit(&part.node, subject, next)? {
                    return Ok(true);
                }
            }
            return self.misfit(node, subject);
        }
        if let Some(variable) = self.gathering(product)
            && (subject.head() == Some(sym::ADD) || subject.is_scaled_sum())
        {
            let spread = subject.with_number_spread();
            let terms = Pool::new(sym::ADD, &spread);
            let all_taken = &mut |search: &mut Self| Ok(terms.free().next().is_none() && next(search)?);
            if self.gather(product, variable, &terms, all_taken)?.0 {
                return Ok(true);
            }
        }
        let Some(quotient) = without_coefficient(product, subject) else { return self.misfit(node, subject) };
        match (&product.parts[..], quotient.split_coefficient().1) {
            ([only], [] | [_]) if only.role == Role::Single => self.fit(&only.node, &quotient, next),
            ([others @ .., last], _) if last.role == Role::Quotient && !self.is_closed(&last.node) => {
                self.divide(others, &last.node, &quotient, next)
            }
            _ => self.share_all(node, product, &quotient, next),
        }
    }

    fn share_all(
        &mut self,
        node: &Node,
        operation: &Operation,
        subject: &Expr,
        next: Next<'_, 'a, H>,
    ) -> Found<H> {
        let elastic = node.variables & (self.compound | self.pattern.repeated & !self.bound) != 0;
        if operands_under(operation.head, subject).len() > operation.capacity && !elastic {
            return self.misfit(node, subject);
        }
        let parts = &operation.parts;
        self.share(parts, all_of(parts), false, &Pool::new(operation.head, subject), &mut |search, pool| {
            if pool.free().next().is_none() { next(search) } else { search.misfit(node, subject) }
        })
    }

    /// Gives operands to each part in the set `waiting`. With `spare`, some may be left for `next`.
    fn share(
        &mut self,
        parts: &[Part],
        waiting: u64,
        spare: bool,
        pool: &Pool,
        next: Leftover<'_, 'a, H>,
    ) -> Found<H> {
        if waiting == 0 {
            return next(self, pool);
        }
        self.host.budget().spend(1 + pool.operands.len() as u64 / 8)?;
        let closed = (0..parts.len()).find(|&at| waiting >> at & 1 == 1 && self.is_closed(&parts[at].node));
        let position = closed.unwrap_or(waiting.trailing_zeros() as usize);
        let (Part { node, role }, later) = (&parts[position], waiting & !(1 << position));
        if closed.is_some() {
            let value = self.value(node);
            let value = if pool.head == sym::ADD { value.with_number_spread() } else { value };
            let mut found = Positions::new();
            for operand in operands_under(pool.head, &value) {
                match (pool.free().find(|&at| pool.operands[at] == *operand), operand) {
                    (Some(at), _) => found.push(at),
                    // A bound number leaves the rest of the coefficient: with n = 2, `n*u` finds 3*x in 6*x.
                    (None, Expr::Num(number)) if pool.head == sym::MUL && !number.is_zero() => {
                        return self.share_reduced(parts, later, spare, pool, &value, next);
                    }
                    (None, _) => return self.misfit(node, pool.whole),
                }
            }
            return pool.without(&found, || self.share(parts, later, spare, pool, next));
        }
        let go_on = &mut |search: &mut Self| search.share(parts, later, spare, pool, next);
        match (role, node.variable(), &node.shape) {
            (Role::Passing, Some(variable), _) => {
                let mut passing = Positions::new();
                for at in pool.free() {
                    if self.would_take(variable, &pool.operands[at])? {
                        passing.push(at);
                    }
                }
                pool.without(&passing, || {
                    self.bind_tested(variable, pool.joined(&passing), !passing.is_empty(), go_on)
                })
            }
            (Role::Rest | Role::Gathered | Role::Quotient, Some(variable), _) => {
                self.take_some(variable, pool, later == 0 && !spare, go_on)
            }
            (_, _, Shape::Product(product)) if pool.head == sym::ADD && self.gathering(product).is_some() => {
                let variable = self.gathering(product).unwrap_or_default();
                let settled = node.variables & !self.bound == 1 << variable;
                let (found, some_fit) = self.gather(product, variable, pool, go_on)?;
                Ok(found || !(settled && some_fit) && self.fit(node, &Expr::ZERO, go_on)?)
            }
            _ => {
                for at in 0..pool.operands.len() {
                    if !pool.taken[at].get()
                        && pool.without(&[at], || self.fit(node, &pool.operands[at], go_on))?
                    {
                        return Ok(true);
                    }
                }
                self.fit(node, &Expr::int((pool.head == sym::MUL).into()), go_on)
            }
        }
    }

    /// Goes on with the free factors divided by `divisor`, if it is plainly among them.
    fn share_reduced(
        &mut self,
        parts: &[Part],
        waiting: u64,
        spare: bool,
        pool: &Pool,
        divisor: &Expr,
        next: Leftover<'_, 'a, H>,
    ) -> Found<H> {
        let free = pool.joined(&pool.free().collect::<Positions>());
        let ((number, factors), (coefficient, available)) =
            (divisor.split_coefficient(), free.split_coefficient());
        if !plainly_divides(number, coefficient) || !factors.iter().all(|factor| available.contains(factor)) {
            return Ok(false);
        }
        self.share(parts, waiting, spare, &Pool::new(sym::MUL, &(&free / divisor)), next)
    }

    /// Gives the variable all the free operands, or else each choice of them, the larger ones early.
    fn take_some(&mut self, variable: usize, pool: &Pool, all: bool, next: Next<'_, 'a, H>) -> Found<H> {
        let free: Positions = pool.free().collect();
        if all {
            self.host.budget().spend(1 + free.len() as u64)?;
            return pool.without(&free, || self.bind(variable, pool.joined(&free), next));
        }
        let mut left_out: SmallVec<[bool; 16]> = smallvec![false; free.len()];
        loop {
            self.host.budget().spend(1 + free.len() as u64)?;
            let chosen: Positions =
                free.iter().zip(&left_out).filter(|(_, out)| !**out).map(|(at, _)| *at).collect();
            if pool.without(&chosen, || self.bind(variable, pool.joined(&chosen), next))? {
                return Ok(true);
            }
            let Some(carry) = left_out.iter().rposition(|out| !out) else {
                return Ok(false);
            };
            left_out[carry] = true;
            left_out[carry + 1..].fill(false);
        }
    }

    /// The product's `coeffpt` variable, while it is unbound.
    fn gathering(&self, product: &Operation) -> Option<usize> {
        let node = &product.parts[product.gathered()?].node;
        node.variable().filter(|_| !self.is_closed(node))
    }

    /// Offers each coefficient that the product's other parts leave in one term, if the variable could take it.
    fn coefficients(
        &mut self,
        product: &Operation,
        variable: usize,
        term: &Expr,
        next: &mut dyn FnMut(&mut Self, Expr) -> Found<H>,
    ) -> Found<H> {
        let Some(quotient) = without_coefficient(product, term) else { return Ok(false) };
        let core = &product.parts[..product.parts.len() - 1];
        self.share(core, all_of(core), true, &Pool::new(sym::MUL, &quotient), &mut |search, factors| {
            let coefficient = factors.joined(&factors.free().collect::<Positions>());
            let unbound = search.bound >> variable & 1 == 0;
            Ok(unbound && search.would_take(variable, &coefficient)? && next(search, coefficient)?)
        })
    }

    /// `coeffpt`: the first term that fits binds the other variables, and then every term like it is added in.
    /// Also tells whether any term fitted.
    fn gather(
        &mut self,
        product: &Operation,
        variable: usize,
        terms: &Pool,
        next: Next<'_, 'a, H>,
    ) -> Result<(bool, bool), H::Error> {
        let settled = product.parts[..product.parts.len() - 1].iter().all(|part| self.is_closed(&part.node));
        let mut some_fit = false;
        for first in terms.free().collect::<Positions>() {
            let found =
                self.coefficients(product, variable, &terms.operands[first], &mut |search, coefficient| {
                    some_fit = true;
                    let (mut taken, mut coefficients): (Positions, Operands) =
                        (smallvec![first], smallvec![coefficient]);
                    for other in
                        terms.free().filter(|&other| if settled { other > first } else { other != first })
                    {
                        search.coefficients(
                            product,
                            variable,
                            &terms.operands[other],
                            &mut |_, coefficient| {
                                if !taken.ends_with(&[other]) {
                                    taken.push(other);
                                    coefficients.push(coefficient);
                                }
                                Ok(false)
                            },
                        )?;
                        // This way to match has been tried already, from that earlier term.
                        if other < first && taken.len() > 1 {
                            return Ok(false);
                        }
                    }
                    terms.without(&taken, || search.bind(variable, Expr::sum_of(&coefficients), next))
                })?;
            if found || settled && some_fit {
                return Ok((found, true));
            }
        }
        Ok((false, some_fit))
    }

    /// `dvcoe`: the open parts each find a factor, and the variable takes the subject over all the parts.
    fn divide(
        &mut self,
        others: &[Part],
        variable: &Node,
        subject: &Expr,
        next: Next<'_, 'a, H>,
    ) -> Found<H> {
        let open = others.iter().enumerate().filter(|(_, part)| !self.is_closed(&part.node));
        let waiting = open.fold(0, |set, (at, _)| set | 1 << at);
        self.share(others, waiting, true, &Pool::new(sym::MUL, subject), &mut |search, _| {
            let closed = others.iter().filter(|part| search.is_closed(&part.node));
            let divisor = Expr::product(closed.map(|part| search.value(&part.node)));
            Ok(!divisor.is_zero() && search.fit(variable, &(subject / &divisor), next)?)
        })
    }
}

fn without_coefficient(product: &Operation, subject: &Expr) -> Option<Expr> {
    if product.coefficient.is_one() {
        return Some(subject.clone());
    }
    let always = product.parts.last().is_some_and(|part| part.role == Role::Quotient);
    (always || plainly_divides(&product.coefficient, subject.split_coefficient().0))
        .then(|| subject.scaled(&product.coefficient.recip()))
}
