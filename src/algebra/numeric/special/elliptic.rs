//! Legendre's elliptic integrals with parameter `m`, through Carlson's symmetric ones.

use crate::algebra::numeric::quadrature::Piece;
use crate::algebra::numeric::{Ball, Context, Real, Size};

/// The arguments of the symmetric integrals after Carlson's duplication has drawn them together.
struct Duplicated<R: Real> {
    arguments: [Ball<R>; 3],
    pole: Ball<R>,
    /// What the integral of the third kind has shed on the way, and the weight of what is left of it.
    shed: Ball<R>,
    weight: Ball<R>,
}

impl<R: Real> Context<'_, R> {
    fn duplicate(&self, mut arguments: [Ball<R>; 3], pole: Option<Ball<R>>) -> Option<Duplicated<R>> {
        let (has_pole, mut pole) = (pole.is_some(), pole.unwrap_or_else(|| arguments[0].clone()));
        let (mut shed, mut weight) = (self.exact(0.0), self.exact(1.0));
        // The series that follows leaves an error of the sixth power of the spread.
        let close = R::Size::power_of_two(-f64::from(self.bits) / 6.0);
        for _ in self.turns(0, 40).take(self.bits as usize + 60) {
            if !arguments.iter().chain([&pole]).all(Ball::is_known) {
                break;
            }
            if arguments.iter().all(|x| (x - &pole).size() < pole.size() * close) {
                return Some(Duplicated { arguments, pole, shed, weight });
            }
            let [a, b, c] = arguments.each_ref().map(|x| self.sqrt(x));
            if has_pole {
                let root = self.sqrt(&pole);
                let below = (&root + &a) * (&root + &b) * (&root + &c);
                let above = (&root - &a) * (&root - &b) * (&root - &c);
                shed = shed + self.atan_ratio(&(above / &below)) * &weight * 6.0 / below;
            }
            let lambda = &a * &b + (a + b) * c;
            arguments = arguments.map(|x| (x + &lambda) * 0.25);
            pole = (pole + lambda) * 0.25;
            weight = weight * 0.25;
        }
        None
    }

    /// `atan(sqrt(e))/sqrt(e)`.
    fn atan_ratio(&self, e: &Ball<R>) -> Ball<R> {
        if e.norm() < 0.05 {
            let (above, below) = (self.exacts(&[0.5, 1.0]), self.exacts(&[1.5]));
            return self.hypergeometric_series(&above, &below, &-e, |_, _| ());
        }
        let root = self.sqrt(e);
        self.atan(&root) / root
    }

    fn carlson_f(&self, arguments: [Ball<R>; 3]) -> Ball<R> {
        let Some(Duplicated { arguments: [x, y, z], .. }) = self.duplicate(arguments, None) else {
            return self.unknown();
        };
        let mean = (&x + &y + &z) / 3.0;
        let [x, y, z] = [x, y, z].map(|v| 1.0 - v / &mean);
        let (e2, e3) = (&x * &y - z.square(), x * y * z);
        (1.0 - &e2 / 10.0 + &e3 / 14.0 + e2.square() / 24.0 - e2 * e3 * 3.0 / 44.0) / self.sqrt(&mean)
    }

    /// Arguments on the negative axis are approached from above.
    fn carlson_j(&self, arguments: [Ball<R>; 3], pole: Ball<R>) -> Ball<R> {
        let (arguments, pole) = (arguments.map(|x| self.settled(x)), self.settled(pole));
        let all = || arguments.iter().chain([&pole]);
        let in_one_half_plane = all().all(|x| !x.re.is_negative())
            || all().all(|x| !x.im.is_negative())
            || all().all(|x| x.im.is_negative() || x.is_real() && !x.re.is_negative());
        if in_one_half_plane {
            return self.duplicated_j(arguments, pole);
        }
        // Duplication could cross a cut, so integrate until every argument is in the right half plane.
        let reach = all().map(|x| 1.0 - x.re.to_f64()).fold(0.0, f64::max);
        let obstacles = all().filter(|x| x.re.is_negative() && x.im.is_negative());
        let height = obstacles.map(|x| -0.5 * x.im.to_f64()).fold(1.0, f64::min);
        let end = self.complex(reach, height);
        let integrand =
            |t: &Ball<R>| 1.5 / arguments.iter().fold(t + &pole, |product, x| product * self.sqrt(&(t + x)));
        let start = self.integrate(&mut { integrand }, vec![Piece::Between(self.exact(0.0), end.clone())]);
        start + self.duplicated_j(arguments.map(|x| x + &end), pole + end)
    }

    fn duplicated_j(&self, arguments: [Ball<R>; 3], pole: Ball<R>) -> Ball<R> {
        let Some(Duplicated { arguments: [x, y, z], pole, shed, weight }) =
            self.duplicate(arguments, Some(pole))
        else {
            return self.unknown();
        };
        let mean = (&x + &y + &z + &pole * 2.0) / 5.0;
        let [x, y, z, p] = [x, y, z, pole].map(|v| 1.0 - v / &mean);
        let (product, cube) = (&x * &y * &z, p.powi(3));
        let e2 = &x * &y + (x + y) * z - p.square() * 3.0;
        let e3 = &product + &e2 * &p * 2.0 + &cube * 4.0;
        let e4 = (&product * 2.0 + &e2 * &p + cube * 3.0) * &p;
        let e5 = product * p.square();
        let series =
            24024.0 - &e2 * 5148.0 + e2.square() * 2457.0 + &e3 * 4004.0 - e2 * e3 * 4158.0 - e4 * 3276.0
                + e5 * 2772.0;
        shed + weight * series / 24024.0 / self.sqrt(&mean).powi(3)
    }

    /// An integral up to `angle`, or the complete one, from its `formula` in the sine and Carlson's arguments.
    fn legendre(
        &self,
        angle: Option<&Ball<R>>,
        m: &Ball<R>,
        formula: impl Fn(&Ball<R>, [Ball<R>; 3]) -> Ball<R>,
    ) -> Ball<R> {
        let complete = || formula(&self.exact(1.0), [self.exact(0.0), 1.0 - m, self.exact(1.0)]);
        let Some(angle) = angle else {
            return complete();
        };
        // An angle on the edge of the strip, as the arcsine of a large number is, stays in it.
        let beyond = (angle.real_part() / self.pi()).abs() - 0.5;
        let periods = -self.floor(&-beyond) * if angle.re.is_negative() { -1.0 } else { 1.0 };
        let (sin, cos) = self.sin_cos(&self.settled(angle - self.pi() * &periods));
        let (sin, cos) = (self.settled(sin), self.settled(cos));
        let within = formula(&sin, [cos.square(), 1.0 - m * sin.square(), self.exact(1.0)]);
        if periods.re.is_zero() { within } else { within + complete() * periods * 2.0 }
    }

    /// On the edge of a strip `cos(angle)^2` is negative, and the principal root is the value from inside only in two
    /// quadrants. For an angle in the other two this gives its mirror image, whose integral is the conjugate.
    fn mirrored_edge(&self, angle: Option<&Ball<R>>) -> Option<Ball<R>> {
        let angle = angle.filter(|z| !z.is_real() && z.re.is_negative() == z.im.is_negative())?;
        self.sin_cos(&angle.real_part()).1.may_be_zero().then(|| angle.conjugate())
    }

    pub fn elliptic_f(&self, angle: Option<&Ball<R>>, m: &Ball<R>) -> Ball<R> {
        if let Some(mirror) = self.mirrored_edge(angle) {
            return self.elliptic_f(Some(&mirror), &m.conjugate()).conjugate();
        }
        self.legendre(angle, m, |sin, arguments| sin * self.carlson_f(arguments))
    }

    pub fn elliptic_e(&self, angle: Option<&Ball<R>>, m: &Ball<R>) -> Ball<R> {
        if let Some(mirror) = self.mirrored_edge(angle) {
            return self.elliptic_e(Some(&mirror), &m.conjugate()).conjugate();
        }
        self.legendre(angle, m, |sin, arguments| {
            if self.is_zero(&arguments[0]) && self.is_zero(&arguments[1]) {
                return self.limiting(sin.clone(), &arguments[1]);
            }
            let second = self.duplicated_j(arguments.clone(), self.exact(1.0));
            sin * (self.carlson_f(arguments) - m * sin.square() * second / 3.0)
        })
    }

    pub fn elliptic_pi(&self, n: &Ball<R>, angle: Option<&Ball<R>>, m: &Ball<R>) -> Ball<R> {
        if let Some(mirror) = self.mirrored_edge(angle) {
            return self.elliptic_pi(&n.conjugate(), Some(&mirror), &m.conjugate()).conjugate();
        }
        self.legendre(angle, m, |sin, arguments| {
            let scaled = n * sin.square();
            let third = self.carlson_j(arguments.clone(), 1.0 - &scaled);
            sin * (self.carlson_f(arguments) + scaled * third / 3.0)
        })
    }
}
