//! Real roots of a polynomial in one variable, by bisection and Descartes' rule of signs.

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::Poly;
use crate::budget::{Budget, Stop};

/// The closed range from `low/scale` to `high/scale`, with a positive scale.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: IBig,
    pub high: IBig,
    pub scale: IBig,
}

impl Poly {
    /// A number larger than the size of every root.
    pub fn root_bound(&self, x: usize) -> IBig {
        // Fujiwara's bound, rounded up to a power of two.
        let (degree, lead_bits) = (self.degree(x), self.coefficients.first().map_or(0, IBig::bit_len));
        let bits = self.terms().skip(1).map(|(monomial, coefficient)| {
            (coefficient.bit_len() + 2).saturating_sub(lead_bits).div_ceil((degree - monomial[x]) as usize)
        });
        IBig::ONE << (bits.max().unwrap_or(0) + 1)
    }

    /// Disjoint intervals in rising order, one around each distinct root in a range. An end of an interval is
    /// a root only if both ends are equal. The polynomial is not zero, and holds no variable but `x`.
    pub fn isolate_roots(&self, x: usize, range: Interval, budget: &Budget) -> Result<Vec<Interval>, Stop> {
        let simple = self.divide_exactly(&self.gcd(&self.derivative(x), budget)?, budget)?;
        let dense = simple.to_dense(x, budget)?;
        let point =
            |at: &IBig, scale: &IBig| Interval { low: at.clone(), high: at.clone(), scale: scale.clone() };
        let mut found: Vec<Interval> = Vec::new();
        let mut pending = vec![point(&range.high, &range.scale)];
        if range.low < range.high {
            let start = point(&range.low, &range.scale);
            pending.extend([range, start]);
        }
        while let Some(interval) = pending.pop() {
            let moved = onto_positive_axis(&dense, &interval, budget)?;
            let ends_on_root = moved[0].is_zero() || moved[moved.len() - 1].is_zero();
            let signs: Vec<_> = moved.iter().filter(|term| !term.is_zero()).map(IBig::sign).collect();
            let changes = signs.windows(2).filter(|pair| pair[0] != pair[1]).count();
            let Interval { low, high, scale } = &interval;
            let touches = found.last().is_some_and(|last| &last.high * scale == low * &last.scale);
            if low == high {
                found.extend(ends_on_root.then_some(interval));
            } else if changes == 1 && !ends_on_root && !touches {
                found.push(interval);
            } else if changes > 0 {
                let (middle, scale) = (low + high, scale << 1);
                pending.push(Interval { low: middle.clone(), high: high << 1, scale: scale.clone() });
                pending.push(point(&middle, &scale));
                pending.push(Interval { low: low << 1, high: middle, scale });
            }
        }
        Ok(found)
    }
}

/// A polynomial whose positive roots stand for those inside the interval, and whose first and last
/// coefficients have the signs of the values at its ends.
fn onto_positive_axis(dense: &[IBig], interval: &Interval, budget: &Budget) -> Result<Vec<IBig>, Stop> {
    let Interval { low, high, scale } = interval;
    let bits = (dense.len() * (low.bit_len() + high.bit_len() + scale.bit_len())) as u64;
    let shift = |poly: &mut [IBig], by: &IBig, passes: usize| {
        for pass in 0..passes {
            budget.spend((poly.len() - pass) as u64 * (1 + bits / 1024))?;
            for index in (pass + 1..poly.len()).rev() {
                let carried = &poly[index] * by;
                poly[index - 1] += carried;
            }
        }
        Ok(())
    };
    let stretch = |poly: &mut [IBig], by: &IBig| {
        let mut power = IBig::ONE;
        for term in poly {
            *term *= &power;
            power *= by;
        }
    };
    budget.check_bits(bits / 3)?;
    let mut poly: Vec<IBig> = dense.iter().rev().cloned().collect();
    stretch(&mut poly, scale);
    poly.reverse();
    if low == high {
        shift(&mut poly, low, 1)?;
        poly.truncate(1);
        return Ok(poly);
    }
    shift(&mut poly, low, dense.len())?;
    stretch(&mut poly, &(high - low));
    poly.reverse();
    shift(&mut poly, &IBig::ONE, dense.len())?;
    Ok(poly)
}
