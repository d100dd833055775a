//! One pass over a term, for what the compiler must know ahead: what each function captures, and how often each
//! binder is used.

use crate::syntax::{Binder, Kind, Name, Scope, Term, deep};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// Both are by address, so only for the very terms that were surveyed.
#[derive(Default)]
pub(super) struct Uses<'a> {
    free: FxHashMap<*const Kind, Vec<&'a Name>>,
    counts: FxHashMap<*const Binder, u32>,
}

impl<'a> Uses<'a> {
    pub fn survey(&mut self, term: &'a Term) {
        Survey { uses: self, scope: Scope::default(), open: Vec::new() }.visit(term);
    }

    /// The free variables of a `fun`, but for the library's.
    pub fn free_in(&self, function: &Term) -> &[&'a Name] {
        self.free.get(&std::ptr::from_ref(function.kind())).map_or(&[], Vec::as_slice)
    }

    pub fn count(&self, binder: &Rc<Binder>) -> u32 {
        self.counts.get(&Rc::as_ptr(binder)).copied().unwrap_or(0)
    }
}

struct Survey<'a, 'u> {
    uses: &'u mut Uses<'a>,
    /// Each binder, and how many functions are open inside it.
    scope: Scope<'a, (*const Binder, usize)>,
    /// The free variables so far of the functions around the term at hand, outermost first.
    open: Vec<(Vec<&'a Name>, FxHashSet<&'a Name>)>,
}

impl<'a> Survey<'a, '_> {
    fn visit(&mut self, term: &'a Term) {
        match term.kind() {
            Kind::Var(name) => self.mention(name),
            Kind::Lambda { .. } => {
                self.open.push(Default::default());
                self.children(term);
                let free = self.open.pop().unwrap_or_default().0;
                self.uses.free.insert(term.kind(), free);
            }
            _ => self.children(term),
        }
    }

    fn children(&mut self, term: &'a Term) {
        for child in term.children() {
            for binder in &child.binders {
                self.scope.push(&binder.name, (Rc::as_ptr(binder), self.open.len()));
            }
            deep(|| self.visit(child.term));
            child.binders.iter().for_each(|binder| self.scope.pop(&binder.name));
        }
    }

    fn mention(&mut self, name: &'a Name) {
        let Some(&(binder, depth)) = self.scope.get(name) else { return };
        *self.uses.counts.entry(binder).or_default() += 1;
        for (free, known) in self.open[depth..].iter_mut().rev() {
            // If this function has it, so have those around it.
            if !known.insert(name) {
                break;
            }
            free.push(name);
        }
    }
}
