//! Pseudo-remainders, subresultants and resultants.

use dashu_int::IBig;
use smallvec::smallvec;

use super::{Monomial, Poly};
use crate::budget::{Budget, Stop};

impl Poly {
    /// The remainder in `x` by a divisor of positive degree, and how many times it had to be multiplied by the
    /// divisor's leading coefficient on the way.
    pub fn scaled_remainder(&self, divisor: &Poly, x: usize, budget: &Budget) -> Result<(Poly, u32), Stop> {
        let (degree, lead) = (divisor.degree(x), divisor.leading_coefficient(x));
        let (mut rest, mut scalings) = (self.clone(), 0);
        let mut shift: Monomial = smallvec![0; self.variables];
        while let Some(excess) = rest.degree(x).checked_sub(degree) {
            shift[x] = excess;
            let term = rest.leading_coefficient(x).mul_term(&shift, &IBig::ONE, budget)?;
            budget.spend(rest.weight())?;
            rest = rest.mul(&lead, budget)?.sub(&term.mul(divisor, budget)?);
            scalings += 1;
        }
        Ok((rest, scalings))
    }

    /// The resultant in `x` of two nonzero polynomials, and their subresultant remainder sequence (Brown and
    /// Collins), which starts with the two, the one of higher degree first, and leaves out the final zero.
    pub fn subresultants(&self, other: &Poly, x: usize, budget: &Budget) -> Result<(Poly, Vec<Poly>), Stop> {
        let (degree, other_degree) = (self.degree(x), other.degree(x));
        if degree < other_degree {
            let (resultant, sequence) = other.subresultants(self, x, budget)?;
            return Ok((if degree & other_degree & 1 == 1 { resultant.neg() } else { resultant }, sequence));
        }
        let mut sequence = vec![self.clone(), other.clone()];
        // The leading coefficient and the principal subresultant coefficient of the member before last.
        let (mut lead, mut principal) = (Poly::one(self.variables), Poly::one(self.variables));
        loop {
            let (a, b) = (&sequence[sequence.len() - 2], &sequence[sequence.len() - 1]);
            let gap = a.degree(x) - b.degree(x);
            let divisor = lead.mul(&principal.pow(gap, budget)?, budget)?;
            lead = b.leading_coefficient(x);
            if gap > 0 {
                principal =
                    lead.pow(gap, budget)?.divide_exactly(&principal.pow(gap - 1, budget)?, budget)?;
            }
            if b.degree(x) == 0 {
                return Ok((principal, sequence));
            }
            // These signs make each member equal to the determinant that defines it.
            let divisor = if gap.is_multiple_of(2) { divisor.neg() } else { divisor };
            let (rest, scalings) = a.scaled_remainder(b, x, budget)?;
            if rest.is_zero() {
                return Ok((rest, sequence));
            }
            let pseudo_remainder = rest.mul(&lead.pow(gap + 1 - scalings, budget)?, budget)?;
            sequence.push(pseudo_remainder.divide_exactly(&divisor, budget)?);
        }
    }
}
