//! Tanh-sinh quadrature, halving the pieces that do not converge, and windows for waves that reach infinity.

use super::{Ball, Context, Real, Size};

/// The bits by which a quadrature may fall short of the working precision.
const SLACK_BITS: f64 = 12.0;
/// A result with a larger error, as a share of the integral of the modulus, has not converged at all.
const WORST_ERROR: f64 = 1e-4;
/// The nodes come within `epsilon` to this power of the ends, which resolves `x^-0.9`.
const NODE_DEPTH: f64 = 12.0;
const MOST_SPLITS: usize = 200;
const FINEST_WINDOW_LEVEL: u32 = 14;

pub type Integrand<'a, R> = &'a mut dyn FnMut(&Ball<R>) -> Ball<R>;

#[derive(Clone)]
pub enum Piece<R: Real> {
    Between(Ball<R>, Ball<R>),
    /// `weight` times the integral from `start` to infinity in the direction of `stride`.
    Tail {
        start: Ball<R>,
        stride: Ball<R>,
        weight: f64,
    },
}

impl<R: Real> Piece<R> {
    pub fn reversed(self) -> Self {
        match self {
            Piece::Between(a, b) => Piece::Between(b, a),
            Piece::Tail { start, stride, weight } => Piece::Tail { start, stride, weight: -weight },
        }
    }

    fn halves(self) -> [Self; 2] {
        match self {
            Piece::Between(a, b) => {
                let middle = ((&a + &b) * 0.5).centre();
                [Piece::Between(a, middle.clone()), Piece::Between(middle, b)]
            }
            Piece::Tail { start, stride, weight } => {
                let middle = (&start + &stride).centre();
                let near = Piece::Between(start, middle.clone());
                let far = Piece::Tail { start: middle, stride: stride * 4.0, weight };
                [if weight < 0.0 { near.reversed() } else { near }, far]
            }
        }
    }

    /// The point that lies `distance` from one end of the unit interval, and its rate of change.
    fn locate(&self, distance: &Ball<R>, is_upper: bool) -> (Ball<R>, Ball<R>) {
        match self {
            Piece::Between(a, b) => {
                let length = b - a;
                (if is_upper { b - &length * distance } else { a + &length * distance }, length)
            }
            Piece::Tail { start, stride, weight } => {
                let (mut behind, mut ahead) = (distance.clone(), 1.0 - distance);
                if is_upper {
                    std::mem::swap(&mut behind, &mut ahead);
                }
                (start + stride * behind / &ahead, stride * *weight / &ahead / ahead)
            }
        }
    }
}

#[derive(Clone)]
pub struct Node<R: Real> {
    distance: Ball<R>,
    weight: Ball<R>,
}

struct Integral<R: Real> {
    /// Its error is that of rounding and of the ends that were cut off, which halving would not reduce.
    value: Ball<R>,
    /// How much the last refinement changed.
    change: R::Size,
    /// The integral of the modulus.
    mass: R::Size,
}

/// How far the nodes have got towards one end.
#[derive(Clone, Copy)]
struct Front<S> {
    limit: f64,
    outermost: (f64, S),
    last_that_counts: f64,
}

impl<R: Real> Context<'_, R> {
    fn tolerance(&self) -> R::Size {
        R::Size::power_of_two(SLACK_BITS - f64::from(self.bits))
    }

    fn is_nothing(&self, size: R::Size) -> bool {
        size.log2() < -8.0 * f64::from(self.bits)
    }

    fn node(&self, level: u32, index: usize, t: f64) -> Node<R> {
        let mut known = self.known_nodes.borrow_mut();
        let levels = known.len().max(level as usize + 1);
        known.resize_with(levels, Vec::new);
        let row = &mut known[level as usize];
        if row.len() == index {
            let (sinh, cosh) = self.sinh_cosh(&self.exact(t));
            // A node that is slightly off its place does no harm, since its weight is off with it.
            let distance = (self.exp(&(self.pi() * sinh)) + 1.0).reciprocal().centre();
            row.push(Node { weight: self.pi() * cosh * &distance * (1.0 - &distance), distance });
        }
        row[index].clone()
    }

    fn tanh_sinh(&self, integrand: Integrand<R>, piece: &Piece<R>, finest_level: u32) -> Integral<R> {
        let limit =
            (NODE_DEPTH * f64::from(self.bits) * std::f64::consts::LN_2 / std::f64::consts::PI).asinh();
        let mut fronts = [Front { limit, outermost: (-1.0, R::Size::INFINITE), last_that_counts: 0.0 }; 2];
        let (mut sum, mut mass) = (self.exact(0.0), R::Size::ZERO);
        let mut best = Integral { value: self.unknown(), change: R::Size::INFINITE, mass };
        for level in 0..=finest_level {
            let step = 0.5f64.powi(level as i32);
            for (is_upper, front) in [false, true].into_iter().zip(&mut fronts) {
                for (index, k) in self.turns(0, 10).enumerate() {
                    let t = if level == 0 { k } else { (2.0 * k + 1.0) * step };
                    if t >= front.limit {
                        break;
                    }
                    let node = self.node(level, index, t);
                    let (x, rate) = piece.locate(&node.distance, is_upper);
                    let term = integrand(&x) * (rate * node.weight) * if t == 0.0 { 0.5 } else { 1.0 };
                    if t > front.outermost.0 {
                        // Beyond a stretch where all is too small to be written, there may be a narrow peak.
                        let is_noise = term.may_be_zero()
                            && term.error > front.outermost.1
                            && !self.is_nothing(term.error);
                        if t > 0.0 && (is_noise || !term.is_known()) {
                            front.limit = t;
                            break;
                        }
                        front.outermost = (t, term.size() + term.error);
                    }
                    mass = mass + term.size();
                    if term.size() >= mass * self.epsilon().times(step / 64.0) {
                        front.last_that_counts = front.last_that_counts.max(t);
                    }
                    sum = sum + term;
                }
                if level >= 2 {
                    front.limit = front.limit.min(front.last_that_counts + 2.0 * step);
                }
            }
            let value = (&sum * step).widened(fronts[0].outermost.1 + fronts[1].outermost.1);
            let change = (&value - &best.value).size();
            let noise = sum.error.times(step);
            best = Integral { value, change, mass: mass.times(step) };
            if !sum.is_known() || level >= 3 && change <= (best.mass * self.tolerance()).larger(noise) {
                break;
            }
        }
        best
    }

    /// Has no value unless it converged.
    pub fn integrate(&self, integrand: Integrand<R>, pieces: Vec<Piece<R>>) -> Ball<R> {
        let mut solve = |piece: Piece<R>| (self.tanh_sinh(integrand, &piece, self.bits.ilog2()), piece);
        let is_empty = |piece: &Piece<R>| matches!(piece, Piece::Between(a, b) if self.is_zero(&(a - b)));
        let mut parts: Vec<_> = pieces.into_iter().filter(|piece| !is_empty(piece)).map(&mut solve).collect();
        let total_mass =
            |parts: &[(Integral<R>, _)]| parts.iter().fold(R::Size::ZERO, |sum, p| sum + p.0.mass);
        for _ in self.turns(0, 100).take(MOST_SPLITS) {
            let noise = parts.iter().fold(R::Size::ZERO, |sum, part| sum + part.0.value.error);
            let enough = (total_mass(&parts) * self.tolerance()).larger(noise);
            let rough = (0..parts.len()).filter(|&k| parts[k].0.change > enough);
            let Some(worst) =
                rough.max_by(|&j, &k| parts[j].0.change.log2().total_cmp(&parts[k].0.change.log2()))
            else {
                break;
            };
            let halves = parts.swap_remove(worst).1.halves();
            parts.extend(halves.map(&mut solve));
        }
        let sum =
            parts.iter().fold(self.exact(0.0), |sum, (part, _)| (sum + &part.value).widened(part.change));
        let has_converged = self.is_nothing(sum.error) || sum.error <= total_mass(&parts).times(WORST_ERROR);
        if has_converged { sum } else { self.unknown() }
    }

    /// The same for an integrand that may oscillate all the way to infinity.
    pub fn integrate_waves(&self, integrand: Integrand<R>, pieces: Vec<Piece<R>>) -> Ball<R> {
        let (mut sum, mut tame) = (self.exact(0.0), Vec::new());
        for piece in pieces {
            match &piece {
                Piece::Tail { start, stride, weight } => match self.swing_ratio(integrand, start, stride) {
                    ratio if ratio < 1e-12 => tame.push(piece),
                    ratio if ratio < 0.6 => sum = sum + self.windowed(integrand, start, stride) * *weight,
                    _ => return self.unknown(),
                },
                Piece::Between(..) => tame.push(piece),
            }
        }
        sum + self.integrate(integrand, tame)
    }

    /// By how much the swings of the running integral shrink over four octaves, far out. A window would
    /// give a value to the integral of `sin(x)` too, so this is what tells convergence.
    fn swing_ratio(&self, integrand: Integrand<R>, start: &Ball<R>, stride: &Ball<R>) -> f64 {
        let [near, far] = [1024.0, 16384.0].map(|distance| {
            let (mut height, mut rise) = (R::Size::ZERO, R::Size::ZERO);
            for k in 0..48 {
                let offset = distance * (1.0 + (f64::from(k) * 0.618_034).fract());
                let x = start + stride * offset;
                let (here, there) = (integrand(&x), integrand(&(x + stride * (distance * 0.5f64.powi(43)))));
                if here.is_known() && there.is_known() {
                    (height, rise) = (height + here.size(), rise + (here - there).size());
                }
            }
            if height > R::Size::ZERO { height / rise * height.times(distance) } else { height }
        });
        if far == R::Size::ZERO { 0.0 } else { (far / near).to_f64() }
    }

    /// Under the window `exp(-(x/width)^8)` waves cancel, whatever their frequencies, and what is left
    /// is a series in powers of the width, which Wynn's epsilon algorithm extrapolates.
    fn windowed(&self, integrand: Integrand<R>, start: &Ball<R>, stride: &Ball<R>) -> Ball<R> {
        let reach = f64::from(self.bits).powf(0.125);
        let mut values: Vec<Ball<R>> = Vec::new();
        let mut best = self.unknown().centre().widened(R::Size::INFINITE);
        let mut width = stride * 4.0;
        for _ in self.turns(0, 100).take(40) {
            width = (width * 1.5).centre();
            let mut faded = |x: &Ball<R>| integrand(x) * self.exp(&-((x - start) / &width).powi(8));
            let piece = Piece::Between(start.clone(), start + &width * reach);
            let Integral { value, change, mass } = self.tanh_sinh(&mut faded, &piece, FINEST_WINDOW_LEVEL);
            if !value.is_known() || change > value.noise().larger(mass * self.tolerance()) {
                break;
            }
            let floor = value.error.times(8.0);
            values.push(value);
            if let Some(limit) = self.extrapolated(&values).filter(|limit| limit.error < best.error) {
                best = limit;
            }
            if best.error <= floor.larger(best.size() * self.tolerance()) {
                break;
            }
        }
        best
    }

    /// The limit of a sequence whose steps shrink, with the error that three successive estimates suggest.
    pub fn extrapolated(&self, values: &[Ball<R>]) -> Option<Ball<R>> {
        let [.., a, b, c] = values else { return None };
        let (step, last_step) = (b - a, c - b);
        if !last_step.may_be_zero() && last_step.size() > step.size().times(0.95) {
            return None;
        }
        let mut best = c.clone().widened((step.size() + last_step.size()).times(20.0));
        let mut column: Vec<_> = values.iter().map(Ball::centre).collect();
        let mut before = vec![self.exact(0.0); values.len()];
        for index in self.turns(1, 4 * values.len() as u64).take(values.len() - 3) {
            let next = (1..column.len()).map(|k| &before[k] + (&column[k] - &column[k - 1]).reciprocal());
            (before, column) =
                (column.clone(), next.map(|z| if z.is_known() { z.centre() } else { z }).collect());
            if let ([.., x, y, z], 0.0) = (&column[..], index % 2.0) {
                let estimate =
                    z.clone().widened((x - y).size() + (y - z).size() + x.error + y.error + c.error);
                if estimate.error < best.error {
                    best = estimate;
                }
            }
        }
        Some(best)
    }
}
