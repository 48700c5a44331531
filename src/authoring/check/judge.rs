//! Fires a rule on one case, and compares its result with the problem.

use std::sync::Arc;

use super::meaning::{Meanings, operation_of};
use super::{Checker, limit};
use crate::algebra::agreement::{Comparer, Field, Finding, Sample, has_branches};
use crate::algebra::hashcode::is_zero;
use crate::algebra::numeric::{Estimate, Formula, Unknowns, is_numeric_function};
use crate::engine::call::abridged;
use crate::engine::code::Rule;
use crate::engine::firing::Goal;
use crate::engine::journal::Event;
use crate::engine::probe::Case;
use crate::engine::{Engine, Halt};
use crate::expr::{Expr, Symbol, sym};

pub const STEPS_PER_CASE: u64 = 3_000_000;
/// The calls that numerical evaluation carries out by itself.
const BINDERS: [Symbol; 6] =
    [sym::INTEGRATE, sym::DIFF, sym::SUM, sym::ROOT_SUM, sym::SUBSTITUTE, sym::PARTIAL];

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
        rule: &Rule,
        case: &Case,
        steps: u64,
        work: impl FnOnce(&mut Engine, &Meanings) -> Result<T, Halt>,
    ) -> Result<Option<T>, Halt> {
        let result = self.engine.probe((rule, case), steps, |engine| work(engine, &self.meanings));
        self.spent += self.engine.budget.spent();
        result
    }

    pub(super) fn judge(&mut self, rule: &Arc<Rule>, case: &Case) -> Judgement {
        match self.probe(rule, case, STEPS_PER_CASE, |engine, meanings| judge(engine, meanings, rule, case)) {
            Ok(judgement) => judgement.unwrap_or(Judgement::Misfit),
            Err(halt) if halt.stop().is_some() => Judgement::Unknown("it takes too long".into()),
            Err(_) => Judgement::Unknown("it raises an error".into()),
        }
    }
}

fn judge(engine: &mut Engine, meanings: &Meanings, rule: &Arc<Rule>, case: &Case) -> Result<Judgement, Halt> {
    let Some(problem) = meanings.problem(rule, &case.subjects) else { return Ok(Judgement::Misfit) };
    let problem = spelled_out(engine, meanings, problem)?;
    let Some(template) = engine.fire_closure(rule, &[], &case.subjects, Goal::Template)? else {
        return Ok(Judgement::Misfit);
    };
    let result = settled(engine, meanings, &template, &problem)?;
    if let Some(name) = opaque_function(rule, &problem, &result) {
        return Ok(Judgement::Unknown(format!("`{name}` has no numerical values")));
    }
    let provisos = engine
        .journal
        .iter()
        .filter_map(|event| if let Event::Condition(c) = event { Some(c.clone()) } else { None });
    let provisos: Vec<Expr> = provisos.chain(no_coincidences(engine, &result)).collect();
    let judgement = engine.supposing(&provisos, |engine| {
        let comparer = Comparer { assumptions: &engine.assumptions, budget: &engine.budget };
        let mut judgement = compare(comparer, &problem, &result)?;
        if let Judgement::Wrong(lines) = &mut judgement {
            lines.insert(0, claim(&problem, &result, engine.assumptions.conditions()));
        }
        Ok(judgement)
    })?;
    Ok(judgement.unwrap_or(Judgement::Misfit))
}

/// A declared meaning may call `def`s to build its problem.
fn spelled_out(engine: &mut Engine, meanings: &Meanings, problem: Expr) -> Result<Expr, Halt> {
    let calls_def = problem.parts().filter_map(Expr::head).any(|head| meanings.is_def(head));
    if calls_def { problem.try_map_operands(|operand| engine.evaluate(operand)) } else { Ok(problem) }
}

/// Two whole parameters are often drawn equal, which is a special value of a divisor such as m - n.
fn no_coincidences<'a>(engine: &'a Engine, result: &'a Expr) -> impl Iterator<Item = Expr> + 'a {
    let powers = result.parts().filter_map(Expr::as_power);
    let divisors = powers.filter(|(_, exponent)| exponent.as_number().is_some_and(|n| n.is_negative()));
    let whole =
        divisors.filter(|(base, _)| base.variables().len() > 1 && engine.assumptions.is_integer(base));
    whole.map(|(base, _)| Expr::call(sym::UNEQUAL, [base.clone(), Expr::ZERO]))
}

/// Evaluates a template, but leaves its plain subproblems unsolved, so that the rule is judged by its own step.
fn settled(engine: &mut Engine, meanings: &Meanings, template: &Expr, problem: &Expr) -> Result<Expr, Halt> {
    let (Some(operation @ ((sym::INTEGRATE, 2) | (sym::DIFF, _))), Some(head)) =
        (operation_of(problem), template.head())
    else {
        return engine.evaluate(template);
    };
    // Times a function of x, an integral's constant would matter.
    let varying = template.factors().iter().filter(|factor| factor.contains(&problem.operands()[1]));
    if head == sym::ADD || head == sym::MUL && (operation.0 == sym::DIFF || varying.count() < 2) {
        return template.try_map_operands(|operand| settled(engine, meanings, operand, problem));
    }
    let is_alike = |inner: &Expr| operation_of(inner) == Some(operation);
    let is_trivial = head == sym::DIFF && template.operands().iter().all(|operand| operand.head().is_none());
    if !is_trivial
        && !meanings.is_def(head)
        && meanings.of_call(head, template.operands()).as_ref().is_some_and(is_alike)
    {
        let call = template.try_map_operands(|operand| engine.evaluate(operand))?;
        let inner = spelled_out(engine, meanings, meanings.of_call(head, call.operands()).unwrap_or(call))?;
        return Ok(if inner.operands().iter().any(Expr::is_valueless) { Expr::UNDEFINED } else { inner });
    }
    engine.evaluate(template)
}

/// A function whose values we neither know nor may choose. An `f` that a variable brought in stands for any function.
fn opaque_function(rule: &Rule, problem: &Expr, result: &Expr) -> Option<Symbol> {
    let is_arbitrary = |head: Symbol| {
        let plain = Symbol::new(head.name().trim_end_matches('\''));
        plain.name().len() == 1
            && (problem.contains_head(plain) || problem.contains_head(head))
            && !rule.matcher.pattern.forms().any(|form| form.contains_head(plain))
    };
    let inside =
        if operation_of(problem).is_some() { problem.operands() } else { std::slice::from_ref(problem) };
    let mut heads = inside.iter().chain([result]).flat_map(Expr::parts).filter_map(Expr::head);
    heads.find(|&head| {
        !head.is_operator()
            && !BINDERS.contains(&head)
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

fn compare(comparer: Comparer, problem: &Expr, result: &Expr) -> Result<Judgement, Halt> {
    let unknown = |reason: &str| Ok(Judgement::Unknown(reason.into()));
    let is_infinite =
        result.is_valueless() || result.contains(&sym::INF.into()) && !result.contains_head(sym::INTEGRATE);
    let (finding, sides) = match (operation_of(problem), problem.operands()) {
        (Some((sym::LIMIT, _)), _) => return limit::compare(comparer, problem, result),
        (Some((sym::INTEGRATE, 4)), _) => {
            (comparer.integral(result, problem)?, [("quadrature", problem.clone()), ("that", result.clone())])
        }
        (Some((sym::INTEGRATE, _)), [f, ..]) if is_infinite => return singular(comparer, f, false),
        (Some((sym::INTEGRATE, _)), [f, Expr::Sym(x)]) => {
            let is_foreign =
                |part: &Expr| part.operands_of(sym::INTEGRATE).is_some_and(|inner| !inner[1].is(*x));
            if result.parts().any(is_foreign) && !result.contains_head(sym::SUBSTITUTE) {
                return unknown("its subproblem stays unsolved");
            }
            let slope = Expr::call(sym::DIFF, [result.clone(), (*x).into()]);
            (comparer.slope(result, *x, f)?, [("the integrand", f.clone()), ("the slope of that", slope)])
        }
        _ if rests_on_a_constant(problem) => return unknown("it depends on a constant of integration"),
        (None, _) if problem.contains(&sym::INF.into()) => {
            let x = Expr::symbol("far");
            let limit = Expr::call(
                sym::LIMIT,
                [problem.replaced(&[(sym::INF.into(), x.clone())]), x, sym::INF.into()],
            );
            return limit::compare(comparer, &limit, result);
        }
        _ if is_infinite => return singular(comparer, problem, true),
        (Some(_), _) => (
            comparer.values(problem, result, Field::Real)?,
            [("the first", problem.clone()), ("the second", result.clone())],
        ),
        (None, _) => match identity(comparer, problem, result)? {
            Some(finding) => (finding, [("the first", problem.clone()), ("the second", result.clone())]),
            None => {
                return Ok(Judgement::Wrong(vec!["the two are close, but their hash codes differ".into()]));
            }
        },
    };
    match finding {
        Finding::Agree => Ok(Judgement::Right),
        Finding::Unknown => unknown("its two sides have no numerical values to compare"),
        Finding::Differ(point) => {
            let [first, second] =
                sides.map(|(name, side)| format!("{name} is {}", shown_value(comparer, &side, &point)));
            Ok(Judgement::Wrong(vec![format!("but{} {first} and {second}", shown_point(&point))]))
        }
    }
}

/// Only the slope of an indefinite integral has a value.
fn rests_on_a_constant(problem: &Expr) -> bool {
    let is_indefinite = |u: &Expr| operation_of(u) == Some((sym::INTEGRATE, 2));
    match problem.operands_of(sym::DIFF) {
        Some([u, x]) if is_indefinite(u) && u.operands()[1] == *x => {
            u.operands()[0].parts().any(is_indefinite)
        }
        _ => problem.parts().any(is_indefinite),
    }
}

/// `None` if the sides agree numerically and still differ.
fn identity(comparer: Comparer, u: &Expr, v: &Expr) -> Result<Option<Finding>, Halt> {
    let real = comparer.values(u, v, Field::Real)?;
    if matches!(real, Finding::Differ(_)) {
        return Ok(Some(real));
    }
    if let differ @ Finding::Differ(_) = comparer.values(u, v, Field::Complex)? {
        return Ok(Some(differ));
    }
    if has_branches(u, &[]) || has_branches(v, &[]) {
        return Ok(Some(real));
    }
    Ok(match (is_zero(&(u - v), comparer.assumptions, comparer.budget)?, real) {
        (Some(false), Finding::Agree) => None,
        (Some(true), _) => Some(Finding::Agree),
        (_, real) => Some(real),
    })
}

/// Judges a result that is infinite or undefined, which `u` should be too.
fn singular(comparer: Comparer, u: &Expr, may_be_right: bool) -> Result<Judgement, Halt> {
    Ok(match comparer.values(u, u, Field::Real)? {
        Finding::Agree => Judgement::Wrong(vec![format!("but {} has a finite value", abridged(u))]),
        _ if may_be_right && Formula::new(&[u], Unknowns::Refuse, comparer.budget)?.is_some() => {
            Judgement::Right
        }
        _ => Judgement::Misfit,
    })
}

pub fn shown_number(z: num_complex::Complex64) -> String {
    let part = |x: f64| match format!("{x:.4e}").parse::<f64>() {
        Ok(short) if short == 0.0 || (1e-4..1e9).contains(&short.abs()) => (short + 0.0).to_string(),
        _ => format!("{x:.4e}"),
    };
    match (z.re, z.im) {
        (re, 0.0) => part(re),
        (0.0, im) => format!("{}*I", part(im)),
        (re, im) => format!("{} {} {}*I", part(re), if im < 0.0 { '-' } else { '+' }, part(im.abs())),
    }
}

fn shown_value(comparer: Comparer, u: &Expr, point: &Sample) -> String {
    let formula = Formula::new(&[u], Unknowns::Invent, comparer.budget).ok().flatten();
    match formula.map(|formula| formula.estimate(point, comparer.budget)) {
        Some(Ok(Estimate::Nonzero(z))) => shown_number(z),
        Some(Ok(Estimate::Vanishing)) => "0".into(),
        _ => "not finite".into(),
    }
}

/// " at a = 1, b = 2,", or nothing.
pub fn shown_point(point: &Sample) -> String {
    let rough = |z: &num_complex::Complex<crate::expr::Number>| {
        num_complex::Complex64::new(z.re.to_f64(), z.im.to_f64())
    };
    let values: String =
        point.iter().map(|(name, z)| format!(" {name} = {},", shown_number(rough(z)))).collect();
    if values.is_empty() { values } else { format!(" at{values}") }
}
