//! Expressions as people read them.

mod decimal;
mod linear;
mod order;
mod quotient;
#[cfg(test)]
mod tests;

/// Runs one level of a recursion over an expression, whose depth has no bound here.
fn deeper<T>(work: impl FnOnce() -> T) -> T {
    const KIB: usize = 1024;
    stacker::maybe_grow(64 * KIB, 1024 * KIB, work)
}
