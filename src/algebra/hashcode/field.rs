//! Prime fields of up to 63 bits, stacked so that each holds the exponents of the one before.

use fastrand::Rng;

/// Exponents of exponents of exponents are opaque.
pub const LEVELS: usize = 3;
/// The orders of the roots of unity that the levels hold.
const UNITY: [u64; LEVELS] = [5040, 120, 120];
const BITS: [u32; LEVELS] = [63, 43, 29];

#[derive(Clone, Copy)]
pub struct Field {
    pub prime: u64,
    /// The code of `exp(2*pi*I/unity_order)`.
    pub unity: u64,
    pub unity_order: u64,
    /// The code of `e`. Its order is the prime of the next level, if there is one.
    pub e: u64,
}

/// The fields from the outermost level inward.
pub fn tower(seed: u64) -> [Field; LEVELS] {
    let mut rng = Rng::with_seed(seed);
    'tower: loop {
        let mut fields = [Field::modulo(1); LEVELS];
        let mut inner = 1;
        for level in (0..LEVELS).rev() {
            let stride = inner * UNITY[level];
            let most = (1 << BITS[level]) / stride;
            let mut candidates = (0..200).map(|_| Field::modulo(1 + stride * rng.u64(most / 4..most)));
            let Some(field) = candidates.find(Field::is_prime) else { continue 'tower };
            let unity = field.element_of_order(UNITY[level], &[2, 3, 5, 7], &mut rng);
            let e = field.element_of_order(inner, &[inner.max(2)], &mut rng);
            fields[level] = Field { unity, unity_order: UNITY[level], e, ..field };
            inner = field.prime;
        }
        return fields;
    }
}

impl Field {
    fn modulo(prime: u64) -> Field {
        Field { prime, unity: 1, unity_order: 1, e: 1 }
    }

    /// Miller and Rabin's test, which Sinclair's bases make certain below 2^64.
    fn is_prime(&self) -> bool {
        let twos = (self.prime - 1).trailing_zeros();
        let passes = |base: u64| {
            let start = self.pow(base % self.prime, (self.prime - 1) >> twos);
            let squares = std::iter::successors(Some(start), |&value| Some(self.mul(value, value)));
            start <= 1 || squares.take(twos as usize).any(|value| value == self.prime - 1)
        };
        [7, 11, 13, 17, 19, 23].iter().all(|&small| !self.prime.is_multiple_of(small))
            && [2, 325, 9375, 28178, 450_775, 9_780_504, 1_795_265_022].into_iter().all(passes)
    }

    /// The primes must include all that divide the order.
    fn element_of_order(&self, order: u64, primes: &[u64], rng: &mut Rng) -> u64 {
        loop {
            let element = self.pow(rng.u64(1..self.prime), (self.prime - 1) / order);
            if primes
                .iter()
                .all(|&prime| !order.is_multiple_of(prime) || self.pow(element, order / prime) != 1)
            {
                return element;
            }
        }
    }

    pub fn add(&self, a: u64, b: u64) -> u64 {
        let sum = a + b;
        if sum >= self.prime { sum - self.prime } else { sum }
    }

    pub fn sub(&self, a: u64, b: u64) -> u64 {
        self.add(a, self.prime - b)
    }

    pub fn mul(&self, a: u64, b: u64) -> u64 {
        (u128::from(a) * u128::from(b) % u128::from(self.prime)) as u64
    }

    pub fn pow(&self, mut base: u64, mut exponent: u64) -> u64 {
        let mut power = 1;
        while exponent > 0 {
            if exponent % 2 == 1 {
                power = self.mul(power, base);
            }
            base = self.mul(base, base);
            exponent /= 2;
        }
        power
    }

    /// `None` if the divisor is zero.
    pub fn div(&self, a: u64, b: u64) -> Option<u64> {
        let (mut remainders, mut cofactors) = ((self.prime, b), (0i64, 1i64));
        while remainders.1 > 1 {
            let quotient = remainders.0 / remainders.1;
            remainders = (remainders.1, remainders.0 - quotient * remainders.1);
            cofactors = (cofactors.1, cofactors.0 - quotient as i64 * cofactors.1);
        }
        (remainders.1 == 1).then(|| self.mul(a, self.integer(cofactors.1)))
    }

    pub fn integer(&self, n: i64) -> u64 {
        n.rem_euclid(self.prime as i64) as u64
    }

    /// The code of `exp(2*pi*I*numerator/denominator)`, if the field has that root of unity.
    pub fn turn(&self, numerator: i64, denominator: i64) -> Option<u64> {
        let steps = self.unity_order / denominator as u64;
        (steps * denominator as u64 == self.unity_order)
            .then(|| self.pow(self.unity, steps * numerator.rem_euclid(denominator) as u64))
    }

    pub fn i(&self) -> u64 {
        self.pow(self.unity, self.unity_order / 4)
    }
}
