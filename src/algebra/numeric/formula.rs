//! Compiles expressions to instructions on registers. Equal parts are computed once, and a part that does not
//! depend on a bound variable is computed outside that variable's loop.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::{functions, range};
use crate::budget::{Budget, Stop};
use crate::expr::{Expr, Number, Symbol, sym};

pub type Register = usize;
type Registers = SmallVec<[Register; 4]>;

/// Operations that stay unevaluated at times. They are no arbitrary functions of their arguments.
const OPERATIONS: [&str; 14] = [
    "diff",
    "dsolve",
    "integrate",
    "limit",
    "O",
    "partial",
    "piecewise",
    "principal_value",
    "product",
    "residue",
    "root_sum",
    "series",
    "substitute",
    "sum",
];
const DEEPEST_BINDING: usize = 16;
const HIGHEST_DEGREE: usize = 1000;
const HIGHEST_DERIVATIVE: i64 = 8;

/// Whether a function of this name would get [invented](Unknowns::Invent) values.
pub fn is_invented(name: &str) -> bool {
    !functions::is_numeric_function(name) && !OPERATIONS.contains(&name) && !name.starts_with("held_")
}

/// What to do with a function that has no known values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unknowns {
    Refuse,
    /// Give `f(x)`, `f'(x)` and `partial(f, [1, 0], u, v)` the values of a fixed entire function, and an
    /// indefinite integral a fixed constant of integration. Give a series the value that its first terms point to.
    Invent,
}

pub struct Instruction {
    pub operation: Operation,
    pub inputs: Registers,
    pub output: Register,
}

pub enum Operation {
    Number(Number),
    Add,
    Multiply,
    Power(i64),
    /// A place in the table of functions.
    Call(usize),
    /// The inputs are this many upper parameters, the lower ones, and the argument.
    Hypergeometric(usize),
    Invented {
        seed: u64,
        orders: Vec<i64>,
    },
    Bind(Box<Binding>),
    /// 1 if the input stands in this relation to 0, and otherwise 0.
    Compare(Symbol),
    /// The inputs are the value and the truth of each piece, in turn.
    Choose,
    NoValue,
}

/// Instructions that are run for values of a variable.
pub struct Block {
    pub variable: Register,
    pub instructions: Vec<Instruction>,
    pub results: Registers,
}

pub struct Binding {
    pub binder: Binder,
    pub body: Block,
}

pub enum Binder {
    Substitute,
    Derivative(u32),
    Antiderivative {
        seed: u64,
    },
    Sum,
    Product,
    /// A sum from its input to infinity.
    Series,
    RootSum {
        polynomial: Block,
        degree: usize,
    },
    /// An infinite end's input is its sign. Where a switch changes sign, the integrand may be rough.
    Integral {
        is_infinite: [bool; 2],
        switches: Block,
        oscillates: bool,
    },
}

/// Expressions that are ready to be evaluated at many points.
pub struct Formula {
    pub(super) main: Block,
    pub(super) inputs: Vec<(Symbol, Register)>,
    pub(super) registers: usize,
    /// The highest order of differences of differences, which decides their step.
    pub(super) differences: u32,
}

impl Formula {
    /// `None` if some part can have no numerical value.
    pub fn new(expressions: &[&Expr], unknowns: Unknowns, budget: &Budget) -> Result<Option<Formula>, Stop> {
        let size = expressions.iter().map(|expr| expr.size()).sum();
        let mut compiler = Compiler {
            scope: Scope::new(None, size),
            outer: Vec::new(),
            inputs: Vec::new(),
            registers: 0,
            order: 0,
            highest_order: 0,
            depth: 0,
            unknowns,
            budget,
            stop: None,
        };
        let Some(results) = compiler.all(expressions.iter().copied()) else {
            return compiler.stop.map_or(Ok(None), Err);
        };
        compiler.inputs.sort_unstable();
        Ok(Some(Formula {
            main: Block { variable: 0, instructions: compiler.scope.instructions, results },
            inputs: compiler.inputs,
            registers: compiler.registers,
            differences: compiler.highest_order,
        }))
    }

    /// The free variables, in order.
    pub fn variables(&self) -> Vec<Symbol> {
        self.inputs.iter().map(|input| input.0).collect()
    }
}

struct Scope {
    variable: Option<Expr>,
    known: FxHashMap<Expr, Register>,
    instructions: Vec<Instruction>,
}

impl Scope {
    fn new(variable: Option<Expr>, size: usize) -> Scope {
        let room = size.min(256);
        let known = FxHashMap::with_capacity_and_hasher(room, FxBuildHasher);
        Scope { variable, known, instructions: Vec::with_capacity(room) }
    }
}

struct Compiler<'b> {
    scope: Scope,
    outer: Vec<Scope>,
    inputs: Vec<(Symbol, Register)>,
    registers: usize,
    order: u32,
    highest_order: u32,
    depth: usize,
    unknowns: Unknowns,
    budget: &'b Budget,
    /// Why compiling gave `None`, if the budget ran out.
    stop: Option<Stop>,
}

impl Compiler<'_> {
    fn fresh(&mut self) -> Register {
        self.registers += 1;
        self.registers - 1
    }

    fn emit(&mut self, operation: Operation, inputs: Registers) -> Register {
        let output = self.fresh();
        self.scope.instructions.push(Instruction { operation, inputs, output });
        output
    }

    fn all<'a>(&mut self, expressions: impl IntoIterator<Item = &'a Expr>) -> Option<Registers> {
        expressions.into_iter().map(|expr| self.compile(expr)).collect()
    }

    fn compile(&mut self, expr: &Expr) -> Option<Register> {
        self.budget.spend(2).map_err(|stop| self.stop = Some(stop)).ok()?;
        if self.scope.variable.as_ref().is_some_and(|variable| !expr.contains(variable)) {
            let inner = std::mem::replace(&mut self.scope, self.outer.pop()?);
            let register = self.compile(expr)?;
            self.outer.push(std::mem::replace(&mut self.scope, inner));
            return Some(register);
        }
        if let Some(&known) = self.scope.known.get(expr) {
            return Some(known);
        }
        let register = match expr {
            Expr::Num(number) => self.emit(Operation::Number(number.clone()), Registers::new()),
            Expr::Sym(constant) if constant.is_constant() => self.call(constant.name(), &[])?,
            Expr::Sym(variable) => {
                let register = self.fresh();
                self.inputs.push((*variable, register));
                register
            }
            _ => stacker::maybe_grow(64 << 10, 1 << 20, || self.node(expr))?,
        };
        self.scope.known.insert(expr.clone(), register);
        Some(register)
    }

    fn apply<'a>(
        &mut self,
        operation: Operation,
        on: impl IntoIterator<Item = &'a Expr>,
    ) -> Option<Register> {
        let inputs = self.all(on)?;
        Some(self.emit(operation, inputs))
    }

    fn call(&mut self, name: &str, arguments: &[Expr]) -> Option<Register> {
        self.apply(Operation::Call(functions::find(name, arguments.len())?), arguments)
    }

    fn node(&mut self, expr: &Expr) -> Option<Register> {
        // Under a held derivative a plain name may stand for any function.
        let head = expr.head().filter(|head| *head != sym::HELD_DIFF)?.released();
        match (head, expr.operands()) {
            (sym::ADD, terms) => self.apply(Operation::Add, terms),
            (sym::MUL, factors) => self.apply(Operation::Multiply, factors),
            (sym::DECIMAL, [value, _]) => self.compile(value),
            (sym::POW, [Expr::Sym(sym::E), _]) => self.call("exp", &expr.operands()[1..]),
            (sym::POW, [base, Expr::Num(Number::Int(n))]) => self.apply(Operation::Power(*n), [base]),
            (sym::POW, [_, Expr::Num(Number::Fraction(n, 2))]) => {
                let root = self.call("sqrt", &expr.operands()[..1])?;
                Some(if *n == 1 { root } else { self.emit(Operation::Power((*n).into()), [root][..].into()) })
            }
            (sym::DIFF, [u, x]) => self.derivative(u, x, 1),
            (sym::DIFF, [u, x, order]) => self.derivative(u, x, order.as_i64()?),
            (sym::INTEGRATE, [u, x]) if self.unknowns == Unknowns::Invent => {
                self.bind(Binder::Antiderivative { seed: FxBuildHasher.hash_one(expr) }, u, x, &[x])
            }
            (sym::INTEGRATE, [u, x, a, b]) => self.integral(u, x, [a, b]),
            (sym::SUM, [u, k, a, b]) => self.sum(u, k, [a, b]),
            (sym::PRODUCT, [u, k, a, b]) => self.bind(Binder::Product, u, k, &[a, b]),
            (sym::PIECEWISE, pieces) => self.piecewise(pieces),
            (sym::ROOT_SUM, [p, t, u]) => {
                let (degree, polynomial) = (degree_bound(p, t)?, self.block(t, std::slice::from_ref(p))?);
                self.bind(Binder::RootSum { polynomial, degree }, u, t, &[])
            }
            (sym::PARTIAL, [f, orders, arguments @ ..]) => {
                let orders =
                    orders.operands_of(sym::LIST)?.iter().map(Expr::as_i64).collect::<Option<_>>()?;
                self.invented(f.as_symbol()?.name(), orders, arguments)
            }
            (sym::SUBSCRIPT, parts) => self.invented(head.name(), vec![0; parts.len()], parts),
            (_, arguments) => self.named(head, arguments),
        }
    }

    fn piecewise(&mut self, pieces: &[Expr]) -> Option<Register> {
        let mut inputs = Registers::new();
        for piece in pieces {
            let [value, condition] = piece.operands_of(sym::LIST)? else { return None };
            let has_none = value.is_valueless()
                || value.contains_head(sym::WAITING)
                || range::infinite_sign(value).is_some();
            inputs.push(if has_none {
                self.emit(Operation::NoValue, Registers::new())
            } else {
                self.compile(value)?
            });
            inputs.push(self.truth(condition)?);
        }
        Some(self.emit(Operation::Choose, inputs))
    }

    /// Exactly 0 if the condition fails, and 1 if it holds.
    fn truth(&mut self, condition: &Expr) -> Option<Register> {
        match (condition.head(), condition.operands()) {
            (None, _) if condition.is(sym::TRUE) => self.compile(&Expr::ONE),
            (Some(head @ (sym::AND | sym::OR)), parts) => {
                let truths = parts.iter().map(|part| self.truth(part)).collect::<Option<_>>()?;
                let count =
                    self.emit(if head == sym::AND { Operation::Multiply } else { Operation::Add }, truths);
                // Arithmetic brings an error with it, even on 0 and 1.
                let half = self.compile(&-&Expr::HALF)?;
                let excess = self.emit(Operation::Add, [count, half][..].into());
                Some(self.emit(Operation::Compare(sym::GREATER), [excess][..].into()))
            }
            (Some(sym::NOT), [denied]) => {
                let truth = self.truth(denied)?;
                Some(self.emit(Operation::Compare(sym::EQUATION), [truth][..].into()))
            }
            (Some(relation), [left, right]) if relation.is_order() || relation == sym::EQUATION => {
                self.apply(Operation::Compare(relation), [&(left - right)])
            }
            _ => None,
        }
    }

    fn named(&mut self, head: Symbol, arguments: &[Expr]) -> Option<Register> {
        if let Some(place) = functions::find(head.name(), arguments.len()) {
            return self.apply(Operation::Call(place), arguments);
        }
        match (head.name(), arguments) {
            ("hypergeometric", [above, below, z]) => {
                let (above, below) = (above.operands_of(sym::LIST)?, below.operands_of(sym::LIST)?);
                self.apply(Operation::Hypergeometric(above.len()), above.iter().chain(below).chain([z]))
            }
            ("substitute", [u, equation]) => {
                let [x, value] = equation.operands_of(sym::EQUATION)? else { return None };
                self.bind(Binder::Substitute, u, x, &[value])
            }
            _ if head.is_operator() => None,
            (name, [_]) => {
                let plain = name.trim_end_matches('\'');
                self.invented(plain, vec![(name.len() - plain.len()) as i64], arguments)
            }
            (name, _) => self.invented(name, vec![0; arguments.len()], arguments),
        }
    }

    fn invented(&mut self, name: &str, orders: Vec<i64>, arguments: &[Expr]) -> Option<Register> {
        if self.unknowns == Unknowns::Refuse || !is_invented(name) || orders.len() != arguments.len() {
            return None;
        }
        self.apply(Operation::Invented { seed: FxBuildHasher.hash_one(name), orders }, arguments)
    }

    fn block(&mut self, variable: &Expr, results: &[Expr]) -> Option<Block> {
        variable.as_symbol().filter(|symbol| !symbol.is_constant() && self.depth < DEEPEST_BINDING)?;
        let register = self.fresh();
        let mut scope = Scope::new(Some(variable.clone()), results.iter().map(Expr::size).sum());
        scope.known.insert(variable.clone(), register);
        self.outer.push(std::mem::replace(&mut self.scope, scope));
        self.depth += 1;
        let results = self.all(results)?;
        self.depth -= 1;
        let scope = std::mem::replace(&mut self.scope, self.outer.pop()?);
        Some(Block { variable: register, instructions: scope.instructions, results })
    }

    fn bind(&mut self, binder: Binder, body: &Expr, variable: &Expr, inputs: &[&Expr]) -> Option<Register> {
        let body = self.block(variable, std::slice::from_ref(body))?;
        self.apply(Operation::Bind(Box::new(Binding { binder, body })), inputs.iter().copied())
    }

    fn derivative(&mut self, u: &Expr, x: &Expr, order: i64) -> Option<Register> {
        let order = (0..=HIGHEST_DERIVATIVE).contains(&order).then_some(order as u32)?;
        self.order += order;
        self.highest_order = self.highest_order.max(self.order);
        let register = self.bind(Binder::Derivative(order), u, x, &[x]);
        self.order -= order;
        register
    }

    fn sum(&mut self, u: &Expr, k: &Expr, [a, b]: [&Expr; 2]) -> Option<Register> {
        match (range::infinite_sign(a) == Some(Expr::MINUS_ONE), b.is(sym::INF)) {
            (false, false) => self.bind(Binder::Sum, u, k, &[a, b]),
            _ if self.unknowns == Unknowns::Refuse => None,
            (false, true) => self.bind(Binder::Series, u, k, &[a]),
            (true, false) => self.bind(Binder::Series, &u.replaced(&[(k.clone(), -k)]), k, &[&-b]),
            (true, true) => {
                let halves = [self.sum(u, k, [a, &Expr::ZERO])?, self.sum(u, k, [&Expr::ONE, b])?];
                Some(self.emit(Operation::Add, halves[..].into()))
            }
        }
    }

    fn integral(&mut self, u: &Expr, x: &Expr, ends: [&Expr; 2]) -> Option<Register> {
        let signs = ends.map(range::infinite_sign);
        let switches = self.block(x, &range::switches(u, x))?;
        let is_infinite = signs.each_ref().map(Option::is_some);
        let binder = Binder::Integral { is_infinite, switches, oscillates: range::oscillates(u, x) };
        self.bind(binder, u, x, &[0, 1].map(|side| signs[side].as_ref().unwrap_or(ends[side])))
    }
}

/// `None` unless `p` is written as a polynomial in `t`.
fn degree_bound(p: &Expr, t: &Expr) -> Option<usize> {
    if p == t || !p.contains(t) {
        return Some(usize::from(p == t));
    }
    let mut parts = p.operands().iter().map(|part| degree_bound(part, t));
    let degree = match (p.head()?, p.operands()) {
        (sym::ADD, _) => parts.try_fold(0, |most, part| Some(part?.max(most)))?,
        (sym::MUL, _) => parts.sum::<Option<usize>>()?,
        (sym::POW, [_, n]) => parts.next()??.checked_mul(n.as_i64()?.try_into().ok()?)?,
        _ => return None,
    };
    (degree <= HIGHEST_DEGREE).then_some(degree)
}
