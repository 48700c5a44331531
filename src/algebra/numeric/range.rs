//! Cuts a range of integration where the integrand may have a kink, a singularity or a narrow peak.

use super::quadrature::Piece;
use super::{Ball, Context, Real, Size};
use crate::expr::{Expr, sym};

const GRID: usize = 160;
/// A switch with more zeros than this belongs to a wave, and is ignored.
const MOST_ZEROS: usize = 40;
const MOST_ZEROS_TO_INFINITY: usize = 8;
const MOST_SWITCHES: usize = 32;

pub fn infinite_sign(end: &Expr) -> Option<Expr> {
    match end.split_coefficient() {
        (scale, [Expr::Sym(sym::INF)]) => Some(if scale.is_negative() { Expr::MINUS_ONE } else { Expr::ONE }),
        _ => None,
    }
}

/// The parts of `u` that depend on `x`, but for those inside another binding of a variable.
fn varying_parts<'a>(u: &'a Expr, x: &'a Expr) -> impl Iterator<Item = &'a Expr> {
    let mut pending = vec![u];
    std::iter::from_fn(move || {
        let next = pending.pop()?;
        let binds = matches!(
            next.head(),
            Some(sym::INTEGRATE | sym::SUM | sym::PRODUCT | sym::ROOT_SUM | sym::SUBSTITUTE)
        );
        pending.extend(next.operands().iter().filter(|operand| !binds && operand.contains(x)));
        Some(next)
    })
}

/// Expressions whose changes of sign mark the rough points of `u`.
pub fn switches(u: &Expr, x: &Expr) -> Vec<Expr> {
    let mut found = Vec::new();
    for part in varying_parts(u, x) {
        let switch = match (part.head(), part.operands()) {
            (Some(sym::POW), [Expr::Sym(sym::E), _]) | (Some(sym::SIN | sym::COS), _) => continue,
            (Some(sym::POW), [base, _]) => base.clone(),
            (Some(sym::TAN | sym::SEC), [v]) => Expr::call(sym::COS, [v.clone()]),
            (Some(sym::COT | sym::CSC), [v]) => Expr::call(sym::SIN, [v.clone()]),
            (Some(sym::FLOOR | sym::CEILING), [v]) => Expr::call(sym::SIN, [v * &Expr::Sym(sym::PI)]),
            (Some(sym::MOD), [v, w]) => Expr::call(sym::SIN, [&(v / w) * &Expr::Sym(sym::PI)]),
            (Some(sym::MIN | sym::MAX), [v, w]) => v - w,
            (Some(relation), [v, w]) if relation.is_order() => v - w,
            (Some(sym::ASIN | sym::ACOS | sym::ASEC | sym::ACSC), [v])
            | (Some(sym::ACOSH | sym::ATANH | sym::ACOTH | sym::ASECH), [v]) => {
                v * &Expr::sum([v * v, Expr::MINUS_ONE])
            }
            (Some(head), [v]) if !head.is_operator() => v.clone(),
            _ => continue,
        };
        if found.len() < MOST_SWITCHES && switch.contains(x) && !found.contains(&switch) {
            found.push(switch);
        }
    }
    found
}

pub fn oscillates(u: &Expr, x: &Expr) -> bool {
    const WAVES: [&str; 8] = ["sin", "cos", "bessel_j", "bessel_y", "Si", "Ci", "fresnel_s", "fresnel_c"];
    varying_parts(u, x).any(|part| match part.as_power() {
        Some((_, exponent)) => exponent.contains(x) && exponent.contains(&Expr::Sym(sym::I)),
        None => part.head().is_some_and(|head| WAVES.contains(&head.name())),
    })
}

pub enum End<R: Real> {
    At(Ball<R>),
    /// The infinity with this sign.
    Far(Ball<R>),
}

impl<R: Real> End<R> {
    pub fn new(value: &Ball<R>, is_infinite: bool) -> Self {
        if is_infinite { End::Far(value.clone()) } else { End::At(value.clone()) }
    }
}

type Switches<'a, R> = &'a mut dyn FnMut(&Ball<R>) -> Vec<Ball<R>>;

/// Whether the value is negative; `None` if it is not real or has no clear sign.
fn side<R: Real>(value: &Ball<R>) -> Option<bool> {
    (value.is_known() && value.is_real() && !value.may_be_zero()).then(|| value.re.is_negative())
}

impl<R: Real> Context<'_, R> {
    /// Pieces whose integrals add up to the one between the ends.
    pub fn pieces(&self, ends: [End<R>; 2], switches: Switches<R>) -> Vec<Piece<R>> {
        match ends {
            [End::At(a), End::At(b)] => {
                let length = &b - &a;
                let cuts = self.cuts(|t| &a + &length * t, MOST_ZEROS, switches);
                between([a].into_iter().chain(cuts).chain([b]).collect())
            }
            [End::At(a), End::Far(sign)] => {
                let cuts =
                    self.cuts(|t| &a + &sign * ((25.0 * t).sinh() / 16.0), MOST_ZEROS_TO_INFINITY, switches);
                let last = cuts.last().unwrap_or(&a).clone();
                let mut pieces = between([a].into_iter().chain(cuts).collect());
                pieces.push(Piece::Tail { start: last, stride: sign, weight: 1.0 });
                pieces
            }
            [End::Far(sign), end] => {
                let (middle, mut pieces) = match end {
                    End::At(b) => (b, Vec::new()),
                    far => (self.exact(0.0), self.pieces([End::At(self.exact(0.0)), far], switches)),
                };
                pieces.extend(
                    self.pieces([End::At(middle), End::Far(sign)], switches).into_iter().map(Piece::reversed),
                );
                pieces
            }
        }
    }

    /// The zeros of the switches, in order along the path that `place` traces from 0 to 1.
    fn cuts(&self, place: impl Fn(f64) -> Ball<R>, most: usize, switches: Switches<R>) -> Vec<Ball<R>> {
        let origin = place(0.0);
        if switches(&origin).is_empty() {
            return Vec::new();
        }
        // An uneven offset keeps the grid off the round numbers, where the zeros tend to be.
        let inner = (0..GRID).map(|k| (k as f64 + 0.381_966) / GRID as f64);
        let grid: Vec<_> = [1e-9].into_iter().chain(inner).chain([1.0 - 1e-9]).map(place).collect();
        let sides: Vec<Vec<_>> = grid.iter().map(|x| switches(x).iter().map(side).collect()).collect();
        let mut cuts = Vec::new();
        for (switch, _) in sides[0].iter().enumerate() {
            let changes =
                |&k: &usize| sides[k][switch].zip(sides[k + 1][switch]).is_some_and(|(a, b)| a != b);
            let cells: Vec<_> = (0..=GRID).filter(changes).collect();
            for &k in cells.iter().filter(|_| cells.len() <= most) {
                let (mut low, mut high) = (grid[k].centre(), grid[k + 1].centre());
                for _ in self.turns(0, 4).take(self.bits as usize) {
                    let middle = ((&low + &high) * 0.5).centre();
                    match side(&switches(&middle)[switch]) {
                        None => (low, high) = (middle.clone(), middle),
                        found if found == sides[k][switch] => low = middle,
                        _ => high = middle,
                    }
                    if (&high - &low).size() <= low.size() * self.epsilon() {
                        break;
                    }
                }
                cuts.push(((&low + &high) * 0.5).widened((high - low).size()));
            }
        }
        cuts.sort_by(|a, b| (a - &origin).norm().total_cmp(&(b - &origin).norm()));
        cuts.dedup_by(|a, b| (&*a - &*b).size() <= (a.error + b.error).times(1024.0));
        cuts
    }
}

fn between<R: Real>(points: Vec<Ball<R>>) -> Vec<Piece<R>> {
    points.windows(2).map(|pair| Piece::Between(pair[0].clone(), pair[1].clone())).collect()
}
