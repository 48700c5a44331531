//! What the engine can tell about its functions.

use crate::engine::Engine;
use crate::engine::loader::index;
use crate::engine::loader::namespace::Meaning;
use crate::engine::program::function::{Function, redefinition_of};
use crate::expr::Symbol;
use crate::syntax::Span;
use crate::syntax::split::{Kind, split};

/// How to use a function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Help {
    /// Each way to call it, such as `diff(u, x, n)`, with what that gives.
    pub usages: Vec<(String, String)>,
    /// Conditions that hold, from the tests of the shipped files.
    pub examples: Vec<String>,
}

const MOST_EXAMPLES: usize = 3;
const EXAMPLES: &str = "stdlib/examples.sym";

/// Each way to call a function, with what that gives.
fn usages(function: &Function, name: Symbol) -> Vec<(String, String)> {
    let doc = |usage: &str| {
        let arity = usage.matches(',').count() + usize::from(!usage.ends_with("()"));
        let built_in = function.primitives.iter().find(|primitive| primitive.usage == usage);
        let declared = function.signature(arity).map(|signature| signature.doc.as_str());
        let defined = function.rules.iter().find(|rule| rule.matcher.pattern.arity() == arity);
        let doc =
            declared.or(built_in.map(|primitive| primitive.doc)).or(defined.map(|rule| rule.doc.as_str()));
        doc.unwrap_or_default().replace('\n', " ")
    };
    function.usages(name).into_iter().map(|usage| (usage.clone(), doc(&usage))).collect()
}

impl Engine {
    /// The names of the public functions, and those that the last script has from modules, in order.
    pub fn function_names(&mut self) -> Vec<String> {
        let mut names = self.at_last_script(|site| site.visible_names());
        names.sort_unstable();
        names.dedup();
        names.into_iter().map(str::to_owned).collect()
    }

    /// `None` if the name is no public function, and no `def` or declared function that the last script sees.
    pub fn help(&mut self, name: &str) -> Option<Help> {
        let symbol = Symbol::new(name);
        if let Ok(Some(Meaning::Name(own))) =
            self.at_last_script(|site| site.meaning(symbol, Span::default(), true))
        {
            while self.machine.read_next_file(own, false).unwrap_or(false) {}
            let usages = usages(self.machine.function(own), own);
            return (!usages.is_empty()).then_some(Help { usages, examples: Vec::new() });
        }
        let redefined = usages(self.machine.function(redefinition_of(symbol)), symbol);
        let function = self.machine.function(symbol);
        let usages = [usages(function, symbol), redefined].concat();
        let home =
            function.signatures.first().map(|signature| signature.source.name.clone()).unwrap_or_default();
        let is_public = function.public;
        if usages.is_empty() || !is_public && function.user_rules().is_empty() && function.record().is_none()
        {
            return None;
        }
        Some(Help { usages, examples: if is_public { self.examples(name, &home) } else { Vec::new() } })
    }

    /// Tests that start with the call come first, and of those the chosen examples, then the ones nearest to the declaration.
    fn examples(&mut self, name: &str, home: &str) -> Vec<String> {
        let mut found = Vec::new();
        for file in index::FILES.iter().filter(|_| self.loader.shipped.is_some()) {
            for piece in split(file.text).filter(|piece| piece.kind == Kind::Test) {
                let claim = file.text[piece.range]["test".len()..].trim();
                if let Some(position) = calls(claim).position(|called| called == name) {
                    let is_near = file.path.starts_with(home.trim_end_matches(".sym"));
                    let is_indirect = position > 0 || !claim.contains("==") && file.path != EXAMPLES;
                    found.push((
                        (is_indirect, file.path != EXAMPLES, !home.ends_with(file.path), !is_near),
                        claim,
                    ));
                }
            }
        }
        found.sort_by_key(|(rank, claim)| (*rank, claim.len() > 70));
        // An example that calls a helper teaches a name that is not promised, so it is a last resort.
        let mut is_helper = |called: &str| {
            index::entries(called).next().is_some() && !self.machine.function(Symbol::new(called)).public
        };
        let claims = || found.iter().map(|(_, claim)| *claim);
        let fit: Vec<&str> =
            claims().filter(|claim| !calls(claim).any(&mut is_helper)).take(MOST_EXAMPLES).collect();
        if fit.is_empty() {
            claims().take(1).map(str::to_owned).collect()
        } else {
            fit.into_iter().map(str::to_owned).collect()
        }
    }
}

/// The names that stand before a bracket.
fn calls(text: &str) -> impl Iterator<Item = &str> {
    let names = text.match_indices('(').filter_map(|(at, _)| {
        text[..at].rsplit(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | '\'')).next()
    });
    names.filter(|name| !name.is_empty())
}
