//! Checks that no run and no conversion gets stuck, or fails in a `match` that is exhaustive.

use super::findings::{Property, Violation};
use crate::engine::Rule;
use crate::extension::{Event, Literal};
use crate::run::{Outcome, Report, Step, Trace};
use crate::syntax::{Declared, Kind, Op, Tag, Term};

/// Finds the failures that a run outlives: one that a handler catches, and one that only rejects an update.
pub(super) fn check_step(trace: &Trace, step: &Step, state: &Literal) -> Result<(), Violation> {
    let declared = &trace.configuration().world.declared;
    if step.rule == Rule::CATCH
        && let Some(redex) = step.moved.first().and_then(|moved| moved.form())
        && redex.ready.form.is_exhaustive_match(declared)
    {
        return Property::Safety.fails("an exhaustive match raises `Match_failure`");
    }
    let mut terms = state.threads.values().chain(state.cells.values()).flat_map(Term::subterms);
    if step.rule == Rule::UPDATE_REJECTED
        && let Some(Event::Warning(rejection)) = trace.run.events.last()
        && rejection.is_excluded_by_types()
        && !terms.any(|term| may_need_rebinding(term, declared))
    {
        return Property::Safety.fails(rejection.message());
    }
    Ok(())
}

/// A name in a package's `Γ` has no value before `unmarshal`, so the conversion of a value beside it may be stuck on it.
fn may_need_rebinding(term: &Term, declared: &Declared) -> bool {
    let Kind::Marshalled(package) = term.kind() else { return false };
    let parts = || package.cells.iter().chain([&package.body]);
    parts().flat_map(Term::ops).any(|op| matches!(op, Op::Construct(path, _) if declared.is_abstract(path)))
        && parts().flat_map(Term::free_names).any(|name| name.tag != Tag::Library)
}

pub(super) fn check_end(report: &Report) -> Result<(), Violation> {
    match &report.outcome {
        Outcome::Error(failure) if failure.diagnostic().is_excluded_by_types() => {
            Property::Safety.fails(failure.diagnostic().message())
        }
        _ => Ok(()),
    }
}
