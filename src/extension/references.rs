//! `ref`, `!` and `:=`, and the collection of the cells that nothing reaches.

use super::store::{cell_named, cell_named_by, reference};
use super::{Configuration, World, stuck};
use crate::engine::runner::Limit;
use crate::engine::traversal::Traversal;
use crate::engine::{Halt, Ready, Rule, Thread, Value};
use crate::memory::Table;
use crate::syntax::Cell;

const REF: Rule = Rule::new("ref");
const READ: Rule = Rule::new("read");
const WRITE: Rule = Rule::new("write");

impl Configuration {
    /// Drops the cells that no thread's term reaches, and says which they were.
    pub fn collect_garbage(&mut self) -> Result<Vec<Cell>, Limit> {
        let (store, mut objects, mut reached) = (&mut self.world.store, Traversal::default(), Table::default());
        if store.iter().next().is_none() {
            return Ok(Vec::new());
        }
        self.threads.iter().try_for_each(|named| objects.add_thread(&named.thread, &mut |_| Ok::<_, Limit>(())))?;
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
        store.postpone_collection(objects.work);
        Ok(dropped)
    }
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
    let opened = cell_named_by(reference).and_then(|cell| Some((cell, world.store.get(cell)?.clone())));
    opened.ok_or_else(|| stuck::needs("ref-err", redex, rule, "a reference", reference))
}
