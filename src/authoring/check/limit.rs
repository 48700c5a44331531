//! Judges a rule for a limit, or for a function's infinite value, by the values nearby.

use super::comparison::{shown_number, shown_point};
use super::judge::Judgement;
use crate::algebra::agreement::{Comparer, LimitFinding, Trend};
use crate::engine::machine::halt::Halt;
use crate::expr::{Expr, sym};

pub fn compare(comparer: Comparer, problem: &Expr, result: &Expr) -> Result<Judgement, Halt> {
    match problem.operands() {
        [_, x, place, ..] if place.contains(x) => return Ok(Judgement::Misfit),
        [_, _, place, ..] if place.contains(&sym::I.into()) => {
            return Ok(Judgement::Unknown("its place is not real".into()));
        }
        _ => {}
    }
    let (point, seen) = match comparer.limit(result, problem)? {
        LimitFinding::Agree => return Ok(Judgement::Right),
        LimitFinding::Unknown => return Ok(Judgement::Unknown("its values show no plain trend".into())),
        LimitFinding::Differ(point, Trend::Settles(z)) => (point, format!("settle at {}", shown_number(z))),
        LimitFinding::Differ(point, Trend::Grows(sign)) => {
            (point, format!("{} without bound", if sign > 0.0 { "rise" } else { "fall" }))
        }
    };
    Ok(Judgement::Wrong(vec![format!("but{} the values {seen}", shown_point(&point))]))
}

/// A function's infinite value must be its limit from one side, as its last argument comes to the place.
pub fn compare_at_pole(comparer: Comparer, call: &Expr, result: &Expr) -> Result<Judgement, Halt> {
    let (Some(head), [others @ .., place]) = (call.head(), call.operands()) else {
        return Ok(Judgement::Misfit);
    };
    let x = Expr::symbol("near");
    let moving = Expr::call(head, others.iter().chain([&x]).cloned());
    let from = |side: &str| {
        let limit = Expr::call(sym::LIMIT, [moving.clone(), x.clone(), place.clone(), Expr::symbol(side)]);
        compare(comparer, &limit, result)
    };
    Ok(match (from("right")?, from("left")?) {
        (Judgement::Right, _) | (_, Judgement::Right) => Judgement::Right,
        (wrong @ Judgement::Wrong(_), _) | (_, wrong) => wrong,
    })
}
