//! Explains the first wrong step of a written reduction: what was expected, why, and what the writer may have meant.

use super::follow::Marking;
use super::misconception::{self, Diagnosis, Misconception};
use super::written::Misfit;
use super::{WrittenStep, ending};
use crate::engine::Strategy;
use crate::program::Program;
use crate::run::{Options, Step, Trace};
use crate::strategy;
use crate::syntax::{Constant, Diagnostic, Kind, Span, Term, abridged, counted};
use std::rc::Rc;

/// Whether an explanation gives the right answer away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Disclosure {
    /// It says only what is wrong.
    Hints,
    /// It also says what is right.
    Answers,
}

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
    /// The reduction stops before a step that the key asks for.
    Missing(&'a Span, Box<Step>),
    Ending(Diagnostic),
}

pub(super) struct Explainer<'a> {
    pub program: &'a Program,
    pub strategy: &'a dyn Strategy,
    pub options: &'a Options,
    pub marking: Option<Marking<'a>>,
}

impl Explainer<'_> {
    pub fn explain(&self, mistake: Mistake) -> (Diagnostic, Option<Misconception>) {
        let is_asked = |step: &Step| self.marking.is_some_and(|marking| marking.asked.has(step.number));
        let error = match mistake {
            Mistake::Ending(error) => error,
            Mistake::Unfinished(last, step) => {
                let error =
                    self.error("the reduction is not finished").label(last, "this is right, but another step follows");
                self.expected(error, &step)
                    .help("write the next step, or a last line `...` to leave the rest unchecked")
            }
            Mistake::Missing(last, step) => {
                self.expected(self.error(&format!("step {} is not written out", step.number)).at(last), &step)
            }
            Mistake::Ended(written, trace) => {
                let steps = trace.run.runner.steps();
                let error = self.error(&format!("there is no step {}", steps + 1));
                let error = error.label(&written.span, format!("the run is over after {}", counted(steps, "step")));
                let outcome = trace.report().map(|report| &report.outcome).filter(|_| self.gives_answers());
                let error = outcome.map(ending::described).into_iter().fold(error, Diagnostic::note);
                let error = outcome.and_then(|outcome| outcome.diagnostic()).iter().fold(error, Diagnostic::noting);
                return diagnosed(error, misconception::after_the_end(written, &trace));
            }
            Mistake::Wrong { written, step, .. } if let Some(misplaced) = written.misplaced(step.number) => {
                self.error(&format!("step {} comes next", step.number)).label(&written.span, misplaced)
            }
            Mistake::Wrong { written, step, after_skip: true, misfit, .. }
                if !is_asked(&step) && written.number.is_none() =>
            {
                let error = self.error("no step after the `...` is this one").at(&written.span);
                let error = error.note(format!("the first that it could be is step {}", step.number));
                let error = if let Misfit::Unknown(cause) = misfit { error.note(cause.message()) } else { error };
                self.expected(error, &step)
            }
            Mistake::Wrong { misfit: Misfit::Lacking(lack), step, .. } => {
                let error = self.error(&format!("step {} is not written out", step.number));
                self.expected(lack.span().into_iter().fold(error, |it, span| it.label(span, lack.message())), &step)
            }
            Mistake::Wrong { written, misfit, step, after, after_skip } => {
                let (error, misconception) = self.wrong(written, misfit, &step, &after);
                let note = (after_skip && is_asked(&step))
                    .then(|| format!("`...` cannot stand for step {}, which is asked for", step.number));
                return (note.into_iter().fold(error, Diagnostic::note), misconception);
            }
        };
        (error, None)
    }

    fn gives_answers(&self) -> bool {
        self.marking.is_none_or(|marking| marking.disclosure == Disclosure::Answers)
    }

    fn error(&self, fact: &str) -> Diagnostic {
        Diagnostic::runtime(format!("at {} time, {fact}", self.strategy.name()))
    }

    fn wrong(
        &self,
        written: &WrittenStep,
        misfit: Misfit,
        step: &Step,
        after: &Trace,
    ) -> (Diagnostic, Option<Misconception>) {
        let error = self.error(&format!("step {} is wrong", step.number));
        let has_right_term = !written.terms.is_empty() && written.terms_fit(step, after, &mut 0).is_ok();
        let rule = if self.gives_answers() { format!("`{}`", step.rule) } else { "another".to_owned() };
        let error = match (misfit, &written.rule) {
            (Misfit::Rule, Some(named)) if has_right_term => {
                let label = format!("the term is right, but the rule is {rule}");
                return (self.expected(error.label(&named.span, label), step), None);
            }
            (Misfit::Rule, Some(named)) => error.label(&named.span, format!("the rule here is {rule}")),
            (Misfit::Term { span, written, actual }, _) if self.gives_answers() => {
                error.label(&span, difference(&written, &actual))
            }
            (Misfit::Term { span, .. }, _) => error.at(&span),
            (Misfit::Unknown(cause), _) => error.label(cause.span().unwrap_or(&written.span), cause.message()),
            _ => error.at(&written.span),
        };
        let (error, misconception) =
            diagnosed(self.expected(error, step), misconception::diagnose(written, step, after));
        (self.of_another(written, step.number).into_iter().fold(error, Diagnostic::help), misconception)
    }

    /// Adds the step that the run takes, its rule, and why that applies.
    fn expected(&self, error: Diagnostic, step: &Step) -> Diagnostic {
        if !self.gives_answers() {
            return error;
        }
        let term =
            step.term().map_or_else(|limit| limit.to_string(), |term| abridged(&term.to_string(), 2000).into_owned());
        let rule =
            step.entry().map(|entry| format!("`{}` is {} → {}\n{}", entry.name, entry.from, entry.to, entry.reason));
        let notes = [format!("expected -> {}: {term}", step.rule), format!("why: {}", step.reason())];
        notes.into_iter().chain(step.notes.lines.iter().cloned()).chain(rule).fold(error, Diagnostic::note)
    }

    fn of_another(&self, written: &WrittenStep, number: u64) -> Option<String> {
        let other = strategy::ALL.into_iter().filter(|other| other.name() != self.strategy.name()).find(|other| {
            let mut trace = self.program.trace(*other, self.options);
            (1..number).all(|_| trace.skip_step().is_some())
                && trace.next().is_some_and(|step| written.fits(&step, &trace, &mut 0).is_ok())
        })?;
        // That would confirm an answer to another section.
        let other =
            if self.gives_answers() { format!("at {} time", other.name()) } else { "under another strategy".into() };
        Some(format!("this is step {number} {other}"))
    }
}

fn diagnosed(error: Diagnostic, diagnosis: Option<Diagnosis>) -> (Diagnostic, Option<Misconception>) {
    match diagnosis {
        Some(Diagnosis { misconception, advice }) => {
            (error.help(format!("{misconception}: {advice}")), Some(misconception))
        }
        None => (error, None),
    }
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
