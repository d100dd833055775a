//! The whole state of a run as literal terms, for the rules that must see all of it.

use crate::syntax::{Cell, Term, ThreadName};
use std::collections::BTreeMap;

#[derive(Clone, Default)]
pub(crate) struct Literal {
    /// Those still running.
    pub threads: BTreeMap<ThreadName, Term>,
    /// Those that the threads reach.
    pub cells: BTreeMap<Cell, Term>,
}
