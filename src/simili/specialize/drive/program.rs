//! Drives a whole program, its constants and then its calls, in as many attempts as it takes.

use super::Driver;
use super::attempt::Attempt;
use super::flow::Flows;
use super::heap::{self, CONSTANTS, Classes, Heap};
use super::refinements::Refinements;
use super::symbolic::{Atom, Symbolic};
use super::unit_builder::{constant_operand, global_class};
use crate::simili::basic::Basic;
use crate::simili::code::{BodyId, Call, ConstantId, Field, MethodKind, Program};
use crate::simili::fault::Sort;
use crate::simili::rules::body_of_call;
use crate::simili::specialize::residual::{Class, ClassId, Residual, UnitId};
use crate::specialize::driver::{Abort, Budget, Journal};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// All attempts together may take this many times the steps of one path.
const PATHS_IN_ALL: u64 = 5;
/// However short a path must be, the whole gets a budget in proportion to this.
const LEAST_BUDGET: u64 = 100_000;
/// The most attempts. Each but the last learns something.
const ATTEMPTS: usize = 400;

/// The residual code of a program's constants and calls.
pub(crate) struct Driven {
    /// It has no entries yet.
    pub residual: Residual,
    pub calls: Vec<DrivenCall>,
    pub journal: Journal,
}

pub(crate) struct DrivenCall {
    pub unit: UnitId,
    pub kind: MethodKind,
    /// The receiver, if it is a global object.
    pub receiver: Option<ClassId>,
}

/// Drives the constants and then the calls. `path_steps` sets the budget, and `None` means that it was spent.
pub(crate) fn drive(program: &Program, path_steps: u64) -> Option<Driven> {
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
        learnt: Refinements::new(),
        forced_entries: FxHashMap::default(),
        loaded: Default::default(),
        known_data: 0,
        attempt: Attempt::default(),
    };
    driver.attempts().or_else(|| {
        driver.learnt.division.abandon_all();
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
            calls.push(DrivenCall { unit, kind, receiver: receiver.as_ref().and_then(global_class) });
        }
        residual.units = self.attempt.take_units();
        residual.classes = self.residual_classes(&heap);
        let journal = self.learnt.explain(&self.attempt.events, self.program, &self.classes);
        Ok(Driven { residual, calls, journal })
    }

    fn load(&mut self, residual: &mut Residual) -> Result<Heap, Abort> {
        let (done, mut heap, events) = self.loaded.clone();
        self.attempt.events = events;
        for (index, constant) in self.program.constants.iter().enumerate().skip(done) {
            let (unit, exit) = self.drive_root(constant.body, 0, &heap)?;
            let (value, after) = exit.map_or((None, heap), |exit| (exit.result, exit.heap));
            let known = value.as_ref().and_then(constant_operand).is_some() && self.attempt.is_pure(unit);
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
                initial.iter().map(|value| value.as_ref().and_then(constant_operand)).collect()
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
            if let Some(class) = heap.field(CONSTANTS, Field::at(index), &self.classes).and_then(global_class) {
                classes[class.index()].constant.get_or_insert(constant.name.clone());
            }
        }
        classes
    }
}
