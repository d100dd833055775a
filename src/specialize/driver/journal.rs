//! The decisions that `--explain` prints.
//!
//! ```text
//! line 9: kept `pc` known: a test on line 12 depends on it
//! line 9: generalised `y`: it changes in a loop under an unknown test
//! line 31: unfolded `lines.getline` (21 times): every test in it is decided
//! ```

use std::fmt;

use rustc_hash::FxHashMap;

use crate::syntax::{Span, counted, printable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Verb {
    /// A call was replaced by its body.
    Unfolded,
    /// A loop was replaced by its iterations.
    Unrolled,
    /// A residual routine, or a copy of a constructor, was made for known values.
    Specialised,
    /// A residual routine served a second call.
    Reused,
    /// A known value was treated as unknown.
    Generalised,
    /// Something was left as it is: a value stays known, or code stays in the residual.
    Kept,
    /// Several things in the residual became one.
    Merged,
    /// Residual code turned out not to be needed.
    Removed,
}

impl fmt::Display for Verb {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Verb::Unfolded => "unfolded",
            Verb::Unrolled => "unrolled",
            Verb::Specialised => "specialised",
            Verb::Reused => "reused",
            Verb::Generalised => "generalised",
            Verb::Kept => "kept",
            Verb::Merged => "merged",
            Verb::Removed => "removed",
        })
    }
}

/// Reads as "`verb` `subject`: `reason`".
#[derive(Clone, Debug)]
pub(crate) struct Decision {
    pub verb: Verb,
    pub subject: String,
    pub reason: String,
    pub span: Span,
    /// How often it was taken.
    pub times: u64,
}

impl Decision {
    pub fn new(verb: Verb, subject: impl Into<String>, reason: impl Into<String>) -> Self {
        Decision { verb, subject: subject.into(), reason: reason.into(), span: Span::default(), times: 1 }
    }

    pub fn at(self, span: &Span) -> Self {
        Decision { span: span.clone(), ..self }
    }

    pub fn times(self, times: u64) -> Self {
        Decision { times, ..self }
    }
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.span.line().filter(|_| !self.span.is_in_library()) {
            write!(f, "line {line}: ")?;
        }
        write!(f, "{} {}", self.verb, printable(&self.subject))?;
        if self.times > 1 {
            write!(f, " ({})", counted(self.times, "time"))?;
        }
        write!(f, ": {}", printable(&self.reason))
    }
}

/// Decisions, with repeats counted.
#[derive(Clone, Debug, Default)]
pub(crate) struct Journal {
    decisions: Vec<Decision>,
    index: FxHashMap<(Verb, String, String, usize), usize>,
    /// Why nothing was specialised, if nothing was.
    pub unchanged: Option<String>,
}

impl Journal {
    /// For a residual that is only the source with its known arguments.
    pub fn of_unchanged(reason: &str) -> Journal {
        let mut journal = Journal { unchanged: Some(reason.to_owned()), ..Journal::default() };
        journal.record(Decision::new(Verb::Kept, "the whole program", reason));
        journal
    }

    pub fn record(&mut self, decision: Decision) {
        let key = (decision.verb, decision.subject.clone(), decision.reason.clone(), decision.span.range().start);
        let index = *self.index.entry(key).or_insert(self.decisions.len());
        match self.decisions.get_mut(index) {
            Some(earlier) => earlier.times += decision.times,
            None => self.decisions.push(decision),
        }
    }

    pub fn include(&mut self, other: &Journal) {
        other.decisions().into_iter().for_each(|decision| self.record(decision.clone()));
    }

    /// In the order of the source; those that have no place come last.
    pub fn decisions(&self) -> Vec<&Decision> {
        let mut decisions: Vec<&Decision> = self.decisions.iter().collect();
        decisions.sort_by_key(|decision| (decision.span.source().is_none(), decision.span.range().start));
        decisions
    }
}
