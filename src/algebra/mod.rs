//! Algebra that methods need: polynomials, hash codes, numeric evaluation and signs.
pub(crate) mod agreement;
pub(crate) mod assumptions;
pub(crate) mod hashcode;
pub(crate) mod numeric;
pub(crate) mod poly;
#[cfg(test)]
mod random_expr;
pub(crate) mod rational;
pub(crate) mod series;
