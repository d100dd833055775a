//! What one `@expect` section says.

use super::{Fired, Points};
use crate::engine::Strategy;
use crate::syntax::{Cell, Declared, Diagnostic, Result, Severity, Source, Span, Term, ThreadName};
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

/// One `@expect` section.
pub(super) struct Expectation {
    pub span: Span,
    pub strategies: Vec<Rc<dyn Strategy>>,
    pub reduction: Vec<Move>,
    pub end: Option<Placed<End>>,
    pub steps: Option<Placed<u64>>,
    /// `None` leaves the output unchecked.
    pub output: Option<Placed<Vec<Placed<Line>>>>,
    pub own: OwnSettings,
    /// It was opened by `@given`, and so is an example that a handout keeps.
    pub is_given: bool,
    pub points: Option<Placed<Points>>,
    /// The bytes of the spec from its first word to its last.
    pub extent: Range<usize>,
}

/// The settings of one section.
#[derive(Default)]
pub(super) struct OwnSettings {
    /// These come after the spec's.
    pub arguments: Vec<Arc<Source>>,
    /// If there is any, it takes the place of the spec's.
    pub input: Vec<String>,
    pub max_steps: Option<u64>,
    /// The entries that set them.
    pub entries: Vec<Span>,
}

pub(super) struct Placed<T> {
    pub it: T,
    pub span: Span,
}

pub(super) enum Move {
    Step(WrittenStep),
    /// `...`: any number of steps, or none. With `to step N`, the number of the step that follows.
    Skip(Option<u64>),
}

/// Says at least one of a rule and a term. Names are resolved against the modules loaded by that step.
pub(super) struct WrittenStep {
    pub span: Span,
    /// If the `...` before it says.
    pub number: Option<u64>,
    pub rule: Option<Placed<String>>,
    /// A term with no thread's name is that of the thread that moved.
    pub terms: Vec<(Option<ThreadName>, Placed<Term>)>,
    pub store: Vec<(Cell, Placed<Term>)>,
}

pub(super) enum End {
    /// With what it is read under.
    Result(String, Rc<Declared>),
    Error(String),
    /// Every thread became a value.
    Finished,
    Deadlock,
    Limit,
    /// The program is refused, with a syntax or a type error.
    Refused(Severity),
}

pub(super) struct Line {
    pub thread: Option<ThreadName>,
    pub text: String,
}

impl Expectation {
    pub fn new(span: Span, strategies: Vec<Rc<dyn Strategy>>) -> Expectation {
        let (reduction, end, steps, output, own, is_given, points, extent) = Default::default();
        Expectation { span, strategies, reduction, end, steps, output, own, is_given, points, extent }
    }

    /// For a program that is refused, or that the section expects to be.
    pub fn judge_refusal(&self, error: Option<&Diagnostic>) -> Result<Fired> {
        match (error, self.refusal()) {
            (Some(error), Some(refusal)) if error.severity() == refusal.it => Ok(Fired::default()),
            (Some(error), _) => {
                Err(error.clone().because(Severity::Runtime, "the program is refused in a way not expected"))
            }
            (None, refusal) => {
                let span = refusal.map_or(self.span.clone(), |refusal| refusal.span);
                Err(Diagnostic::runtime("the program is accepted").label(&span, "expected it to be refused"))
            }
        }
    }

    pub fn written_steps(&self) -> impl Iterator<Item = &WrittenStep> {
        self.reduction.iter().filter_map(|each| if let Move::Step(written) = each { Some(written) } else { None })
    }

    /// The number of the step that follows the `...` at this place, if it is fixed. For a rule alone, that is the next one
    /// that is asked for; otherwise each guess could stand for some step before it.
    pub fn step_after_skip(&self, place: usize, next_asked: Option<u64>) -> Option<u64> {
        let Some(Move::Step(written)) = self.reduction.get(place + 1) else { return None };
        written.number.or(next_asked.filter(|_| written.terms.is_empty()))
    }

    pub fn expects_limit(&self) -> bool {
        matches!(self.end, Some(Placed { it: End::Limit, .. }))
    }

    pub fn refusal(&self) -> Option<Placed<Severity>> {
        let Some(Placed { it: End::Refused(severity), span }) = &self.end else { return None };
        Some(Placed { it: *severity, span: span.clone() })
    }
}
