//! The whole state of a run as literal terms, for the rules that must see all of it.

use super::{Configuration, Strand, World};
use crate::engine::Quoter;
use crate::engine::runner::Limit;
use crate::syntax::{Cell, Declared, Term, ThreadName};
use std::collections::BTreeMap;

#[derive(Clone, Default)]
pub(crate) struct Literal {
    /// Those still running.
    pub threads: BTreeMap<ThreadName, Term>,
    /// Those that the threads reach.
    pub cells: BTreeMap<Cell, Term>,
}

impl Literal {
    pub fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Literal {
        Literal {
            threads: self.threads.iter().map(|(name, term)| (name.clone(), change(term))).collect(),
            cells: self.cells.iter().map(|(cell, term)| (*cell, change(term))).collect(),
        }
    }

    fn of<'a>(strands: impl Iterator<Item = &'a Strand>, world: &World) -> Result<Literal, Limit> {
        Quoter::with(|quoter| {
            let threads: BTreeMap<_, _> =
                strands.map(|strand| (strand.name.clone(), quoter.thread(&strand.thread, None).term)).collect();
            let (mut cells, mut pending) =
                (BTreeMap::new(), threads.values().flat_map(Term::cells).collect::<Vec<_>>());
            while let Some(cell) = pending.pop() {
                if let Some(value) = world.store.get(cell).filter(|_| !cells.contains_key(&cell)) {
                    pending.extend(cells.entry(cell).or_insert(quoter.value(value)).cells());
                }
            }
            Literal { threads, cells }
        })
    }
}

impl Configuration {
    pub fn literal(&self) -> Result<Literal, Limit> {
        Literal::of(self.strands.iter().filter(|strand| !strand.is_finished), &self.world)
    }

    /// Goes on from other terms, under other declarations. Finding each thread's redex again takes no step.
    pub fn reload(&mut self, declared: Declared, literal: &Literal) {
        self.world.declare(declared);
        for strand in &mut self.strands {
            if let Some(term) = literal.threads.get(&strand.name) {
                strand.thread = self.world.start(term, &[]);
            }
        }
        for (&cell, term) in &literal.cells {
            if let Some(value) = self.world.value_of(term, &[]) {
                self.world.store.set(cell, &value);
            }
        }
    }

    /// Drops the cells that no thread's term reaches, and says which they were.
    pub fn collect_garbage(&mut self) -> Result<Vec<Cell>, Limit> {
        if self.world.store.iter().next().is_none() {
            return Ok(Vec::new());
        }
        let reached = Literal::of(self.strands.iter(), &self.world)?.cells;
        let dropped: Vec<Cell> =
            self.world.store.iter().map(|(cell, _)| cell).filter(|cell| !reached.contains_key(cell)).collect();
        dropped.iter().for_each(|&cell| self.world.store.remove(cell));
        Ok(dropped)
    }
}
