//! Rebuilds a polynomial over the integers from images in one variable modulo primes: Zippel's sparse
//! interpolation for the first prime, then the same monomials for the others, and Chinese remainders.

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use smallvec::smallvec;

use super::modular::{Chance, Field, Residues};
use super::{Monomial, Poly};
use crate::budget::{Budget, Stop};

/// Coefficients this many bits shorter than the modulus are probably final, and so worth a trial.
const SPARE_BITS: u64 = 6;

/// The points `start*ratio^k` for k below `count`, coordinate by coordinate. The main variable's is 1.
pub struct Points<'a> {
    pub start: &'a [u64],
    pub ratio: &'a [u64],
    pub count: usize,
}

/// A polynomial that is known only by its images in the main variable.
pub trait Hidden {
    /// One image for each point, all of the full degree; `None` if a point or the prime is unlucky.
    fn images(&self, field: Field, points: &Points) -> Result<Option<Vec<Residues>>, Stop>;

    /// What the candidate yields, if it is right.
    fn confirm(&self, candidate: Poly) -> Result<Option<Poly>, Stop>;
}

/// `bounds` limits the degree in each variable. `None` means bad luck or a false premise.
pub fn rebuild(
    hidden: &impl Hidden,
    main: usize,
    bounds: &[u32],
    chance: &mut Chance,
    budget: &Budget,
) -> Result<Option<Poly>, Stop> {
    let mut field = chance.field(budget)?;
    let Some((shape, residues)) = first_image(hidden, main, bounds, field, chance)? else { return Ok(None) };
    let mut values: Vec<IBig> = residues.iter().map(|&residue| field.balanced(residue).into()).collect();
    let mut modulus = IBig::from(field.prime);
    let mut settled = false;
    loop {
        let bits = modulus.bit_len() as u64;
        if settled || values.iter().all(|value| value.bit_len() as u64 + SPARE_BITS < bits) {
            let terms = shape.monomials.iter().cloned().zip(values.iter().cloned()).collect();
            let result = hidden.confirm(Poly::from_terms(bounds.len(), terms))?;
            if result.is_some() || settled {
                return Ok(result);
            }
        }
        budget.check_bits(bits)?;
        budget.spend(values.len() as u64 * (2 + bits / 512))?;
        field = chance.field(budget)?;
        let mut ratio = chance.units(field, bounds.len());
        ratio[main] = 1;
        let Some(solver) = Solver::new(&shape, &ratio, field)? else { return Ok(None) };
        // One point more than the unknowns need shows up a monomial that was missed.
        let points = Points { start: &ratio, ratio: &ratio, count: solver.width() + 1 };
        let Some(residues) = solver.solve(hidden, &points)? else { return Ok(None) };
        let inverse = field.inverse(field.residue(&modulus));
        settled = true;
        for (value, residue) in values.iter_mut().zip(residues) {
            let digit = field.mul(field.sub(residue, field.residue(value)), inverse);
            settled &= digit == 0;
            *value += &modulus * field.balanced(digit);
        }
        modulus *= field.prime;
    }
}

/// The monomials found so far, in rising powers of the main variable.
struct Shape {
    main: usize,
    monomials: Vec<Monomial>,
}

/// Starts at a random point, and frees one variable at a time.
fn first_image(
    hidden: &impl Hidden,
    main: usize,
    bounds: &[u32],
    field: Field,
    chance: &mut Chance,
) -> Result<Option<(Shape, Vec<u64>)>, Stop> {
    let mut start = chance.units(field, bounds.len());
    start[main] = 1;
    let mut ratio = vec![1; bounds.len()];
    let Some(images) = hidden.images(field, &Points { start: &start, ratio: &ratio, count: 1 })? else {
        return Ok(None);
    };
    let constant = Shape { main, monomials: vec![smallvec![0; bounds.len()]] };
    let (mut shape, mut values) = constant.extended(main, images);
    for variable in (0..bounds.len()).filter(|&variable| variable != main && bounds[variable] > 0) {
        let Some(solver) = Solver::new(&shape, &ratio, field)? else { return Ok(None) };
        // Newton's interpolation, for every coefficient at once; `basis` vanishes at the points so far.
        let mut curves: Vec<Residues> = values.iter().map(|&value| vec![value]).collect();
        let mut basis = vec![field.sub(0, start[variable]), 1];
        for _ in 0..bounds[variable] {
            let at = chance.below(field.prime);
            start[variable] = at;
            let points = Points { start: &start, ratio: &ratio, count: solver.width() };
            let scale = horner(field, &basis, at);
            let Some(values) = solver.solve(hidden, &points)?.filter(|_| scale != 0) else { return Ok(None) };
            let scale = field.inverse(scale);
            field.pay(2 * curves.len() * basis.len())?;
            let mut changed = false;
            for (curve, value) in curves.iter_mut().zip(values) {
                let miss = field.sub(value, horner(field, curve, at));
                changed |= miss != 0;
                *curve = field.plus(std::mem::take(curve), field.mul(miss, scale), &basis);
            }
            if !changed {
                break;
            }
            basis = field.product(&[field.sub(0, at), 1], &basis)?;
        }
        (shape, values) = shape.extended(variable, curves);
        ratio[variable] = 1 + chance.below(field.prime - 1);
        start[variable] = ratio[variable];
    }
    Ok(Some((shape, values)))
}

impl Shape {
    /// The terms that come of giving each monomial a polynomial in one more variable.
    fn extended(&self, variable: usize, curves: Vec<Residues>) -> (Shape, Vec<u64>) {
        let (mut monomials, mut values) = (Vec::new(), Vec::new());
        for (monomial, curve) in self.monomials.iter().zip(curves) {
            for (value, power) in curve.into_iter().zip(0..).filter(|&(value, _)| value != 0) {
                let mut monomial = monomial.clone();
                monomial[variable] = power;
                monomials.push(monomial);
                values.push(value);
            }
        }
        (Shape { main: self.main, monomials }, values)
    }
}

/// For each power of the main variable, the transposed Vandermonde system for its coefficients.
struct Solver<'a> {
    field: Field<'a>,
    systems: Vec<System>,
}

struct System {
    power: usize,
    /// The values of the monomials at the ratio.
    nodes: Vec<u64>,
    /// The monic polynomial that has the nodes as its roots.
    master: Residues,
    /// 1/(node*master'(node)).
    weights: Vec<u64>,
}

impl<'a> Solver<'a> {
    /// `None` if two monomials take the same value.
    fn new(shape: &Shape, ratio: &[u64], field: Field<'a>) -> Result<Option<Solver<'a>>, Stop> {
        let value = |monomial: &Monomial| {
            let powers = ratio.iter().zip(monomial).map(|(&base, &power)| field.pow(base, power.into()));
            powers.fold(1, |product, power| field.mul(product, power))
        };
        let mut systems = Vec::new();
        for group in shape.monomials.chunk_by(|a, b| a[shape.main] == b[shape.main]) {
            let nodes: Vec<u64> = group.iter().map(value).collect();
            let (mut master, mut weights) = (vec![1], Vec::new());
            for (index, &node) in nodes.iter().enumerate() {
                field.pay(nodes.len() + 64)?;
                master = field.product(&[field.sub(0, node), 1], &master)?;
                let others = nodes.iter().enumerate().filter(|&(other, _)| other != index);
                match others.fold(node, |product, (_, &other)| field.mul(product, field.sub(node, other))) {
                    0 => return Ok(None),
                    product => weights.push(field.inverse(product)),
                }
            }
            systems.push(System { power: group[0][shape.main] as usize, nodes, master, weights });
        }
        Ok(Some(Solver { field, systems }))
    }

    /// The number of points needed.
    fn width(&self) -> usize {
        self.systems.iter().map(|system| system.nodes.len()).max().unwrap_or(1)
    }

    /// The coefficient of each monomial; `None` if the images do not have this shape.
    fn solve(&self, hidden: &impl Hidden, points: &Points) -> Result<Option<Vec<u64>>, Stop> {
        let field = self.field;
        let Some(images) = hidden.images(field, points)? else { return Ok(None) };
        let terms = images[0].iter().filter(|&&coefficient| coefficient != 0).count();
        if terms > self.systems.len() {
            return Ok(None);
        }
        let mut solution = Vec::new();
        for System { power, nodes, master, weights } in &self.systems {
            let samples: Vec<u64> = images.iter().map(|image| image[*power]).collect();
            let residual = master.iter().zip(&samples).fold(0, |sum, (&a, &b)| field.mul_add(a, b, sum));
            if samples.len() >= master.len() && residual != 0 {
                return Ok(None);
            }
            for (&node, &weight) in nodes.iter().zip(weights) {
                field.pay(2 * nodes.len())?;
                // The samples, dotted with the coefficients of master/(z - node).
                let (mut quotient, mut sum) = (0, 0);
                for index in (0..nodes.len()).rev() {
                    quotient = field.mul_add(quotient, node, master[index + 1]);
                    sum = field.mul_add(quotient, samples[index], sum);
                }
                solution.push(field.mul(sum, weight));
            }
        }
        Ok(Some(solution))
    }
}

fn horner(field: Field, poly: &[u64], at: u64) -> u64 {
    poly.iter().rev().fold(0, |value, &coefficient| field.mul_add(value, at, coefficient))
}
