//! The choice among constructors, or labels, of one name, where the type shows without inference.

use super::Lowering;
use super::names::{Names, RecordType};
use crate::syntax::{Head, Kind, Op, Path, Pattern, PatternKind, PersistentMap, Result, Shape, Term, Type};
use std::rc::Rc;

/// What every declaration so far is made of, whether it is in scope or not.
#[derive(Clone, Default)]
pub(super) struct Shapes {
    /// The constructors of a type.
    pub variants: PersistentMap<Path, Rc<[Path]>>,
    /// The same, by any one of them.
    pub siblings: PersistentMap<Path, Rc<[Path]>>,
    /// By their constructors.
    pub inline_records: PersistentMap<Path, Rc<RecordType>>,
}

fn named(ty: &Type) -> Option<Path> {
    if let Shape::Apply(Head::Data(path), _) = ty.shape() { Some(path.clone()) } else { None }
}

impl Names {
    /// Brings the variables of a parameter, or of an arm, into scope.
    pub fn bind(&mut self, pattern: &Pattern) {
        pattern.binders().for_each(|binder| self.values.insert(binder.name.clone(), binder.name.clone()));
        self.note_types(pattern, None);
    }

    /// `whole` is the evident type of what the pattern is matched with.
    pub fn note_types(&mut self, pattern: &Pattern, whole: Option<Path>) {
        let mut pending = vec![(pattern, whole)];
        while let Some((part, ty)) = pending.pop() {
            if let PatternKind::Bind(binder) | PatternKind::As(_, binder) = part.kind()
                && (ty.is_some() || self.evident_types.get(&binder.name).is_some())
            {
                self.evident_types.insert(binder.name.clone(), ty);
            }
            let inner = if let PatternKind::Data(Op::Annotated(ty), _) = part.kind() { named(ty) } else { None };
            pending.extend(part.children().iter().map(|child| (child, inner.clone())));
        }
    }

    pub fn evident_type(&self, term: &Term) -> Option<Path> {
        match (term.kind(), term.as_form()) {
            (Kind::Var(name), _) => self.evident_types.get(name)?.clone(),
            (_, Some((Op::Annotated(ty), _))) => named(ty),
            (_, Some((Op::Record(labels), _))) => Some(labels.first()?.declaration()?.record.clone()),
            _ => None,
        }
    }

    /// The constructors of the type that this pattern is for.
    pub fn constructors_beside(&self, pattern: &Pattern) -> Option<Rc<[Path]>> {
        let mut leftmost = std::iter::successors(Some(pattern), |part| match part.kind() {
            PatternKind::Or([first, _]) | PatternKind::As([first], _) => Some(first),
            _ => None,
        });
        leftmost.find_map(|part| match part.kind() {
            PatternKind::Data(Op::Construct(path, _), _) => self.shapes.siblings.get(path).cloned(),
            _ => None,
        })
    }

    pub fn constructors_of(&self, subject: &Term) -> Option<Rc<[Path]>> {
        self.shapes.variants.get(&self.evident_type(subject)?).cloned()
    }
}

impl Lowering<'_> {
    /// Reads something in which these constructors hide any others of their names.
    pub(super) fn preferring<T>(
        &mut self,
        own: Option<Rc<[Path]>>,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.scoped(|lowering| {
            lowering.names.preferred = own;
            read(lowering)
        })
    }

    /// Reads a constructor's argument. If it takes an inline record, the first record that is read is that one.
    pub(super) fn as_argument_of<T>(
        &mut self,
        constructor: &Path,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.inline_record = self.names.shapes.inline_records.get(constructor).cloned();
        read(self).inspect(|_| self.inline_record = None)
    }
}
