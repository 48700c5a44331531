//! Lets any kernel serve as a variable, by standing a symbol in for it.

use crate::budget::{Budget, Stop};
use crate::expr::{Expr, Number, Symbol, sym};

pub struct Placeholders {
    /// The symbol for each variable; a symbol stands for itself.
    pub symbols: Vec<Expr>,
    /// The variables that are not symbols, largest first, each with its symbol.
    hidden: Vec<(Expr, Expr)>,
    /// What each stand-in is put back as.
    originals: Vec<(Expr, Expr)>,
}

impl Placeholders {
    /// Fails with the first that cannot be a variable.
    pub fn new(variables: &[Expr]) -> Result<Placeholders, &Expr> {
        let (mut symbols, mut hidden) = (Vec::new(), Vec::new());
        for (index, x) in variables.iter().enumerate() {
            match x {
                Expr::Sym(symbol) if matches!(*symbol, sym::PI | sym::E) || !symbol.is_constant() => {
                    symbols.push(x.clone())
                }
                Expr::Sym(sym::I) | Expr::Node(_) if !matches!(x.head(), Some(sym::LIST | sym::EQUATION)) => {
                    // No name in a script can hold a `#`.
                    symbols.push(Expr::symbol(&format!("#{index}")));
                    hidden.push((x.clone(), symbols[index].clone()));
                }
                _ => return Err(x),
            }
        }
        hidden.sort_by_key(|(x, _)| std::cmp::Reverse(x.size()));
        let originals = hidden.iter().map(|(x, symbol)| (symbol.clone(), x.clone())).collect();
        Ok(Placeholders { symbols, hidden, originals })
    }

    pub fn hide(&mut self, u: &Expr, budget: &Budget) -> Result<Expr, Stop> {
        let mut u = u.clone();
        for (x, symbol) in &self.hidden {
            budget.spend(u.size() as u64)?;
            u = match x.as_power() {
                Some((base, unit)) => hide_powers(&u, base, unit, symbol, &mut self.originals),
                None => u.replaced(&[(x.clone(), symbol.clone())]),
            };
        }
        Ok(u)
    }

    pub fn restore(&self, u: &Expr) -> Expr {
        u.replaced(&self.originals)
    }
}

/// Writes `base^(k*unit + rest)` as `symbol^k*base^rest`.
fn hide_powers(u: &Expr, base: &Expr, unit: &Expr, symbol: &Expr, originals: &mut Vec<(Expr, Expr)>) -> Expr {
    if !u.may_contain(base) || u.as_number().is_some() {
        return u.clone();
    }
    let (own_base, exponent) = u.base_and_exponent();
    let Some(multiple) = (own_base == base).then(|| multiple_of(exponent, unit)).flatten() else {
        return u.map_operands(|operand| hide_powers(operand, base, unit, symbol, originals));
    };
    let taken = unit.scaled(&multiple);
    let rest = base.pow(&(exponent - &taken));
    if multiple.is_integer() {
        return &symbol.pow(&multiple.into()) * &rest;
    }
    // A root of the symbol could lie on another branch, so this power gets a stand-in of its own.
    let stand_in = Expr::call(Symbol::new("#power"), [symbol.clone(), multiple.into()]);
    originals.push((stand_in.clone(), base.pow(&taken)));
    &stand_in * &rest
}

/// How many times the last term of `unit` occurs in the exponent.
fn multiple_of(exponent: &Expr, unit: &Expr) -> Option<Number> {
    let (scale, factors) = unit.terms().last()?.split_coefficient();
    let mut terms = exponent.terms().iter().map(Expr::split_coefficient);
    terms.find(|(_, own)| *own == factors).map(|(own, _)| own / scale)
}
