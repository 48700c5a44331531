//! A rectangle of characters, with the line on which its neighbours stand.

use unicode_width::UnicodeWidthStr;

#[derive(Clone)]
pub(super) struct Block {
    /// Each is padded to the width.
    lines: Vec<String>,
    pub width: usize,
    pub baseline: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Align {
    Left,
    Centre,
}

impl Block {
    pub fn text(text: &str) -> Block {
        Block { lines: vec![text.to_owned()], width: text.width(), baseline: 0 }
    }

    pub fn blank(width: usize, height: usize) -> Block {
        Block { lines: vec![" ".repeat(width); height], width, baseline: 0 }
    }

    /// A bracket of any height, from its top, middle and bottom pieces.
    pub fn stretched([top, middle, bottom]: [&str; 3], height: usize) -> Block {
        let piece = |line| match line {
            0 => top,
            _ if line + 1 == height => bottom,
            _ => middle,
        };
        Block::stack((0..height).map(|line| Block::text(piece(line))), Align::Left)
    }

    pub fn height(&self) -> usize {
        self.lines.len()
    }

    pub fn on_line(self, baseline: usize) -> Block {
        Block { baseline, ..self }
    }

    /// The text, if there is only one line.
    pub fn as_line(&self) -> Option<&str> {
        if let [only] = &self.lines[..] { Some(only) } else { None }
    }

    /// Side by side, with their baselines level.
    pub fn beside(blocks: &[Block]) -> Block {
        let baseline = blocks.iter().map(|block| block.baseline).max().unwrap_or(0);
        let depth =
            blocks.iter().map(|block| block.height().saturating_sub(block.baseline)).max().unwrap_or(1);
        let mut lines = vec![String::new(); baseline + depth];
        for block in blocks {
            let blank = " ".repeat(block.width);
            for (place, line) in lines.iter_mut().enumerate() {
                let own = (place + block.baseline).checked_sub(baseline).and_then(|own| block.lines.get(own));
                line.push_str(own.unwrap_or(&blank));
            }
        }
        Block { lines, width: blocks.iter().map(|block| block.width).sum(), baseline }
    }

    /// One above another, standing on the baseline of the first.
    pub fn stack(blocks: impl IntoIterator<Item = Block>, align: Align) -> Block {
        let blocks: Vec<Block> = blocks.into_iter().collect();
        let width = blocks.iter().map(|block| block.width).max().unwrap_or(0);
        let mut lines = Vec::new();
        for block in &blocks {
            let spare = width - block.width;
            let left = if matches!(align, Align::Centre) { spare / 2 } else { 0 };
            lines.extend(block.lines.iter().map(|line| " ".repeat(left) + line + &" ".repeat(spare - left)));
        }
        Block { lines, width, baseline: blocks.first().map_or(0, |first| first.baseline) }
    }

    /// Lines of a formula, with a gap between them unless all are flat.
    pub fn paragraph(lines: Vec<Block>) -> Block {
        let gap = Block::blank(0, lines.iter().any(|line| line.height() > 1).into());
        Block::stack(lines.into_iter().flat_map(|line| [gap.clone(), line]).skip(1), Align::Left)
    }

    pub fn into_text(self) -> String {
        self.lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n")
    }
}
