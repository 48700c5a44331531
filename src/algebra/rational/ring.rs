//! Chooses the kernels of some expressions, and reads expressions as fractions in them.

use std::cell::RefCell;
use std::rc::Rc;

use dashu_int::IBig;
use num_integer::Integer;
use rustc_hash::FxHashMap;

use super::fraction::Fraction;
use super::{Algebra, Failure, LARGEST_EXPONENT, Outcome};
use crate::algebra::poly::{Monomial, Poly};
use crate::budget::{Budget, Stop};
use crate::expr::{Expr, Number, rough_factors, sym};

/// `base^(unit/root)`. All the powers of one base whose exponents are rational multiples of one unit share it.
pub struct Kernel {
    pub base: Expr,
    pub unit: Expr,
    pub root: i64,
}

impl Kernel {
    pub fn power(&self, exponent: i64) -> Expr {
        self.base.pow(&self.unit.scaled(&Number::ratio(exponent, self.root)))
    }

    /// Whether it can take part in no identity that the ring does not know.
    pub fn is_understood(&self) -> bool {
        self.unit.is_one()
            && match self.base {
                Expr::Num(Number::Int(-1)) => self.root == 2,
                Expr::Num(Number::Int(prime)) => prime < 1_000_000,
                Expr::Sym(_) => true,
                _ => false,
            }
    }
}

pub struct Ring<'a> {
    pub algebra: Algebra<'a>,
    pub budget: &'a Budget,
    pub kernels: Vec<Kernel>,
    places: FxHashMap<(Expr, Expr), usize>,
    /// Sums that are taken as kernels, so as not to be expanded.
    closed: Vec<Expr>,
    /// Whether kernel 0 is a variable that was asked for.
    pub has_variable: bool,
    /// A polynomial that vanishes, for each radical; outer radicals come first.
    pub relations: Vec<(usize, Poly)>,
    /// The kernels whose bases are arithmetic, with the values of those.
    pub radicands: Vec<(usize, Fraction)>,
    /// For the sums that were read, whether they had the opposite of the normal sign.
    pub reversed: RefCell<FxHashMap<Rc<Poly>, bool>>,
}

/// A factor of a power.
enum Piece<'a> {
    /// An integer power of arithmetic.
    Open(&'a Expr, i64),
    /// `base^(unit*multiple)`.
    Kernel { base: Expr, unit: Expr, multiple: Number },
}

impl<'a> Ring<'a> {
    pub fn new<'e>(algebra: Algebra<'a>, exprs: impl IntoIterator<Item = &'e Expr>) -> Outcome<Ring<'a>> {
        Ring::with_closed(algebra, exprs, Vec::new())
    }

    pub fn with_closed<'e>(
        algebra: Algebra<'a>,
        exprs: impl IntoIterator<Item = &'e Expr>,
        closed: Vec<Expr>,
    ) -> Outcome<Ring<'a>> {
        Ring::scanned(algebra, exprs, closed, true)?.finished(None)
    }

    /// A ring whose kernel 0 is `x`, and whose other kernels are free of it.
    pub fn over(algebra: Algebra<'a>, exprs: &[&Expr], x: &Expr) -> Outcome<Ring<'a>> {
        let ring = Ring::scanned(algebra, [x].into_iter().chain(exprs.iter().copied()), Vec::new(), true)?;
        let holds_x = |kernel: &Kernel| kernel.base.contains(x) || kernel.unit.contains(x);
        if ring.kernels[0].root != 1 || ring.kernels[1..].iter().any(holds_x) {
            return Err(Failure::Unfit);
        }
        ring.finished(Some(x))
    }

    /// The kernels, without those that occur only inside others.
    pub fn outer_kernels(algebra: Algebra<'a>, exprs: &[Expr]) -> Outcome<Vec<Expr>> {
        let ring = Ring::scanned(algebra, exprs, Vec::new(), false)?;
        let mut kernels: Vec<Expr> = ring.kernels.iter().map(|kernel| kernel.power(1)).collect();
        kernels.sort();
        Ok(kernels)
    }

    fn scanned<'e>(
        algebra: Algebra<'a>,
        exprs: impl IntoIterator<Item = &'e Expr>,
        closed: Vec<Expr>,
        into_radicands: bool,
    ) -> Outcome<Ring<'a>> {
        let mut ring = Ring {
            algebra,
            budget: algebra.budget,
            kernels: Vec::new(),
            places: FxHashMap::default(),
            closed,
            has_variable: false,
            relations: Vec::new(),
            radicands: Vec::new(),
            reversed: RefCell::default(),
        };
        exprs.into_iter().try_for_each(|expr| ring.scan(expr, into_radicands))?;
        Ok(ring)
    }

    fn is_arithmetic(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Num(_))
            || matches!(expr.head(), Some(sym::ADD | sym::MUL | sym::POW)) && !self.closed.contains(expr)
    }

    fn scan(&mut self, expr: &Expr, into_radicands: bool) -> Outcome<()> {
        self.budget.spend(1)?;
        match expr.head() {
            _ if expr.as_number().is_some() => return Ok(()),
            Some(sym::ADD | sym::MUL) if self.is_arithmetic(expr) => {
                return expr.operands().iter().try_for_each(|operand| self.scan(operand, into_radicands));
            }
            Some(sym::LIST | sym::EQUATION) => return Err(Failure::Unfit),
            _ if expr.is_valueless() => return Err(Failure::DivisionByZero),
            _ if expr.is(sym::INF) => return Err(Failure::Unfit),
            _ => {}
        }
        for piece in self.pieces(expr) {
            let (base, unit, multiple) = match piece {
                Piece::Open(base, _) => {
                    self.scan(base, into_radicands)?;
                    continue;
                }
                Piece::Kernel { base, unit, multiple } => (base, unit, multiple),
            };
            let count = self.kernels.len();
            let place = *self.places.entry((base.clone(), unit.clone())).or_insert(count);
            if place == count {
                let is_radical = unit.is_one() && self.is_arithmetic(&base);
                self.kernels.push(Kernel { base: base.clone(), unit, root: 1 });
                if is_radical && into_radicands {
                    self.scan(&base, true)?;
                }
            }
            let root = &mut self.kernels[place].root;
            if let Some((_, denominator @ 2..)) = multiple.small_parts() {
                *root = root.lcm(&denominator);
            }
            if *root > LARGEST_EXPONENT {
                return Err(Stop::Size.into());
            }
        }
        Ok(())
    }

    /// Splits a power by `b^(u + v) = b^u*b^v`, and a root of a number into roots of primes.
    fn pieces<'e>(&self, expr: &'e Expr) -> smallvec::SmallVec<[Piece<'e>; 2]> {
        let kernel = |base: &Expr, unit, multiple| Piece::Kernel { base: base.clone(), unit, multiple };
        let (base, exponent) = expr.base_and_exponent();
        let mut pieces = smallvec::SmallVec::new();
        if base.is(sym::I) && exponent.is_one() {
            pieces.push(kernel(&Expr::MINUS_ONE, Expr::ONE, Number::HALF));
            return pieces;
        }
        if let (Expr::Sym(_), Expr::Num(whole @ Number::Int(-1000..=1000))) = (base, exponent) {
            pieces.push(kernel(base, Expr::ONE, whole.clone()));
            return pieces;
        }
        if base.is_zero() {
            pieces.push(kernel(base, exponent.clone(), Number::ONE));
            return pieces;
        }
        for term in exponent.terms() {
            let (multiple, factors) = term.split_coefficient();
            let small = |part: i64| part.unsigned_abs() <= LARGEST_EXPONENT as u64;
            match (multiple.small_parts().filter(|&(n, d)| small(n) && small(d)), base) {
                (None, _) => {
                    let sign = if multiple.is_negative() { Number::MINUS_ONE } else { Number::ONE };
                    pieces.push(kernel(base, term.scaled(&sign), sign));
                }
                _ if !factors.is_empty() => {
                    pieces.push(kernel(base, Expr::with_coefficient(Number::ONE, factors), multiple.clone()));
                }
                (Some((whole, 1)), _) if self.is_arithmetic(base) => pieces.push(Piece::Open(base, whole)),
                (_, Expr::Num(number)) if number.is_integer() && number.is_positive() => {
                    for (prime, count) in rough_factors(number.to_big().into_raw().0) {
                        pieces.push(kernel(&prime.into(), Expr::ONE, multiple * &Number::Int(count)));
                    }
                }
                _ => pieces.push(kernel(base, Expr::ONE, multiple.clone())),
            }
        }
        pieces
    }

    /// Puts the kernels in order, and finds their relations.
    fn finished(mut self, x: Option<&Expr>) -> Outcome<Ring<'a>> {
        self.has_variable = x.is_some();
        // Constants come last, so that they do not decide the sign of a polynomial.
        let is_constant = |kernel: &Kernel| {
            kernel.unit.is_one() && (kernel.base.as_number().is_some() || kernel.base.is_positive_constant())
        };
        self.kernels[usize::from(self.has_variable)..]
            .sort_by(|a, b| (is_constant(a), &a.base, &a.unit).cmp(&(is_constant(b), &b.base, &b.unit)));
        for (place, kernel) in self.kernels.iter().enumerate() {
            self.places.insert((kernel.base.clone(), kernel.unit.clone()), place);
        }
        let mut powers: Vec<usize> =
            (0..self.kernels.len()).filter(|&place| self.is_arithmetic(&self.kernels[place].base)).collect();
        powers.sort_by_key(|&place| self.kernels[place].base.size());
        for place in powers {
            let Kernel { base, unit, root } = &self.kernels[place];
            // The base of a symbolic power is known only if its kernels occur elsewhere too.
            let radicand = match self.read(base) {
                Err(Failure::Unfit) if !unit.is_one() => continue,
                radicand => radicand?,
            };
            if unit.is_one() {
                let relation = self.relation(place, *root as u32, &radicand)?;
                self.relations.insert(0, (place, relation));
            }
            self.radicands.push((place, radicand));
        }
        Ok(self)
    }

    fn relation(&self, place: usize, root: u32, radicand: &Fraction) -> Outcome<Poly> {
        let mut monomial = Monomial::from_elem(0, self.kernels.len());
        monomial[place] = root;
        let (numerator, denominator) = self.numerator_and_denominator(radicand);
        let relation = self.expanded(&denominator)?.mul_term(&monomial, &IBig::ONE, self.budget)?;
        let relation = relation.sub(&self.expanded(&numerator)?);
        if self.kernels[place].base != Expr::MINUS_ONE || root.is_power_of_two() {
            return Ok(relation);
        }
        // The principal root of -1 is a primitive root of unity, so it belongs to the largest factor.
        let factors = relation.factor(self.budget)?.into_iter().map(|(factor, _)| factor);
        Ok(factors.max_by_key(|factor| factor.degree(place)).unwrap_or(relation))
    }

    pub fn read(&self, expr: &Expr) -> Outcome<Fraction> {
        let mut product = self.number(Number::ONE);
        expr.factors().iter().try_for_each(|factor| self.read_factor(factor, &mut product))?;
        Ok(product)
    }

    fn read_factor(&self, expr: &Expr, product: &mut Fraction) -> Outcome<()> {
        self.budget.spend(2)?;
        if let Expr::Num(number) = expr {
            product.scale = &product.scale * number;
            return Ok(());
        }
        if let Some(terms) = expr.operands_of(sym::ADD).filter(|_| self.is_arithmetic(expr)) {
            let sum = self.sum(terms.iter().map(|term| self.read(term)).collect::<Outcome<_>>()?)?;
            if let [(poly, 1)] = &sum.factors[..] {
                self.reversed.borrow_mut().entry(poly.clone()).or_insert(sum.scale.is_negative());
            }
            *product = self.mul(product, &sum)?;
            return Ok(());
        }
        for piece in self.pieces(expr) {
            match piece {
                Piece::Open(base, exponent) => {
                    *product = self.mul(product, &self.pow(&self.read(base)?, exponent)?)?;
                }
                Piece::Kernel { base, unit, multiple } => {
                    let place = *self.places.get(&(base, unit)).ok_or(Failure::Unfit)?;
                    let steps = (&multiple * &Number::Int(self.kernels[place].root)).to_i64();
                    let total = steps.ok_or(Failure::Unfit)? + i64::from(product.powers[place]);
                    product.powers[place] = i32::try_from(total).map_err(|_| Stop::Size)?;
                }
            }
        }
        Ok(())
    }

    /// Whether a polynomial holds a radical that has a relation.
    pub fn is_algebraic(&self, poly: &Poly) -> bool {
        self.relations.iter().any(|&(place, _)| poly.degree(place) > 0)
    }

    pub fn is_understood(&self, poly: &Poly) -> bool {
        self.kernels.iter().enumerate().all(|(at, kernel)| kernel.is_understood() || poly.degree(at) == 0)
    }

    /// Whether a fraction is zero, plainly or by an identity among its kernels.
    pub fn vanishes(&self, fraction: &Fraction) -> Outcome<bool> {
        if fraction.is_zero() {
            return Ok(true);
        }
        for (poly, exponent) in &fraction.factors {
            if *exponent > 0 && !self.is_understood(poly) && self.algebra.is_zero(&self.write_terms(poly)?)? {
                return Ok(true);
            }
        }
        for (kernel, &power) in self.kernels.iter().zip(&fraction.powers) {
            if power > 0 && !kernel.is_understood() && self.algebra.is_zero(&kernel.base)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
