//! The formats for a terminal or a pipe.

use symrule::{Answer, Format, Step, Value};

use super::{Medium, source_of};

const BOLD: u8 = 1;
const FAINT: u8 = 2;
const CYAN: u8 = 36;

/// Nested steps are not squeezed into fewer columns than this.
const NARROWEST: usize = 30;

#[derive(Clone, Copy)]
pub struct Lines {
    pub format: Format,
    pub spelling: fn(String) -> String,
    pub colour: bool,
}

impl Lines {
    fn styled(self, style: u8, text: &str) -> String {
        let line =
            |line| if self.colour { format!("\x1b[{style}m{line}\x1b[0m") } else { String::from(line) };
        text.lines().map(line).collect::<Vec<String>>().join("\n")
    }

    /// In the linear formats everything but the result is a comment, so that the output can be read back.
    fn comment(self, words: &str) -> String {
        let words = words.replace('\n', " ");
        match self.format {
            Format::Maxima => format!("/* {} */", words.replace("*/", "* /").replace("/*", "/ *")),
            Format::Mathematica => format!("(* {} *)", words.replace("*)", "* )").replace("(*", "( *")),
            _ => format!("# {words}"),
        }
    }

    /// Each step is its problem, its method, what that gives, the subproblems and the result.
    fn outline(self, steps: &[Step]) -> Vec<String> {
        let (inner, margin, is_drawn) = match self.format {
            Format::Pretty { width, ascii } => {
                let format = Format::Pretty { width: width.saturating_sub(4).max(NARROWEST), ascii };
                (Lines { format, ..self }, self.styled(FAINT, if ascii { "  | " } else { "  │ " }), true)
            }
            _ => (self, "    ".to_owned(), false),
        };
        let mut passages = Vec::new();
        for step in steps {
            passages.push(self.formula("", &step.problem));
            let (method, source) = (&step.method, format!("[{}]", source_of(step)));
            passages.push(match (method.is_empty(), is_drawn) {
                (true, _) => self.styled(FAINT, &self.wrapped("  ", &source)),
                (_, true) => {
                    self.styled(CYAN, &self.wrapped("  ", method))
                        + "\n"
                        + &self.styled(FAINT, &self.wrapped("  ", &source))
                }
                (_, false) => format!("  {method} {source}"),
            });
            passages.extend((step.becomes != step.result).then(|| self.formula("  = ", &step.becomes)));
            let nested: Vec<String> =
                inner.outline(&step.steps).iter().map(|line| format!("{margin}{line}")).collect();
            passages.extend((!nested.is_empty()).then(|| nested.join("\n")));
            passages.push(self.formula("  = ", &step.result));
        }
        passages.join(if is_drawn { "\n\n" } else { "\n" }).lines().map(str::to_owned).collect()
    }

    fn wrapped(self, margin: &str, words: &str) -> String {
        let Format::Pretty { width, .. } = self.format else { return format!("{margin}{words}") };
        margin.to_owned()
            + &wrap(words, width.saturating_sub(margin.len())).replace('\n', &format!("\n{margin}"))
    }
}

pub fn wrap(words: &str, width: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in words.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < width => line.extend([" ", word]),
            _ => lines.push(word.to_owned()),
        }
    }
    lines.join("\n")
}

impl Medium for Lines {
    fn covers(&self) -> Option<(&'static str, &'static str)> {
        None
    }

    fn heading(&self, words: &str) -> String {
        self.styled(BOLD, words)
    }

    fn prose(&self, words: &str) -> String {
        self.wrapped("", words)
    }

    fn code(&self, text: &str) -> String {
        text.to_owned()
    }

    fn formula(&self, label: &str, value: &Value) -> String {
        match self.format {
            Format::Text => label.to_owned() + &(self.spelling)(value.to_string()),
            format => value.render_after(label, format),
        }
    }

    fn steps(&self, steps: &[Step]) -> String {
        let lines = self.outline(steps);
        match self.format {
            Format::Pretty { .. } => lines.iter().map(|line| format!("{}\n", line.trim_end())).collect(),
            _ => lines.iter().map(|line| self.comment(line)).collect::<Vec<String>>().join("\n"),
        }
    }

    fn result(&self, label: &str, answer: &Answer) -> String {
        let value = self.formula(label, &answer.value);
        if let Format::Pretty { .. } = self.format {
            let conditions = answer.conditions.iter().map(|condition| self.formula("provided ", condition));
            let notes = conditions.chain(answer.remarks.iter().map(|remark| self.prose(remark)));
            // A blank line keeps one drawing apart from the next.
            return notes.fold(value, |text, note| text + "\n" + &self.styled(CYAN, &note)) + "\n";
        }
        let conditions: Vec<String> =
            answer.conditions.iter().map(|condition| self.formula("", condition)).collect();
        let provided = (!conditions.is_empty()).then(|| format!("provided {}", conditions.join(" and ")));
        let notes: Vec<String> = provided.into_iter().chain(answer.remarks.iter().cloned()).collect();
        if notes.is_empty() { value } else { format!("{value}  {}", self.comment(&notes.join("; "))) }
    }
}
