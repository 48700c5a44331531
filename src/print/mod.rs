//! Expressions as people, and other systems, read them.
//!
//! `order` and `quotient` arrange terms and factors for every format. `linear` writes one line, in our language
//! or a `dialect`. `compose` builds the `layout` that `pretty`, `latex` and `mathml` draw.

mod binding;
mod block;
mod compose;
mod conditions;
mod decimal;
mod dialect;
mod glyph;
mod latex;
mod layout;
mod linear;
mod mathml;
mod order;
mod owners;
pub(crate) mod plot;
mod pretty;
mod quotient;
#[cfg(test)]
mod tests;

use dialect::Dialect;
use plot::Plot;

use crate::expr::{Expr, Symbol, sym};

/// A way to write an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One line that reads back as the same expression. This is what `Display` writes.
    Text,
    /// Two dimensions, for a terminal. A `plot` is drawn.
    Pretty {
        /// Lines are broken at operators to fit this many columns.
        width: usize,
        /// Whether to do without other characters.
        ascii: bool,
    },
    /// LaTeX, for mathematics mode with the package amsmath.
    Latex,
    /// One element for a web page: MathML, or for a `plot` an SVG picture that can also stand alone.
    Html,
    /// Input for SymPy.
    Sympy,
    /// Input for Maxima.
    Maxima,
    /// Input for Mathematica.
    Mathematica,
}

impl Format {
    pub(crate) fn render(self, label: &str, expr: &Expr) -> String {
        let kept = &owners::with_shown_names(expr);
        let expr = &conditions::as_written(kept);
        let text = match self {
            Format::Text => linear::write(expr, Dialect::Own),
            Format::Pretty { width, ascii } => match Plot::of(kept) {
                Some(plot) => return plot.for_terminal(width, ascii),
                None => match pretty::draw(label, &compose::layout(expr), width, ascii) {
                    Some(drawing) => return drawing,
                    None => expr.to_string(),
                },
            },
            Format::Latex => latex::write(&compose::layout(expr)),
            Format::Html => {
                Plot::of(kept).map_or_else(|| mathml::write(&compose::layout(expr)), |plot| plot.svg())
            }
            Format::Sympy => linear::write(expr, Dialect::Sympy),
            Format::Maxima => linear::write(expr, Dialect::Maxima),
            Format::Mathematica => linear::write(expr, Dialect::Mathematica),
        };
        label.to_owned() + &text
    }

    /// Plain words, with whatever has a meaning in this format escaped. For LaTeX the result is for text mode.
    pub fn escape(self, words: &str) -> String {
        match self {
            Format::Latex => latex::escape(words),
            Format::Html => mathml::escape(words),
            _ => words.to_owned(),
        }
    }
}

/// An expression's text, cut short for a message.
pub(crate) fn abridged(expr: &Expr) -> String {
    const LONGEST: usize = 200;
    let text = if expr.size() > 50 * LONGEST { "a long expression".to_owned() } else { expr.to_string() };
    match text.char_indices().nth(LONGEST) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text,
    }
}

/// The operands in the order in which they are shown. A decimal and a function have none to show.
pub(crate) fn written_operands(expr: &Expr) -> Vec<&Expr> {
    match (expr.head(), expr.operands()) {
        (Some(sym::ADD), terms) => order::terms(terms),
        (Some(sym::MUL), factors) => {
            let mut factors = order::factors(factors).into_vec();
            factors.sort_by_key(|factor| quotient::belongs_below(factor, true));
            factors
        }
        (Some(head), _) if head.is_opaque() => Vec::new(),
        (_, operands) => operands.iter().collect(),
    }
}

/// A call's name, subscripts and arguments. Each underscore that ends the name makes one operand a subscript.
fn subscripted(head: Symbol, operands: &[Expr]) -> (&'static str, &[Expr], &[Expr]) {
    let stem = head.name().trim_end_matches('_');
    match operands.split_at_checked(head.name().len() - stem.len()) {
        Some((subscripts, arguments @ [_, ..])) if !stem.is_empty() => (stem, subscripts, arguments),
        _ => (head.name(), &[], operands),
    }
}
