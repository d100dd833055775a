//! Leaves out the `let`s that nothing uses. This is only a view: a dead binder can still be recorded, rebound to or updated.

use crate::syntax::print::Highlights;
use crate::syntax::{Binder, Kind, Scope, Term, deep};
use std::rc::Rc;

/// The term without its dead lets, and the same parts of it highlighted. A let that the step is about stays, and so
/// does one above a mark, which is there to be rebound to.
pub(super) fn tidy(term: &Term, highlights: &Highlights) -> (Term, Highlights) {
    let moved = Highlights { binder: highlights.binder.clone(), ..Highlights::default() };
    let mut tidier = Tidier { old: highlights, new: moved, scope: Scope::default(), used: Vec::new(), marks: 0 };
    (tidier.term(term), tidier.new)
}

struct Tidier<'a> {
    old: &'a Highlights,
    new: Highlights,
    /// An index into `used`, for each binder in scope.
    scope: Scope<'a, usize>,
    used: Vec<bool>,
    /// How many marks have been met.
    marks: usize,
}

impl<'a> Tidier<'a> {
    fn term(&mut self, term: &'a Term) -> Term {
        let tidied = deep(|| self.inside(term));
        self.new.redexes.extend(is_among(term, &self.old.redexes).then(|| tidied.clone()));
        self.new.results.extend(is_among(term, &self.old.results).then(|| tidied.clone()));
        tidied
    }

    fn inside(&mut self, term: &'a Term) -> Term {
        if let Kind::Var(name) = term.kind()
            && let Some(&index) = self.scope.get(name)
        {
            self.used[index] = true;
        }
        self.marks += usize::from(matches!(term.kind(), Kind::Mark { .. }));
        let (children, marks_before) = (term.children(), self.marks);
        let mut tidied = Vec::new();
        // Last first, since only a let's body says whether its binding is needed.
        for child in children.iter().rev() {
            let first = self.used.len();
            for binder in &child.binders {
                self.scope.push(&binder.name, self.used.len());
                self.used.push(false);
            }
            let new = self.term(child.term);
            child.binders.iter().for_each(|binder| self.scope.pop(&binder.name));
            let is_dead = |(index, (binder, bound)): (usize, (&Rc<Binder>, &Term))| {
                !self.used[first + index]
                    && (self.marks == marks_before || binder.name.ident.is_private())
                    && self.may_drop(term, binder, bound)
            };
            if tidied.is_empty()
                && !term.definitions().is_empty()
                && term.definitions().into_iter().enumerate().all(is_dead)
            {
                return new;
            }
            tidied.push(new);
        }
        term.map(Rc::clone, |child| tidied.pop().unwrap_or_else(|| child.clone()))
    }

    fn may_drop(&self, whole: &Term, binder: &Binder, bound: &Term) -> bool {
        let is_marked = |term| is_among(term, &self.old.redexes) || is_among(term, &self.old.results);
        self.old.binder.as_ref() != Some(&binder.name)
            && !is_among(whole, &self.old.redexes)
            && bound.is_value()
            && !bound.subterms().any(is_marked)
    }
}

fn is_among(term: &Term, terms: &[Term]) -> bool {
    terms.iter().any(|other| other.is(term))
}
