//! Compiles expressions.

use std::sync::Arc;

use super::context::{Compiled, Compiler, Nested, written};
use super::dummies::Dummy;
use super::names::Head;
use super::patterns::Heading;
use crate::engine::program::binder::Binder;
use crate::engine::program::builtin::Builtin;
use crate::engine::program::code::{Code, Heed, Iteration, LocalDummy, Rule, RuleKind, Variables};
use crate::expr::{Expr, Symbol, sym};
use crate::syntax::{Form, Span, Tree};

impl Nested for Compiler<'_> {
    fn code(&mut self, tree: &Tree) -> Compiled<Code> {
        if let Some(name) = self.name_in(tree) {
            self.warn_of_missing_brackets(name, tree.span);
            return self.name(name, tree.span);
        }
        let Some((head, operands)) = tree.as_call() else { return Ok(Code::Constant(written(tree))) };
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        let code = if head.is_operator() {
            self.operator(head, operands, tree)
        } else {
            self.call(head, operands, tree.span)
        };
        self.depth -= 1;
        code
    }
}

impl Compiler<'_> {
    /// The code of a statement's expression, and how many slots it needs.
    pub fn statement(mut self, tree: &Tree, is_condition: bool) -> Compiled<(Code, usize)> {
        self.warn_of_double_meanings(tree);
        let code = if is_condition { self.condition(tree)? } else { self.code(tree)? };
        Ok((code, self.slots.len()))
    }

    fn operator(&mut self, head: Symbol, operands: &[Tree], tree: &Tree) -> Compiled<Code> {
        Ok(match (head, operands) {
            (sym::AND, _) => Code::And(self.codes(operands)?),
            (sym::OR, _) => Code::Or(self.codes(operands)?),
            (sym::IF, [condition, yes, no]) if self.singles_out_a_point(condition) => {
                let otherwise = [self.code(no)?, Code::Constant(Expr::TRUE)];
                Code::Pieces(
                    [self.code(yes)?, self.condition(condition)?].into_iter().chain(otherwise).collect(),
                )
            }
            (sym::IF, [condition, yes, no]) => {
                let earlier_uses = self.uses.len();
                let condition = self.code(condition)?;
                let turns_on_index =
                    self.uses[earlier_uses..].iter().any(|(slot, _)| self.indices.contains(slot));
                let parts = Box::new([condition, self.code(yes)?, self.code(no)?]);
                Code::If { parts, warns: self.is_written_as_by_a_user(), turns_on_index }
            }
            (sym::ASSUMING, [body, condition]) => Code::Assuming {
                body: self.boxed(body)?,
                condition: Box::new(self.condition(condition)?),
                is_strict: !self.site.is_library(),
            },
            (sym::LAMBDA, [parameters, body]) => {
                let parameters = parameters.as_call().map_or(&[][..], |(_, names)| names);
                let heading = Heading::anonymous(RuleKind::Lambda, tree.span);
                let rule = self.rule(heading, parameters, body, &[])?;
                self.closure(rule, tree)
            }
            (sym::RULE, [pattern, replacement, clauses @ ..]) => {
                let heading = Heading::anonymous(RuleKind::Inline, tree.span);
                let rule = self.rule(heading, std::slice::from_ref(pattern), replacement, clauses)?;
                self.closure(rule, tree)
            }
            (sym::POW, [base, exponent]) if base.name() == Some(sym::E) && self.redefines_exp() => {
                self.call(sym::EXP, std::slice::from_ref(exponent), tree.span)?
            }
            _ => {
                self.refuse_square_brackets(tree)?;
                match folded(head, self.codes(operands)?) {
                    Code::Operator(_, codes)
                        if self.is_written_as_by_a_user() && may_cancel(head, &codes) =>
                    {
                        Code::Arithmetic(head, codes)
                    }
                    code => code,
                }
            }
        })
    }

    /// Whether a plain file has a `def` of `exp`, which then acts on the powers of e that plain files write.
    fn redefines_exp(&self) -> bool {
        self.site.is_plain()
            && self.site.commons.defined.get(&sym::EXP).is_some_and(|first| first.is_def == Some(true))
    }

    fn closure(&self, rule: Rule, tree: &Tree) -> Code {
        let rule = Arc::new(rule);
        let code = Expr::Opaque(Arc::new(Box::new(rule.clone())));
        Code::Closure(rule, Expr::call(sym::CLOSURE, [code, self.source_form(tree)]))
    }

    fn call(&mut self, head: Symbol, arguments: &[Tree], span: Span) -> Compiled<Code> {
        if let Some(function) = self.function_variable(head, span)? {
            let function = Box::new(self.callee_from(function, None));
            return Ok(Code::Apply { function, arguments: self.codes(arguments)? });
        }
        let head = self.function_name(head, arguments, span)?;
        self.check_call(head, arguments, span)?;
        let varies =
            self.site.machine.function(head.symbol).signature(arguments.len()).and_then(|known| known.varies);
        let respelled: Option<Vec<Tree>> = varies.map(|(functions, variable)| {
            let names = arguments[functions].parts().filter_map(Tree::name);
            let names: Vec<Symbol> = names
                .filter(|name| self.local(*name).is_none() && Some(*name) != arguments[variable].name())
                .collect();
            arguments.iter().map(|argument| varying(argument, &names, &arguments[variable], false)).collect()
        });
        let arguments = respelled.as_deref().unwrap_or(arguments);
        let dummy = self.dummy_of(head.symbol, arguments);
        let is_held = self.waiting == Some((head.symbol, arguments.len()));
        Ok(match (dummy.as_ref().filter(|dummy| self.is_unbound(dummy)), head.symbol, arguments) {
            (Some(index), sym::SUM | sym::PRODUCT, [body, _, low, high]) => {
                self.iteration(head.symbol, index.name, body, [low, high])?
            }
            (Some(dummy), ..) if self.makes_local(dummy) => {
                let (name, slot) = (dummy.name, self.add_local(dummy.name));
                let local = self.locals.pop().map(|local| (local, dummy));
                let call = self.plain_call(head, arguments, local, span)?;
                Code::LocalDummy(Box::new(LocalDummy { name, slot, call }))
            }
            _ if is_held => self.plain_call(head, arguments, None, span)?,
            _ => match self.special_form(head.symbol, arguments)? {
                Some(code) => code,
                None => self.plain_call(head, arguments, None, span)?,
            },
        })
    }

    /// Whether it asks if the variable of a derivative around it has one value. A called function's `==` is left to
    /// judge forms, since it may be taking an expression apart.
    fn singles_out_a_point(&self, condition: &Tree) -> bool {
        let is_variable = |side: &Tree| side.name().is_some_and(|name| self.variables.contains(&name));
        condition.parts().any(|part| {
            matches!(part.as_call(), Some((sym::EQUAL | sym::UNEQUAL, sides)) if sides.iter().any(is_variable))
        })
    }

    fn makes_local(&self, dummy: &Dummy) -> bool {
        let is_in_module_rule = self.site.reading.module().is_some() && self.within.is_some();
        (is_in_module_rule || self.local(dummy.name).is_some())
            && !dummy.name.is_constant()
            && !dummy.name.name().starts_with('?')
    }

    fn iteration(&mut self, head: Symbol, index: Symbol, body: &Tree, bounds: [&Tree; 2]) -> Compiled<Code> {
        let (bounds, scope) = ([self.code(bounds[0])?, self.code(bounds[1])?], self.locals.len());
        let slot = self.add_local(index);
        self.indices.push(slot);
        let body = self.code(body)?;
        self.indices.pop();
        self.locals.truncate(scope);
        let has_scope = self.is_written_as_by_a_user();
        let (callee, reaches_values) = (self.site.callee(head), self.within.is_none());
        Ok(Code::Iterate(Box::new(Iteration {
            head,
            callee,
            index,
            slot,
            body,
            bounds,
            reaches_values,
            has_scope,
        })))
    }

    /// The calls whose arguments are not simply evaluated.
    fn special_form(&mut self, head: Symbol, arguments: &[Tree]) -> Compiled<Option<Code>> {
        Ok(Some(match (head.name(), arguments) {
            ("exp", [exponent]) if !self.redefines_exp() => {
                Code::Operator(sym::POW, Box::new([Code::Constant(sym::E.into()), self.code(exponent)?]))
            }
            ("sqrt", [radicand]) => {
                folded(sym::POW, Box::new([self.code(radicand)?, Code::Constant(Expr::HALF)]))
            }
            ("EVAL", [inner]) => Code::Eval(self.boxed(inner)?),
            ("QUOTE", [inner]) => self.quoted(inner)?,
            _ if self.is_redefined(head) => return Ok(None),
            ("match", [subject, pattern]) => self.match_call(subject, pattern)?,
            ("attempt", [body, steps]) => {
                Code::Attempt { body: self.boxed(body)?, steps: self.boxed(steps)? }
            }
            ("quietly", [body]) => Code::Quietly(self.boxed(body)?),
            ("with_conditions", [body]) => Code::WithConditions(self.boxed(body)?),
            ("piecewise", [_, ..]) if arguments.iter().all(|piece| halves(piece).is_some()) => {
                let mut codes = Vec::new();
                for [value, condition] in arguments.iter().filter_map(halves) {
                    codes.extend([self.code(value)?, self.condition(condition)?]);
                }
                Code::Pieces(codes.into())
            }
            ("rules_used", [body]) => Code::RulesUsed(self.boxed(body)?),
            _ => return Ok(None),
        }))
    }

    fn is_redefined(&self, head: Symbol) -> bool {
        self.site.is_plain() && self.site.commons.announced.contains(&head)
    }

    /// `local` is a dummy's variable, which only some of the arguments see.
    fn plain_call(
        &mut self,
        Head { symbol: head, is_bound }: Head,
        arguments: &[Tree],
        local: Option<((Symbol, usize), &Dummy)>,
        span: Span,
    ) -> Compiled<Code> {
        let (arity, outer, takes_blame) = (arguments.len(), self.waiting, !self.site.is_library());
        let function = self.site.machine.function(head);
        let signature = function.signature(arity).cloned();
        let is_plain = signature.as_ref().is_none_or(|known| !known.remember && known.entry.is_none());
        let primitive: Option<&'static Builtin> =
            function.primitives.iter().copied().find(|primitive| is_plain && primitive.takes(arity));
        let has_entry = signature.as_ref().is_some_and(|known| known.entry.is_some());
        let quoted = signature.as_ref().map_or(&[][..], |known| &known.quotes);
        let varying =
            signature.as_ref().and_then(|known| known.varies).map(|(_, variable)| Binder::along(variable));
        let binder =
            self.site.machine.binder(head, arity).or(varying).filter(|_| self.is_written_as_by_a_user());
        let waits_in = binder.filter(|binder| binder.is_dummy && has_entry && !head.is_iteration());
        let (mut names, outer_variables) = (Vec::new(), self.variables.len());
        let variable =
            binder.filter(|binder| !binder.is_dummy).and_then(|binder| arguments[binder.position].name());
        self.variables.extend(variable.filter(|name| self.local(*name).is_none()));

        let mut codes = Vec::with_capacity(arity);
        for (position, argument) in arguments.iter().enumerate() {
            let scope = self.locals.len();
            self.locals
                .extend(local.filter(|(_, dummy)| dummy.binder.covers(position)).map(|(local, _)| local));
            self.waiting = if waits_in.is_some_and(|binder| binder.covers(position)) {
                Some((head, arity))
            } else {
                outer
            };
            let is_condition = (head, position, arity) == (sym::PROVIDED, 1, 2) && !self.is_redefined(head);
            let code = match head.name() {
                _ if is_condition => self.condition(argument)?,
                _ if quoted.contains(&position) => self.taken_as_written(argument, &mut names)?,
                "numeric" if position == 0 && takes_blame => {
                    Code::Heeded(Heed::Approximation, self.boxed(argument)?)
                }
                _ => self.code(argument)?,
            };
            let is_called = primitive.is_some_and(|primitive| primitive.calls == Some(position));
            codes.push(if is_called { self.callee_from(code, Some(argument)) } else { code });
            self.locals.truncate(scope);
        }
        self.waiting = outer;
        self.variables.truncate(outer_variables);
        let arguments: Box<[Code]> = codes.into();
        let call = if outer == Some((head, arity)) {
            Code::Held(head, arguments)
        } else {
            let callee = if is_bound { head } else { self.site.callee(head) };
            let (variables, span) = (Variables::of(&arguments), Box::new(span));
            Code::Call { head, callee, arguments, variables, takes_blame, span, primitive }
        };
        Ok(match binder {
            _ if !quoted.is_empty() => Code::Quoting(Box::new(call), names.into()),
            Some(binder) => Code::Operation(binder, Box::new(call)),
            None if (head, arity) == (sym::SUBSTITUTE, 2) && takes_blame => {
                Code::Heeded(Heed::Substitution, Box::new(call))
            }
            None => call,
        })
    }

    /// An argument that a function `quotes`. A rule's variables are filled in, and the other names are noted.
    fn taken_as_written(&mut self, tree: &Tree, names: &mut Vec<(Symbol, Code)>) -> Compiled<Code> {
        match (self.name_in(tree), tree.as_call()) {
            (Some(name), _) if self.local(name).is_none() => {
                let symbol = self.quotation(tree, &[])?;
                names.extend(symbol.as_symbol().zip(Some(self.code(tree)?)));
                Ok(Code::Constant(symbol))
            }
            (None, Some((head, operands)))
                if !matches!(head, sym::LAMBDA | sym::RULE)
                    && !matches!(head.name(), "EVAL" | "QUOTE")
                    && (head.is_operator() || self.function_variable(head, tree.span)?.is_none()) =>
            {
                let head = if head.is_operator() {
                    head
                } else {
                    self.function_name(head, operands, tree.span)?.symbol
                };
                let operands = operands.iter().map(|part| self.taken_as_written(part, names));
                Ok(Code::Held(head, operands.collect::<Compiled<_>>()?))
            }
            _ => self.code(tree),
        }
    }

    /// A function that is given by its name means the same as in a call written here.
    fn callee_from(&mut self, function: Code, written: Option<&Tree>) -> Code {
        match (function, written.and_then(Tree::name)) {
            (closure @ Code::Closure(..), _) => closure,
            (function, _) if self.site.is_plain() => Code::Redefinable(Box::new(function)),
            (Code::Constant(Expr::Sym(name)), Some(written))
                if !name.is_constant() && matches!(self.meaning(written, Span::default()), Ok(None)) =>
            {
                Code::Constant(self.site.callee(name).into())
            }
            (function, _) => function,
        }
    }

    fn quoted(&mut self, tree: &Tree) -> Compiled<Code> {
        let is_eval = |part: &Tree| matches!(part.as_call(), Some((head, [_])) if head.name() == "EVAL");
        Ok(match tree.as_call() {
            Some(_) if is_eval(tree) => self.code(tree)?,
            Some((head, operands)) if self.name_in(tree).is_none() => Code::Held(
                self.quoted_head(head, tree.span)?,
                operands.iter().map(|part| self.quoted(part)).collect::<Compiled<_>>()?,
            ),
            _ => Code::Constant(self.quotation(tree, &[])?),
        })
    }

    /// A condition to be assumed or reported: its sides are evaluated, but it is not decided.
    fn condition(&mut self, tree: &Tree) -> Compiled<Code> {
        Ok(match tree.as_call() {
            Some((head @ (sym::AND | sym::OR | sym::NOT | sym::LIST), parts)) => {
                Code::Held(head, parts.iter().map(|part| self.condition(part)).collect::<Compiled<_>>()?)
            }
            Some((sym::IF, [test, yes, no])) => {
                let parts = Box::new([self.code(test)?, self.condition(yes)?, self.condition(no)?]);
                Code::If { parts, warns: self.is_written_as_by_a_user(), turns_on_index: false }
            }
            Some((head, parts)) if head.is_relation() || head.is_property() => {
                Code::Held(head, self.codes(parts)?)
            }
            _ => self.code(tree)?,
        })
    }
}

/// The value and the condition of a piece that is written out.
fn halves(piece: &Tree) -> Option<&[Tree; 2]> {
    piece.as_call().filter(|(head, _)| *head == sym::LIST)?.1.try_into().ok()
}

/// With `y(x)` for `y` in whatever is differentiated, so that `diff(y, x)` is not taken for 0.
fn varying(tree: &Tree, functions: &[Symbol], variable: &Tree, differentiated: bool) -> Tree {
    let form = match &tree.form {
        Form::Name(name) if differentiated && functions.contains(name) => {
            Form::Call(*name, vec![variable.clone()])
        }
        Form::Call(head, operands) => {
            let inside = |(at, operand)| {
                varying(operand, functions, variable, differentiated || *head == sym::DIFF && at == 0)
            };
            Form::Call(*head, operands.iter().enumerate().map(inside).collect())
        }
        atom => atom.clone(),
    };
    Tree { span: tree.span, form }
}

/// Whether it is a sum or product with two operands that are not known beforehand to lack order terms.
fn may_cancel(head: Symbol, operands: &[Code]) -> bool {
    let is_open = |code: &&Code| !matches!(code, Code::Constant(value) if !value.contains_head(sym::ORDER));
    matches!(head, sym::ADD | sym::MUL) && operands.iter().filter(is_open).nth(1).is_some()
}

/// Small arithmetic on constants, such as `1/2` or `2*pi`, is done once, now.
fn folded(head: Symbol, operands: Box<[Code]>) -> Code {
    let small = |code: &Code| match code {
        Code::Constant(value @ (Expr::Num(_) | Expr::Sym(_))) => {
            value.as_number().is_none_or(|number| number.bits() < 32).then(|| value.clone())
        }
        _ => None,
    };
    let values: Option<Vec<Expr>> = operands.iter().map(small).collect();
    match (head, values.as_deref()) {
        (sym::ADD | sym::MUL | sym::LIST, Some(values)) if values.len() < 32 => {
            Code::Constant(Expr::call(head, values.to_vec()))
        }
        (sym::POW, Some([base @ Expr::Num(_), exponent @ Expr::Num(size)])) if size.bits() < 4 => {
            Code::Constant(base.pow(exponent))
        }
        _ => Code::Operator(head, operands),
    }
}
