//! Signs and letters that each medium spells in its own way.

use crate::expr::{Symbol, sym};

#[derive(Clone, Copy)]
pub(super) struct Glyph {
    pub ascii: &'static str,
    pub unicode: &'static str,
    /// A Greek letter has none, since its command is its name.
    pub latex: Option<&'static str>,
}

const fn glyph(ascii: &'static str, unicode: &'static str, latex: &'static str) -> Glyph {
    Glyph { ascii, unicode, latex: Some(latex) }
}

const fn plain(text: &'static str) -> Glyph {
    glyph(text, text, text)
}

pub(super) const PLUS: Glyph = plain("+");
pub(super) const MINUS: Glyph = plain("-");
pub(super) const SLASH: Glyph = plain("/");
pub(super) const EQUALS: Glyph = plain("=");
pub(super) const FACTORIAL: Glyph = plain("!");
pub(super) const PRIME: Glyph = glyph("'", "′", "'");
pub(super) const ARROW: Glyph = glyph("->", "→", r"\to");
pub(super) const MAPS_TO: Glyph = glyph("=>", "↦", r"\mapsto");

const GREEK: &str = "α alpha β beta γ gamma δ delta ε epsilon ζ zeta η eta θ theta ι iota κ kappa \
    λ lambda μ mu ν nu ξ xi ρ rho σ sigma τ tau υ upsilon φ phi χ chi \
    ψ psi ω omega π pi Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma \
    Υ Upsilon Φ Phi Ψ Psi Ω Omega";

/// Each Greek letter with its name.
pub(super) fn greek() -> impl Iterator<Item = Glyph> {
    let words = || GREEK.split(' ');
    words().zip(words().skip(1)).step_by(2).map(|(unicode, ascii)| Glyph { ascii, unicode, latex: None })
}

pub(super) fn letter(name: &str) -> Option<Glyph> {
    match name {
        "I" => Some(glyph("I", "ⅈ", r"\mathrm{i}")),
        "inf" => Some(glyph("inf", "∞", r"\infty")),
        "euler_gamma" => Some(glyph("euler_gamma", "γ", r"\gamma")),
        _ if name.len() == 1 => None,
        _ => greek().find(|letter| letter.ascii == name || letter.unicode == name),
    }
}

/// A function that is written as one letter.
pub(super) fn function_letter(name: &str) -> Option<Glyph> {
    match name {
        "gamma" => Some(glyph("gamma", "Γ", r"\Gamma")),
        "digamma" => Some(glyph("digamma", "ψ", r"\psi")),
        "dirac" => Some(glyph("dirac", "δ", r"\delta")),
        "beta" => Some(glyph("beta", "B", r"\mathrm{B}")),
        "lambert_w" => Some(glyph("lambert_w", "W", "W")),
        _ => letter(name),
    }
}

pub(super) fn relation(head: Symbol) -> Option<Glyph> {
    Some(match head {
        sym::EQUATION => EQUALS,
        sym::EQUAL => glyph("==", "=", "="),
        sym::UNEQUAL => glyph("!=", "≠", r"\ne"),
        sym::LESS | sym::GREATER => plain(head.name()),
        sym::LESS_EQUAL => glyph("<=", "≤", r"\le"),
        sym::GREATER_EQUAL => glyph(">=", "≥", r"\ge"),
        _ => return None,
    })
}
