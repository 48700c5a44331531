//! The hypergeometric functions of one variable, and Appell's first function.

use super::continuation::{Pole, START};
use crate::algebra::numeric::{Ball, Context, Real, Size};

/// Series with radius 1 are summed directly up to here.
const DIRECT_RADIUS: f64 = 0.8;

/// The ratio of term `k + 1` to term `k`.
fn term_ratio<R: Real>(above: &[Ball<R>], below: &[Ball<R>], z: &Ball<R>, k: f64) -> Ball<R> {
    let denominator = below.iter().fold(z.constant(k + 1.0), |product, b| product * (b + k));
    above.iter().fold(z.clone(), |product, a| product * (a + k)) / denominator
}

/// From this index on, no parameter can make the terms grow again.
fn calm_index<R: Real>(below: &[Ball<R>]) -> f64 {
    below.iter().map(|b| 1.0 - b.re.to_f64()).fold(0.0, f64::max)
}

/// Where this fails, a connection formula has poles that cancel.
fn is_far_from_integers<R: Real>(z: &Ball<R>) -> bool {
    (z.rough() - z.rough().re.round()).norm() > 1e-3
}

/// The coefficients of the product of `t + shift`, lowest first.
fn expand<R: Real>(shifts: impl Iterator<Item = Ball<R>>, one: Ball<R>) -> Vec<Ball<R>> {
    shifts.fold(vec![one], |mut product, shift| {
        product.insert(0, shift.constant(0.0));
        for k in 1..product.len() {
            product[k - 1] = &product[k - 1] + &product[k] * &shift;
        }
        product
    })
}

impl<R: Real> Context<'_, R> {
    /// Continuous from below on the cut from 1 to infinity.
    pub fn hypergeometric(&self, above: &[Ball<R>], below: &[Ball<R>], z: &Ball<R>) -> Ball<R> {
        if !above.iter().chain(below).chain([z]).all(Ball::is_known) {
            return self.unknown();
        }
        if let Some(degree) = above.iter().filter_map(|a| self.as_pole(a)).min() {
            let mut term = self.exact(1.0);
            return self.turns(0, 8).take(degree as usize).fold(term.clone(), |sum, k| {
                term = &term * term_ratio(above, below, z, k);
                sum + &term
            });
        }
        if above.len() > below.len() + 1 {
            return self.asymptotic_series(above, below, z).unwrap_or_else(|| self.unknown());
        }
        if above.len() <= below.len() || z.norm() <= DIRECT_RADIUS {
            return self.hypergeometric_series(above, below, z, |_, _| ());
        }
        let gap = 1.0 - z;
        match (above, below) {
            ([a], []) => self.power(&gap, &-a),
            _ if self.is_zero(&gap) => self.hypergeometric_at_one(above, below),
            ([a, b], [c]) if z.norm() <= DIRECT_RADIUS * gap.norm() => {
                let series = self.hypergeometric_series(&[a.clone(), c - b], below, &(-z / &gap), |_, _| ());
                self.power(&gap, &-a) * series
            }
            ([a, b], [c]) if z.norm() * DIRECT_RADIUS >= 1.0 && is_far_from_integers(&(a - b)) => {
                let branch = |a: &Ball<R>, b: &Ball<R>| {
                    let (above, below) = ([a.clone(), a - c + 1.0], [a - b + 1.0]);
                    let series = self.hypergeometric_series(&above, &below, &z.reciprocal(), |_, _| ());
                    self.gauss_weight(c, &(b - a), [b, &(c - a)]) * self.power(&-z, &-a) * series
                };
                branch(a, b) + branch(b, a)
            }
            ([a, b], [c]) if gap.norm() <= DIRECT_RADIUS && is_far_from_integers(&(c - a - b)) => {
                let (excess, others) = (c - a - b, [c - a, c - b]);
                let regular = self.hypergeometric_series(above, &[1.0 - &excess], &gap, |_, _| ());
                let singular = self.hypergeometric_series(&others, &[1.0 + &excess], &gap, |_, _| ());
                self.gauss_weight(c, &excess, others.each_ref()) * regular
                    + self.gauss_weight(c, &-&excess, [a, b]) * self.power(&gap, &excess) * singular
            }
            _ => self.hypergeometric_continued(above, below, z),
        }
    }

    /// The quotient of gamma functions in Gauss's connection formulas.
    fn gauss_weight(&self, c: &Ball<R>, above: &Ball<R>, below: [&Ball<R>; 2]) -> Ball<R> {
        self.gamma(c) * self.gamma(above) * self.reciprocal_gamma(below[0]) * self.reciprocal_gamma(below[1])
    }

    /// Sums a convergent series, showing each index and term to `visit`.
    pub fn hypergeometric_series(
        &self,
        above: &[Ball<R>],
        below: &[Ball<R>],
        z: &Ball<R>,
        mut visit: impl FnMut(f64, &Ball<R>),
    ) -> Ball<R> {
        let calm = calm_index(below);
        let (mut term, mut sum) = (self.exact(1.0), self.exact(0.0));
        for k in self.turns(0, 4 + 2 * (above.len() + below.len()) as u64) {
            visit(k, &term);
            sum = sum + &term;
            let ratio = term_ratio(above, below, z, k);
            term = term * &ratio;
            if !term.is_known() || k >= calm && term.is_negligible_in(&sum) && ratio.norm() < 0.9 {
                return sum.widened(term.size().times(10.0) + term.error);
            }
        }
        self.unknown()
    }

    /// Sums a divergent series, if its terms fall below the precision before they grow.
    pub fn asymptotic_series(&self, above: &[Ball<R>], below: &[Ball<R>], z: &Ball<R>) -> Option<Ball<R>> {
        let calm = above.iter().map(Ball::norm).fold(1.0, f64::max);
        let (mut term, mut sum) = (self.exact(1.0), self.exact(0.0));
        for k in self.turns(0, 8) {
            sum = sum + &term;
            let ratio = term_ratio(above, below, z, k);
            term = term * &ratio;
            if term.is_negligible_in(&sum) && term.is_known() {
                return Some(sum.widened(term.size().times(4.0) + term.error));
            }
            if !term.is_known() || k > calm && ratio.norm() >= 1.0 {
                break;
            }
        }
        None
    }

    fn hypergeometric_at_one(&self, above: &[Ball<R>], below: &[Ball<R>]) -> Ball<R> {
        let total = |list: &[Ball<R>]| list.iter().fold(self.exact(0.0), |sum, p| sum + p);
        let excess = total(below) - total(above);
        if excess.re.is_negative() || excess.real_part().may_be_zero() {
            return self.unknown();
        }
        if let ([a, b], [c]) = (above, below) {
            return self.gauss_weight(c, &excess, [&(c - a), &(c - b)]);
        }
        // Levin's transformation: the tail over n times the nth term is a series in 1/n.
        let skip = above.iter().chain(below).map(Ball::norm).fold(1.0, f64::max) as usize * 2;
        let (one, order) = (self.exact(1.0), self.bits as usize / 5);
        let (mut term, mut sum) = (one.clone(), self.exact(0.0));
        let mut table: Vec<[Ball<R>; 2]> = Vec::new();
        for k in self.turns(0, 10).take(skip + order) {
            sum = sum + &term;
            if k as usize >= skip {
                let weight = (&term * k).reciprocal();
                table.push([&sum * &weight, weight]);
            }
            term = term * term_ratio(above, below, &one, k);
        }
        let (mut estimate, mut change) = (sum, R::Size::INFINITE);
        for width in 1..table.len() {
            for j in (0..table.len() - width).take_while(|_| self.spend(6)) {
                let scale = self.exact((skip + j) as f64 * (skip + j + width) as f64) / width as f64;
                table[j] = [0, 1].map(|part| (&table[j][part] - &table[j + 1][part]) * &scale);
            }
            let next = &table[0][0] / &table[0][1];
            change = (&next - &estimate).size().larger(change.times(0.01).smaller(estimate.size()));
            estimate = next;
        }
        estimate.widened(change)
    }

    /// Follows the differential equation of `f(z t)` and its derivatives by `t d/dt` up to `t = 1`.
    /// Unlike the connection formulas, this has no degenerate cases.
    fn hypergeometric_continued(&self, above: &[Ball<R>], below: &[Ball<R>], z: &Ball<R>) -> Ball<R> {
        let (order, one) = (above.len(), self.exact(1.0));
        let alpha = expand(above.iter().cloned(), one.clone());
        let beta = expand(below.iter().map(|b| b - 1.0).chain([self.exact(0.0)]), one.clone());
        let last = order - 1;
        let mut at_origin: Vec<_> = (0..last).map(|k| (k, k + 1, one.clone())).collect();
        at_origin.extend((1..order).map(|k| (last, k, -&beta[k])));
        let at_branch = (0..order).map(|k| (last, k, &beta[k] - &alpha[k])).collect();
        let poles = [Pole::new(self.exact(0.0), at_origin), Pole::new(z.reciprocal(), at_branch)];
        self.continue_to_one(&poles, |t| {
            let mut state = vec![self.exact(0.0); order];
            let mut last_term = R::Size::ZERO;
            state[0] = self.hypergeometric_series(above, below, &(z * t), |k, term| {
                let mut weighted = term.clone();
                for derivative in &mut state[1..] {
                    weighted = &weighted * k;
                    *derivative = &*derivative + &weighted;
                }
                last_term = weighted.size();
            });
            state.into_iter().map(|value| value.widened(last_term)).collect()
        })
    }

    /// Continuous from below in `x` and in `y`.
    pub fn appell_f1(&self, [a, b1, b2, c, x, y]: [&Ball<R>; 6]) -> Ball<R> {
        if ![a, b1, b2, c, x, y].into_iter().all(Ball::is_known) {
            return self.unknown();
        }
        let gauss = |b: &Ball<R>, c: Ball<R>, z| self.hypergeometric(&[a.clone(), b.clone()], &[c], z);
        for (b, z, other_b, other_z) in [(b1, x, b2, y), (b2, y, b1, x)] {
            if z.is_exactly_zero() {
                return gauss(other_b, c.clone(), other_z);
            }
            if self.is_zero(&(1.0 - z)) {
                return gauss(b, c.clone(), z) * gauss(other_b, c - b, other_z);
            }
        }
        // With g = (1 - x t)^-b1 (1 - y t)^-b2, the function is the sum of g's coefficients weighted by
        // (a)_n/(c)_n. The same sums for t g/(1 - x t) and t g/(1 - y t) close the system of equations.
        let (bx, by) = (b1 * x, b2 * y);
        let series = |t: &Ball<R>| {
            let mut terms = [self.exact(1.0), self.exact(0.0), self.exact(0.0)];
            let mut sums = terms.to_vec();
            let calm = calm_index(std::slice::from_ref(c));
            for n in self.turns(0, 20) {
                let [f, p, q] = &terms;
                let weight = (a + n) / (c + n) * t;
                let (p, q) = (&weight * (f + x * p), weight * (f + y * q));
                terms = [(&bx * &p + &by * &q) / (n + 1.0), p, q];
                if self.add_terms(&mut sums, &terms) && n >= calm {
                    break;
                }
            }
            sums
        };
        if x.norm().max(y.norm()) <= START {
            return series(&self.exact(1.0)).swap_remove(0);
        }
        let (lower, upper) = (1.0 - c, c - a - 1.0);
        let at_origin = vec![(0, 1, bx.clone()), (0, 2, by.clone()), (1, 1, lower.clone()), (2, 2, lower)];
        let at_x = vec![(1, 0, -a / x), (1, 1, &upper - b1), (1, 2, -&by / x)];
        let at_y = vec![(2, 0, -a / y), (2, 2, &upper - b2), (2, 1, -&bx / y)];
        let poles = [(self.exact(0.0), at_origin), (x.reciprocal(), at_x), (y.reciprocal(), at_y)];
        self.continue_to_one(&poles.map(|(place, residue)| Pole::new(place, residue)), series)
    }
}
