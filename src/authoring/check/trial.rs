//! Tries a rule on many cases, and decides which rule is to blame for a wrong result.

use std::sync::Arc;

use super::judge::{Judgement, STEPS_PER_CASE};
use super::{Checker, Verdict, called, error};
use crate::engine::machine::firing::Goal;
use crate::engine::machine::halt::Halt;
use crate::engine::machine::harvest::{Case, Harvest};
use crate::engine::machine::state::Machine;
use crate::engine::program::code::{Origin, Rule, RuleKind};
use crate::expr::{Expr, sym};
use crate::syntax::Diagnostic;

/// A rule passes after this many right cases, or after fewer once it has had its share of steps.
const ENOUGH_CASES: usize = 60;
const FEWEST_CASES: usize = 4;
const STEPS_PER_RULE: u64 = 400_000;
/// The share of a rule that has had fewer than the fewest.
const MOST_STEPS_PER_RULE: u64 = 2_000_000;
const MOST_DRAWS: usize = 2000;
const MOST_HELPERS_NAMED: usize = 6;

impl Checker {
    /// The verdict, and the counterexample to this rule or to one that it calls.
    pub(super) fn try_out(&mut self, rule: &Arc<Rule>) -> (Verdict, Option<Diagnostic>) {
        if self.meanings.general_problem(rule).is_none() {
            return (Verdict::NoClaim, None);
        }
        let (mut draws, mut right, mut reason) = (self.draws(rule), 0, None);
        self.spent = 0;
        while draws.goes_on(MOST_DRAWS)
            && right < ENOUGH_CASES
            && self.spent < if right < FEWEST_CASES { MOST_STEPS_PER_RULE } else { STEPS_PER_RULE }
        {
            let Some(case) = self.draw(&mut draws) else { continue };
            match self.judge(rule, &case) {
                Judgement::Misfit => {}
                Judgement::Right => {
                    right += 1;
                    draws.build_on(&case);
                }
                Judgement::Unknown(why) => drop(reason.get_or_insert(why)),
                Judgement::Wrong(_) => match self.culprit(rule, &case) {
                    Some((culprit, error)) if Arc::ptr_eq(&culprit, rule) => {
                        return (Verdict::Wrong, Some(error));
                    }
                    Some((culprit, error)) => {
                        let reason = format!("it rests on the wrong rule {}", culprit.title());
                        return (Verdict::Unchecked(reason), Some(error));
                    }
                    None => drop(reason.get_or_insert("other rules take the cases that it fits".into())),
                },
            }
        }
        let reason = reason.unwrap_or("no values were found that it fits; a `test` would supply some".into());
        (if right > 0 { Verdict::Passed } else { Verdict::Unchecked(reason) }, None)
    }

    /// The innermost rule that goes wrong when the case's problem is really posed. A rule may count on the
    /// rules before it, and a shipped helper on its callers, to keep a case away from it.
    fn culprit(&mut self, rule: &Arc<Rule>, case: &Case) -> Option<(Arc<Rule>, Diagnostic)> {
        let is_tested = self.tested.of(rule).iter().any(|tested| tested.subjects == case.subjects);
        let problem = self.meanings.problem(rule, &case.subjects)?;
        let is_posed = !is_tested && rule.origin == Origin::Library;
        let setting =
            Case { entered: if is_posed { Vec::new() } else { case.entered.clone() }, ..case.clone() };
        let fired = self.fired_by(&setting, |machine| match rule.kind {
            _ if is_tested => machine.fire_closure(rule, &[], &case.subjects, Goal::Value).map(drop),
            RuleKind::InRuleset => machine.replace(&problem, &rule.owner.into()).map(drop),
            _ if is_posed => machine.evaluate(&as_asked(&problem)).map(drop),
            _ => machine.rebuild(rule.owner, &case.subjects).map(drop),
        });
        for (suspect, case) in fired.innermost_first() {
            if let Judgement::Wrong(lines) = self.judge(suspect, case) {
                return Some((suspect.clone(), self.counterexample(suspect, case, lines)));
            }
        }
        None
    }

    /// The rules that the work fires, even if it then fails.
    fn fired_by(&mut self, case: &Case, work: impl FnOnce(&mut Machine) -> Result<(), Halt>) -> Harvest {
        let fired =
            self.probe(case, STEPS_PER_CASE, |machine, _| Ok(machine.harvest(|machine| drop(work(machine)))));
        fired.ok().flatten().unwrap_or_default()
    }

    fn counterexample(&mut self, rule: &Arc<Rule>, case: &Case, lines: Vec<String>) -> Diagnostic {
        let mut diagnostic = error(format!("{} is wrong", called(rule))).at(&rule.source, rule.span, "");
        diagnostic.notes = lines;
        if rule.origin != Origin::Library && self.engine.machine.function(rule.owner).yields(rule.owner) {
            let (name, arity) = (rule.owner, rule.matcher.pattern.arity());
            let usages = self.engine.machine.function(name).usages(name).into_iter();
            let own = usages.filter(|usage| usage.matches(',').count() + 1 == arity.max(1)).take(1);
            diagnostic.notes.extend(own.map(|usage| {
                format!("the rule extends the public `{name}`; for a function of your own, write `function {usage}`")
            }));
        }
        let fired = self.fired_by(case, |machine| {
            let template = machine.fire_closure(rule, &[], &case.subjects, Goal::Template)?;
            machine.evaluate(&template.unwrap_or(Expr::ZERO)).map(drop)
        });
        let is_suspect = |helper: &&Arc<Rule>| {
            helper.origin == rule.origin && self.meanings.general_problem(helper).is_none()
        };
        let helpers = fired.iter().map(|(helper, _)| helper).filter(is_suspect).map(|helper| helper.title());
        let helpers: Vec<String> = helpers.take(MOST_HELPERS_NAMED).collect();
        if !helpers.is_empty() {
            diagnostic
                .notes
                .push(format!("the fault may be in a helper that it used: {}", helpers.join(", ")));
        }
        diagnostic
    }
}

/// The shipped rules give every limit a side, but only `left` and `right` can be asked for.
fn as_asked(problem: &Expr) -> Expr {
    match problem.operands_of(sym::LIMIT) {
        Some([plain @ .., Expr::Sym(side)])
            if plain.len() == 3 && !matches!(side.name(), "left" | "right") =>
        {
            Expr::call(sym::LIMIT, plain.iter().cloned())
        }
        _ => problem.clone(),
    }
}
