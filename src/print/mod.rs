//! Expressions as people, and other systems, read them.
//!
//! `order` and `quotient` arrange terms and factors for every format. `linear` writes one line, in our language
//! or a `dialect`. `compose` builds the `layout` that `pretty`, `latex` and `mathml` draw.

mod binding;
mod block;
mod compose;
mod decimal;
mod dialect;
mod glyph;
mod latex;
mod layout;
mod linear;
mod mathml;
mod order;
pub(crate) mod plot;
mod pretty;
mod quotient;
#[cfg(test)]
mod tests;

use dialect::Dialect;
use plot::Plot;

use crate::expr::Expr;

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
    /// The expression in this format, with no line ending after it.
    pub fn render(self, expr: &Expr) -> String {
        match self {
            Format::Text => expr.to_string(),
            Format::Pretty { width, ascii } => match Plot::of(expr) {
                Some(plot) => plot.for_terminal(width, ascii),
                None => {
                    pretty::draw(&compose::layout(expr), width, ascii).unwrap_or_else(|| expr.to_string())
                }
            },
            Format::Latex => latex::write(&compose::layout(expr)),
            Format::Html => match Plot::of(expr) {
                Some(plot) => plot.svg(),
                None => mathml::write(&compose::layout(expr)),
            },
            Format::Sympy => linear::write(expr, Dialect::Sympy),
            Format::Maxima => linear::write(expr, Dialect::Maxima),
            Format::Mathematica => linear::write(expr, Dialect::Mathematica),
        }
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
