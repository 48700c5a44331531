//! From syntax trees to code. Names are resolved here, once.

mod names;
mod patterns;

use std::sync::Arc;

pub use patterns::{Declaration, Declarations, Heading};

use super::code::{Caller, Code, Iteration, Origin, Rule, RuleKind, Variables};
use super::{Engine, Halt};
use crate::expr::{Expr, Symbol, sym};
use crate::syntax::{Diagnostic, Form, Source, Span, Tree};

type Compiled<T> = Result<T, Halt>;

pub struct Compiler<'a> {
    engine: &'a mut Engine,
    source: &'a Arc<Source>,
    declarations: &'a Declarations,
    origin: Origin,
    /// The variables in scope, innermost last.
    locals: Vec<(Symbol, usize)>,
    /// The name of each slot.
    slots: Vec<Symbol>,
    /// The slots met so far, and whether a value was needed there.
    uses: Vec<(usize, bool)>,
    /// The outermost rule being compiled.
    within: Option<RuleKind>,
    /// A predicate may name a symbol that is declared but not in the pattern.
    in_predicate: bool,
    /// The operation whose dummy variable is in scope. Calls of it inside wait for its entry, which knows the range.
    waiting: Option<(Symbol, usize)>,
    depth: usize,
    deepest: usize,
}

/// In a condition that is assumed or reported, these state facts rather than test them.
const PROPERTIES: [&str; 11] = [
    "integer",
    "natural",
    "even",
    "odd",
    "real",
    "positive",
    "negative",
    "nonnegative",
    "nonpositive",
    "zero",
    "nonzero",
];

fn is_relation(head: Symbol) -> bool {
    matches!(
        head,
        sym::EQUAL | sym::UNEQUAL | sym::LESS | sym::LESS_EQUAL | sym::GREATER | sym::GREATER_EQUAL
    )
}

/// The tree as an expression, with nothing looked up or run.
pub fn written(tree: &Tree) -> Expr {
    match &tree.form {
        Form::Number(number) => number.clone().into(),
        Form::Name(name) => (*name).into(),
        Form::Text(text) => Expr::string(text),
        Form::Call(head, operands) => Expr::call(*head, operands.iter().map(written)),
    }
}

impl<'a> Compiler<'a> {
    pub fn new(
        engine: &'a mut Engine,
        source: &'a Arc<Source>,
        declarations: &'a Declarations,
        origin: Origin,
    ) -> Self {
        let (locals, slots, uses) = Default::default();
        Compiler {
            engine,
            source,
            declarations,
            origin,
            locals,
            slots,
            uses,
            within: None,
            in_predicate: false,
            waiting: None,
            depth: 0,
            deepest: 0,
        }
    }

    /// The code of a statement's expression, and how many slots it needs.
    pub fn statement(mut self, tree: &Tree, is_condition: bool) -> Compiled<(Code, usize)> {
        self.warn_of_double_meanings(tree);
        let code = if is_condition { self.condition(tree)? } else { self.code(tree)? };
        Ok((code, self.slots.len()))
    }

    fn mistake(&self, message: impl Into<String>, span: Span) -> Diagnostic {
        Diagnostic::syntax(message, self.source, span)
    }

    fn local(&self, name: Symbol) -> Option<usize> {
        self.locals.iter().rev().find(|(known, _)| *known == name).map(|(_, slot)| *slot)
    }

    fn add_local(&mut self, name: Symbol) -> usize {
        self.locals.push((name, self.slots.len()));
        self.slots.push(name);
        self.slots.len() - 1
    }

    fn slot(&mut self, slot: usize) -> Code {
        self.uses.push((slot, true));
        Code::Slot(slot)
    }

    fn codes(&mut self, trees: &[Tree]) -> Compiled<Box<[Code]>> {
        trees.iter().map(|tree| self.code(tree)).collect()
    }

    fn boxed(&mut self, tree: &Tree) -> Compiled<Box<Code>> {
        self.code(tree).map(Box::new)
    }

    fn code(&mut self, tree: &Tree) -> Compiled<Code> {
        let (head, operands) = match &tree.form {
            Form::Name(name) => return self.name(*name, tree.span),
            Form::Call(head, operands) => (*head, &operands[..]),
            _ => return Ok(Code::Constant(written(tree))),
        };
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        let code = if head.is_operator() {
            self.operator(head, operands, tree)
        } else {
            self.call(head, operands, tree.span)
        };
        self.depth -= 1;
        match self.dummy_of(head, operands) {
            Some(name) => Ok(Code::WithDummy(name, Box::new(code?))),
            None => code,
        }
    }

    /// The dummy variable of a call in a statement, unless the name is also used outside its scope there.
    fn dummy_of(&mut self, head: Symbol, arguments: &[Tree]) -> Option<Symbol> {
        let signature =
            self.engine.function(head).signature(arguments.len()).filter(|_| self.within.is_none())?;
        let (position, scope) = signature.binds.as_ref()?;
        let name = arguments[*position].name()?;
        let mut outside =
            arguments.iter().enumerate().filter(|(at, _)| at != position && !scope.contains(at));
        outside.all(|(_, argument)| argument.parts().all(|part| part.name() != Some(name))).then_some(name)
    }

    fn operator(&mut self, head: Symbol, operands: &[Tree], tree: &Tree) -> Compiled<Code> {
        Ok(match (head, operands) {
            (sym::AND, _) => Code::And(self.codes(operands)?),
            (sym::OR, _) => Code::Or(self.codes(operands)?),
            (sym::IF, [condition, yes, no]) => {
                Code::If(Box::new([self.code(condition)?, self.code(yes)?, self.code(no)?]))
            }
            (sym::ASSUMING, [body, condition]) => Code::Assuming {
                body: self.boxed(body)?,
                condition: Box::new(self.condition(condition)?),
                caller: self.origin.caller(),
            },
            (sym::LAMBDA, [parameters, body]) => {
                let parameters = parameters.as_call().map_or(&[][..], |(_, names)| names);
                let heading = Heading::anonymous(RuleKind::Lambda, tree.span);
                closure(self.rule(heading, parameters, body, &[])?, tree)
            }
            (sym::RULE, [pattern, replacement, clauses @ ..]) => {
                let heading = Heading::anonymous(RuleKind::Inline, tree.span);
                let rule = self.rule(heading, std::slice::from_ref(pattern), replacement, clauses)?;
                closure(rule, tree)
            }
            _ => {
                self.refuse_square_brackets(tree)?;
                folded(head, self.codes(operands)?)
            }
        })
    }

    fn call(&mut self, head: Symbol, arguments: &[Tree], span: Span) -> Compiled<Code> {
        if let Some(function) = self.function_variable(head, span)? {
            return Ok(Code::Apply { function: Box::new(function), arguments: self.codes(arguments)? });
        }
        let head = self.function_name(head, arguments, span)?;
        self.check_call(head, arguments, span)?;
        if self.waiting == Some((head, arguments.len())) {
            return Ok(Code::Held(head, self.codes(arguments)?));
        }
        let varies =
            self.engine.function(head).signature(arguments.len()).and_then(|signature| signature.varies);
        let respelled: Option<Vec<Tree>> = varies.map(|(functions, variable)| {
            let names = arguments[functions].parts().filter_map(Tree::name);
            let names: Vec<Symbol> = names
                .filter(|name| self.local(*name).is_none() && Some(*name) != arguments[variable].name())
                .collect();
            arguments.iter().map(|argument| varying(argument, &names, &arguments[variable], false)).collect()
        });
        let arguments = respelled.as_deref().unwrap_or(arguments);
        let caller = self.origin.caller();
        let shadowed = self.origin != Origin::Library && self.engine.function(head).announced;
        let function = self.engine.function(head);
        let is_plain =
            function.signature(arguments.len()).is_none_or(|known| !known.remember && known.entry.is_none());
        let primitive = function
            .primitives
            .iter()
            .copied()
            .find(|primitive| is_plain && primitive.takes(arguments.len()));
        let entered = function
            .signature(arguments.len())
            .filter(|known| known.entry.is_some() && caller == Caller::User);
        let scope = entered.and_then(|known| known.binds.clone()).map_or(Vec::new(), |(_, scope)| scope);
        let call = |arguments: Box<[Code]>| {
            let (variables, span) = (Variables::of(&arguments), Box::new(span));
            Code::Call { head, arguments, variables, caller, span, primitive }
        };
        Ok(match (head.name(), arguments) {
            ("exp", [exponent]) => {
                Code::Operator(sym::POW, Box::new([Code::Constant(sym::E.into()), self.code(exponent)?]))
            }
            ("sqrt", [radicand]) => {
                folded(sym::POW, Box::new([self.code(radicand)?, Code::Constant(Expr::HALF)]))
            }
            ("EVAL", [inner]) => Code::Eval(self.boxed(inner)?),
            ("QUOTE", [inner]) => self.quoted(inner)?,
            ("sum" | "product", [body, index, low, high]) => {
                match index.name().filter(|name| self.local(*name).is_none()) {
                    Some(index) => {
                        let (bounds, scope) = ([self.code(low)?, self.code(high)?], self.locals.len());
                        let (slot, body) = (self.add_local(index), self.code(body)?);
                        self.locals.truncate(scope);
                        Code::Iterate(Box::new(Iteration {
                            head,
                            index,
                            slot,
                            body,
                            bounds,
                            reaches_values: self.within.is_none(),
                            caller,
                        }))
                    }
                    None => call(self.codes(arguments)?),
                }
            }
            _ if !scope.is_empty() => {
                let outer = self.waiting;
                let mut codes = Vec::new();
                for (position, argument) in arguments.iter().enumerate() {
                    self.waiting =
                        if scope.contains(&position) { Some((head, arguments.len())) } else { outer };
                    codes.push(self.code(argument)?);
                }
                self.waiting = outer;
                call(codes.into())
            }
            _ if shadowed => call(self.codes(arguments)?),
            ("match", [subject, pattern]) => self.match_call(subject, pattern)?,
            ("attempt", [body, steps]) => {
                Code::Attempt { body: self.boxed(body)?, steps: self.boxed(steps)? }
            }
            ("quietly", [body]) => Code::Quietly(self.boxed(body)?),
            ("rules_used", [body]) => Code::RulesUsed(self.boxed(body)?),
            ("provided", [value, condition]) => {
                call(Box::new([self.code(value)?, self.condition(condition)?]))
            }
            _ => call(self.codes(arguments)?),
        })
    }

    fn quoted(&mut self, tree: &Tree) -> Compiled<Code> {
        let is_eval = |part: &Tree| matches!(part.as_call(), Some((head, [_])) if head.name() == "EVAL");
        Ok(match tree.as_call() {
            Some(_) if is_eval(tree) => self.code(tree)?,
            Some((head, operands)) => {
                Code::Held(head, operands.iter().map(|part| self.quoted(part)).collect::<Compiled<_>>()?)
            }
            None => Code::Constant(written(tree)),
        })
    }

    /// A condition to be assumed or reported: its sides are evaluated, but it is not decided.
    fn condition(&mut self, tree: &Tree) -> Compiled<Code> {
        Ok(match tree.as_call() {
            Some((head @ (sym::AND | sym::OR | sym::NOT | sym::LIST), parts)) => {
                Code::Held(head, parts.iter().map(|part| self.condition(part)).collect::<Compiled<_>>()?)
            }
            Some((sym::IF, [test, yes, no])) => {
                Code::If(Box::new([self.code(test)?, self.condition(yes)?, self.condition(no)?]))
            }
            Some((head, parts)) if is_relation(head) || PROPERTIES.contains(&head.name()) => {
                Code::Held(head, self.codes(parts)?)
            }
            _ => self.code(tree)?,
        })
    }
}

fn closure(rule: Rule, tree: &Tree) -> Code {
    let rule = Arc::new(rule);
    let code = Expr::Opaque(Arc::new(Box::new(rule.clone())));
    Code::Closure(rule, Expr::call(sym::CLOSURE, [code, written(tree)]))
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
