//! The state of both terms while the context has control.

use super::code::Uses;
use super::interface::Constructor;
use super::knowledge::Knowledge;
use super::lattice::Lattice;
use super::play::{Handle, Play};
use super::shape::Shape;
use super::{Game, Gap, Side};
use crate::engine::{Fidelity, Policy, Thread, Value};
use crate::extension::store::cell_named_by;
use crate::extension::{Configuration, Store};
use crate::strategy::Construct;
use crate::syntax::{self, Cell, Head, Type};
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone)]
pub(super) struct Position {
    pub runtimes: [Runtime; 2],
    pub knowledge: Knowledge,
    /// What the context has been given, and can call.
    pub functions: Vec<Function>,
    pub objects: Vec<Rc<Object>>,
    /// The calls of the context's functions that have not returned, outermost first.
    pub pending: Vec<Rc<Pending>>,
    /// How this position was reached.
    pub play: Play,
}

#[derive(Clone)]
pub(super) struct Runtime {
    /// Positions share it until an update changes it. Its own store and thread are not used.
    pub configuration: Rc<RefCell<Configuration>>,
    pub store: Store,
}

impl Runtime {
    pub fn waiting_updates(&self) -> usize {
        self.configuration.borrow().updates.len()
    }

    pub fn policy(&self) -> Policy {
        self.configuration.borrow().world.policy
    }

    /// An empty store, and a run at construct time. That does as any strategy would until something is rebound.
    pub fn blank(&self) -> Runtime {
        let mut configuration = self.configuration.borrow().clone();
        configuration.world.policy = Policy::new(&Construct, Fidelity::Results);
        Runtime { configuration: Rc::new(RefCell::new(configuration)), store: Store::default() }
    }

    /// The outside of a value, past its frames and names.
    pub fn see_through(&self, value: &Value) -> Value {
        self.configuration.borrow_mut().world.see_through(value)
    }
}

/// One function of each term, which the context got in the same way.
#[derive(Clone)]
pub(super) struct Function {
    pub handle: Handle,
    pub ty: Type,
    /// For a family, the cells that its members share.
    pub values: [Value; 2],
    pub family: Option<Rc<Family>>,
}

/// Any number of functions that differ only in the integers and unknowns that they hold.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Family {
    pub shape: Shape,
    pub lattice: Lattice,
}

/// A reference, or a record with mutable fields, that the context has too. It may write to it whenever it has control.
pub(super) struct Object {
    pub handle: Handle,
    pub ty: Type,
    pub values: [Value; 2],
    pub cells: Vec<SharedCell>,
    /// If the context made it: what the reference held, or each field.
    pub initial: Option<Vec<Value>>,
}

pub(super) struct SharedCell {
    pub cells: [Cell; 2],
    /// Of what it holds.
    pub ty: Type,
    /// The record's constructor, and which of its parts this is.
    pub field: Option<(Constructor, usize)>,
}

/// Both terms have called the context, or asked for a line, and wait for the answer.
pub(super) struct Pending {
    pub threads: [Thread; 2],
    pub awaited: Awaited,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Awaited {
    pub answer: Type,
    /// That of what the threads return in the end.
    pub result: Type,
    pub is_input: bool,
}

/// What a reference of this type holds.
pub(super) fn content_type(ty: &Type) -> Option<&Type> {
    if let syntax::Shape::Apply(Head::Ref, held) = ty.shape() { held.first() } else { None }
}

impl Position {
    /// The context has nothing yet.
    pub fn new(runtimes: [Runtime; 2]) -> Position {
        let (knowledge, functions, objects, pending, play) = Default::default();
        Position { runtimes, knowledge, functions, objects, pending, play }
    }

    pub fn object_with(&self, side: Side, cell: Cell) -> Option<&Rc<Object>> {
        self.objects.iter().find(|object| object.cells.iter().any(|shared| shared.cells[side] == cell))
    }

    pub fn has_waiting_update(&self) -> bool {
        self.runtimes.iter().any(|runtime| runtime.waiting_updates() > 0)
    }

    pub fn uses_of_modules(&self) -> Uses {
        let declared = self.runtimes[Side::Left].configuration.borrow().world.declared.clone();
        let fields = declared.modules.values().flat_map(|module| &module.fields);
        fields.flat_map(|field| field.value.ops()).map(Uses::of).fold(Uses::default(), Uses::and)
    }

    pub fn has_the_same_modules(&self) -> bool {
        let [left, right] = self.runtimes.each_ref().map(|it| it.configuration.borrow().world.declared.clone());
        let [these, those] = [&left, &right].map(|declared| {
            let modules = declared.modules.values();
            modules.flat_map(|module| module.fields.iter().map(|field| (&module.id, &field.name, &field.value)))
        });
        these.eq(those)
    }
}

impl Game {
    /// The values are references, or records with mutable fields, and have no names in them.
    pub(super) fn object(&mut self, ty: &Type, values: [Value; 2]) -> Result<Object, Gap> {
        let cells_of = |[left, right]: [Option<&Value>; 2]| {
            let cells = left.and_then(cell_named_by).zip(right.and_then(cell_named_by));
            cells.map(<[Cell; 2]>::from).ok_or(Gap::Failure)
        };
        let mut cells = Vec::new();
        if let Some(held) = content_type(ty) {
            cells.push(SharedCell { cells: cells_of(values.each_ref().map(Some))?, ty: held.clone(), field: None });
        } else {
            let record = self.interface.constructors(ty)?.pop().ok_or(Gap::Failure)?;
            for part in (0..record.parts.len()).filter(|&part| record.is_mutable(part)) {
                cells.push(SharedCell {
                    cells: cells_of(values.each_ref().map(|value| value.as_data()?.parts.get(part)))?,
                    ty: record.parts[part].clone(),
                    field: Some((record.clone(), part)),
                });
            }
        }
        Ok(Object { handle: self.handle(), ty: ty.clone(), values, cells, initial: None })
    }
}
