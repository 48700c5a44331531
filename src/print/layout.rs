//! The shape of a formula, apart from how it is drawn.

use super::glyph::Glyph;

#[derive(Clone)]
pub(super) enum Layout {
    Number(String),
    /// A variable, in italics.
    Name(String),
    /// The name of a function, upright.
    Function(String),
    /// Words, which are never mathematics.
    Text(String),
    /// A letter or constant with a shape of its own.
    Letter(Glyph),
    /// A sign that stays close to its operand.
    Sign(Glyph),
    /// An operator between spaces. A line may break before it.
    Infix(Glyph),
    /// A word such as `and`, between spaces. A line may break before it.
    Keyword(&'static str),
    /// Multiplication. It shows where writing the factors side by side would mislead.
    Times {
        visible: bool,
    },
    /// A line may break after it.
    Comma,
    Space,
    Row(Vec<Layout>),
    Fraction(Box<Layout>, Box<Layout>),
    Root {
        index: Option<i64>,
        radicand: Box<Layout>,
    },
    Scripts {
        base: Box<Layout>,
        below: Option<Box<Layout>>,
        above: Option<Box<Layout>>,
    },
    Large {
        operator: Large,
        below: Option<Box<Layout>>,
        above: Option<Box<Layout>>,
    },
    Fenced(Fence, Box<Layout>),
    /// Rows of equally many cells, set flush left.
    Grid(Vec<Vec<Layout>>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Large {
    Integral,
    Sum,
    Product,
    Limit,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fence {
    Round,
    Square,
    Bars,
    Floor,
    Ceiling,
    /// A bar on the right only, for "evaluated at".
    At,
    /// A brace on the left only, before a table of cases.
    Cases,
}

impl Layout {
    pub fn row(items: impl IntoIterator<Item = Layout>) -> Layout {
        let mut items: Vec<Layout> = items.into_iter().collect();
        if items.len() == 1 { items.remove(0) } else { Layout::Row(items) }
    }

    pub fn joined(items: impl IntoIterator<Item = Layout>, separator: &Layout) -> Layout {
        Layout::row(items.into_iter().flat_map(|item| [separator.clone(), item]).skip(1))
    }

    pub fn fenced(self, fence: Fence) -> Layout {
        Layout::Fenced(fence, Box::new(self))
    }

    pub fn over(self, denominator: Layout) -> Layout {
        Layout::Fraction(Box::new(self), Box::new(denominator))
    }

    pub fn raised(self, script: Layout) -> Layout {
        match self {
            Layout::Scripts { base, below, above: None } => {
                Layout::Scripts { base, below, above: Some(script.into()) }
            }
            base => Layout::Scripts { base: base.into(), below: None, above: Some(script.into()) },
        }
    }

    pub fn lowered(self, script: Layout) -> Layout {
        Layout::Scripts { base: self.into(), below: Some(script.into()), above: None }
    }

    pub fn starts_with_digit(&self) -> bool {
        match self {
            Layout::Number(_) => true,
            Layout::Scripts { base, .. } => base.starts_with_digit(),
            Layout::Row(items) => items.first().is_some_and(Layout::starts_with_digit),
            _ => false,
        }
    }

    /// Whether it is a name of several letters, which would run into its neighbours.
    pub fn is_word(&self) -> bool {
        match self {
            Layout::Name(name) => name.chars().count() > 1,
            Layout::Scripts { base, .. } => base.is_word(),
            _ => false,
        }
    }

    /// Whether plain brackets would be too short for it.
    pub fn is_tall(&self) -> bool {
        match self {
            Layout::Row(items) => items.iter().any(Layout::is_tall),
            Layout::Fenced(_, inner) | Layout::Root { radicand: inner, .. } => inner.is_tall(),
            Layout::Scripts { base, .. } => base.is_tall(),
            _ => matches!(self, Layout::Fraction(..) | Layout::Large { .. } | Layout::Grid(_)),
        }
    }
}
