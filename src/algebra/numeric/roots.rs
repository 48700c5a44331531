//! All the complex roots of a polynomial.

use super::{Ball, Context, Real, Size};

impl<R: Real> Context<'_, R> {
    /// The roots, with repeats, of a polynomial of at most this degree that is given by its values.
    pub fn roots(&self, degree: usize, polynomial: impl FnMut(Ball<R>) -> Ball<R>) -> Vec<Ball<R>> {
        let mut coefficients = self.interpolate(degree + 1, polynomial);
        while coefficients.pop_if(|leading| leading.may_be_zero()).is_some() {
            self.guessed.set(true);
        }
        match coefficients.pop() {
            Some(leading) if leading.is_known() => {
                self.monic_roots(&coefficients.iter().map(|c| c / &leading).collect::<Vec<_>>())
            }
            _ => vec![self.unknown()],
        }
    }

    /// The coefficients, lowest first, from the values at the roots of unity.
    fn interpolate(&self, count: usize, mut polynomial: impl FnMut(Ball<R>) -> Ball<R>) -> Vec<Ball<R>> {
        let angle = (self.pi() * 2.0 / count as f64).times_i();
        let unity: Vec<_> = (0..count).map(|k| self.exp(&(&angle * k as f64))).collect();
        let values: Vec<_> = unity.iter().map(|point| polynomial(point.clone())).collect();
        let coefficient = |power: usize| {
            let terms =
                values.iter().enumerate().map(|(k, value)| value * unity[k * power % count].conjugate());
            self.settled(terms.fold(self.exact(0.0), |sum, term| sum + term) / count as f64)
        };
        (0..count).take_while(|_| self.spend(8 * count as u64)).map(coefficient).collect()
    }

    /// The Weierstrass iteration. Its correction also bounds the distance to a root.
    fn monic_roots(&self, lower: &[Ball<R>]) -> Vec<Ball<R>> {
        let degree = lower.len();
        let reach = |(k, c): (usize, &Ball<R>)| c.size().log2() / (degree - k) as f64;
        let radius = lower.iter().enumerate().map(reach).fold(-60.0, f64::max).min(1000.0).exp2();
        let start = |k| (0.4 + std::f64::consts::TAU * k as f64 / degree as f64).sin_cos();
        let mut roots: Vec<_> =
            (0..degree).map(start).map(|(s, c)| self.complex(c * radius, s * radius)).collect();
        let mut errors = vec![R::Size::ZERO; degree];
        for _ in self.turns(0, 1).take(200 + 20 * degree + self.bits as usize) {
            let mut is_done = true;
            for k in (0..degree).take_while(|_| self.spend(16 * degree as u64)) {
                let root = &roots[k];
                let value = lower.iter().rev().fold(self.exact(1.0), |value, c| value * root + c);
                let others = roots.iter().enumerate().filter(|&(j, _)| j != k);
                let correction =
                    &value / others.fold(self.exact(1.0), |product, other| product * (root - other.1));
                if !correction.is_known() {
                    return vec![correction];
                }
                errors[k] = (correction.size() + correction.error).times(degree as f64);
                if !value.may_be_zero() {
                    roots[k] = (root - correction).centre();
                    is_done = false;
                }
            }
            if is_done {
                return roots.into_iter().zip(errors).map(|(root, error)| root.widened(error)).collect();
            }
        }
        vec![self.unknown()]
    }
}
