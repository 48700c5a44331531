//! Exact division, by Johnson's heap of the products that are still to be subtracted.

use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivRem};

use super::packing::{Packed, Packing, Unpacked};
use super::{Monomial, Poly, product_cost};
use crate::budget::{Budget, Stop};

impl Poly {
    /// The quotient, if the division leaves no remainder.
    pub fn divide(&self, divisor: &Poly, budget: &Budget) -> Result<Option<Poly>, Stop> {
        if divisor.is_zero() {
            return Ok(None);
        }
        if self.is_zero() || divisor.is_one() {
            return Ok(Some(self.clone()));
        }
        let (last, divisor_last) = (self.len() - 1, divisor.len() - 1);
        if monomial_quotient(self.monomial(last), divisor.monomial(divisor_last)).is_none()
            || !(&self.coefficients[last] % &divisor.coefficients[divisor_last]).is_zero()
        {
            return Ok(None);
        }
        let degrees = self.degrees();
        let Some(bounds) = monomial_quotient(&degrees, &divisor.degrees()) else { return Ok(None) };
        match Packed::new(&degrees) {
            Some(packing) => self.heap_divide(divisor, &bounds, &packing, budget),
            None => self.heap_divide(divisor, &bounds, &Unpacked, budget),
        }
    }

    /// The quotient by a polynomial that is known to be a factor.
    pub fn divide_exactly(&self, divisor: &Poly, budget: &Budget) -> Result<Poly, Stop> {
        let quotient = self.divide(divisor, budget)?;
        debug_assert!(quotient.is_some(), "the divisor is not a factor");
        quotient.ok_or(Stop::Size)
    }

    fn heap_divide<P: Packing>(
        &self,
        divisor: &Poly,
        bounds: &[u32],
        packing: &P,
        budget: &Budget,
    ) -> Result<Option<Poly>, Stop> {
        let divisor_keys = packing.keys(divisor);
        let divisor_bits = divisor.bits();
        // Mignotte's bound on the coefficients of a factor ends a hopeless division early.
        let most_bits = self.bits() + 32 + bounds.iter().map(|&bound| u64::from(bound)).sum::<u64>();
        let mut dividend = packing.keys(self).into_iter().zip(&self.coefficients).peekable();
        let mut quotient = Poly::zero(self.variables);
        // For each term of the quotient, its key and the term of the divisor that it meets next.
        let mut cursors: Vec<(P::Key, usize)> = Vec::new();
        let mut heap: BinaryHeap<(P::Key, usize)> = BinaryHeap::new();
        budget.spend(self.len() as u64)?;
        while let Some(key) = dividend.peek().map(|term| &term.0).max(heap.peek().map(|top| &top.0)).cloned()
        {
            let mut total = dividend.next_if(|term| term.0 == key).map_or(IBig::ZERO, |term| term.1.clone());
            while let Some(mut top) = heap.peek_mut().filter(|top| top.0 == key) {
                let (own_key, at) = &mut cursors[top.1];
                total -= &quotient.coefficients[top.1] * &divisor.coefficients[*at];
                *at += 1;
                match divisor_keys.get(*at) {
                    Some(next) => top.0 = P::product(own_key, next),
                    None => drop(PeekMut::pop(top)),
                }
            }
            if total.is_zero() {
                continue;
            }
            let Some(monomial) = monomial_quotient(&packing.unpack(&key), divisor.monomial(0)) else {
                return Ok(None);
            };
            let (coefficient, remainder) = total.div_rem(&divisor.coefficients[0]);
            let bits = coefficient.bit_len() as u64;
            if !remainder.is_zero() || bits > most_bits || monomial.iter().zip(bounds).any(|(a, b)| a > b) {
                return Ok(None);
            }
            budget.spend(divisor.len() as u64 * (1 + product_cost(bits, divisor_bits) / 16))?;
            budget.check_size(quotient.len())?;
            budget.check_bits(bits)?;
            if let Some(second) = divisor_keys.get(1) {
                let own_key = packing.pack(&monomial);
                heap.push((P::product(&own_key, second), cursors.len()));
                cursors.push((own_key, 1));
            }
            quotient.push(&monomial, coefficient);
        }
        Ok(Some(quotient))
    }
}

fn monomial_quotient(dividend: &[u32], divisor: &[u32]) -> Option<Monomial> {
    dividend.iter().zip(divisor).map(|(a, b)| a.checked_sub(*b)).collect()
}
