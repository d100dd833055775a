//! Checks that each step keeps its threads closed and at their types.

use super::findings::{Property, Violation};
use crate::extension::Literal;
use crate::program::Program;
use crate::syntax::{Change, Declared, Diagnostic, Head, Shape, Term, ThreadName, Type};
use crate::types::{Checker, Discipline};
use std::collections::BTreeMap;

pub(super) struct Preservation {
    discipline: Discipline,
    types: BTreeMap<ThreadName, Type>,
}

impl Preservation {
    pub fn new(program: &Program) -> Preservation {
        Preservation {
            discipline: if program.can_rebind() { Discipline::Linking } else { Discipline::Unrecorded },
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
        for (name, term) in &state.threads {
            // Rebinding trusts the type that a binder records, so that is checked as if it were written.
            let checker = Checker::new(declared, self.discipline).holding_recorded_types();
            let mut checker = checker.with_store(&state.cells).allowing_unknown_records();
            let checked = match self.types.get(name) {
                Some(ty) => checker
                    .require(term, ty)
                    .and_then(|()| checker.finish())
                    .and_then(|solution| keeps_schemes(term, &solution.annotate(term))),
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

/// Holding a binder to an instance of its scheme is not enough: inference must find that it is still as general.
fn keeps_schemes(recorded: &Term, inferred: &Term) -> Result<(), Diagnostic> {
    let binders = |term| Term::subterms(term).flat_map(Term::children).flat_map(|child| child.binders);
    for (binder, found) in binders(recorded).zip(binders(inferred)) {
        if let (Some(scheme), Some(found)) = (binder.ty(), found.ty())
            && !(scheme.is_ground() || scheme.is_open() || found.is_at_least_as_general_as(scheme))
        {
            return Err(Diagnostic::typing(format!("`{}` records {scheme}, but has only {found}", binder.name)));
        }
    }
    Ok(())
}
