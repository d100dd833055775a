//! `marshalled Γ u`.

use crate::engine::{Binding, Data, Link, Object, Quoter, Reach, Rewriter, Timestamp, Value};
use crate::extension::{World, store};
use crate::memory::{Charged, drop_parts};
use crate::syntax::{self, Cell, Kind, Library, Term};
use std::collections::BTreeMap;
use std::rc::Rc;

/// Its value still refers to the bindings that were cut, and to the cells by their numbers in the store that it was
/// made from. Nothing looks inside before `unmarshal` redirects them all.
pub(crate) struct Package {
    /// `Γ`, outermost first, but for the library names that it does not use.
    pub names: Vec<Binding>,
    pub cells: Vec<(Cell, Value)>,
    pub body: Value,
    /// It was read from a term, so it may not be a value under this run's strategy.
    pub is_foreign: bool,
}

impl Package {
    pub fn of(value: &Value) -> Option<&Package> {
        value.as_object::<Charged<Package>>().map(|package| &**package)
    }

    /// What the value mentions, and the `contents` of each cell that it reaches.
    pub fn snapshot<E>(
        body: &Value,
        mut contents: impl FnMut(Cell) -> Result<Option<Value>, E>,
    ) -> Result<(Reach, Vec<(Cell, Value)>), E> {
        let (mut reach, mut cells, mut next) = (Reach::default(), BTreeMap::new(), 0);
        reach.add(body);
        while let Some(atom) = reach.atoms.get(next) {
            next += 1;
            if let Some(cell) = store::cell_of(atom).filter(|cell| !cells.contains_key(cell))
                && let Some(content) = contents(cell)?
            {
                reach.add(cells.entry(cell).or_insert(content));
            }
        }
        Ok((reach, cells.into_iter().collect()))
    }

    /// Its value, with a target for each name of `Γ`, and with copies of its cells under new numbers.
    pub fn link(&self, targets: &[Binding], numbers: impl Iterator<Item = Cell>, world: &mut World) -> Value {
        let fresh: BTreeMap<Cell, Cell> = self.cells.iter().map(|(cell, _)| *cell).zip(numbers).collect();
        let renew = |data: &Data| Some(store::reference(*fresh.get(&store::cell_of(data)?)?));
        let redirected = || {
            self.names.iter().zip(targets).filter(|(name, target)| name.is_frame() || name.stamp() != target.stamp())
        };
        let mut rewriter = match fresh.is_empty() && redirected().all(|(name, _)| name.is_frame()) {
            true => Rewriter::new(Timestamp::FIRST, world.policy.fidelity),
            false => Rewriter::thorough(world.policy.fidelity, &renew),
        };
        redirected().for_each(|(name, target)| rewriter.redirect(name, target.clone()));
        let body = rewriter.value(&self.body);
        for (cell, content) in &self.cells {
            world.store.set(fresh[cell], &rewriter.value(content));
        }
        body
    }
}

impl From<Package> for Value {
    fn from(package: Package) -> Value {
        let bytes = 2 * size_of_val(&*package.names) + size_of_val(&*package.cells);
        Value::Object(Rc::new(Charged::new(package, bytes)))
    }
}

impl Drop for Package {
    fn drop(&mut self) {
        drop_parts((std::mem::replace(&mut self.body, Value::UNIT), std::mem::take(&mut self.cells)));
    }
}

impl Object for Charged<Package> {
    fn quote(&self, quoter: &mut Quoter) -> Term {
        let numbers = self.cells.iter().enumerate().map(|(number, (cell, _))| (*cell, Cell(number))).collect();
        let outer = std::mem::replace(&mut quoter.cells, (!self.cells.is_empty()).then(|| Rc::new(numbers)));
        let cells = self.cells.iter().map(|(_, content)| quoter.value(content)).collect();
        let names = self.names.iter().map(|name| quoter.binder(name)).collect();
        let body = quoter.value(&self.body);
        quoter.cells = outer;
        Kind::Marshalled(syntax::Package { names, cells, body }).into()
    }

    fn parts(&self) -> Vec<Value> {
        self.cells.iter().map(|(_, content)| content).chain([&self.body]).cloned().collect()
    }
}

pub(in crate::extension) fn load(world: &World, term: &Term) -> Value {
    let Kind::Marshalled(package) = term.kind() else { return Value::UNIT };
    let link = |binder: &Rc<syntax::Binder>| {
        let target = Library::of(&binder.name).map_or_else(|| Binding::opaque(binder.clone()), Binding::of_library);
        Link { name: binder.name.clone(), target }
    };
    let links: Vec<Link> = package.names.iter().map(link).collect();
    // Resolving the term's names has checked that these are values.
    let value = |term| syntax::deep(|| world.value_of(term, &links)).unwrap_or(Value::UNIT);
    Value::from(Package {
        cells: package.cells.iter().enumerate().map(|(number, content)| (Cell(number), value(content))).collect(),
        body: value(&package.body),
        names: links.iter().map(|link| link.target.clone()).collect(),
        is_foreign: true,
    })
}
