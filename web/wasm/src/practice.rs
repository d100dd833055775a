//! The examples, the exercises, and steps to predict.

use crate::job::Job;
use crate::server::text_renderer;
use calc::check::{Disclosure, Homework, Prediction};
use calc::{Diagnostic, Dialect, examples};
use serde_json::{Value, json};
use std::ops::Range;

pub fn examples() -> Value {
    examples::all().map(|it| json!({"file": it.file, "summary": it.summary(), "text": it.text})).collect()
}

/// The step after this many, or how the run ends. An `answer` is marked.
pub fn predict(job: &Job, steps: u64, width: usize, answer: Option<&str>) -> Result<Value, Diagnostic> {
    let (program, options) = (job.load()?, job.options()?);
    let strategy = job.strategy(&program);
    let Some(prediction) = Prediction::after(steps, &program, strategy, &options, width)? else {
        let outcome = program.run(strategy, &options).outcome;
        let ending = outcome.diagnostic().map_or_else(|| outcome.to_string(), |error| error.message().to_owned());
        return Ok(json!({"strategy": strategy.name(), "ending": ending}));
    };
    let (step, before) = (prediction.step(), prediction.before());
    let in_utf16 = |bytes: Range<usize>| [bytes.start, bytes.end].map(|at| before[..at].encode_utf16().count());
    let mistake = answer.and_then(|answer| prediction.mark(answer, Disclosure::Hints).err());
    Ok(json!({
        "strategy": strategy.name(),
        "question": {
            "number": step.number(),
            "thread": program.term().is_none().then(|| step.thread()),
            "before": before,
            "subterms": prediction.subterms().into_iter().map(in_utf16).collect::<Vec<_>>(),
            "redex": in_utf16(prediction.redex()),
            "rule": step.rule().name(),
            "reason": step.reason(),
            "answer": prediction.answer(),
        },
        "mistake": mistake.map(|mistake| text_renderer().diagnostic(&mistake)),
    }))
}

pub fn grade(key: &str, submission: &str, gives_answers: bool) -> Result<Value, Diagnostic> {
    let disclosure = if gives_answers { Disclosure::Answers } else { Disclosure::Hints };
    let marks = Homework::parse(key, &Dialect::default())?.mark(submission, disclosure);
    let mut renderer = text_renderer();
    renderer.title = "your answer".to_owned();
    Ok(json!({"isRight": marks.are_full(), "feedback": renderer.feedback(marks)}))
}
