//! What a program knows of one name: its rules, primitives, declarations and value.

use std::sync::Arc;

use super::binder::Binder;
use super::builtin::Builtin;
use super::code::{Code, Rule, RuleKind};
use super::first_release;
use super::rules::Rules;
use crate::expr::{Expr, Symbol};
use crate::syntax::{Diagnostic, DiagnosticKind, Source};

/// The fields keep their order, with those first that every call reads.
#[derive(Clone, Default)]
#[repr(C)]
pub struct Function {
    pub rules: Rules,
    /// How many calls of it are under way.
    pub active: usize,
    /// Whether it is a primitive, or is declared and no helper.
    pub public: bool,
    /// Whether it has an alias, or a signature with `remember` or `entry`.
    pub is_wrapped: bool,
    pub redirect: Option<Redirect>,
    /// The `fn` or the name that a `let` has put in its place.
    pub alias: Option<Expr>,
    pub value: Let,
    /// Whether a call that stays is a failure, unless the function is public.
    pub is_helper: bool,
    /// Whether a module or the library has made it public.
    pub is_offered: bool,
    pub primitives: Vec<&'static Builtin>,
    pub signatures: Vec<Arc<Signature>>,
    pub ruleset: Option<Ruleset>,
}

/// What becomes of a call that has no rule of its own.
#[derive(Clone, Copy)]
pub enum Redirect {
    /// It goes to this function. Plain files call a shipped function through such a name, where their `def`s of it go.
    Call(Symbol),
    /// It stays as a call of this name. So a module writes a function that it cannot see, whoever defines that.
    Build(Symbol),
}

#[derive(Clone, Default)]
pub enum Let {
    #[default]
    Missing,
    /// A module's value is worked out when it is first needed: its code, and how many slots that takes.
    Pending(Arc<(Code, usize)>),
    Running,
    Known(Expr),
}

impl Let {
    pub fn known(&self) -> Option<&Expr> {
        if let Let::Known(value) = self { Some(value) } else { None }
    }
}

/// A `function` or `record` statement.
#[derive(Debug)]
pub struct Signature {
    pub parameters: Vec<Symbol>,
    pub is_record: bool,
    pub operation: bool,
    pub remember: bool,
    pub routine: bool,
    /// What a call should equal, for the checker.
    pub means: Option<Expr>,
    pub entry: Option<Symbol>,
    /// From `binds` or `along`.
    pub binder: Option<Binder>,
    /// The positions of the arguments that it takes as they are written.
    pub quotes: Vec<usize>,
    /// The positions of a name that stands for a function, and of that function's variable.
    pub varies: Option<(usize, usize)>,
    /// Whether it stands in a module.
    pub is_in_module: bool,
    pub doc: String,
    pub source: Arc<Source>,
}

#[derive(Clone, Default)]
pub struct Ruleset {
    pub rules: Rules,
    /// Whether every module sees it.
    pub public: bool,
    pub transforms: bool,
}

/// The name that holds the plain files' own definition of a name that is shipped.
pub fn redefinition_of(name: Symbol) -> Symbol {
    Symbol::owned("", name.name(), false)
}

impl Function {
    pub fn signature(&self, arity: usize) -> Option<&Arc<Signature>> {
        self.signatures.iter().find(|signature| signature.parameters.len() == arity)
    }

    pub fn record(&self) -> Option<&Signature> {
        self.signatures.iter().find(|signature| signature.is_record).map(|record| &**record)
    }

    pub fn user_rules(&self) -> &[Arc<Rule>] {
        self.rules.user.as_ref().map_or(&[], |group| &group.rules)
    }

    pub fn rules_of(&mut self, in_ruleset: bool) -> Option<&mut Rules> {
        if in_ruleset {
            self.ruleset.as_mut().map(|ruleset| &mut ruleset.rules)
        } else {
            Some(&mut self.rules)
        }
    }

    /// Whether others count on it, so that a plain file's `def` of the name must not disturb it.
    pub fn is_shared(&self) -> bool {
        self.is_offered || !self.primitives.is_empty() || self.rules.has_library()
    }

    /// Whether it became public after the first release, and so gives way to a program's own of that name.
    pub fn yields(&self, name: Symbol) -> bool {
        let is_from_module = self.is_offered && self.signatures.iter().any(|known| known.is_in_module);
        (is_from_module || !self.primitives.is_empty()) && !first_release::has(name.name())
    }

    pub fn takes(&self, arity: usize) -> bool {
        self.signature(arity).is_some()
            || self.primitives.iter().any(|primitive| primitive.takes(arity))
            || self.user_rules().iter().any(|rule| rule.matcher.pattern.arity() == arity)
    }

    /// How it is called: `diff(u, x)`, `diff(u, x, n)`.
    pub fn usages(&self, name: Symbol) -> Vec<String> {
        let written = |parameters: &[Symbol]| {
            let parameters: Vec<&str> = parameters.iter().map(|name| name.name()).collect();
            format!("{}({})", name.spelling(), parameters.join(", "))
        };
        let declared = self.signatures.iter().map(|signature| written(&signature.parameters));
        let built_in = self.primitives.iter().filter(|primitive| self.signature(primitive.arity).is_none());
        let defs = self.rules.iter().filter(|rule| rule.kind == RuleKind::Def);
        let defined = defs.map(|def| written(&def.slots[..def.matcher.pattern.arity()]));
        declared.chain(built_in.map(|primitive| primitive.usage.to_owned())).chain(defined).collect()
    }

    pub fn wrong_count(&self, name: Symbol, count: usize) -> Diagnostic {
        let plural = if count == 1 { "" } else { "s" };
        let message = format!("`{}` does not take {count} argument{plural}", name.spelling());
        Diagnostic::new(DiagnosticKind::Evaluation, message)
            .noting(format!("write {}", self.usages(name).join(" or ")))
    }
}
