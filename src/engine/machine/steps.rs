//! Picks out of all the rules applied the derivation that a reader wants to see.

use std::sync::Arc;

use super::halt::Halt;
use super::journal::{Application, Event};
use super::state::Machine;
use crate::engine::program::code::{Origin, RuleKind};
use crate::engine::reports::{Answer, Step, Value};
use crate::expr::{Expr, Symbol};

/// No one reads more, and remembered results can make a derivation exponentially longer than the work.
const MOST_STEPS: usize = 2000;
const DEEPEST_STEP: usize = 100;

/// Where in the derivation a step would stand.
#[derive(Clone, Copy, Default)]
struct Place<'a> {
    /// The hidden step around it that was asked of a public function. A helper that answers it is shown in its words.
    asked: Option<&'a Application>,
    depth: usize,
    /// The function of the outermost rule around it, and whether its module is routine.
    topic: Option<(Symbol, bool)>,
}

fn is_standard(application: &Application) -> bool {
    application.rule.unit.is_routine
}

impl Machine {
    /// The value, with all that the journal has to say of it.
    pub fn answer_with(&mut self, value: Expr) -> Answer {
        self.journal.drop_repeats(0);
        let applications = self.journal.take_steps(0);
        let steps = if applications.is_empty() { Vec::new() } else { self.derivation(&applications) };
        let mut answer = Answer {
            value: Value(value),
            conditions: Vec::new(),
            remarks: Vec::new(),
            verified: false,
            steps,
        };
        let mut trusted = Vec::new();
        for event in self.journal.iter() {
            match event {
                Event::Condition(condition) => answer.conditions.push(Value(condition.clone())),
                Event::Remark(text) => answer.remarks.push(text.to_string()),
                Event::Verified(checked) => answer.verified |= *checked == answer.value.0,
                Event::Trusted(rule) => trusted.push(rule.title()),
                Event::Guess | Event::Warning(_) | Event::Applied(_) => {}
            }
        }
        self.drop_implied(&mut answer.conditions);
        answer.verified &= !self.journal.iter().any(|event| matches!(event, Event::Guess));
        if !trusted.is_empty() && !answer.verified {
            let plural = if trusted.len() == 1 { "" } else { "s" };
            answer.remarks.push(format!("not checked: it rests on the rule{plural} {}", trusted.join(", ")));
        }
        answer
    }

    /// `a != 0` says nothing beside `a > 0`.
    fn drop_implied(&mut self, conditions: &mut Vec<Value>) {
        let has_order = conditions.iter().any(|condition| condition.0.head().is_some_and(Symbol::is_order));
        for at in (0..conditions.len()).rev().filter(|_| has_order) {
            let mut others: Vec<Expr> = conditions.iter().map(|condition| condition.0.clone()).collect();
            let condition = others.remove(at);
            if !others.is_empty() && self.imply(&others, &condition).unwrap_or(false) {
                conditions.remove(at);
            }
        }
    }

    /// The titles of the rules that the work fires, outermost first.
    pub(super) fn rules_used(
        &mut self,
        work: impl FnOnce(&mut Machine) -> Result<Expr, Halt>,
    ) -> Result<Expr, Halt> {
        // Results remembered so far came without their steps.
        let memory = std::mem::take(&mut self.memory.calls);
        let (mark, recording) = (self.journal.len(), self.watch.set_recording(true));
        let result = work(self);
        self.watch.set_recording(recording);
        self.memory.calls = memory;
        result?;
        let steps = self.journal.take_steps(mark);
        self.journal.truncate(mark);
        let mut titles: indexmap::IndexSet<String> = indexmap::IndexSet::new();
        let mut pending: Vec<Step> = self.derivation(&steps).into_iter().rev().collect();
        while let Some(step) = pending.pop() {
            self.budget.spend(1)?;
            titles.insert(step.rule);
            pending.extend(step.steps.into_iter().rev());
        }
        Ok(Expr::list(titles.into_iter().map(Expr::string)))
    }

    fn derivation(&mut self, applications: &[Arc<Application>]) -> Vec<Step> {
        // Exact values and the like are worth showing only when nothing else was done.
        let substantial: Vec<Arc<Application>> =
            applications.iter().filter(|step| !is_standard(step)).cloned().collect();
        let mut room = MOST_STEPS;
        self.steps_of(
            if substantial.is_empty() { applications } else { &substantial },
            Place::default(),
            &mut room,
        )
    }

    /// With each shipped helper's call replaced by what it `means`. `None` if one has no meaning to show.
    fn in_public_words(&mut self, expr: &Expr) -> Option<Expr> {
        let Some(head) = expr.head().filter(|head| !head.is_opaque()) else {
            return Some(expr.clone());
        };
        let operands: Vec<Expr> =
            expr.operands().iter().map(|operand| self.in_public_words(operand)).collect::<Option<_>>()?;
        let function = self.function(head);
        if function.public || !function.rules.has_library() {
            return Some(Expr::call(head, operands));
        }
        let signature = function.signature(operands.len())?.clone();
        let pairs: Vec<(Expr, Expr)> =
            signature.parameters.iter().map(|&name| name.into()).zip(operands).collect();
        let meaning = signature.means.as_ref()?.replaced(&pairs);
        meaning.try_map_operands(|operand| self.evaluate(operand)).ok()
    }

    fn steps_of<'a>(
        &mut self,
        applications: &'a [Arc<Application>],
        place: Place<'a>,
        room: &mut usize,
    ) -> Vec<Step> {
        let mut steps: Vec<Step> = Vec::new();
        for application in applications {
            let rule = &application.rule;
            let (topic, standard_topic) = place.topic.unwrap_or((rule.owner, is_standard(application)));
            let routine = self.function(rule.owner).signatures.iter().any(|signature| signature.routine);
            let aside = routine && topic != rule.owner || is_standard(application) && !standard_topic;
            let repeated = steps.iter().any(|step| step.problem.0 == application.subject);
            if aside || repeated || *room == 0 || place.depth > DEEPEST_STEP || self.budget.spend(1).is_err()
            {
                continue;
            }
            let shown = match (rule.origin, rule.kind) {
                (_, RuleKind::Lambda) | (Origin::Library, RuleKind::Def) => false,
                (Origin::Library, _) => !rule.doc.is_empty(),
                _ => true,
            };
            // A user's function may call on any topic.
            let topic = place
                .topic
                .or((rule.origin == Origin::Library || routine).then_some((topic, standard_topic)));
            let public = self.function(rule.owner).public;
            let asked = if shown { None } else { public.then_some(&**application).or(place.asked) };
            let inner = Place { asked, depth: place.depth + usize::from(shown), topic };
            if !shown || application.result == application.subject {
                let inner =
                    stacker::maybe_grow(1 << 16, 1 << 20, || self.steps_of(&application.inner, inner, room));
                steps.extend(inner);
                continue;
            }
            *room -= 1;
            let asked = place.asked.filter(|asked| !public && asked.result == application.result);
            let problem =
                self.in_public_words(&application.subject).or(asked.map(|asked| asked.subject.clone()));
            let becomes = self.in_public_words(&application.template);
            steps.push(Step {
                rule: rule.title(),
                file: rule.source.name.clone(),
                line: rule.line(),
                method: method(application),
                problem: Value(problem.unwrap_or_else(|| application.subject.clone())),
                becomes: Value(becomes.unwrap_or_else(|| application.result.clone())),
                result: Value(application.result.clone()),
                steps: self.steps_of(&application.inner, inner, room),
            });
        }
        steps
    }
}

fn method(application: &Application) -> String {
    let mut text = application.rule.doc.replace('\n', " ");
    for (name, value) in application.rule.slots.iter().zip(&application.bindings) {
        let marker = format!("{{{name}}}");
        if let Some(value) = value.as_ref().filter(|_| text.contains(&marker)) {
            text = text.replace(&marker, &value.to_string());
        }
    }
    text
}
