//! A LaTeX document.

use symrule::{Answer, Format, Step, Value};

use super::{Medium, source_of};

const FRONT: &str = r"\documentclass{article}
\usepackage[margin=2.5cm]{geometry}
\usepackage{amsmath}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1.2ex}
\setlength{\lineskip}{1ex}
\setlength{\lineskiplimit}{0.5ex}
\begin{document}
\raggedright\null";

/// Deeper steps are not indented further, or no room would be left.
const DEEPEST_INDENT: usize = 10;

pub struct Latex;

fn escape(words: &str) -> String {
    Format::Latex.escape(words)
}

impl Latex {
    fn outline(&self, steps: &[Step], depth: usize, paragraphs: &mut Vec<String>) {
        let indented =
            |text: String| format!(r"{{\leftskip={}em {text}\par}}", 2 * depth.min(DEEPEST_INDENT));
        for step in steps {
            let method =
                format!(r"\textit{{{}}} {{\scriptsize {}}}", escape(&step.method), escape(&source_of(step)));
            paragraphs.extend([self.formula("", &step.problem), method].map(indented));
            paragraphs
                .extend((step.becomes != step.result).then(|| indented(self.formula("= ", &step.becomes))));
            self.outline(&step.steps, depth + 1, paragraphs);
            paragraphs.push(indented(self.formula("= ", &step.result)));
        }
    }
}

impl Medium for Latex {
    fn covers(&self) -> Option<(&'static str, &'static str)> {
        Some((FRONT, r"\end{document}"))
    }

    fn heading(&self, words: &str) -> String {
        format!(r"\section*{{{}}}", escape(words))
    }

    fn prose(&self, words: &str) -> String {
        escape(words) + "\n"
    }

    fn code(&self, text: &str) -> String {
        let lines: Vec<String> =
            text.lines().map(|line| format!(r"\mbox{{}}{}", escape(line).replace("  ", "~~"))).collect();
        format!("{{\\small\\ttfamily {}\\par}}", lines.join("\\\\\n"))
    }

    /// Unlike a display, this kind of formula is broken at its operators.
    fn formula(&self, label: &str, value: &Value) -> String {
        format!("{}$\\displaystyle {}$\n", escape(label), value.render(Format::Latex))
    }

    fn steps(&self, steps: &[Step]) -> String {
        let mut paragraphs = Vec::new();
        self.outline(steps, 1, &mut paragraphs);
        paragraphs.join("\n")
    }

    fn result(&self, label: &str, answer: &Answer) -> String {
        let conditions = answer.conditions.iter().map(|condition| self.formula("provided ", condition));
        let notes = conditions.chain(answer.remarks.iter().map(|remark| self.prose(remark)));
        notes.fold(self.formula(label, &answer.value), |text, note| text + "\n" + &note)
    }
}
