//! The store. It holds closed values, so nothing that happens to a binder reaches into a cell.

use crate::engine::{Data, Form, Value};
use crate::syntax::{Cell, Kind, Op, PersistentMap, Term};
use std::rc::Rc;

/// The fewest cells that are made between two collections.
const LEAST_BETWEEN_COLLECTIONS: usize = 1 << 12;

#[derive(Clone, Default)]
pub(crate) struct Store {
    cells: PersistentMap<Cell, Value>,
    /// A cell's number is never used again.
    made: usize,
    /// The next collection is put off until this many have been made, so that each cell costs a constant amount.
    collect_after: usize,
}

impl Store {
    pub fn get(&self, cell: Cell) -> Option<&Value> {
        self.cells.get(&cell)
    }

    /// If the value is a reference.
    pub fn held_by(&self, reference: &Value) -> Option<&Value> {
        self.get(cell_named_by(reference)?)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Cell, &Value)> {
        self.cells.iter().map(|(cell, value)| (*cell, value))
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// A new cell, which is to be `set` at once.
    pub fn reserve(&mut self) -> Cell {
        self.made += 1;
        Cell(self.made - 1)
    }

    pub fn set(&mut self, cell: Cell, value: &Value) {
        self.cells.insert(cell, value.collapsed());
    }

    pub fn remove(&mut self, cell: Cell) {
        self.cells.remove(&cell);
    }

    /// What the table of cells takes. Its nodes are half empty, and are copied as they change.
    pub(super) fn bytes(&self) -> usize {
        self.cells.len() * 4 * size_of::<(Cell, Value)>()
    }

    pub(super) fn postpone_collection(&mut self, cells: usize) {
        self.collect_after = self.made + cells;
    }

    pub(super) fn is_due_for_collection(&self) -> bool {
        self.made >= self.collect_after + LEAST_BETWEEN_COLLECTIONS
    }
}

pub(crate) fn reference(cell: Cell) -> Value {
    Value::data(Form::constructor(Op::Cell(cell), 0), Default::default())
}

pub(crate) fn cell_of(data: &Data) -> Option<Cell> {
    if let Op::Cell(cell) = data.form.op { Some(cell) } else { None }
}

/// The cell, if the value is a reference within any frames.
pub(crate) fn cell_named_by(value: &Value) -> Option<Cell> {
    value.as_data().and_then(cell_of)
}

/// The cell, if this very value is its name.
pub(super) fn cell_named(value: &Value) -> Option<Cell> {
    if let Value::Data(data) = value { cell_of(data) } else { None }
}

impl Term {
    /// The cells of the store that it names. Those of a package are the package's own.
    pub(crate) fn cells(&self) -> Vec<Cell> {
        let (mut cells, mut pending) = (Vec::new(), vec![self]);
        while let Some(term) = pending.pop() {
            match (term.kind(), term.as_form()) {
                (Kind::Marshalled(_), _) => {}
                (_, Some((Op::Cell(cell), _))) => cells.push(*cell),
                _ => pending.extend(term.children().iter().rev().map(|child| child.term)),
            }
        }
        cells
    }

    /// The same term with something else for each of those cells.
    pub(crate) fn map_cells(&self, change: &impl Fn(Cell) -> Term) -> Term {
        match (self.kind(), self.as_form()) {
            (Kind::Marshalled(_), _) => self.clone(),
            (_, Some((Op::Cell(cell), _))) => change(*cell),
            _ => self.map(Rc::clone, |child| child.map_cells(change)),
        }
    }
}
