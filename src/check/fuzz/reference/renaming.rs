//! Copying and substitution. Both give every binder that they copy a tag of its own.

use crate::syntax::{Binder, Kind, Name, Recursive, Tag, Term};
use std::cell::Cell;
use std::rc::Rc;

#[derive(Clone, Default)]
pub(super) struct Renamer {
    tags_used: Cell<u64>,
}

impl Renamer {
    pub fn copy(&self, term: &Term) -> Term {
        self.renamed(term, &mut Vec::new())
    }

    /// `scope` pairs old names with new ones, innermost last.
    pub fn renamed(&self, term: &Term, scope: &mut Vec<(Name, Name)>) -> Term {
        if let Kind::Var(name) = term.kind() {
            return Kind::Var(scope.iter().rfind(|(old, _)| old == name).map_or(name, |(_, new)| new).clone()).into();
        }
        if let Kind::Const(_) = term.kind() {
            return term.clone();
        }
        let children = term.children();
        let own: Vec<_> = children.iter().flat_map(|child| &child.binders).map(|old| (*old, self.fresh(old))).collect();
        let new = |old: &Rc<Binder>| own.iter().find(|(it, _)| Rc::ptr_eq(it, old)).map_or(old, |it| &it.1).clone();
        let mut children = children.iter();
        term.map(new, |child| {
            let depth = scope.len();
            let binders = children.next().into_iter().flat_map(|child| &child.binders);
            scope.extend(binders.map(|old| (old.name.clone(), new(old).name.clone())));
            let renamed = self.renamed(child, scope);
            scope.truncate(depth);
            renamed
        })
    }

    fn fresh(&self, binder: &Binder) -> Rc<Binder> {
        let tag = Tag::Running(self.tags_used.replace(self.tags_used.get() + 1));
        Rc::new(Binder { name: Name { ident: binder.name.ident.clone(), tag }, ..binder.clone() })
    }

    /// `{value/name}term`
    pub fn substitute(&self, value: &Term, name: &Name, term: &Term) -> Term {
        match term.kind() {
            Kind::Var(own) if own == name => self.copy(value),
            Kind::Var(_) | Kind::Const(_) | Kind::Marshalled(_) => term.clone(),
            _ => term.map(Rc::clone, |child| self.substitute(value, name, child)),
        }
    }

    /// `{λx. letrec … z = λx.e … in e / z}term`, for each function `z`.
    pub fn unroll(&self, functions: &[Recursive], term: &Term) -> Term {
        let again = |body: &Term| Kind::LetRec { functions: functions.to_vec(), body: body.clone() }.into();
        // The copy has names of its own, so that one substitution does not reach into another.
        let unrolled = |it: &Recursive| self.copy(&it.function.map(Rc::clone, again));
        functions.iter().fold(term.clone(), |term, it| self.substitute(&unrolled(it), &it.binder.name, &term))
    }
}
