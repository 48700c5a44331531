//! Compiles a simplified expression into a pattern.

use crate::expr::{Expr, Number, Symbol, sym};

/// A set of a pattern's variables, or of the parts of a sum or product, is the bits of one word.
pub const MOST_VARIABLES: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SumMode {
    #[default]
    One,
    /// `coeffp`
    Rest,
    /// `coeffpp`
    Passing,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ProductMode {
    #[default]
    One,
    /// `coefft`
    Rest,
    /// `coefftt`
    Passing,
    /// `coeffpt`
    Gathered,
    /// `dvcoe`
    Quotient,
}

/// What a variable takes as an operand of a sum, and of a product.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Modes {
    pub sum: SumMode,
    pub product: ProductMode,
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// The symbol that stands for it in the pattern's expression.
    pub symbol: Symbol,
    pub slot: usize,
    pub modes: Modes,
    /// Whether one of its tests refuses 0, so that a subject must hold whatever it multiplies.
    pub is_nonzero: bool,
}

/// A predicate. The host runs it, by its position among the pattern's tests.
#[derive(Clone, Copy, Debug)]
pub struct Test {
    pub variable: usize,
    /// The variables that it names, its own among them.
    pub needs: u64,
}

/// The fields keep their order, with those first that every try reads.
#[derive(Debug)]
#[repr(C)]
pub struct Pattern {
    /// If the arguments are bare variables in successive slots, the first of those.
    pub(super) first_slot: Option<u32>,
    /// With no arithmetic there is only one way to match.
    pub(super) plain: bool,
    pub(super) arguments: Vec<Node>,
    pub variables: Vec<Variable>,
    pub tests: Vec<Test>,
    /// The variables that a match must bind.
    pub needed: u64,
    /// The positions of the arguments, in the order to match them.
    pub(super) order: Vec<usize>,
    pub(super) repeated: u64,
}

#[derive(Debug)]
pub(super) struct Node {
    pub shape: Shape,
    pub form: Expr,
    pub variables: u64,
    /// The bits of the heads in any subject that it fits, other than 0.
    pub heads: u64,
    pub may_be_zero: bool,
}

#[derive(Debug)]
pub(super) enum Shape {
    Literal,
    Variable {
        number: usize,
        slot: usize,
    },
    Call {
        head: Symbol,
        operands: Vec<Node>,
        order: Vec<usize>,
    },
    /// A call of any function; the first operand is the variable for its name.
    AnyCall {
        operands: Vec<Node>,
        order: Vec<usize>,
    },
    Power(Box<[Node; 2]>),
    Sum(Operation),
    Product(Operation),
}

/// A sum or a product, with its parts in the order to match them.
#[derive(Debug)]
pub(super) struct Operation {
    pub head: Symbol,
    /// The number in a product.
    pub coefficient: Number,
    pub parts: Vec<Part>,
    /// The most operands that it can take, while no variable stands for several.
    pub capacity: usize,
}

#[derive(Debug)]
pub(super) struct Part {
    pub node: Node,
    pub role: Role,
}

/// In the order of matching: the choosiest parts bind first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Call,
    Compound,
    /// Such as `x^(n - 1)`, which is best worked out once another part has bound n.
    Computed,
    Passing,
    Single,
    Rest,
    Gathered,
    Quotient,
}

impl Operation {
    /// The position of the `coeffpt` part, which sorts after all but a `dvcoe` one.
    pub fn gathered(&self) -> Option<usize> {
        self.parts.last().filter(|part| part.role == Role::Gathered).map(|_| self.parts.len() - 1)
    }
}

impl Node {
    pub fn variable(&self) -> Option<usize> {
        if let Shape::Variable { number, .. } = self.shape { Some(number) } else { None }
    }

    fn sure_heads(&self) -> u64 {
        if self.may_be_zero { 0 } else { self.heads }
    }

    pub fn children(&self) -> Vec<&Node> {
        match &self.shape {
            Shape::Literal | Shape::Variable { .. } => Vec::new(),
            Shape::Call { operands, .. } | Shape::AnyCall { operands, .. } => operands.iter().collect(),
            Shape::Power(parts) => parts.iter().collect(),
            Shape::Sum(all) | Shape::Product(all) => all.parts.iter().map(|part| &part.node).collect(),
        }
    }

    fn is_plain(&self) -> bool {
        matches!(self.shape, Shape::Literal | Shape::Variable { .. } | Shape::Call { .. })
            && self.children().into_iter().all(Node::is_plain)
    }

    fn has_computed_exponent(&self) -> bool {
        let is_computed = |exponent: &Node| match &exponent.shape {
            Shape::Sum(_) => true,
            Shape::Product(product) => !product.coefficient.is_one(),
            _ => false,
        };
        matches!(&self.shape, Shape::Power(parts) if parts[0].variable().is_some() && is_computed(&parts[1]))
            || self.children().into_iter().any(Node::has_computed_exponent)
    }
}

/// Bare variables first, so that `x` in `integrate(u, x)` is known when u is searched.
fn matching_order(nodes: &[Node]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..nodes.len()).collect();
    order.sort_by_key(|&position| match nodes[position].shape {
        Shape::Literal => 0,
        Shape::Variable { .. } => 1,
        _ => 2 + usize::from(nodes[position].has_computed_exponent()),
    });
    order
}

fn first_of_successive_slots(nodes: &[Node]) -> Option<u32> {
    let slot_of = |node: &Node| if let Shape::Variable { slot, .. } = node.shape { Some(slot) } else { None };
    let first = slot_of(nodes.first()?)?;
    nodes.iter().zip(first..).all(|(node, slot)| slot_of(node) == Some(slot)).then_some(first as u32)
}

impl Pattern {
    /// `None` if there are too many variables, or too many parts with variables in one sum or product.
    pub fn new(arguments: &[Expr], variables: Vec<Variable>, tests: Vec<Test>) -> Option<Pattern> {
        if variables.len() > MOST_VARIABLES {
            return None;
        }
        let mut compiler = Compiler { variables: &variables, seen: 0, repeated: 0 };
        let arguments = compiler.nodes(arguments)?;
        let (repeated, plain) = (compiler.repeated, arguments.iter().all(Node::is_plain));
        Some(Pattern {
            first_slot: first_of_successive_slots(&arguments),
            order: matching_order(&arguments),
            arguments,
            variables,
            tests,
            needed: 0,
            repeated,
            plain,
        })
    }

    /// Whether it holds no arithmetic.
    pub fn is_plain(&self) -> bool {
        self.plain
    }

    pub fn arity(&self) -> usize {
        self.arguments.len()
    }

    /// The expressions that it was made from.
    pub fn forms(&self) -> impl Iterator<Item = &Expr> {
        self.arguments.iter().map(|node| &node.form)
    }
}

struct Compiler<'a> {
    variables: &'a [Variable],
    seen: u64,
    repeated: u64,
}

fn union(nodes: &[Node], bits: impl Fn(&Node) -> u64) -> u64 {
    nodes.iter().fold(0, |all, node| all | bits(node))
}

fn literal(form: &Expr) -> Node {
    let calls = form.parts().filter_map(Expr::head).filter(|head| !head.is_operator());
    let heads = calls.fold(0, |all, head| all | head.bit());
    Node { shape: Shape::Literal, form: form.clone(), variables: 0, heads, may_be_zero: form.is_zero() }
}

impl Compiler<'_> {
    fn number_of(&self, symbol: Symbol) -> Option<usize> {
        self.variables.iter().position(|variable| variable.symbol == symbol)
    }

    fn nodes(&mut self, forms: &[Expr]) -> Option<Vec<Node>> {
        forms.iter().map(|form| self.node(form)).collect()
    }

    fn node(&mut self, form: &Expr) -> Option<Node> {
        let node = |shape, variables, heads, may_be_zero| Node {
            shape,
            form: form.clone(),
            variables,
            heads,
            may_be_zero,
        };
        if let Some(number) = form.as_symbol().and_then(|symbol| self.number_of(symbol)) {
            self.repeated |= self.seen & 1 << number;
            self.seen |= 1 << number;
            return Some(node(
                Shape::Variable { number, slot: self.variables[number].slot },
                1 << number,
                0,
                !self.variables[number].is_nonzero,
            ));
        }
        let Some(head) = form.head() else { return Some(literal(form)) };
        let mut operands = self.nodes(form.operands())?;
        let any_head = self.number_of(head).is_some();
        if any_head {
            operands.insert(0, self.node(&head.into())?);
        }
        let (variables, heads) =
            (union(&operands, |node| node.variables), union(&operands, Node::sure_heads));
        Some(match head {
            _ if variables == 0 => literal(form),
            sym::ADD => {
                let may_be_zero = operands.iter().all(|term| term.may_be_zero);
                node(Shape::Sum(self.operation(head, operands)?), variables, heads, may_be_zero)
            }
            sym::MUL => {
                let may_be_zero = operands.iter().any(|factor| factor.may_be_zero);
                let heads = union(&operands, |factor| factor.heads);
                node(Shape::Product(self.operation(head, operands)?), variables, heads, may_be_zero)
            }
            sym::POW => {
                let parts: [Node; 2] = operands.try_into().ok()?;
                let [base, exponent] = &parts;
                let heads = if exponent.may_be_zero { 0 } else { base.heads };
                let may_be_zero =
                    base.may_be_zero && !exponent.form.as_number().is_some_and(Number::is_negative);
                node(Shape::Power(Box::new(parts)), variables, heads, may_be_zero)
            }
            _ if any_head => {
                node(Shape::AnyCall { order: matching_order(&operands), operands }, variables, heads, false)
            }
            _ => {
                let shape = Shape::Call { head, order: matching_order(&operands), operands };
                node(shape, variables, heads | head.bit(), false)
            }
        })
    }

    fn operation(&self, head: Symbol, operands: Vec<Node>) -> Option<Operation> {
        let (literals, others): (Vec<Node>, Vec<Node>) =
            operands.into_iter().partition(|node| node.variables == 0);
        let mut literals: Vec<Expr> = literals.into_iter().map(|node| node.form).collect();
        let mut coefficient = Number::ONE;
        if let (sym::MUL, Some(Expr::Num(number))) = (head, literals.first()) {
            coefficient = number.clone();
            literals.remove(0);
        }
        let mut capacity = literals.len() + others.len();
        let fixed = (!literals.is_empty()).then(|| literal(&Expr::from_ordered(head, literals.into())));
        let mut parts: Vec<Part> =
            fixed.into_iter().chain(others).map(|node| Part { role: self.role(head, &node), node }).collect();
        parts.sort_by_key(|part| part.role);
        let gathers =
            |node: &Node| matches!(&node.shape, Shape::Product(product) if product.gathered().is_some());
        if parts
            .iter()
            .any(|part| part.role == Role::Passing || part.role >= Role::Rest || gathers(&part.node))
        {
            capacity = usize::MAX;
        }
        (parts.len() < MOST_VARIABLES).then_some(Operation { head, coefficient, parts, capacity })
    }

    fn role(&self, head: Symbol, node: &Node) -> Role {
        let Some(number) = node.variable() else {
            return match node.heads {
                _ if node.has_computed_exponent() => Role::Computed,
                0 => Role::Compound,
                _ => Role::Call,
            };
        };
        match (head, self.variables[number].modes) {
            (sym::ADD, Modes { sum: SumMode::Rest, .. }) => Role::Rest,
            (
                sym::ADD,
                Modes { sum: SumMode::Passing, .. } | Modes { product: ProductMode::Gathered, .. },
            ) => Role::Passing,
            (sym::ADD, _) => Role::Single,
            (_, Modes { product, .. }) => match product {
                ProductMode::One => Role::Single,
                ProductMode::Rest => Role::Rest,
                ProductMode::Passing => Role::Passing,
                ProductMode::Gathered => Role::Gathered,
                ProductMode::Quotient => Role::Quotient,
            },
        }
    }
}
