//! Products and powers. Terms are gathered in an array if the product is dense, else in a hash table.

use dashu_int::IBig;
use dashu_int::ops::{Abs, BitTest};
use rustc_hash::FxHashMap;

use super::packing::{Packed, Packing, Unpacked};
use super::{MAX_DEGREE, Monomial, Poly, product_cost};
use crate::budget::{Budget, Stop};

/// The array is filled a block at a time, so that it stays in the cache.
const BLOCK_CELLS: u64 = 1 << 15;

/// A running sum of products of coefficients.
trait Total: Default + Clone + Into<IBig> {
    type Factor;

    fn add_product(&mut self, left: &Self::Factor, right: &Self::Factor);
    fn is_nothing(&self) -> bool;
}

impl Total for i128 {
    type Factor = i64;

    #[inline]
    fn add_product(&mut self, left: &i64, right: &i64) {
        *self += i128::from(*left) * i128::from(*right);
    }

    fn is_nothing(&self) -> bool {
        *self == 0
    }
}

impl Total for IBig {
    type Factor = IBig;

    fn add_product(&mut self, left: &IBig, right: &IBig) {
        *self += left * right;
    }

    fn is_nothing(&self) -> bool {
        self.is_zero()
    }
}

impl Poly {
    pub fn mul(&self, other: &Poly, budget: &Budget) -> Result<Poly, Stop> {
        let (short, long) = if self.len() <= other.len() { (self, other) } else { (other, self) };
        match short.len() {
            0 => return Ok(short.clone()),
            1 => return long.clone().mul_term(short.monomial(0), &short.coefficients[0], budget),
            _ => {}
        }
        let bounds = Unpacked::product(&short.degrees(), &long.degrees());
        let pairs = short.len() as u64 * long.len() as u64;
        if bounds.iter().any(|&bound| bound > MAX_DEGREE) || pairs / 16 > budget.limits().steps {
            return Err(Stop::Size);
        }
        let (short_bits, long_bits) = (short.bits(), long.bits());
        budget.check_bits(short_bits + long_bits)?;
        let fits = short_bits + long_bits + u64::from(short.len().ilog2()) < 126;
        let mut job = Product { short, long, bounds, budget, cost: 1 };
        match (short.small_coefficients(), long.small_coefficients()) {
            (Some(left), Some(right)) if fits => job.run::<i128>(&left, &right),
            _ => {
                job.cost = product_cost(short_bits, long_bits);
                job.run::<IBig>(&short.coefficients, &long.coefficients)
            }
        }
    }

    fn small_coefficients(&self) -> Option<Vec<i64>> {
        self.coefficients.iter().map(|coefficient| i64::try_from(coefficient).ok()).collect()
    }

    /// Multiplies by a nonzero term.
    pub fn mul_term(mut self, monomial: &[u32], coefficient: &IBig, budget: &Budget) -> Result<Poly, Stop> {
        for (exponent, by) in self.exponents.iter_mut().zip(monomial.iter().cycle()) {
            *exponent = exponent.checked_add(*by).filter(|&sum| sum <= MAX_DEGREE).ok_or(Stop::Size)?;
        }
        let (bits, more_bits) = (self.bits(), coefficient.bit_len() as u64);
        budget.check_bits(bits + more_bits)?;
        budget.spend(1 + self.len() as u64 * product_cost(bits, more_bits) / 16)?;
        if !coefficient.is_one() {
            self.coefficients.iter_mut().for_each(|own| *own *= coefficient);
        }
        Ok(self)
    }

    pub fn pow(&self, exponent: u32, budget: &Budget) -> Result<Poly, Stop> {
        if exponent == 0 {
            return Ok(Poly::one(self.variables));
        }
        if exponent == 1 || self.is_zero() {
            return Ok(self.clone());
        }
        let power = f64::from(exponent);
        let degrees = self.degrees();
        // Two bounds on the number of terms: the multinomial one, and the room in the box of exponents.
        let choices = (1..self.len()).fold(1.0, |count, k| count * (power + k as f64) / k as f64);
        let room: f64 = degrees.iter().map(|&degree| f64::from(degree) * power + 1.0).product();
        let terms = choices.min(room);
        let norm: IBig = self.coefficients.iter().map(|coefficient| coefficient.abs()).sum();
        let bits = norm.to_f64().value().log2().min(norm.bit_len() as f64) * power;
        let overflows = degrees.iter().any(|&degree| f64::from(degree) * power > f64::from(MAX_DEGREE));
        // The bounds are loose for a long base, but then each product is checked as it comes.
        let huge = exponent > 3 && terms * (1.0 + bits / 1024.0) > budget.limits().size as f64;
        if overflows || huge {
            return Err(Stop::Size);
        }
        budget.check_bits(bits as u64)?;
        if choices <= room && exponent > 2 || self.len() == 1 {
            return self.binomial_power(exponent, budget);
        }
        (1..exponent).try_fold(self.clone(), |product, _| product.mul(self, budget))
    }

    /// The binomial theorem on the first term and the rest, which is quickest when few terms merge.
    fn binomial_power(&self, exponent: u32, budget: &Budget) -> Result<Poly, Stop> {
        let (first, lead) = (self.monomial(0), &self.coefficients[0]);
        let rest = self.sub(&Poly::term(first, lead.clone()));
        let mut weight = lead.pow(exponent as usize);
        let mut rest_power = Poly::one(self.variables);
        let mut parts = Vec::new();
        for left in (0..=exponent).rev() {
            let monomial: Monomial = first.iter().map(|power| power * left).collect();
            parts.push(rest_power.clone().mul_term(&monomial, &weight, budget)?);
            if left == 0 || rest.is_zero() {
                break;
            }
            weight = weight * left / (exponent - left + 1) / lead;
            rest_power = rest_power.mul(&rest, budget)?;
        }
        Poly::sum(self.variables, parts, budget)
    }
}

struct Product<'a> {
    short: &'a Poly,
    long: &'a Poly,
    /// The degrees of the result.
    bounds: Monomial,
    budget: &'a Budget,
    /// Sixteenths of a step for each pair of terms.
    cost: u64,
}

/// The terms that differ only in the last variables: their block, and their cells and coefficients.
struct Run<'a, F> {
    block: u64,
    cells: Vec<usize>,
    coefficients: &'a [F],
}

impl Product<'_> {
    fn run<T: Total>(&self, left: &[T::Factor], right: &[T::Factor]) -> Result<Poly, Stop> {
        let pairs = left.len() as u64 * right.len() as u64;
        let cells = self.bounds.iter().fold(1u64, |cells, &bound| cells.saturating_mul(u64::from(bound) + 1));
        if cells / 8 <= pairs && self.budget.check_size((cells / 8) as usize).is_ok() {
            return self.dense::<T>(left, right);
        }
        match Packed::new(&self.bounds) {
            Some(packing) => self.hashed::<T, _>(&packing, left, right),
            None => self.hashed::<T, _>(&Unpacked, left, right),
        }
    }

    fn hashed<T: Total, P: Packing>(
        &self,
        packing: &P,
        left: &[T::Factor],
        right: &[T::Factor],
    ) -> Result<Poly, Stop> {
        let right_keys = packing.keys(self.long);
        let mut totals: FxHashMap<P::Key, T> = FxHashMap::default();
        totals.reserve(2 * right.len());
        for (key, factor) in packing.keys(self.short).iter().zip(left) {
            self.budget
                .spend(1 + right.len() as u64 * (self.cost + 6 + self.bounds.len() as u64 / 4) / 16)?;
            self.budget.check_size(totals.len())?;
            for (other_key, other) in right_keys.iter().zip(right) {
                totals.entry(P::product(key, other_key)).or_default().add_product(factor, other);
            }
        }
        self.budget.spend(2 * totals.len() as u64)?;
        let mut totals: Vec<_> = totals.into_iter().collect();
        totals.sort_unstable_by(|a, b| b.0.cmp(&a.0));
        let mut product = Poly::zero(self.bounds.len());
        totals.into_iter().for_each(|(key, total)| product.push(&packing.unpack(&key), total.into()));
        Ok(product)
    }

    fn dense<T: Total>(&self, left: &[T::Factor], right: &[T::Factor]) -> Result<Poly, Stop> {
        let mut block_cells = 1;
        for &bound in self.bounds.iter().rev() {
            let larger = block_cells * (u64::from(bound) + 1);
            if larger > BLOCK_CELLS && block_cells > 1 {
                break;
            }
            block_cells = larger;
        }
        let left = self.runs(self.short, left, block_cells);
        let right = self.runs(self.long, right, block_cells);
        let mut totals = vec![T::default(); block_cells as usize];
        let mut product = Poly::zero(self.bounds.len());
        let mut monomial = self.bounds.clone();
        for block in (0..=left[0].block + right[0].block).rev() {
            let mut top = None;
            self.budget.spend(left.len() as u64 / 4)?;
            for run in left.iter().filter(|run| run.block <= block) {
                let Ok(at) = right.binary_search_by(|other| (block - run.block).cmp(&other.block)) else {
                    continue;
                };
                let other = &right[at];
                top = top.max(Some(run.cells[0] + other.cells[0]));
                for (&cell, factor) in run.cells.iter().zip(run.coefficients) {
                    self.budget.spend(1 + other.cells.len() as u64 * self.cost / 16)?;
                    let shifted = &mut totals[cell..];
                    for (&cell, other) in other.cells.iter().zip(other.coefficients) {
                        shifted[cell].add_product(factor, other);
                    }
                }
            }
            let Some(top) = top else { continue };
            for (cell, total) in totals[..=top].iter_mut().enumerate().rev() {
                if !total.is_nothing() {
                    let mut index = block * block_cells + cell as u64;
                    for (power, &bound) in monomial.iter_mut().zip(&self.bounds).rev() {
                        *power = (index % (u64::from(bound) + 1)) as u32;
                        index /= u64::from(bound) + 1;
                    }
                    product.push(&monomial, std::mem::take(total).into());
                }
            }
            self.budget.check_size(product.len())?;
        }
        Ok(product)
    }

    fn runs<'a, F>(&self, poly: &Poly, mut coefficients: &'a [F], block_cells: u64) -> Vec<Run<'a, F>> {
        let index = |monomial: &[u32]| {
            let digits = monomial.iter().zip(&self.bounds);
            digits.fold(0, |index, (&power, &bound)| index * (u64::from(bound) + 1) + u64::from(power))
        };
        let indices: Vec<u64> = poly.terms().map(|(monomial, _)| index(monomial)).collect();
        let runs = indices.chunk_by(|a, b| a / block_cells == b / block_cells).map(|chunk| {
            let (own, later) = coefficients.split_at(chunk.len());
            coefficients = later;
            let cells = chunk.iter().map(|index| (index % block_cells) as usize).collect();
            Run { block: chunk[0] / block_cells, cells, coefficients: own }
        });
        runs.collect()
    }
}
