//! Arithmetic modulo primes of 31 bits, on numbers and on dense polynomials in one variable.

use dashu_int::IBig;

use super::Poly;
use crate::budget::{Budget, Stop};

/// Coefficients, constant first, with no zeros at the end.
pub type Residues = Vec<u64>;

/// Products modulo a prime that make up one step.
const PRODUCTS_PER_STEP: usize = 16;

/// A reproducible supply of primes and of random numbers. They affect the time taken, never the result.
#[derive(Default)]
pub struct Chance {
    state: u64,
    last_prime: Option<u64>,
}

impl Chance {
    /// SplitMix64, reduced below the bound.
    pub fn below(&mut self, bound: u64) -> u64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ mixed >> 31) % bound
    }

    pub fn units(&mut self, field: Field, count: usize) -> Vec<u64> {
        (0..count).map(|_| 1 + self.below(field.prime - 1)).collect()
    }

    /// A field that has not been handed out before.
    pub fn field<'a>(&mut self, budget: &'a Budget) -> Result<Field<'a>, Stop> {
        let mut field = Field::new(self.last_prime.map_or((1 << 31) - 1, |prime| prime - 2), budget);
        while self.last_prime.is_some() && !field.is_prime() {
            budget.spend(4)?;
            field = Field::new(field.prime - 2, budget);
        }
        self.last_prime = Some(field.prime);
        Ok(field)
    }
}

#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub prime: u64,
    /// 2^64/prime, for Barrett's reduction.
    reciprocal: u64,
    budget: &'a Budget,
}

impl<'a> Field<'a> {
    fn new(prime: u64, budget: &'a Budget) -> Field<'a> {
        Field { prime, reciprocal: u64::MAX / prime, budget }
    }

    /// Miller and Rabin's test, which these bases make certain below 2^32.
    fn is_prime(self) -> bool {
        let twos = (self.prime - 1).trailing_zeros();
        let passes = |base| {
            let start = self.pow(base, (self.prime - 1) >> twos);
            let squares = std::iter::successors(Some(start), |&value| Some(self.mul(value, value)));
            start == 1 || squares.take(twos as usize).any(|value| value == self.prime - 1)
        };
        [3, 5, 7].iter().all(|&small| !self.prime.is_multiple_of(small)) && [2, 7, 61].into_iter().all(passes)
    }

    /// Pays for this many products.
    pub fn pay(self, products: usize) -> Result<(), Stop> {
        self.budget.spend(1 + (products / PRODUCTS_PER_STEP) as u64)
    }

    #[inline]
    pub fn reduce(self, value: u64) -> u64 {
        let quotient = ((u128::from(value) * u128::from(self.reciprocal)) >> 64) as u64;
        let rest = value - quotient * self.prime;
        rest.min(rest.wrapping_sub(self.prime))
    }

    #[inline]
    pub fn mul(self, a: u64, b: u64) -> u64 {
        self.reduce(a * b)
    }

    /// a*b + c.
    #[inline]
    pub fn mul_add(self, a: u64, b: u64, c: u64) -> u64 {
        self.reduce(a * b + c)
    }

    pub fn sub(self, a: u64, b: u64) -> u64 {
        self.reduce(a + self.prime - b)
    }

    pub fn pow(self, mut base: u64, mut exponent: u64) -> u64 {
        let mut power = 1;
        while exponent > 0 {
            if exponent & 1 == 1 {
                power = self.mul(power, base);
            }
            base = self.mul(base, base);
            exponent >>= 1;
        }
        power
    }

    pub fn inverse(self, value: u64) -> u64 {
        let (mut a, mut b, mut s, mut t) = (self.prime as u32, value as u32, 0i64, 1i64);
        while b > 1 {
            (a, b, s, t) = (b, a % b, t, s - i64::from(a / b) * t);
        }
        self.reduce((t + self.prime as i64) as u64)
    }

    pub fn residue(self, value: &IBig) -> u64 {
        let prime = self.prime as i64;
        i64::try_from(value).unwrap_or_else(|_| value % prime).rem_euclid(prime) as u64
    }

    pub fn residues(self, values: &[IBig]) -> Residues {
        trimmed(values.iter().map(|value| self.residue(value)).collect())
    }

    /// The integer nearest to zero with this residue.
    pub fn balanced(self, residue: u64) -> i64 {
        residue as i64 - if residue > self.prime / 2 { self.prime as i64 } else { 0 }
    }

    /// The value of each monomial of a polynomial at a point.
    pub fn monomial_values(self, poly: &Poly, point: &[u64]) -> Result<Vec<u64>, Stop> {
        self.pay(poly.exponents.len() * 2)?;
        let mut values = vec![1; poly.len()];
        for (variable, &base) in point.iter().enumerate().filter(|&(_, &base)| base != 1) {
            let mut table = [1; 8];
            (1..table.len()).for_each(|power| table[power] = self.mul(table[power - 1], base));
            for (value, power) in values.iter_mut().zip(poly.exponents_of(variable)) {
                let factor = table.get(power as usize).copied();
                *value = self.mul(*value, factor.unwrap_or_else(|| self.pow(base, power.into())));
            }
        }
        Ok(values)
    }

    /// The value of each term of a polynomial at a point.
    pub fn term_values(self, poly: &Poly, point: &[u64]) -> Result<Vec<u64>, Stop> {
        self.budget.spend(poly.weight() / 4)?;
        let mut values = self.monomial_values(poly, point)?;
        for (value, coefficient) in values.iter_mut().zip(&poly.coefficients) {
            *value = self.mul(*value, self.residue(coefficient));
        }
        Ok(values)
    }

    /// Sums values of terms by the power of one variable. `None` if the leading coefficient vanishes.
    pub fn image(self, poly: &Poly, variable: usize, values: &[u64]) -> Result<Option<Residues>, Stop> {
        let mut image = vec![0; poly.dense_length(variable, self.budget)?];
        self.pay(values.len())?;
        poly.exponents_of(variable).zip(values).for_each(|(power, value)| image[power as usize] += value);
        image.iter_mut().for_each(|sum| *sum = self.reduce(*sum));
        Ok((image.last() != Some(&0)).then_some(image))
    }

    pub fn scaled(self, mut poly: Residues, factor: u64) -> Residues {
        poly.iter_mut().for_each(|coefficient| *coefficient = self.mul(*coefficient, factor));
        trimmed(poly)
    }

    pub fn monic(self, poly: Residues) -> Residues {
        let factor = poly.last().map_or(1, |&lead| self.inverse(lead));
        self.scaled(poly, factor)
    }

    /// Adds a multiple of a polynomial to a sum that is long enough to hold it.
    #[inline]
    pub fn accumulate(self, sum: &mut [u64], factor: u64, poly: &[u64]) {
        if factor != 0 {
            sum.iter_mut().zip(poly).for_each(|(sum, &term)| *sum = self.mul_add(factor, term, *sum));
        }
    }

    /// sum + factor*poly.
    pub fn plus(self, mut sum: Residues, factor: u64, poly: &[u64]) -> Residues {
        sum.resize(sum.len().max(poly.len()), 0);
        self.accumulate(&mut sum, factor, poly);
        trimmed(sum)
    }

    pub fn minus(self, sum: Residues, poly: &[u64]) -> Residues {
        self.plus(sum, self.prime - 1, poly)
    }

    pub fn product(self, a: &[u64], b: &[u64]) -> Result<Residues, Stop> {
        let mut product = vec![0; a.len() + b.len()];
        for (shift, &factor) in a.iter().enumerate().filter(|&(_, &factor)| factor != 0) {
            self.pay(b.len())?;
            self.accumulate(&mut product[shift..], factor, b);
        }
        Ok(trimmed(product))
    }

    /// The quotient and the remainder. The divisor is not zero.
    pub fn divide(self, mut a: Residues, divisor: &[u64]) -> Result<(Residues, Residues), Stop> {
        let quotient = self.divide_in_place(&mut a, divisor)?.to_vec();
        a.truncate(divisor.len() - 1);
        Ok((quotient, trimmed(a)))
    }

    pub fn remainder(self, mut a: Residues, divisor: &[u64]) -> Result<Residues, Stop> {
        self.divide_in_place(&mut a, divisor)?;
        a.truncate(divisor.len() - 1);
        Ok(trimmed(a))
    }

    /// Leaves the remainder in the low places, and returns the high ones, which hold the quotient.
    fn divide_in_place<'b>(self, a: &'b mut [u64], divisor: &[u64]) -> Result<&'b [u64], Stop> {
        let degree = divisor.len() - 1;
        if a.len() <= degree {
            return Ok(&[]);
        }
        let inverse = self.inverse(divisor[degree]);
        for top in (degree..a.len()).rev() {
            if a[top] != 0 {
                self.pay(degree)?;
                a[top] = self.mul(a[top], inverse);
                let factor = self.prime - a[top];
                self.accumulate(&mut a[top - degree..top], factor, divisor);
            }
        }
        Ok(&a[degree..])
    }

    pub fn product_modulo(self, a: &[u64], b: &[u64], modulus: &[u64]) -> Result<Residues, Stop> {
        self.remainder(self.product(a, b)?, modulus)
    }

    pub fn power_modulo(self, base: &[u64], exponent: u64, modulus: &[u64]) -> Result<Residues, Stop> {
        let mut power = vec![1];
        for bit in (0..=exponent.ilog2()).rev() {
            power = self.product_modulo(&power, &power, modulus)?;
            if exponent >> bit & 1 == 1 {
                power = self.product_modulo(base, &power, modulus)?;
            }
        }
        Ok(power)
    }

    /// The monic gcd.
    pub fn gcd(self, mut a: Residues, mut b: Residues) -> Result<Residues, Stop> {
        while b.len() > 1 {
            let remainder = self.remainder(a, &b)?;
            (a, b) = (b, remainder);
        }
        Ok(if b.is_empty() { self.monic(a) } else { vec![1] })
    }

    pub fn inverse_modulo(self, a: &[u64], modulus: &[u64]) -> Result<Option<Residues>, Stop> {
        let (mut a, mut b) = (modulus.to_vec(), self.remainder(a.to_vec(), modulus)?);
        let (mut s, mut t) = (Vec::new(), vec![1]);
        while b.len() > 1 {
            let (quotient, remainder) = self.divide(a, &b)?;
            let next = self.minus(s, &self.product(&quotient, &t)?);
            (a, b, s, t) = (b, remainder, t, next);
        }
        Ok(b.first().map(|&unit| self.scaled(t, self.inverse(unit))))
    }

    pub fn is_square_free(self, poly: &[u64]) -> Result<bool, Stop> {
        let derivative = poly.iter().zip(0..).skip(1).map(|(&term, power)| self.mul(term, power)).collect();
        Ok(self.gcd(poly.to_vec(), trimmed(derivative))?.len() == 1)
    }
}

pub fn trimmed(mut poly: Vec<u64>) -> Residues {
    while poly.last() == Some(&0) {
        poly.pop();
    }
    poly
}
