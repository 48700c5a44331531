//! Factoring in several variables, after Kaltofen and Trager. The image at one integer point, the anchor,
//! is factored. Hensel lifting along a line carries a factor from there to any other point, modulo a prime,
//! and sparse interpolation rebuilds it from those values.

use std::cell::Cell;

use dashu_int::IBig;

use super::factor::{recombine, total_degree};
use super::interpolate::{Hidden, Points, rebuild};
use super::modular::{Chance, Field, Residues, trimmed};
use super::{Poly, zassenhaus};
use crate::budget::{Budget, Stop};

/// An image may split further than the polynomial does, so the best of this many is taken.
const IMAGES_TO_TRY: usize = 2;

/// The irreducible factors of a square-free polynomial that has none free of `main`.
pub fn factor(poly: Poly, main: usize, budget: &Budget) -> Result<Vec<Poly>, Stop> {
    let mut chance = Chance::default();
    let mut images: Vec<(Vec<IBig>, Vec<Poly>)> = Vec::new();
    let mut range = 30;
    while images.len() < IMAGES_TO_TRY && images.last().is_none_or(|(_, pieces)| pieces.len() > 1) {
        range += range / 4;
        let anchor: Vec<IBig> = (0..poly.variables).map(|_| (2 + chance.below(range)).into()).collect();
        let image = restrict(&poly, main, &anchor, budget)?;
        if image.degree(main) == poly.degree(main) && image.gcd(&image.derivative(main), budget)?.is_one() {
            images.push((anchor, zassenhaus::factor(image, main, budget)?));
        }
    }
    images.sort_by_key(|(_, pieces)| pieces.len());
    let (anchor, pieces) = images.swap_remove(0);
    recombine(poly, pieces, |poly, subset| {
        let image = subset.iter().try_fold(Poly::one(poly.variables), |all, piece| all.mul(piece, budget))?;
        let image = image.to_dense(main, budget)?;
        let hidden = HiddenFactor { poly, main, anchor: &anchor, image, refuted: Cell::new(false), budget };
        while !hidden.refuted.get() {
            if let Some(factor) = rebuild(&hidden, main, &poly.degrees(), &mut chance, budget)? {
                let cofactor = poly.divide_exactly(&factor, budget)?;
                return Ok(Some((factor, cofactor)));
            }
        }
        Ok(None)
    })
}

/// The primitive part of what is left when every variable but `main` is given its value.
fn restrict(poly: &Poly, main: usize, point: &[IBig], budget: &Budget) -> Result<Poly, Stop> {
    let mut dense = vec![IBig::ZERO; poly.dense_length(main, budget)?];
    for (monomial, coefficient) in poly.terms() {
        let bits = 8 * total_degree(monomial);
        budget.check_bits(bits)?;
        budget.spend(monomial.len() as u64 + bits / 16)?;
        let others = point.iter().zip(monomial).enumerate().filter(|&(variable, _)| variable != main);
        let value: IBig = others.map(|(_, (base, &power))| base.pow(power as usize)).product();
        dense[monomial[main] as usize] += value * coefficient;
    }
    Ok(Poly::from_dense(poly.variables, main, dense).primitive())
}

/// The factor that has `image` at the anchor, scaled to have the leading coefficient of `poly`.
struct HiddenFactor<'a> {
    poly: &'a Poly,
    main: usize,
    anchor: &'a [IBig],
    image: Vec<IBig>,
    /// Set on proof that there is no such factor.
    refuted: Cell<bool>,
    budget: &'a Budget,
}

impl HiddenFactor<'_> {
    /// The polynomial on the line anchor + t*(point - anchor), as a polynomial in `main` for each power of t.
    fn on_line(&self, field: Field, point: &[u64]) -> Result<Vec<Vec<u64>>, Stop> {
        let poly = self.poly;
        let mut powers = vec![vec![vec![1]]; poly.variables];
        for (variable, powers) in powers.iter_mut().enumerate().filter(|&(at, _)| at != self.main) {
            let start = field.residue(&self.anchor[variable]);
            let line = [start, field.sub(point[variable], start)];
            let degree = poly.degree(variable) as usize;
            self.budget.check_size(degree.saturating_mul(degree))?;
            for power in 0..degree {
                powers.push(field.product(&line, &powers[power])?);
            }
        }
        let width = poly.degree(self.main) as usize + 1;
        let mut rows = vec![vec![0; width]];
        for (monomial, coefficient) in poly.terms() {
            let mut term = vec![field.residue(coefficient)];
            for variable in (0..poly.variables).filter(|&at| at != self.main && monomial[at] > 0) {
                term = field.product(&term, &powers[variable][monomial[variable] as usize])?;
            }
            if rows.len() < term.len() {
                self.budget.check_size(term.len().saturating_mul(width))?;
                rows.resize(term.len(), vec![0; width]);
            }
            for (row, value) in rows.iter_mut().zip(term) {
                let cell = &mut row[monomial[self.main] as usize];
                *cell = field.reduce(*cell + value);
            }
        }
        Ok(rows)
    }

    fn image_at(&self, field: Field, point: &[u64]) -> Result<Option<Residues>, Stop> {
        let rows = self.on_line(field, point)?;
        let top = rows[0].len() - 1;
        let whole = rows.iter().fold(Vec::new(), |sum, row| field.plus(sum, 1, row));
        if rows[0][top] == 0 || whole.len() <= top {
            return Ok(None);
        }
        let first = field.monic(field.residues(&self.image));
        let cofirst = field.divide(rows[0].clone(), &first)?.0;
        let Some(inverse) = field.inverse_modulo(&cofirst, &first)? else { return Ok(None) };
        // The monic factor and its cofactor, as series in t.
        let (mut factor, mut cofactor) = (vec![first], vec![cofirst]);
        for (order, row) in rows.iter().enumerate().skip(1) {
            field.pay(order * factor[0].len() * cofactor[0].len())?;
            let mut error = row.clone();
            for (left, right) in factor[1..].iter().zip(cofactor[1..].iter().rev()) {
                for (shift, &term) in left.iter().enumerate() {
                    field.accumulate(&mut error[shift..], field.sub(0, term), right);
                }
            }
            let error = trimmed(error);
            let correction = field.product_modulo(&error, &inverse, &factor[0])?;
            let rest = field.minus(error, &field.product(&correction, &cofactor[0])?);
            cofactor.push(field.divide(rest, &factor[0])?.0);
            factor.push(correction);
        }
        // A true factor times the leading coefficient is a polynomial in t, so the series gives its value at 1.
        let (mut lead, mut image) = (0, Vec::new());
        for (row, term) in rows.iter().zip(factor.iter().rev()) {
            lead = field.reduce(lead + row[top]);
            image = field.plus(image, lead, term);
        }
        self.refuted.set(!field.remainder(whole, &image)?.is_empty());
        Ok((!self.refuted.get()).then_some(image))
    }
}

impl Hidden for HiddenFactor<'_> {
    fn images(&self, field: Field, points: &Points) -> Result<Option<Vec<Residues>>, Stop> {
        let mut point = points.start.to_vec();
        let images = (0..points.count).map(|_| {
            let image = self.image_at(field, &point);
            point.iter_mut().zip(points.ratio).for_each(|(value, &ratio)| *value = field.mul(*value, ratio));
            image
        });
        images.collect()
    }

    fn confirm(&self, candidate: Poly) -> Result<Option<Poly>, Stop> {
        let factor = candidate.primitive_in(self.main, self.budget)?;
        Ok(self.poly.divide(&factor, self.budget)?.map(|_| factor))
    }
}
