//! What one attempt holds: its routines, each with its entry, its summary and its code.

use super::heap::PathId;
use super::refinements::Events;
use super::state::{Key, State};
use super::summary::{Exit, Usage};
use super::symbolic::{Extent, Slot, Symbolic};
use crate::simili::code::{BodyId, Program, Role};
use crate::simili::specialize::residual::{ClassId, Unit, UnitId, UnitKind};
use crate::specialize::driver::{RoutineId, Routines, Variants};
use rustc_hash::{FxHashMap, FxHashSet};

/// A method of a class.
pub(super) type Point = (BodyId, Option<ClassId>);
/// A method with its receiver and arguments.
pub(super) type Arguments = (BodyId, Option<Symbolic>, Vec<Option<Symbolic>>);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum RoutineKey {
    Variant(Point, Key),
    Forced(Point),
}

#[derive(Default)]
pub(super) struct Record {
    pub body: BodyId,
    pub parameters: usize,
    pub entry: State,
    /// The entry before it was generalised.
    pub first_entry: State,
    pub exit: Option<Exit>,
    pub usage: Usage,
    pub unit: Unit,
    pub path_id: PathId,
    /// The time at which it was opened.
    pub opened: u64,
    /// The residual runs it at most once.
    pub once: bool,
    /// Its objects are classed by their place alone, which bounds the classes that a loop of routines can make.
    pub one_class_per_site: bool,
    pub forced: bool,
    /// It has an undecided test or receiver.
    pub splits: bool,
    pub recursive: bool,
}

/// What is thrown away when driving starts again.
#[derive(Default)]
pub(super) struct Attempt {
    pub routines: Routines<RoutineKey>,
    pub records: Vec<Record>,
    pub finished: FxHashMap<Arguments, Vec<RoutineId>>,
    pub forced: FxHashMap<Point, RoutineId>,
    pub variants: Variants<Point, Slot>,
    /// For each body, its routines that are being driven, outermost first.
    pub driving: FxHashMap<BodyId, Vec<RoutineId>>,
    /// A forced method was generalised after it had been used.
    pub outdated: bool,
    pub shadowed: FxHashSet<ClassId>,
    pub globals: usize,
    /// The work that earlier attempts had done.
    pub started: u64,
    /// The kept slots that have taken many values.
    pub many_valued: FxHashSet<Slot>,
    pub most_values: usize,
    pub events: Events,
}

impl Attempt {
    pub fn record(&self, id: RoutineId) -> &Record {
        &self.records[id.index()]
    }

    pub fn record_mut(&mut self, id: RoutineId) -> &mut Record {
        &mut self.records[id.index()]
    }

    pub fn is_pure(&self, unit: UnitId) -> bool {
        !self.records[unit.index()].usage.impure
    }

    pub fn creates(&self, unit: UnitId, class: ClassId) -> bool {
        self.records[unit.index()].usage.created.contains(&class)
    }

    pub fn is_driving(&self, body: BodyId) -> bool {
        !self.being_driven(body).is_empty()
    }

    pub fn being_driven(&self, body: BodyId) -> &[RoutineId] {
        self.driving.get(&body).map_or(&[], Vec::as_slice)
    }

    pub fn take_units(&mut self) -> Vec<Unit> {
        let unit = |record: Record| {
            let crossing = record.entry.heap.iter().chain(record.exit.iter().flat_map(|exit| exit.heap.iter()));
            let newest = crossing.filter(|(object, _)| object.extent == Extent::Newest);
            Unit { boundary: newest.map(|(object, _)| object.class).collect(), ..record.unit }
        };
        std::mem::take(&mut self.records).into_iter().map(unit).collect()
    }
}

impl Record {
    pub fn empty_unit(&self, program: &Program) -> Unit {
        let body = &program[self.body];
        let (kind, name) = match (body.role, body.owner) {
            (Role::Procedure | Role::Top { result: None }, _) => (UnitKind::Procedure, body.name.clone()),
            (Role::Initially, Some(owner)) => (UnitKind::Initially, format!("new_{}", program[owner].name).into()),
            (Role::Assembly(owner), _) => (UnitKind::Function, format!("new_{}", program[owner].name).into()),
            _ => (UnitKind::Function, body.name.clone()),
        };
        Unit::new(name, kind, self.entry.frames[0].class(), body.variables[..self.parameters].iter().cloned())
    }
}
