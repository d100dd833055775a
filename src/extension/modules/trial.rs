//! A copy of a run's world, in which its modules are changed. Only success replaces the run's own, so a rejection has
//! nothing to undo.
//!
//! A package is closed, yet it shares objects with the run. So here each is first *opened*: its cells join the store
//! under numbers of their own, and its Γ becomes opaque names. It is then treated like any other value, and is closed
//! again once it has been rebuilt.

use crate::engine::graph::ByAddress;
use crate::engine::rebuild::Rebuild;
use crate::engine::{Binding, Thread, Timestamp, Value};
use crate::extension::Refusal;
use crate::extension::marsh::Package;
use crate::extension::{Configuration, World, store};
use crate::memory::{self, Table};
use crate::syntax::{Cell, Diagnostic};
use std::rc::Rc;

/// No run makes this many cells.
const FIRST_OPENED_CELL: usize = usize::MAX / 2;

pub(in crate::extension) struct Trial {
    pub world: World,
    opened: Table<ByAddress, Rc<Package>>,
    opened_cells: usize,
    /// The frame that each opaque name of an opened package was cut from.
    cut: Table<Timestamp, Binding>,
    /// The new contents of each cell; `None` while they are being rebuilt.
    contents: Table<Cell, Option<Value>>,
    /// The cells that rebuilt values name.
    reached: Vec<Cell>,
}

impl Trial {
    pub fn new(world: &World) -> Trial {
        let (opened, cut, contents, reached) = Default::default();
        let world = World { notes: Default::default(), ..world.clone() };
        Trial { world, opened, opened_cells: 0, cut, contents, reached }
    }

    /// The package that this value is, if it is one. Its cells are in the store.
    pub fn open(&mut self, value: &Value) -> Option<Rc<Package>> {
        let (package, key) = (Package::of(value)?, ByAddress(value.bare().clone()));
        if let Some(opened) = self.opened.get(&key) {
            return Some(opened.clone());
        }
        let mut opaque = |name: &Binding| match name.is_frame() {
            true => {
                let opaque = Binding::opaque(name.site().binder.clone());
                self.cut.insert(opaque.stamp(), name.clone());
                opaque
            }
            false => name.clone(),
        };
        let names: Vec<Binding> = package.names.iter().map(&mut opaque).collect();
        let first = FIRST_OPENED_CELL + self.opened_cells;
        self.opened_cells += package.cells.len();
        let body = package.link(&names, (first..).map(Cell), &mut self.world);
        let opened = Rc::new(Package { names, cells: Vec::new(), body, is_foreign: package.is_foreign });
        self.opened.insert(key, opened.clone());
        Some(opened)
    }

    pub fn cut_from(&self, opaque: &Binding) -> Option<&Binding> {
        self.cut.get(&opaque.stamp())
    }

    pub fn has_cut_names(&self) -> bool {
        !self.cut.is_empty()
    }

    /// Lets the run go on in this world, with these for its running threads.
    pub fn commit(mut self, configuration: &mut Configuration, threads: Vec<Thread>) -> Result<(), Refusal> {
        let store = &mut self.world.store;
        self.contents
            .iter()
            .filter_map(|(cell, new)| Some((*cell, new.as_ref()?)))
            .for_each(|(cell, new)| store.set(cell, new));
        (FIRST_OPENED_CELL..).take(self.opened_cells).for_each(|number| store.remove(Cell(number)));
        memory::check()?;
        configuration.world = World { notes: std::mem::take(&mut configuration.world.notes), ..self.world };
        let running = configuration.threads.iter_mut().filter(|named| !named.is_finished);
        running.zip(threads).for_each(|(named, thread)| named.thread = thread);
        Ok(())
    }
}

/// Rebuilding, for the values that reach further than their parts: cells and packages.
pub(in crate::extension) trait RebuildInTrial: Rebuild<Error = Refusal> {
    fn trial(&mut self) -> &mut Trial;

    fn content_key(&mut self, cell: Cell) -> Self::Key;

    /// From the key of a package, that of its value.
    fn body_key(&mut self, package: Self::Key) -> Self::Key;

    /// What a name of a package's Γ becomes.
    fn recorded_name(&mut self, name: &Binding) -> Result<Binding, Refusal>;

    /// The new value of a cell's name or a package.
    fn cell_or_package(&mut self, old: &Value, key: Self::Key) -> Result<Option<Value>, Refusal> {
        if let Some(cell) = store::cell_named(old) {
            self.trial().reached.push(cell);
            return Ok(Some(old.clone()));
        }
        let Some(opened) = matches!(old, Value::Object(_)).then(|| self.trial().open(old)).flatten() else {
            return Ok(None);
        };
        let key = self.body_key(key);
        let body = self.value(&opened.body, key)?;
        let (reach, cells) = Package::snapshot(&body, |cell| self.contents(cell))?;
        // A conversion may have brought in the library.
        let library = Binding::library();
        let is_new =
            |name: &&Binding| reach.mentions(name) && opened.names.iter().all(|own| own.stamp() != name.stamp());
        let gained = library.iter().filter(is_new).cloned().map(Ok);
        let names = gained.chain(opened.names.iter().map(|name| self.recorded_name(name))).collect::<Result<_, _>>()?;
        Ok(Some(Package { names, cells, body, is_foreign: opened.is_foreign }.into()))
    }

    fn contents(&mut self, cell: Cell) -> Result<Option<Value>, Refusal> {
        match self.trial().contents.get(&cell) {
            Some(Some(done)) => return Ok(Some(done.clone())),
            Some(None) => return Err(Diagnostic::runtime("a package would have to hold a copy of itself").into()),
            None => {}
        }
        let Some(old) = self.trial().world.store.get(cell).cloned() else { return Ok(None) };
        self.trial().contents.insert(cell, None);
        let key = self.content_key(cell);
        let new = self.value(&old, key)?;
        self.trial().contents.insert(cell, Some(new.clone()));
        Ok(Some(new))
    }

    /// The running threads, each with its key. The cells that they reach are rebuilt too.
    fn threads<'a>(&mut self, old: impl Iterator<Item = (&'a Thread, Self::Key)>) -> Result<Vec<Thread>, Refusal> {
        let threads = old.map(|(thread, key)| self.thread(thread, key)).collect::<Result<_, _>>()?;
        while let Some(cell) = self.trial().reached.pop() {
            self.contents(cell)?;
        }
        Ok(threads)
    }
}
