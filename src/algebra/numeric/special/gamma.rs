//! The gamma function and its relatives.

use crate::algebra::numeric::{Ball, Context, Real, Size};

impl<R: Real> Context<'_, R> {
    /// The Bernoulli number of index `2k`, for `k >= 1`.
    pub fn bernoulli(&self, k: usize) -> Ball<R> {
        let mut known = self.known_bernoulli.borrow_mut();
        if known.len() < k {
            // The triangle of tangent numbers has only positive terms, so rounding does no harm.
            let count = (k + k / 2).max(self.bits as usize / 6 + 4);
            let mut tangent = vec![self.exact(1.0)];
            for j in (1..count).take_while(|_| self.spend(1)) {
                tangent.push(&tangent[j - 1] * j as f64);
            }
            for row in 1..tangent.len() {
                // Multiplying by a small integer costs far less than a full product.
                for j in
                    (row..tangent.len()).take_while(|_| self.spend_at(3, self.bits.min(64 + self.bits / 6)))
                {
                    tangent[j] = &tangent[j - 1] * (j - row) as f64 + &tangent[j] * (j - row + 2) as f64;
                }
            }
            let mut four_power = self.exact(1.0);
            known.clear();
            for (number, n) in tangent.iter().zip(self.turns(1, 4)) {
                four_power = four_power * 4.0;
                let signed = if n % 2.0 == 0.0 { -2.0 * n } else { 2.0 * n };
                known.push(number / &four_power / (&four_power - 1.0) * signed);
            }
        }
        known.get(k - 1).cloned().unwrap_or_else(|| self.unknown())
    }

    /// Adds `B(2k) * weight(k)` for `k = 1, 2, ...` until the terms vanish or begin to grow.
    pub fn add_bernoulli_series(&self, mut sum: Ball<R>, mut weight: impl FnMut(f64) -> Ball<R>) -> Ball<R> {
        let mut last = R::Size::INFINITE;
        for k in self.turns(1, 8) {
            let term = self.bernoulli(k as usize) * weight(k);
            if !term.is_known() {
                break;
            }
            if term.is_negligible_in(&sum) || term.size() >= last {
                return sum.widened(term.size() + term.error);
            }
            last = term.size();
            sum = sum + term;
        }
        self.unknown()
    }

    /// How far to the right `z` must move for an asymptotic series to reach the precision.
    pub fn distance_to_asymptotic(&self, z: &Ball<R>, extra: f64) -> usize {
        let (z, radius) = (z.rough(), f64::from(self.bits) * if self.bits > 64 { 0.5 } else { 0.17 } + extra);
        (if z.im.abs() > radius { -z.re } else { radius - z.re }).ceil() as usize
    }

    fn stirling(&self, z: &Ball<R>) -> Ball<R> {
        let leading = (z - 0.5) * self.log(z) - z + self.log(&(self.pi() * 2.0)) * 0.5;
        let (mut power, step) = (z.clone(), z.square().reciprocal());
        self.add_bernoulli_series(leading, |k| {
            power = &power * &step;
            &power / (2.0 * k * (2.0 * k - 1.0))
        })
    }

    /// `z (z + 1) ... (z + count - 1)`.
    pub fn rising(&self, z: &Ball<R>, count: usize) -> Ball<R> {
        let mut product = self.exact(1.0);
        for k in self.turns(0, 2).take(count) {
            product = product * (z + k);
            if !product.is_known() {
                break;
            }
        }
        product
    }

    pub fn gamma(&self, z: &Ball<R>) -> Ball<R> {
        if z.re.is_negative() {
            return self.reciprocal_gamma(z).reciprocal();
        }
        let shift = self.distance_to_asymptotic(z, 0.0);
        let whole = z.re.to_f64() as usize;
        if (1..=self.bits as usize).contains(&whole) && (z - whole as f64).centre().is_exactly_zero() {
            let slope = R::Size::of(whole as f64);
            return self.rising(&self.exact(1.0), whole - 1) * self.exact(1.0).widened(z.error * slope);
        }
        self.exp(&self.stirling(&(z + shift as f64))) / self.rising(z, shift)
    }

    /// `1/gamma(z)`, which has no poles.
    pub fn reciprocal_gamma(&self, z: &Ball<R>) -> Ball<R> {
        if z.re.to_f64() >= 0.5 {
            return self.gamma(z).reciprocal();
        }
        self.sin_cos(&(self.pi() * z)).0 * self.gamma(&(1.0 - z)) / self.pi()
    }

    /// The branch that is continuous off the negative axis, and from above on it.
    pub fn log_gamma(&self, z: &Ball<R>) -> Ball<R> {
        let shift = self.distance_to_asymptotic(z, 0.0);
        let mut angle = 0.0;
        let mut product = self.exact(1.0);
        for k in self.turns(0, 4).take(shift) {
            let factor = z + k;
            angle += Real::atan2(&factor.im, &factor.re, self).to_f64();
            product = product * factor;
        }
        let log = self.log(&product);
        let turns = ((angle - log.im.to_f64()) / std::f64::consts::TAU).round();
        self.stirling(&(z + shift as f64)) - log - (self.pi() * (2.0 * turns)).times_i()
    }

    pub fn digamma(&self, z: &Ball<R>) -> Ball<R> {
        if z.re.is_negative() {
            return self.digamma(&(1.0 - z)) - self.pi() * self.cot(&(self.pi() * z));
        }
        let shift = self.distance_to_asymptotic(z, 0.0);
        let far = z + shift as f64;
        let leading = self.log(&far) - 0.5 / &far;
        let sum = self.turns(0, 3).take(shift).fold(leading, |sum, k| sum - (z + k).reciprocal());
        let (mut power, step) = (self.exact(1.0), far.square().reciprocal());
        self.add_bernoulli_series(sum, |k| {
            power = &power * &step;
            &power / (-2.0 * k)
        })
    }

    pub fn polygamma(&self, order: &Ball<R>, z: &Ball<R>) -> Ball<R> {
        match self.as_integer(order) {
            Some(0) => self.digamma(z),
            Some(n @ 1..) => {
                let next = self.exact(n as f64 + 1.0);
                self.gamma(&next) * self.hurwitz_zeta(&next, z) * if n % 2 == 0 { -1.0 } else { 1.0 }
            }
            _ => self.unknown(),
        }
    }

    pub fn beta(&self, a: &Ball<R>, b: &Ball<R>) -> Ball<R> {
        self.gamma(a) * self.gamma(b) * self.reciprocal_gamma(&(a + b))
    }

    pub fn binomial(&self, n: &Ball<R>, k: &Ball<R>) -> Ball<R> {
        let rest = n - k;
        if self.as_pole(&(n + 1.0)).is_none() {
            return self.gamma(&(n + 1.0))
                * self.reciprocal_gamma(&(k + 1.0))
                * self.reciprocal_gamma(&(rest + 1.0));
        }
        // The pole above cancels one below.
        match (self.as_integer(k), self.as_integer(&rest)) {
            (Some(count @ 0..), _) | (_, Some(count @ 0..)) => {
                let count = count as f64;
                self.rising(&(n - (count - 1.0)), count as usize) / self.gamma(&self.exact(count + 1.0))
            }
            (Some(_), Some(_)) => self.exact(0.0),
            _ => self.unknown(),
        }
    }

    /// Brent and McMillan's quotient of two Bessel series.
    pub fn euler_gamma(&self) -> Ball<R> {
        let compute = || {
            if self.bits <= f64::MANTISSA_DIGITS {
                return self.exact(0.577_215_664_901_532_9).widened(self.epsilon());
            }
            let n = (f64::from(self.bits) * std::f64::consts::LN_2 / 4.0).ceil() + 1.0;
            let (mut weighted, mut plain) = (-self.log(&self.exact(n)), self.exact(1.0));
            let (mut above, mut below) = (weighted.clone(), plain.clone());
            for k in self.turns(1, 3) {
                plain = plain * (n * n) / (k * k);
                weighted = (weighted * (n * n) / k + &plain) / k;
                (above, below) = (above + &weighted, below + &plain);
                if k > n && weighted.is_negligible_in(&above) {
                    break;
                }
            }
            above / below
        };
        self.known_euler_gamma.get_or_init(compute).clone()
    }

    /// Ramanujan's series.
    pub fn catalan(&self) -> Ball<R> {
        let [above, below] = [&[1.0, 1.0, 0.5][..], &[1.5, 1.5]].map(|list| self.exacts(list));
        let series = self.hypergeometric(&above, &below, &self.exact(0.25));
        (self.pi() * self.log(&(self.sqrt(&self.exact(3.0)) + 2.0)) + series * 3.0) / 8.0
    }
}
