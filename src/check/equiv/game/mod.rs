//! A game between two terms and their context, which finds a context that tells them apart or proves that none does.
//!
//! The context calls a function that it has been given, or ends a call of one of its own by returning or raising.
//! Whatever it passes is unknown. Both terms then run until they give up control, and must do so in the same way:
//!
//! ```text
//! context   calls the term with f          fun f -> let x = ref 0 in f (); !x     fun f -> f (); 0
//! terms     call f with ()                 _; !x     where x holds 0              _; 0
//! context   returns ()
//! terms     return 0                       0                                      0
//! ```
//!
//! `turn`, `evaluate` and `disclose` are the terms' half of that, and `moves` is the context's. `search` follows plays,
//! and `witness` writes the context for one. `proof` generalises positions, by `shape`, `separation` and `invariant`,
//! until there are no new ones. The method is that of Koutavas, Lin and Tzevelekos, *From Bounded Checking to
//! Verification of Equivalence via Symbolic Up-to Techniques*, with summaries for re-entry and guessed invariants.

mod build;
mod code;
mod disclose;
mod evaluate;
mod interface;
mod invariant;
mod knowledge;
mod lattice;
mod lists;
mod looping;
mod moves;
mod play;
mod position;
mod proof;
mod rebinding;
mod search;
mod separation;
mod shape;
mod symbol;
#[cfg(test)]
mod tests;
mod turn;
mod verdict;
mod witness;

pub(super) use verdict::{Contest, Decision, can_play, runs_for_ever};

use crate::check::solver::{Polynomial, Solver};
use crate::engine::runner::Cancel;
use crate::memory;
use crate::program::Program;
use crate::syntax::{Constant, Term};
use code::Fragments;
use interface::Interface;
use play::Handle;
use std::collections::BTreeSet;
use std::fmt;
use std::ops::{Index, IndexMut};
use symbol::Symbols;

/// The most constants of the terms that a slot is compared with.
const MOST_THRESHOLDS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    Left,
    Right,
}

impl Side {
    const BOTH: [Side; 2] = [Side::Left, Side::Right];
}

impl<T> Index<Side> for [T; 2] {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        &self[side as usize]
    }
}

impl<T> IndexMut<Side> for [T; 2] {
    fn index_mut(&mut self, side: Side) -> &mut T {
        &mut self[side as usize]
    }
}

/// Why the game could not follow a play, or not exactly. No proof has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gap {
    Budget,
    Unbounded,
    Steps,
    Rebinding,
    Opaque,
    Declarations,
    Polymorphism,
    Arithmetic,
    Failure,
    Unconfirmed,
    Input,
}

impl Gap {
    /// Whether it is a limit that was reached, and not something that the game does not model.
    fn is_of_effort(self) -> bool {
        matches!(self, Gap::Budget | Gap::Unbounded | Gap::Steps | Gap::Arithmetic)
    }
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Gap::Budget => "the cases are too many",
            Gap::Unbounded => "a recursion or the state grows without bound",
            Gap::Steps => "a call reaches a limit",
            Gap::Rebinding => "something can be rebound",
            Gap::Opaque => "a package, a channel or an abstract value is used",
            Gap::Declarations => "the terms declare a type, an exception or a module differently",
            Gap::Polymorphism => "the answer may depend on a type or an exception that the context chooses",
            Gap::Arithmetic => "the arithmetic is too hard",
            Gap::Failure => "a call ends in a run-time error",
            Gap::Input => "only the given input was tried",
            Gap::Unconfirmed => "a play may differ, but no context was found that shows it",
        })
    }
}

/// What lasts from one position to the next.
struct Game {
    interface: Interface,
    solver: Solver,
    symbols: Symbols,
    fragments: Fragments,
    /// The integers that the terms mention.
    thresholds: Vec<Polynomial>,
    handles: u32,
    /// The context may update a binder before it returns.
    context_updates: bool,
    /// The proof in hand takes account of updates, so one that is applied is no gap.
    follows_updates: bool,
    /// Of a step that was taken nevertheless.
    gap: Option<Gap>,
    /// Roughly in steps of the engine. It is counted and not timed, so that every run gives the same answer.
    work: u64,
    /// All work stops here.
    budget: u64,
    /// For one turn of one term, instantiations aside.
    most_steps: u64,
    looks_in_vain: u32,
    cancel: Cancel,
}

impl Game {
    fn new(programs: [&Program; 2], solver: Solver, most_steps: u64, cancel: Cancel) -> Game {
        let terms: Vec<Term> = programs.iter().flat_map(|program| program.terms()).collect();
        let constants = terms.iter().flat_map(Term::subterms).flat_map(Term::constants);
        let sizes: BTreeSet<_> = constants.filter_map(|it| Constant::to_big(&it)).chain([0.into()]).collect();
        Game {
            interface: Interface::new(programs.map(|program| &program.declared)),
            solver,
            symbols: Symbols::new(),
            fragments: Fragments::default(),
            thresholds: sizes.into_iter().take(MOST_THRESHOLDS).map(Polynomial::constant).collect(),
            handles: 0,
            context_updates: false,
            follows_updates: false,
            gap: None,
            work: 0,
            budget: 0,
            most_steps,
            looks_in_vain: 0,
            cancel,
        }
    }

    fn handle(&mut self) -> Handle {
        self.handles += 1;
        Handle(self.handles)
    }

    fn spent(&self) -> u64 {
        self.work + self.solver.work()
    }

    /// Allows this much work from now on.
    fn allow(&mut self, work: u64) {
        self.budget = self.spent().saturating_add(work);
    }

    fn check_budget(&self) -> Result<(), Gap> {
        let may_go_on = self.spent() <= self.budget && !memory::is_exhausted() && self.cancel.check().is_ok();
        if may_go_on { Ok(()) } else { Err(Gap::Budget) }
    }
}
