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
pub(super) use matching::is_total;

use crate::engine::Stamp;
use crate::specialize::driver::{Abort, Budget, Journal, Origin, RoutineId, Routines, Variants};
use crate::syntax::{Ident, Identity, Name};
use attempt::Refinements;
use block::Knowledge;
use closure::Point;
use history::{History, Key};
use routine::{Routine, Use};
use rustc_hash::{FxHashMap, FxHashSet};
use shape::{Shape, Slot};

/// What the code around a part of the program allows.
#[derive(Clone, Copy, Default)]
pub(super) struct Restrictions {
    /// If not, any operation may get stuck.
    pub typed: bool,
    /// Binders can be observed, so the part may not observe, call an unknown function, or let a closure escape.
    pub is_observed: bool,
    /// It can be observed whether a result is a variable, or that variable's value.
    pub names_matter: bool,
    /// The library's names may have been rebound.
    pub distrusts_library: bool,
    /// An exception could carry a function, and so binders, out of the part.
    pub forbids_raise: bool,
    /// The constructors of abstract types cannot be written in the residual.
    pub hides_abstract: bool,
}

type Attempt<T> = Result<T, Abort>;

struct Driver<'a> {
    engine: &'a mut OpenEngine,
    refinements: &'a mut Refinements,
    restrictions: Restrictions,
    /// What is known of the variables that are bound around the part.
    outer: Facts,
    knowledge: Knowledge,
    unknowns: FxHashMap<Stamp, Origin<Slot>>,
    /// For an unknown that was made without a name, the first variable of the source to be bound to it.
    suggested_names: FxHashMap<Name, Ident>,
    data_shapes: FxHashMap<Identity, Shape>,
    closure_shapes: FxHashMap<(Point, Stamp), Shape>,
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
