//! Searching and rebuilding expressions.

use smallvec::SmallVec;

use super::{Expr, Operands, Symbol};

impl Expr {
    /// Whether `part` is this expression or any operand below it.
    #[inline]
    pub fn contains(&self, part: &Expr) -> bool {
        match part {
            Expr::Sym(symbol) => self.contains_symbol(*symbol),
            _ => self.contains_compound(part),
        }
    }

    #[inline]
    fn contains_symbol(&self, symbol: Symbol) -> bool {
        fn is_among(operands: &[Expr], symbol: Symbol, bit: u64) -> bool {
            // The last operands are the likeliest to hold a variable.
            operands.iter().rev().any(|operand| match operand {
                Expr::Node(node) => node.symbol_bits & bit != 0 && is_among(&node.operands, symbol, bit),
                atom => atom.is(symbol),
            })
        }
        is_among(std::slice::from_ref(self), symbol, symbol.bit())
    }

    fn contains_compound(&self, part: &Expr) -> bool {
        self.may_contain(part)
            && (self == part || self.operands().iter().any(|operand| operand.contains_compound(part)))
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
        let mut level = std::slice::from_ref(self).iter();
        let mut outer: SmallVec<[std::slice::Iter<Expr>; 8]> = SmallVec::new();
        std::iter::from_fn(move || {
            loop {
                match level.next() {
                    Some(part @ Expr::Node(node)) => {
                        outer.push(std::mem::replace(&mut level, node.operands.iter()));
                        return Some(part);
                    }
                    Some(atom) => return Some(atom),
                    None => level = outer.pop()?,
                }
            }
        })
    }

    /// The symbols other than constants, in order and without repeats.
    pub fn variables(&self) -> Vec<Symbol> {
        let mut found: Vec<Symbol> = Vec::new();
        for symbol in self.parts().filter_map(Expr::as_symbol).filter(|symbol| !symbol.is_constant()) {
            if found.last() != Some(&symbol) {
                found.push(symbol);
            }
        }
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

    pub fn try_map_operands<E>(&self, mut change: impl FnMut(&Expr) -> Result<Expr, E>) -> Result<Expr, E> {
        let Some(head) = self.head() else { return Ok(self.clone()) };
        let mut operands = Operands::with_capacity(self.operands().len());
        for operand in self.operands() {
            operands.push(change(operand)?);
        }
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
