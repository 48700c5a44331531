//! One web page, with no script and nothing to fetch.

use symrule::{Answer, Format, Step, Value};

use super::{Medium, source_of};

/// Steps below this depth start folded.
const DEEPEST_OPEN: usize = 1;

pub struct Html;

fn escape(words: &str) -> String {
    Format::Html.escape(words)
}

impl Html {
    fn step(&self, step: &Step, depth: usize) -> String {
        let open = if depth <= DEEPEST_OPEN { " open" } else { "" };
        let (problem, method, source) =
            (step.problem.render(Format::Html), escape(&step.method), escape(&source_of(step)));
        let becomes =
            if step.becomes == step.result { String::new() } else { self.formula("= ", &step.becomes) };
        let inner: String = step.steps.iter().map(|inner| self.step(inner, depth + 1)).collect();
        let result = self.formula("= ", &step.result);
        format!(
            "<details{open}><summary>{problem} <span>{method} <small>{source}</small></span></summary>\n\
             {becomes}{inner}{result}</details>\n"
        )
    }
}

impl Medium for Html {
    fn covers(&self) -> Option<(&'static str, &'static str)> {
        Some((include_str!("front.html"), "</body>\n</html>"))
    }

    fn heading(&self, words: &str) -> String {
        format!("<h2>{}</h2>", escape(words))
    }

    fn prose(&self, words: &str) -> String {
        format!("<p>{}</p>", escape(words))
    }

    fn code(&self, text: &str) -> String {
        format!("<pre>{}</pre>", escape(text))
    }

    fn formula(&self, label: &str, value: &Value) -> String {
        format!(r#"<div class="formula">{}{}</div>"#, escape(label), value.render(Format::Html))
    }

    fn steps(&self, steps: &[Step]) -> String {
        steps.iter().map(|step| self.step(step, 0)).collect()
    }

    fn result(&self, label: &str, answer: &Answer) -> String {
        let conditions = answer.conditions.iter().map(|condition| self.formula("provided ", condition));
        let notes: String =
            conditions.chain(answer.remarks.iter().map(|remark| self.prose(remark))).collect();
        format!(r#"<div class="result">{}{notes}</div>"#, self.formula(label, &answer.value))
    }
}
