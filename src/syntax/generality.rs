//! The type that a binder or a field records, read as a type scheme.
//!
//! In `let id x = x`, `id` records `'a -> 'a`, and a plain variable is quantified. `x` records `'_`, which stands for a
//! variable that an enclosing binder quantifies. Such a type is *open*: a run does not know what it is in this call, so
//! nothing may take the place of `x`.

use super::{Binder, Diagnostic, Shape, Span, Type, TypeVariable, deep};
use rustc_hash::FxHashMap;

const OPEN: &str = "_";
const UNDECIDED: &str = "__";

impl Type {
    pub(crate) fn variable(name: TypeVariable) -> Type {
        Type::new(Shape::Variable(name), Span::default())
    }

    /// Each occurrence may stand for another type.
    pub(crate) fn open() -> Type {
        Type::variable(OPEN.into())
    }

    /// For code that a replacement checks at several types. It is open only until the run is typed again.
    pub(crate) fn undecided() -> Type {
        Type::variable(UNDECIDED.into())
    }

    pub(crate) fn is_open(&self) -> bool {
        self.parts().any(|part| matches!(part.shape(), Shape::Variable(name) if name.is_open()))
    }

    /// Whether it is open, and no later inference may close it.
    pub(crate) fn stays_open(&self) -> bool {
        self.parts().any(|part| matches!(part.shape(), Shape::Variable(name) if name.as_ref() == OPEN))
    }

    /// Whether every instance of `other` is an instance of this. It never holds if either is open.
    pub(crate) fn is_at_least_as_general_as(&self, other: &Type) -> bool {
        fn matches<'a>(general: &'a Type, ty: &'a Type, chosen: &mut FxHashMap<&'a TypeVariable, &'a Type>) -> bool {
            match (general.shape(), ty.shape()) {
                (Shape::Variable(name), _) => !name.is_open() && *chosen.entry(name).or_insert(ty) == ty,
                (Shape::Apply(head, parts), Shape::Apply(other, others)) if head == other => {
                    deep(|| parts.iter().zip(others).all(|(part, other)| matches(part, other, chosen)))
                }
                _ => false,
            }
        }
        !other.is_open() && matches(self, other, &mut FxHashMap::default())
    }
}

impl TypeVariable {
    pub fn is_open(&self) -> bool {
        matches!(self.as_ref(), OPEN | UNDECIDED)
    }
}

impl Binder {
    /// Whether nothing may rebind, update or stand for it.
    pub fn is_open(&self) -> bool {
        self.ty().is_some_and(Type::is_open)
    }

    /// Whether a package records it even if it does not use it.
    pub fn is_rebindable(&self) -> bool {
        !self.name.ident.is_private() && !self.ty().is_some_and(Type::stays_open)
    }
}

impl Diagnostic {
    /// Explains a `unit` in a mismatch of recorded types, which the program may never have written.
    pub(crate) fn explaining_unit<'b>(self, binders: impl IntoIterator<Item = &'b Binder>) -> Diagnostic {
        let has_unit = |ty: &Type| ty.to_string().split(|c: char| !c.is_alphanumeric()).any(|word| word == "unit");
        let may_be_defaulted = |binder: &&Binder| binder.annotation.is_none() && binder.ty().is_some_and(has_unit);
        match binders.into_iter().find(may_be_defaulted).filter(|_| self.message().contains("unit")) {
            Some(binder) => self.note(format!(
                "any part of the type of `{}` that the program leaves open is taken to be `unit`; an annotation settles it",
                binder.name.ident
            )),
            None => self,
        }
    }
}
