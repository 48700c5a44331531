//! Lambert's function, on every branch.

use crate::algebra::numeric::{Ball, Context, Real};

const MOST_ITERATIONS: usize = 60;

impl<R: Real> Context<'_, R> {
    pub fn lambert_w(&self, z: &Ball<R>, branch: i64) -> Ball<R> {
        if branch == 0 && z.is_known() && z.size() + z.error < self.epsilon() {
            return z * self.exact(1.0).widened(z.size());
        }
        let mut w = self.first_lambert_w(z, branch);
        if !w.is_known() || (&w + 1.0).may_be_zero() {
            return w;
        }
        for _ in self.turns(0, 12).take(MOST_ITERATIONS) {
            // Halley's step for w - z exp(-w), which cannot overflow.
            w = w.centre();
            let (residual, slope) = (&w - z * self.exp(&-&w), &w + 1.0);
            let step = &residual / (&slope - (&w + 2.0) * &residual / (&slope * 2.0));
            w = w - &step;
            if step.may_be_zero() || !w.is_known() {
                return w;
            }
        }
        self.unknown()
    }

    /// A start from which the iteration reaches the right branch.
    fn first_lambert_w(&self, z: &Ball<R>, branch: i64) -> Ball<R> {
        let from_corner = z * self.exp(&self.exact(1.0)) + 1.0;
        let is_below = z.im.is_negative();
        let touches_corner = branch == 0 || branch == if is_below { 1 } else { -1 };
        if touches_corner && from_corner.norm() < if branch == 0 { 2.0 } else { 0.7 } {
            let p = self.sqrt(&(from_corner * 2.0)) * if branch == 0 { 1.0 } else { -1.0 };
            let near_zero = branch == 0 && z.norm() < 0.2;
            return if near_zero { z / (z + 1.0) } else { &p / (&p / 3.0 + 1.0) - 1.0 };
        }
        if branch == 0 && z.norm() < 3.0 && z.re.to_f64() > -0.5 {
            return self.log(&(z + 1.0)) * 0.75;
        }
        let is_real = branch == -1 && z.is_real() && z.re.is_negative() && !from_corner.re.is_negative();
        if is_real {
            let log = self.log(&-z);
            return &log - self.log(&-&log);
        }
        let log = self.log(z) + (self.pi() * (2.0 * branch as f64)).times_i();
        let log_log = self.log(&log);
        &log - &log_log + log_log / log
    }
}
