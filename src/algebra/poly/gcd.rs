//! Greatest common divisors. Images modulo a prime bound the degrees, which settles most cases at once;
//! the rest are interpolated, and confirmed by division.

use dashu_int::ops::Gcd;

use super::interpolate::{Hidden, Points, rebuild};
use super::modular::{Chance, Field, Residues};
use super::{Monomial, Poly};
use crate::budget::{Budget, Stop};

impl Poly {
    /// The gcd, with a positive first coefficient.
    pub fn gcd(&self, other: &Poly, budget: &Budget) -> Result<Poly, Stop> {
        if self.is_zero() || other.is_zero() {
            let sum = self.add(other);
            return Ok(if sum.content() < 0.into() { sum.neg() } else { sum });
        }
        budget.spend(4 + self.weight() + other.weight())?;
        let (low, other_low) = (self.low_degrees(), other.low_degrees());
        let (content, other_content) = (self.content(), other.content());
        let monomial: Monomial = low.iter().zip(&other_low).map(|(a, b)| *a.min(b)).collect();
        let integer = (&content).gcd(&other_content).into();
        if self.len() == 1 || other.len() == 1 {
            return Ok(Poly::term(&monomial, integer));
        }
        let a = self.clone().divide_by_integer(&content).divide_by_monomial(&low);
        let b = other.clone().divide_by_integer(&other_content).divide_by_monomial(&other_low);
        a.primitive_gcd(&b, budget)?.mul_term(&monomial, &integer, budget)
    }

    /// The gcd of two polynomials that have positive first coefficients, and no term as a factor.
    pub fn primitive_gcd(&self, other: &Poly, budget: &Budget) -> Result<Poly, Stop> {
        if self == other {
            return Ok(self.clone());
        }
        let (a, b) = if self.len() <= other.len() { (self, other) } else { (other, self) };
        let degrees = [a.degrees(), b.degrees()];
        for (prime, multiple, degrees) in [(a, b, &degrees[0]), (b, a, &degrees[1])] {
            if prime.is_plainly_irreducible(degrees) {
                let divides = multiple.divide(prime, budget)?.is_some();
                return Ok(if divides { prime.clone() } else { Poly::one(self.variables) });
            }
        }
        let mut chance = Chance::default();
        loop {
            if let Some(gcd) = modular_gcd([a, b], &degrees, &mut chance, budget)? {
                return Ok(gcd);
            }
        }
    }

    /// Whether it is linear in some variable, with a single term as one of the two coefficients.
    pub(super) fn is_plainly_irreducible(&self, degrees: &[u32]) -> bool {
        (0..self.variables).filter(|&variable| degrees[variable] == 1).any(|variable| {
            let with = self.exponents_of(variable).filter(|&power| power == 1).count();
            with == 1 || with + 1 == self.len()
        })
    }

    /// The gcd of the coefficients of the powers of a variable.
    pub fn content_in(&self, variable: usize, budget: &Budget) -> Result<Poly, Stop> {
        gcd_of_all(self.variables, self.split(variable), budget)
    }

    /// Without the factors that are free of a variable, and with a positive first coefficient.
    pub fn primitive_in(&self, variable: usize, budget: &Budget) -> Result<Poly, Stop> {
        Ok(self.divide_exactly(&self.content_in(variable, budget)?, budget)?.primitive())
    }
}

fn gcd_of_all(variables: usize, mut parts: Vec<(u32, Poly)>, budget: &Budget) -> Result<Poly, Stop> {
    parts.sort_by_key(|(_, part)| part.len());
    let mut gcd = Poly::zero(variables);
    for (_, part) in &parts {
        gcd = gcd.gcd(part, budget)?;
        if gcd.is_one() {
            break;
        }
    }
    Ok(gcd)
}

/// One attempt, which gives `None` after bad luck.
fn modular_gcd(
    pair: [&Poly; 2],
    degrees: &[Monomial; 2],
    chance: &mut Chance,
    budget: &Budget,
) -> Result<Option<Poly>, Stop> {
    let variables = pair[0].variables;
    let Some(bounds) = degree_bounds(pair, degrees, chance.field(budget)?, chance)? else { return Ok(None) };
    let present = || (0..variables).filter(|&variable| bounds[variable] > 0);
    let simplicity = |&variable: &usize| {
        let lead = pair.map(|poly| poly.leading_coefficient(variable).len());
        (lead[0].min(lead[1]), std::cmp::Reverse(bounds[variable]))
    };
    let Some(main) = present().min_by_key(simplicity) else { return Ok(Some(Poly::one(variables))) };
    for side in 0..2 {
        if degrees[side] == bounds && pair[1 - side].divide(pair[side], budget)?.is_some() {
            return Ok(Some(pair[side].clone()));
        }
    }
    if let Some(absent) = (0..variables).find(|&at| bounds[at] == 0 && degrees[0][at] + degrees[1][at] > 0) {
        let parts = pair.iter().flat_map(|poly| poly.split(absent)).collect();
        return gcd_of_all(variables, parts, budget).map(Some);
    }
    let contents = [pair[0].content_in(main, budget)?, pair[1].content_in(main, budget)?];
    if !contents.iter().all(Poly::is_one) {
        let a = pair[0].divide_exactly(&contents[0], budget)?;
        let b = pair[1].divide_exactly(&contents[1], budget)?;
        return contents[0].gcd(&contents[1], budget)?.mul(&a.gcd(&b, budget)?, budget).map(Some);
    }

    // Interpolate whichever is smallest: the gcd, or one of the two cofactors.
    let leads = pair.map(|poly| poly.leading_coefficient(main));
    let mut choices = vec![(None, leads[0].gcd(&leads[1], budget)?)];
    choices.extend(leads.into_iter().enumerate().map(|(side, lead)| (Some(side), lead)));
    let target_bounds = |(cofactor_of, lead): &(Option<usize>, Poly)| -> Monomial {
        let own = |at: usize| cofactor_of.map_or(bounds[at], |side| degrees[side][at] - bounds[at]);
        (0..variables).map(|at| own(at) + lead.degree(at)).collect()
    };
    let room = |choice: &_| {
        let bounds = target_bounds(choice);
        bounds.iter().fold(1u64, |room, &bound| room.saturating_mul(u64::from(bound) + 1))
    };
    choices.sort_by_cached_key(room);
    let (cofactor_of, lead) = (choices[0].0, &choices[0].1);
    let hidden = HiddenGcd { pair, main, degree: bounds[main], cofactor_of, lead, budget };
    rebuild(&hidden, main, &target_bounds(&choices[0]), chance, budget)
}

/// Certain upper bounds on the degrees of the gcd, which are nearly always exact.
fn degree_bounds(
    [a, b]: [&Poly; 2],
    degrees: &[Monomial; 2],
    field: Field,
    chance: &mut Chance,
) -> Result<Option<Monomial>, Stop> {
    // The variable that is left free is scaled by its coordinate, which changes no degree.
    let point = chance.units(field, a.variables);
    let (a_values, b_values) = (field.term_values(a, &point)?, field.term_values(b, &point)?);
    let mut bounds: Monomial = degrees[0].iter().zip(&degrees[1]).map(|(a, b)| *a.min(b)).collect();
    for (variable, bound) in bounds.iter_mut().enumerate().filter(|(_, bound)| **bound > 0) {
        let images = field.image(a, variable, &a_values)?.zip(field.image(b, variable, &b_values)?);
        let Some((a, b)) = images else { return Ok(None) };
        *bound = field.gcd(a, b)?.len() as u32 - 1;
    }
    Ok(Some(bounds))
}

/// The gcd or a cofactor, scaled to have `lead` as its leading coefficient.
struct HiddenGcd<'a> {
    pair: [&'a Poly; 2],
    main: usize,
    degree: u32,
    cofactor_of: Option<usize>,
    lead: &'a Poly,
    budget: &'a Budget,
}

impl HiddenGcd<'_> {
    fn evaluate(&self, poly: &Poly, field: Field, points: &Points) -> Result<Option<Vec<Residues>>, Stop> {
        let mut values = field.term_values(poly, points.start)?;
        let ratios = if points.count > 1 { field.monomial_values(poly, points.ratio)? } else { Vec::new() };
        let images = (0..points.count).map(|_| {
            let image = field.image(poly, self.main, &values);
            values.iter_mut().zip(&ratios).for_each(|(value, &ratio)| *value = field.mul(*value, ratio));
            image
        });
        images.collect()
    }
}

impl Hidden for HiddenGcd<'_> {
    fn images(&self, field: Field, points: &Points) -> Result<Option<Vec<Residues>>, Stop> {
        let [a, b, leads] = [self.pair[0], self.pair[1], self.lead].map(|p| self.evaluate(p, field, points));
        let (Some(a), Some(b), Some(leads)) = (a?, b?, leads?) else { return Ok(None) };
        let mut images = Vec::new();
        for ((a, b), lead) in a.into_iter().zip(b).zip(leads) {
            let whole = self.cofactor_of.map(|side| [&a, &b][side].clone());
            let gcd = field.gcd(a, b)?;
            if gcd.len() != self.degree as usize + 1 {
                return Ok(None);
            }
            images.push(match whole {
                Some(whole) => field.divide(whole, &gcd)?.0,
                None => field.scaled(gcd, lead[0]),
            });
        }
        Ok(Some(images))
    }

    /// A common divisor that reaches the bound on the degree is the greatest.
    fn confirm(&self, candidate: Poly) -> Result<Option<Poly>, Stop> {
        let candidate = candidate.primitive_in(self.main, self.budget)?;
        let side = self.cofactor_of.unwrap_or(0);
        let Some(quotient) = self.pair[side].divide(&candidate, self.budget)? else { return Ok(None) };
        let gcd = if self.cofactor_of.is_some() { quotient } else { candidate };
        Ok(self.pair[1 - side].divide(&gcd, self.budget)?.map(|_| gcd))
    }
}
