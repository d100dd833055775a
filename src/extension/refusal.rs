//! Why an update did not happen.

use crate::engine::runner::Limit;
use crate::memory::Exhausted;
use crate::syntax::{Diagnostic, Severity};

pub(crate) enum Refusal {
    /// The run goes on as before.
    Rejected(Diagnostic),
    /// Nothing is known of the update, and the run ends.
    Limit(Limit),
}

impl From<Limit> for Refusal {
    fn from(limit: Limit) -> Refusal {
        Refusal::Limit(limit)
    }
}

impl From<Exhausted> for Refusal {
    fn from(exhausted: Exhausted) -> Refusal {
        Refusal::Limit(exhausted.into())
    }
}

impl From<Diagnostic> for Refusal {
    fn from(reason: Diagnostic) -> Refusal {
        // A type that is too large to check decides nothing.
        if reason.severity() == Severity::Limit { Refusal::Limit(Limit::Size) } else { Refusal::Rejected(reason) }
    }
}
