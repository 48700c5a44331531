//! Picks out of all the rules applied the derivation that a reader wants to see.

use std::sync::Arc;

use super::code::{Origin, RuleKind};
use super::journal::Application;
use super::{Engine, Value};
use crate::expr::Symbol;

/// One use of a rule in a derivation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The rule's name, or its place if it has none.
    pub rule: String,
    /// The rule's file.
    pub file: String,
    /// The rule's line.
    pub line: usize,
    /// The rule's `##` text, with the values of its variables filled in.
    pub method: String,
    /// What the rule was applied to.
    pub problem: Value,
    /// The rule's replacement, with the subproblems still in it.
    pub becomes: Value,
    /// The result, once the subproblems are solved.
    pub result: Value,
    /// How the subproblems were solved.
    pub steps: Vec<Step>,
}

/// No one reads more, and remembered results can make a derivation exponentially longer than the work.
const MOST_STEPS: usize = 2000;
const DEEPEST_STEP: usize = 100;

/// Where in the derivation a step would stand.
#[derive(Clone, Copy, Default)]
struct Place {
    depth: usize,
    /// The function of the outermost rule around it, and whether that is in `stdlib/`.
    topic: Option<(Symbol, bool)>,
}

fn is_standard(application: &Application) -> bool {
    let rule = &application.rule;
    rule.origin == Origin::Library && rule.source.name.split(['/', '\\']).any(|folder| folder == "stdlib")
}

impl Engine {
    pub(super) fn derivation(&mut self, applications: &[Arc<Application>]) -> Vec<Step> {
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

    fn steps_of(&mut self, applications: &[Arc<Application>], place: Place, room: &mut usize) -> Vec<Step> {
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
            let inner = Place { depth: place.depth + usize::from(shown), topic };
            if !shown || application.result == application.subject {
                let inner =
                    stacker::maybe_grow(1 << 16, 1 << 20, || self.steps_of(&application.inner, inner, room));
                steps.extend(inner);
                continue;
            }
            *room -= 1;
            steps.push(Step {
                rule: rule.title(),
                file: rule.source.name.clone(),
                line: rule.line(),
                method: method(application),
                problem: Value(application.subject.clone()),
                becomes: Value(application.template.clone()),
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
