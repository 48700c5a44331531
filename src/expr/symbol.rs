//! Interned names. The name table is the library's only global state, and it only grows.

use std::cmp::Ordering;
use std::fmt;
use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashMap;

/// A name. Symbols are ordered by spelling, so no result depends on which was seen first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

struct NameTable {
    names: boxcar::Vec<&'static str>,
    symbols: Mutex<FxHashMap<&'static str, Symbol>>,
}

static TABLE: LazyLock<NameTable> = LazyLock::new(|| NameTable {
    names: sym::NAMES.iter().copied().collect(),
    symbols: Mutex::new(sym::NAMES.iter().zip(0..).map(|(name, id)| (*name, Symbol(id))).collect()),
});

impl Symbol {
    pub fn new(name: &str) -> Symbol {
        let mut symbols = TABLE.symbols.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&known) = symbols.get(name) {
            return known;
        }
        let name: &'static str = String::leak(name.to_owned());
        let symbol = Symbol(TABLE.names.push(name) as u32);
        symbols.insert(name, symbol);
        symbol
    }

    pub fn name(self) -> &'static str {
        TABLE.names[self.index()]
    }

    /// A small number, for tables indexed by symbol. It differs from run to run.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The symbol's bit in a node's summaries. Symbols share bits, but decimals have their own.
    pub const fn bit(self) -> u64 {
        if self.0 == sym::DECIMAL.0 { 1 << 63 } else { 1 << (self.0 % 63) }
    }

    /// Whether the name has a fixed value, as `pi` has, and so is no variable.
    pub fn is_constant(self) -> bool {
        (sym::PI.0..=sym::UNKNOWN.0).contains(&self.0)
    }

    /// The operation that a held one stands for. Any other name is itself.
    pub fn released(self) -> Symbol {
        match self {
            sym::HELD_DIFF => sym::DIFF,
            sym::HELD_INTEGRAL => sym::INTEGRATE,
            sym::HELD_SUM => sym::SUM,
            _ => self,
        }
    }

    /// Whether the name heads an operator's node, which no one can write as a call.
    pub fn is_operator(self) -> bool {
        self.0 < sym::PI.0
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Symbol) -> Ordering {
        if self == other { Ordering::Equal } else { self.name().bytes().cmp(other.name().bytes()) }
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Symbol) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

macro_rules! known_symbols {
    ($($constant:ident $name:literal)*) => {
        pub(super) const NAMES: &[&str] = &[$($name),*];
        known_symbols!(@ 0; $($constant)*);
    };
    (@ $first:expr; $($constant:ident)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($constant),* }
        $(pub const $constant: Symbol = Symbol($first + Position::$constant as u32);)*
    };
}

/// The names that the kernel knows: operators, then constants, then the rest.
pub mod sym {
    use super::Symbol;

    known_symbols! {
        ADD "+" MUL "*" POW "^" LIST "[]" SUBSCRIPT "_[]" EQUATION "=" DECIMAL "." CLOSURE "=>" RULE "->"
        EQUAL "==" UNEQUAL "!=" LESS "<" LESS_EQUAL "<=" GREATER ">" GREATER_EQUAL ">="
        AND "and" OR "or" NOT "not" IF "if" ASSUMING "assuming" LAMBDA "fn" WHERE "where" WHERE_IN "where in"

        PI "pi" E "e" I "I" EULER_GAMMA "euler_gamma" CATALAN "catalan" INF "inf"
        UNDEFINED "undefined" DIVERGENT "divergent" TRUE "true" FALSE "false" UNKNOWN "unknown"

        SQRT "sqrt" EXP "exp" LOG "log" ABS "abs" SIGN "sign" FLOOR "floor" CEILING "ceiling"
        RE "re" IM "im" ARG "arg" CONJUGATE "conjugate" MIN "min" MAX "max" FACTORIAL "factorial"
        SIN "sin" COS "cos" TAN "tan" COT "cot" SEC "sec" CSC "csc"
        ASIN "asin" ACOS "acos" ATAN "atan" ACOT "acot" ASEC "asec" ACSC "acsc" ATAN2 "atan2"
        SINH "sinh" COSH "cosh" TANH "tanh" COTH "coth" SECH "sech" CSCH "csch"
        ASINH "asinh" ACOSH "acosh" ATANH "atanh" ACOTH "acoth" ASECH "asech" ACSCH "acsch"
        SUM "sum" ROOT_SUM "root_sum" INTEGRATE "integrate" DIFF "diff" LIMIT "limit" PARTIAL "partial" ORDER "O"
        HELD_DIFF "held_diff" HELD_INTEGRAL "held_integral" HELD_SUM "held_sum"
        PRODUCT "product" SUBSTITUTE "substitute" PROVIDED "provided"
    }
}
