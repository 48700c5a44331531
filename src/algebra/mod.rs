//! Algebra that methods need: polynomials, hash codes, numeric evaluation and signs.
pub(crate) mod numeric;
pub(crate) mod poly;
pub(crate) mod rational;
