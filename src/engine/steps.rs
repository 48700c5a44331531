//! Picks out of all the rules applied the derivation that a reader wants to see.

use std::sync::Arc;

use super::code::{Code, Origin, RuleKind};
use super::execute::as_closure;
use super::firing::Goal;
use super::journal::Application;
use super::{Engine, Halt, Value};
use crate::expr::{Expr, Symbol, sym};
use crate::matcher::Slots;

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
struct Place<'a> {
    /// The hidden step around it that was asked of a public function. A helper that answers it is shown in its words.
    asked: Option<&'a Application>,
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

    /// A replacement as a reader wants it: bookkeeping is done, and subproblems stay. Also tells whether any stay.
    pub(super) fn draft(&mut self, code: &Code, slots: &mut Slots) -> Result<(Expr, bool), Halt> {
        let (head, operands, caller) = match code {
            Code::Call { head, arguments, caller, .. } => (*head, arguments, *caller),
            Code::Operator(head, operands) => (*head, operands, self.caller),
            Code::If(parts) => {
                let branch = if self.holds_aside(&parts[0], slots)? { &parts[1] } else { &parts[2] };
                return self.draft(branch, slots);
            }
            _ => return Ok((self.execute(code, slots)?, false)),
        };
        let (mut values, mut waiting) = (Vec::new(), false);
        for operand in operands {
            let (value, stays) = self.draft(operand, slots)?;
            values.push(value);
            waiting |= stays;
        }
        let function = self.function(head);
        let is_operation = function.signature(values.len()).is_some_and(|signature| signature.operation);
        let is_method = !function.public
            && function.rules.groups().any(|group| group.rules.iter().any(|rule| !rule.doc.is_empty()));
        let held = match (head.name(), &values[..]) {
            ("map", [whole, each]) if !waiting => match (whole.head(), as_closure(each)) {
                (Some(container), Some((rule, captured))) => {
                    let filled = self.collect(whole.operands(), |engine, item| {
                        let filled = engine.fire_closure(
                            rule,
                            captured,
                            std::slice::from_ref(item),
                            Goal::Template,
                        )?;
                        Ok(filled.unwrap_or_else(|| item.clone()))
                    })?;
                    Expr::call(container, filled)
                }
                _ => return Ok((self.call(head, &values, caller)?, false)),
            },
            ("sum", [list]) if list.head() == Some(sym::LIST) => Expr::sum_of(list.operands()),
            ("provided" | "remark" | "warn" | "verified", [value, ..]) => {
                return Ok((value.clone(), waiting));
            }
            _ if waiting || is_operation || is_method => Expr::call(head, values),
            _ if head.is_operator() => return Ok((self.operate(head, &values)?, false)),
            _ => return Ok((self.call(head, &values, caller)?, false)),
        };
        Ok((held, true))
    }

    /// With each shipped helper's call replaced by what it `means`. `None` if one has no meaning to show.
    fn in_public_words(&mut self, expr: &Expr) -> Option<Expr> {
        let Some(head) = expr.head().filter(|head| !matches!(*head, sym::CLOSURE | sym::DECIMAL)) else {
            return Some(expr.clone());
        };
        let operands: Vec<Expr> =
            expr.operands().iter().map(|operand| self.in_public_words(operand)).collect::<Option<_>>()?;
        let function = self.function(head);
        if function.public || !function.rules.has_library() || function.rules.user.is_some() {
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
