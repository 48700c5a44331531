//! Compiles rules: their declared variables, patterns and clauses.

use std::sync::Arc;

use super::context::{Compiled, Compiler, Nested, written};
use super::names::unmarked;
use crate::engine::loader::reading::Declaration;
use crate::engine::machine::state::Evaluator;
use crate::engine::program::code::{Clause, ClauseStep, Code, Matcher, Rule, RuleKind};
use crate::expr::{Expr, Symbol, sym};
use crate::matcher::{MOST_VARIABLES, Pattern, Test, Variable};
use crate::syntax::{Form, Span, Tree};

/// What is known of a rule apart from its text.
pub struct Heading {
    pub name: Option<Symbol>,
    pub owner: Symbol,
    pub kind: RuleKind,
    pub is_fallback: bool,
    pub span: Span,
    pub doc: String,
}

impl Heading {
    pub(super) fn anonymous(kind: RuleKind, span: Span) -> Heading {
        Heading { name: None, owner: sym::LAMBDA, kind, is_fallback: false, span, doc: String::new() }
    }
}

/// Which bare names are variables.
#[derive(Clone, Copy, PartialEq)]
enum Names {
    Declared,
    /// On the left of `where`: any name that stands alone, or alone in a list.
    Binding,
    /// The parameters of a `def` or `fn`, which hide declarations and outer variables.
    Parameters,
}

/// The variables of the pattern being compiled.
#[derive(Default)]
struct Found {
    variables: Vec<Variable>,
    /// The numbers of the new ones that have declarations.
    declared: Vec<(usize, Arc<Declaration>)>,
}

/// So many levels of nesting in a rule's text take about as much stack as one call.
const NESTING_PER_CALL: usize = 8;

impl Compiler<'_> {
    pub fn rule(
        &mut self,
        heading: Heading,
        arguments: &[Tree],
        replacement: &Tree,
        clauses: &[Tree],
    ) -> Compiled<Rule> {
        let Heading { name, owner, kind, is_fallback, span, doc } = heading;
        let (scope, first_slot, first_use, outer) =
            (self.locals.len(), self.slots.len(), self.uses.len(), self.within);
        self.within = outer.or(Some(kind));
        let names = if matches!(kind, RuleKind::Def | RuleKind::Lambda) {
            Names::Parameters
        } else {
            Names::Declared
        };
        let mut matcher = self.matcher(arguments, names, span)?;
        let after_pattern = self.uses.len();
        let mut compiled: Vec<(Clause, usize)> = Vec::new();
        for dummy in self.dummies_of_whole_rule(replacement, clauses) {
            let taken: Box<[usize]> = self.locals.iter().map(|(_, slot)| *slot).collect();
            self.uses.extend(taken.iter().map(|&slot| (slot, slot < first_slot)));
            let step = ClauseStep::Bind(self.add_local(dummy.name), Code::UnusedName(dummy.name, taken));
            compiled.push((Clause { span: dummy.span, step, needs_answer: false }, self.uses.len()));
        }
        let is_entry = kind == RuleKind::Rule && !self.site.is_library();
        let function = self.site.machine.function(owner);
        let signature = function.signature(arguments.len()).filter(|_| is_entry);
        let awaits_check = function.is_offered && signature.is_some_and(|known| known.entry.is_some());
        let binder =
            signature.filter(|known| known.operation || owner.is_iteration()).and_then(|known| known.binder);
        let variable = binder.map(|binder| &arguments[binder.position]).filter(|tree| tree.name().is_some());
        for clause in clauses {
            let needs_answer = clause.as_call().is_some_and(|(head, _)| head == sym::TRY);
            compiled.push((
                Clause { span: clause.span, step: self.clause(clause, variable)?, needs_answer },
                self.uses.len(),
            ));
        }
        let replacement = self.code(replacement)?;

        self.require(&mut matcher, after_pattern);
        for (clause, after) in &mut compiled {
            if let ClauseStep::Where(matcher, _) | ClauseStep::WhereIn(matcher, _) = &mut clause.step {
                self.require(matcher, *after);
            }
        }
        let mut captures: Vec<usize> =
            self.uses.drain(first_use..).map(|(slot, _)| slot).filter(|&slot| slot < first_slot).collect();
        captures.sort_unstable();
        captures.dedup();
        self.uses.extend(captures.iter().map(|&slot| (slot, true)));
        self.locals.truncate(scope);
        self.within = outer;
        // A closure has a frame of its own, so the rule around it can use these slots again.
        let slots: Box<[Symbol]> = self.slots.as_slice().into();
        self.slots.truncate(first_slot);
        Ok(Rule {
            name,
            owner,
            kind,
            origin: self.site.reading.origin,
            is_fallback,
            awaits_check,
            unit: self.site.reading.unit.clone(),
            matcher,
            clauses: compiled.into_iter().map(|(clause, _)| clause).collect(),
            replacement,
            slots,
            captures: captures.into(),
            weight: 1 + (self.deepest + clauses.len()) / NESTING_PER_CALL,
            source: self.site.reading.source.clone(),
            span,
            pattern_span: arguments
                .first()
                .zip(arguments.last())
                .map_or(span, |(first, last)| first.span.to(last.span)),
            doc,
        })
    }

    /// A match must bind the variables that the code after it reads.
    fn require(&self, matcher: &mut Matcher, first_use: usize) {
        for (number, variable) in matcher.pattern.variables.iter().enumerate() {
            matcher.pattern.needed |=
                u64::from(self.uses[first_use..].contains(&(variable.slot, true))) << number;
        }
    }

    /// The condition of an `if` clause. A user's rule for an operation has the operation's variable.
    fn requirement(&mut self, condition: &Tree, variable: Option<&Tree>) -> Compiled<Code> {
        Ok(match (condition.as_call(), variable) {
            (Some((sym::AND, parts)), Some(_)) => {
                Code::And(parts.iter().map(|part| self.requirement(part, variable)).collect::<Compiled<_>>()?)
            }
            (Some((sym::UNEQUAL, [left, right])), Some(variable)) => {
                Code::Differ(Box::new([self.code(left)?, self.code(right)?, self.code(variable)?]))
            }
            _ => self.code(condition)?,
        })
    }

    fn clause(&mut self, clause: &Tree, variable: Option<&Tree>) -> Compiled<ClauseStep> {
        let (head, pattern, value) = match clause.as_call() {
            Some((head, [pattern, value])) => (head, pattern, self.code(value)?),
            Some((_, [condition])) => return Ok(ClauseStep::If(self.requirement(condition, variable)?)),
            _ => unreachable!("the grammar has only `if`, `where` and `try` clauses"),
        };
        let first_slot = self.slots.len();
        let matcher = self.matcher(std::slice::from_ref(pattern), Names::Binding, pattern.span)?;
        let only_names =
            pattern.name().is_some() && matcher.tests.is_empty() && self.slots.len() > first_slot;
        Ok(match head {
            sym::WHERE_IN => ClauseStep::WhereIn(Box::new(matcher), value),
            _ if only_names => ClauseStep::Bind(first_slot, value),
            _ => ClauseStep::Where(Box::new(matcher), value),
        })
    }

    pub(super) fn match_call(&mut self, subject: &Tree, pattern: &Tree) -> Compiled<Code> {
        let (subject, scope, first_use) = (self.boxed(subject)?, self.locals.len(), self.uses.len());
        let matcher = Box::new(self.matcher(std::slice::from_ref(pattern), Names::Declared, pattern.span)?);
        self.uses[first_use..].iter_mut().for_each(|(_, needed)| *needed = true);
        let mut reported: Vec<(Symbol, usize)> =
            self.locals.drain(scope..).map(|(name, slot)| (unmarked(name), slot)).collect();
        reported.sort();
        Ok(Code::Match { subject, matcher, reported: reported.into() })
    }

    fn matcher(&mut self, arguments: &[Tree], names: Names, span: Span) -> Compiled<Matcher> {
        let (mut found, first_slot) = (Found::default(), self.slots.len());
        let forms: Vec<Expr> =
            arguments.iter().map(|tree| self.form(tree, names, &mut found)).collect::<Compiled<_>>()?;
        let too_large = || {
            format!("a pattern may have {MOST_VARIABLES} variables, and fewer parts in one sum or product")
        };
        if found.variables.len() > MOST_VARIABLES {
            return Err(self.mistake(too_large(), span).into());
        }
        let (mut tests, mut codes) = (Vec::new(), Vec::new());
        for (variable, declaration) in &found.declared {
            for predicate in &declaration.predicates {
                let first_use = self.uses.len();
                let name = self.slots[found.variables[*variable].slot];
                let place = if Arc::ptr_eq(&declaration.source, &self.site.reading.source) {
                    predicate.span
                } else {
                    span
                };
                let outer = std::mem::replace(&mut self.in_predicate, true);
                let code =
                    self.predicate(&moved(predicate, (place != predicate.span).then_some(place)), name);
                self.in_predicate = outer;
                codes.push((code?, place));
                let mut needs = 1 << variable;
                for (slot, needed) in &mut self.uses[first_use..] {
                    if let Some(number) = found.variables.iter().position(|variable| variable.slot == *slot) {
                        (needs, *needed) = (needs | 1 << number, false);
                    }
                }
                tests.push(Test { variable: *variable, needs });
            }
        }
        let pattern =
            Pattern::new(&forms, found.variables, tests).ok_or_else(|| self.mistake(too_large(), span))?;
        let binds_all = pattern.variables.iter().all(|variable| variable.slot >= first_slot);
        Ok(Matcher { pattern, tests: codes.into(), binds_all })
    }

    /// `free(x)` on `a` is `free(a, x)`.
    fn predicate(&mut self, predicate: &Tree, name: Symbol) -> Compiled<Code> {
        let subject = Tree { span: predicate.span, form: Form::Name(name) };
        let (head, others) = match &predicate.form {
            Form::Name(head) => (*head, &[][..]),
            Form::Call(sym::FIELD, _) => (predicate.as_path().unwrap_or(sym::FIELD), &[][..]),
            Form::Call(head, others) => (*head, &others[..]),
            _ => return Err(self.mistake("this is neither a mode nor a predicate", predicate.span).into()),
        };
        let mut each =
            || others.iter().map(|part| self.predicate(part, name)).collect::<Compiled<Box<[Code]>>>();
        Ok(match head {
            sym::AND => Code::And(each()?),
            sym::OR => Code::Or(each()?),
            sym::NOT => Code::Operator(head, each()?),
            sym::LAMBDA => {
                Code::Apply { function: self.boxed(predicate)?, arguments: self.codes(&[subject])? }
            }
            _ if head.is_relation() => self.code(predicate)?,
            _ if head.is_operator() => {
                return Err(self.mistake("this is neither a mode nor a predicate", predicate.span).into());
            }
            _ => {
                let form = Form::Call(head, [&[subject], others].concat());
                self.code(&Tree { span: predicate.span, form })?
            }
        })
    }

    fn is_variable(&self, name: Symbol) -> bool {
        self.local(name).is_some()
            || self.site.reading.declarations.contains_key(&name)
            || name.name().starts_with('?')
    }

    /// The pattern as a simplified expression, in which marked symbols stand for the variables.
    fn form(&mut self, tree: &Tree, names: Names, found: &mut Found) -> Compiled<Expr> {
        let (head, operands) = match &tree.form {
            Form::Name(name)
                if self.is_variable(*name)
                    || names == Names::Parameters
                    || names == Names::Binding && !name.is_constant() =>
            {
                return Ok(self.variable(*name, names, found).into());
            }
            Form::Name(name) => return self.value_now(*name, tree.span),
            Form::Call(sym::FIELD, _) => {
                let advice = "take the field in a clause, or match the record: point(?a, ?b)";
                let refusal = || self.mistake("a field cannot stand in a pattern", tree.span).noting(advice);
                return self.value_now(self.name_in(tree).ok_or_else(refusal)?, tree.span);
            }
            Form::Call(head, operands) => (*head, &operands[..]),
            _ => return Ok(written(tree)),
        };
        let head = match (head.name(), operands) {
            ("QUOTE", [inner]) => return self.quotation(inner, &[]),
            ("EVAL", [inner]) => {
                let mut alone = Compiler::new(self.site.reborrow());
                let (code, slots) = (alone.code(inner)?, alone.slots.len());
                return self.site.machine.execute(&code, &mut vec![None; slots]);
            }
            _ if head.is_operator() => head,
            _ if self.is_variable(head) && !self.is_fixed(head) => self.variable(head, names, found),
            _ => self.function_name(head, operands, tree.span)?.symbol,
        };
        self.refuse_square_brackets(tree)?;
        let inner = if head == sym::LIST { names } else { Names::Declared };
        let operands: Vec<Expr> =
            operands.iter().map(|part| self.form(part, inner, found)).collect::<Compiled<_>>()?;
        Ok(Expr::call(head, operands))
    }

    fn variable(&mut self, name: Symbol, names: Names, found: &mut Found) -> Symbol {
        let symbol = Symbol::new(&format!("?{name}"));
        if found.variables.iter().any(|variable| variable.symbol == symbol) {
            return symbol;
        }
        let declaration =
            self.site.reading.declarations.get(&name).filter(|_| names != Names::Parameters).cloned();
        let declaration = declaration.as_ref();
        let outer = self.local(name).filter(|_| names != Names::Parameters);
        let is_nonzero = outer.is_none() && declaration.is_some_and(|known| known.refuses_zero());
        let slot = match outer {
            Some(slot) => {
                self.uses.push((slot, false));
                slot
            }
            None => {
                found
                    .declared
                    .extend(declaration.map(|declaration| (found.variables.len(), declaration.clone())));
                self.add_local(name)
            }
        };
        found.variables.push(Variable {
            symbol,
            slot,
            modes: declaration.map(|known| known.modes).unwrap_or_default(),
            is_nonzero,
        });
        symbol
    }
}

/// A declaration from an earlier input has no place in this one, so its parts take the place given.
fn moved(tree: &Tree, place: Option<Span>) -> Tree {
    let form = match &tree.form {
        Form::Call(head, operands) => {
            Form::Call(*head, operands.iter().map(|operand| moved(operand, place)).collect())
        }
        atom => atom.clone(),
    };
    Tree { span: place.unwrap_or(tree.span), form }
}
