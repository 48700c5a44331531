//! A layout as LaTeX.

use super::glyph::{self, Glyph};
use super::layout::{Fence, Large, Layout};

/// The functions that have commands of their own.
const COMMANDS: [&str; 14] =
    ["sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "log", "arg", "min", "max"];

pub(super) fn write(layout: &Layout) -> String {
    let script = |mark: char, script: &Option<Box<Layout>>| {
        script.as_ref().map_or(String::new(), |script| format!("{mark}{{{}}}", write(script)))
    };
    match layout {
        Layout::Number(digits) => digits.clone(),
        Layout::Name(name) if name.len() == 1 && name != "_" => name.clone(),
        Layout::Name(name) => format!(r"\textit{{{}}}", escape(name)),
        Layout::Function(name) if COMMANDS.contains(&name.as_str()) => format!(r"\{name}"),
        Layout::Function(name) if name.chars().all(|c| c.is_ascii_alphanumeric()) => {
            format!(r"\operatorname{{{name}}}")
        }
        Layout::Function(words) | Layout::Text(words) => format!(r"\text{{{}}}", escape(words)),
        Layout::Letter(letter) | Layout::Sign(letter) => spelling(letter),
        Layout::Infix(sign) => format!(" {} ", spelling(sign)),
        Layout::Keyword(word) => format!(r" \text{{ {word} }} "),
        Layout::Times { visible: true } => r" \cdot ".to_owned(),
        Layout::Times { visible: false } => " ".to_owned(),
        Layout::Space => r"\, ".to_owned(),
        Layout::Comma => ", ".to_owned(),
        Layout::Row(items) => items.iter().map(write).collect(),
        Layout::Fraction(top, bottom) => format!(r"\frac{{{}}}{{{}}}", write(top), write(bottom)),
        Layout::Root { index, radicand } => {
            format!(r"\sqrt{}{{{}}}", index.map_or(String::new(), |n| format!("[{n}]")), write(radicand))
        }
        Layout::Scripts { base, below, above } => {
            let needs_group = matches!(**base, Layout::Scripts { .. } | Layout::Row(_));
            let base = if needs_group { format!("{{{}}}", write(base)) } else { write(base) };
            base + &script('_', below) + &script('^', above)
        }
        Layout::Large { operator, below, above } => {
            let command = match operator {
                Large::Integral => r"\int",
                Large::Sum => r"\sum",
                Large::Product => r"\prod",
                Large::Limit => r"\lim",
            };
            command.to_owned() + &script('_', below) + &script('^', above)
        }
        Layout::Fenced(fence, inner) => fenced(*fence, inner),
        Layout::Grid(rows) => {
            let line = |cells: &Vec<Layout>| cells.iter().map(write).collect::<Vec<_>>().join(" & ");
            // The empty group keeps a row that starts with `[` from being read as an option.
            let lines = rows.iter().map(line).collect::<Vec<_>>().join(r" \\{} ");
            format!(r"\begin{{array}}{{{}}} {lines} \end{{array}}", "l".repeat(rows[0].len()))
        }
    }
}

fn spelling(glyph: &Glyph) -> String {
    glyph.latex.map_or_else(|| format!(r"\{}", glyph.ascii), str::to_owned)
}

fn fenced(fence: Fence, inner: &Layout) -> String {
    let (open, close) = match fence {
        Fence::Round => ("(", ")"),
        Fence::Square => ("[", "]"),
        Fence::Bars => (r"\lvert ", r"\rvert "),
        Fence::Floor => (r"\lfloor ", r"\rfloor "),
        Fence::Ceiling => (r"\lceil ", r"\rceil "),
        Fence::At => (".", "|"),
        Fence::Cases => (r"\{", "."),
    };
    let (left, right) = if inner.is_tall() || fence == Fence::At { (r"\left", r"\right") } else { ("", "") };
    format!("{left}{open}{}{right}{close}", write(inner))
}

/// For text mode. A character that TeX may lack is given by its number.
pub(super) fn escape(words: &str) -> String {
    let spelled = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!(r"\{c}"),
        '\\' => r"\textbackslash{}".to_owned(),
        '^' => r"\textasciicircum{}".to_owned(),
        '~' => r"\textasciitilde{}".to_owned(),
        '<' => r"\textless{}".to_owned(),
        '>' => r"\textgreater{}".to_owned(),
        '|' => r"\textbar{}".to_owned(),
        '"' => r"\texttt{\char34}".to_owned(),
        _ if c.is_control() => " ".to_owned(),
        ' '..='~' | '–' | '—' => c.to_string(),
        'À'..='ÿ' if !"ÐÞðþ".contains(c) => c.to_string(),
        _ => match glyph::greek().find(|letter| letter.unicode.starts_with(c)) {
            Some(letter) => format!("${}$", spelling(&letter)),
            None => format!("[U+{:04X}]", u32::from(c)),
        },
    };
    words.chars().map(spelled).collect()
}
