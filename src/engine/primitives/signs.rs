//! Signs and integrality.

use super::{Primitive, give};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::new("integer(u)", "Whether u is known to be an integer.", |engine, a| {
        give(engine.assumptions.is_integer(&a[0]))
    }),
    Primitive::new("nonzero(u)", "Whether u is not 0.", |_, a| give(!a[0].is_zero())),
];
