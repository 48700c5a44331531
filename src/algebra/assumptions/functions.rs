//! Where the named functions are real, and their ranges there.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::interval::SLACK;
use super::{Range, Reasoner};
use crate::expr::{Expr, Number, Symbol, sym};

const HALF_TURN: Range = Range::open(-PI - SLACK, PI + SLACK);
const QUARTER_TURN: Range = Range::open(-FRAC_PI_2 - SLACK, FRAC_PI_2 + SLACK);
const FROM_ONE: Range = Range::closed(1.0, f64::INFINITY);

impl Reasoner<'_> {
    pub fn call(&mut self, function: Symbol, arguments: &[Expr]) -> Option<Range> {
        match (function, arguments) {
            (sym::ABS, [u]) if u.contains(&Expr::Sym(sym::INF)) => None,
            (sym::ABS, [u]) => Some(match self.range(u) {
                Some(range) => range.abs(),
                None if self.facts.excludes_zero(u) => Range::POSITIVE,
                None => Range::NONNEGATIVE,
            }),
            (sym::RE, [u]) => self.range(u).or(Some(Range::WHOLE)),
            (sym::IM, [u]) => Some(self.range(u).map_or(Range::WHOLE, |_| Range::exactly(0.0))),
            (sym::ARG, [_]) => Some(HALF_TURN),
            (_, [u]) => {
                let range = self.range(u)?;
                self.elementary(function, u, range).or_else(|| self.special(function, u, range))
            }
            (_, [first, second]) => of_two(function, self.range(first)?, self.range(second)?),
            _ => None,
        }
    }

    fn elementary(&mut self, function: Symbol, u: &Expr, range: Range) -> Option<Range> {
        let odd = |function: fn(f64) -> f64, domain: Range| {
            range.meet(domain).through(function).meet(range.signs())
        };
        let open_unit = Range::open(-1.0, 1.0);
        Some(match function {
            sym::LOG if range.is_nonnegative() => {
                range.through(f64::ln).meet(self.sought(|| u - &Expr::ONE).signs())
            }
            sym::SIN => self.wave(u, range, 0),
            sym::COS => self.wave(u, range, 1),
            sym::TAN => self.wave(u, range, 0) * self.wave(u, range, 1).recip(),
            sym::COT => self.wave(u, range, 1) * self.wave(u, range, 0).recip(),
            sym::SEC => self.wave(u, range, 1).recip(),
            sym::CSC => self.wave(u, range, 0).recip(),
            sym::SINH => odd(f64::sinh, Range::WHOLE),
            sym::COSH => range.abs().through(f64::cosh).meet(FROM_ONE),
            sym::TANH => odd(f64::tanh, Range::WHOLE).meet(open_unit),
            sym::COTH => self.elementary(sym::TANH, u, range)?.recip(),
            sym::SECH => self.elementary(sym::COSH, u, range)?.recip(),
            sym::CSCH => self.elementary(sym::SINH, u, range)?.recip(),
            sym::ATAN => odd(f64::atan, Range::WHOLE),
            sym::ACOT if range.is_nonnegative() => QUARTER_TURN.meet(Range::POSITIVE),
            sym::ACOT if range.has_strict_sign() => QUARTER_TURN.meet(-Range::POSITIVE),
            sym::ACOT => QUARTER_TURN.meet(Range::NONZERO),
            sym::ASIN if self.is_within_one(u, range) => odd(f64::asin, Range::UNIT),
            sym::ACOS if self.is_within_one(u, range) => -range.meet(Range::UNIT).through(|x| -x.acos()),
            sym::ATANH if self.is_within_one(u, range) => range.signs(),
            sym::ASINH => range.signs(),
            sym::ACOSH if self.is_at_least(u, range, 1) => {
                (range.meet(FROM_ONE) + Range::exactly(-1.0)).signs()
            }
            sym::ASEC => self.call(sym::ACOS, &[u.recip()])?,
            sym::ACSC => self.call(sym::ASIN, &[u.recip()])?,
            sym::ACOTH if !range.contains(0.0) => self.call(sym::ATANH, &[u.recip()])?,
            sym::ASECH => self.call(sym::ACOSH, &[u.recip()])?,
            sym::ACSCH => range.recip().signs(),
            sym::SIGN => range.signs().meet(Range::UNIT).rounded_inward(),
            sym::FLOOR => (range + Range::open(-1.0, 0.0).join(Range::exactly(0.0))).rounded_inward(),
            sym::CEILING => -self.elementary(sym::FLOOR, u, -range)?,
            sym::CONJUGATE => range,
            _ => return None,
        })
    }

    fn special(&mut self, function: Symbol, u: &Expr, range: Range) -> Option<Range> {
        Some(match function.name() {
            "gamma" if range.is_nonnegative() => Range::POSITIVE,
            "factorial" if self.is_at_least(u, range, -1) => Range::POSITIVE,
            "gamma" | "factorial" => Range::NONZERO,
            "erf" | "fresnel_s" | "fresnel_c" => range.signs().meet(Range::open(-1.0, 1.0)),
            "erfc" => Range::open(0.0, 2.0),
            "erfi" | "Si" | "Shi" => range.signs(),
            "lambert_w" if range.is_nonnegative() => range.signs(),
            "zeta" if self.is_at_least(u, range, 1) => Range::open(1.0, f64::INFINITY),
            "elliptic_k" | "elliptic_e" if self.is_at_least(&-u, -range, -1) => Range::POSITIVE,
            "Ci" | "Chi" | "li" | "log_gamma" if range.is_nonnegative() => Range::WHOLE,
            "Ei" | "digamma" | "zeta" => Range::WHOLE,
            _ => return None,
        })
    }

    fn is_within_one(&mut self, u: &Expr, range: Range) -> bool {
        self.is_at_least(u, range, -1) && self.is_at_least(&-u, -range, -1)
    }

    /// The range of the sine of `u` plus this many quarter turns.
    fn wave(&mut self, u: &Expr, range: Range, quarters: i64) -> Range {
        let [low, high] = [range.low.at, range.high.at].map(|edge| edge + quarters as f64 * FRAC_PI_2);
        if low < -1e6 || high > 1e6 {
            return Range::UNIT;
        }
        let margin = 4.0 * SLACK * (1.0 + low.abs().max(high.abs()));
        let passes = |phase: f64| ((low - margin - phase) / TAU).ceil() <= (high + margin - phase) / TAU;
        let values = Range::UNIT.meet(Range::closed(
            if passes(-FRAC_PI_2) { -1.0 } else { low.sin().min(high.sin()) - margin },
            if passes(FRAC_PI_2) { 1.0 } else { low.sin().max(high.sin()) + margin },
        ));
        if values.has_strict_sign() || high - low > PI + 1e-6 {
            return values;
        }
        // Rounding blurs the ends of an arch, so they are compared exactly.
        let arch = ((low + high) / TAU).floor() as i64;
        let past = |end: i64| u - &Expr::Sym(sym::PI).scaled(&Number::ratio(2 * end - quarters, 2));
        let inside = self.sought(|| past(arch)).join(self.sought(|| -&past(arch + 1))).signs();
        match (inside.is_nonnegative(), arch % 2 == 0) {
            (false, _) => values,
            (true, true) => values.meet(inside),
            (true, false) => values.meet(-inside),
        }
    }
}

fn of_two(function: Symbol, first: Range, second: Range) -> Option<Range> {
    Some(match function.name() {
        "atan2" if first.has_strict_sign() || first.is_nonnegative() && second.is_positive() => {
            HALF_TURN.meet(first.signs())
        }
        "atan2" => HALF_TURN,
        "beta" if first.is_positive() && second.is_positive() => Range::POSITIVE,
        "gamma_upper" | "expint" | "bessel_k" if second.is_positive() => Range::POSITIVE,
        "bessel_i" if first.is_nonnegative() && second.is_positive() => Range::POSITIVE,
        "bessel_i" | "bessel_j" | "bessel_y" if second.is_positive() => Range::WHOLE,
        "polylog" | "elliptic_f" | "elliptic_e" if second.high.at <= 1.0 => Range::WHOLE,
        "beta" | "binomial" => Range::WHOLE,
        _ => return None,
    })
}
