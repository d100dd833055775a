//! A trace for programs: one object a line.

use crate::run::engine::{About, Unit};
use crate::run::shown::Shown;
use crate::run::view::{Change, Exhibit, StepView};
use crate::run::{Outcome, Printed, Report};
use crate::syntax::print::Notation;
use crate::syntax::{Wording, printable};
use serde_json::{Value, json};

/// JSON allows some control characters unescaped, which a terminal would act on.
pub(crate) fn line(object: &Value) -> String {
    format!("{}\n", printable(&object.to_string()))
}

pub(crate) fn step(step: &StepView, notation: Notation) -> Value {
    let (mut object, text) = (json!({"step": step.number}), |shown: &Shown| shown.in_core_syntax(notation));
    let named = |it: &Change| json!({"thread": it.thread.as_ref(), "term": text(&it.after)});
    if let (Some(rule), Some(first)) = (step.rule, step.changes.first()) {
        (object["rule"], object["thread"]) = (rule.name().into(), first.thread.as_ref().into());
    }
    match step.changes.as_slice() {
        threads if step.is_threaded && step.rule.is_none() => {
            let whole = threads.iter().map(|it| format!("thread {} {{ {} }}", it.thread, text(&it.after)));
            object["term"] = whole.collect::<Vec<_>>().join(" ").into();
            object["threads"] = threads.iter().map(named).collect();
        }
        [Change { after: term @ Shown::Term(_), .. }, rest @ ..] => {
            object["term"] = text(term).into();
            rest.iter().for_each(|receiver| object["receiver"] = named(receiver));
        }
        _ => {}
    }
    step.label.iter().for_each(|label| object["label"] = label.as_str().into());
    if !step.notes.is_empty() {
        object["notes"] = step.notes.clone().into();
    }
    if !step.cells.is_empty() {
        object["store"] = step.cells.iter().map(|cell| (cell.cell.to_string(), text(&cell.contents))).collect();
    }
    for exhibit in &step.exhibits {
        let (key, item) = match exhibit {
            Exhibit::Declared(declaration) => ("declarations", json!(text(declaration))),
            Exhibit::Loaded { superseded, module } => {
                ("loaded", json!({"module": text(module), "supersedes": superseded.as_ref().map(text)}))
            }
            Exhibit::Converted { before, after } => {
                ("converted", json!({"before": text(before), "after": text(after)}))
            }
        };
        match object[key].as_array_mut() {
            Some(items) => items.push(item),
            None => object[key] = json!([item]),
        }
    }
    if !step.collected.is_empty() {
        object["collected"] = step.collected.iter().map(ToString::to_string).collect();
    }
    step.reason.iter().for_each(|reason| object["why"] = reason.as_str().into());
    step.facts.iter().for_each(|(key, fact)| object[key] = fact.clone());
    object
}

pub(crate) fn end(report: &Report, wording: Wording) -> Value {
    let mut object = without_output(report, wording);
    object["output"] = report.output.iter().map(printed).collect();
    object
}

/// The same, as the last line of a run. The output may be long, so it is not made a tree first.
pub(crate) fn closing_line(report: &Report, about: &About, remark: Option<&str>, wording: Wording) -> String {
    let mut line = without_output(report, wording).to_string();
    line.pop();
    line += r#","output":["#;
    for (index, output) in report.output.iter().enumerate() {
        line.extend([if index == 0 { "" } else { "," }, &printed(output).to_string()]);
    }
    // Where `steps` counts something else, the object says which engine ran.
    let engine = if about.unit == Unit::Step { String::new() } else { format!(r#","engine":{}"#, json!(about.engine)) };
    let remark = remark.map_or(String::new(), |remark| format!(r#","remark":{}"#, json!(remark)));
    line.extend(["]", &engine, &remark, "}\n"]);
    printable(&line).into_owned()
}

fn printed(line: &Printed) -> Value {
    json!({"thread": line.thread, "text": line.text})
}

fn without_output(report: &Report, wording: Wording) -> Value {
    let mut object = json!({"outcome": report.outcome.word()});
    match &report.outcome {
        Outcome::Value(result) => object["value"] = result.as_str().into(),
        Outcome::Error(failure) => object["error"] = failure.name().into(),
        _ => {}
    }
    if let Some(diagnostic) = report.outcome.diagnostic() {
        object["message"] = diagnostic.worded(wording).message().into();
    }
    object["steps"] = report.steps.into();
    object
}
