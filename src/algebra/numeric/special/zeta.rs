//! The zeta functions and the polylogarithm.

use crate::algebra::numeric::{Ball, Context, Real, Size};

impl<R: Real> Context<'_, R> {
    /// A power, by multiplication if the exponent is exactly an integer.
    pub fn quick_power(&self, base: &Ball<R>, exponent: &Ball<R>) -> Ball<R> {
        let whole = (exponent.error == R::Size::ZERO).then(|| self.as_integer(exponent)).flatten();
        whole.map_or_else(|| self.power(base, exponent), |n| base.powi(n))
    }

    /// The sum of `(a + k)^-s`, by Euler and Maclaurin's formula.
    pub fn hurwitz_zeta(&self, s: &Ball<R>, a: &Ball<R>) -> Ball<R> {
        let exponent = -s;
        let shift = self.distance_to_asymptotic(a, s.norm() / 2.0);
        let mut sum = self.exact(0.0);
        for k in self.turns(0, 8).take(shift) {
            let term = self.quick_power(&(a + k), &exponent);
            let falls_fast = a.is_real() && a.re.to_f64() + k > 0.0 && s.re.to_f64() > a.norm() + k + 2.0;
            if !term.is_known() || falls_fast && term.is_negligible_in(&sum) {
                return sum.widened(term.size().times(2.0) + term.error);
            }
            sum = sum + term;
        }
        let far = a + shift as f64;
        let (power, step) = (self.quick_power(&far, &exponent), far.square().reciprocal());
        sum = sum + &power * (&far / (s - 1.0) + 0.5);
        let mut next = power * s / far * 0.5;
        self.add_bernoulli_series(sum, |k| {
            let ratio = (s + (2.0 * k - 1.0)) * (s + 2.0 * k) * &step / ((2.0 * k + 1.0) * (2.0 * k + 2.0));
            let after = &next * ratio;
            std::mem::replace(&mut next, after)
        })
    }

    pub fn zeta(&self, s: &Ball<R>) -> Ball<R> {
        if s.re.to_f64() > -0.5 {
            return self.hurwitz_zeta(s, &self.exact(1.0));
        }
        let (pi, mirror) = (self.pi(), 1.0 - s);
        let sine = self.sin_cos(&(&pi * s * 0.5)).0;
        self.power(&(&pi * 2.0), s) / pi * sine * self.gamma(&mirror) * self.zeta(&mirror)
    }

    /// Zeta at an integer other than 1.
    fn whole_zeta(&self, n: i64) -> Ball<R> {
        match n {
            0 => self.exact(-0.5),
            ..0 if n % 2 == 0 => self.exact(0.0),
            ..0 => self.bernoulli((1 - n) as usize / 2) / (n - 1) as f64,
            2 => self.pi().square() / 6.0,
            _ => self.zeta(&self.exact(n as f64)),
        }
    }

    /// Continuous from below on the cut from 1 to infinity.
    pub fn polylog(&self, s: &Ball<R>, z: &Ball<R>) -> Ball<R> {
        if !s.is_known() || !z.is_known() {
            return self.unknown();
        }
        let gap = z - 1.0;
        if self.is_zero(&gap) {
            return if s.re.to_f64() > 1.0 { self.limiting(self.zeta(s), &gap) } else { self.unknown() };
        }
        match self.as_integer(s) {
            _ if z.norm() <= 0.5 => self.polylog_series(s, z),
            Some(0) => -z / gap,
            Some(1) => -self.log(&-gap),
            Some(n @ 2..) if z.norm() >= 2.0 => self.polylog_inverted(n, z),
            Some(n @ 2..) if z.re.is_negative() => {
                // Both arguments on the right lie nearer to 1, where the expansion converges faster.
                self.polylog(s, &z.square()) * self.exact(2.0).powi(1 - n) - self.polylog_near_one(n, &-z)
            }
            Some(n @ 2..) => self.polylog_near_one(n, z),
            _ => self.polylog_by_zeta(s, z),
        }
    }

    fn polylog_series(&self, s: &Ball<R>, z: &Ball<R>) -> Ball<R> {
        let whole = (s.error == R::Size::ZERO).then(|| self.as_integer(s)).flatten();
        let (mut power, mut sum) = (z.clone(), z.clone());
        for k in self.turns(2, 6) {
            power = power * z;
            let k_ball = self.exact(k);
            let term = &power / whole.map_or_else(|| self.power(&k_ball, s), |n| k_ball.powi(n));
            if !term.is_known() || k > -3.0 * s.re.to_f64() && term.is_negligible_in(&sum) {
                return sum.widened(term.size().times(4.0) + term.error);
            }
            sum = sum + term;
        }
        self.unknown()
    }

    fn polylog_inverted(&self, n: i64, z: &Ball<R>) -> Ball<R> {
        let log = self.log(&-z);
        let mirror = self.polylog_series(&self.exact(n as f64), &z.reciprocal());
        let mut sum = if n % 2 == 0 { -mirror } else { mirror };
        let mut power = self.exact(1.0);
        for k in self.turns(0, 6).take(n as usize + 1) {
            let order = n - k as i64;
            if order % 2 == 0 {
                sum = sum + &power * self.whole_zeta(order) * (self.exact(2.0).powi(2 - order) - 2.0);
            }
            power = power * &log / (k + 1.0);
        }
        sum
    }

    /// The expansion in powers of `log(z)`.
    fn polylog_near_one(&self, n: i64, z: &Ball<R>) -> Ball<R> {
        let gap = z - 1.0;
        if self.is_zero(&gap) {
            return self.limiting(self.whole_zeta(n), &gap);
        }
        let log = self.log(z);
        let (mut power, mut sum, mut harmonic) = (self.exact(1.0), self.exact(0.0), self.exact(0.0));
        for k in self.turns(0, 6) {
            let order = n - k as i64;
            let factor = if order == 1 { &harmonic - self.log(&-&log) } else { self.whole_zeta(order) };
            let term = &power * factor;
            if !term.is_known() || order < 0 && order % 2 != 0 && term.is_negligible_in(&sum) {
                return sum.widened(term.size().times(2.0) + term.error);
            }
            sum = sum + term;
            power = power * &log / (k + 1.0);
            if order > 1 {
                harmonic = harmonic + self.exact(k + 1.0).reciprocal();
            }
        }
        self.unknown()
    }

    /// Jonquiere's formula.
    fn polylog_by_zeta(&self, s: &Ball<R>, z: &Ball<R>) -> Ball<R> {
        let (turn, mirror) = (self.pi() * 2.0, 1.0 - s);
        let offset = self.log(&-z).over_i() / &turn;
        let phase = self.exp(&(&turn * &mirror * 0.25).times_i());
        let both = self.hurwitz_zeta(&mirror, &(0.5 + &offset)) * &phase
            + self.hurwitz_zeta(&mirror, &(0.5 - offset)) / phase;
        self.gamma(&mirror) / self.power(&turn, &mirror) * both
    }
}
