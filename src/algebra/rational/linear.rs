//! Sparse linear systems, and undetermined coefficients.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::fraction::Fraction;
use super::ring::{Kernel, Ring};
use super::{Algebra, Failure, Outcome};
use crate::algebra::poly::{Monomial, Poly};
use crate::expr::{Expr, Number, sym};

/// Nonzero entries by rising column, which add up to zero. The column after the unknowns holds the constant.
type Row = Vec<(usize, Fraction)>;

impl Algebra<'_> {
    /// `[c = value, ...]`, in which the later unknowns are the free ones; `false` if there is no solution.
    /// A free unknown takes the value in its place in `free`, or 0.
    pub fn solve_linear(self, equations: &[Expr], unknowns: &[Expr], free: Option<&[Expr]>) -> Outcome<Expr> {
        let reader = Reader::new(self, unknowns)?;
        let forms: Vec<_> = equations.iter().map(|equation| reader.read(equation)).collect::<Outcome<_>>()?;
        let ring = Ring::new(self, forms.iter().flat_map(BTreeMap::values))?;
        let read_row =
            |form: &BTreeMap<usize, Expr>| form.iter().map(|(at, own)| Ok((*at, ring.read(own)?))).collect();
        let rows = forms.iter().map(read_row).collect::<Outcome<_>>()?;
        ring.solve(rows, unknowns, free)
    }

    /// Values of the unknowns that make the equations hold whatever the kernels that hold `variables` are.
    pub fn undetermined(
        self,
        equations: &[Expr],
        unknowns: &[Expr],
        variables: &[Expr],
        values: Option<&[Expr]>,
    ) -> Outcome<Expr> {
        let reader = Reader::new(self, unknowns)?;
        let forms: Vec<_> = equations.iter().map(|equation| reader.read(equation)).collect::<Outcome<_>>()?;
        let ring = Ring::new(self, forms.iter().flat_map(BTreeMap::values))?;
        let varies = |kernel: &Kernel| {
            variables.iter().any(|x| {
                let (base, exponent) = x.base_and_exponent();
                let has_unit = |term: &Expr| {
                    Expr::with_coefficient(Number::ONE, term.split_coefficient().1) == kernel.unit
                };
                let is_own = kernel.base == *base && exponent.terms().last().is_some_and(has_unit);
                is_own || kernel.base.contains(x) || kernel.unit.contains(x)
            })
        };
        let varying: Vec<bool> = ring.kernels.iter().map(varies).collect();
        let mut rows = Vec::new();
        for form in &forms {
            let (_, polys) =
                ring.over_common(form.values().map(|own| ring.read(own)).collect::<Outcome<_>>()?)?;
            let mut by_monomial: IndexMap<Monomial, BTreeMap<usize, Vec<_>>, FxBuildHasher> =
                IndexMap::default();
            for (&column, poly) in form.keys().zip(&polys) {
                self.budget.spend(poly.weight() * 4)?;
                for (monomial, coefficient) in poly.terms() {
                    let part = |wanted| {
                        monomial
                            .iter()
                            .zip(&varying)
                            .map(|(&own, &is)| own * u32::from(is == wanted))
                            .collect()
                    };
                    let entry = by_monomial.entry(part(true)).or_default().entry(column).or_default();
                    entry.push((part(false), coefficient.clone()));
                }
            }
            let entry = |(column, terms)| (column, ring.fraction(Poly::from_terms(varying.len(), terms)));
            rows.extend(by_monomial.into_values().map(|row| row.into_iter().map(entry).collect()));
        }
        ring.solve(rows, unknowns, values)
    }
}

/// Finds the coefficient of each unknown in an expression, without expanding it.
struct Reader<'a> {
    algebra: Algebra<'a>,
    unknowns: &'a [Expr],
    columns: FxHashMap<&'a Expr, usize>,
}

impl<'a> Reader<'a> {
    fn new(algebra: Algebra<'a>, unknowns: &'a [Expr]) -> Outcome<Reader<'a>> {
        let columns: FxHashMap<&Expr, usize> = unknowns.iter().zip(0..).collect();
        let is_unfit = |unknown: &Expr| match unknown {
            Expr::Sym(symbol) => symbol.is_constant(),
            _ => matches!(unknown.head(), None | Some(sym::ADD | sym::MUL | sym::LIST | sym::EQUATION)),
        };
        if columns.len() < unknowns.len() || unknowns.iter().any(is_unfit) {
            return Err(Failure::Unfit);
        }
        Ok(Reader { algebra, unknowns, columns })
    }

    fn read(&self, equation: &Expr) -> Outcome<BTreeMap<usize, Expr>> {
        let u = match equation.operands_of(sym::EQUATION) {
            Some([left, right]) => left - right,
            _ => equation.clone(),
        };
        let terms = match self.terms(&u) {
            Err(Failure::Unfit) => self.terms(&self.algebra.expand(&u, Some(self.unknowns))?)?,
            terms => terms?,
        };
        Ok(terms.unwrap_or_else(|| BTreeMap::from([(self.unknowns.len(), u)])))
    }

    /// `None` if it holds no unknown.
    fn terms(&self, u: &Expr) -> Outcome<Option<BTreeMap<usize, Expr>>> {
        self.algebra.budget.spend(2)?;
        if let Some(&column) = self.columns.get(u) {
            return Ok(Some(BTreeMap::from([(column, Expr::ONE)])));
        }
        let (mut free, mut linear) = (Vec::new(), Vec::new());
        for operand in u.operands() {
            match self.terms(operand)? {
                Some(terms) => linear.push(terms),
                None => free.push(operand.clone()),
            }
        }
        match (u.head(), &linear[..]) {
            (_, []) => Ok(None),
            (Some(sym::MUL), [terms]) => {
                let factor = Expr::product(free);
                self.algebra.budget.spend(terms.len() as u64 * 8)?;
                Ok(Some(terms.iter().map(|(column, own)| (*column, own * &factor)).collect()))
            }
            (Some(sym::ADD), _) => {
                let mut sums = BTreeMap::from([(self.unknowns.len(), free)]);
                linear
                    .into_iter()
                    .flatten()
                    .for_each(|(column, own)| sums.entry(column).or_default().push(own));
                Ok(Some(sums.into_iter().map(|(column, terms)| (column, Expr::sum(terms))).collect()))
            }
            _ => Err(Failure::Unfit),
        }
    }
}

impl Ring<'_> {
    fn solve(&self, mut rows: Vec<Row>, unknowns: &[Expr], free: Option<&[Expr]>) -> Outcome<Expr> {
        let count = unknowns.len();
        rows.iter_mut().for_each(|row| row.retain(|(_, entry)| !entry.is_zero()));
        let Some(mut values) = self.eliminate(rows, count)? else { return Ok(Expr::FALSE) };
        // From the last unknown back, each value comes to hold only free unknowns and the constant.
        for column in (0..count).rev() {
            let Some(row) = values[column].take() else { continue };
            let mut sums: BTreeMap<usize, Vec<Fraction>> = BTreeMap::new();
            for (at, entry) in row {
                match values.get(at) {
                    Some(Some(value)) => {
                        for (at, own) in value {
                            sums.entry(*at).or_default().push(self.mul(&entry, own)?);
                        }
                    }
                    Some(None) if free.is_none() => {}
                    _ => sums.entry(at).or_default().push(entry),
                }
            }
            values[column] = Some(self.summed(sums)?);
        }
        let equations = unknowns.iter().zip(values).enumerate().map(|(column, (unknown, value))| {
            let Some(value) = value else {
                return Ok(Expr::equation(
                    unknown.clone(),
                    free.map_or(Expr::ZERO, |free| free[column].clone()),
                ));
            };
            let terms = value.iter().map(|(at, entry)| match free.and_then(|free| free.get(*at)) {
                Some(free) => Ok(&self.write(&self.settled(entry)?)? * free),
                None => self.write_plainly(&self.settled(entry)?),
            });
            Ok(Expr::equation(unknown.clone(), Expr::sum(terms.collect::<Outcome<Vec<_>>>()?)))
        });
        equations.collect::<Outcome<Vec<_>>>().map(Expr::list)
    }

    fn summed(&self, sums: BTreeMap<usize, Vec<Fraction>>) -> Outcome<Row> {
        let mut row: Row =
            sums.into_iter().map(|(at, terms)| Ok((at, self.sum(terms)?))).collect::<Outcome<_>>()?;
        row.retain(|(_, entry)| !entry.is_zero());
        Ok(row)
    }

    /// For each unknown that is not free, its value in the later columns. `None` if the rows conflict.
    fn eliminate(&self, mut rows: Vec<Row>, count: usize) -> Outcome<Option<Vec<Option<Row>>>> {
        let mut values: Vec<Option<Row>> = vec![None; count];
        // Rows of one entry are common, and clearing their columns first costs no arithmetic.
        loop {
            let mut found = false;
            self.budget.spend(rows.iter().map(|row| 1 + row.len() as u64 / 8).sum())?;
            for row in &mut rows {
                row.retain(|(at, _)| !matches!(values.get(*at), Some(Some(_))));
                if let [(at, entry)] = &row[..]
                    && !self.vanishes(entry)?
                {
                    let Some(value) = values.get_mut(*at) else { return Ok(None) };
                    (*value, found) = (Some(Vec::new()), true);
                }
            }
            if !found {
                break;
            }
        }
        let mut starting_at: Vec<Vec<Row>> = vec![Vec::new(); count + 1];
        for column in 0..=count {
            for mut row in rows.drain(..) {
                while let Some((_, first)) = row.first()
                    && self.vanishes(first)?
                {
                    row.remove(0);
                }
                match row.first() {
                    Some(&(at, _)) if at == count => return Ok(None),
                    Some(&(at, _)) => starting_at[at].push(row),
                    None => {}
                }
            }
            let mut own = std::mem::take(&mut starting_at[column]);
            let cost = |row: &Row| {
                row.iter().map(|(_, entry)| 2 + entry.weight()).sum::<u64>() + 4 * row[0].1.weight()
            };
            let Some(best) = (0..own.len()).min_by_key(|&index| cost(&own[index])) else { continue };
            let pivot = own.swap_remove(best);
            let inverse = self.settled(&self.pow(&pivot[0].1, -1)?.neg())?;
            let value: Row = pivot[1..]
                .iter()
                .map(|(at, entry)| Ok((*at, self.mul(entry, &inverse)?)))
                .collect::<Outcome<_>>()?;
            rows = own.into_iter().map(|row| self.substituted(row, &value)).collect::<Outcome<_>>()?;
            values[column] = Some(value);
        }
        Ok(Some(values))
    }

    /// A row with its first unknown replaced by a value.
    fn substituted(&self, row: Row, value: &Row) -> Outcome<Row> {
        let mut result = Vec::with_capacity(row.len() + value.len());
        self.budget.spend(row.len() as u64)?;
        let mut entries = row.into_iter().peekable();
        let Some((_, factor)) = entries.next() else { return Ok(result) };
        for (at, own) in value {
            result.extend(std::iter::from_fn(|| entries.next_if(|entry| entry.0 < *at)));
            let mut sum = self.mul(&factor, own)?;
            if let Some((_, entry)) = entries.next_if(|entry| entry.0 == *at) {
                sum = self.sum(vec![sum, entry])?;
            }
            result.extend((!sum.is_zero()).then_some((*at, sum)));
        }
        result.extend(entries);
        Ok(result)
    }
}
