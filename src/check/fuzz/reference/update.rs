//! `update`, of a binding or of modules.

use super::context::{Context, Frame, Site};
use super::{Reference, unit};
use crate::extension::{Event, Literal};
use crate::run::Trace;
use crate::syntax::{Cell, Change, Declared, Ident, Kind, Module, Term, ThreadName};
use crate::types::{Checker, Discipline, check_update, monomorphic_if_possible};

impl Reference {
    pub(super) fn update(&mut self, thread: &ThreadName, site: &Site) -> &'static str {
        self.threads.insert(thread.clone(), site.context.plug(&unit()));
        let applied = match self.updates.pop_front().map(|update| update.change) {
            None | Some(Change::Skip) => return "update-none",
            Some(Change::Rebind { target, replacement }) => self
                .rebound(&site.context, &target, &replacement)
                .map(|term| drop(self.threads.insert(thread.clone(), term))),
            Some(Change::Load(modules)) => self.load(&modules),
            // The engine alone decides on a replacement. If it accepts one, `adopt` takes the place of this step.
            Some(Change::Replace(_)) => None,
        };
        if applied.is_some() { "update" } else { "update-rejected" }
    }

    /// Goes on from the engine's state after a replacement. `state` has the threads that are still running.
    pub fn adopt(&mut self, trace: &Trace, state: &Literal, store: &[(Cell, Term)]) {
        self.updates.pop_front();
        self.threads.extend(state.threads.iter().map(|(name, term)| (name.clone(), self.renamer.copy(term))));
        // New cells are numbered by the size of the store, so one that the engine has dropped keeps its place.
        let next = trace.configuration().world.store.clone().reserve();
        self.store = (0..next.0).map(|number| (Cell(number), unit())).collect();
        self.store.extend(store.iter().map(|(cell, term)| (*cell, self.renamer.copy(term))));
        let mut input = trace.configuration().world.input.clone();
        self.input = std::iter::from_fn(|| input.next()?.ok()).collect();
        self.output = trace.run.events.iter().filter_map(Event::output).flat_map(|(_, bytes)| bytes).collect();
    }

    fn rebound(&mut self, context: &Context, target: &Ident, replacement: &Term) -> Option<Term> {
        let place = |frame: &Frame| frame.definitions().iter().position(|(binder, _)| binder.name.ident == *target);
        let index = context.0.iter().rposition(|frame| place(frame).is_some()).filter(|_| !target.is_private())?;
        let (frame, (above, below)) = (&context.0[index], context.around(index));
        let (hole, definitions) = (place(frame)?, frame.definitions());
        let (binder, group) = (definitions[hole].0, definitions.iter().map(|(binder, _)| *binder));
        let itself = group.chain([binder]).filter(|_| frame.is_recursive());
        let visible: Vec<_> = above.binders().chain(itself).filter(|binder| !binder.name.ident.is_private()).collect();

        let names: Vec<_> = visible.iter().map(|binder| binder.name.clone()).collect();
        let linked = self.renamer.copy(&self.declared.resolver().under(&names).term(replacement).ok()?);
        if frame.is_recursive() && !matches!(linked.kind(), Kind::Lambda { .. }) {
            return None;
        }
        let innermost_first: Vec<_> = visible.iter().rev().map(|&binder| (&binder.name, &**binder)).collect();
        let solution = check_update(&self.declared, binder, frame.is_recursive(), &innermost_first, &linked).ok()?;
        let value = self.declared.runnable(&solution.annotate(&linked));
        self.declared = solution.annotate_fields(&self.declared);
        let changed = Frame { term: frame.plug(&below.plug(&unit())), hole }.plug(&value);
        Some(above.plug(&changed))
    }

    fn load(&mut self, modules: &[Module]) -> Option<()> {
        let declared = self.declared.load(modules, None).ok()?;
        let check = |declared: &Declared| {
            let mut checker = Checker::new(declared, Discipline::Afresh).of_run().with_store(&self.store);
            for module in modules {
                for field in &module.fields {
                    checker.field(&module.id.path(&field.name), &field.span)?;
                }
            }
            for term in self.threads.values().filter(|term| !self.timing.is_value(term) || self.threads.len() == 1) {
                checker.infer(term)?;
            }
            checker.finish().map(|solution| (solution.annotate_fields(declared), solution))
        };
        let (declared, solution) = monomorphic_if_possible(&declared, check, |_| true).ok()?;
        self.declared = declared;
        for term in self.threads.values_mut().chain(self.store.values_mut()) {
            *term = solution.annotate(term);
        }
        Some(())
    }
}
