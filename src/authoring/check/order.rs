//! Rules that an earlier one hides, and rules that lead back to their own subject.

use std::sync::Arc;

use super::{Checker, called, error, warning};
use crate::engine::machine::firing::Goal;
use crate::engine::machine::halt::Halt;
use crate::engine::machine::harvest::Case;
use crate::engine::machine::state::Machine;
use crate::engine::program::code::{Code, Origin, Rule, RuleKind};
use crate::expr::Expr;
use crate::print::abridged;
use crate::syntax::Diagnostic;

/// So many cases must all go to one earlier rule.
const CASES_TO_HIDE: usize = 40;
/// So many cases must all loop.
const CASES_TO_LOOP: usize = 5;
const MOST_DRAWS: usize = 400;
const STEPS_PER_CASE: u64 = 200_000;
const STEPS_PER_RULE: u64 = 1_500_000;
const LONGEST_CYCLE: usize = 6;

/// The rules of the same function or ruleset, in the order in which they are tried.
fn siblings(machine: &mut Machine, rule: &Rule) -> Vec<Arc<Rule>> {
    let rules = machine.function(rule.owner).rules_of(rule.kind == RuleKind::InRuleset);
    let all = rules.into_iter().flat_map(|rules| rules.iter().cloned());
    all.filter(|other| rule.origin != Origin::Library || other.origin == Origin::Library).collect()
}

/// The first of the rules that fires, with its filled template.
fn first_to_fire(
    machine: &mut Machine,
    rules: &[Arc<Rule>],
    subjects: &[Expr],
) -> Result<Option<(Arc<Rule>, Expr)>, Halt> {
    for rule in rules {
        let template = machine.fire_closure(rule, &[], subjects, Goal::Template)?;
        // In a rewrite, a rule that changes nothing makes way for the next.
        if let Some(template) =
            template.filter(|template| rule.kind != RuleKind::InRuleset || *template != subjects[0])
        {
            return Ok(Some((rule.clone(), template)));
        }
    }
    Ok(None)
}

impl Checker {
    pub(super) fn hidden_or_cyclic(&mut self, rule: &Arc<Rule>) -> Option<Diagnostic> {
        // A test that reached a shipped rule came back too.
        let is_tested = !self.tested.of(rule).is_empty();
        if is_tested && rule.origin == Origin::Library {
            return None;
        }
        let siblings = siblings(&mut self.engine.machine, rule);
        let position = siblings.iter().position(|other| Arc::ptr_eq(other, rule))?;
        let hidden = if is_tested || position == 0 { None } else { self.hidden(rule, &siblings[..position]) };
        hidden.or_else(|| self.cyclic(rule, &siblings))
    }

    /// What `examine` finds in each of the first cases that the rule fits. Empty if it finds nothing in one of them.
    fn in_every_case<T>(
        &mut self,
        rule: &Arc<Rule>,
        wanted: usize,
        examine: impl Fn(&mut Machine, &Case) -> Result<Option<T>, Halt>,
    ) -> Vec<T> {
        let (mut draws, mut found) = (self.draws(rule), Vec::new());
        self.spent = 0;
        while draws.goes_on(MOST_DRAWS) && found.len() < wanted && self.spent < STEPS_PER_RULE {
            let Some(case) = self.draw(&mut draws) else { continue };
            let fires = |machine: &mut Machine, _: &_| {
                first_to_fire(machine, std::slice::from_ref(rule), &case.subjects)
            };
            if let Ok(Some(Some(_))) = self.probe(&case, STEPS_PER_CASE, fires) {
                draws.build_on(&case);
                match self.probe(&case, STEPS_PER_CASE, |machine, _| examine(machine, &case)) {
                    Ok(Some(Some(finding))) => found.push(finding),
                    _ => return Vec::new(),
                }
            }
        }
        found
    }

    fn hidden(&mut self, rule: &Arc<Rule>, earlier: &[Arc<Rule>]) -> Option<Diagnostic> {
        let takers = self.in_every_case(rule, CASES_TO_HIDE, |machine, case| {
            let first = machine.without_fallbacks(|machine| first_to_fire(machine, earlier, &case.subjects));
            Ok(first?.map(|(taker, _)| (taker, case.subjects.clone())))
        });
        let share = |taker: &Arc<Rule>| takers.iter().filter(|(other, _)| Arc::ptr_eq(taker, other)).count();
        let (taker, subjects) = takers.iter().rev().max_by_key(|(taker, _)| share(taker))?;
        // Clauses can tell cases apart in ways that no draw has met.
        let is_plain =
            taker.clauses.is_empty() && (rule.clauses.is_empty() || rule.origin != Origin::Library);
        let is_own_claim = rule.origin != Origin::Library && self.meanings.general_problem(rule).is_some();
        let is_sure = share(taker) == takers.len() && (is_plain || is_own_claim);
        let is_sure = is_sure || rule.matcher.pattern.variables.is_empty();
        if !is_sure && rule.origin == Origin::Library && self.meanings.general_problem(rule).is_none() {
            return None;
        }
        // A fallback is meant to give way when a later release covers its cases.
        let is_outgrown =
            rule.is_fallback && rule.origin != Origin::Library && taker.origin == Origin::Library;
        let diagnostic = match is_sure {
            _ if is_outgrown => warning(format!("{} may not be needed", called(rule))),
            true => error(format!("{} is hidden by an earlier one", called(rule))),
            false => warning(format!("{} may be hidden by an earlier one", called(rule))),
        };
        let diagnostic = diagnostic.at(&rule.source, rule.span, "this never got a turn");
        let diagnostic = diagnostic.at(&taker.source, taker.span, "this fires first");
        let advice = match is_outgrown {
            true => "to come before the shipped rules, leave out `fallback`",
            false => "put the special case first, or give the earlier rule a condition",
        };
        Some(
            diagnostic
                .noting(format!("for example on {}", abridged(&subject(rule, subjects))))
                .noting(advice),
        )
    }

    fn cyclic(&mut self, rule: &Arc<Rule>, siblings: &[Arc<Rule>]) -> Option<Diagnostic> {
        let loops = self.in_every_case(rule, CASES_TO_LOOP, |machine, case| {
            cycle(machine, rule, siblings, &case.subjects)
        });
        let (others, trail) = loops.into_iter().next()?;
        // The first rule of a cycle reports it.
        if others
            .iter()
            .any(|other| Arc::ptr_eq(&other.source, &rule.source) && other.span.start < rule.span.start)
        {
            return None;
        }
        let diagnostic = error(format!("{} loops", called(rule))).at(&rule.source, rule.span, "");
        let diagnostic =
            others.iter().fold(diagnostic, |all, other| all.at(&other.source, other.span, "by way of this"));
        Some(diagnostic.noting(trail))
    }
}

fn subject(rule: &Rule, subjects: &[Expr]) -> Expr {
    if rule.kind == RuleKind::InRuleset {
        subjects[0].clone()
    } else {
        Expr::call(rule.owner, subjects.iter().cloned())
    }
}

/// The other rules on the way, and its description.
type Cycle = (Vec<Arc<Rule>>, String);

/// A way from the subjects that comes back to them or never ends.
fn cycle(
    machine: &mut Machine,
    rule: &Arc<Rule>,
    siblings: &[Arc<Rule>],
    start: &[Expr],
) -> Result<Option<Cycle>, Halt> {
    let (mut subjects, mut others) = (start.to_vec(), Vec::<Arc<Rule>>::new());
    let mut trail = abridged(&subject(rule, start));
    for step in 0..LONGEST_CYCLE {
        let candidates = if step == 0 { std::slice::from_ref(rule) } else { siblings };
        let Some((fired, template)) = first_to_fire(machine, candidates, &subjects)? else { return Ok(None) };
        let next = match rule.kind {
            RuleKind::InRuleset => Some(std::slice::from_ref(&template)),
            _ => template.parts().find_map(|part| part.operands_of(rule.owner)),
        };
        let Some(next) = next else { return Ok(None) };
        subjects = next.iter().map(|operand| machine.evaluate(operand)).collect::<Result<_, Halt>>()?;
        if !Arc::ptr_eq(&fired, rule) && !others.iter().any(|other| Arc::ptr_eq(other, &fired)) {
            others.push(fired);
        }
        trail += &format!(" -> {}", abridged(&subject(rule, &subjects)));
        if subjects == start {
            return Ok(Some((others, trail)));
        }
    }
    // A lone rule with no condition has nothing to stop it.
    let is_endless = siblings.len() == 1 && rule.clauses.is_empty() && rule.matcher.tests.is_empty();
    let is_general = rule.matcher.pattern.forms().all(|form| form.head().is_none())
        && !matches!(rule.replacement, Code::If { .. });
    Ok((is_endless && is_general && rule.kind == RuleKind::Rule).then(|| (others, trail + " -> ...")))
}
