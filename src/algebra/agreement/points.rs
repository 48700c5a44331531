//! The sample points: the same in every run, of both signs, and within the assumptions.

use num_complex::Complex;

use crate::algebra::assumptions::{Assumptions, Plane, Region};
use crate::budget::{Budget, Stop};
use crate::expr::{Expr, Number, Symbol, sym};

pub type Sample = Vec<(Symbol, Complex<Number>)>;

/// The sizes that the leading variable takes in turn, each with both signs. They lie between the usual
/// branch points, and in each quadrant of the circle.
const SIZES: [f64; 6] = [0.62, 1.27, 2.31, 0.23, 3.86, 1.79];
/// After this many points the sizes spread out, to find a domain that is narrow or far away.
const NEAR_POINTS: u64 = 48;
/// Values are odd multiples of one over this, which double precision holds exactly.
const DENOMINATOR: i64 = 1 << 16;

/// Where the variables range, as far as the assumptions leave them free.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Field {
    Positive,
    Real,
    Complex,
}

pub struct Points<'a> {
    pub variables: Vec<Symbol>,
    pub field: Field,
    positive: Vec<Symbol>,
    /// The variables under harder conditions.
    confined: Vec<Symbol>,
    assumptions: &'a Assumptions,
}

fn coordinate(index: u64, place: usize) -> Number {
    let mut rng = fastrand::Rng::with_seed(index << 24 | place as u64);
    let [kind, share, side] = [(); 3].map(|()| rng.f64());
    let size = match place {
        _ if index >= NEAR_POINTS && kind < 0.7 => (12.0 * share - 6.0).exp2(),
        0 => SIZES[index as usize / 2 % SIZES.len()] * (0.85 + 0.3 * share),
        _ => 0.2 + share * if kind < 0.5 { 1.0 } else { 2.8 },
    };
    let is_negative = if place == 0 { index % 2 == 1 } else { index >= 2 && side < 0.5 };
    let odd = (size * DENOMINATOR as f64) as i64 | 1;
    Number::ratio(if is_negative { -odd } else { odd }, DENOMINATOR)
}

impl<'a> Points<'a> {
    /// The first variable leads. Most conditions only make a variable real or positive, which needs no search.
    pub fn new(variables: Vec<Symbol>, field: Field, assumptions: &'a Assumptions) -> Points<'a> {
        let (mut positive, mut confined) = (Vec::new(), Vec::new());
        let is_plain = |u: &Expr| {
            u.operands_of(sym::LIST).unwrap_or(std::slice::from_ref(u)).iter().all(|v| v.head().is_none())
        };
        for condition in assumptions.conditions() {
            match (condition.head().map_or("", Symbol::name), condition.operands()) {
                ("real", [subject]) if is_plain(subject) => {}
                ("positive", [Expr::Sym(name)]) | (">", [Expr::Sym(name), Expr::Num(Number::Int(0))]) => {
                    positive.push(*name)
                }
                ("!=" | "nonzero", _) => {}
                _ => {
                    confined.extend(condition.variables().into_iter().filter(|name| variables.contains(name)))
                }
            }
        }
        Points { variables, field, positive, confined, assumptions }
    }

    fn confined_values(&self, index: u64, budget: &Budget) -> Result<Option<Sample>, Stop> {
        if self.confined.is_empty() {
            return Ok(Some(Sample::new()));
        }
        let region = Region { plane: Plane::Real, spread: if index < NEAR_POINTS { 4.0 } else { 50.0 } };
        for seed in (0..8).map(|attempt| attempt << 20 | index) {
            let found = self.assumptions.sample(&self.confined, region, seed, budget)?;
            // A whole number that comes out as 0 is a special value, which answers need not cover.
            if found.iter().flatten().all(|(_, z)| !z.re.is_zero()) {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// `None` if no point that meets the assumptions was found.
    pub fn get(&self, index: u64, budget: &Budget) -> Result<Option<Sample>, Stop> {
        let Some(found) = self.confined_values(index, budget)? else { return Ok(None) };
        let value = |(place, &variable): (usize, &Symbol)| {
            if let Some(known) = found.iter().find(|(name, _)| *name == variable) {
                return known.clone();
            }
            let re = coordinate(index, place);
            let re = if self.field == Field::Positive || self.positive.contains(&variable) {
                re.abs()
            } else {
                re
            };
            let is_real = self.field != Field::Complex
                || self.assumptions.is_real(&variable.into(), budget) != Ok(false);
            (
                variable,
                Complex::new(
                    re,
                    if is_real { Number::ZERO } else { coordinate(index + 2, place + self.variables.len()) },
                ),
            )
        };
        Ok(Some(self.variables.iter().enumerate().map(value).collect()))
    }
}
