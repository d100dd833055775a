//! Explains the first wrong step of a written reduction: what was expected, why, and what the writer may have meant.

use super::written::Misfit;
use super::{WrittenStep, ending};
use crate::engine::Strategy;
use crate::program::Program;
use crate::run::{Options, Step, Trace};
use crate::strategy;
use crate::syntax::{Constant, Diagnostic, Kind, Span, Term, abridged, counted};
use std::rc::Rc;

/// How far ahead to look for a term that was written too early.
const LOOK_AHEAD: usize = 50;

pub(super) enum Mistake<'a> {
    Wrong {
        written: &'a WrittenStep,
        misfit: Misfit,
        step: Box<Step>,
        after: Box<Trace>,
        after_skip: bool,
    },
    /// The run has ended, and the reduction goes on.
    Ended(&'a WrittenStep, Box<Trace>),
    /// The reduction stops, and the run goes on.
    Unfinished(&'a Span, Box<Step>),
    Ending(Diagnostic),
}

pub(super) fn explain(mistake: Mistake, program: &Program, strategy: &dyn Strategy, options: &Options) -> Diagnostic {
    let time = strategy.name();
    match mistake {
        Mistake::Ending(error) => error,
        Mistake::Unfinished(last, step) => {
            let error = Diagnostic::runtime(format!("at {time} time, the reduction is not finished"));
            expected(error.label(last, "this is right, but another step follows"), &step)
                .help("a last line `...` leaves the rest out")
        }
        Mistake::Ended(written, trace) => {
            let steps = trace.run.runner.steps();
            let error = Diagnostic::runtime(format!("at {time} time, there is no step {}", steps + 1));
            let error = error.label(&written.span, format!("the run is over after {}", counted(steps, "step")));
            let outcome = trace.report().map(|report| &report.outcome);
            let error = outcome.map(ending::described).into_iter().fold(error, Diagnostic::note);
            outcome.and_then(|outcome| outcome.diagnostic()).iter().fold(error, Diagnostic::noting)
        }
        Mistake::Wrong { written, step, after_skip: true, misfit, .. } => {
            let error = Diagnostic::runtime(format!("at {time} time, no step after the `...` is this one"));
            let error = error.at(&written.span).note(format!("the first that it could be is step {}", step.number));
            let error = if let Misfit::Unknown(cause) = misfit { error.note(cause.message()) } else { error };
            expected(error, &step)
        }
        Mistake::Wrong { written, misfit, step, after, .. } => {
            let error = Diagnostic::runtime(format!("at {time} time, step {} is wrong", step.number));
            let has_right_term = !written.terms.is_empty() && written.terms_fit(&step, &after, &mut 0).is_ok();
            let error = match (misfit, &written.rule) {
                (Misfit::Rule, Some(rule)) if has_right_term => {
                    let label = format!("the term is right, but the rule is `{}`", step.rule);
                    return expected(error.label(&rule.span, label), &step);
                }
                (Misfit::Rule, Some(rule)) => error.label(&rule.span, format!("the rule here is `{}`", step.rule)),
                (Misfit::Term { span, written, actual }, _) => error.label(&span, difference(&written, &actual)),
                (Misfit::Unknown(cause), _) => error.label(cause.span().unwrap_or(&written.span), cause.message()),
                _ => error.at(&written.span),
            };
            let hint = too_early(written, *after).or_else(|| of_another(written, step.number, program, time, options));
            hint.into_iter().fold(expected(error, &step), Diagnostic::help)
        }
    }
}

/// Adds the step that the run takes, its rule, and why that applies.
fn expected(error: Diagnostic, step: &Step) -> Diagnostic {
    let term =
        step.term().map_or_else(|limit| limit.to_string(), |term| abridged(&term.to_string(), 2000).into_owned());
    let rule = step.entry().map(|entry| format!("`{}` is {} → {}\n{}", entry.name, entry.from, entry.to, entry.reason));
    let notes = [format!("expected -> {}: {term}", step.rule), format!("why: {}", step.reason())];
    notes.into_iter().chain(step.notes.lines.iter().cloned()).chain(rule).fold(error, Diagnostic::note)
}

/// Names the smallest part that holds all of the difference.
fn difference<'a>(mut written: &'a Term, mut actual: &'a Term) -> String {
    let outside = |term: &Term| term.map(Rc::clone, |_| Kind::Const(Constant::Unit).into());
    // Each level compares all that is below it, so a very deep difference is named from further out.
    for _ in 0..200 {
        let parts = written.children().into_iter().zip(actual.children()).map(|(a, b)| (a.term, b.term));
        match parts.filter(|(a, b)| a != b).collect::<Vec<_>>()[..] {
            [inner] if outside(written) == outside(actual) => (written, actual) = inner,
            _ => break,
        }
    }
    match (written.brief(), actual.brief()) {
        (written, actual) if written == actual => {
            format!("the difference is within `{written}`; check each name's binder")
        }
        (written, actual) => format!("this has `{written}` where `{actual}` belongs"),
    }
}

fn too_early(written: &WrittenStep, mut trace: Trace) -> Option<String> {
    let later = (0..LOOK_AHEAD).take_while(|_| !written.terms.is_empty()).find_map(|_| {
        let step = trace.next()?;
        written.terms_fit(&step, &trace, &mut 0).is_ok().then_some(step.number)
    })?;
    Some(format!("this is the term after step {later}; a line `...` before it skips the steps between"))
}

fn of_another(written: &WrittenStep, number: u64, program: &Program, own: &str, options: &Options) -> Option<String> {
    let other = strategy::ALL.into_iter().filter(|other| other.name() != own).find(|other| {
        let mut trace = program.trace(*other, options);
        (1..number).all(|_| trace.skip_step().is_some())
            && trace.next().is_some_and(|step| written.fits(&step, &trace, &mut 0).is_ok())
    })?;
    Some(format!("this is step {number} at {} time", other.name()))
}
