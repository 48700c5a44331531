//! Intervals of real numbers. Rounding only widens them, and arithmetic that is exact leaves them exact.

use std::ops::{Add, Mul, Neg};

use crate::expr::{Number, Symbol, sym};

/// A bound on the relative error of the standard library's functions.
pub const SLACK: f64 = 1e-14;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    pub at: f64,
    /// The edge itself is never reached.
    pub open: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub low: Edge,
    pub high: Edge,
    nonzero: bool,
}

impl Range {
    pub const WHOLE: Range = Range::open(f64::NEG_INFINITY, f64::INFINITY);
    pub const NONZERO: Range = Range { nonzero: true, ..Range::WHOLE };
    pub const POSITIVE: Range = Range::open(0.0, f64::INFINITY);
    pub const NONNEGATIVE: Range = Range::closed(0.0, f64::INFINITY);
    pub const UNIT: Range = Range::closed(-1.0, 1.0);

    pub const fn open(low: f64, high: f64) -> Range {
        Range { low: Edge { at: low, open: true }, high: Edge { at: high, open: true }, nonzero: false }
    }

    pub const fn closed(low: f64, high: f64) -> Range {
        Range { low: Edge { at: low, open: false }, high: Edge { at: high, open: false }, nonzero: false }
    }

    pub const fn exactly(value: f64) -> Range {
        Range::closed(value, value)
    }

    /// Around a value that is known to have the sign shown, and this relative error at most.
    pub fn around(value: f64, error: f64) -> Range {
        let size = value.abs();
        let low = (size.min(f64::MAX) * (1.0 - error)).next_down().max(0.0);
        let range = Range::open(low, (size * (1.0 + error)).next_up());
        if value.is_sign_negative() { -range } else { range }
    }

    pub fn of_number(number: &Number) -> Range {
        let value = number.to_f64();
        match number.small_parts() {
            Some((n, d)) if n.unsigned_abs() < 1 << 53 && d.count_ones() == 1 => Range::exactly(value),
            _ => Range::around(value.copysign(if number.is_negative() { -1.0 } else { 1.0 }), SLACK),
        }
    }

    pub fn is_nonnegative(self) -> bool {
        self.low.at >= 0.0
    }

    pub fn is_positive(self) -> bool {
        self.is_nonnegative() && !self.contains(0.0)
    }

    pub fn has_strict_sign(self) -> bool {
        self.is_positive() || (-self).is_positive()
    }

    pub fn contains(self, value: f64) -> bool {
        (self.low.at < value || self.low.at == value && !self.low.open)
            && (value < self.high.at || self.high.at == value && !self.high.open)
            && !(self.nonzero && value == 0.0)
    }

    pub fn is_empty(self) -> bool {
        self.low.at >= self.high.at && !self.contains(self.low.at)
    }

    /// Whether the relation to zero holds throughout, or nowhere.
    pub fn compared_with_zero(self, relation: Symbol) -> Option<bool> {
        let settle = |always: bool, never: bool| (always || never).then_some(always);
        match relation {
            sym::GREATER => settle(self.is_positive(), (-self).is_nonnegative()),
            sym::GREATER_EQUAL => settle(self.is_nonnegative(), (-self).is_positive()),
            sym::LESS => (-self).compared_with_zero(sym::GREATER),
            sym::LESS_EQUAL => (-self).compared_with_zero(sym::GREATER_EQUAL),
            sym::EQUAL => settle(self.is_nonnegative() && (-self).is_nonnegative(), !self.contains(0.0)),
            _ => self.compared_with_zero(sym::EQUAL).map(|equal| !equal),
        }
    }

    pub fn meet(self, other: Range) -> Range {
        let higher = |a: Edge, b: Edge| if (a.at, a.open) > (b.at, b.open) { a } else { b };
        Range {
            low: higher(self.low, other.low),
            high: -higher(-self.high, -other.high),
            nonzero: self.nonzero || other.nonzero,
        }
    }

    pub fn join(self, other: Range) -> Range {
        let lower = |a: Edge, b: Edge| if (a.at, a.open) < (b.at, b.open) { a } else { b };
        Range {
            low: lower(self.low, other.low),
            high: -lower(-self.high, -other.high),
            nonzero: !self.contains(0.0) && !other.contains(0.0),
        }
    }

    /// All numbers with the signs that this range allows.
    pub fn signs(self) -> Range {
        let low = if self.is_nonnegative() { 0.0 } else { f64::NEG_INFINITY };
        let high = if (-self).is_nonnegative() { 0.0 } else { f64::INFINITY };
        Range { nonzero: !self.contains(0.0), ..Range::closed(low, high) }
    }

    /// This range and everything above it.
    pub fn and_above(self) -> Range {
        Range { high: Range::WHOLE.high, nonzero: self.is_positive(), ..self }
    }

    pub fn with_either_sign(self) -> Range {
        self.join(-self)
    }

    pub fn abs(self) -> Range {
        if self.has_strict_sign() && !self.is_positive() {
            -self
        } else if self.is_nonnegative() {
            self
        } else {
            self.with_either_sign().meet(Range::NONNEGATIVE)
        }
    }

    /// The smallest range with the same integers in it.
    pub fn rounded_inward(self) -> Range {
        let first = |edge: Edge| match edge.at.ceil() {
            next if next.abs() > 1e15 => edge,
            next if next == edge.at && edge.open || next == 0.0 && self.nonzero => {
                Edge { at: next + 1.0, open: false }
            }
            next => Edge { at: next, open: false },
        };
        Range { low: first(self.low), high: -first(-self.high), ..self }
    }

    /// Zero is left out, as a pole.
    pub fn recip(self) -> Range {
        let inverse = |edge: Edge, upward: bool| {
            let at = 1.0 / edge.at.abs();
            let is_exact = edge.at == 0.0 || edge.at.is_infinite() || at.mul_add(edge.at, -1.0) == 0.0;
            Edge { at, ..edge }.rounded(is_exact, upward)
        };
        if self.high.at <= 0.0 && self.low.at < 0.0 {
            -(-self).recip()
        } else if self.is_nonnegative() && self.high.at > 0.0 {
            Range { low: inverse(self.high, false), high: inverse(self.low, true), nonzero: true }
        } else {
            Range::NONZERO
        }
    }

    pub fn integer_power(self, exponent: i64) -> Range {
        let (mut square, mut power) = (self.abs(), Range::exactly(1.0));
        let mut left = exponent.unsigned_abs() / 2;
        while left > 0 {
            square = square * square;
            if left % 2 == 1 {
                power = power * square;
            }
            left /= 2;
        }
        let power = if exponent % 2 == 0 { power } else { power * self };
        if exponent < 0 { power.recip() } else { power }
    }

    /// The range must hold no negative number.
    pub fn power(self, exponent: Range) -> Range {
        let power = (self.through(f64::ln) * exponent).exp();
        if self.contains(0.0) && exponent.high.at > 0.0 { power.join(Range::exactly(0.0)) } else { power }
    }

    pub fn exp(self) -> Range {
        self.through(f64::exp).meet(Range::POSITIVE)
    }

    /// The image under a strictly increasing function, which must be exact where it takes 0 or 1 to 0 or 1.
    pub fn through(self, function: impl Fn(f64) -> f64) -> Range {
        let image = |edge: Edge, outward: f64| {
            let at = function(edge.at);
            if [edge.at, at].iter().all(|value| *value == 0.0 || *value == 1.0) {
                return Edge { at, ..edge };
            }
            let margin = at.abs().min(f64::MAX) * SLACK + f64::MIN_POSITIVE;
            Edge { at: at.clamp(f64::MIN, f64::MAX) + outward * margin, open: true }
        };
        Range { low: image(self.low, -1.0), high: image(self.high, 1.0), nonzero: false }
    }
}

impl Edge {
    fn rounded(self, is_exact: bool, upward: bool) -> Edge {
        match (is_exact, upward) {
            (true, _) => self,
            (false, true) => Edge { at: self.at.next_up(), open: true },
            (false, false) => Edge { at: self.at.next_down(), open: true },
        }
    }

    fn plus(self, other: Edge, upward: bool) -> Edge {
        let at = self.at + other.at;
        let is_exact = at - self.at == other.at && at - other.at == self.at;
        Edge { at, open: self.open || other.open }.rounded(is_exact, upward)
    }

    fn times(self, other: Edge) -> Range {
        let (at, open) = if self.at == 0.0 || other.at == 0.0 {
            (0.0, [self, other].iter().all(|edge| edge.at != 0.0 || edge.open))
        } else {
            let at = self.at * other.at;
            if !(1e-250..1e250).contains(&at.abs()) || self.at.mul_add(other.at, -at) != 0.0 {
                return Range::around(at, f64::EPSILON);
            }
            (at, self.open || other.open)
        };
        Range { low: Edge { at, open }, high: Edge { at, open }, nonzero: false }
    }
}

impl Neg for Edge {
    type Output = Edge;

    fn neg(self) -> Edge {
        Edge { at: -self.at, ..self }
    }
}

impl Neg for Range {
    type Output = Range;

    fn neg(self) -> Range {
        Range { low: -self.high, high: -self.low, ..self }
    }
}

impl Add for Range {
    type Output = Range;

    fn add(self, other: Range) -> Range {
        // A sum cannot tell that an edge at zero is out of reach unless the edge says so.
        let [a, b] = [self, other].map(|mut range| {
            for edge in [&mut range.low, &mut range.high] {
                edge.open |= range.nonzero && edge.at == 0.0;
            }
            range
        });
        Range { low: a.low.plus(b.low, false), high: a.high.plus(b.high, true), nonzero: false }
    }
}

impl Mul for Range {
    type Output = Range;

    fn mul(self, other: Range) -> Range {
        let side = |edge: Edge| edge.times(other.low).join(edge.times(other.high));
        Range { nonzero: !self.contains(0.0) && !other.contains(0.0), ..side(self.low).join(side(self.high)) }
    }
}
