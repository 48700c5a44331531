//! Evaluates operators: automatic simplification, and what the assumptions, limits and rules for `exp` add to it.

use super::halt::Halt;
use super::journal::Event;
use super::orders::kept_apart;
use super::state::{Evaluator, Machine};
use crate::algebra::numeric::fold_decimals;
use crate::budget::Stop;
use crate::expr::{Expr, Number, Symbol, sym};
use crate::print::abridged;
use crate::syntax::{Diagnostic, DiagnosticKind};

fn is_container(value: &Expr) -> bool {
    matches!(value.head(), Some(sym::LIST | sym::EQUATION))
}

/// A power in a form that is never multiplied out.
fn as_exponential(base: &Expr, exponent: &Expr) -> Expr {
    let is_negative =
        base.split_coefficient().0.is_negative() && exponent.as_number().is_some_and(Number::is_integer);
    let (sign, size) =
        if is_negative { (Expr::MINUS_ONE.pow(exponent), -base) } else { (Expr::ONE, base.clone()) };
    &sign * &Expr::from(sym::E).pow(&(exponent * &Expr::call(sym::LOG, [size])))
}

/// Whether it is a list of as many lists as each has items, which a reader may take for a matrix.
fn is_square_table(value: &Expr) -> bool {
    let rows = value.operands_of(sym::LIST).unwrap_or_default();
    rows.len() > 1
        && rows.iter().all(|row| row.operands_of(sym::LIST).is_some_and(|row| row.len() == rows.len()))
}

fn no_record(value: &Expr, field: &str) -> Diagnostic {
    let message = format!("`{}` is not a record, so it has no field `{field}`", abridged(value));
    let refusal = Diagnostic::new(DiagnosticKind::Evaluation, message);
    match value.as_symbol() {
        Some(name) => refusal.noting(format!(
            "for a product, write {name}*{field}; for a module's name, first write use \"file.sym\" as {name}"
        )),
        None => refusal,
    }
}

impl Machine {
    pub fn operate(&mut self, head: Symbol, operands: &[Expr]) -> Result<Expr, Halt> {
        self.budget.spend(operands.len() as u64)?;
        match (head, operands) {
            (sym::ADD | sym::MUL | sym::POW, _) => self.arithmetic(head, operands),
            (
                sym::EQUAL | sym::UNEQUAL | sym::LESS | sym::LESS_EQUAL | sym::GREATER | sym::GREATER_EQUAL,
                [left, right],
            ) => self.compare(head, left, right),
            (sym::NOT, [Expr::Sym(truth @ (sym::TRUE | sym::FALSE))]) => Ok((*truth == sym::FALSE).into()),
            (sym::NOT, [Expr::Sym(sym::UNKNOWN)]) => Ok(Expr::UNKNOWN),
            (sym::AND | sym::OR, _) => self.connect(head, operands, |_, value| Ok(value.clone())),
            (sym::SUBSCRIPT, [list, Expr::Num(position), further @ ..]) if list.head() == Some(sym::LIST) => {
                let items = list.operands();
                let item = position
                    .to_i64()
                    .and_then(|position| items.get(usize::try_from(position).ok()?.checked_sub(1)?));
                let item = item.ok_or_else(|| {
                    Halt::error(format!("a list of {} has no item {position}", items.len()))
                })?;
                if further.is_empty() {
                    Ok(item.clone())
                } else {
                    self.operate(head, &[std::slice::from_ref(item), further].concat())
                }
            }
            (sym::FIELD, [value, Expr::Str(name)]) => match self.field(value, name)? {
                Some(item) => Ok(item),
                None if value.is_valueless() || value.is(sym::UNKNOWN) => Ok(value.clone()),
                None => Err(no_record(value, name).into()),
            },
            _ => self.checked(Expr::raw_of(head, operands)),
        }
    }

    /// The same for a sum or product that a user wrote, in which two order terms are never the same unknown.
    pub(super) fn operate_apart(&mut self, head: Symbol, operands: &[Expr]) -> Result<Expr, Halt> {
        if operands.iter().filter(|operand| operand.contains_head(sym::ORDER)).nth(1).is_none() {
            return self.operate(head, operands);
        }
        self.operate(head, &kept_apart(head, operands))
    }

    fn arithmetic(&mut self, head: Symbol, operands: &[Expr]) -> Result<Expr, Halt> {
        let (mut work, mut bits) = (0, 0);
        for operand in operands {
            if let Expr::Node(_) = operand {
                if is_container(operand) {
                    return self.deeper(1, |machine| machine.itemwise(head, operands, operand));
                }
                work += operand.operands().len() as u64 / 2;
            }
            if let number @ Number::Big(_) = operand.split_coefficient().0 {
                bits += number.bits();
            }
        }
        if bits > 0 || operands.len() > 64 {
            return self.long_arithmetic(head, operands, work + bits / 64);
        }
        self.budget.spend(work)?;
        self.short_arithmetic(head, operands)
    }

    /// Takes long sums and products in halves, so that the limits are checked while the numbers grow.
    #[cold]
    fn long_arithmetic(&mut self, head: Symbol, operands: &[Expr], work: u64) -> Result<Expr, Halt> {
        const MOST_AT_ONCE: usize = 8;
        const MOST_SORTED_AT_ONCE: usize = 1 << 16;
        self.budget.spend(work)?;
        let grows = |operand: &&Expr| match (head, operand.split_coefficient().0) {
            (sym::MUL, number) => !number.is_one(),
            (_, number) => !number.is_integer(),
        };
        if operands.len() > MOST_SORTED_AT_ONCE || operands.iter().filter(grows).nth(MOST_AT_ONCE).is_some() {
            let (left, right) = operands.split_at(operands.len() / 2);
            let halves = [self.arithmetic(head, left)?, self.arithmetic(head, right)?];
            return self.arithmetic(head, &halves);
        }
        let result = self.short_arithmetic(head, operands)?;
        for term in result.terms() {
            let number = term.split_coefficient().0;
            self.budget.check_bits(number.bits())?;
            // Lowest terms take a gcd, which is quadratic.
            self.budget.spend(if number.is_integer() { 1 } else { 1 + (number.bits() / 256).pow(2) })?;
        }
        Ok(result)
    }

    fn short_arithmetic(&mut self, head: Symbol, operands: &[Expr]) -> Result<Expr, Halt> {
        let result = match (head, operands) {
            (sym::POW, [base, exponent]) => self.power(base, exponent)?,
            (sym::ADD, _) => Expr::sum_of(operands),
            _ => Expr::product_of(operands),
        };
        self.finished(result)
    }

    /// A new node, with the arithmetic and the calls done that have a decimal among their numeric operands.
    #[inline]
    pub(super) fn finished(&self, node: Expr) -> Result<Expr, Halt> {
        if node.holds_decimal() { Ok(fold_decimals(&node, &self.budget)?) } else { self.checked(node) }
    }

    /// `None` if the value is no record.
    pub(super) fn field(&mut self, value: &Expr, name: &str) -> Result<Option<Expr>, Halt> {
        let Some(head) = value.head().filter(|head| !head.is_operator()) else { return Ok(None) };
        let Some(record) = self.function(head).record() else { return Ok(None) };
        let position = record.parameters.iter().position(|field| field.name() == name);
        if let Some(item) = position.and_then(|position| value.operands().get(position)) {
            return Ok(Some(item.clone()));
        }
        let fields: Vec<&str> = record.parameters.iter().map(|field| field.name()).collect();
        let message = format!("{} has no field `{name}`", abridged(value));
        let fields = format!("the fields of `{}` are {}", head.spelling(), fields.join(", "));
        Err(Diagnostic::new(DiagnosticKind::Evaluation, message).noting(fields).into())
    }

    /// Arithmetic on each side of an equation, or each item of a list.
    fn itemwise(&mut self, head: Symbol, operands: &[Expr], model: &Expr) -> Result<Expr, Halt> {
        let (container, count) = (model.head().unwrap_or(sym::LIST), model.operands().len());
        if let Some(other) = operands
            .iter()
            .find(|other| other.operands_of(container).is_some_and(|items| items.len() != count))
        {
            return Err(Halt::error(format!("{} and {} differ in length", abridged(model), abridged(other))));
        }
        if head == sym::POW && is_square_table(&operands[0]) {
            let warning = "a power of a list acts on each item, so this is no power of a matrix";
            self.journal.push(Event::Warning(warning.into()));
        }
        let items = self.collect(0..count, |machine, position| {
            let item = |operand: &Expr| {
                operand.operands_of(container).map_or(operand, |items| &items[position]).clone()
            };
            machine.operate(head, &operands.iter().map(item).collect::<Vec<Expr>>())
        })?;
        self.checked(Expr::call(container, items))
    }

    pub fn power(&mut self, base: &Expr, exponent: &Expr) -> Result<Expr, Halt> {
        if base.is(sym::E) {
            return Ok(self.exponential(exponent)?.unwrap_or_else(|| base.pow(exponent)));
        }
        if let Expr::Num(power) = exponent {
            let numbers = base.factors().iter().filter_map(|factor| match factor.base_and_exponent() {
                (Expr::Num(number), Expr::Num(inner)) => Some(number.bits_of_power(&(inner * power))),
                _ => None,
            });
            let bits = numbers.fold(0, u64::saturating_add);
            if let Err(stop) = self.budget.check_bits(bits) {
                return if self.is_approximating {
                    Ok(as_exponential(base, exponent))
                } else {
                    Err(stop.into())
                };
            }
            self.budget.spend(bits / 16)?;
            if let (Expr::Num(number), Number::Int(whole), 1..) = (base, power, bits) {
                return Ok(number.pow(i32::try_from(*whole).map_err(|_| Stop::Digits)?).into());
            }
        }
        let power = base.pow(exponent);
        match power.as_power() {
            // `exp(u)^2` has become `exp(2*u)`.
            Some((inner, exponent)) if inner.is(sym::E) => self.power(inner, exponent),
            _ if self.assumptions.conditions().is_empty()
                || exponent.as_number().is_some_and(Number::is_integer) =>
            {
                Ok(power)
            }
            _ => {
                let factors =
                    self.collect(power.factors(), |machine, factor| machine.refined_power(factor))?;
                Ok(if *factors == *power.factors() { power } else { Expr::product_of(&factors) })
            }
        }
    }

    /// The laws of powers that the assumptions make true.
    fn refined_power(&mut self, power: &Expr) -> Result<Expr, Halt> {
        let Some((base, exponent)) = power.as_power() else { return Ok(power.clone()) };
        let symbolic = exponent.as_number().is_none();
        let whole = symbolic && self.assumptions.is_integer(exponent);
        let sign = |machine: &Machine, relation: Symbol, value: &Expr| {
            machine
                .assumptions
                .decide(relation, value, &Expr::ZERO, &machine.budget)
                .map(|known| known == Some(true))
        };
        match (base, base.head(), base.operands()) {
            (Expr::Num(Number::Int(0)), ..) if sign(self, sym::GREATER, exponent)? => Ok(Expr::ZERO),
            (Expr::Num(Number::Int(-1)), ..) if whole && self.assumptions.is_even(exponent) => Ok(Expr::ONE),
            (Expr::Num(Number::Int(-1)), ..)
                if whole && self.assumptions.is_even(&(exponent + &Expr::ONE)) =>
            {
                Ok(Expr::MINUS_ONE)
            }
            (_, Some(sym::POW), [inner, first]) => {
                if whole
                    || sign(self, sym::GREATER_EQUAL, inner)?
                        && self.assumptions.is_real(first, &self.budget)?
                {
                    self.power(inner, &(first * exponent))
                } else if self.assumptions.is_even(first) && sign(self, sym::LESS_EQUAL, inner)? {
                    self.power(&(-inner).with_number_spread(), &(first * exponent))
                } else {
                    Ok(power.clone())
                }
            }
            (_, Some(sym::MUL), factors) => {
                let (mut outside, mut inside) = (Vec::new(), Vec::new());
                for factor in factors {
                    let (inner, first) = factor.base_and_exponent();
                    let leaves = factor.symbol_bits() != 0
                        && !factor.is_positive_constant()
                        && (sign(self, sym::GREATER_EQUAL, inner)?
                            && self.assumptions.is_real(first, &self.budget)?
                            || self.assumptions.is_even(first) && sign(self, sym::LESS_EQUAL, inner)?);
                    if leaves {
                        outside.push(self.power(factor, exponent)?)
                    } else {
                        inside.push(factor.clone())
                    }
                }
                if outside.is_empty() {
                    return Ok(power.clone());
                }
                outside.push(Expr::product_of(&inside).pow(exponent));
                Ok(Expr::product_of(&outside))
            }
            _ => Ok(power.clone()),
        }
    }
}
