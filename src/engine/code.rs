//! Rules and expressions as compiled at load time: variables are slots, and patterns are ready to search.

use std::sync::Arc;

use super::primitives::Primitive;
use crate::expr::{Expr, Symbol};
use crate::matcher::Pattern;
use crate::syntax::{Source, Span};

#[derive(Debug)]
pub enum Code {
    Constant(Expr),
    Slot(usize),
    /// A script's name, which a later `let` may give a value.
    Name(Symbol),
    Call {
        head: Symbol,
        arguments: Box<[Code]>,
        variables: Variables,
        caller: Caller,
        span: Box<Span>,
        primitive: Option<&'static Primitive>,
    },
    /// A call of the function that a variable holds.
    Apply {
        function: Box<Code>,
        arguments: Box<[Code]>,
    },
    /// Arithmetic, a list, an equation, a subscript, a comparison or `not`.
    Operator(Symbol, Box<[Code]>),
    /// A node that is built and not evaluated.
    Held(Symbol, Box<[Code]>),
    And(Box<[Code]>),
    Or(Box<[Code]>),
    If(Box<[Code; 3]>),
    Assuming {
        body: Box<Code>,
        condition: Box<Code>,
        caller: Caller,
    },
    /// A call with this dummy variable, which an `assume` about the same name does not concern.
    WithDummy(Symbol, Box<Code>),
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
    pub index: Symbol,
    pub slot: usize,
    pub body: Code,
    pub bounds: [Code; 2],
    /// Outside rules, the index also stands for itself inside the values of names.
    pub reaches_values: bool,
    pub caller: Caller,
}

/// Who makes a call, which decides whose rules it sees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Caller {
    #[default]
    User,
    Library,
    /// The library, evaluating an expression that may have come from the user.
    LibraryData,
}

/// Where a statement stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Script,
    RuleFile,
    /// The shipped files, or a copy that stands in for them.
    Library,
}

impl Origin {
    pub fn caller(self) -> Caller {
        if self == Origin::Library { Caller::Library } else { Caller::User }
    }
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

/// Rules are tried in this order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    /// Each script or set of rule files has a lower layer than the last.
    pub layer: i32,
    pub file: u32,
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
    pub rank: Rank,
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
            (None, RuleKind::Def) => self.owner.to_string(),
            _ => format!("{}:{}", self.source.name, self.line()),
        }
    }
}
