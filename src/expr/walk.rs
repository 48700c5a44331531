//! Searching and rebuilding expressions.

use super::{Expr, Operands, Symbol};

impl Expr {
    /// Whether `part` is this expression or any operand below it.
    pub fn contains(&self, part: &Expr) -> bool {
        self.may_contain(part)
            && (self == part || self.operands().iter().any(|operand| operand.contains(part)))
    }

    /// A quick test that is never wrong when it says no.
    #[inline]
    pub fn may_contain(&self, part: &Expr) -> bool {
        part.symbol_bits() & !self.symbol_bits() == 0 && part.head_bits() & !self.head_bits() == 0
    }

    pub fn contains_head(&self, head: Symbol) -> bool {
        self.head_bits() & head.bit() != 0
            && (self.head() == Some(head)
                || self.operands().iter().any(|operand| operand.contains_head(head)))
    }

    /// Every part, each before its operands.
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.operands().iter().rev());
            Some(next)
        })
    }

    /// The symbols other than constants, in order and without repeats.
    pub fn variables(&self) -> Vec<Symbol> {
        let mut found: Vec<Symbol> =
            self.parts().filter_map(Expr::as_symbol).filter(|s| !s.is_constant()).collect();
        found.sort_unstable_by_key(|symbol| symbol.index());
        found.dedup();
        found.sort_unstable();
        found
    }

    /// The same head on changed operands, simplified but not evaluated.
    pub fn map_operands(&self, mut change: impl FnMut(&Expr) -> Expr) -> Expr {
        let Ok(mapped) = self.try_map_operands(|operand| Ok::<_, std::convert::Infallible>(change(operand)));
        mapped
    }

    pub fn try_map_operands<E>(&self, change: impl FnMut(&Expr) -> Result<Expr, E>) -> Result<Expr, E> {
        let Some(head) = self.head() else { return Ok(self.clone()) };
        let operands: Operands = self.operands().iter().map(change).collect::<Result<_, E>>()?;
        Ok(if *operands == *self.operands() { self.clone() } else { Expr::call(head, operands) })
    }

    /// Replaces each `old` by its `new`, all at once, simplifying but not evaluating.
    pub fn replaced(&self, pairs: &[(Expr, Expr)]) -> Expr {
        if let Some((_, new)) = pairs.iter().find(|(old, _)| old == self) {
            return new.clone();
        }
        if !pairs.iter().any(|(old, _)| self.may_contain(old)) {
            return self.clone();
        }
        self.map_operands(|operand| operand.replaced(pairs))
    }
}
