//! References.

use super::context::{Context, Site};
use super::{Reference, Stepped, form, stuck, unit};
use crate::syntax::{Cell, Kind, Op, Term, deep};
use std::rc::Rc;

impl Reference {
    pub(super) fn allocate(&mut self, site: &Site, value: &Term) -> Stepped {
        let cell = Cell(self.store.len());
        self.store.insert(cell, self.closed(&site.context, value));
        site.becomes("ref", &form(Op::Cell(cell), []))
    }

    pub(super) fn read(&self, site: &Site, cell: Cell) -> Stepped {
        let Some(value) = self.store.get(&cell) else { return stuck("ref-err") };
        site.becomes("read", &self.renamer.copy(value))
    }

    pub(super) fn write(&mut self, site: &Site, cell: Cell, value: &Term) -> Stepped {
        self.store.insert(cell, self.closed(&site.context, value));
        site.becomes("write", &unit())
    }

    /// `⟦u⟧`, for a value that stands in this context.
    pub(super) fn closed(&self, context: &Context, value: &Term) -> Term {
        self.collapsed(&context.keeping(|frame| !frame.definitions().is_empty()).plug(value))
    }

    fn collapsed(&self, value: &Term) -> Term {
        deep(|| match value.kind() {
            Kind::Let { binder, bound, body } => {
                self.renamer.substitute(&self.collapsed(bound), &binder.name, &self.collapsed(body))
            }
            Kind::LetRec { functions, body } => self.renamer.unroll(functions, &self.collapsed(body)),
            Kind::Mark { .. } | Kind::Form(_) => value.map(Rc::clone, |part| self.collapsed(part)),
            _ => value.clone(),
        })
    }
}
