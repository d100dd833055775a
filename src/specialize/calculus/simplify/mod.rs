//! Turns the driver's routines into one term that a person would want to read.
//!
//! | pass | does |
//! |---|---|
//! | `dead` | drops the parameters, results and pure bindings that nothing needs |
//! | `link` | inlines routines that are called once, and nests the others as `let rec`s |
//! | `tidy` | removes aliases, and puts what is used once where it is used |
//! | `invariant` | moves a function into the scope of a parameter that never changes, and drops that |
//! | `naming` | gives each binder a name from the source, and tells apart those that would clash |
//!
//! None changes the order or number of effects. Every binder has a name of its own throughout.

mod dead;
mod invariant;
mod link;
mod naming;
mod purity;
mod tidy;

use super::build;
use super::observers::Restrictions;
use super::residual::RawResidual;
use crate::specialize::driver::Journal;
use crate::syntax::{Declared, Term};
use purity::Purity;

/// `None` if the routines cannot be nested without too many copies.
pub(super) fn simplify(
    raw: RawResidual,
    restrictions: Restrictions,
    declared: &Declared,
    journal: &mut Journal,
) -> Option<Term> {
    let purity = Purity { typed: restrictions.typed, declared };
    let routines = link::reached(&raw.main, raw.routines);
    let (main, routines) = dead::prune(&raw.main, &routines, purity);
    let term = naming::apply_suggested(&link::link(&main, routines, journal)?, &raw.suggested_names);
    let tidy = |term: &Term, is_last| tidy::tidy(term, purity, restrictions.names_matter, is_last);
    let term = invariant::drop_parameters(&tidy(&tidy(&term, false), false));
    let term = tidy(&tidy(&term, true), true);
    Some(naming::distinguish(&build::freshened(&term), declared, restrictions.is_observed))
}
