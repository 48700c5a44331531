//! Random numbers and expressions of the kinds that rules are written for.

use fastrand::Rng;

use crate::algebra::numeric::is_unary_function;
use crate::engine::program::code::Rule;
use crate::expr::{Expr, Number, Symbol, sym};

const COMMON_FUNCTIONS: [Symbol; 9] =
    [sym::SIN, sym::COS, sym::TAN, sym::EXP, sym::LOG, sym::SQRT, sym::ATAN, sym::SINH, sym::ABS];
/// The names of the parameters inside drawn expressions.
const PARAMETERS: [&str; 3] = ["j", "k", "l"];

pub struct Values {
    pub rng: Rng,
    /// With repeats: those that the rule names are the likeliest, then those of its file.
    functions: Vec<Symbol>,
}

fn functions_named_in(text: &str) -> Vec<Symbol> {
    let mut words: Vec<&str> = text.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    words.sort_unstable();
    words.dedup();
    words.into_iter().filter(|word| is_unary_function(word)).map(Symbol::new).collect()
}

impl Values {
    /// The same rule always gets the same values.
    pub fn new(rule: &Rule) -> Values {
        let own = functions_named_in(&rule.source.text[rule.span.range()]);
        let functions =
            [own.repeat(6), functions_named_in(&rule.source.text).repeat(2), COMMON_FUNCTIONS.into()];
        Values { rng: Rng::with_seed(rule.span.range().len() as u64), functions: functions.concat() }
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    pub fn function(&mut self) -> Symbol {
        self.functions[self.rng.usize(..self.functions.len())]
    }

    /// A small number of either sign, never 0.
    pub fn number(&mut self) -> Expr {
        let above = self.pick(&[1, 1, 2, 2, 3, 3, 4, 5, 6, 7, 9]) * self.pick(&[1, -1]);
        Number::ratio(above, self.pick(&[1, 1, 1, 1, 1, 2, 2, 2, 3, 4])).into()
    }

    /// A number at which functions take special values.
    pub fn landmark(&mut self) -> Expr {
        let unit = match self.rng.usize(..8) {
            0..4 => Expr::from(sym::PI).scaled(&Number::ratio(1, self.pick(&[1, 1, 2, 3, 6]))),
            4 => sym::I.into(),
            5 => &Expr::from(sym::I) * &sym::PI.into(),
            6 => Expr::int(self.pick(&[2, 3])).pow(&Expr::HALF),
            _ => return sym::E.into(),
        };
        &unit * &self.number()
    }

    pub fn coefficient(&mut self) -> Expr {
        match self.rng.usize(..6) {
            0 | 1 => Expr::symbol(self.pick(&PARAMETERS)),
            2 => Expr::ONE,
            _ => self.number(),
        }
    }

    fn polynomial(&mut self, x: &Expr, powers: &[i64]) -> Expr {
        Expr::sum(powers.iter().map(|&power| &self.coefficient() * &x.pow(&Expr::int(power))))
    }

    /// A function of x, with operations nested at most this deep.
    pub fn expression(&mut self, x: &Expr, depth: u32) -> Expr {
        if depth == 0 {
            let powers: [&[i64]; 9] =
                [&[1], &[1], &[0, 1], &[0, 1], &[0, 1], &[2], &[0, 2], &[0, 1, 2], &[0, 3]];
            let powers = self.pick(&powers);
            return if self.rng.usize(..4) == 0 { x.clone() } else { self.polynomial(x, powers) };
        }
        let inner = self.expression(x, depth - 1);
        match self.rng.usize(..10) {
            0..3 => inner,
            3..6 => Expr::call(self.function(), [inner]),
            6 => inner.pow(&self.number()),
            7 => &inner * &self.expression(x, depth - 1),
            8 => &inner + &self.expression(x, depth - 1),
            _ => &inner * &self.number(),
        }
    }

    /// `u` with a small change at one of its leaves.
    pub fn perturbed(&mut self, u: &Expr, x: &Expr) -> Expr {
        if let Some(head) = u.head().filter(|_| !u.operands().is_empty()) {
            if head.is_opaque() || u.as_power().is_some_and(|(base, _)| base.is(sym::E)) && self.rng.bool() {
                return u.clone();
            }
            let mut operands = u.operands().to_vec();
            let place = self.rng.usize(..operands.len());
            operands[place] = self.perturbed(&operands[place], x);
            return Expr::call(head, operands);
        }
        match (u, self.rng.usize(..4)) {
            (Expr::Sym(name), _) if name.is_constant() || is_unary_function(name.name()) => u.clone(),
            (Expr::Sym(_) | Expr::Num(_), 0) => -u,
            (Expr::Sym(_), 1) if u == x => u + &self.coefficient(),
            (Expr::Sym(_), _) if u == x => u * &self.coefficient(),
            (Expr::Num(_), 1) => u + &Expr::int(self.pick(&[-2, -1, 1, 2])),
            (Expr::Sym(_) | Expr::Num(_), _) => self.coefficient(),
            _ => u.clone(),
        }
    }
}
