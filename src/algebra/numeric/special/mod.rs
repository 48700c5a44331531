//! The special functions, each written once for every precision.
//!
//! The formulas are evaluated on balls, so one that cancels shows it in its error and is run again with
//! more bits. None needs to be stable; each must be exact, and on the right side of its cuts.

mod bessel;
mod continuation;
mod elliptic;
mod gamma;
mod hypergeometric;
mod incomplete;
mod lambert;
mod zeta;
