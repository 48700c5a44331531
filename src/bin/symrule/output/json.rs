//! One JSON object for each statement.

use serde_json::json;
use symrule::{Answer, Diagnostic, DiagnosticKind, Step};

pub fn error(line: usize, message: &str, kind: DiagnosticKind) -> serde_json::Value {
    let kind = match kind {
        DiagnosticKind::Syntax => "syntax",
        DiagnosticKind::Timeout => "timeout",
        DiagnosticKind::Limit => "limit",
        _ => "evaluation",
    };
    json!({"line": line, "error": message, "kind": kind})
}

pub fn message(failure: &Diagnostic) -> String {
    failure.notes().iter().fold(failure.to_string(), |text, note| text + "; " + note)
}

pub fn answer(line: usize, answer: &Answer) -> serde_json::Value {
    let mut record = json!({"line": line, "result": answer.value.to_string()});
    if !answer.conditions.is_empty() {
        record["conditions"] = answer.conditions.iter().map(ToString::to_string).collect();
    }
    if !answer.remarks.is_empty() {
        record["remarks"] = json!(answer.remarks);
    }
    if answer.verified {
        record["verified"] = json!(true);
    }
    if !answer.steps.is_empty() {
        record["steps"] = answer.steps.iter().map(from_step).collect();
    }
    record
}

fn from_step(step: &Step) -> serde_json::Value {
    json!({
        "rule": step.rule, "file": step.file, "line": step.line, "method": step.method,
        "problem": step.problem.to_string(), "becomes": step.becomes.to_string(), "result": step.result.to_string(),
        "steps": step.steps.iter().map(from_step).collect::<Vec<_>>(),
    })
}
