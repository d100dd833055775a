//! Drives the engine on an open term.
//!
//! The engine takes every step that it can. Where a redex needs an unknown, or has an effect, the redex is written
//! to the residual code and the engine is given a new unknown for its result:
//!
//! ```text
//! (fun h -> h * h) (x + 1)      x + 1 is residual: let h = x + 1 in …
//! (fun h -> h * h) h            the engine takes app
//! h * h                         residual
//! ```
//!
//! So values hold no computation, and substituting them never repeats or reorders any. One [`Driver`] is one attempt;
//! what it learns goes into [`Refinements`], and the next attempt starts from the top.

mod attempt;
mod block;
mod branch;
mod call;
mod closure;
mod engine;
mod guards;
mod handler;
mod history;
mod known;
mod lift;
mod matching;
mod routine;
mod shape;
mod step;

pub(super) use attempt::Part;
pub(super) use block::Facts;
pub(super) use engine::OpenEngine;

use super::observers::Restrictions;
use super::residual::Definition;
use crate::engine::Timestamp;
use crate::specialize::driver::{Abort, Budget, Decision, Division, Journal, Origin, RoutineId, Routines, Variants};
use crate::syntax::{Ident, Identity, Name};
use block::{Knowledge, Statement};
use closure::{Function, Point};
use history::{History, Key, Use};
use rustc_hash::{FxHashMap, FxHashSet};
use shape::{Shape, Shapes, Slot};
use std::collections::BTreeMap;
use std::rc::Rc;

type Attempt<T> = Result<T, Abort>;

struct Driver<'a> {
    engine: &'a mut OpenEngine,
    learnt: &'a mut Refinements,
    restrictions: Restrictions,
    /// What is known of the variables that are bound around the part.
    outer: Facts,
    knowledge: Knowledge,
    /// Those of the block being written.
    statements: Vec<Statement>,
    unknowns: FxHashMap<Timestamp, Origin<Slot>>,
    /// For an unknown that was made without a name, the first variable of the source to be bound to it.
    suggested_names: FxHashMap<Name, Ident>,
    data_shapes: FxHashMap<Identity, Shape>,
    closure_shapes: FxHashMap<(Point, Timestamp), Shape>,
    history: History,
    /// Kept slots, by function.
    kept: FxHashMap<Point, Vec<Slot>>,
    variants: Variants<Point, Slot>,
    keys: FxHashSet<Key>,
    /// Calls whose unfolding made much code: their shapes, and for each key how many there were and the last.
    large_calls: FxHashSet<Shape>,
    large_keys: FxHashMap<Key, (usize, Shape)>,
    solver: Routines<Key>,
    routines: Vec<Routine>,
    finished: FxHashMap<(Shape, Use), RoutineId>,
    steps: Budget,
    /// Statements and tests written, and how many of those repeat others because branches did not meet.
    written: Budget,
    copied: Budget,
    /// How many bodies of a `try` are being driven.
    try_depth: usize,
    found_loop_heads: bool,
    journal: Journal,
}

/// What the attempts so far have learnt.
#[derive(Default)]
struct Refinements {
    shapes: Shapes,
    division: Division<Slot>,
    /// Calls that turned out to start a loop, or to be worth sharing.
    loop_heads: FxHashSet<Shape>,
    /// Functions whose recursion spent a budget, and those that then spent another.
    not_unrolled: FxHashSet<Point>,
    fully_generalised: FxHashSet<Point>,
    /// Each `try` whose handlers are too large to put at every `raise`.
    whole_handlers: FxHashSet<Point>,
    /// Why each slot was kept or abandoned.
    reasons: BTreeMap<Slot, Decision>,
    journal: Journal,
}

/// A residual function.
struct Routine {
    name: Name,
    function: Rc<Function>,
    key: Key,
    first_entry: Shape,
    entry: Shape,
    /// The entry has changed since callers were last told.
    is_widened: bool,
    /// `None` while it is not known to return.
    summary: Option<Shape>,
    may_raise: bool,
    /// Its result is known, and it does nothing else; so it need not be called.
    is_constant: bool,
    code: Option<Definition>,
}
