//! The types that a [`Checker`](super::Checker) found, and writing them into terms and declarations.

use super::unify::{Exporter, Graph, Ty};
use crate::syntax::{Binder, Declared, Field, Path, Term, Type};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

/// By the binder's address, so only for the very terms that were checked.
pub(crate) struct BinderTypes(pub(super) FxHashMap<*const Binder, Type>);

impl BinderTypes {
    pub fn annotate(&self, term: &Term) -> Term {
        if self.0.is_empty() {
            return term.clone();
        }
        term.map_binders(&|binder| match self.0.get(&Rc::as_ptr(binder)) {
            Some(ty) => Rc::new(Binder { inferred: Some(ty.clone()), ..Binder::clone(binder) }),
            None => binder.clone(),
        })
    }
}

pub(crate) struct Solution {
    pub(super) binders: BinderTypes,
    /// Those that were reached.
    pub(super) fields: BTreeMap<Path, Type>,
    /// The instances at which values of abstract types with parameters are built.
    pub(super) built: Vec<Type>,
    pub(super) shares_abstract_values: bool,
    /// All that can run was checked afresh, so what was known of the other fields no longer holds.
    pub(super) is_whole: bool,
    pub(super) graph: Graph,
    pub(super) exporter: Exporter,
}

impl Solution {
    pub fn type_of(&mut self, ty: Ty) -> Type {
        self.exporter.export(&mut self.graph, ty)
    }

    /// With a variable for each part that inference left open, whatever the discipline.
    pub fn open_type_of(&mut self, ty: Ty) -> Type {
        Exporter::default().export(&mut self.graph, ty)
    }

    /// The term with each binder's type filled in.
    pub fn annotate(&self, term: &Term) -> Term {
        self.binders.annotate(term)
    }

    /// The declarations with the types filled in, in each field that was reached.
    pub fn annotate_fields(&self, declared: &Declared) -> Declared {
        let mut annotated = declared.clone();
        for module in annotated.modules.values_mut().map(Rc::make_mut) {
            for field in &mut module.fields {
                let path = module.id.path(&field.name);
                if let Some(ty) = self.fields.get(&path) {
                    *field = Field { inferred: Some(ty.clone()), value: self.annotate(&field.value), ..field.clone() };
                    annotated.unchecked.remove(&path);
                    annotated.unnamed.remove(&path);
                } else if self.is_whole {
                    annotated.unchecked.insert(path);
                }
            }
        }
        annotated.shares_abstract_values |= self.shares_abstract_values;
        annotated.built.retain(|ty| !self.is_whole && !self.built.contains(ty));
        annotated.built.extend(self.built.iter().cloned());
        annotated
    }

    /// For code that joins a run: keeps what was found about the fields that it reaches, if any of that is new.
    pub fn link(&self, declared: &mut Rc<Declared>) {
        if self.fields.keys().any(|path| declared.unchecked.contains(path) || declared.unnamed.contains(path))
            || self.built.iter().any(|ty| !declared.built.contains(ty))
            || (self.shares_abstract_values && !declared.shares_abstract_values)
        {
            *declared = self.annotate_fields(declared).into();
        }
    }

    /// Adds another typing of the same code. Where the two differ the type is undecided, and then this says so.
    pub(super) fn merge(&mut self, other: Solution) -> bool {
        let mut differs = false;
        let mut meet = |own: &mut Type, other: &Type| {
            if own != other {
                (*own, differs) = (Type::undecided(), true);
            }
        };
        for (binder, ty) in other.binders.0 {
            self.binders.0.entry(binder).and_modify(|own| meet(own, &ty)).or_insert(ty);
        }
        for (path, ty) in other.fields {
            self.fields.entry(path).and_modify(|own| meet(own, &ty)).or_insert(ty);
        }
        self.shares_abstract_values |= other.shares_abstract_values;
        self.built.retain(|ty| !other.built.contains(ty));
        self.built.extend(other.built);
        differs
    }
}
