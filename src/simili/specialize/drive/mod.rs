//! Runs Simili's step rules on symbolic values, and writes down what cannot be done yet.
//!
//! Calls are unfolded as long as every test in them is decided. A call that meets an undecided test becomes a
//! *routine* instead: a residual method, specialised to what is known at the call. Inside a routine, paths split
//! at undecided tests and meet again at joins, where their configurations are generalised.
//!
//! Every assignment is written down where it happens, even of a known value. Those that nothing turns out to read
//! are removed later; those that stay are the thesis's *explicators*.
//!
//! | module | job |
//! |---|---|
//! | [`program`], [`attempt`] | the attempts at a whole program, and what each one holds |
//! | [`symbolic`], [`heap`], [`state`] | what is known |
//! | [`flow`] | a body's loops, joins and live variables |
//! | [`walk`], [`nodes`], [`machine`], [`unit_builder`] | one routine: its paths, the steps on them, and the code they leave |
//! | [`invoke`], [`create`] | invocations with unknown receivers; new objects |
//! | [`routine`], [`summary`] | finding the routine for a call, and what it does to the caller's state |
//! | [`refinements`], [`variants`] | what one attempt teaches the next; when keeping a slot makes too many variants |

mod attempt;
mod create;
mod flow;
mod heap;
mod invoke;
mod machine;
mod nodes;
mod program;
mod refinements;
mod routine;
mod state;
mod summary;
mod symbolic;
mod unit_builder;
mod variants;
mod walk;

pub(super) use program::{Driven, DrivenCall, drive};

use super::residual::ClassId;
use crate::simili::code::{BodyId, Pc, Program};
use crate::specialize::driver::{Abort, Budget};
use attempt::Attempt;
use flow::Flows;
use heap::{Classes, Heap};
use refinements::{Events, Refinements};
use rustc_hash::FxHashMap;
use state::{Context, State};

struct Driver<'p> {
    program: &'p Program,
    flows: &'p Flows<'p>,
    /// The steps that one path may take between two tests or joins.
    path_steps: u64,
    steps: Budget,
    /// For all other work: nodes, routines, and passes over the heap.
    budget: Budget,
    /// The first budget is spent. So no slot is kept, a class has one routine for each method, and a constructor has
    /// one class for each place.
    is_monovariant: bool,
    classes: Classes,
    contexts: FxHashMap<(Option<(Context, Pc)>, BodyId), Context>,
    learnt: Refinements,
    /// For each method whose name is forced, a state that covers all its calls so far.
    forced_entries: FxHashMap<(ClassId, BodyId), State>,
    /// The constants that are known outright are loaded only once.
    loaded: (usize, Heap, Events),
    /// The objects and characters among the known input.
    known_data: usize,
    attempt: Attempt,
}

impl Driver<'_> {
    fn context(&mut self, caller: Option<(Context, Pc)>, body: BodyId) -> Context {
        let fresh = Context(self.contexts.len());
        *self.contexts.entry((caller, body)).or_insert(fresh)
    }
}
