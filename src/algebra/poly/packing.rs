//! Monomials as keys that add, compare and hash quickly.

use std::hash::Hash;

use super::{Monomial, Poly};

/// Keys keep the order of their monomials.
pub trait Packing {
    type Key: Ord + Hash + Clone;

    fn pack(&self, monomial: &[u32]) -> Self::Key;
    fn unpack(&self, key: &Self::Key) -> Monomial;
    fn product(left: &Self::Key, right: &Self::Key) -> Self::Key;

    fn keys(&self, poly: &Poly) -> Vec<Self::Key> {
        poly.terms().map(|(monomial, _)| self.pack(monomial)).collect()
    }
}

/// All the exponents in one integer, each in a field just wide enough for its bound.
pub struct Packed {
    widths: Monomial,
}

impl Packed {
    pub fn new(bounds: &[u32]) -> Option<Packed> {
        let widths: Monomial = bounds.iter().map(|bound| u32::BITS - bound.leading_zeros()).collect();
        (widths.iter().sum::<u32>() <= u128::BITS).then_some(Packed { widths })
    }
}

impl Packing for Packed {
    type Key = u128;

    fn pack(&self, monomial: &[u32]) -> u128 {
        monomial.iter().zip(&self.widths).fold(0, |key, (&power, width)| key << width | u128::from(power))
    }

    fn unpack(&self, &(mut key): &u128) -> Monomial {
        let mut monomial = self.widths.clone();
        for (power, width) in monomial.iter_mut().zip(&self.widths).rev() {
            *power = (key & ((1 << width) - 1)) as u32;
            key >>= width;
        }
        monomial
    }

    fn product(left: &u128, right: &u128) -> u128 {
        left + right
    }
}

/// For monomials too wide to pack.
pub struct Unpacked;

impl Packing for Unpacked {
    type Key = Monomial;

    fn pack(&self, monomial: &[u32]) -> Monomial {
        Monomial::from_slice(monomial)
    }

    fn unpack(&self, key: &Monomial) -> Monomial {
        key.clone()
    }

    fn product(left: &Monomial, right: &Monomial) -> Monomial {
        left.iter().zip(right).map(|(a, b)| a + b).collect()
    }
}
