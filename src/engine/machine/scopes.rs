//! The variables of the operations whose arguments are being worked out.

use crate::expr::{Expr, Symbol, sym};

#[derive(Clone)]
pub struct Scope {
    pub name: Symbol,
    /// An index takes whole values one by one, so whatever looks at its form must wait for them.
    pub is_index: bool,
    /// The conditions that every value of it meets.
    pub range: Vec<Expr>,
    /// Whether the operations that depend on it are set aside unevaluated.
    pub holds_operations: bool,
}

/// Only a user's own code runs in a scope. A shipped function looks at forms on purpose, and sees none.
#[derive(Clone, Default)]
pub struct Scopes {
    pub open: Vec<Scope>,
    /// The first condition of a rule that failed only because it turns on an open variable.
    pub doubt: Option<Expr>,
    /// How many cases within cases are being followed.
    pub depth: usize,
    /// Whether a recursion has turned out to have no end while the variables have no values.
    pub is_endless: bool,
}

impl Scopes {
    #[inline(always)]
    pub fn are_closed(&self) -> bool {
        self.open.is_empty()
    }

    /// The open variables that the expressions hold, among those that pass the test.
    pub fn names_in(&self, expressions: &[Expr], test: impl Fn(&Scope) -> bool) -> Vec<Expr> {
        let names = self.open.iter().filter(|scope| test(scope)).map(|scope| Expr::from(scope.name));
        names.filter(|name| expressions.iter().any(|expr| expr.contains(name))).collect()
    }

    pub fn reach(&self, expr: &Expr) -> bool {
        self.open.iter().any(|scope| expr.contains(&scope.name.into()))
    }

    pub fn index_is_in(&self, expr: &Expr) -> bool {
        self.open.iter().any(|scope| scope.is_index && expr.contains(&scope.name.into()))
    }

    /// Whether an open variable is inside a function that is constant on whole stretches.
    pub fn moves_in_steps(&self, expr: &Expr) -> bool {
        let is_step = |head: Symbol| {
            matches!(head, sym::FLOOR | sym::CEILING | sym::PIECEWISE | sym::MIN | sym::MAX)
                || matches!(head.name(), "sign" | "heaviside" | "abs")
        };
        expr.parts().any(|part| part.head().is_some_and(is_step) && self.reach(part))
    }

    pub fn ranges(&self) -> Expr {
        Expr::list(self.open.iter().flat_map(|scope| &scope.range).cloned())
    }
}
