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
//! | [`symbolic`], [`heap`], [`state`] | what is known |
//! | [`flow`] | a body's loops, joins and live variables |
//! | [`walk`], [`machine`], [`unit_builder`] | one routine: its paths, the steps on them, and the code they leave |
//! | [`invoke`], [`create`] | invocations with unknown receivers; new objects |
//! | [`routine`], [`summary`] | finding the routine for a call, and what it does to the caller's state |
//! | [`refinements`], [`variants`] | what one attempt teaches the next; when keeping a slot makes too many variants |

mod create;
mod flow;
mod heap;
mod invoke;
mod machine;
mod refinements;
mod routine;
mod state;
mod summary;
mod symbolic;
mod unit_builder;
mod variants;
mod walk;

use super::residual::{Class, ClassId, Residual, UnitId};
use crate::simili::basic::Basic;
use crate::simili::code::{BodyId, Call, ConstantId, Field, MethodKind, Pc, Program};
use crate::simili::fault::Sort;
use crate::simili::rules::body_of_call;
use crate::specialize::driver::{Abort, Budget, Journal};
use flow::Flows;
use heap::{CONSTANTS, Classes, Heap};
use refinements::{Events, Refinements};
use routine::Attempt;
use rustc_hash::FxHashMap;
use state::{Context, State};
use std::rc::Rc;
use symbolic::{Atom, Symbolic};

/// All attempts together may take this many times the steps of one path.
const PATHS_IN_ALL: u64 = 5;
/// However short a path must be, the whole gets a budget in proportion to this.
const LEAST_BUDGET: u64 = 100_000;
/// The most attempts. Each but the last learns something.
const ATTEMPTS: usize = 400;

/// The residual code of a program's constants and calls.
pub(super) struct Driven {
    /// It has no entries yet.
    pub residual: Residual,
    pub calls: Vec<DrivenCall>,
    pub journal: Journal,
}

pub(super) struct DrivenCall {
    pub unit: UnitId,
    pub kind: MethodKind,
    /// The receiver, if it is a global object.
    pub receiver: Option<ClassId>,
}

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
    refinements: Refinements,
    /// For each method whose name is forced, a state that covers all its calls so far.
    forced_entries: FxHashMap<(ClassId, BodyId), State>,
    /// The constants that are known outright are loaded only once.
    loaded: (usize, Heap, Events),
    /// The objects and characters among the known input.
    known_data: usize,
    attempt: Attempt,
}

/// Drives the constants and then the calls. `path_steps` sets the budget, and `None` means that it was spent.
pub(super) fn drive(program: &Program, path_steps: u64) -> Option<Driven> {
    let flows = Flows::new(program);
    let ample = path_steps.max(LEAST_BUDGET);
    let steps = Budget::new(ample.saturating_mul(PATHS_IN_ALL));
    let mut driver = Driver {
        program,
        flows: &flows,
        path_steps,
        steps,
        budget: Budget::new(path_steps),
        is_monovariant: false,
        classes: Classes::new(program.constants.len()),
        contexts: FxHashMap::default(),
        refinements: Refinements::new(),
        forced_entries: FxHashMap::default(),
        loaded: Default::default(),
        known_data: 0,
        attempt: Attempt::default(),
    };
    driver.attempts().or_else(|| {
        driver.refinements.division.abandon_all();
        (driver.steps, driver.budget, driver.is_monovariant) = (steps, Budget::new(ample), true);
        driver.attempts()
    })
}

impl Driver<'_> {
    fn attempts(&mut self) -> Option<Driven> {
        self.forced_entries.clear();
        for _ in 0..ATTEMPTS {
            self.attempt = Attempt::default();
            self.attempt.started = self.budget.used();
            match self.run() {
                Ok(_) if self.attempt.outdated => {}
                Ok(driven) => return Some(driven),
                // A refinement renames classes, so what was gathered under the old names would only mislead.
                Err(Abort::Restart) => self.forced_entries.clear(),
                Err(Abort::OutOfBudget | Abort::GiveUp) => break,
            }
        }
        None
    }

    fn run(&mut self) -> Result<Driven, Abort> {
        let mut residual = Residual::default();
        let mut heap = self.load(&mut residual)?;
        let mut calls = Vec::new();
        for call in &self.program.calls {
            let receiver = heap.field(CONSTANTS, Field::at(call.receiver.index()), &self.classes).cloned();
            let body = self.body_of_call(call, receiver.as_ref());
            let (unit, exit) = self.drive_root(body, call.unknowns.len(), &heap)?;
            // If a call cannot return, the later ones are never made, and any code will do for them.
            heap = exit.map_or(heap, |exit| exit.heap);
            let kind = if body == call.as_function { MethodKind::Function } else { MethodKind::Procedure };
            calls.push(DrivenCall { unit, kind, receiver: receiver.as_ref().and_then(unit_builder::global_class) });
        }
        residual.units = self.attempt.take_units();
        residual.classes = self.residual_classes(&heap);
        let journal = self.refinements.explain(&self.attempt.events, self.program, &self.classes);
        Ok(Driven { residual, calls, journal })
    }

    fn load(&mut self, residual: &mut Residual) -> Result<Heap, Abort> {
        let (done, mut heap, events) = self.loaded.clone();
        self.attempt.events = events;
        for (index, constant) in self.program.constants.iter().enumerate().skip(done) {
            let (unit, exit) = self.drive_root(constant.body, 0, &heap)?;
            let (value, after) = exit.map_or((None, heap), |exit| (exit.result, exit.heap));
            let known = value.as_ref().and_then(unit_builder::constant_operand).is_some() && self.attempt.is_pure(unit);
            heap = after;
            heap.update(CONSTANTS, Field::at(index), &self.classes, |field| *field = value);
            if !known {
                residual.constants.push((ConstantId::at(index), constant.name.clone(), unit));
            } else if residual.constants.is_empty() {
                self.loaded = (index + 1, heap.clone(), self.attempt.events.clone());
            }
        }
        if self.known_data == 0 {
            let length = |literal: &Basic| if let Basic::String(text) = literal { text.len() } else { 0 };
            self.known_data = self.classes.clock as usize + self.program.literals().map(length).sum::<usize>();
        }
        Ok(heap)
    }

    fn body_of_call(&self, call: &Call, receiver: Option<&Symbolic>) -> BodyId {
        let sorts = receiver.iter().flat_map(|receiver| receiver.atoms()).filter_map(|atom| match atom {
            Atom::Object(object) => Some(Sort::Object(self.classes[object.class].constructor)),
            _ => atom.kind().map(Sort::Basic),
        });
        let mut bodies = sorts.map(|sort| body_of_call(self.program, call, sort));
        bodies.find(|&body| body == call.as_function).unwrap_or(call.as_procedure)
    }

    fn residual_classes(&self, heap: &Heap) -> Vec<Class> {
        let fields: Vec<Rc<[_]>> = self.program.constructors.iter().map(|each| each.fields.clone().into()).collect();
        let class = |(index, class): (usize, &heap::Class)| {
            let source = class.constructor.index();
            let operands = |initial: &heap::Fields| {
                initial.iter().map(|value| value.as_ref().and_then(unit_builder::constant_operand)).collect()
            };
            Class {
                name: self.program.constructors.get(source).map(|each| each.name.clone()).unwrap_or_default(),
                fields: fields.get(source).cloned().unwrap_or_default(),
                constant: None,
                initial: class.initial.as_ref().map(operands),
                shadowed: self.attempt.shadowed.contains(&ClassId::at(index)),
            }
        };
        let mut classes: Vec<Class> = self.classes.iter().enumerate().map(class).collect();
        for (index, constant) in self.program.constants.iter().enumerate() {
            if let Some(class) =
                heap.field(CONSTANTS, Field::at(index), &self.classes).and_then(unit_builder::global_class)
            {
                classes[class.index()].constant.get_or_insert(constant.name.clone());
            }
        }
        classes
    }

    fn context(&mut self, caller: Option<(Context, Pc)>, body: BodyId) -> Context {
        let fresh = Context(self.contexts.len());
        *self.contexts.entry((caller, body)).or_insert(fresh)
    }
}
