//! Finds the few patterns that could fit a subject, in their order.
//!
//! As in Moses's ITALU, a pattern is filed under what every subject that it fits must hold, whatever the
//! coefficients and the order of operands: the names of its functions, and its fixed arguments.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::pattern::{Node, Pattern, Role, Shape};
use crate::expr::{Expr, Symbol};

/// Up to this many patterns with features, testing each one's sieve is quicker than gathering a subject's.
const MOST_SIEVED: usize = 128;

#[derive(Clone, Debug, Default)]
pub struct Index {
    sieves: Vec<Sieve>,
    /// Each pattern is in the bucket of its rarest feature.
    buckets: FxHashMap<u64, SmallVec<[u32; 2]>>,
    featureless: Vec<u32>,
    deepest: usize,
}

#[derive(Clone, Copy, Debug)]
struct Sieve {
    heads: u64,
    /// The bits of symbols, such as pi, that must be somewhere in the arguments.
    symbols: u64,
    arity: u32,
    /// What the first argument must be a call of.
    first_head: Option<Symbol>,
}

/// The positions of the patterns worth trying.
pub struct Candidates<'a> {
    sieves: &'a [Sieve],
    /// Latest first. `None` stands for all.
    listed: Option<Vec<u32>>,
    next: usize,
    subject: Sieve,
}

fn feature(part: impl std::hash::Hash) -> u64 {
    FxBuildHasher.hash_one(part)
}

fn features_of(node: &Node, is_argument: bool, found: &mut Vec<u64>) {
    match &node.shape {
        Shape::Literal if is_argument || node.form.head().is_some_and(|head| !head.is_operator()) => {
            found.push(feature(&node.form));
        }
        Shape::Call { head, operands, .. } => {
            found.push(feature(head));
            let sure = operands.iter().filter(|operand| !operand.may_be_zero || operand.variables == 0);
            sure.for_each(|operand| features_of(operand, true, found));
        }
        Shape::Power(parts) if !parts[1].may_be_zero => features_of(&parts[0], false, found),
        Shape::Product(product) => {
            product.parts.iter().for_each(|part| features_of(&part.node, false, found))
        }
        Shape::Sum(sum) => {
            let sure = sum.parts.iter().filter(|part| !part.node.may_be_zero);
            sure.for_each(|part| features_of(&part.node, false, found));
        }
        _ => {}
    }
}

fn sure_symbols(node: &Node) -> u64 {
    let of_nonzero = |node: &Node| if node.may_be_zero { 0 } else { sure_symbols(node) };
    match &node.shape {
        Shape::Literal => node.form.symbol_bits(),
        Shape::Call { operands, .. } => operands.iter().fold(0, |all, operand| all | of_nonzero(operand)),
        Shape::Sum(sum) => sum.parts.iter().fold(0, |all, part| all | of_nonzero(&part.node)),
        Shape::Product(product) if product.parts.iter().all(|part| part.role != Role::Quotient) => {
            product.parts.iter().fold(0, |all, part| all | sure_symbols(&part.node))
        }
        _ => 0,
    }
}

impl Index {
    pub fn push(&mut self, pattern: &Pattern) {
        let (position, arguments) = (self.sieves.len() as u32, &pattern.arguments);
        let first_head = arguments.first().and_then(|first| match first.shape {
            Shape::Call { head, .. } => Some(head),
            _ => None,
        });
        let heads = arguments.iter().fold(0, |all, node| all | node.heads);
        // A variable that is met again may bring in what cancels a symbol.
        let sure = arguments.iter().filter(|_| pattern.repeated == 0);
        let symbols = sure.fold(0, |all, node| all | sure_symbols(node));
        self.sieves.push(Sieve { heads, symbols, arity: arguments.len() as u32, first_head });

        let mut features = Vec::new();
        arguments.iter().for_each(|node| features_of(node, true, &mut features));
        match features.into_iter().min_by_key(|feature| self.buckets.get(feature).map_or(0, SmallVec::len)) {
            Some(rarest) => self.buckets.entry(rarest).or_default().push(position),
            None => self.featureless.push(position),
        }
        // A subject may have a number around each sum, and so be twice as deep as the pattern.
        self.deepest = pattern.forms().fold(self.deepest, |deepest, form| deepest.max(2 * form.depth()));
    }

    #[inline]
    pub fn candidates(&self, subjects: &[Expr]) -> Candidates<'_> {
        let (heads, symbols) = subjects.iter().fold((0, 0), |(heads, symbols), subject| match subject {
            _ if subject.is_zero() => (!0, !0),
            _ => (heads | subject.head_bits(), symbols | subject.symbol_bits()),
        });
        let subject = Sieve {
            heads,
            symbols,
            arity: subjects.len() as u32,
            first_head: subjects.first().and_then(Expr::head),
        };
        // 0 fits a product whatever its factors hold, so features say nothing about it.
        let listed = (self.sieves.len() - self.featureless.len() > MOST_SIEVED
            && !subjects.iter().any(Expr::is_zero))
        .then(|| self.listed(subjects));
        Candidates { sieves: &self.sieves, listed, next: 0, subject }
    }

    fn listed(&self, subjects: &[Expr]) -> Vec<u32> {
        let mut features: Vec<u64> = Vec::new();
        let mut pending: Vec<(&Expr, usize)> = subjects.iter().map(|subject| (subject, 0)).collect();
        while let Some((part, depth)) = pending.pop() {
            features.extend([feature(part)].into_iter().chain(part.head().map(feature)));
            if depth < self.deepest {
                pending.extend(part.operands().iter().map(|operand| (operand, depth + 1)));
            }
        }
        features.sort_unstable();
        features.dedup();
        let filed = features.iter().filter_map(|feature| self.buckets.get(feature)).flatten();
        let mut listed: Vec<u32> = filed.chain(&self.featureless).copied().collect();
        listed.sort_by(|a, b| b.cmp(a));
        listed
    }
}

impl Iterator for Candidates<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        loop {
            let position = match &mut self.listed {
                Some(listed) => listed.pop()? as usize,
                None => self.next,
            };
            self.next += 1;
            let sieve = self.sieves.get(position)?;
            if sieve.heads & !self.subject.heads | sieve.symbols & !self.subject.symbols == 0
                && sieve.arity == self.subject.arity
                && (sieve.first_head.is_none() || sieve.first_head == self.subject.first_head)
            {
                return Some(position);
            }
        }
    }
}
