//! Numerical evaluation, in double precision where that is enough and at any precision where it is not.
//!
//! An expression is compiled to a [`Formula`], which is run on balls: complex numbers that carry an estimate
//! of their error. Where the error is too large, the formula is run again with more bits.

mod ball;
mod compare;
mod context;
mod decimal;
mod elementary;
mod float;
mod formula;
mod functions;
mod machine;
mod quadrature;
mod range;
mod real;
mod roots;
mod series;
mod special;
mod transcendental;

use ball::Ball;
pub use compare::{Accuracy, EDGE_ORDER, Estimate, Gap, attempt, estimate};
use context::Context;
pub use decimal::{fold_decimals, numeric};
pub use formula::{Formula, Unknowns, is_invented};
pub use functions::{is_numeric_function, is_unary_function};
pub use range::{infinite_sign, switches};
use real::{Real, Size};

use crate::expr::{Number, Symbol};

/// Exact values for the variables of a formula.
pub type Point = [(Symbol, num_complex::Complex<Number>)];
