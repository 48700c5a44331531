//! Tries rules: matches their patterns, satisfies their clauses, and fills in their replacements.

use std::sync::Arc;

use super::frame::Frame;
use super::halt::Halt;
use super::journal::Event;
use super::state::{Evaluator, Machine};
use super::watch::Obstacle;
use crate::budget::Budget;
use crate::engine::program::code::{Clause, ClauseStep, Code, Matcher, Origin, Rule};
use crate::engine::program::rules::Group;
use crate::expr::{Expr, sym};
use crate::matcher::{Host, Slots};

/// What is wanted of a rule that fits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    Value,
    /// The filled template, not evaluated further.
    Template,
    /// The value, from a way to match that changes the subject.
    Change,
}

type Accept<'a> = &'a mut dyn FnMut(&mut Machine, &mut Slots) -> Result<bool, Halt>;

struct Trial<'a> {
    machine: &'a mut Machine,
    matcher: &'a Matcher,
    accept: Accept<'a>,
}

impl Host for Trial<'_> {
    type Error = Halt;

    fn budget(&self) -> &Budget {
        &self.machine.budget
    }

    fn test(&mut self, test: usize, slots: &mut Slots) -> Result<bool, Halt> {
        let (code, span) = &self.matcher.tests[test];
        let passed = self.machine.holds_aside(code, slots)?;
        if !passed {
            self.machine.note_obstacle(
                || {
                    Obstacle::Predicate(
                        *span,
                        self.matcher.pattern.variables[self.matcher.pattern.tests[test].variable].slot,
                    )
                },
                slots,
            );
        }
        Ok(passed)
    }

    fn accept(&mut self, slots: &mut Slots) -> Result<bool, Halt> {
        (self.accept)(self.machine, slots)
    }

    #[inline]
    fn misfit(&mut self, part: &Expr, subject: Option<&Expr>, slots: &Slots) {
        self.machine.note_obstacle(|| Obstacle::Misfit(part.clone(), subject.cloned()), slots);
    }
}

impl Machine {
    /// The result of the first rule that fits, from the position `first`.
    #[inline]
    pub(super) fn fire_first(
        &mut self,
        group: &Group,
        first: usize,
        subjects: &[Expr],
        goal: Goal,
    ) -> Result<Option<Expr>, Halt> {
        let mut frame = Frame::new();
        let may_bind_early = goal != Goal::Change && !self.watch.is_active();
        // The position after that of the rule whose pattern's bindings are in the frame.
        let mut bound_before = usize::MAX;
        for position in group.index.candidates(subjects).skip_while(|&position| position < first) {
            let rule = &group.rules[position];
            let inherits = bound_before == position && group.shares_pattern[position];
            let slots = frame
                .prepared(if inherits { rule.matcher.pattern.variables.len() } else { 0 }, rule.slots.len());
            let bound = match may_bind_early {
                true if inherits => Some(true),
                true => rule.matcher.pattern.bind_plainly(subjects, slots),
                false => None,
            };
            bound_before = if bound == Some(true) { position + 1 } else { usize::MAX };
            if bound != Some(false)
                && let Some(value) = self.fire(rule, subjects, slots, goal, bound.is_some())?
            {
                if rule.awaits_check {
                    self.journal.push(Event::Trusted(rule.clone()));
                }
                return Ok(Some(value));
            }
        }
        Ok(None)
    }

    pub fn fire_closure(
        &mut self,
        rule: &Arc<Rule>,
        captured: &[Expr],
        subjects: &[Expr],
        goal: Goal,
    ) -> Result<Option<Expr>, Halt> {
        let mut frame = Frame::new();
        let slots = frame.prepared(0, rule.slots.len());
        for (&slot, value) in rule.captures.iter().zip(captured) {
            slots[slot] = Some(value.clone());
        }
        let may_bind_early = goal != Goal::Change && !self.watch.is_active();
        match may_bind_early.then(|| rule.matcher.pattern.bind_plainly(subjects, slots)).flatten() {
            Some(false) => Ok(None),
            bound => self.fire(rule, subjects, slots, goal, bound.is_some()),
        }
    }

    /// With `bound`, the pattern has matched in its only way, and its tests are still to run.
    #[inline(always)]
    fn fire(
        &mut self,
        rule: &Arc<Rule>,
        subjects: &[Expr],
        slots: &mut Slots,
        goal: Goal,
        bound: bool,
    ) -> Result<Option<Expr>, Halt> {
        let mark = self.journal.len();
        let result = self.deeper(rule.weight, |machine| match bound {
            true if machine.conditions_hold(rule, slots)? => machine.replacement(rule, slots, goal),
            true => Ok(None),
            false if machine.watch.is_active() => machine.watched(rule, subjects, slots, |machine, slots| {
                machine.try_rule(rule, subjects, slots, goal)
            }),
            false => machine.try_rule(rule, subjects, slots, goal),
        });
        result.or_else(|halt| self.failure_in(rule, halt, mark))
    }

    /// A shipped method that meets an error of its own making has failed, and the next is tried.
    #[cold]
    fn failure_in(&mut self, rule: &Arc<Rule>, halt: Halt, mark: usize) -> Result<Option<Expr>, Halt> {
        let signature = self.function(rule.owner).signature(rule.matcher.pattern.arity());
        let is_method = signature.is_some_and(|known| known.operation && !known.routine);
        if is_method && rule.origin == Origin::Library && halt.is_inner_error() {
            self.journal.truncate(mark);
            return Ok(None);
        }
        Err(halt.in_rule(rule))
    }

    #[inline(always)]
    fn tests_pass(&mut self, matcher: &Matcher, slots: &mut Slots) -> Result<bool, Halt> {
        for (test, _) in &matcher.tests {
            if !self.holds_aside(test, slots)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline(always)]
    fn conditions_hold(&mut self, rule: &Rule, slots: &mut Slots) -> Result<bool, Halt> {
        if !self.tests_pass(&rule.matcher, slots)? {
            return Ok(false);
        }
        match &*rule.clauses {
            [] => Ok(true),
            [Clause { step: ClauseStep::If(condition), .. }] => self.holds_aside(condition, slots),
            clauses => self.satisfy(clauses, slots, &mut |_, _| Ok(true)),
        }
    }

    #[inline(always)]
    fn replacement(&mut self, rule: &Rule, slots: &mut Slots, goal: Goal) -> Result<Option<Expr>, Halt> {
        if goal == Goal::Template {
            self.fill(&rule.replacement, slots)
        } else {
            self.execute(&rule.replacement, slots)
        }
        .map(Some)
    }

    #[inline(never)]
    fn try_rule(
        &mut self,
        rule: &Arc<Rule>,
        subjects: &[Expr],
        slots: &mut Slots,
        goal: Goal,
    ) -> Result<Option<Expr>, Halt> {
        if goal == Goal::Change {
            return self.try_to_change(rule, subjects, slots);
        }
        let clauses_hold = &mut |machine: &mut Machine, slots: &mut Slots| {
            machine.satisfy(&rule.clauses, slots, &mut |_, _| Ok(true))
        };
        if self.search(&rule.matcher, subjects, slots, clauses_hold)? {
            self.replacement(rule, slots, goal)
        } else {
            Ok(None)
        }
    }

    #[inline(never)]
    fn try_to_change(
        &mut self,
        rule: &Arc<Rule>,
        subjects: &[Expr],
        slots: &mut Slots,
    ) -> Result<Option<Expr>, Halt> {
        let mut changed = None;
        self.search(&rule.matcher, subjects, slots, &mut |machine, slots| {
            machine.satisfy(&rule.clauses, slots, &mut |machine, slots| {
                changed =
                    Some(machine.execute(&rule.replacement, slots)?).filter(|value| *value != subjects[0]);
                Ok(changed.is_some())
            })
        })?;
        if changed.is_some() {
            self.last_change = Some(rule.clone());
        }
        Ok(changed)
    }

    #[inline(never)]
    pub fn search(
        &mut self,
        matcher: &Matcher,
        subjects: &[Expr],
        slots: &mut Slots,
        accept: Accept,
    ) -> Result<bool, Halt> {
        matcher.pattern.search(subjects, slots, &mut Trial { machine: self, matcher, accept })
    }

    /// What a branch recorded is dropped if it is given up.
    #[inline]
    pub fn satisfy(&mut self, clauses: &[Clause], slots: &mut Slots, accept: Accept) -> Result<bool, Halt> {
        let mark = self.journal.len();
        let satisfied = self.satisfy_each(clauses, slots, accept)?;
        if !satisfied {
            self.journal.truncate(mark);
        }
        Ok(satisfied)
    }

    fn satisfy_each(
        &mut self,
        mut clauses: &[Clause],
        slots: &mut Slots,
        accept: Accept,
    ) -> Result<bool, Halt> {
        while let [clause, later @ ..] = clauses {
            clauses = later;
            match &clause.step {
                ClauseStep::If(condition) if self.holds_aside(condition, slots)? => {}
                ClauseStep::If(_) => {
                    self.note_obstacle(|| Obstacle::Clause(clause.span, None), slots);
                    return Ok(false);
                }
                ClauseStep::Bind(slot, value) => {
                    let Some(value) = self.clause_value(clause, value, slots)? else { return Ok(false) };
                    slots[*slot] = Some(value);
                }
                // Taking a list apart needs no search.
                ClauseStep::Where(matcher, value)
                    if matcher.binds_all && matcher.pattern.is_plain() && !self.watch.is_active() =>
                {
                    let Some(value) = self.clause_value(clause, value, slots)? else { return Ok(false) };
                    matcher.pattern.variables.iter().for_each(|variable| slots[variable.slot] = None);
                    if matcher.pattern.bind_plainly(&[value], slots) != Some(true)
                        || !self.tests_pass(matcher, slots)?
                    {
                        return Ok(false);
                    }
                }
                ClauseStep::Where(matcher, value) | ClauseStep::WhereIn(matcher, value) => {
                    let Some(value) = self.clause_value(clause, value, slots)? else { return Ok(false) };
                    let subjects = match clause.step {
                        ClauseStep::WhereIn(..) => value.operands_of(sym::LIST).unwrap_or_default(),
                        _ => std::slice::from_ref(&value),
                    };
                    for subject in subjects {
                        let go_on = &mut |machine: &mut Machine, slots: &mut Slots| {
                            machine.satisfy(later, slots, accept)
                        };
                        if self.search(matcher, std::slice::from_ref(subject), slots, go_on)? {
                            return Ok(true);
                        }
                    }
                    self.note_obstacle(|| Obstacle::Clause(clause.span, Some(value.clone())), slots);
                    return Ok(false);
                }
            }
        }
        accept(self, slots)
    }

    /// `None` if the clause is a `try`, and the value is no answer.
    #[inline(always)]
    fn clause_value(
        &mut self,
        clause: &Clause,
        code: &Code,
        slots: &mut Slots,
    ) -> Result<Option<Expr>, Halt> {
        let value = self.execute(code, slots)?;
        if clause.needs_answer && !self.is_solved(&value)? {
            self.note_obstacle(|| Obstacle::Unsolved(clause.span, value), slots);
            return Ok(None);
        }
        Ok(Some(value))
    }

    /// Tests a condition, whose working is no part of the derivation.
    #[inline]
    pub fn holds_aside(&mut self, condition: &Code, slots: &mut Slots) -> Result<bool, Halt> {
        let mark = self.journal.len();
        let holds = self.holds(condition, slots)?;
        if self.journal.len() > mark {
            if holds { self.journal.drop_steps(mark) } else { self.journal.truncate(mark) }
        }
        Ok(holds)
    }
}
