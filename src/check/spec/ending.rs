//! Whether a run ended as expected: its outcome, its output and its number of steps.

use super::{End, Expectation, Line, Placed};
use crate::engine::runner::Limit;
use crate::run::{Outcome, Printed, Report};
use crate::syntax::{Diagnostic, Form, Kind, Op, Result, Term, abridged, counted, quoted};
use std::collections::BTreeSet;
use std::rc::Rc;

/// `under` opens a message, as `at redex time` does.
pub(super) fn check(expectation: &Expectation, report: &Report, under: &str) -> Result<()> {
    let wrong = |fact: String| Diagnostic::runtime(format!("{under}, {fact}"));
    let holds = match (expectation.end.as_ref().map(|end| &end.it), &report.outcome) {
        (Some(End::Limit), Outcome::Limit(limit)) if *limit != Limit::Interrupted => true,
        (_, Outcome::Limit(limit)) => return Err(undecided(*limit)),
        (Some(End::Result(written)), Outcome::Value(result)) => same_result(written, result),
        (Some(End::Error(name)), Outcome::Error(failure)) => name == failure.name(),
        (Some(End::Finished), Outcome::Value(_) | Outcome::Finished) | (Some(End::Deadlock), Outcome::Deadlock(_)) => {
            true
        }
        (end, _) => end.is_none(),
    };
    if let Some(end) = expectation.end.as_ref().filter(|_| !holds) {
        let error = wrong(described(&report.outcome)).label(&end.span, "the spec says this");
        return Err(report.outcome.diagnostic().iter().chain(&report.warnings).fold(error, Diagnostic::noting));
    }
    if let Some(output) = &expectation.output {
        check_output(output, &report.output, wrong)?;
    }
    match expectation.steps.as_ref().filter(|steps| steps.it != report.steps) {
        Some(steps) => {
            Err(wrong(format!("the run takes {}", counted(report.steps, "step")))
                .label(&steps.span, "the spec says this"))
        }
        None => Ok(()),
    }
}

pub(super) fn undecided(limit: Limit) -> Diagnostic {
    match limit {
        Limit::Steps(steps) => {
            Diagnostic::limit(format!("stopped at the limit of {}; `@max-steps` raises it", counted(steps, "step")))
        }
        other => other.into(),
    }
}

pub(super) fn described(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Value(result) => format!("the result is `{}`", abridged(result, 1000)),
        Outcome::Finished => "every thread finishes".to_owned(),
        Outcome::Error(failure) => format!("the run ends in the error `{}`", failure.name()),
        Outcome::Deadlock(_) => "the run ends in deadlock".to_owned(),
        Outcome::Limit(_) => "the run stops at a limit".to_owned(),
    }
}

/// Lines that name their threads are compared thread by thread, since their order depends on the schedule.
fn check_output(
    expected: &Placed<Vec<Placed<Line>>>,
    printed: &[Printed],
    wrong: impl Fn(String) -> Diagnostic,
) -> Result<()> {
    let mut threads: BTreeSet<Option<&str>> =
        expected.it.iter().map(|line| line.it.thread.as_ref().map(AsRef::as_ref)).collect();
    match threads.iter().any(Option::is_some) {
        true => threads.extend(printed.iter().map(|line| Some(line.thread.as_str()))),
        false => threads.extend([None]),
    }
    for thread in threads {
        let who = thread.map_or("the program".to_owned(), |name| format!("thread `{name}`"));
        let mut actual = printed.iter().filter(|line| thread.is_none_or(|name| line.thread == name));
        let mut last = &expected.span;
        for line in expected.it.iter().filter(|line| line.it.thread.as_ref().map(AsRef::as_ref) == thread) {
            last = &line.span;
            let fact = match actual.next() {
                Some(actual) if actual.text == line.it.text => continue,
                Some(actual) => format!("{who} prints {}", quoted(&abridged(&actual.text, 1000))),
                None => format!("{who} does not print this line"),
            };
            return Err(wrong(fact).label(last, "the spec says this"));
        }
        if let Some(extra) = actual.next() {
            let fact = format!("{who} also prints {}", quoted(&abridged(&extra.text, 1000)));
            return Err(wrong(fact).label(last, "the output in the spec ends here"));
        }
    }
    Ok(())
}

/// Equal up to layout, the sugar of tuples and lists, and the order of fields.
fn same_result(written: &str, actual: &str) -> bool {
    written == actual || as_term(written).is_some_and(|written| Some(written) == as_term(actual))
}

fn as_term(result: &str) -> Option<Term> {
    Outcome::Value(result.to_owned()).term().as_ref().map(with_sorted_fields)
}

fn with_sorted_fields(term: &Term) -> Term {
    let term = term.map(Rc::clone, with_sorted_fields);
    let Kind::Form(Form { op: Op::Record(labels), operands, .. }) = term.kind() else { return term };
    let mut fields: Vec<_> = labels.iter().cloned().zip(operands.iter().cloned()).collect();
    fields.sort_by(|a, b| a.0.cmp(&b.0));
    let (labels, operands): (Vec<_>, _) = fields.into_iter().unzip();
    Term::form(Op::Record(labels.into()), operands, term.span().clone())
}
