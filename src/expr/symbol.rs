//! Interned names. The name table is the library's only global state, and it only grows.

use std::cmp::Ordering;
use std::fmt;
use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashMap;

/// A name. Symbols are ordered by spelling, so no result depends on which was seen first.
///
/// A name may have an owner, such as a module, and then differs from every other of the same spelling.
/// It is held as `owner.spelling` if it is shown that way, and as `owner:spelling` if only the spelling is shown.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

struct Entry {
    name: &'static str,
    spelling: &'static str,
}

struct NameTable {
    names: boxcar::Vec<Entry>,
    symbols: Mutex<FxHashMap<&'static str, Symbol>>,
}

/// Room for the names that a short run meets, since growing the table hashes them all again.
const USUAL_NAMES: usize = 1700;

static TABLE: LazyLock<NameTable> = LazyLock::new(|| {
    let mut symbols = FxHashMap::with_capacity_and_hasher(USUAL_NAMES, Default::default());
    symbols.extend(sym::NAMES.iter().zip(0..).map(|(name, id)| (*name, Symbol(id))));
    let names = sym::NAMES.iter().map(|name| Entry { name, spelling: name }).collect();
    NameTable { names, symbols: Mutex::new(symbols) }
});

impl Symbol {
    pub fn new(name: &str) -> Symbol {
        let mut symbols = TABLE.symbols.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&known) = symbols.get(name) {
            return known;
        }
        let name: &'static str = String::leak(name.to_owned());
        let mark = name.bytes().rposition(|byte| matches!(byte, b'.' | b':'));
        let spelling = mark.map_or(name, |mark| &name[mark + 1..]);
        let symbol = Symbol(TABLE.names.push(Entry { name, spelling }) as u32);
        symbols.insert(name, symbol);
        symbol
    }

    pub fn owned(owner: &str, spelling: &str, shows_owner: bool) -> Symbol {
        Symbol::new(&[owner, if shows_owner { "." } else { ":" }, spelling].concat())
    }

    /// With its owner, so that it tells all symbols apart.
    pub fn name(self) -> &'static str {
        TABLE.names[self.index()].name
    }

    /// Without its owner.
    pub fn spelling(self) -> &'static str {
        TABLE.names[self.index()].spelling
    }

    pub fn owner(self) -> Option<&'static str> {
        let Entry { name, spelling } = TABLE.names[self.index()];
        (name.len() - spelling.len()).checked_sub(1).map(|length| &name[..length])
    }

    pub fn shows_owner(self) -> bool {
        self.owner().is_some_and(|owner| self.name().as_bytes()[owner.len()] == b'.')
    }

    /// The name of the same spelling that no one owns.
    pub fn unowned(self) -> Symbol {
        if self.owner().is_some() { Symbol::new(self.spelling()) } else { self }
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

    /// `f''` as `f` and 2.
    pub fn without_primes(self) -> (Symbol, usize) {
        let bare = self.name().trim_end_matches('\'');
        let primes = self.name().len() - bare.len();
        (if primes == 0 { self } else { Symbol::new(bare) }, primes)
    }

    /// Whether it is `<`, `<=`, `>` or `>=`.
    pub fn is_order(self) -> bool {
        (sym::LESS.0..=sym::GREATER_EQUAL.0).contains(&self.0)
    }

    /// Whether it is one of those, `==` or `!=`.
    pub fn is_relation(self) -> bool {
        (sym::EQUAL.0..=sym::GREATER_EQUAL.0).contains(&self.0)
    }

    /// Whether it is a predicate that states a fact where it is assumed or reported, rather than test it.
    pub fn is_property(self) -> bool {
        matches!(self.name(), "integer" | "natural" | "even" | "odd" | "real" | "zero" | "nonzero")
            || matches!(self.name(), "positive" | "negative" | "nonnegative" | "nonpositive")
    }

    /// Whether it is `sum` or `product`, whose variable is an index.
    pub fn is_iteration(self) -> bool {
        matches!(self, sym::SUM | sym::PRODUCT)
    }

    /// Whether the operands of such a node are no expressions to be changed one by one.
    pub fn is_opaque(self) -> bool {
        matches!(self, sym::CLOSURE | sym::DECIMAL | sym::WAITING)
    }

    /// Whether the name heads an operator's node, which no one can write as a call.
    pub fn is_operator(self) -> bool {
        self.0 < sym::PI.0
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Symbol) -> Ordering {
        if self == other {
            return Ordering::Equal;
        }
        self.spelling().bytes().cmp(other.spelling().bytes()).then_with(|| self.name().cmp(other.name()))
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Symbol) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if self.shows_owner() { self.name() } else { self.spelling() })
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
        TRY "try =" FIELD "_." WAITING "waiting for"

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
        PRODUCT "product" SUBSTITUTE "substitute" PROVIDED "provided" PIECEWISE "piecewise" MOD "mod"
    }
}
