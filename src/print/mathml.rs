//! A layout as MathML Core, which browsers draw with no script and no download.

use super::layout::{Fence, Large, Layout};

pub(super) fn write(layout: &Layout) -> String {
    // A page can break lines between the children of `math`, so each term is one.
    let children = match layout {
        Layout::Row(items) => {
            items.chunk_by(|_, next| !matches!(next, Layout::Infix(_))).map(phrase).collect()
        }
        _ => element(layout),
    };
    format!(r#"<math displaystyle="true">{children}</math>"#)
}

/// The empty element keeps an operator at the start from being spaced as a prefix.
fn phrase(items: &[Layout]) -> String {
    let start = if matches!(items[0], Layout::Infix(_)) { "<mrow></mrow>" } else { "" };
    tag("mrow", &items.iter().fold(start.to_owned(), |so_far, item| so_far + &element(item)))
}

fn tag(name: &str, content: &str) -> String {
    format!("<{name}>{content}</{name}>")
}

/// Exactly one element, as the parts of a fraction or a script must be.
fn element(layout: &Layout) -> String {
    match layout {
        Layout::Number(digits) => tag("mn", digits),
        Layout::Name(name) => tag("mi", &escape(name)),
        Layout::Function(name) => format!(r#"<mi mathvariant="normal">{}</mi>"#, escape(name)),
        Layout::Text(words) => tag("mtext", &escape(words)),
        Layout::Letter(letter) if letter.ascii == "I" => r#"<mi mathvariant="normal">i</mi>"#.to_owned(),
        Layout::Letter(letter) => tag("mi", letter.unicode),
        Layout::Sign(sign) => format!(r#"<mo lspace="0" rspace="0">{}</mo>"#, sign.unicode.replace('-', "−")),
        Layout::Infix(sign) => tag("mo", &escape(&sign.unicode.replace('-', "−"))),
        Layout::Keyword(word) => tag("mtext", &format!("&#160;{word}&#160;")),
        Layout::Times { visible: true } => tag("mo", "⋅"),
        Layout::Times { visible: false } => r#"<mo lspace="0" rspace="0.12em">&#8290;</mo>"#.to_owned(),
        Layout::Space => r#"<mspace width="0.17em"></mspace>"#.to_owned(),
        Layout::Comma => tag("mo", ","),
        Layout::Row(items) => tag("mrow", &items.iter().map(element).collect::<String>()),
        Layout::Fraction(top, bottom) => tag("mfrac", &(element(top) + &element(bottom))),
        Layout::Root { index: None, radicand } => tag("msqrt", &element(radicand)),
        Layout::Root { index: Some(n), radicand } => {
            tag("mroot", &(element(radicand) + &tag("mn", &n.to_string())))
        }
        Layout::Scripts { base, below, above } => scripted(element(base), [below, above], BESIDE),
        Layout::Large { operator, below, above } => {
            let (sign, tags) = match operator {
                Large::Integral => (r#"<mo lspace="0" rspace="0">∫</mo>"#, BESIDE),
                Large::Sum => ("<mo>∑</mo>", STACKED),
                Large::Product => ("<mo>∏</mo>", STACKED),
                Large::Limit => ("<mi>lim</mi>", STACKED),
            };
            scripted(sign.to_owned(), [below, above], tags)
        }
        Layout::Fenced(fence, inner) => {
            let (open, close) = match fence {
                Fence::Round => ("(", ")"),
                Fence::Square => ("[", "]"),
                Fence::Bars => ("|", "|"),
                Fence::Floor => ("⌊", "⌋"),
                Fence::Ceiling => ("⌈", "⌉"),
                Fence::At => ("", "|"),
                Fence::Cases => ("{", ""),
            };
            let side = |sign| format!(r#"<mo stretchy="{}">{sign}</mo>"#, inner.is_tall());
            tag("mrow", &(side(open) + &element(inner) + &side(close)))
        }
        Layout::Grid(rows) => {
            let cell = |cell| format!(r#"<mtd style="text-align:left">{}</mtd>"#, element(cell));
            let row = |cells| tag("mtr", &<[Layout]>::iter(cells).map(cell).collect::<String>());
            tag("mtable", &rows.iter().map(|cells| row(cells)).collect::<String>())
        }
    }
}

/// The tags for a script below, one above, and both.
const BESIDE: [&str; 3] = ["msub", "msup", "msubsup"];
const STACKED: [&str; 3] = ["munder", "mover", "munderover"];

fn scripted(base: String, scripts: [&Option<Box<Layout>>; 2], [lower, upper, both]: [&str; 3]) -> String {
    match scripts {
        [None, None] => base,
        [Some(below), None] => tag(lower, &(base + &element(below))),
        [None, Some(above)] => tag(upper, &(base + &element(above))),
        [Some(below), Some(above)] => tag(both, &(base + &element(below) + &element(above))),
    }
}

pub(super) fn escape(words: &str) -> String {
    words.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
