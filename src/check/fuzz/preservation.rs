//! Checks that each step keeps its threads closed and at their types.

use super::findings::{Property, Violation};
use crate::extension::Literal;
use crate::program::Program;
use crate::syntax::{Annotation, Binder, Declared, ThreadName, Type};
use crate::types::{Checker, Discipline};
use std::collections::BTreeMap;
use std::rc::Rc;

pub(super) struct Preservation {
    discipline: Discipline,
    types: BTreeMap<ThreadName, Type>,
    modules: usize,
}

impl Preservation {
    pub fn new(program: &Program) -> Preservation {
        Preservation {
            discipline: if program.can_rebind() { Discipline::Linking } else { Discipline::Polymorphic },
            types: program.types.iter().flatten().cloned().collect(),
            modules: program.declared.modules.len(),
        }
    }

    pub fn check(&mut self, declared: &Declared, state: &Literal) -> Result<(), Violation> {
        // New modules may give a thread another type, which it must then keep.
        if std::mem::replace(&mut self.modules, declared.modules.len()) != self.modules {
            self.types.clear();
        }
        let state = match self.discipline {
            Discipline::Polymorphic => state.clone(),
            _ => state.map(|term| term.map_binders(&held_to_its_type)),
        };
        for (name, term) in &state.threads {
            let mut checker = Checker::new(declared, self.discipline).with_store(&state.cells);
            let checked = match self.types.get(name) {
                Some(ty) => checker.require(term, ty).and_then(|()| checker.finish().map(drop)),
                None => checker.infer(term).and_then(|ty| {
                    let ty = checker.finish()?.type_of(ty);
                    // An open type ends as `unit`, which would be too much to ask of later terms.
                    if self.discipline == Discipline::Polymorphic || !ty.to_string().contains("unit") {
                        self.types.insert(name.clone(), ty);
                    }
                    Ok(())
                }),
            };
            if let Some(error) = checked.err().filter(|error| !error.message().contains(UNKNOWN_RECORD)) {
                return Property::Preservation.fails(format!("{} in\n  {term}", error.message()));
            }
        }
        Ok(())
    }
}

/// A step can drop the annotation that told inference a record's type. The term still has its type.
const UNKNOWN_RECORD: &str = "the type of this record is not known";

/// Rebinding trusts the type that a binder records, so that is checked as if it were written.
fn held_to_its_type(binder: &Rc<Binder>) -> Rc<Binder> {
    let annotation = |ty: &Type| Some(Annotation { ty: ty.clone(), written: true });
    binder
        .ty()
        .map_or_else(|| binder.clone(), |ty| Rc::new(Binder { annotation: annotation(ty), ..Binder::clone(binder) }))
}
