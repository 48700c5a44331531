//! What the engine knows of each name: its rules, primitives, declarations and value.

use std::sync::Arc;

use super::Engine;
use super::code::{Caller, Origin, Rule, RuleKind};
use super::primitives::{self, Primitive};
use super::shipped::{self, Content};
use crate::expr::{Expr, Symbol};
use crate::matcher::Index;
use crate::syntax::Source;

/// The fields keep their order, with those first that every call reads.
#[derive(Clone, Default)]
#[repr(C)]
pub struct Function {
    pub rules: Rules,
    /// From a user's `let`.
    pub value: Option<Expr>,
    /// How many calls of it are under way.
    pub active: usize,
    /// Whether users' rules for it act inside the library too.
    pub public: bool,
    /// Whether some signature has `remember` or `entry`.
    pub is_wrapped: bool,
    /// Whether a user's file has rules for it, perhaps further down.
    pub announced: bool,
    pub primitives: Vec<&'static Primitive>,
    pub signatures: Vec<Arc<Signature>>,
    pub ruleset: Option<Ruleset>,
    pub library_value: Option<Expr>,
}

/// A `function` statement.
#[derive(Debug)]
pub struct Signature {
    pub parameters: Vec<Symbol>,
    pub operation: bool,
    pub remember: bool,
    pub private: bool,
    pub routine: bool,
    /// What a call should equal, for the checker.
    pub means: Option<Expr>,
    pub entry: Option<Symbol>,
    /// Who declared it, and so who calls the entry.
    pub caller: Caller,
    /// The position of a dummy variable, and those of the arguments that it is a dummy in.
    pub binds: Option<(usize, Vec<usize>)>,
    pub along: Option<usize>,
    /// The positions of a name that stands for a function, and of that function's variable.
    pub varies: Option<(usize, usize)>,
    pub doc: String,
    pub source: Arc<Source>,
}

#[derive(Clone, Default)]
pub struct Rules {
    pub user: Option<Arc<Group>>,
    pub library: Option<Arc<Group>>,
    /// The library's rule, if that is a single `def` and the user has none. Most calls are of these.
    pub lone_def: Option<Arc<Rule>>,
    /// The shipped files whose rules come after those of `library`, and have not been needed yet.
    pub unread: &'static [usize],
}

#[derive(Clone, Default)]
pub struct Ruleset {
    pub rules: Rules,
    /// Whether users' rules for it act inside the library too.
    pub public: bool,
    pub transforms: bool,
}

#[derive(Clone, Default)]
pub struct Group {
    pub rules: Vec<Arc<Rule>>,
    pub index: Index,
    /// For each rule, whether it can start from the bindings of the one before it.
    pub shares_pattern: Vec<bool>,
}

impl Group {
    pub fn add(&mut self, rule: Arc<Rule>) {
        let indexed = self.rules.len();
        let typed_again =
            || self.rules.first().is_some_and(|first| !Arc::ptr_eq(&first.source, &rule.source));
        if rule.kind == RuleKind::Def || rule.origin == Origin::Script && rule.name.is_some() && typed_again()
        {
            self.rules.retain(|earlier| !rule.replaces(earlier));
        }
        let position = self.rules.partition_point(|earlier| earlier.rank <= rule.rank);
        self.rules.insert(position, rule);
        if position < indexed {
            (self.index, self.shares_pattern) = Default::default();
        }
        for position in self.shares_pattern.len()..self.rules.len() {
            let pattern = &self.rules[position].matcher.pattern;
            self.index.push(pattern);
            self.shares_pattern
                .push(position > 0 && pattern.binds_as(&self.rules[position - 1].matcher.pattern));
        }
    }
}

impl Rule {
    /// A `def` replaces one with as many arguments. A rule typed again under its name replaces itself.
    fn replaces(&self, earlier: &Rule) -> bool {
        match self.kind {
            RuleKind::Def => {
                earlier.kind == self.kind
                    && earlier.matcher.pattern.arity() == self.matcher.pattern.arity()
                    && (self.origin != Origin::Library || Arc::ptr_eq(&earlier.source, &self.source))
            }
            _ => {
                earlier.origin == Origin::Script
                    && earlier.name == self.name
                    && !Arc::ptr_eq(&earlier.source, &self.source)
            }
        }
    }
}

impl Rules {
    /// The groups that have been read, in the order in which they are tried.
    pub fn groups(&self) -> impl Iterator<Item = &Arc<Group>> {
        self.user.iter().chain(&self.library)
    }

    pub fn has_library(&self) -> bool {
        self.library.is_some() || !self.unread.is_empty()
    }

    pub fn add(&mut self, rule: Arc<Rule>) {
        let group = if rule.origin == Origin::Library { &mut self.library } else { &mut self.user };
        Arc::make_mut(group.get_or_insert_default()).add(rule);
        self.lone_def = match (&self.user, self.library.as_ref().map(|group| &group.rules[..])) {
            (None, Some([only])) if only.kind == RuleKind::Def => Some(only.clone()),
            _ => None,
        };
    }
}

impl Function {
    pub fn signature(&self, arity: usize) -> Option<&Arc<Signature>> {
        self.signatures.iter().find(|signature| signature.parameters.len() == arity)
    }

    pub fn user_rules(&self) -> &[Arc<Rule>] {
        self.rules.user.as_ref().map_or(&[], |group| &group.rules)
    }

    pub fn takes(&self, arity: usize) -> bool {
        self.signature(arity).is_some()
            || self.primitives.iter().any(|primitive| primitive.takes(arity))
            || self.user_rules().iter().any(|rule| rule.matcher.pattern.arity() == arity)
    }

    /// How it is called: `diff(u, x)`, `diff(u, x, n)`.
    pub fn usages(&self, name: Symbol) -> Vec<String> {
        let written = |parameters: &[Symbol]| {
            format!("{name}({})", parameters.iter().map(|name| name.name()).collect::<Vec<&str>>().join(", "))
        };
        let declared = self.signatures.iter().map(|signature| written(&signature.parameters));
        let built_in = self.primitives.iter().filter(|primitive| self.signature(primitive.arity()).is_none());
        let defs = self.user_rules().iter().filter(|rule| rule.kind == RuleKind::Def);
        let defined = defs.map(|def| written(&def.slots[..def.matcher.pattern.arity()]));
        declared.chain(built_in.map(|primitive| primitive.usage.to_owned())).chain(defined).collect()
    }
}

impl Engine {
    /// A name is looked up among the primitives and the shipped files when it is first met.
    #[inline]
    pub(crate) fn function(&mut self, name: Symbol) -> &mut Function {
        if !matches!(self.functions.get(name.index()), Some(Some(_))) {
            self.discover(name);
        }
        self.functions[name.index()].get_or_insert_default()
    }

    #[cold]
    fn discover(&mut self, name: Symbol) {
        if self.functions.len() <= name.index() {
            self.functions.resize(name.index() + 1, None);
        }
        let primitives = primitives::named(name.name());
        let mut function = Function { public: !primitives.is_empty(), primitives, ..Function::default() };
        let mut declaring: &[usize] = &[];
        for entry in shipped::entries(name.name()).filter(|_| self.has_shipped_rules) {
            let rules = Rules { unread: entry.files, ..Rules::default() };
            match entry.content {
                Content::Rules => function.rules = rules,
                Content::Ruleset => {
                    let public = shipped::FILES[entry.files[0]].path.starts_with("stdlib/");
                    function.ruleset = Some(Ruleset { rules, public, transforms: false });
                }
                Content::Declaration => declaring = entry.files,
                Content::Value => {}
            }
        }
        self.functions[name.index()] = Some(Box::new(function));
        for &file in declaring {
            self.read_shipped_declarations(name, file);
        }
    }

    /// The names of all public functions, in order.
    pub(crate) fn public_names(&mut self) -> Vec<&'static str> {
        let declared = shipped::INDEX
            .iter()
            .filter(|entry| entry.content == Content::Declaration && self.has_shipped_rules);
        let mut names: Vec<&str> =
            declared.map(|entry| entry.name).chain(primitives::all().map(Primitive::name)).collect();
        names.extend(self.declared.iter().map(|name| name.name()));
        names.sort_unstable();
        names.dedup();
        names.retain(|name| self.function(Symbol::new(name)).public);
        names
    }
}
