//! Decides which of the names that modules own are shown with their module.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::expr::{Expr, Symbol};

/// The expression in the names that a reader sees. Two that would look alike get their modules in front.
pub(super) fn with_shown_names(expr: &Expr) -> Expr {
    let names = || expr.parts().filter_map(|part| part.head().or(part.as_symbol()));
    let is_short = |name: &Symbol| name.owner().is_some() && !name.shows_owner();
    if !names().any(|name| is_short(&name)) {
        return expr.clone();
    }
    let distinct: FxHashSet<Symbol> = names().filter(|name| !name.shows_owner()).collect();
    let mut bearers: FxHashMap<&str, usize> = FxHashMap::default();
    distinct.iter().for_each(|name| *bearers.entry(name.spelling()).or_default() += 1);
    let shown = |name: Symbol| match name.owner() {
        Some(module) if bearers[name.spelling()] > 1 && module.starts_with(char::is_alphabetic) => {
            Symbol::owned(module, name.spelling(), true)
        }
        _ => name.unowned(),
    };
    renamed(expr, &distinct.iter().copied().filter(is_short).map(|name| (name, shown(name))).collect())
}

fn renamed(expr: &Expr, names: &FxHashMap<Symbol, Symbol>) -> Expr {
    let new = |name: Symbol| names.get(&name).copied().unwrap_or(name);
    match expr {
        Expr::Sym(name) => new(*name).into(),
        Expr::Node(node) => stacker::maybe_grow(1 << 16, 1 << 20, || {
            Expr::raw(new(node.head), node.operands.iter().map(|operand| renamed(operand, names)).collect())
        }),
        _ => expr.clone(),
    }
}
