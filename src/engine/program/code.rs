//! Rules and expressions as compiled at load time: variables are slots, and patterns are ready to search.

use std::sync::Arc;

use super::binder::Binder;
use super::builtin::Builtin;
use crate::expr::{Expr, Symbol, sym};
use crate::matcher::Pattern;
use crate::syntax::{Source, Span};

#[derive(Debug)]
pub enum Code {
    Constant(Expr),
    Slot(usize),
    /// A name whose `let` is still to come, or to be worked out. Without one it is itself.
    Name(Symbol),
    Call {
        /// The function of the call as an expression.
        head: Symbol,
        /// Where its rules are: under the head, or under a name that [leads on](super::function::Redirect) to it.
        callee: Symbol,
        arguments: Box<[Code]>,
        variables: Variables,
        /// Whether an error inside is reported here.
        takes_blame: bool,
        span: Box<Span>,
        primitive: Option<&'static Builtin>,
    },
    /// A call of the function that a variable holds.
    Apply {
        function: Box<Code>,
        arguments: Box<[Code]>,
    },
    /// A name that is about to be called, with the plain files' own definition in its place if they have one.
    Redefinable(Box<Code>),
    /// Arithmetic, a list, an equation, a subscript, a field, a comparison or `not`.
    Operator(Symbol, Box<[Code]>),
    /// A node that is built and not evaluated.
    Held(Symbol, Box<[Code]>),
    And(Box<[Code]>),
    Or(Box<[Code]>),
    If {
        parts: Box<[Code; 3]>,
        /// Whether an undecided condition gets a warning.
        warns: bool,
        /// Whether the condition names the index of a sum or product around it.
        turns_on_index: bool,
    },
    Assuming {
        body: Box<Code>,
        condition: Box<Code>,
        /// Whether a condition that cannot be assumed is an error.
        is_strict: bool,
    },
    /// A user's call, or held call, of a function that has a variable of its own.
    Operation(Binder, Box<Code>),
    /// The value and the condition of each piece, in turn.
    Pieces(Box<[Code]>),
    /// A call with quoted arguments, and the names in them that have values.
    Quoting(Box<Code>, Box<[(Symbol, Code)]>),
    /// A user's sum or product in which two order terms might cancel.
    Arithmetic(Symbol, Box<[Code]>),
    /// `!=` in a clause of a user's rule for an operation: the two sides, and the operation's variable.
    Differ(Box<[Code; 3]>),
    /// A call in a user's text whose result is looked at more closely than the shipped rules need.
    Heeded(Heed, Box<Code>),
    LocalDummy(Box<LocalDummy>),
    /// This name, or one like it, that is in none of these slots.
    UnusedName(Symbol, Box<[usize]>),
    Eval(Box<Code>),
    /// A `fn` or a rule as a value, with the closure that it is before it captures anything.
    Closure(Arc<Rule>, Expr),
    Match {
        subject: Box<Code>,
        matcher: Box<Matcher>,
        reported: Box<[(Symbol, usize)]>,
    },
    Iterate(Box<Iteration>),
    Attempt {
        body: Box<Code>,
        steps: Box<Code>,
    },
    RulesUsed(Box<Code>),
    Quietly(Box<Code>),
    WithConditions(Box<Code>),
}

#[derive(Clone, Copy, Debug)]
pub enum Heed {
    /// The argument of `numeric`, in which a power too large to write out may stay as it is.
    Approximation,
    /// `substitute`, which may leave the derivatives of a function behind.
    Substitution,
}

/// The slots of a call's arguments, where those are just variables. Reading them from here saves a trip to memory.
#[derive(Clone, Copy, Debug)]
pub enum Variables {
    One(u8),
    Two(u8, u8),
    Other,
}

impl Variables {
    pub fn of(arguments: &[Code]) -> Variables {
        match *arguments {
            [Code::Slot(only @ ..256)] => Variables::One(only as u8),
            [Code::Slot(first @ ..256), Code::Slot(second @ ..256)] => {
                Variables::Two(first as u8, second as u8)
            }
            _ => Variables::Other,
        }
    }
}

/// `sum` or `product` with an index of its own.
#[derive(Debug)]
pub struct Iteration {
    pub head: Symbol,
    pub callee: Symbol,
    pub index: Symbol,
    pub slot: usize,
    pub body: Code,
    pub bounds: [Code; 2],
    /// Outside rules, the index also stands for itself inside the values of names.
    pub reaches_values: bool,
    /// Whether it is a user's, whose term is worked out in the scope of the index.
    pub has_scope: bool,
}

/// A call whose dummy variable belongs to the rule around it.
#[derive(Debug)]
pub struct LocalDummy {
    pub name: Symbol,
    pub slot: usize,
    pub call: Code,
}

/// Where a statement stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Script,
    RuleFile,
    /// The shipped files, or a copy that stands in for them.
    Library,
}

/// A compiled file, which all its rules point to. Engines share it, and each gives it a place in its own order.
#[derive(Debug)]
pub struct Unit {
    /// Its place in the program's table of ranks.
    pub number: usize,
    pub module: Option<Symbol>,
    /// Whether its steps are shown only when nothing else was done.
    pub is_routine: bool,
}

#[derive(Debug)]
#[repr(C)]
pub struct Matcher {
    /// One for each of the pattern's tests, with its place in the `vars` statement.
    pub tests: Box<[(Code, Span)]>,
    pub pattern: Pattern,
    /// Whether none of its variables can be bound beforehand.
    pub binds_all: bool,
}

#[derive(Debug)]
pub struct Clause {
    pub span: Span,
    pub step: ClauseStep,
    /// For `try`: the value must be solved.
    pub needs_answer: bool,
}

#[derive(Debug)]
pub enum ClauseStep {
    If(Code),
    /// `where name = value`, with nothing to match or test.
    Bind(usize, Code),
    Where(Box<Matcher>, Code),
    WhereIn(Box<Matcher>, Code),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuleKind {
    Rule,
    Def,
    InRuleset,
    /// `PATTERN -> REPLACEMENT` as a value.
    Inline,
    Lambda,
}

/// The fields keep their order, so that those which every try reads lie together in memory.
#[derive(Debug)]
#[repr(C)]
pub struct Rule {
    pub replacement: Code,
    /// The slots that it shares with the rule around it.
    pub captures: Box<[usize]>,
    pub clauses: Box<[Clause]>,
    /// The name of each slot.
    pub slots: Box<[Symbol]>,
    /// How much of the depth limit one application takes: more than 1 if its text is deeply nested.
    pub weight: usize,
    pub kind: RuleKind,
    pub origin: Origin,
    /// Its function or ruleset.
    pub owner: Symbol,
    pub matcher: Matcher,
    pub name: Option<Symbol>,
    pub is_fallback: bool,
    /// Whether it is a user's entry for an operation whose answers are checked.
    pub awaits_check: bool,
    pub unit: Arc<Unit>,
    pub source: Arc<Source>,
    pub span: Span,
    pub pattern_span: Span,
    pub doc: String,
}

impl Rule {
    pub fn line(&self) -> usize {
        self.source.line(self.span.start)
    }

    /// Its name, or else its place.
    pub fn title(&self) -> String {
        match (self.name, self.kind) {
            (Some(name), _) => name.to_string(),
            (None, RuleKind::Def) => self.owner.spelling().to_owned(),
            _ => format!("{}:{}", self.source.name, self.line()),
        }
    }
}

/// The rule inside a `fn` or `PATTERN -> REPLACEMENT`, and the values that it captured.
pub(crate) fn as_closure(value: &Expr) -> Option<(&Arc<Rule>, &[Expr])> {
    match value.operands_of(sym::CLOSURE)? {
        [Expr::Opaque(code), _, captured @ ..] => Some((code.downcast_ref()?, captured)),
        _ => None,
    }
}
