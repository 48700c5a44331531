//! A layout drawn in characters, and broken at operators to a width.

use super::block::{Align, Block};
use super::glyph::Glyph;
use super::layout::{Fence, Large, Layout};

/// Room for the operator that starts a continued line.
const INDENT: usize = 2;

const SCRIPT_CHARACTERS: &str = "0123456789-";
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉₋";

/// `None` if it cannot be made to fit.
pub(super) fn draw(label: &str, layout: &Layout, width: usize, ascii: bool) -> Option<String> {
    if let Layout::Text(words) = layout {
        return Some(label.to_owned() + words);
    }
    let label = Block::text(label);
    let drawing = Pen { width, ascii, in_script: false }.narrower(label.width).draw(layout)?;
    Some(Block::beside(&[label, drawing]).into_text())
}

#[derive(Clone, Copy)]
struct Pen {
    width: usize,
    ascii: bool,
    /// Operators in scripts have no spaces around them.
    in_script: bool,
}

impl Pen {
    fn pick<T>(self, unicode: T, ascii: T) -> T {
        if self.ascii { ascii } else { unicode }
    }

    fn glyph(self, glyph: &Glyph) -> &'static str {
        self.pick(glyph.unicode, glyph.ascii)
    }

    fn narrower(self, columns: usize) -> Pen {
        Pen { width: self.width.saturating_sub(columns), ..self }
    }

    fn draw(self, layout: &Layout) -> Option<Block> {
        let gap = if self.in_script { "" } else { " " };
        let block = match layout {
            Layout::Number(text) | Layout::Name(text) | Layout::Function(text) | Layout::Text(text) => {
                Block::text(text)
            }
            Layout::Letter(glyph) | Layout::Sign(glyph) => Block::text(self.glyph(glyph)),
            Layout::Infix(glyph) => Block::text(&format!("{gap}{}{gap}", self.glyph(glyph))),
            Layout::Keyword(word) => Block::text(&format!(" {word} ")),
            Layout::Times { .. } => Block::text(self.pick("·", "*")),
            Layout::Comma => Block::text(&format!(",{gap}")),
            Layout::Space => Block::text(" "),
            Layout::Row(items) => self.row(items)?,
            Layout::Fraction(top, bottom) => {
                let (top, bottom) = (self.draw(top)?, self.draw(bottom)?);
                let bar = Block::text(&self.pick("─", "-").repeat(top.width.max(bottom.width)));
                let baseline = top.height();
                Block::stack([top, bar, bottom], Align::Centre).on_line(baseline)
            }
            Layout::Root { index, radicand } => self.root(*index, radicand)?,
            Layout::Scripts { base, below, above } => {
                self.scripts(base, below.as_deref(), above.as_deref())?
            }
            Layout::Large { operator, below, above } => {
                self.large(*operator, below.as_deref(), above.as_deref())?
            }
            Layout::Fenced(fence, inner) => self.fenced(*fence, self.narrower(2).draw(inner)?),
            Layout::Grid(rows) => self.grid(rows)?,
        };
        (block.width <= self.width).then_some(block)
    }

    /// Fills each line with as many operands as fit.
    fn row(self, items: &[Layout]) -> Option<Block> {
        let starts_phrase =
            |item: &Layout| matches!(item, Layout::Infix(_) | Layout::Keyword(_) | Layout::Times { .. });
        let mut lines: Vec<Vec<Block>> = Vec::new();
        let mut used = 0;
        for phrase in items.chunk_by(|left, right| !starts_phrase(right) && !matches!(left, Layout::Comma)) {
            let block = self.phrase(phrase)?;
            used += block.width;
            match lines.last_mut() {
                Some(line) if used <= self.width => line.push(block),
                _ => {
                    used = block.width;
                    lines.push(vec![block]);
                }
            }
        }
        Some(Block::paragraph(lines.iter().map(|line| Block::beside(line)).collect()))
    }

    /// Items that stay on one line. Each may break inside itself, in the room that those before it leave.
    fn phrase(self, items: &[Layout]) -> Option<Block> {
        let mut pen = self;
        let mut blocks = Vec::new();
        for (place, item) in items.iter().enumerate() {
            let following = items.get(place + 1);
            let block = match (item, following) {
                // A minus must not merge with the bar of a fraction.
                (Layout::Sign(sign), Some(next)) if sign.ascii == "-" && next.is_tall() => Block::text("- "),
                (_, Some(Layout::Comma)) => pen.narrower(INDENT).draw(item)?,
                (_, Some(Layout::Space)) if !matches!(item, Layout::Large { .. }) => {
                    pen.narrower(2 * INDENT).draw(item)?
                }
                _ => pen.draw(item)?,
            };
            pen = pen.narrower(block.width);
            blocks.push(block);
        }
        Some(Block::beside(&blocks))
    }

    fn root(self, index: Option<i64>, radicand: &Layout) -> Option<Block> {
        let inner = self.narrower(3).draw(radicand)?;
        let index = index.map_or(String::new(), |n| n.to_string());
        if !self.ascii && inner.height() == 1 {
            let sign = Block::text(&(small(&index, SUPERSCRIPTS)? + "√"));
            if matches!(radicand, Layout::Number(_) | Layout::Name(_) | Layout::Letter(_)) {
                return Some(Block::beside(&[sign, inner]));
            }
            let roofed = Block::stack([Block::text(&"_".repeat(inner.width)), inner], Align::Left);
            return Some(Block::beside(&[sign, roofed.on_line(1)]));
        }
        let (height, baseline) = (inner.height(), inner.baseline + 1);
        let side = |line| match height - line {
            0 => self.pick("╲│", "\\|").to_owned(),
            above => {
                let wall = if line == 0 { self.pick("┌", " ") } else { self.pick("│", "|") };
                format!("{:1}{wall}", if above == 1 { &index } else { "" })
            }
        };
        let sign = Block::stack((0..=height).map(|line| Block::text(&side(line))), Align::Left);
        let roofed =
            Block::stack([Block::text(&self.pick("─", "_").repeat(inner.width)), inner], Align::Left);
        Some(Block::beside(&[sign, roofed.on_line(0)]).on_line(baseline))
    }

    fn script(self, script: Option<&Layout>) -> Option<Block> {
        script.map_or(Some(Block::blank(0, 0)), |script| Pen { in_script: true, ..self }.draw(script))
    }

    fn scripts(self, base: &Layout, below: Option<&Layout>, above: Option<&Layout>) -> Option<Block> {
        let (mut below, mut above) = (self.script(below)?, self.script(above)?);
        let mut base = self.narrower(below.width + above.width).draw(base)?;
        for (script, characters) in [(&mut below, SUBSCRIPTS), (&mut above, SUPERSCRIPTS)] {
            if !self.ascii
                && base.height() == 1
                && let Some(text) = script.as_line().and_then(|text| small(text, characters))
            {
                base = Block::beside(&[base, Block::text(&text)]);
                *script = Block::blank(0, 0);
            }
        }
        let baseline = above.height() + base.baseline;
        let column = Block::stack([above, Block::blank(0, base.height()), below], Align::Left);
        Some(Block::beside(&[base, column.on_line(baseline)]))
    }

    fn large(self, operator: Large, below: Option<&Layout>, above: Option<&Layout>) -> Option<Block> {
        let (below, above) = (self.script(below)?, self.script(above)?);
        let sign = match operator {
            Large::Integral => Block::stretched(self.pick(["⌠", "⎮", "⌡"], [" /", " |", "/"]), 3),
            Large::Sum => Block::stretched(self.pick(["⎲", "", "⎳"], ["---", " >", "---"]), self.pick(2, 3)),
            Large::Product => Block::stretched(self.pick(["┬─┬", "│ │", "┴ ┴"], ["___", "| |", "| |"]), 3),
            Large::Limit => Block::text("lim"),
        };
        let baseline = above.height() + sign.height() / 2;
        Some(Block::stack([above, sign, below], Align::Centre).on_line(baseline))
    }

    fn fenced(self, fence: Fence, inner: Block) -> Block {
        // A flat bracket, then the top, middle and bottom of a tall one.
        let [left, right] = match fence {
            Fence::Round => self.pick(["( ⎛ ⎜ ⎝", ") ⎞ ⎟ ⎠"], [r"( / | \", r") \ | /"]),
            Fence::Square => self.pick(["[ ⎡ ⎢ ⎣", "] ⎤ ⎥ ⎦"], ["[ [ [ [", "] ] ] ]"]),
            Fence::Bars => self.pick(["│ │ │ │"; 2], ["| | | |"; 2]),
            Fence::Floor => self.pick(["⌊ ⎢ ⎢ ⎣", "⌋ ⎥ ⎥ ⎦"], ["|_ | | |_", "_| | | _|"]),
            Fence::Ceiling => self.pick(["⌈ ⎡ ⎢ ⎢", "⌉ ⎤ ⎥ ⎥"], ["|~ |~ | |", "~| ~| | |"]),
            Fence::Cases => [self.pick("{ ⎧ ⎨ ⎩", "{ { { {"), ""],
            Fence::At => ["", self.pick("│ │ │ │", "| | | |")],
        };
        let side = |pieces: &str| match pieces.split(' ').collect::<Vec<_>>()[..] {
            [flat, ..] if inner.height() == 1 => Block::text(flat),
            [_, top, middle, bottom] => {
                Block::stretched([top, middle, bottom], inner.height()).on_line(inner.baseline)
            }
            _ => Block::text(""),
        };
        Block::beside(&[side(left), inner.clone(), side(right)])
    }

    fn grid(self, rows: &[Vec<Layout>]) -> Option<Block> {
        let mut lines = vec![Vec::new(); rows.len()];
        let mut pen = self;
        for column in 0..rows[0].len() {
            let gap = if column == 0 { 0 } else { INDENT };
            pen = pen.narrower(gap);
            let cells: Vec<Block> = rows.iter().map(|row| pen.draw(&row[column])).collect::<Option<_>>()?;
            let width = cells.iter().map(|cell| cell.width).max()?;
            pen = pen.narrower(width);
            for (line, cell) in lines.iter_mut().zip(cells) {
                let padding = Block::blank(width - cell.width, 1);
                line.extend([Block::blank(gap, 1), cell, padding]);
            }
        }
        let grid = Block::paragraph(lines.iter().map(|line| Block::beside(line)).collect());
        let middle = grid.height() / 2;
        Some(grid.on_line(middle))
    }
}

/// The text in raised or lowered characters, if there are such for all of it.
fn small(text: &str, characters: &str) -> Option<String> {
    text.chars().map(|c| characters.chars().nth(SCRIPT_CHARACTERS.find(c)?)).collect()
}
