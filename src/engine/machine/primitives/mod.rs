//! The functions that are written in Rust, a file for each topic.

mod kit;

mod algebra;

mod control;
mod display;
mod forms;
mod linear;
mod lists;
mod numerics;
mod polynomials;
mod series;
mod sexpr;
mod signs;
mod structure;

use std::sync::LazyLock;

use super::state::Primitives;
use kit::Primitive;

const TOPICS: &[&[Primitive]] = &[
    control::PRIMITIVES,
    display::PRIMITIVES,
    forms::PRIMITIVES,
    linear::PRIMITIVES,
    lists::PRIMITIVES,
    numerics::PRIMITIVES,
    polynomials::PRIMITIVES,
    series::PRIMITIVES,
    sexpr::PRIMITIVES,
    signs::PRIMITIVES,
    structure::PRIMITIVES,
];

pub static ALL: LazyLock<Primitives> = LazyLock::new(|| {
    let mut all = Primitives { by_name: Default::default(), works: Vec::new() };
    for primitive in TOPICS.iter().copied().flatten() {
        let builtin = primitive.described(all.works.len());
        all.by_name.entry(builtin.name()).or_default().push(builtin);
        all.works.push(primitive.work);
    }
    all
});
