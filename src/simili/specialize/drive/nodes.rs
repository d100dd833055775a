//! Where the paths through one routine start and end.
//!
//! A *node* starts a residual block. It is the routine's entry, an arm of an undecided test, or a join together
//! with the values of the kept slots. A loop is unrolled for as long as all its tests are decided; after that it
//! is *speculative*, and its joins are nodes too.

use super::heap::PathId;
use super::state::{Context, Key, State};
use super::symbolic::Slot;
use crate::simili::code::Pc;
use crate::simili::fault::Fault;
use crate::simili::specialize::residual::Jump;
use crate::specialize::driver::{Abort, ConfigId, Memo, Variants};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// Why a path goes no further for now.
pub(super) enum PathEnd {
    /// Its block ends in this jump.
    Jump(Jump),
    Fault(Fault),
    /// The tentative call has met an undecided test, and must be a routine.
    Undo,
    /// The path has passed places that are now nodes, so it must be driven again.
    Redrive,
    Abort(Abort),
}

impl From<Fault> for PathEnd {
    fn from(fault: Fault) -> PathEnd {
        PathEnd::Fault(fault)
    }
}

impl From<Abort> for PathEnd {
    fn from(abort: Abort) -> PathEnd {
        PathEnd::Abort(abort)
    }
}

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Node {
    Entry,
    Arm(PathId, bool),
    Join(Context, Pc, Key),
}

#[derive(Default)]
pub(super) struct Nodes {
    pub memo: Memo<Node, State>,
    /// For each node, its name and whether it is a join.
    pub about: Vec<(PathId, bool)>,
    /// Those to drive, earliest place first, so that all arms have arrived before their join is driven.
    pub pending: BTreeSet<(Vec<u32>, ConfigId)>,
    pub variants: Variants<(Context, Pc), Slot>,
    /// When each join was first reached.
    pub first_reached: FxHashMap<(Context, Pc), u64>,
    /// The heads of the speculative loops.
    pub speculative: FxHashSet<(Context, Pc)>,
    /// The calls that are unfolded although they have undecided tests.
    pub committed: FxHashSet<Context>,
}
