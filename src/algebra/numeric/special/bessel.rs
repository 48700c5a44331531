//! The Bessel functions, cut along the negative axis and continuous from above.

use crate::algebra::numeric::{Ball, Context, Real};

/// The sign of `z^2/4` in the power series: negative for J and Y, positive for I and K.
const ORDINARY: f64 = -1.0;
const MODIFIED: f64 = 1.0;

impl<R: Real> Context<'_, R> {
    /// `exp(I*pi*turns)`.
    fn half_turns(&self, turns: &Ball<R>) -> Ball<R> {
        self.exp(&(self.pi() * turns).times_i())
    }

    fn far_bessel_k(&self, order: &Ball<R>, z: &Ball<R>) -> Option<Ball<R>> {
        let series = || self.asymptotic_series(&[0.5 + order, 0.5 - order], &[], &(-0.5 / z));
        let series = self.is_far(&(z * 2.0)).then(series)??;
        Some(series * self.sqrt(&(self.pi() * 0.5)) / self.sqrt(z) * self.exp(&-z))
    }

    /// J and Y far from the origin, from Hankel's functions.
    fn far_bessel(&self, order: &Ball<R>, z: &Ball<R>) -> Option<(Ball<R>, Ball<R>)> {
        if z.re.is_negative() {
            let (j, y) = self.far_bessel(order, &-z)?;
            let side = if z.im.is_negative() { -1.0 } else { 1.0 };
            let phase = self.half_turns(&(order * side));
            let leak = (self.sin_cos(&(self.pi() * order)).1 * &j * (2.0 * side)).times_i();
            return Some((j * &phase, y / phase + leak));
        }
        if z.re.is_zero() && z.im.is_negative() {
            // The formula below would need K on the lower side of its cut.
            let (j, y) = self.far_bessel(&order.conjugate(), &z.conjugate())?;
            return Some((j.conjugate(), y.conjugate()));
        }
        let (up, down) = (self.far_bessel_k(order, &z.over_i())?, self.far_bessel_k(order, &z.times_i())?);
        let phase = self.half_turns(&(order * 0.5));
        let (up, down) = (up / &phase / self.pi(), down * phase / self.pi());
        Some(((&up - &down).over_i(), -(up + down)))
    }

    /// J or I by its power series.
    fn regular_bessel(&self, order: &Ball<R>, z: &Ball<R>, kind: f64) -> Ball<R> {
        if let Some(n @ 1..) = self.as_pole(order) {
            return self.regular_bessel(&-order, z, kind) * self.exact(kind).powi(n as i64);
        }
        let (half, next) = (z * 0.5, order + 1.0);
        let scale = self.quick_power(&half, order) * self.reciprocal_gamma(&next);
        scale * self.hypergeometric_series(&[], &[next], &(half.square() * kind), |_, _| ())
    }

    /// `-pi/2` times Y, or K, near the origin.
    fn singular_bessel(&self, order: &Ball<R>, z: &Ball<R>, kind: f64) -> Ball<R> {
        let Some(signed) = self.as_integer(order) else {
            let (sin, cos) = self.sin_cos(&(self.pi() * order));
            let regular = self.regular_bessel(order, z, kind);
            let regular = if kind == ORDINARY { regular * cos } else { regular };
            return (self.regular_bessel(&-order, z, kind) - regular) * self.pi() * 0.5 / sin;
        };
        let (n, half) = (signed.abs(), z * 0.5);
        let (whole, quarter) = (n as f64, half.square() * kind);
        let (mut polar, mut term) = (self.exact(0.0), self.exact(1.0));
        let mut digammas = self.euler_gamma() * -2.0 - self.log(&half) * 2.0;
        for k in self.turns(1, 6).take(n as usize) {
            polar = polar + &term;
            term = term * &quarter / (k * (k - whole).min(-1.0));
            digammas = digammas + self.exact(k).reciprocal();
        }
        let (mut logarithmic, mut last) = (self.exact(0.0), self.exact(0.0));
        self.hypergeometric_series(&[], &[self.exact(whole + 1.0)], &quarter, |k, term| {
            last = term * &digammas;
            logarithmic = &logarithmic + &last;
            digammas = &digammas + self.exact(2.0 * k + whole + 2.0) / ((k + 1.0) * (k + whole + 1.0));
        });
        let scale = half.powi(n) / self.gamma(&self.exact(whole + 1.0));
        let value = logarithmic.widened(last.size()) * &scale * self.exact(-kind).powi(n)
            + polar / (scale * whole.max(1.0));
        value * 0.5 * self.exact(kind).powi(signed.min(0))
    }

    pub fn bessel_j(&self, order: &Ball<R>, z: &Ball<R>) -> Ball<R> {
        self.far_bessel(order, z).map_or_else(|| self.regular_bessel(order, z, ORDINARY), |far| far.0)
    }

    pub fn bessel_y(&self, order: &Ball<R>, z: &Ball<R>) -> Ball<R> {
        let near = || self.singular_bessel(order, z, ORDINARY) * -2.0 / self.pi();
        self.far_bessel(order, z).map_or_else(near, |far| far.1)
    }

    pub fn bessel_i(&self, order: &Ball<R>, z: &Ball<R>) -> Ball<R> {
        let (turned, turns) = if z.im.is_negative() { (z.times_i(), -0.5) } else { (z.over_i(), 0.5) };
        match self.far_bessel(order, &turned) {
            Some((j, _)) => j * self.half_turns(&(order * turns)),
            None => self.regular_bessel(order, z, MODIFIED),
        }
    }

    pub fn bessel_k(&self, order: &Ball<R>, z: &Ball<R>) -> Ball<R> {
        self.far_bessel_k(order, z).unwrap_or_else(|| self.singular_bessel(order, z, MODIFIED))
    }
}
