//! Fires a rule on one case, and prepares its result and its problem for comparison.

use std::sync::Arc;

use super::Checker;
use super::comparison::compare;
use super::meaning::{Meanings, operation_of};
use crate::algebra::agreement::Comparer;
use crate::algebra::numeric::is_numeric_function;
use crate::engine::machine::firing::Goal;
use crate::engine::machine::halt::Halt;
use crate::engine::machine::harvest::Case;
use crate::engine::machine::journal::Event;
use crate::engine::machine::state::Machine;
use crate::engine::program::code::Rule;
use crate::expr::{Expr, Symbol, sym};
use crate::print::abridged;

pub const STEPS_PER_CASE: u64 = 3_000_000;
/// The calls that numerical evaluation carries out by itself.
const CARRIED_OUT: [Symbol; 7] =
    [sym::INTEGRATE, sym::DIFF, sym::SUM, sym::ROOT_SUM, sym::SUBSTITUTE, sym::PARTIAL, sym::PIECEWISE];

pub enum Judgement {
    /// The rule does not fire.
    Misfit,
    Right,
    /// With the lines that show it.
    Wrong(Vec<String>),
    /// With the reason.
    Unknown(String),
}

impl Checker {
    /// Works in the setting of a case, and adds the cost to that of the rule in hand.
    pub(super) fn probe<T>(
        &mut self,
        case: &Case,
        steps: u64,
        work: impl FnOnce(&mut Machine, &Meanings) -> Result<T, Halt>,
    ) -> Result<Option<T>, Halt> {
        let result = self.engine.machine.probe(case, steps, |machine| work(machine, &self.meanings));
        self.spent += self.engine.machine.budget.spent();
        result
    }

    pub(super) fn judge(&mut self, rule: &Arc<Rule>, case: &Case) -> Judgement {
        match self.probe(case, STEPS_PER_CASE, |machine, meanings| judge(machine, meanings, rule, case)) {
            Ok(judgement) => judgement.unwrap_or(Judgement::Misfit),
            Err(halt) if halt.stop().is_some() => Judgement::Unknown("it takes too long".into()),
            Err(_) => Judgement::Unknown("it raises an error".into()),
        }
    }
}

fn judge(
    machine: &mut Machine,
    meanings: &Meanings,
    rule: &Arc<Rule>,
    case: &Case,
) -> Result<Judgement, Halt> {
    let Some(problem) = meanings.problem(rule, &case.subjects) else { return Ok(Judgement::Misfit) };
    let problem = spelled_out(machine, meanings, problem)?;
    let Some(template) = machine.fire_closure(rule, &[], &case.subjects, Goal::Template)? else {
        return Ok(Judgement::Misfit);
    };
    let result = released(&settled(machine, meanings, &template, &problem)?);
    let problem = released(&problem);
    if let Some(name) = opaque_function(rule, &problem, &result) {
        return Ok(Judgement::Unknown(format!("`{name}` has no numerical values")));
    }
    let provisos = machine
        .journal
        .iter()
        .filter_map(|event| if let Event::Condition(c) = event { Some(c.clone()) } else { None });
    let provisos: Vec<Expr> =
        provisos.chain(no_coincidences(machine, &result)).chain(whole_bounds(&problem)).collect();
    let judgement = machine.supposing(&provisos, |machine| {
        let comparer = Comparer { assumptions: &machine.assumptions, budget: &machine.budget };
        let mut judgement = compare(comparer, &problem, &result)?;
        if let Judgement::Wrong(lines) = &mut judgement {
            lines.insert(0, claim(&problem, &result, machine.assumptions.conditions()));
        }
        Ok(judgement)
    })?;
    Ok(judgement.unwrap_or(Judgement::Misfit))
}

/// A declared meaning may call `def`s to build its problem.
fn spelled_out(machine: &mut Machine, meanings: &Meanings, problem: Expr) -> Result<Expr, Halt> {
    let calls_def = problem.parts().filter_map(Expr::head).any(|head| meanings.is_def(head));
    if calls_def { problem.try_map_operands(|operand| machine.evaluate(operand)) } else { Ok(problem) }
}

/// A held operation has the value of the plain one.
fn released(u: &Expr) -> Expr {
    match u.head() {
        Some(head) if head.released() != head => {
            Expr::call(head.released(), u.operands().iter().map(released))
        }
        _ => u.map_operands(released),
    }
}

/// A name that bounds a sum stands for an integer.
fn whole_bounds(problem: &Expr) -> impl Iterator<Item = Expr> {
    let bounds = problem.parts().filter_map(|part| part.operands_of(sym::SUM)?.get(2..)).flatten();
    let names = bounds.filter(|bound| bound.as_symbol().is_some_and(|name| !name.is_constant()));
    names.map(|name| Expr::call(Symbol::new("integer"), [name.clone()]))
}

/// Two whole parameters are often drawn equal, which is a special value of a divisor such as m - n.
fn no_coincidences<'a>(machine: &'a Machine, result: &'a Expr) -> impl Iterator<Item = Expr> + 'a {
    let powers = result.parts().filter_map(Expr::as_power);
    let divisors = powers.filter(|(_, exponent)| exponent.as_number().is_some_and(|n| n.is_negative()));
    let whole =
        divisors.filter(|(base, _)| base.variables().len() > 1 && machine.assumptions.is_integer(base));
    whole.map(|(base, _)| Expr::call(sym::UNEQUAL, [base.clone(), Expr::ZERO]))
}

/// Evaluates a template, but leaves its plain subproblems unsolved, so that the rule is judged by its own step.
fn settled(
    machine: &mut Machine,
    meanings: &Meanings,
    template: &Expr,
    problem: &Expr,
) -> Result<Expr, Halt> {
    let (Some(operation @ ((sym::INTEGRATE, 2) | (sym::DIFF, _))), Some(head)) =
        (operation_of(problem), template.head())
    else {
        return machine.evaluate(template);
    };
    // Times a function of x, an integral's constant would matter.
    let varying = template.factors().iter().filter(|factor| factor.contains(&problem.operands()[1]));
    if head == sym::ADD || head == sym::MUL && (operation.0 == sym::DIFF || varying.count() < 2) {
        return template.try_map_operands(|operand| settled(machine, meanings, operand, problem));
    }
    let is_alike = |inner: &Expr| operation_of(inner) == Some(operation);
    let is_trivial = head == sym::DIFF && template.operands().iter().all(|operand| operand.head().is_none());
    if !is_trivial
        && !meanings.is_def(head)
        && meanings.of_call(head, template.operands()).as_ref().is_some_and(is_alike)
    {
        let call = template.try_map_operands(|operand| machine.evaluate(operand))?;
        let inner = spelled_out(machine, meanings, meanings.of_call(head, call.operands()).unwrap_or(call))?;
        return Ok(if inner.operands().iter().any(Expr::is_valueless) { Expr::UNDEFINED } else { inner });
    }
    machine.evaluate(template)
}

/// A function whose values we neither know nor may choose. An `f` that a variable brought in stands for any function.
fn opaque_function(rule: &Rule, problem: &Expr, result: &Expr) -> Option<Symbol> {
    let pattern = &rule.matcher.pattern;
    let unprimed = |head: Symbol| head.without_primes().0;
    let is_arbitrary = |head: Symbol| {
        let plain = unprimed(head);
        plain.name().len() == 1
            && problem.parts().filter_map(Expr::head).any(|own| unprimed(own) == plain)
            && (pattern.variables.iter().any(|variable| variable.symbol == plain)
                || !pattern.forms().any(|form| form.contains_head(plain)))
    };
    let inside =
        if operation_of(problem).is_some() { problem.operands() } else { std::slice::from_ref(problem) };
    let mut heads = inside.iter().chain([result]).flat_map(Expr::parts).filter_map(Expr::head);
    heads.find(|&head| {
        !head.is_operator()
            && !CARRIED_OUT.contains(&head)
            && !is_numeric_function(head.name())
            && !is_arbitrary(head)
    })
}

fn claim(problem: &Expr, result: &Expr, conditions: &[Expr]) -> String {
    let is_telling = |condition: &&Expr| {
        let is_implied =
            operation_of(problem).is_some() && condition.head().is_some_and(|head| head.name() == "real");
        !is_implied && condition.variables().into_iter().any(|name| problem.contains(&name.into()))
    };
    let conditions: Vec<String> = conditions.iter().filter(is_telling).map(Expr::to_string).collect();
    let setting =
        if conditions.is_empty() { String::new() } else { format!(" assuming {}", conditions.join(" and ")) };
    format!("it says that {}{setting} is {}", abridged(problem), abridged(result))
}
