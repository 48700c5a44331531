//! Square-free parts, and complete factoring over the integers.
//! Both take a polynomial with a positive first coefficient, of which no term is a factor.

use super::{Monomial, Poly, lift, zassenhaus};
use crate::budget::{Budget, Stop};

impl Poly {
    /// Coprime square-free factors with their multiplicities, by Yun's method.
    pub fn square_free(&self, budget: &Budget) -> Result<Vec<(Poly, u32)>, Stop> {
        let degrees = self.degrees();
        let Some(main) = self.main_variable(&degrees) else { return Ok(Vec::new()) };
        if self.is_plainly_irreducible(&degrees) {
            return Ok(vec![(self.clone(), 1)]);
        }
        let content = self.content_in(main, budget)?;
        let mut parts = content.square_free(budget)?;
        let mut rest = self.divide_exactly(&content, budget)?;
        let mut slope = rest.derivative(main);
        for multiplicity in 0.. {
            let part = rest.gcd(&slope, budget)?;
            if multiplicity == 0 && part.is_one() {
                parts.push((rest, 1));
                break;
            }
            rest = rest.divide_exactly(&part, budget)?;
            slope = slope.divide_exactly(&part, budget)?.sub(&rest.derivative(main));
            if multiplicity > 0 && !part.is_one() {
                parts.push((part, multiplicity));
            }
            if rest.is_one() {
                break;
            }
        }
        Ok(parts)
    }

    /// The irreducible factors with their multiplicities.
    pub fn factor(&self, budget: &Budget) -> Result<Vec<(Poly, u32)>, Stop> {
        let mut factors = Vec::new();
        for (part, multiplicity) in self.square_free(budget)? {
            factors.extend(part.irreducibles(budget)?.into_iter().map(|factor| (factor, multiplicity)));
        }
        Ok(factors)
    }

    /// The variable of least positive degree, and among those of the simplest leading coefficient.
    fn main_variable(&self, degrees: &[u32]) -> Option<usize> {
        let lead_terms = |at: usize| self.exponents_of(at).filter(|&power| power == degrees[at]).count();
        (0..self.variables).filter(|&at| degrees[at] > 0).min_by_key(|&at| (degrees[at], lead_terms(at)))
    }

    /// The factors of a square-free polynomial.
    fn irreducibles(self, budget: &Budget) -> Result<Vec<Poly>, Stop> {
        let degrees = self.degrees();
        let Some(main) = self.main_variable(&degrees) else { return Ok(Vec::new()) };
        if self.is_plainly_irreducible(&degrees) {
            return Ok(vec![self]);
        }
        if degrees.iter().filter(|&&degree| degree > 0).count() == 1 {
            return zassenhaus::factor(self, main, budget);
        }
        let content = self.content_in(main, budget)?;
        if !content.is_one() {
            let mut factors = self.divide_exactly(&content, budget)?.irreducibles(budget)?;
            factors.extend(content.irreducibles(budget)?);
            return Ok(factors);
        }
        if degrees[main] == 1 {
            return Ok(vec![self]);
        }
        if self.terms().all(|(monomial, _)| total_degree(monomial) == total_degree(self.monomial(0))) {
            return self.homogeneous_factors(main, budget);
        }
        lift::factor(self, main, budget)
    }

    /// Sets one variable to 1, and restores it in each factor.
    fn homogeneous_factors(&self, variable: usize, budget: &Budget) -> Result<Vec<Poly>, Stop> {
        let factors =
            self.map_monomials(|monomial| monomial[variable] = 0).primitive().irreducibles(budget)?;
        let restored = factors.iter().map(|factor| {
            let degree = factor.total_degree();
            let fill = |monomial: &mut [u32]| monomial[variable] = (degree - total_degree(monomial)) as u32;
            factor.map_monomials(fill).primitive()
        });
        Ok(restored.collect())
    }

    fn total_degree(&self) -> u64 {
        self.terms().map(|(monomial, _)| total_degree(monomial)).max().unwrap_or(0)
    }
}

pub fn total_degree(monomial: &[u32]) -> u64 {
    monomial.iter().map(|&power| u64::from(power)).sum()
}

/// Finds the true factors among products of the factors of an image, trying the smallest sets first.
/// `attempt` gives the factor and its cofactor, if there is one with these pieces.
pub fn recombine<T>(
    mut poly: Poly,
    mut pieces: Vec<T>,
    mut attempt: impl FnMut(&Poly, &[&T]) -> Result<Option<(Poly, Poly)>, Stop>,
) -> Result<Vec<Poly>, Stop> {
    let mut factors = Vec::new();
    let mut chosen: Monomial = (0..1).collect();
    while 2 * chosen.len() <= pieces.len() {
        let size = chosen.len() as u32;
        let subset: Vec<&T> = chosen.iter().map(|&index| &pieces[index as usize]).collect();
        if let Some((factor, cofactor)) = attempt(&poly, &subset)? {
            factors.push(factor);
            poly = cofactor;
            chosen.iter().rev().for_each(|&index| drop(pieces.remove(index as usize)));
            chosen = (0..size).collect();
            continue;
        }
        let slack = pieces.len() as u32 - size;
        match (0..size).rfind(|&place| chosen[place as usize] < slack + place) {
            Some(place) => {
                let first = chosen[place as usize] + 1;
                chosen.iter_mut().skip(place as usize).zip(first..).for_each(|(index, next)| *index = next);
            }
            None => chosen = (0..=size).collect(),
        }
    }
    factors.push(poly);
    Ok(factors)
}
