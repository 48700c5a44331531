//! Whether an operation needs its variable where the assumptions say that it never is.

use super::halt::Halt;
use super::state::Machine;
use crate::engine::program::binder::Binder;
use crate::expr::{Expr, Symbol, sym};

/// A place counts as within the assumptions if they allow a value this near it, or this far out.
const NEARNESS: i64 = 1_000_000_000;

impl Machine {
    /// Whether the centre of a series, or a place where a function that `varies` is given a value, is out of reach.
    pub(super) fn leaves_assumptions(
        &mut self,
        head: Symbol,
        binder: Binder,
        values: &[Expr],
    ) -> Result<bool, Halt> {
        let variable = &values[binder.position];
        if !variable.as_symbol().is_some_and(|name| self.assumptions.mentions(name)) {
            return Ok(false);
        }
        for place in self.places(head, values).into_iter().filter(|place| !place.contains(variable)) {
            let less = |low: &Expr, high: &Expr| Expr::call(sym::LESS, [low.clone(), high.clone()]);
            let (far, near) = (Expr::int(NEARNESS), &Expr::ONE / &Expr::int(NEARNESS));
            let neighbourhood = match () {
                () if place.is(sym::INF) => vec![less(&far, variable)],
                () if (-&place).is(sym::INF) => vec![less(variable, &-&far)],
                () => vec![less(&(&place - &near), variable), less(variable, &(&place + &near))],
            };
            if !place.is_valueless() && self.given(&neighbourhood, |_| Ok(Expr::TRUE))?.is_none() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn places(&mut self, head: Symbol, values: &[Expr]) -> Vec<Expr> {
        if let ("series", [_, _, centre, _]) = (head.name(), values) {
            return vec![centre.clone()];
        }
        let Some((functions, _)) = self.function(head).signature(values.len()).and_then(|known| known.varies)
        else {
            return Vec::new();
        };
        let names: Vec<Symbol> =
            values[functions].parts().filter_map(|part| part.head().or(part.as_symbol())).collect();
        let is_named = |head: Symbol| !head.is_operator() && names.contains(&head.without_primes().0);
        let calls = values.iter().flat_map(Expr::parts).filter(|part| part.head().is_some_and(is_named));
        calls.flat_map(Expr::operands).cloned().collect()
    }
}
