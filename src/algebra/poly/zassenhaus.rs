//! Factoring in one variable: factor modulo a prime (Cantor and Zassenhaus), lift (Hensel), recombine.

use dashu_int::IBig;
use dashu_int::UBig;
use dashu_int::ops::{BitTest, RemEuclid, SquareRootRem};

use super::Poly;
use super::factor::recombine;
use super::modular::{Chance, Field, Residues, trimmed};
use crate::budget::{Budget, Stop};

/// With more factors than this modulo a prime, other primes are tried, since recombining is exponential.
const FEW_FACTORS: usize = 8;
const PRIMES_TO_TRY: usize = 7;

/// The irreducible factors of a primitive square-free polynomial in the one variable `x`.
pub fn factor(poly: Poly, x: usize, budget: &Budget) -> Result<Vec<Poly>, Stop> {
    let dense = poly.to_dense(x, budget)?;
    let build = |dense: Vec<IBig>| Poly::from_dense(poly.variables, x, dense);
    match &dense[..] {
        [_, _] => return Ok(vec![poly]),
        [c, b, a] => {
            let discriminant = UBig::try_from(b * b - a * c * 4u8).ok().map(|value| value.sqrt_rem());
            let Some((root, _)) = discriminant.filter(|(_, rest)| rest.is_zero()) else {
                return Ok(vec![poly]);
            };
            return Ok([b - &root, b + &root].map(|term| build(vec![term, a * 2u8]).primitive()).into());
        }
        [constant, .., lead] if poly.len() == 2 && lead.is_one() && (constant * constant).is_one() => {
            return cyclotomic_factors(dense.len() - 1, constant.is_one(), build, budget);
        }
        _ => {}
    }
    let mut chance = Chance::default();
    let (field, images) = modular_factors(&dense, &mut chance, budget)?;
    if images.len() == 1 {
        return Ok(vec![poly]);
    }
    // Mignotte's bound, for a factor that is scaled to have the whole leading coefficient.
    let bits = poly.bits() + dense.len() as u64 + u64::from(dense.len().ilog2()) + 2;
    let (pieces, modulus) = hensel_lift(&poly, x, &images, field, bits, budget)?;
    recombine(poly.clone(), pieces, |rest, subset| {
        budget.spend(subset.len() as u64 * (2 + bits * bits / 100_000))?;
        let lead = &rest.coefficients[0];
        let constant =
            subset.iter().fold(lead.clone(), |value, piece| value * piece.constant_term() % &modulus);
        let constant = balanced(constant, &modulus);
        let whole = lead * rest.constant_term();
        if !whole.is_zero() && (constant.is_zero() || !(whole % constant).is_zero()) {
            return Ok(None);
        }
        let candidate = product_modulo(lead, subset.iter().copied(), &modulus, poly.variables, budget)?;
        let candidate = candidate.primitive();
        Ok(rest.divide(&candidate, budget)?.map(|cofactor| (candidate, cofactor)))
    })
}

/// The factors of x^n - 1, or of x^n + 1.
fn cyclotomic_factors(
    n: usize,
    plus: bool,
    build: impl Fn(Vec<IBig>) -> Poly,
    budget: &Budget,
) -> Result<Vec<Poly>, Stop> {
    let period = if plus { 2 * n } else { n };
    let mut found: Vec<(usize, Poly)> = Vec::new();
    for order in (1..=period).filter(|&order| period.is_multiple_of(order)) {
        budget.spend(order as u64)?;
        let mut binomial = vec![IBig::ZERO; order + 1];
        (binomial[0], binomial[order]) = (IBig::NEG_ONE, IBig::ONE);
        let mut divisor = build(vec![IBig::ONE]);
        for (_, lower) in found.iter().filter(|(lower, _)| order.is_multiple_of(*lower)) {
            divisor = divisor.mul(lower, budget)?;
        }
        found.push((order, build(binomial).divide_exactly(&divisor, budget)?));
    }
    Ok(found.into_iter().filter(|(order, _)| n.is_multiple_of(*order) != plus).map(|pair| pair.1).collect())
}

/// The monic irreducible factors modulo a prime for which there are few.
fn modular_factors<'a>(
    dense: &[IBig],
    chance: &mut Chance,
    budget: &'a Budget,
) -> Result<(Field<'a>, Vec<Residues>), Stop> {
    let mut tried: Vec<(Field, Vec<Residues>)> = Vec::new();
    loop {
        let field = chance.field(budget)?;
        let image = field.monic(field.residues(dense));
        if image.len() < dense.len() || !field.is_square_free(&image)? {
            continue;
        }
        budget.check_size(image.len().saturating_mul(image.len()))?;
        let factors = Frobenius::new(field, &image)?.factor(image, chance)?;
        let enough = factors.len() <= FEW_FACTORS || tried.len() + 1 == PRIMES_TO_TRY;
        tried.push((field, factors));
        if enough {
            tried.sort_by_key(|(_, factors)| factors.len());
            return Ok(tried.swap_remove(0));
        }
    }
}

/// The linear map that raises to the power p, modulo a polynomial.
struct Frobenius<'a> {
    field: Field<'a>,
    rows: Vec<Residues>,
}

impl<'a> Frobenius<'a> {
    fn new(field: Field<'a>, modulus: &[u64]) -> Result<Frobenius<'a>, Stop> {
        let step = field.power_modulo(&[0, 1], field.prime, modulus)?;
        let mut rows = vec![vec![1]];
        for index in 1..modulus.len() - 1 {
            rows.push(field.product_modulo(&rows[index - 1], &step, modulus)?);
        }
        Ok(Frobenius { field, rows })
    }

    fn apply(&self, poly: &[u64]) -> Result<Residues, Stop> {
        self.field.pay(poly.len() * self.rows.len())?;
        let mut image = vec![0; self.rows.len()];
        poly.iter().zip(&self.rows).for_each(|(&factor, row)| self.field.accumulate(&mut image, factor, row));
        Ok(trimmed(image))
    }

    /// The factors of degree d divide x^(p^d) - x.
    fn factor(&self, mut rest: Residues, chance: &mut Chance) -> Result<Vec<Residues>, Stop> {
        let field = self.field;
        let (mut factors, mut power, mut degree) = (Vec::new(), vec![0, 1], 1);
        while 2 * degree < rest.len() {
            power = self.apply(&power)?;
            let group = field.gcd(field.minus(power.clone(), &[0, 1]), rest.clone())?;
            if group.len() > 1 {
                rest = field.divide(rest, &group)?.0;
                factors.extend(self.separate(group, degree, chance)?);
            }
            degree += 1;
        }
        factors.extend((rest.len() > 1).then_some(rest));
        Ok(factors)
    }

    /// Splits a product of factors of one degree by whether the trace of a random element is a square.
    fn separate(&self, group: Residues, degree: usize, chance: &mut Chance) -> Result<Vec<Residues>, Stop> {
        let field = self.field;
        let (mut pending, mut factors) = (vec![group], Vec::new());
        while let Some(group) = pending.pop() {
            if group.len() == degree + 1 {
                factors.push(group);
                continue;
            }
            let mut conjugate = chance.units(field, group.len() - 1);
            let mut trace = conjugate.clone();
            for _ in 1..degree {
                conjugate = field.remainder(self.apply(&conjugate)?, &group)?;
                trace = field.plus(trace, 1, &conjugate);
            }
            let sign = field.power_modulo(&trace, field.prime / 2, &group)?;
            let half = field.gcd(group.clone(), field.minus(sign, &[1]))?;
            let other = field.divide(group, &half)?.0;
            pending.extend([half, other].into_iter().filter(|part| part.len() > 1));
        }
        Ok(factors)
    }
}

/// The monic factors modulo a power of the prime that has more than `bits` bits, and that power.
fn hensel_lift(
    poly: &Poly,
    x: usize,
    images: &[Residues],
    field: Field,
    bits: u64,
    budget: &Budget,
) -> Result<(Vec<Poly>, IBig), Stop> {
    let build = |image: &[u64], scale: &IBig| {
        Poly::from_dense(poly.variables, x, image.iter().map(|&digit| scale * digit).collect())
    };
    let whole = field.residues(&poly.to_dense(x, budget)?);
    let mut multipliers = Vec::new();
    for image in images {
        let cofactor = field.divide(whole.clone(), image)?.0;
        multipliers.push(field.inverse_modulo(&cofactor, image)?.unwrap_or_default());
    }
    let mut pieces: Vec<Poly> = images.iter().map(|image| build(image, &IBig::ONE)).collect();
    let mut modulus = IBig::from(field.prime);
    while modulus.bit_len() as u64 <= bits {
        let next = &modulus * field.prime;
        let product = product_modulo(&poly.coefficients[0], pieces.iter(), &next, poly.variables, budget)?;
        let error = field.residues(&poly.sub(&product).divide_by_integer(&modulus).to_dense(x, budget)?);
        for ((piece, image), multiplier) in pieces.iter_mut().zip(images).zip(&multipliers) {
            *piece = piece.add(&build(&field.product_modulo(&error, multiplier, image)?, &modulus));
        }
        modulus = next;
    }
    Ok((pieces, modulus))
}

fn product_modulo<'a>(
    lead: &IBig,
    mut pieces: impl Iterator<Item = &'a Poly>,
    modulus: &IBig,
    variables: usize,
    budget: &Budget,
) -> Result<Poly, Stop> {
    pieces.try_fold(Poly::constant(variables, lead.clone()), |product, piece| {
        let mut reduced = Poly::zero(variables);
        for (monomial, coefficient) in product.mul(piece, budget)?.terms() {
            reduced.push(monomial, balanced(coefficient.clone(), modulus));
        }
        Ok(reduced)
    })
}

/// The residue nearest to zero.
fn balanced(value: IBig, modulus: &IBig) -> IBig {
    let residue = IBig::from(value.rem_euclid(modulus));
    if &residue * 2u8 > *modulus { residue - modulus } else { residue }
}

impl Poly {
    fn constant_term(&self) -> IBig {
        let last = self.len().checked_sub(1).filter(|&last| self.monomial(last).iter().all(|&at| at == 0));
        last.map_or(IBig::ZERO, |last| self.coefficients[last].clone())
    }
}
