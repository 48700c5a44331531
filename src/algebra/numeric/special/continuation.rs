//! Analytic continuation of a solution of `Y' = sum of A/(t - place) * Y`, by Taylor steps.

use num_complex::Complex64;

use crate::algebra::numeric::{Ball, Context, Real, Size};

/// The path starts at this share of the radius of the series at the origin.
pub const START: f64 = 0.5;
/// Each step covers this share of the way to the nearest pole.
const STRIDE: f64 = 0.4;
/// A path that needs more steps ends too close to a pole to be followed.
const MOST_STEPS: usize = 2000;

pub struct Pole<R: Real> {
    place: Ball<R>,
    /// The row, column and value of each entry of the matrix `A`.
    residue: Vec<(usize, usize, Ball<R>)>,
}

impl<R: Real> Pole<R> {
    pub fn new(place: Ball<R>, residue: Vec<(usize, usize, Ball<R>)>) -> Self {
        Pole { place, residue }
    }
}

/// The corner of a path from 0 to 1 that passes below the poles on that segment, and on the same side of
/// every other pole as the segment does.
fn corner<R: Real>(places: &[Ball<R>]) -> Complex64 {
    let mut is_blocked = false;
    let mut depth: f64 = 0.4;
    for place in places {
        let Complex64 { re, im } = place.rough();
        if place.re.is_negative() || re > 1.0 {
            continue;
        }
        if place.im.is_negative() {
            depth = depth.min(-im / (4.0 * re.min(1.0 - re)));
        } else {
            is_blocked |= im < 0.1 * re;
        }
    }
    Complex64::new(0.5, if is_blocked { -depth } else { 0.0 })
}

impl<R: Real> Context<'_, R> {
    /// The first component at `t = 1`. The first pole is the origin, near which `series` gives the solution.
    pub fn continue_to_one(&self, poles: &[Pole<R>], series: impl Fn(&Ball<R>) -> Vec<Ball<R>>) -> Ball<R> {
        let places: Vec<_> = poles[1..].iter().map(|pole| self.settled(pole.place.clone())).collect();
        let corner = corner(&places);
        let radius = places.iter().map(Ball::norm).fold(1.0, f64::min);
        let start = corner / corner.norm() * radius * START;
        let mut here = self.complex(start.re, start.im);
        let mut state = series(&here);
        let mut targets = vec![self.exact(1.0), self.complex(corner.re, corner.im)];
        for _ in self.turns(0, 10).take(MOST_STEPS) {
            let Some(target) = targets.last() else {
                return self.settled(state.swap_remove(0));
            };
            let room = poles.iter().map(|pole| (&pole.place - &here).norm()).fold(f64::MAX, f64::min);
            let way = target - &here;
            let next = if way.norm() <= STRIDE * room {
                targets.pop().unwrap_or(way)
            } else {
                (&here + &way * (STRIDE * room / way.norm())).centre()
            };
            state = self.taylor_step(poles, state, &here, &(&next - &here));
            here = next;
            if !state.iter().all(Ball::is_known) {
                break;
            }
        }
        self.unknown()
    }

    fn taylor_step(
        &self,
        poles: &[Pole<R>],
        state: Vec<Ball<R>>,
        here: &Ball<R>,
        step: &Ball<R>,
    ) -> Vec<Ball<R>> {
        let zeros = vec![self.exact(0.0); state.len()];
        let ratios: Vec<_> = poles.iter().map(|pole| step / (here - &pole.place)).collect();
        // The current Taylor terms of step * Y/(t - place), for each pole.
        let mut quotients = vec![zeros.clone(); poles.len()];
        let (mut terms, mut sums) = (state.clone(), state);
        let mut quiet = 0;
        for n in self.turns(1, 12 * (poles.len() * terms.len()) as u64) {
            for (quotient, ratio) in quotients.iter_mut().zip(&ratios) {
                for (part, term) in quotient.iter_mut().zip(&terms) {
                    *part = (term - &*part) * ratio;
                }
            }
            terms.clone_from(&zeros);
            for (pole, quotient) in poles.iter().zip(&quotients) {
                for (row, column, entry) in &pole.residue {
                    terms[*row] = &terms[*row] + entry * &quotient[*column];
                }
            }
            terms.iter_mut().for_each(|term| *term = &*term / n);
            quiet = if self.add_terms(&mut sums, &terms) { quiet + 1 } else { 0 };
            if quiet == 2 {
                break;
            }
        }
        sums
    }

    /// Adds a term to each sum, and says whether the series may end here.
    pub fn add_terms(&self, sums: &mut [Ball<R>], terms: &[Ball<R>]) -> bool {
        // A growing solution may be hidden in the errors, so they must have died down too.
        let is_spent = |(term, sum): (&Ball<R>, &Ball<R>)| {
            term.is_negligible_in(sum) && term.error <= sum.error.times(0.01)
        };
        let is_done = terms.iter().zip(&*sums).all(is_spent);
        for (sum, term) in sums.iter_mut().zip(terms) {
            *sum = (&*sum + term).widened(if is_done { term.size().times(2.0) } else { R::Size::ZERO });
        }
        is_done || !sums.iter().all(Ball::is_known)
    }
}
