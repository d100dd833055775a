//! A trace for programs: one object a line.

use super::View;
use crate::engine::runner::Limit;
use crate::run::{Moved, Outcome, Report, Step};
use crate::syntax::print::Highlights;
use crate::syntax::{Term, ThreadName, printable};
use serde_json::{Value, json};

/// JSON allows some control characters unescaped, which a terminal would act on.
pub(crate) fn line(object: &Value) -> String {
    format!("{}\n", printable(&object.to_string()))
}

pub(crate) fn start(terms: &[(ThreadName, Term)], threaded: bool) -> Value {
    if !threaded {
        return json!({"step": 0, "term": terms.first().map(|(_, term)| term.to_string())});
    }
    let whole: Vec<String> = terms.iter().map(|(name, term)| format!("thread {name} {{ {term} }}")).collect();
    let threads: Vec<Value> =
        terms.iter().map(|(name, term)| json!({"thread": name.as_ref(), "term": term.to_string()})).collect();
    json!({"step": 0, "term": whole.join(" "), "threads": threads})
}

pub(crate) fn step(step: &Step, view: &View, explain: bool) -> Result<Value, Limit> {
    let term = |moved: &Moved| Ok::<_, Limit>(view.of((moved.term()?, Highlights::default())).0.to_string());
    let mut object = json!({"step": step.number, "rule": step.rule.0, "thread": step.thread()});
    if let Some(moved) = step.moved.first() {
        object["term"] = term(moved)?.into();
    }
    if let Some(receiver) = step.moved.get(1) {
        object["receiver"] = json!({"thread": receiver.name.as_ref(), "term": term(receiver)?});
    }
    if let Some(label) = &step.notes.label {
        object["label"] = label.as_str().into();
    }
    if !step.notes.lines.is_empty() {
        object["notes"] = step.notes.lines.clone().into();
    }
    let cells = step.cells()?;
    if !cells.is_empty() {
        object["store"] =
            Value::Object(cells.iter().map(|(cell, term)| (cell.to_string(), term.to_string().into())).collect());
    }
    if !step.collected.is_empty() {
        object["collected"] = step.collected.iter().map(ToString::to_string).collect();
    }
    if explain {
        object["why"] = step.reason().into();
    }
    Ok(object)
}

pub(crate) fn end(report: &Report) -> Value {
    let mut object = json!({"outcome": report.outcome.word()});
    match &report.outcome {
        Outcome::Value(result) => object["value"] = result.as_str().into(),
        Outcome::Error(failure) => object["error"] = failure.name().into(),
        _ => {}
    }
    if let Some(diagnostic) = report.outcome.diagnostic() {
        object["message"] = diagnostic.message().into();
    }
    object["steps"] = report.steps.into();
    object["output"] = report.output.iter().map(|line| json!({"thread": line.thread, "text": line.text})).collect();
    object
}
