//! What one `@expect` section says.

use super::Fired;
use crate::engine::Strategy;
use crate::syntax::{Cell, Diagnostic, Result, Severity, Span, Term, ThreadName};
use std::rc::Rc;

/// One `@expect` section.
pub(super) struct Expectation {
    pub span: Span,
    pub strategies: Vec<Rc<dyn Strategy>>,
    pub reduction: Vec<Move>,
    pub end: Option<Placed<End>>,
    pub steps: Option<Placed<u64>>,
    /// `None` leaves the output unchecked.
    pub output: Option<Placed<Vec<Placed<Line>>>>,
}

pub(super) struct Placed<T> {
    pub it: T,
    pub span: Span,
}

pub(super) enum Move {
    Step(WrittenStep),
    /// `...`: any number of steps, or none.
    Skip,
}

/// Says at least one of a rule and a term. Names are resolved against the modules loaded by that step.
pub(super) struct WrittenStep {
    pub span: Span,
    pub rule: Option<Placed<String>>,
    /// A term with no thread's name is that of the thread that moved.
    pub terms: Vec<(Option<ThreadName>, Placed<Term>)>,
    pub store: Vec<(Cell, Placed<Term>)>,
}

pub(super) enum End {
    Result(String),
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
    pub fn judge<P>(&self, loaded: &Result<P>, follow: impl FnOnce(&P) -> Result<Fired>) -> Result<Fired> {
        match (loaded, self.refusal()) {
            (Ok(program), None) => follow(program),
            (Ok(_), Some(refusal)) => {
                Err(Diagnostic::runtime("the program is accepted").label(&refusal.span, "expected it to be refused"))
            }
            (Err(error), Some(refusal)) if error.severity() == refusal.it => Ok(Fired::default()),
            (Err(error), _) => {
                Err(error.clone().because(Severity::Runtime, "the program is refused in a way not expected"))
            }
        }
    }

    pub fn expects_limit(&self) -> bool {
        matches!(self.end, Some(Placed { it: End::Limit, .. }))
    }

    pub fn refusal(&self) -> Option<Placed<Severity>> {
        let Some(Placed { it: End::Refused(severity), span }) = &self.end else { return None };
        Some(Placed { it: *severity, span: span.clone() })
    }
}
