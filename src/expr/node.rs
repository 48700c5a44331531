//! A compound expression, with the summaries that let most questions about it be answered at once.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Expr, Number, Symbol};

pub type Operands = SmallVec<[Expr; 2]>;

pub struct Node {
    pub head: Symbol,
    pub operands: Operands,
    pub(super) hash: u64,
    pub(super) symbol_bits: u64,
    pub(super) head_bits: u64,
    pub(super) size: u32,
    pub(super) depth: u32,
}

impl Node {
    #[inline]
    pub(super) fn new(head: Symbol, operands: Operands) -> Node {
        let (mut hash, mut symbol_bits, mut head_bits) = (mix(1, head.index() as u64), 0, head.bit());
        let (mut size, mut depth) = (1u32, 0);
        for operand in &operands {
            if let Expr::Node(node) = operand {
                hash = mix(hash, node.hash);
                symbol_bits |= node.symbol_bits;
                head_bits |= node.head_bits;
                size = size.saturating_add(node.size);
                depth = depth.max(node.depth);
            } else {
                hash = mix(hash, hash_of(operand));
                symbol_bits |= operand.symbol_bits();
                size = size.saturating_add(1);
            }
        }
        Node { head, operands, hash, symbol_bits, head_bits, size, depth: depth + 1 }
    }

    #[inline(never)]
    pub(super) fn same_as(&self, other: &Node) -> bool {
        self.head == other.head && self.operands == other.operands
    }
}

#[inline]
fn mix(hash: u64, value: u64) -> u64 {
    (hash.rotate_left(23) ^ value).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

#[inline(always)]
pub(super) fn hash_of(expr: &Expr) -> u64 {
    match expr {
        Expr::Num(Number::Int(n)) => mix(2, *n as u64),
        Expr::Sym(symbol) => mix(3, symbol.index() as u64),
        Expr::Node(node) => node.hash,
        _ => hash_of_rare_atom(expr),
    }
}

#[inline(never)]
fn hash_of_rare_atom(atom: &Expr) -> u64 {
    match atom {
        Expr::Num(number) => FxBuildHasher.hash_one(number),
        Expr::Str(text) => FxBuildHasher.hash_one(text),
        _ => 0,
    }
}

impl Drop for Node {
    /// A deep expression may be dropped by a caller with a small stack.
    #[inline]
    fn drop(&mut self) {
        const SHALLOW: u32 = 64;
        const KIB: usize = 1024;
        if self.depth > SHALLOW {
            stacker::maybe_grow(64 * KIB, 1024 * KIB, || self.operands.clear());
        }
    }
}
