//! References. The store holds closed values, so nothing that happens to a binder reaches into a cell.

use super::{Configuration, World, stuck};
use crate::engine::runner::Limit;
use crate::engine::traversal::Traversal;
use crate::engine::{Data, Form, Halt, Ready, Rule, Thread, Value};
use crate::memory::Table;
use crate::syntax::{Cell, Kind, Op, PersistentMap, Term};
use std::rc::Rc;

const REF: Rule = Rule::new("ref");
const READ: Rule = Rule::new("read");
const WRITE: Rule = Rule::new("write");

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

    pub fn iter(&self) -> impl Iterator<Item = (Cell, &Value)> {
        self.cells.iter().map(|(cell, value)| (*cell, value))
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

    pub(super) fn is_due_for_collection(&self) -> bool {
        self.made >= self.collect_after + LEAST_BETWEEN_COLLECTIONS
    }
}

impl Configuration {
    /// Drops the cells that no thread's term reaches, and says which they were.
    pub fn collect_garbage(&mut self) -> Result<Vec<Cell>, Limit> {
        let (store, mut objects, mut reached) = (&mut self.world.store, Traversal::default(), Table::default());
        if store.cells.len() == 0 {
            return Ok(Vec::new());
        }
        self.strands.iter().try_for_each(|strand| objects.add_thread(&strand.thread, &mut |_| Ok::<_, Limit>(())))?;
        loop {
            while let Some(value) = objects.pop() {
                match (cell_named(&value), value.node()) {
                    (Some(cell), _) => {
                        _ = store.get(cell).filter(|_| reached.insert(cell, ())).inspect(|it| objects.add(it))
                    }
                    (_, Some(node)) => _ = objects.add_parts(&node)?,
                    _ => {}
                }
            }
            // A rebinding can reach a frame that nothing mentions.
            let Some(frames) = objects.pop_frames() else { break };
            frames.into_iter().for_each(|frame| objects.add(&Value::Name(frame)));
        }
        let dropped: Vec<Cell> =
            store.iter().map(|(cell, _)| cell).filter(|cell| !reached.contains_key(cell)).collect();
        dropped.iter().for_each(|&cell| store.remove(cell));
        store.collect_after = store.made + objects.work;
        Ok(dropped)
    }
}

pub(super) fn reference(cell: Cell) -> Value {
    Value::data(Form::constructor(Op::Cell(cell), 0), Default::default())
}

pub(super) fn cell_of(data: &Data) -> Option<Cell> {
    if let Op::Cell(cell) = data.form.op { Some(cell) } else { None }
}

/// The cell, if this very value is its name.
pub(super) fn cell_named(value: &Value) -> Option<Cell> {
    if let Value::Data(data) = value { cell_of(data) } else { None }
}

/// `ref u → @n`, where the new cell holds `⟦u⟧`.
pub(super) fn allocate(world: &mut World, thread: &mut Thread, redex: &Ready) -> Result<Rule, Halt> {
    let cell = world.store.reserve();
    world.store.set(cell, &thread.operands(redex)[0]);
    (world.notes.written, world.notes.uses_store) = (Some(cell), true);
    thread.give(redex, reference(cell));
    Ok(REF)
}

/// `!(E2.@n) → store(@n)`
pub(super) fn read(world: &mut World, thread: &mut Thread, redex: &Ready) -> Result<Rule, Halt> {
    let (_, content) = open(world, thread, redex, READ)?;
    thread.give(redex, content);
    Ok(READ)
}

/// `E2.@n := u → ()`, and the cell now holds `⟦u⟧`.
pub(super) fn write(world: &mut World, thread: &mut Thread, redex: &Ready) -> Result<Rule, Halt> {
    let (cell, _) = open(world, thread, redex, WRITE)?;
    world.store.set(cell, &thread.operands(redex)[1]);
    world.notes.written = Some(cell);
    thread.give(redex, Value::UNIT);
    Ok(WRITE)
}

fn open(world: &mut World, thread: &Thread, redex: &Ready, rule: Rule) -> Result<(Cell, Value), Halt> {
    let reference = &thread.operands(redex)[0];
    world.notes.uses_store = true;
    let opened = reference.as_data().and_then(cell_of).and_then(|cell| Some((cell, world.store.get(cell)?.clone())));
    opened.ok_or_else(|| stuck::needs("ref-err", redex, rule, "a reference", reference))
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
