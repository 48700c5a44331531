//! Draws cases for a rule: afresh from its pattern, or by changing a case that it is known to fit.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Checker;
use super::meaning::operation_of;
use super::values::Values;
use crate::engine::machine::halt::Halt;
use crate::engine::machine::harvest::Case;
use crate::engine::machine::state::{Evaluator, Machine};
use crate::engine::program::code::{ClauseStep, Code, Origin, Rule};
use crate::expr::{Expr, Symbol, sym};
use crate::matcher::Variable;

/// The values that a variable is offered before its predicates are taken to be out of reach.
const OFFERS: usize = 24;
const STEPS_PER_DRAW: u64 = 50_000;
/// What a draw costs besides the engine's work.
const OVERHEAD: u64 = 300;
/// A case with more nodes than this is not built upon.
const LARGEST_PARENT: usize = 80;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// The variable of the operation.
    Along,
    /// The place of a limit, or an end of a range.
    Place,
    Side,
    Function,
    Exponent,
    Operand,
}

pub struct Draws {
    rule: Arc<Rule>,
    values: Values,
    roles: Vec<Role>,
    /// What a fresh case starts from.
    blank: Case,
    /// The symbol that drawn expressions are functions of, unless a variable holds it.
    along: Expr,
    is_real: bool,
    /// The tests' cases that have not been given yet.
    waiting: Vec<Case>,
    parents: Vec<Case>,
    seen: FxHashSet<(Vec<Expr>, usize)>,
    pub count: usize,
}

fn own_symbol(variable: &Variable) -> Expr {
    let name = Symbol::new(variable.symbol.name().trim_start_matches('?'));
    if name.is_constant() { Expr::symbol(&format!("{name}1")) } else { name.into() }
}

fn property(name: &str, u: &Expr) -> Expr {
    Expr::call(Symbol::new(name), [u.clone()])
}

impl Checker {
    pub(super) fn draws(&mut self, rule: &Arc<Rule>) -> Draws {
        let (pattern, tested) = (&rule.matcher.pattern, self.tested.of(rule));
        let problem = self.meanings.general_problem(rule);
        let operation = problem.as_ref().and_then(operation_of);
        let arguments = problem.as_ref().filter(|_| operation.is_some()).map_or(&[][..], Expr::operands);
        let along = arguments.get(1).cloned();
        let (places, sides) = match operation {
            Some((sym::LIMIT, _)) => arguments[2..].split_at(1),
            Some((sym::INTEGRATE, _)) => (&arguments[2..], &[][..]),
            _ => (&[][..], &[][..]),
        };
        let entry =
            operation.and_then(|(head, arity)| self.engine.machine.function(head).signature(arity)?.entry);
        let parts = || pattern.forms().flat_map(Expr::parts);
        let role = |variable: &Variable| {
            let symbol = Expr::from(variable.symbol);
            let is_exponent =
                |(base, exponent): (&Expr, &Expr)| !base.is(sym::E) && exponent.contains(&symbol);
            match () {
                () if along.as_ref() == Some(&symbol) => Role::Along,
                () if places.contains(&symbol) => Role::Place,
                () if sides.contains(&symbol) => Role::Side,
                () if parts().any(|part| part.head() == Some(variable.symbol)) => Role::Function,
                () if parts().filter_map(Expr::as_power).any(is_exponent) => Role::Exponent,
                () => Role::Operand,
            }
        };
        // A shipped identity that only the operations use meets only real symbols.
        let is_inside =
            rule.origin == Origin::Library && !tested.is_empty() && tested.iter().all(is_within_operation);
        Draws {
            rule: rule.clone(),
            values: Values::new(rule),
            roles: pattern.variables.iter().map(role).collect(),
            blank: Case {
                bindings: vec![None; rule.slots.len()],
                entered: entry.into_iter().collect(),
                ..Case::default()
            },
            along: along.clone().unwrap_or(Expr::symbol("z")),
            is_real: operation.is_some_and(|(head, _)| head != sym::DIFF) || is_inside,
            waiting: tested.iter().rev().cloned().collect(),
            parents: Vec::new(),
            seen: FxHashSet::default(),
            count: 0,
        }
    }

    /// The next case, which the rule may not fit. `None` if this draw came to nothing.
    pub(super) fn draw(&mut self, draws: &mut Draws) -> Option<Case> {
        draws.count += 1;
        self.spent += OVERHEAD;
        let case = match draws.waiting.pop() {
            Some(case) => case,
            None => {
                let blank = draws.blank.clone();
                self.probe(&blank, STEPS_PER_DRAW, |machine, _| draws.invent(machine)).ok()???
            }
        };
        draws.seen.insert((case.subjects.clone(), case.conditions.len())).then_some(case)
    }
}

fn is_within_operation(case: &Case) -> bool {
    !case.entered.is_empty() && !case.conditions.is_empty()
}

impl Draws {
    /// Notes that the rule fits the case.
    pub fn build_on(&mut self, case: &Case) {
        if self.parents.is_empty() || case.subjects.iter().map(Expr::size).sum::<usize>() < LARGEST_PARENT {
            self.parents.push(case.clone());
        }
    }

    /// Whether further draws can bring anything new.
    pub fn goes_on(&self, most: usize) -> bool {
        self.count < if self.roles.is_empty() { 2 } else { most }
    }

    fn invent(&mut self, machine: &mut Machine) -> Result<Option<Case>, Halt> {
        let rule = self.rule.clone();
        let variables = &rule.matcher.pattern.variables;
        let is_fresh = self.parents.is_empty() || self.values.rng.usize(..4) == 0;
        let mut case = if is_fresh {
            self.blank.clone()
        } else {
            self.parents[self.values.rng.usize(..self.parents.len())].clone()
        };
        let mut x = self.along.clone();
        for (variable, _) in variables.iter().zip(&self.roles).filter(|(_, role)| **role == Role::Along) {
            x = case.bindings[variable.slot].get_or_insert_with(|| own_symbol(variable)).clone();
        }
        let free: Vec<usize> =
            (0..variables.len()).filter(|&number| self.roles[number] != Role::Along).collect();
        for _ in 0..if is_fresh || free.is_empty() { 0 } else { self.values.rng.usize(1..4) } {
            let number = self.values.pick(&free);
            let (binding, role) = (&mut case.bindings[variables[number].slot], self.roles[number]);
            let is_kept = |value: &Expr| {
                !matches!(role, Role::Side | Role::Function) && (value.size() > 3 || self.values.rng.bool())
            };
            *binding = binding.take().filter(is_kept).map(|value| self.values.perturbed(&value, &x));
        }
        for &number in &free {
            if case.bindings[variables[number].slot].is_none()
                && !self.choose(machine, number, &x, &mut case)?
            {
                return Ok(None);
            }
        }
        if !free.is_empty() && self.values.rng.usize(..4) > 0 {
            self.meet_equations(machine, &free, &mut case)?;
        }
        let forms = rule.matcher.pattern.forms().map(|form| filled(form, variables, &case.bindings));
        let forms: Vec<Expr> = forms.collect();
        if self.is_real {
            let symbols = forms.iter().flat_map(Expr::variables).map(|name| property("real", &name.into()));
            case.conditions.extend(symbols);
        }
        case.conditions =
            case.conditions.into_iter().collect::<indexmap::IndexSet<Expr>>().into_iter().collect();
        // The arguments of a call are evaluated before any rule sees them.
        let evaluate = |machine: &mut Machine| forms.iter().map(|form| machine.evaluate(form)).collect();
        let Some(subjects): Option<Vec<Expr>> = machine.supposing(&case.conditions, evaluate)? else {
            return Ok(None);
        };
        Ok((!subjects.iter().any(Expr::is_valueless)).then_some(Case { subjects, ..case }))
    }

    /// Binds the variable to a value that meets the predicates which can be tested by now.
    fn choose(
        &mut self,
        machine: &mut Machine,
        number: usize,
        x: &Expr,
        case: &mut Case,
    ) -> Result<bool, Halt> {
        let rule = self.rule.clone();
        let pattern = &rule.matcher.pattern;
        let is_bound = |(other, variable): (usize, &Variable)| {
            u64::from(case.bindings[variable.slot].is_some()) << other
        };
        let bound = pattern.variables.iter().enumerate().map(is_bound).sum::<u64>() | 1 << number;
        let tests = pattern.tests.iter().zip(&rule.matcher.tests);
        let ready: Vec<_> =
            tests.filter(|(test, _)| test.needs >> number & 1 == 1 && test.needs & !bound == 0).collect();
        for _ in 0..OFFERS {
            let (value, condition) = self.offer(&pattern.variables[number], self.roles[number], x);
            case.bindings[pattern.variables[number].slot] = Some(value);
            let passes = machine.supposing(condition.as_slice(), |machine| {
                ready.iter().try_fold(true, |all, (_, (code, _))| {
                    Ok(all && machine.holds_aside(code, &mut case.bindings)?)
                })
            })?;
            if passes == Some(true) {
                case.conditions.extend(condition);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A value, and what is to be assumed of it. The first cases are symbolic, which makes them the most telling.
    fn offer(&mut self, variable: &Variable, role: Role, x: &Expr) -> (Expr, Option<Expr>) {
        let (values, symbol) = (&mut self.values, own_symbol(variable));
        let value = match (role, values.rng.usize(..20)) {
            (Role::Function, _) => values.function().into(),
            (Role::Side, _) => Expr::symbol(values.pick(&["left", "right"])),
            (Role::Place, 8..) => {
                values.pick(&[Expr::ZERO, Expr::ZERO, Expr::ONE, sym::INF.into(), -&Expr::from(sym::INF)])
            }
            (_, 0..4) => symbol,
            (_, 4..16) if self.count < 3 => symbol,
            (_, 4 | 5) => {
                let name =
                    values.pick(&["positive", "positive", "negative", "real", "integer", "even", "odd"]);
                return (symbol.clone(), Some(property(name, &symbol)));
            }
            (_, 6) => Expr::ZERO,
            (_, 7) => Expr::ONE,
            (_, 8..13) | (Role::Exponent, 13..19) => values.number(),
            (_, 13) if !self.is_real || values.rng.usize(..4) == 0 => values.landmark(),
            (_, 14) if !self.is_real => &values.landmark() + &symbol,
            _ => {
                let depth = values.rng.u32(..3);
                values.expression(x, depth)
            }
        };
        (value, None)
    }

    /// Chance seldom meets a clause such as `zero(b^2 - 4*a*c)`, so it is solved for one of its variables.
    fn meet_equations(&mut self, machine: &mut Machine, free: &[usize], case: &mut Case) -> Result<(), Halt> {
        let (rule, unknown) = (self.rule.clone(), Expr::symbol("unknown'"));
        let mut equations = Vec::new();
        for clause in &rule.clauses {
            if let ClauseStep::If(condition) = &clause.step {
                self.gather_equations(condition, &mut equations);
            }
        }
        for sides in equations {
            let mut order = free.to_vec();
            self.values.rng.shuffle(&mut order);
            for slot in order.into_iter().map(|number| rule.matcher.pattern.variables[number].slot) {
                let mut bindings = case.bindings.clone();
                bindings[slot] = Some(unknown.clone());
                let mut value = |side: &Code| machine.execute(side, &mut bindings);
                let difference = &value(&sides[0])? - &sides.get(1).map_or(Ok(Expr::ZERO), value)?;
                if !difference.contains(&unknown) {
                    continue;
                }
                let roots =
                    machine.evaluate(&Expr::call(Symbol::new("roots"), [difference, unknown.clone()]))?;
                let roots = roots.operands_of(sym::LIST).unwrap_or_default();
                let real: Vec<&Expr> = roots.iter().filter(|root| !root.contains(&sym::I.into())).collect();
                if !real.is_empty() {
                    case.bindings[slot] = Some(self.values.pick(&real).clone());
                    break;
                }
            }
        }
        Ok(())
    }

    /// The one or two sides of each equation that would help the condition to hold.
    fn gather_equations<'a>(&mut self, condition: &'a Code, found: &mut Vec<&'a [Code]>) {
        match condition {
            Code::And(parts) => parts.iter().for_each(|part| self.gather_equations(part, found)),
            Code::Or(parts) => {
                let chosen = &parts[self.values.rng.usize(..parts.len())];
                self.gather_equations(chosen, found);
            }
            Code::Operator(sym::EQUAL, sides) => found.push(sides),
            Code::Call { head, arguments, .. } if head.name() == "zero" && arguments.len() == 1 => {
                found.push(arguments)
            }
            _ => {}
        }
    }
}

/// A part of a pattern with its variables' values, in the heads of calls too.
fn filled(form: &Expr, variables: &[Variable], bindings: &[Option<Expr>]) -> Expr {
    let value =
        |name: Symbol| bindings[variables.iter().find(|variable| variable.symbol == name)?.slot].as_ref();
    match form.head() {
        None => form.as_symbol().and_then(value).unwrap_or(form).clone(),
        Some(head) => {
            let head = value(head).and_then(Expr::as_symbol).unwrap_or(head);
            Expr::call(head, form.operands().iter().map(|operand| filled(operand, variables, bindings)))
        }
    }
}
