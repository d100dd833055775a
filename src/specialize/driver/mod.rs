//! What every online specialiser needs, whatever its language.
//!
//! A specialiser runs a program on partly known input. At a *point* (a loop's head, a function's
//! entry) it is in a *configuration*: some values, each in a *slot* (a variable, a parameter, a path
//! into a structure). A loop is *speculative* when a point is reached again after a test that could
//! not be decided. Running on might never end, so the two configurations are generalised to one that
//! covers both, and the loop is driven again until nothing changes.
//!
//! ```text
//! go pc=0 y=0 x=?      x = 0 is undecided, and `go` is reached again:
//! go pc=1 y=2 x=?      pc and y differ, so both are lost               Division::lose
//! nth program pc       a test is undecided only because pc was lost    Division::keep_cause
//! (start again)        pc is now part of the key: one loop for each    Memo, Routines
//!                      value, unless there are too many of them        Variants, Division::abandon
//! ```
//!
//! | part | job |
//! |---|---|
//! | [`Division`], [`Origin`] | learns which slots are worth keeping known |
//! | [`Variants`] | bounds the copies of one point that kept slots cause |
//! | [`Memo`] | one configuration per key, generalised to a fixed point |
//! | [`Routines`], [`solve`] | finds speculative recursion, and iterates it to a fixed point |
//! | [`Budget`] | bounds the work spent on loops that are known but long |
//! | [`Journal`] | the decisions that `--explain` prints |
//!
//! This always ends, given that generalising can only go on for so long: a slot goes from lost to
//! kept to abandoned and never back, and a point has boundedly many keys.

mod budget;
mod division;
mod journal;
mod memo;
mod routines;
mod variants;

pub(crate) use budget::{Abort, Budget};
pub(crate) use division::{Division, Origin};
pub(crate) use journal::{Decision, Journal, Verb};
pub(crate) use memo::{Arrival, ConfigId, Memo};
pub(crate) use routines::{Recursive, RoutineId, Routines, solve};
pub(crate) use variants::{VariantLimits, Variants};
