//! `replace` and `rewrite`: rules that act when they are asked to.

use rustc_hash::FxHashSet;

use super::binders::fresh;
use super::firing::Goal;
use super::halt::Halt;
use super::state::{Machine, Values};
use crate::engine::program::code::as_closure;
use crate::expr::{Expr, Symbol, sym};
use crate::print::abridged;
use crate::syntax::{Diagnostic, DiagnosticKind};

impl Machine {
    /// The rulesets' names and the single rules in `rules`, in order.
    fn rule_list(&mut self, rules: &Expr) -> Result<Vec<Expr>, Halt> {
        if let Some(items) = rules.operands_of(sym::LIST) {
            return Ok(items
                .iter()
                .map(|item| self.rule_list(item))
                .collect::<Result<Vec<_>, Halt>>()?
                .concat());
        }
        if as_closure(rules).is_some()
            || rules.as_symbol().is_some_and(|name| self.function(name).ruleset.is_some())
        {
            return Ok(vec![rules.clone()]);
        }
        let refusal = Diagnostic::new(
            DiagnosticKind::Evaluation,
            format!("`{}` is not a rule or a ruleset", abridged(rules)),
        );
        Err(refusal.noting("give a ruleset's name, PATTERN -> REPLACEMENT, or a list of those").into())
    }

    fn step(&mut self, subject: &Expr, rules: &[Expr], goal: Goal) -> Result<Option<Expr>, Halt> {
        for rule in rules {
            self.budget.spend(1)?;
            let result = match (as_closure(rule), rule.as_symbol()) {
                (Some((rule, captured)), _) => {
                    self.fire_closure(rule, captured, std::slice::from_ref(subject), goal)?
                }
                (_, Some(name)) => self.fire_ruleset(name, subject, goal)?,
                _ => None,
            };
            if result.is_some() {
                return Ok(result);
            }
        }
        Ok(None)
    }

    pub fn replace(&mut self, subject: &Expr, rules: &Expr) -> Result<Expr, Halt> {
        let rules = self.rule_list(rules)?;
        Ok(self.step(subject, &rules, Goal::Template)?.unwrap_or_else(|| subject.clone()))
    }

    pub fn rewrite(&mut self, subject: &Expr, rules: &Expr) -> Result<Expr, Halt> {
        let rules = self.rule_list(rules)?;
        let mut rewriting =
            Rewriting { rules, settled: FxHashSet::default(), dummies: Vec::new(), captured: None };
        let outer = self.last_change.take();
        let result = rewriting.normal_form(self, subject);
        // The rule that fired last has already ended when a loop is noticed, so it is named here.
        match std::mem::replace(&mut self.last_change, outer) {
            Some(rule) => result.map_err(|halt| halt.in_rewriting(&rule)),
            None => result,
        }
    }
}

/// Endless rewriting should meet the limit on steps, which names its rule, and not fill the memory first.
const MOST_SETTLED: usize = 200_000;

struct Rewriting {
    rules: Vec<Expr>,
    /// The parts that no rule changes, which need not be searched again after each step.
    settled: FxHashSet<Expr>,
    /// The dummy variables around the part at hand.
    dummies: Vec<Expr>,
    /// One of them whose name a replacement has used. Its scope is rewritten again under another name.
    captured: Option<Expr>,
}

impl Rewriting {
    fn normal_form(&mut self, machine: &mut Machine, subject: &Expr) -> Result<Expr, Halt> {
        let mut current = subject.clone();
        // Brent's method: a form is set aside at every power of two, and a cycle comes back to one.
        let (mut set_aside, mut steps) = (current.clone(), 0u64);
        while !self.settled.contains(&current) && self.captured.is_none() {
            machine.budget.spend(4)?;
            let next = match self.with_normal_operands(machine, &current)? {
                Some(rebuilt) => rebuilt,
                None if self.captured.is_some() => break,
                None => match machine.step(&current, &self.rules, Goal::Change)? {
                    Some(changed) => {
                        self.captured = self.dummy_captured(machine, &current, &changed)?;
                        changed
                    }
                    None => {
                        if self.settled.len() == MOST_SETTLED {
                            self.settled.clear();
                        }
                        self.settled.insert(current.clone());
                        break;
                    }
                },
            };
            if next == set_aside {
                return Err(Halt::error(format!("rewriting loops: it comes back to {}", abridged(&next))));
            }
            steps += 1;
            if steps.is_power_of_two() {
                set_aside = next.clone();
            }
            current = next;
        }
        Ok(current)
    }

    /// `None` if no operand changes.
    fn with_normal_operands(&mut self, machine: &mut Machine, subject: &Expr) -> Result<Option<Expr>, Halt> {
        let Some(head) = subject.head().filter(|head| !head.is_opaque()) else {
            return Ok(None);
        };
        machine.budget.spend(subject.operands().len() as u64)?;
        machine.deeper(1, |machine| {
            let dummy = machine.dummy_in(subject);
            let mut operands = Values::new();
            for (at, operand) in subject.operands().iter().enumerate() {
                let Some((binder, name)) = dummy.filter(|(binder, _)| binder.covers(at)) else {
                    operands.push(self.normal_form(machine, operand)?);
                    continue;
                };
                self.dummies.push(name.clone());
                let inner = machine.on_operand(subject, at, |machine| self.normal_form(machine, operand));
                self.dummies.pop();
                operands.push(inner?);
                if self.captured.take_if(|captured| captured == name).is_some() {
                    let is_taken = |name: Symbol| {
                        operands.iter().chain([subject]).any(|part| part.contains(&name.into()))
                    };
                    return Ok(Some(machine.with_dummy_renamed(subject, binder, fresh(is_taken))));
                }
            }
            if *operands == *subject.operands() || self.captured.is_some() {
                return Ok(None);
            }
            Ok(Some(machine.rebuild(head, &operands)?).filter(|rebuilt| rebuilt != subject))
        })
    }

    /// A dummy that the step would bring in even if the subject had another name for it.
    fn dummy_captured(
        &self,
        machine: &mut Machine,
        subject: &Expr,
        changed: &Expr,
    ) -> Result<Option<Expr>, Halt> {
        for dummy in &self.dummies {
            if !machine.occurs_in(dummy, changed) {
                continue;
            }
            let other = fresh(|name| [subject, changed].iter().any(|part| part.contains(&name.into())));
            let (mark, renamed) =
                (machine.journal.len(), machine.put_in(subject, &[(dummy.clone(), other.into())]));
            let outcome = machine.step(&renamed, &self.rules, Goal::Change)?;
            machine.journal.truncate(mark);
            if outcome.is_some_and(|outcome| machine.occurs_in(dummy, &outcome)) {
                return Ok(Some(dummy.clone()));
            }
        }
        Ok(None)
    }
}
