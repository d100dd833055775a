//! Puts each result in the place of its old value, and gives every binder the new types.
//!
//! What then still holds an old value or old code is *stale*. The survey has shown that nothing live is, so each stale
//! term lies under a dead binding frame, and that frame is dropped: the name is missing from then on.

use super::{Refusal, State};
use crate::engine::runner::{Limit, MAX_TERM_NODES};
use crate::engine::{Link, Thread, Value};
use crate::syntax::{Binder, Cell, Constant, Diagnostic, Kind, Library, Name, Op, Package, Term, deep};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::rc::Rc;

/// Packages share nothing, so a result whose cell holds a package of the same old value would be copied for ever.
const MOST_COPIES: u64 = MAX_TERM_NODES / 20;

/// Rewrites the store in place, and gives the threads.
pub(super) fn everything(state: &mut State) -> Result<Vec<Thread>, Refusal> {
    let mut stale_cells = FxHashSet::default();
    loop {
        state.quoter.within_limit()?;
        let (known, terms) = (stale_cells.len(), state.threads.clone());
        let mut rewrite = Rewrite { state, progress: Progress { stale_cells, ..Progress::default() } };
        let threads: Option<Vec<_>> = terms.iter().map(|term| rewrite.closed(term)).collect();
        let Progress { cells, stale_cells: now_stale, too_large, .. } = rewrite.progress;
        if too_large {
            return Err(Limit::Size.into());
        }
        // A cell in a cycle is taken to be sound until it proves stale, so what was built on that is done again.
        if now_stale.len() > known {
            stale_cells = now_stale;
            continue;
        }
        let threads = threads.ok_or_else(|| Diagnostic::runtime("an old value or old code is still in use"))?;
        cells
            .iter()
            .filter_map(|(cell, new)| Some((*cell, new.as_ref()?)))
            .for_each(|(cell, new)| state.world.store.set(cell, new));
        return Ok(threads.iter().map(|(term, links)| state.world.start(term, links)).collect());
    }
}

struct Rewrite<'s, 'a> {
    state: &'s mut State<'a>,
    progress: Progress,
}

#[derive(Default)]
struct Progress {
    /// The new value of each definition, or `None` if it is stale.
    definitions: FxHashMap<Name, Option<Value>>,
    /// The new contents of each cell, or `None` while they are being rewritten.
    cells: BTreeMap<Cell, Option<Value>>,
    stale_cells: FxHashSet<Cell>,
    /// The frames around the term at hand that have been dropped.
    dropped: FxHashSet<Name>,
    /// The definitions that the closed term at hand uses.
    used: BTreeMap<Name, Value>,
    package: Option<Packing>,
    /// How many values have been copied into packages.
    copies: u64,
    too_large: bool,
}

/// A package being rewritten. It is closed, so a result is copied into it, with a snapshot of the cells that it reaches.
#[derive(Default)]
struct Packing {
    cells: Vec<Term>,
    /// The package's number for each cell of the store that has been copied.
    copied: BTreeMap<Cell, Cell>,
    /// The term at hand is a result, so its cells are the store's.
    in_result: bool,
}

/// Each method gives `None` for what is stale.
impl Rewrite<'_, '_> {
    fn closed(&mut self, term: &Term) -> Option<(Term, Vec<Link>)> {
        let outer = std::mem::take(&mut self.progress.used);
        let term = self.term(term);
        let used = std::mem::replace(&mut self.progress.used, outer);
        Some((term?, used.into_iter().map(|(name, value)| Link::substituting(name, value)).collect()))
    }

    fn value(&mut self, term: &Term) -> Option<Value> {
        let (term, links) = self.closed(term)?;
        self.state.world.value_of(&term, &links)
    }

    fn term(&mut self, term: &Term) -> Option<Term> {
        if let Some((identity, _)) = self.state.as_old(term) {
            let result = self.state.results.get(&identity)?.clone();
            return if self.progress.package.is_some() { self.pack(&result) } else { self.variable(&result, term) };
        }
        if self.state.old_code.at(term).is_some() {
            return None;
        }
        deep(|| match term.kind() {
            Kind::Var(name) => self.variable(name, term),
            Kind::Let { binder, bound, body } | Kind::LetRec { binder, function: bound, body }
                if self.state.shared().frames.contains(&binder.name) =>
            {
                let bound = self.term(bound);
                let body = self.under(&binder.name, bound.is_none(), |rewrite| rewrite.term(body))?;
                let Some(bound) = bound else { return Some(body) };
                let mut parts = [bound, body].into_iter();
                Some(term.map(|binder| self.binder(binder), |old| parts.next().unwrap_or_else(|| old.clone())))
            }
            Kind::Marshalled(package) => Some(Term::new(Kind::Marshalled(self.package(package)?), term.span().clone())),
            Kind::Form(form) if let Op::Cell(cell) = form.op => {
                Some(Term::form(Op::Cell(self.cell(cell)?), Vec::new(), term.span().clone()))
            }
            _ => {
                let parts: Vec<Term> =
                    term.children().iter().map(|child| self.term(child.term)).collect::<Option<_>>()?;
                let mut parts = parts.into_iter();
                Some(term.map(|binder| self.binder(binder), |old| parts.next().unwrap_or_else(|| old.clone())))
            }
        })
    }

    fn binder(&self, binder: &Rc<Binder>) -> Rc<Binder> {
        self.state.replacement.rename_binder(binder).into()
    }

    fn under<T>(&mut self, name: &Name, is_dropped: bool, rewrite: impl FnOnce(&mut Self) -> T) -> T {
        let set = |dropped: &mut FxHashSet<Name>, to: bool| {
            if to { !dropped.insert(name.clone()) } else { dropped.remove(name) }
        };
        let outer = set(&mut self.progress.dropped, is_dropped);
        let rewritten = rewrite(self);
        set(&mut self.progress.dropped, outer);
        rewritten
    }

    fn variable(&mut self, name: &Name, at: &Term) -> Option<Term> {
        if let Some(definition) = self.state.definition(name) {
            if !self.progress.definitions.contains_key(name) {
                let value = deep(|| self.value(&definition));
                self.progress.definitions.insert(name.clone(), value);
            }
            self.progress.used.insert(name.clone(), self.progress.definitions.get(name)?.clone()?);
        }
        (!self.progress.dropped.contains(name)).then(|| Term::new(Kind::Var(name.clone()), at.span().clone()))
    }

    fn cell(&mut self, cell: Cell) -> Option<Cell> {
        match &self.progress.package {
            Some(packing) if packing.in_result => return self.copy_cell(cell),
            Some(_) => return Some(cell),
            None => {}
        }
        if !self.progress.stale_cells.contains(&cell) && !self.progress.cells.contains_key(&cell) {
            self.progress.cells.insert(cell, None);
            let content = self.state.quoter.value(self.state.world.store.get(cell)?);
            match self.value(&content) {
                None => _ = self.progress.stale_cells.insert(cell),
                value => _ = self.progress.cells.insert(cell, value),
            }
        }
        (!self.progress.stale_cells.contains(&cell)).then_some(cell)
    }

    fn package(&mut self, package: &Package) -> Option<Package> {
        // Γ binds its names afresh, whatever has become of the binders that they were cut from.
        let dropped = std::mem::take(&mut self.progress.dropped);
        let outer = self.progress.package.replace(Packing { cells: package.cells.clone(), ..Packing::default() });
        let parts: Option<Vec<Term>> =
            package.cells.iter().chain([&package.body]).map(|part| self.term(part)).collect();
        let packing = std::mem::replace(&mut self.progress.package, outer);
        self.progress.dropped = dropped;

        let mut cells = parts?;
        let body = cells.pop()?;
        cells.extend(packing?.cells.into_iter().skip(package.cells.len()));
        let free: Vec<Name> = cells.iter().chain([&body]).flat_map(Term::free_names).collect();
        let is_new = |function: &Library| {
            free.contains(&function.name()) && package.names.iter().all(|binder| binder.name != function.name())
        };
        let library = Library::ALL.into_iter().filter(is_new).map(Binder::of_library);
        Some(Package {
            names: library.chain(package.names.iter().map(|name| self.binder(name))).collect(),
            cells,
            body,
        })
    }

    fn pack(&mut self, result: &Name) -> Option<Term> {
        let value = self.state.shared().definitions.get(result)?.value.clone();
        let outer = std::mem::replace(&mut self.progress.package.as_mut()?.in_result, true);
        let term = self.written_out(&value);
        self.progress.package.as_mut()?.in_result = outer;
        term
    }

    fn copy_cell(&mut self, cell: Cell) -> Option<Cell> {
        let packing = self.progress.package.as_mut()?;
        let own = Cell(packing.cells.len());
        if let Some(&copied) = packing.copied.get(&cell) {
            return Some(copied);
        }
        packing.copied.insert(cell, own);
        packing.cells.push(Kind::Const(Constant::Unit).into());
        let content = self.state.world.store.get(cell)?.clone();
        let content = self.written_out(&content)?;
        self.progress.package.as_mut()?.cells[own.0] = content;
        Some(own)
    }

    fn written_out(&mut self, value: &Value) -> Option<Term> {
        self.progress.copies += 1;
        self.progress.too_large |= self.progress.copies > MOST_COPIES;
        if self.progress.too_large {
            return None;
        }
        let term = value.term().inspect_err(|_| self.progress.too_large = true).ok()?;
        deep(|| self.term(&term))
    }
}
