//! The backtracking search. Each step is given what to do next, and undoes its bindings if that fails.

use super::pattern::{Node, Pattern, Shape};
use crate::budget::{Budget, Stop};
use crate::expr::{Expr, sym};

/// The values of a rule's variables.
pub type Slots = [Option<Expr>];

/// What the matcher needs of whoever runs it.
pub trait Host {
    type Error: From<Stop>;

    fn budget(&self) -> &Budget;

    /// Runs the pattern's test with this number.
    fn test(&mut self, test: usize, slots: &mut Slots) -> Result<bool, Self::Error>;

    /// Offers a complete match. `false` asks for the next one.
    fn accept(&mut self, slots: &mut Slots) -> Result<bool, Self::Error>;

    /// Tells that a part of the pattern did not fit, or with no subject, that it was left unbound.
    fn misfit(&mut self, part: &Expr, subject: Option<&Expr>, slots: &Slots);
}

pub(super) type Found<H> = Result<bool, <H as Host>::Error>;
pub(super) type Next<'n, 'a, H> = &'n mut dyn FnMut(&mut Search<'a, H>) -> Found<H>;

pub(super) struct Search<'a, H> {
    pub pattern: &'a Pattern,
    pub host: &'a mut H,
    pub slots: &'a mut Slots,
    pub bound: u64,
    /// The bound variables that stand for more than an atom.
    pub compound: u64,
}

impl Pattern {
    /// Offers each way to match to the host. The bindings of the accepted one stay in the slots.
    pub fn search<H: Host>(&self, subjects: &[Expr], slots: &mut Slots, host: &mut H) -> Found<H> {
        if subjects.len() != self.arguments.len() {
            return Ok(false);
        }
        let (mut bound, mut compound) = (0, 0);
        for (number, variable) in self.variables.iter().enumerate() {
            if let Some(value) = &slots[variable.slot] {
                bound |= 1 << number;
                compound |= u64::from(value.head().is_some()) << number;
            }
        }
        let mut search = Search { pattern: self, host, slots, bound, compound };
        search.each(&self.arguments, &self.order, subjects, &mut Search::finish)
    }

    /// Whether both have one way to match, and it is the same, with the same slots.
    pub fn binds_as(&self, other: &Pattern) -> bool {
        let places = |pattern: &Pattern| {
            pattern.variables.iter().map(|variable| (variable.symbol, variable.slot)).collect::<Vec<_>>()
        };
        self.plain && self.forms().eq(other.forms()) && places(self) == places(other)
    }

    /// If there is only one way to match, whether it fits. The tests are not run, and no binding is undone.
    #[inline]
    pub fn bind_plainly(&self, subjects: &[Expr], slots: &mut Slots) -> Option<bool> {
        match self.first_slot {
            Some(first) if subjects.len() == self.arguments.len() => Some(
                slots[first as usize..].iter_mut().zip(subjects).all(|(slot, value)| agrees(slot, value)),
            ),
            _ => self.plain.then(|| all_fit_plainly(&self.arguments, subjects, slots)),
        }
    }
}

/// Fills the slot if it is empty, and tells whether it holds the subject.
#[inline(always)]
fn agrees(slot: &mut Option<Expr>, subject: &Expr) -> bool {
    match slot {
        Some(value) => value == subject,
        None => {
            // Assigning would first look for something to drop.
            std::mem::forget(slot.replace(subject.clone()));
            true
        }
    }
}

#[inline]
fn all_fit_plainly(nodes: &[Node], subjects: &[Expr], slots: &mut Slots) -> bool {
    if nodes.len() != subjects.len() {
        return false;
    }
    // From the last, since a function's first arguments are more often bare variables, which never fail.
    for (node, subject) in nodes.iter().zip(subjects).rev() {
        let fits = match &node.shape {
            Shape::Variable { slot, .. } => agrees(&mut slots[*slot], subject),
            Shape::Call { head, operands, .. } => {
                subject.operands_of(*head).is_some_and(|inner| all_fit_plainly(operands, inner, slots))
            }
            _ => node.form == *subject,
        };
        if !fits {
            return false;
        }
    }
    true
}

impl<'a, H: Host> Search<'a, H> {
    fn finish(&mut self) -> Found<H> {
        let mut needed = self.pattern.needed;
        for test in self.pattern.tests.iter().filter(|test| self.bound >> test.variable & 1 == 1) {
            needed |= test.needs;
        }
        if let Some(unbound) = self.pattern.variables.get((needed & !self.bound).trailing_zeros() as usize) {
            self.host.misfit(&unbound.symbol.into(), None, self.slots);
            return Ok(false);
        }
        self.host.accept(self.slots)
    }

    pub fn is_closed(&self, node: &Node) -> bool {
        node.variables & !self.bound == 0
    }

    pub fn misfit(&mut self, node: &Node, subject: &Expr) -> Found<H> {
        self.host.misfit(&node.form, Some(subject), self.slots);
        Ok(false)
    }

    fn each(
        &mut self,
        nodes: &[Node],
        order: &[usize],
        subjects: &[Expr],
        next: Next<'_, 'a, H>,
    ) -> Found<H> {
        match *order {
            [] => next(self),
            [last] => self.fit(&nodes[last], &subjects[last], next),
            [first, ref later @ ..] => self.fit(&nodes[first], &subjects[first], &mut |search| {
                search.each(nodes, later, subjects, next)
            }),
        }
    }

    pub fn fit(&mut self, node: &Node, subject: &Expr, next: Next<'_, 'a, H>) -> Found<H> {
        self.host.budget().spend(1)?;
        if node.heads & !subject.head_bits() != 0 && !subject.is_zero() {
            return self.misfit(node, subject);
        }
        match &node.shape {
            Shape::Call { head, operands, order } => match subject.operands_of(*head) {
                Some(inner) if inner.len() == operands.len() => self.each(operands, order, inner, next),
                _ => self.misfit(node, subject),
            },
            _ if self.is_closed(node) && self.stands_for(node, subject) => next(self),
            _ if self.is_closed(node) => self.misfit(node, subject),
            Shape::Variable { number, .. } => self.bind(*number, subject.clone(), next),
            Shape::AnyCall { operands, order } => match subject.head() {
                Some(head) if !head.is_operator() && subject.operands().len() + 1 == operands.len() => {
                    let parts: Vec<Expr> = [&[head.into()], subject.operands()].concat();
                    self.each(operands, order, &parts, next)
                }
                _ => self.misfit(node, subject),
            },
            Shape::Power(parts) => {
                Ok(self.power(&parts[0], &parts[1], subject, next)? || self.misfit(node, subject)?)
            }
            Shape::Sum(sum) => self.sum(node, sum, subject, next),
            Shape::Product(product) => self.product(node, product, subject, next),
            Shape::Literal => unreachable!("a literal has no variables, so it is closed"),
        }
    }

    fn power(&mut self, base: &Node, exponent: &Node, subject: &Expr, next: Next<'_, 'a, H>) -> Found<H> {
        if let Some((inner, power)) = subject.as_power() {
            // A bare exponent is quicker to refuse than a base, and may be needed inside it.
            let found = if exponent.variables == 0 || exponent.variable().is_some() {
                self.fit(exponent, power, &mut |search| search.fit(base, inner, next))?
            } else {
                self.fit(base, inner, &mut |search| search.fit(exponent, power, next))?
            };
            if found {
                return Ok(true);
            }
        }
        if exponent.variables == 0 {
            let keeps_subject = subject.is_one() || subject.is_zero() && exponent.form.is_positive_constant();
            return Ok(keeps_subject && self.fit(base, subject, next)?);
        }
        Ok(subject.is_one() && self.fit(exponent, &Expr::ZERO, next)?
            || self.fit(exponent, &Expr::ONE, &mut |search| search.fit(base, subject, next))?)
    }

    pub fn bind(&mut self, number: usize, value: Expr, next: Next<'_, 'a, H>) -> Found<H> {
        self.bind_tested(number, value, false, next)
    }

    /// With `passed`, the value is made of operands that have each passed the variable's own tests.
    pub fn bind_tested(
        &mut self,
        number: usize,
        value: Expr,
        passed: bool,
        next: Next<'_, 'a, H>,
    ) -> Found<H> {
        let (slot, before) = (self.pattern.variables[number].slot, (self.bound, self.compound));
        self.bound |= 1 << number;
        self.compound |= u64::from(value.head().is_some()) << number;
        self.slots[slot] = Some(value);
        if self.tests_pass(number, passed)? && next(self)? {
            return Ok(true);
        }
        (self.bound, self.compound) = before;
        if let Some(value) = self.slots[slot].take() {
            value.discard();
        }
        Ok(false)
    }

    /// Runs the tests that were waiting only for this variable.
    fn tests_pass(&mut self, number: usize, passed: bool) -> Found<H> {
        for (index, test) in self.pattern.tests.iter().enumerate() {
            if test.needs >> number & 1 == 1
                && test.needs & !self.bound == 0
                && !(passed && test.variable == number)
                && !self.host.test(index, self.slots)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether the variable could take this value, which it does not keep.
    pub fn would_take(&mut self, number: usize, value: &Expr) -> Found<H> {
        let mut passed = false;
        self.bind(number, value.clone(), &mut |_| {
            passed = true;
            Ok(false)
        })?;
        Ok(passed)
    }

    fn stands_for(&self, node: &Node, subject: &Expr) -> bool {
        match &node.shape {
            Shape::Literal => node.form == *subject,
            Shape::Variable { slot, .. } => self.slots[*slot].as_ref() == Some(subject),
            _ => {
                let value = self.value(node);
                value == *subject || value.with_number_spread() == subject.with_number_spread()
            }
        }
    }

    /// What a closed part of the pattern stands for.
    pub fn value(&self, node: &Node) -> Expr {
        let values = |nodes: &[Node]| nodes.iter().map(|node| self.value(node)).collect::<Vec<Expr>>();
        match &node.shape {
            Shape::Literal => node.form.clone(),
            Shape::Variable { slot, .. } => self.slots[*slot].clone().unwrap_or(Expr::UNDEFINED),
            Shape::Call { head, operands, .. } => Expr::call(*head, values(operands)),
            Shape::AnyCall { operands, .. } => match self.value(&operands[0]).as_symbol() {
                Some(head) => Expr::call(head, values(&operands[1..])),
                None => sym::UNDEFINED.into(),
            },
            Shape::Power(parts) => self.value(&parts[0]).pow(&self.value(&parts[1])),
            Shape::Sum(all) | Shape::Product(all) => {
                Expr::call(all.head, all.parts.iter().map(|part| self.value(&part.node)))
                    .scaled(&all.coefficient)
            }
        }
    }
}
