//! Random points that meet the conditions. A seed always gives the same point.

use fastrand::Rng;
use num_complex::Complex;
use num_rational::BigRational;

use super::{Assumptions, Facts, Parity, Range, Refusal};
use crate::algebra::numeric::{Estimate, Formula, Unknowns};
use crate::budget::{Budget, Stop};
use crate::expr::{Expr, Number, Symbol};

pub type Sample = Vec<(Symbol, Complex<Number>)>;

const TRIES: u32 = 120;
const WITNESSES: u64 = 10;
/// A prime, so that values are unlikely to be special for any formula.
const DENOMINATOR: i64 = 100_003;

/// Where the symbols lie that are not known to be real.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Plane {
    Real,
    Complex,
    /// On the real or the imaginary axis, where branch cuts run.
    Axes,
    /// At small integers and the ends of ranges, where functions jump. This is for real symbols too.
    Corners,
}

/// Where to draw values from, as far as the conditions leave the choice.
#[derive(Clone, Copy)]
pub struct Region {
    pub plane: Plane,
    /// Sizes lie between this and its reciprocal, with either sign.
    pub spread: f64,
}

impl Assumptions {
    /// Values for the variables, and for any that are tied to them. `None` if none were found.
    pub fn sample(
        &self,
        variables: &[Symbol],
        region: Region,
        seed: u64,
        budget: &Budget,
    ) -> Result<Option<Sample>, Stop> {
        self.facts.sample(variables, region, seed, budget)
    }
}

impl Facts {
    /// Empty if the budget ran out, so that what is kept never depends on the budget.
    pub fn witnesses(&self, budget: &Budget) -> &[Sample] {
        let draw = |seed| {
            let region = Region { plane: Plane::Real, spread: [2.0, 6.0, 40.0][seed as usize % 3] };
            self.sample(&self.variables, region, seed, budget)
        };
        if self.witnesses.get().is_none()
            && let Ok(points) = (0..WITNESSES).map_while(|seed| draw(seed).transpose()).collect()
        {
            return self.witnesses.get_or_init(|| points);
        }
        self.witnesses.get().map_or(&[], Vec::as_slice)
    }

    fn sample(
        &self,
        variables: &[Symbol],
        region: Region,
        seed: u64,
        budget: &Budget,
    ) -> Result<Option<Sample>, Stop> {
        let mut variables = self.tied_to(variables);
        let is_involved = |u: &Expr| variables.iter().any(|&variable| u.contains(&Expr::Sym(variable)));
        let mut tests: Vec<_> =
            self.inequalities.iter().map(|fact| (&fact.excess, Some(fact.range()))).collect();
        tests.extend(self.nonzeros.iter().map(|u| (u, None)));
        tests.extend(
            self.ranges.iter().filter(|(u, _)| u.head().is_some()).map(|(u, _)| (u, Some(Range::WHOLE))),
        );
        tests.retain(|(u, _)| is_involved(u));
        let compile = |(u, range): &(&Expr, _)| {
            Ok(Formula::new(&[u], Unknowns::Invent, budget)?.map(|formula| (formula, *range)))
        };
        let Some(tests) = tests.iter().map(compile).collect::<Result<Option<Vec<_>>, Stop>>()? else {
            return Ok(None);
        };

        let mut rng = Rng::with_seed(seed);
        for attempt in 0..TRIES {
            budget.spend(4 * variables.len() as u64)?;
            let spread = region.spread * 1.1f64.powi(attempt as i32 / 2);
            // Narrowing the later variables by the earlier ones is dear, and easy conditions do without it.
            let point =
                match self.draw(&variables, Region { spread, ..region }, attempt >= 4, &mut rng, budget) {
                    Err(Refusal::Stopped(stop)) => return Err(stop),
                    other => other.ok().filter(|point| self.has_right_parities(point)),
                };
            if let Some(point) = point
                && passes(&tests, &point, budget)?
            {
                return Ok(Some(point));
            }
            rng.shuffle(&mut variables);
        }
        Ok(None)
    }

    /// The variables, and all that share a condition with them, in order.
    fn tied_to(&self, variables: &[Symbol]) -> Vec<Symbol> {
        let excesses = self.inequalities.iter().map(|fact| &fact.excess);
        let parts = self.integers.iter().map(|fact| &fact.0).chain(self.ranges.iter().map(|fact| &fact.0));
        let compounds = excesses.chain(parts).chain(&self.nonzeros).filter(|u| u.head().is_some());
        let mut groups: Vec<_> = compounds.map(Expr::variables).collect();
        let mut tied = variables.to_vec();
        while let Some(place) = groups.iter().position(|group| group.iter().any(|own| tied.contains(own))) {
            tied.extend(groups.swap_remove(place));
        }
        tied.sort_unstable();
        tied.dedup();
        tied
    }

    fn draw(
        &self,
        variables: &[Symbol],
        region: Region,
        narrows: bool,
        rng: &mut Rng,
        budget: &Budget,
    ) -> Result<Sample, Refusal> {
        let mut narrowed = narrows.then(|| self.clone());
        let mut point = Sample::new();
        for &variable in variables {
            let symbol = Expr::Sym(variable);
            let range = narrowed.as_ref().unwrap_or(self).stated_range(&symbol);
            if region.plane == Plane::Corners && rng.u32(..4) > 0 {
                let range = range.unwrap_or(Range::WHOLE);
                let corner = [0.0, 0.0, 1.0, -1.0, 2.0, range.low.at, range.high.at][rng.usize(..7)];
                if let Some(value) = BigRational::from_float(corner).filter(|_| range.contains(corner)) {
                    point.push((variable, Complex::new(value.into(), Number::ZERO)));
                    continue;
                }
            }
            let Some(range) = range else {
                let [re, im] =
                    [(); 2].map(|()| rational(real_in(Range::WHOLE, region.spread, rng), Range::WHOLE));
                point.push((
                    variable,
                    match region.plane {
                        Plane::Complex => Complex::new(re, im),
                        Plane::Axes if rng.bool() => Complex::new(Number::ZERO, im),
                        _ => Complex::new(re, Number::ZERO),
                    },
                ));
                continue;
            };
            let value = self.real_value(&symbol, range, region.spread, rng);
            if let Some(facts) = &mut narrowed {
                facts.narrow(&symbol, Range::of_number(&value), budget)?;
                facts.propagate(budget)?;
            }
            point.push((variable, Complex::new(value, Number::ZERO)));
        }
        Ok(point)
    }

    fn real_value(&self, symbol: &Expr, range: Range, spread: f64, rng: &mut Rng) -> Number {
        if !self.integers.iter().any(|(u, _)| u.contains(symbol)) {
            return rational(real_in(range, spread, rng), range);
        }
        let value = real_in(range, 2.0 * spread, rng);
        let Some(parity) = self.parity(symbol) else {
            let denominator = [1, 1, 2, 2, 3, 4, 6][rng.usize(..7)];
            return Number::ratio((value * denominator as f64).round() as i64, denominator);
        };
        let nearest = value.round() as i64;
        Number::Int(match parity {
            Parity::Either => nearest,
            Parity::Even => nearest & !1,
            Parity::Odd => nearest | 1,
        })
    }

    fn has_right_parities(&self, point: &Sample) -> bool {
        self.integers.iter().all(|(u, parity)| {
            let values: Vec<_> =
                point.iter().map(|(name, z)| (Expr::Sym(*name), Expr::Num(z.re.clone()))).collect();
            let value = u.replaced(&values);
            let found = value.as_number().and_then(Parity::of_number);
            value == *u || found.is_some_and(|found| *parity == Parity::Either || found == *parity)
        })
    }
}

/// Whether each formula is real and has a sign of its range. One without a range must only not vanish.
fn passes(tests: &[(Formula, Option<Range>)], point: &Sample, budget: &Budget) -> Result<bool, Stop> {
    for (formula, range) in tests {
        let is_met = match formula.estimate(point, budget)? {
            Estimate::Nonzero(z) => range.is_none_or(|range| z.im == 0.0 && range.contains(z.re)),
            Estimate::Vanishing => range.is_some_and(|range| range.contains(0.0)),
            Estimate::NoValue => false,
        };
        if !is_met {
            return Ok(false);
        }
    }
    Ok(true)
}

fn real_in(range: Range, spread: f64, rng: &mut Rng) -> f64 {
    let size = spread.powf(2.0 * rng.f64() - 1.0);
    let value = if rng.bool() { size } else { -size };
    let (low, high) = (range.low.at, range.high.at);
    match (low > -1e300, high < 1e300) {
        _ if range.contains(value) => value,
        (true, true) => low + (high - low) * rng.f64(),
        (true, false) => low + size * (1.0 + low.abs() / 16.0),
        _ => high - size * (1.0 + high.abs() / 16.0),
    }
}

/// A short fraction near the value, unless only a long one is near enough.
fn rational(value: f64, range: Range) -> Number {
    let short = Number::ratio((value * DENOMINATOR as f64).round() as i64, DENOMINATOR);
    if (1e-3..1e4).contains(&value.abs()) && range.contains(short.to_f64()) {
        return short;
    }
    BigRational::from_float(value).map_or(short, Number::from)
}
