//! The incomplete gamma function and its special cases: error functions and exponential integrals.

use std::f64::consts::LN_2;

use crate::algebra::numeric::{Ball, Context, Real, Size};

impl<R: Real> Context<'_, R> {
    /// Whether `exp(-|z|)` is below the precision, as the smallest term of an asymptotic series then is.
    pub fn is_far(&self, z: &Ball<R>) -> bool {
        z.norm() > f64::from(self.bits) * LN_2
    }

    /// `gamma_upper(a, z)/z^a` far from the origin.
    fn far_gamma_upper(&self, a: &Ball<R>, z: &Ball<R>) -> Option<Ball<R>> {
        let series = || self.asymptotic_series(&[self.exact(1.0), 1.0 - a], &[], &(-1.0 / z));
        let is_ahead = self.is_far(z) && z.norm() > 2.0 * a.norm();
        Some(is_ahead.then(series)?? * self.exp(&-z) / z)
    }

    /// The lower incomplete gamma function over `z^a`, by whichever series does not alternate.
    fn scaled_gamma_lower(&self, a: &Ball<R>, z: &Ball<R>) -> Ball<R> {
        let series = |first, z: &Ball<R>| self.hypergeometric_series(&[first], &[a + 1.0], z, |_, _| ());
        if z.re.is_negative() {
            series(a.clone(), &-z) / a
        } else {
            self.exp(&-z) * series(self.exact(1.0), z) / a
        }
    }

    pub fn gamma_upper(&self, a: &Ball<R>, z: &Ball<R>) -> Ball<R> {
        if let Some(far) = self.far_gamma_upper(a, z) {
            return far * self.power(z, a);
        }
        match self.as_pole(a) {
            Some(n) => self.whole_expint(n + 1, z) / z.powi(n as i64),
            None => self.gamma(a) - self.power(z, a) * self.scaled_gamma_lower(a, z),
        }
    }

    pub fn expint(&self, order: &Ball<R>, z: &Ball<R>) -> Ball<R> {
        let a = 1.0 - order;
        self.far_gamma_upper(&a, z).unwrap_or_else(|| match self.as_pole(&a) {
            Some(n) if n > 0 && z.is_exactly_zero() => self.exact(n as f64).reciprocal(),
            Some(n) => self.whole_expint(n + 1, z),
            None => self.gamma(&a) * self.power(z, &-&a) - self.scaled_gamma_lower(&a, z),
        })
    }

    fn whole_expint(&self, order: u64, z: &Ball<R>) -> Ball<R> {
        let (first, decay) = (self.entire_expint(z) - self.log(z) - self.euler_gamma(), self.exp(&-z));
        self.turns(1, 3).take(order as usize - 1).fold(first, |last, k| (&decay - z * last) / k)
    }

    /// The integral of `(1 - exp(-t))/t` from 0 to `z`, which has no cut.
    fn entire_expint(&self, z: &Ball<R>) -> Ball<R> {
        match self.far_gamma_upper(&self.exact(0.0), z) {
            Some(far) => far + self.log(z) + self.euler_gamma(),
            None => {
                let (above, below) = (self.exacts(&[1.0, 1.0]), self.exacts(&[2.0, 2.0]));
                z * self.hypergeometric_series(&above, &below, &-z, |_, _| ())
            }
        }
    }

    /// Real on both halves of the real axis.
    pub fn ei(&self, z: &Ball<R>) -> Ball<R> {
        if z.is_real() && z.re.is_negative() {
            return -self.expint(&self.exact(1.0), &-z);
        }
        self.euler_gamma() + self.log(z) - self.entire_expint(&-z)
    }

    pub fn li(&self, z: &Ball<R>) -> Ball<R> {
        if z.is_exactly_zero() { z.clone() } else { self.ei(&self.log(z)) }
    }

    pub fn shi(&self, z: &Ball<R>) -> Ball<R> {
        (self.entire_expint(z) - self.entire_expint(&-z)) * 0.5
    }

    /// `Chi(z)` if `turned` is `z`, and `Ci(z)` if it is `I*z`.
    pub fn cosine_integral(&self, z: &Ball<R>, turned: &Ball<R>) -> Ball<R> {
        self.euler_gamma() + self.log(z) - (self.entire_expint(turned) + self.entire_expint(&-turned)) * 0.5
    }

    /// `erfc(z)` far out in the right half of the plane.
    fn far_erfc(&self, z: &Ball<R>) -> Option<Ball<R>> {
        Some(self.far_gamma_upper(&self.exact(0.5), &z.square())? * z / self.sqrt(&self.pi()))
    }

    pub fn erf(&self, z: &Ball<R>) -> Ball<R> {
        if z.re.is_negative() {
            return -self.erf(&-z);
        }
        match self.far_erfc(z) {
            // On the imaginary axis the constant has faded away.
            Some(far) if z.re.is_zero() => (-far).widened(R::Size::of(1.0)),
            Some(far) => 1.0 - far,
            None => z * self.scaled_gamma_lower(&self.exact(0.5), &z.square()) / self.sqrt(&self.pi()),
        }
    }

    pub fn erfc(&self, z: &Ball<R>) -> Ball<R> {
        (z.re.to_f64() > 0.0).then(|| self.far_erfc(z)).flatten().unwrap_or_else(|| 1.0 - self.erf(z))
    }

    /// The Fresnel sine and cosine integrals.
    pub fn fresnel(&self, z: &Ball<R>) -> (Ball<R>, Ball<R>) {
        let (diagonal, scaled) = (self.complex(0.5, 0.5), self.sqrt(&self.pi()) * z);
        let along = |direction: &Ball<R>| direction.conjugate() * self.erf(&(direction * &scaled));
        let falling = along(&diagonal);
        let rising = if z.is_real() { falling.conjugate() } else { along(&diagonal.conjugate()) };
        ((&rising - &falling).over_i() * 0.5, (rising + falling) * 0.5)
    }
}
