//! What statements give back.

use std::fmt;

use crate::expr::Expr;
use crate::print::Format;
use crate::syntax::Diagnostic;

/// An expression. `Display` gives the text form, which reads back as the same expression.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Value(pub(crate) Expr);

impl Value {
    /// The value in a format, with no line ending after it.
    pub fn render(&self, format: Format) -> String {
        self.render_after("", format)
    }

    /// The same after a label, which in two dimensions stands on the formula's main line. It is not escaped.
    pub fn render_after(&self, label: &str, format: Format) -> String {
        format.render(label, &self.0)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

/// The outcome of a statement that prints.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The result.
    pub value: Value,
    /// What the result assumes, such as `n != -1`.
    pub conditions: Vec<Value>,
    /// What the rules had to say, such as that no elementary antiderivative exists.
    pub remarks: Vec<String>,
    /// Whether the result passed an independent check.
    pub verified: bool,
    /// The derivation, if [steps](crate::Engine::set_steps) are wanted.
    pub steps: Vec<Step>,
}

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

/// What a statement has to tell.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Report {
    /// An expression was evaluated.
    Answer(Answer),
    /// A `test` holds.
    Passed,
    /// Something may not be as meant. The statement's other report follows.
    Warning(Diagnostic),
    /// The statement failed, or a `test` does not hold.
    Failure(Diagnostic),
}
