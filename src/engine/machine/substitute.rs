//! Substitution that respects dummy variables, and evaluates what it changes.

use std::sync::Arc;

use super::halt::Halt;
use super::state::{Machine, Values};
use crate::engine::program::function::Signature;
use crate::expr::{Expr, Symbol, sym};

type Pairs = [(Expr, Expr)];

/// A symbol `t`, `t1`, ... that is not taken.
pub(super) fn fresh(mut is_taken: impl FnMut(Symbol) -> bool) -> Symbol {
    let names =
        (0..).map(|number| if number == 0 { Symbol::new("t") } else { Symbol::new(&format!("t{number}")) });
    names.into_iter().find(|name| !is_taken(*name)).expect("there are more names than symbols")
}

/// `f''` as `f` and 2.
fn without_primes(name: Symbol) -> (Symbol, usize) {
    let bare = name.name().trim_end_matches('\'');
    let primes = name.name().len() - bare.len();
    (if primes == 0 { name } else { Symbol::new(bare) }, primes)
}

impl Machine {
    /// Replaces each old part by its new one, all at once.
    pub fn substitute(&mut self, expr: &Expr, pairs: &Pairs) -> Result<Expr, Halt> {
        // Only a name or a `fn` can stand for a function.
        let renames = pairs.iter().any(|(old, new)| {
            old.as_symbol().is_some() && (new.as_symbol().is_some() || new.head() == Some(sym::CLOSURE))
        });
        self.substituted(expr, pairs, renames)
    }

    fn substituted(&mut self, expr: &Expr, pairs: &Pairs, renames: bool) -> Result<Expr, Halt> {
        self.budget.spend(1 + pairs.len() as u64 / 8)?;
        if let Some((_, new)) = pairs.iter().find(|(old, _)| old == expr) {
            return Ok(new.clone());
        }
        let Some(head) = expr.head().filter(|head| !matches!(*head, sym::CLOSURE | sym::DECIMAL)) else {
            return Ok(expr.clone());
        };
        if !renames && !pairs.iter().any(|(old, _)| expr.may_contain(old)) {
            return Ok(expr.clone());
        }
        self.deeper(1, |machine| {
            let operands = expr.operands();
            if let (sym::SUBSTITUTE, [inner, Expr::Node(point)]) = (head, operands)
                && let (sym::EQUATION, [variable, value]) = (point.head, &point.operands[..])
            {
                let others: Vec<(Expr, Expr)> =
                    pairs.iter().filter(|(old, _)| old != variable).cloned().collect();
                let (inner, value) =
                    (machine.substitute(inner, &others)?, machine.substituted(value, pairs, renames)?);
                return machine.substitute(&inner, &[(variable.clone(), value)]);
            }
            let signature =
                (!head.is_operator()).then(|| machine.function(head).signature(operands.len())).flatten();
            if let Some(signature) = signature
                .filter(|signature| signature.binds.is_some() || signature.along.is_some())
                .map(Arc::clone)
            {
                return machine.substituted_in_operation(expr, head, &signature, pairs);
            }
            let changed: Values = operands
                .iter()
                .map(|operand| machine.substituted(operand, pairs, renames))
                .collect::<Result<_, Halt>>()?;
            if renames
                && !head.is_operator()
                && let Some(renamed) = machine.with_new_function(head, &changed, pairs)?
            {
                return Ok(renamed);
            }
            // What holds a replaced part is evaluated even if that part is unchanged: the conditions may be new.
            if *changed == *operands && !pairs.iter().any(|(old, new)| old == new && expr.may_contain(old)) {
                return Ok(expr.clone());
            }
            machine.rebuild(head, &changed)
        })
    }

    /// The call with its function replaced, if that is one of the old parts.
    fn with_new_function(
        &mut self,
        head: Symbol,
        arguments: &[Expr],
        pairs: &Pairs,
    ) -> Result<Option<Expr>, Halt> {
        let new_for = |name: Symbol| {
            let new = pairs.iter().find(|(old, _)| old.is(name)).map(|(_, new)| new);
            new.filter(|new| {
                new.head() == Some(sym::CLOSURE)
                    || new.as_symbol().is_some_and(|new| new != name && !new.is_constant())
            })
        };
        if let Some(function) = new_for(head) {
            return self.apply(function, arguments).map(Some);
        }
        let ((bare, primes @ 1..), [argument]) = (without_primes(head), arguments) else { return Ok(None) };
        let Some(function) = new_for(bare) else { return Ok(None) };
        let variable = Expr::from(fresh(|name| function.contains(&name.into())));
        let body = self.apply(function, std::slice::from_ref(&variable))?;
        let derivative = self.rebuild(sym::DIFF, &[body, variable.clone(), Expr::int(primes as i64)])?;
        self.substitute(&derivative, &[(variable, argument.clone())]).map(Some)
    }

    fn substituted_in_operation(
        &mut self,
        call: &Expr,
        head: Symbol,
        signature: &Signature,
        pairs: &Pairs,
    ) -> Result<Expr, Halt> {
        let mut operands = call.operands().to_vec();
        let (position, scope) = match (&signature.binds, signature.along) {
            (Some((dummy, scope)), _) => (*dummy, scope.clone()),
            (None, along) => (along.unwrap_or_default(), (0..operands.len()).collect()),
        };
        let variable = operands[position].clone();
        let value = pairs.iter().find(|(old, _)| *old == variable).map(|(_, new)| new.clone());
        let is_dummy = signature.binds.is_some();
        let inner: Vec<(Expr, Expr)> = pairs
            .iter()
            .filter(|(old, _)| *old != variable && !(is_dummy && old.contains(&variable)))
            .cloned()
            .collect();

        // A dummy is renamed rather than capture a symbol in what comes in. So is a variable that gets a value.
        let brought_in = inner
            .iter()
            .any(|(old, new)| new.contains(&variable) && scope.iter().any(|&at| operands[at].contains(old)));
        let plainly_renamed = value.as_ref().filter(|value| {
            !is_dummy
                && value.as_symbol().is_some_and(|name| !name.is_constant())
                && (**value == variable || !call.contains(value))
        });
        let taken = |name: Symbol| {
            call.contains(&name.into())
                || pairs.iter().any(|(old, new)| old.is(name) || new.contains(&name.into()))
        };
        let working = match plainly_renamed {
            Some(name) => name.clone(),
            None if brought_in && (is_dummy || value.is_some()) => fresh(taken).into(),
            None => variable.clone(),
        };
        let inner =
            [&inner[..], &[(variable.clone(), working.clone())][..usize::from(working != variable)]].concat();
        for (at, operand) in operands.iter_mut().enumerate() {
            *operand = match at {
                _ if at == position => working.clone(),
                _ if scope.contains(&at) => self.substitute(operand, &inner)?,
                _ => self.substitute(operand, pairs)?,
            };
        }
        let rebuilt = if operands == call.operands() { call.clone() } else { self.rebuild(head, &operands)? };
        match value.filter(|value| !is_dummy && *value != working) {
            None => Ok(rebuilt),
            Some(value) if rebuilt.head() == Some(head) => {
                Ok(Expr::call(sym::SUBSTITUTE, [rebuilt, Expr::equation(working, value)]))
            }
            Some(value) => self.substitute(&rebuilt, &[(working, value)]),
        }
    }
}
