//! A plot as an SVG picture.

use super::{Plot, Stroke};
use crate::print::mathml::escape;

const LEFT: f64 = 64.0;
const TOP: f64 = 12.0;
const WIDTH: f64 = 540.0;
const HEIGHT: f64 = 320.0;
const LINE: f64 = 20.0;

/// Colours that most colour-blind readers can tell apart. Dashes tell the next round of curves from them.
const COLOURS: [&str; 5] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"];

fn column(share: f64) -> f64 {
    LEFT + share * WIDTH
}

fn row(share: f64) -> f64 {
    TOP + (1.0 - share) * HEIGHT
}

fn label(x: f64, y: f64, anchor: &str, words: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{:.1}" text-anchor="{anchor}">{}</text>"#, y + 4.0, escape(words))
}

fn path(strokes: &[Stroke], style: &str) -> String {
    let point = |[x, y]: &[f64; 2]| format!(" {:.1},{:.1}", column(*x), row(*y));
    let moves: String =
        strokes.iter().map(|stroke| "M".to_owned() + &stroke.iter().map(point).collect::<String>()).collect();
    format!(r#"<path d="{moves}" fill="none" {style}/>"#)
}

impl Plot {
    pub fn svg(&self) -> String {
        let (upright, level) = (|x| vec![[x, 0.0], [x, 1.0]], |y| vec![[0.0, y], [1.0, y]]);
        let (across, up) = (self.across.ticks(10), self.up.ticks(8));
        let grid: Vec<Stroke> =
            across.iter().map(|tick| upright(tick.0)).chain(up.iter().map(|tick| level(tick.0))).collect();
        let mut axes = vec![upright(0.0), level(0.0)];
        axes.extend(self.across.zero().map(upright).into_iter().chain(self.up.zero().map(level)));

        let (width, height) = (column(1.0) + 2.0 * LINE, row(0.0) + LINE * (self.curves.len() + 2) as f64);
        let mut parts = vec![
            format!(
                r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" role="img" font-family="sans-serif" font-size="13" fill="currentColor">"#
            ),
            path(&grid, r#"stroke="currentColor" opacity="0.12""#),
            path(&axes, r#"stroke="currentColor" opacity="0.6""#),
            label(column(1.0) + 8.0, row(0.0), "start", self.variable.name()),
        ];
        parts.extend(across.iter().map(|(x, text)| label(column(*x), row(0.0) + 14.0, "middle", text)));
        parts.extend(up.iter().map(|(y, text)| label(LEFT - 6.0, row(*y), "end", text)));
        for (place, (name, strokes)) in self.curves.iter().enumerate() {
            let (colour, gap) = (COLOURS[place % COLOURS.len()], 3 * (place / COLOURS.len()));
            let style = format!(
                r#"stroke="{colour}" stroke-width="2" stroke-linejoin="round" stroke-dasharray="6 {gap}""#
            );
            let y = -LINE * (place + 2) as f64 / HEIGHT;
            let key = vec![[0.0, y], [0.05, y]];
            parts.extend([
                path(strokes, &style),
                path(&[key], &style),
                label(column(0.065), row(y), "start", name),
            ]);
        }
        parts.join("\n") + "\n</svg>"
    }
}
