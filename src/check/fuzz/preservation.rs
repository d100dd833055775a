//! Checks that each step keeps its threads closed and at their types.

use super::findings::{Property, Violation};
use crate::extension::Literal;
use crate::program::Program;
use crate::syntax::{Annotation, Binder, Change, Declared, Head, Shape, ThreadName, Type};
use crate::types::{Checker, Discipline};
use std::collections::BTreeMap;
use std::rc::Rc;

pub(super) struct Preservation {
    discipline: Discipline,
    types: BTreeMap<ThreadName, Type>,
}

impl Preservation {
    pub fn new(program: &Program) -> Preservation {
        Preservation {
            discipline: if program.can_rebind() { Discipline::Linking } else { Discipline::Polymorphic },
            types: program.types.iter().flatten().cloned().collect(),
        }
    }

    /// `applied` is the update that the step applied, if any.
    pub fn check(&mut self, declared: &Declared, applied: Option<&Change>, state: &Literal) -> Result<(), Violation> {
        // A plain update may give a thread any other type, and a replacement renames data types. It must then keep that.
        let is_data = |ty: &Type| matches!(ty.shape(), Shape::Apply(Head::Data(_), _));
        match applied {
            Some(Change::Load(_)) => self.types.clear(),
            Some(Change::Replace(_)) => self.types.retain(|_, ty| !ty.parts().any(is_data)),
            _ => {}
        }
        let state = match self.discipline {
            Discipline::Polymorphic => state.clone(),
            _ => state.map(|term| term.map_binders(&held_to_its_type)),
        };
        for (name, term) in &state.threads {
            let mut checker =
                Checker::new(declared, self.discipline).with_store(&state.cells).allowing_unknown_records();
            let checked = match self.types.get(name) {
                Some(ty) => checker.require(term, ty).and_then(|()| checker.finish().map(drop)),
                None => checker.infer(term).and_then(|ty| {
                    self.types.insert(name.clone(), checker.finish()?.open_type_of(ty));
                    Ok(())
                }),
            };
            if let Err(error) = checked {
                return Property::Preservation.fails(format!("{} in\n  {term}", error.message()));
            }
        }
        Ok(())
    }
}

/// Rebinding trusts the type that a binder records, so that is checked as if it were written.
fn held_to_its_type(binder: &Rc<Binder>) -> Rc<Binder> {
    let annotation = |ty: &Type| Some(Annotation { ty: ty.clone(), written: true });
    binder
        .ty()
        .map_or_else(|| binder.clone(), |ty| Rc::new(Binder { annotation: annotation(ty), ..Binder::clone(binder) }))
}
