//! Samples one function, closely where it changes fast, and breaks the line where it jumps.

use num_complex::Complex;
use num_rational::BigRational;

use super::{Range, Stroke};
use crate::algebra::numeric::{Estimate, Formula};
use crate::budget::Budget;
use crate::expr::{Number, Symbol};

const INTERVALS: usize = 240;
/// A rise of this share of the height is looked into. One that outlasts every halving is a jump.
const STEEP: f64 = 0.02;
const HALVINGS: u32 = 20;
/// The most samples that halving may add to one interval, which a wild oscillation would pass.
const MOST_ADDED: usize = 200;
const STEPS_PER_CURVE: u64 = 40_000_000;
/// Near a pole, this share of the samples is left out of the frame.
const CUT_AT_POLE: f64 = 0.06;

/// A share of the width, and the value there if it is real.
type Sample = (f64, Option<f64>);

pub(super) struct Curve<'a> {
    formula: &'a Formula,
    variable: Symbol,
    across: Range,
    budget: Budget,
    samples: Vec<Sample>,
}

impl<'a> Curve<'a> {
    pub fn new(formula: &'a Formula, variable: Symbol, across: Range) -> Curve<'a> {
        let mut curve = Curve { formula, variable, across, budget: Budget::default(), samples: Vec::new() };
        curve.budget.restrict(STEPS_PER_CURVE);
        // Uneven spacing keeps a periodic function from being sampled in step with itself.
        let place = |i: usize| {
            i as f64 + if i.is_multiple_of(INTERVALS) { 0.0 } else { (i as f64).powi(2).sin() / 4.0 }
        };
        curve.samples = (0..=INTERVALS).map(|i| curve.sample(place(i) / INTERVALS as f64)).collect();
        curve
    }

    fn sample(&self, share: f64) -> Sample {
        let x = BigRational::from_float(self.across.at(share)).unwrap_or_default();
        match self.formula.estimate(&[(self.variable, Complex::new(x.into(), Number::ZERO))], &self.budget) {
            Ok(Estimate::Nonzero(z)) if z.im.abs() <= 1e-7 * z.re.abs() => (share, Some(z.re)),
            Ok(Estimate::Vanishing) => (share, Some(0.0)),
            _ => (share, None),
        }
    }

    /// The lowest and highest values that the frame should hold.
    pub fn heights_to_show(&self) -> Vec<f64> {
        let mut sorted: Vec<(f64, f64)> =
            self.samples.iter().filter_map(|(x, y)| Some((*x, (*y)?))).collect();
        sorted.sort_by(|a, b| a.1.total_cmp(&b.1));
        let Some(last) = sorted.len().checked_sub(1) else { return Vec::new() };
        let (cut, median) = ((last as f64 * CUT_AT_POLE) as usize, sorted[last / 2].1);
        let height = |extreme: usize, within: usize| {
            let peak = self.peak(sorted[extreme], median);
            let is_pole = (peak - median).abs() > 1e3 * (sorted[extreme].1 - median).abs();
            if is_pole { sorted[within].1 } else { peak }
        };
        vec![height(0, cut), height(last, last - cut)]
    }

    /// Climbs away from the median, starting at a sample.
    fn peak(&self, mut best: (f64, f64), median: f64) -> f64 {
        let direction = if best.1 < median { -1.0 } else { 1.0 };
        for halving in 0..2 * HALVINGS {
            let step = 0.5f64.powi(halving as i32) / INTERVALS as f64;
            for share in [best.0 - step, best.0 + step] {
                if let (share, Some(y)) = self.sample(share.clamp(0.0, 1.0))
                    && (y - best.1) * direction > 0.0
                {
                    best = (share, y);
                }
            }
        }
        best.1
    }

    pub fn strokes(&self, up: Range) -> Vec<Stroke> {
        let mut strokes: Vec<Stroke> = Vec::new();
        for pair in self.samples.windows(2) {
            let mut pending = vec![(pair[0], pair[1], 0)];
            let mut added = 0;
            while let Some((left, right, halvings)) = pending.pop() {
                let ends = left.1.zip(right.1).map(|(a, b)| [[left.0, up.share(a)], [right.0, up.share(b)]]);
                match ends {
                    Some([from, to]) if (from[1].clamp(0.0, 1.0) - to[1].clamp(0.0, 1.0)).abs() < STEEP => {
                        join(&mut strokes, from, to);
                    }
                    None if left.1 == right.1 => {}
                    _ if halvings == HALVINGS || added == MOST_ADDED => {}
                    _ => {
                        let middle = self.sample((left.0 + right.0) / 2.0);
                        pending.extend([(middle, right, halvings + 1), (left, middle, halvings + 1)]);
                        added += 1;
                    }
                }
            }
        }
        strokes
    }
}

/// Adds a short segment, unless it is outside the frame.
fn join(strokes: &mut Vec<Stroke>, from: [f64; 2], to: [f64; 2]) {
    if [from, to].iter().all(|[_, y]| !(0.0..=1.0).contains(y)) {
        return;
    }
    let [from, to] = [from, to].map(|[x, y]| [x, y.clamp(0.0, 1.0)]);
    match strokes.last_mut() {
        Some(stroke) if stroke.last() == Some(&from) => stroke.push(to),
        _ => strokes.push(vec![from, to]),
    }
}
