//! Whether a run ended as expected: its outcome, its output and its number of steps.

use super::{End, Expectation, Line, Placed};
use crate::engine::runner::Limit;
use crate::run::{Outcome, Printed, Report};
use crate::syntax::{Declared, Diagnostic, Form, Kind, Op, Result, Span, Term, abridged, counted, quoted};
use std::collections::BTreeSet;
use std::rc::Rc;

/// `under` opens a message, as `at redex time` does.
pub(super) fn check(expectation: &Expectation, report: &Report, under: &str) -> Result<()> {
    let opened = |error: Diagnostic| error.opened_by(under);
    match &report.outcome {
        Outcome::Limit(limit) if *limit == Limit::Interrupted || !expectation.expects_limit() => Err(undecided(*limit)),
        _ => Fact::EACH
            .into_iter()
            .filter_map(|fact| fact.check(expectation, report))
            .try_for_each(|it| it.map_err(opened)),
    }
}

/// Something that a section may say of a whole run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fact {
    End,
    Output,
    Steps,
}

impl Fact {
    pub const EACH: [Fact; 3] = [Fact::End, Fact::Output, Fact::Steps];

    /// The entries that state each.
    pub const KEYS: [(&str, Fact); 5] = [
        ("result", Fact::End),
        ("error", Fact::End),
        ("outcome", Fact::End),
        ("output", Fact::Output),
        ("steps", Fact::Steps),
    ];

    pub fn named(key: &str) -> Option<Fact> {
        Fact::KEYS.into_iter().find(|(known, _)| *known == key).map(|(_, fact)| fact)
    }

    pub fn noun(self) -> &'static str {
        match self {
            Fact::End => "the result",
            Fact::Output => "the output",
            Fact::Steps => "the number of steps",
        }
    }

    /// Where the section says it, if it does.
    pub fn span(self, expectation: &Expectation) -> Option<&Span> {
        match self {
            Fact::End => expectation.end.as_ref().map(|it| &it.span),
            Fact::Output => expectation.output.as_ref().map(|it| &it.span),
            Fact::Steps => expectation.steps.as_ref().map(|it| &it.span),
        }
    }

    /// `None` if the section does not say it.
    pub fn check(self, expectation: &Expectation, report: &Report) -> Option<Result<()>> {
        Some(match self {
            Fact::End => check_end(expectation.end.as_ref()?, report),
            Fact::Output => check_output(expectation.output.as_ref()?, &report.output),
            Fact::Steps => match expectation.steps.as_ref()? {
                steps if steps.it == report.steps => Ok(()),
                steps => Err(Diagnostic::runtime(format!("the run takes {}", counted(report.steps, "step")))
                    .label(&steps.span, "the spec says this")),
            },
        })
    }
}

fn check_end(end: &Placed<End>, report: &Report) -> Result<()> {
    let holds = match (&end.it, &report.outcome) {
        (End::Result(written, declared), Outcome::Value(result)) => same_result(written, result, declared),
        (End::Error(name), Outcome::Error(failure)) => name == failure.name(),
        (End::Finished, outcome) => outcome.is_success(),
        (End::Deadlock, Outcome::Deadlock(_)) | (End::Limit, Outcome::Limit(_)) => true,
        _ => false,
    };
    let error = || Diagnostic::runtime(described(&report.outcome)).label(&end.span, "the spec says this");
    if holds {
        Ok(())
    } else {
        Err(report.outcome.diagnostic().iter().chain(&report.warnings).fold(error(), Diagnostic::noting))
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
fn check_output(expected: &Placed<Vec<Placed<Line>>>, printed: &[Printed]) -> Result<()> {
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
            return Err(Diagnostic::runtime(fact).label(last, "the spec says this"));
        }
        if let Some(extra) = actual.next() {
            let fact = format!("{who} also prints {}", quoted(&abridged(&extra.text, 1000)));
            return Err(Diagnostic::runtime(fact).label(last, "the output in the spec ends here"));
        }
    }
    Ok(())
}

/// Equal up to layout, the sugar of tuples and lists, and the order of fields.
fn same_result(written: &str, actual: &str, declared: &Declared) -> bool {
    written == actual || as_term(written, declared).is_some_and(|written| Some(written) == as_term(actual, declared))
}

fn as_term(result: &str, declared: &Declared) -> Option<Term> {
    Outcome::Value(result.to_owned()).term_under(declared).as_ref().map(with_sorted_fields)
}

fn with_sorted_fields(term: &Term) -> Term {
    let term = term.map(Rc::clone, with_sorted_fields);
    let Kind::Form(Form { op: Op::Record(labels), operands, .. }) = term.kind() else { return term };
    let mut fields: Vec<_> = labels.iter().cloned().zip(operands.iter().cloned()).collect();
    fields.sort_by(|a, b| a.0.cmp(&b.0));
    let (labels, operands): (Vec<_>, _) = fields.into_iter().unzip();
    Term::form(Op::Record(labels.into()), operands, term.span().clone())
}
