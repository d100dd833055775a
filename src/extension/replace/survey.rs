//! Finds the old values that are live: reachable from the free variables of what remains to run.
//!
//! In `let a = old₁ in let b = old₂ in update; get b`, where both lets are frames, only `old₂` is.

use super::{Refusal, Roots, State};
use crate::engine::{Link, Reach, Value};
use crate::syntax::{Cell, Diagnostic, Field, Identity, Kind, Name, Op, Tag, Term, deep};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

pub(super) fn old_values(state: &mut State, roots: Roots) -> Result<BTreeSet<Identity>, Refusal> {
    let result = |old: &Identity| Some(Kind::Var(state.results.get(old)?.clone()).into());
    let pending = match roots {
        Roots::Program => state.threads.clone(),
        Roots::Results(olds) => olds.iter().filter_map(result).collect(),
        Roots::ImmutablePart(old) => result(&old).into_iter().collect(),
    };
    let (olds, mentioned, cells) = Default::default();
    let reads_cells = !matches!(roots, Roots::ImmutablePart(_));
    let mut survey = Survey { state, pending, olds, mentioned, cells, reads_cells, in_package: false };
    while let Some(term) = survey.pending.pop() {
        survey.visit(&term)?;
    }
    Ok(survey.olds)
}

struct Survey<'s, 'a> {
    state: &'s mut State<'a>,
    /// Closed terms that are live.
    pending: Vec<Term>,
    olds: BTreeSet<Identity>,
    /// The variables and definitions met so far in live terms.
    mentioned: FxHashSet<Name>,
    cells: FxHashSet<Cell>,
    reads_cells: bool,
    in_package: bool,
}

impl<'a> Survey<'_, 'a> {
    fn visit(&mut self, term: &Term) -> Result<(), Refusal> {
        if let Some((identity, install)) = self.state.as_old(term) {
            return self.enlist(term, identity, install);
        }
        if let Some(at) = self.state.old_code.at(term) {
            return Err(Refusal::old_code_live(self.state.replacement, &at));
        }
        deep(|| match term.kind() {
            Kind::Var(name) => {
                if self.mentioned.insert(name.clone()) {
                    self.pending.extend(self.state.definition(name));
                }
                Ok(())
            }
            Kind::Let { binder, bound, body } | Kind::LetRec { binder, function: bound, body }
                if self.state.shared().frames.contains(&binder.name) =>
            {
                self.under([&binder.name], |survey| {
                    survey.visit(body)?;
                    if survey.mentioned.contains(&binder.name) { survey.visit(bound) } else { Ok(()) }
                })
            }
            Kind::Marshalled(package) => self.under(package.names.iter().map(|binder| &binder.name), |survey| {
                let outer = std::mem::replace(&mut survey.in_package, true);
                package.cells.iter().chain([&package.body]).try_for_each(|part| survey.visit(part))?;
                survey.in_package = outer;
                Ok(())
            }),
            Kind::Form(form) if let Op::Cell(cell) = form.op => {
                if self.reads_cells && !self.in_package && self.cells.insert(cell) {
                    let State { world, quoter, .. } = self.state;
                    self.pending.extend(world.store.get(cell).map(|content| quoter.value(content)));
                }
                Ok(())
            }
            _ => term.children().iter().try_for_each(|child| self.visit(child.term)),
        })
    }

    /// Mentions inside a binder are its own, though an outer one may have the same name.
    fn under<'n>(
        &mut self,
        names: impl IntoIterator<Item = &'n Name>,
        visit: impl FnOnce(&mut Self) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        let outer: Vec<(&Name, bool)> = names.into_iter().map(|name| (name, self.mentioned.remove(name))).collect();
        visit(self)?;
        for (name, was_mentioned) in outer {
            _ = if was_mentioned { self.mentioned.insert(name.clone()) } else { self.mentioned.remove(name) };
        }
        Ok(())
    }

    fn enlist(&mut self, term: &Term, identity: Identity, install: &'a Field) -> Result<(), Refusal> {
        if !self.olds.insert(identity) && !self.in_package {
            return Ok(());
        }
        let value = match self.state.found.get(&identity) {
            Some((value, _)) => Some(value.clone()),
            None => self.closed(term, identity),
        };
        let Some(value) = value.filter(|value| !(self.in_package && holds_cell(value))) else {
            let message =
                format!("a package holds an old `{}` that depends on the package's own cells or names", install.name);
            let error = Diagnostic::runtime(message).label(term.span(), "it was made here");
            return Err(error.note("those exist only once it is unmarshalled, so `install` cannot read them").into());
        };
        self.state.found.insert(identity, (value, install));
        Ok(())
    }

    /// The old value, with its bindings substituted out.
    fn closed(&mut self, term: &Term, identity: Identity) -> Option<Value> {
        let shared = self.state.shared();
        if let Some(value) = shared.constructed.get(&identity) {
            return Some(value.collapsed());
        }
        // An earlier update has made it part of some code.
        let free = term.free_names().into_iter().filter(|name| name.tag != Tag::Library);
        let link = |name: Name| Some(Link::substituting(name.clone(), shared.definitions.get(&name)?.value.clone()));
        let links: Vec<Link> = free.map(link).collect::<Option<_>>()?;
        Some(self.state.world.value_of(term, &links)?.collapsed())
    }
}

fn holds_cell(value: &Value) -> bool {
    let mut reach = Reach::default();
    reach.add(value);
    reach.atoms.iter().any(|atom| matches!(atom.form.op, Op::Cell(_)))
}
