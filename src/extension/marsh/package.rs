//! `marshalled Γ u`.

use crate::engine::{Binding, Link, Object, Quoter, Value};
use crate::extension::World;
use crate::syntax::{self, Cell, Kind, Op, Span, Tag, Term};
use std::collections::BTreeMap;
use std::rc::Rc;

/// Its value still refers to the bindings that were cut, and to the cells by their numbers in the store that it was
/// made from. Nothing looks inside before `unmarshal` redirects them all.
pub(super) struct Package {
    /// `Γ`, outermost first, but for the library names that it does not use.
    pub names: Vec<Binding>,
    pub cells: Vec<(Cell, Value)>,
    pub body: Value,
    /// It was read from a term, so it may not be a value under this run's strategy.
    pub is_foreign: bool,
}

impl Object for Package {
    fn quote(&self, quoter: &mut Quoter) -> Term {
        let numbers: BTreeMap<Cell, usize> =
            self.cells.iter().enumerate().map(|(number, (cell, _))| (*cell, number)).collect();
        let local = |cell| {
            Term::form(Op::Cell(numbers.get(&cell).map_or(cell, |&number| Cell(number))), Vec::new(), Span::default())
        };
        let mut quote = |value| match quoter.value(value) {
            term if numbers.is_empty() => term,
            term => term.map_cells(&local),
        };
        let cells = self.cells.iter().map(|(_, content)| quote(content)).collect();
        let names = self.names.iter().map(Binding::binder).collect();
        Kind::Marshalled(syntax::Package { names, cells, body: quote(&self.body) }).into()
    }
}

pub(in crate::extension) fn load(world: &World, term: &Term) -> Value {
    let Kind::Marshalled(package) = term.kind() else { return Value::UNIT };
    let link = |binder: &Rc<syntax::Binder>| {
        let library = world.library.iter().find(|link| binder.name.tag == Tag::Library && link.name == binder.name);
        Link {
            name: binder.name.clone(),
            target: library.map_or_else(|| Binding::opaque(binder.clone()), |link| link.target.clone()),
        }
    };
    let links: Vec<Link> = package.names.iter().map(link).collect();
    // Resolving the term's names has checked that these are values.
    let value = |term| syntax::deep(|| world.value_of(term, &links)).unwrap_or(Value::UNIT);
    Value::Object(Rc::new(Package {
        cells: package.cells.iter().enumerate().map(|(number, content)| (Cell(number), value(content))).collect(),
        body: value(&package.body),
        names: links.iter().map(|link| link.target.clone()).collect(),
        is_foreign: true,
    }))
}
