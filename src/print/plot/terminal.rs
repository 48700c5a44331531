//! A plot in characters. One curve is drawn in Braille dots; several get a mark each, so no colour is needed.

use super::Plot;

const ROWS: usize = 17;
const FEWEST_COLUMNS: usize = 10;
const MOST_COLUMNS: usize = 100;
const MARKS: [char; 6] = ['*', 'o', '+', 'x', '#', '@'];

const BLANK_BRAILLE: u32 = 0x2800;
/// The bit of each dot in a Braille cell, by row and column.
const DOTS: [[u32; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];

/// Which of `count` equal parts holds a share.
fn cell(share: f64, count: usize) -> usize {
    ((share * count as f64) as usize).min(count - 1)
}

impl Plot {
    pub fn for_terminal(&self, width: usize, ascii: bool) -> String {
        let [wall, wall_tick, corner, floor, floor_tick, level, upright] = if ascii {
            ['|', '+', '+', '-', '+', '.', ':']
        } else {
            ['│', '┤', '└', '─', '┬', '┈', '┊']
        };
        let up = self.up.ticks(ROWS / 2);
        let margin = up.iter().map(|(_, label)| label.len()).max().unwrap_or(0);
        let name = self.variable.name();
        let columns = width.saturating_sub(margin + name.len() + 4).clamp(FEWEST_COLUMNS, MOST_COLUMNS);

        let mut canvas = vec![vec![' '; columns]; ROWS];
        if let Some(y) = self.up.zero() {
            canvas[cell(1.0 - y, ROWS)].fill(level);
        }
        if let Some(x) = self.across.zero().filter(|x| *x > 0.0) {
            canvas.iter_mut().for_each(|line| line[cell(x, columns)] = upright);
        }
        let mut legend = Vec::new();
        for ((name, strokes), mark) in self.curves.iter().zip(MARKS.into_iter().cycle()) {
            let mark = (ascii || self.curves.len() > 1).then_some(mark);
            strokes
                .iter()
                .flat_map(|stroke| stroke.windows(2))
                .for_each(|ends| draw(&mut canvas, ends, mark));
            legend.push(format!("{:margin$}  {} {name}", "", mark.unwrap_or('⠒')));
        }

        let framed = canvas.iter().enumerate().map(|(row, line)| {
            let tick = up.iter().find(|(y, _)| cell(1.0 - y, ROWS) == row);
            let (label, edge) = tick.map_or(("", wall), |(_, label)| (label, wall_tick));
            format!("{label:>margin$} {edge}{}", String::from_iter(line).trim_end())
        });
        let (mut base, mut labels) = (vec![floor; columns], String::new());
        for (x, label) in self.across.ticks((columns / 8).max(2)) {
            let start = (margin + 2 + cell(x, columns)).saturating_sub(label.len() / 2);
            if start > labels.len() && start + label.len() <= width {
                base[cell(x, columns)] = floor_tick;
                labels = format!("{labels:start$}{label}");
            }
        }
        let base = format!("{:margin$} {corner}{} {name}", "", String::from_iter(base));
        framed.chain([base, labels]).chain(legend).collect::<Vec<_>>().join("\n")
    }
}

/// A segment is short, so its ends and its middle cover it.
fn draw(canvas: &mut [Vec<char>], ends: &[[f64; 2]], mark: Option<char>) {
    let middle = [0, 1].map(|axis| (ends[0][axis] + ends[1][axis]) / 2.0);
    for [x, y] in [ends[0], middle, ends[1]] {
        let (column, row) = (cell(x, 2 * canvas[0].len()), cell(1.0 - y, 4 * ROWS));
        let spot = &mut canvas[row / 4][column / 2];
        let dots = u32::from(*spot).max(BLANK_BRAILLE) | DOTS[row % 4][column % 2];
        *spot = mark.or(char::from_u32(dots)).unwrap_or(*spot);
    }
}
