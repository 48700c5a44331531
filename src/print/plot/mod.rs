//! Graphs of `plot(u, x, a, b)`. The call is a value like any other, which some formats draw.

mod curve;
mod svg;
mod terminal;

use std::slice;

use curve::Curve;

use crate::algebra::numeric::{Estimate, Formula, Unknowns, estimate};
use crate::budget::Budget;
use crate::expr::{Expr, Symbol, sym};

pub(crate) struct Plot {
    variable: Symbol,
    across: Range,
    up: Range,
    curves: Vec<(String, Vec<Stroke>)>,
}

/// Points to join, as shares of the width and height from the lower left corner. All are inside the frame.
type Stroke = Vec<[f64; 2]>;

/// What a call of `plot` asks for.
pub(crate) struct Request<'a> {
    variable: Symbol,
    across: Range,
    functions: Vec<(&'a Expr, Formula)>,
}

impl Request<'_> {
    /// The error says why nothing can be drawn.
    pub fn read<'a>(arguments: &'a [Expr], budget: &Budget) -> Result<Request<'a>, String> {
        let [u, Expr::Sym(variable), a, b] = arguments else {
            return Err("the second argument must be a variable".to_owned());
        };
        let end = |end: &Expr| match estimate(end, budget) {
            Ok(Estimate::Nonzero(z)) if z.im == 0.0 => Ok(z.re),
            Ok(Estimate::Vanishing) => Ok(0.0),
            _ => Err(format!("the end `{end}` is not a finite real number")),
        };
        let across = Range { low: end(a)?, high: end(b)? };
        if !across.has_room() {
            return Err(format!("there is no room between `{a}` and `{b}`; the lower end comes first"));
        }
        let compiled = |u: &'a Expr| {
            let formula = Formula::new(&[u], Unknowns::Refuse, budget)
                .ok()
                .flatten()
                .ok_or_else(|| format!("`{u}` has no numerical values"))?;
            match formula.variables().iter().find(|other| *other != variable) {
                Some(other) => Err(format!("`{other}` in `{u}` has no value")),
                None => Ok((u, formula)),
            }
        };
        let functions = u.operands_of(sym::LIST).unwrap_or(slice::from_ref(u));
        Ok(Request {
            variable: *variable,
            across,
            functions: functions.iter().map(compiled).collect::<Result<_, _>>()?,
        })
    }
}

impl Plot {
    pub fn of(expr: &Expr) -> Option<Plot> {
        expr.head().filter(|head| head.name() == "plot")?;
        let Request { variable, across, functions } =
            Request::read(expr.operands(), &Budget::default()).ok()?;
        let curves: Vec<Curve> = functions.iter().map(|(_, f)| Curve::new(f, variable, across)).collect();
        let up = Range::around(curves.iter().flat_map(Curve::heights_to_show));
        let legend = |u: &Expr, strokes: &[Stroke]| match strokes {
            [] => format!("{u} (no real values here)"),
            _ => u.to_string(),
        };
        let drawn = functions.iter().zip(&curves).map(|((u, _), curve)| {
            let strokes = curve.strokes(up);
            (legend(u, &strokes), strokes)
        });
        Some(Plot { variable, across, up, curves: drawn.collect() })
    }
}

#[derive(Clone, Copy)]
struct Range {
    low: f64,
    high: f64,
}

impl Range {
    /// With a margin, and never empty.
    fn around(values: impl Iterator<Item = f64>) -> Range {
        let bounds = values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = bounds.unwrap_or_default();
        let margin =
            if (Range { low, high }).has_room() { (high - low) / 25.0 } else { (high.abs() / 2.0).max(1.0) };
        Range { low: low - margin, high: high + margin }
    }

    /// Whether double precision can tell many points apart in it.
    fn has_room(self) -> bool {
        self.high - self.low > 1e-9 * self.high.abs().max(self.low.abs())
    }

    fn at(self, share: f64) -> f64 {
        self.low + share * (self.high - self.low)
    }

    fn share(self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    fn zero(self) -> Option<f64> {
        Some(self.share(0.0)).filter(|share| (0.0..=1.0).contains(share))
    }

    /// Round values, about `count` at most, each with its share and its label.
    fn ticks(self, count: usize) -> Vec<(f64, String)> {
        let least = (self.high - self.low) / count as f64;
        let exponent = least.log10().floor() as i32;
        let (digit, exponent) = [1.0, 2.0, 5.0]
            .into_iter()
            .find(|digit| digit * 10f64.powi(exponent) >= least)
            .map_or((1.0, exponent + 1), |digit| (digit, exponent));
        let step = digit * 10f64.powi(exponent);
        let tick = |n: i64| {
            let label = match exponent {
                _ if n == 0 => "0".to_owned(),
                -4..=5 => format!("{:.*}", (-exponent).max(0) as usize, n as f64 * step),
                _ => format!("{}e{exponent}", n as f64 * digit),
            };
            (self.share(n as f64 * step).clamp(0.0, 1.0), label)
        };
        ((self.low / step - 1e-9).ceil() as i64..=(self.high / step + 1e-9).floor() as i64)
            .map(tick)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::print::tests::postfix;

    fn strokes(function: &str) -> Vec<Stroke> {
        Plot::of(&postfix(&format!("{function} x -3 3 plot:4"))).unwrap().curves.remove(0).1
    }

    #[test]
    fn a_curve_breaks_at_poles_and_jumps_only() {
        for (function, pieces) in [
            ("x tan:1", 3),
            ("1 x /", 2),
            ("1 x 1 7 / - 2 ^ /", 2),
            ("x 1 7 / + floor:1", 7),
            ("x 5 * sin:1", 1),
            ("x 200 * atan:1", 1),
            ("x 9 * exp:1", 1),
            ("x 2 ^ 1 - sqrt:1", 2),
            ("2", 1),
            ("I", 0),
        ] {
            assert_eq!(strokes(function).len(), pieces, "{function}");
        }
    }

    #[test]
    fn ticks_are_round() {
        let labels: Vec<String> =
            Range { low: -0.25, high: 0.6 }.ticks(5).into_iter().map(|tick| tick.1).collect();
        assert_eq!(labels, ["-0.2", "0", "0.2", "0.4", "0.6"]);
    }
}
