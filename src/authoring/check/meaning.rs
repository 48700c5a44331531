//! What the rules of each function state: an integral, a derivative, a limit, or an identity.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::algebra::numeric::is_numeric_function;
use crate::engine::machine::state::Machine;
use crate::engine::program::code::{ClauseStep, Code, Rule, RuleKind};
use crate::expr::{Expr, Symbol, sym};

/// The operations that have a numerical test, with their numbers of arguments.
const OPERATIONS: [(Symbol, usize); 7] = [
    (sym::INTEGRATE, 2),
    (sym::INTEGRATE, 4),
    (sym::DIFF, 2),
    (sym::DIFF, 3),
    (sym::LIMIT, 3),
    (sym::LIMIT, 4),
    (sym::SUM, 4),
];

/// The operation that the problem is a call of, if it is one.
pub fn operation_of(problem: &Expr) -> Option<(Symbol, usize)> {
    Some((problem.head()?, problem.operands().len())).filter(|operation| OPERATIONS.contains(operation))
}

/// A helper's parameters, and the problem in them that it solves.
struct Meaning {
    parameters: Vec<Expr>,
    problem: Expr,
}

pub struct Meanings {
    helpers: FxHashMap<(Symbol, usize), Meaning>,
    transforming: Vec<Symbol>,
    defined: FxHashSet<Symbol>,
}

impl Meanings {
    /// A helper has the meaning that it declares, or else that of a rule that hands its whole problem to it.
    pub fn new(machine: &mut Machine, rules: &[Arc<Rule>]) -> Meanings {
        let defined = rules.iter().filter(|rule| rule.kind == RuleKind::Def).map(|rule| rule.owner).collect();
        let mut meanings = Meanings { helpers: FxHashMap::default(), transforming: Vec::new(), defined };
        for rule in rules {
            let key = (rule.owner, rule.matcher.pattern.arity());
            if rule.kind == RuleKind::InRuleset {
                meanings.transforming.extend(transforms(machine, rule).then_some(rule.owner));
            } else if let Some(signature) = machine.function(rule.owner).signature(key.1).cloned()
                && let Some(problem) = signature.means.clone()
                && !is_equation_to_solve(machine, &problem)
            {
                let parameters = signature.parameters.iter().map(|&name| name.into()).collect();
                meanings.helpers.insert(key, Meaning { parameters, problem });
            }
        }
        let mut known = usize::MAX;
        while std::mem::replace(&mut known, meanings.helpers.len()) != meanings.helpers.len() {
            rules.iter().for_each(|rule| meanings.hand_on(machine, rule));
        }
        meanings
    }

    fn hand_on(&mut self, machine: &mut Machine, rule: &Rule) {
        let Some(problem) = self.general_problem(rule).filter(|problem| operation_of(problem).is_some())
        else {
            return;
        };
        let variables = &rule.matcher.pattern.variables;
        if variables.iter().any(|variable| problem.contains_head(variable.symbol)) {
            return;
        }
        let as_variable = |argument: &Code| {
            let is_it = |slot: usize| matches!(argument, Code::Slot(own) if *own == slot);
            variables.iter().find(|variable| is_it(variable.slot)).map(|variable| Expr::from(variable.symbol))
        };
        for (head, arguments) in final_calls(rule, &rule.replacement) {
            if let Some(parameters) = arguments.iter().map(as_variable).collect::<Option<Vec<Expr>>>()
                && variables.iter().all(|variable| parameters.contains(&variable.symbol.into()))
                && !machine.function(head).public
                && !is_numeric_function(head.name())
                && machine.function(head).rules.iter().next().is_some()
            {
                self.helpers
                    .entry((head, arguments.len()))
                    .or_insert(Meaning { parameters, problem: problem.clone() });
            }
        }
    }

    /// Whether the function is a `def`, which is checked only through the rules that call it.
    pub fn is_def(&self, head: Symbol) -> bool {
        self.defined.contains(&head)
    }

    /// The problem that a call stands for, unevaluated.
    pub fn of_call(&self, head: Symbol, arguments: &[Expr]) -> Option<Expr> {
        if let Some(Meaning { parameters, problem }) = self.helpers.get(&(head, arguments.len())) {
            let pairs: Vec<(Expr, Expr)> =
                parameters.iter().cloned().zip(arguments.iter().cloned()).collect();
            return Some(problem.replaced(&pairs));
        }
        let is_known = OPERATIONS.contains(&(head, arguments.len())) || is_numeric_function(head.name());
        is_known.then(|| Expr::call(head, arguments.iter().cloned()))
    }

    /// What the rule's result should equal on these subjects. `None` if the rule states nothing.
    pub fn problem(&self, rule: &Rule, subjects: &[Expr]) -> Option<Expr> {
        match rule.kind {
            RuleKind::InRuleset => {
                subjects.first().filter(|_| !self.transforming.contains(&rule.owner)).cloned()
            }
            _ => self.of_call(rule.owner, subjects),
        }
    }

    /// The same for the pattern itself.
    pub fn general_problem(&self, rule: &Rule) -> Option<Expr> {
        self.problem(rule, &rule.matcher.pattern.forms().cloned().collect::<Vec<Expr>>())
    }
}

/// The solutions of an equation are no integral, derivative, limit or identity, for a helper as for `solve` itself.
fn is_equation_to_solve(machine: &mut Machine, problem: &Expr) -> bool {
    let signature =
        problem.head().and_then(|head| machine.function(head).signature(problem.operands().len()));
    signature.is_some_and(|signature| signature.operation) && operation_of(problem).is_none()
}

fn transforms(machine: &mut Machine, rule: &Rule) -> bool {
    machine.function(rule.owner).ruleset.as_ref().is_some_and(|ruleset| ruleset.transforms)
}

/// The calls whose value may be that of the code.
fn final_calls<'a>(rule: &'a Rule, code: &'a Code) -> Vec<(Symbol, &'a [Code])> {
    match code {
        Code::Call { head, arguments, .. } => vec![(*head, arguments)],
        Code::If { parts, .. } => parts[1..].iter().flat_map(|branch| final_calls(rule, branch)).collect(),
        Code::LocalDummy(dummy) => final_calls(rule, &dummy.call),
        Code::Attempt { body, .. } | Code::Operation(_, body) | Code::Heeded(_, body) => {
            final_calls(rule, body)
        }
        Code::Slot(slot) => {
            let bound = rule.clauses.iter().find_map(|clause| match &clause.step {
                ClauseStep::Bind(own, value) if own == slot => Some(value),
                ClauseStep::Where(matcher, value)
                    if matcher.pattern.forms().all(|form| form.head().is_none()) =>
                {
                    let is_new =
                        |slot: usize| rule.matcher.pattern.variables.iter().all(|outer| outer.slot != slot);
                    let binds =
                        matcher.pattern.variables.iter().any(|own| own.slot == *slot && is_new(*slot));
                    Some(value).filter(|value| binds && !matches!(value, Code::Slot(_)))
                }
                _ => None,
            });
            bound.map_or(Vec::new(), |value| final_calls(rule, value))
        }
        _ => Vec::new(),
    }
}
