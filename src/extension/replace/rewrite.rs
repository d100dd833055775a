//! Puts each result in the place of its old value, gives every binder the new types, and drops the stale frames.

use super::State;
use super::conversion::{OldValue, holds_itself};
use crate::engine::graph::{ByAddress, Node};
use crate::engine::rebuild::{Rebuild, Rebuilt, Revision};
use crate::engine::template::Template;
use crate::engine::{Binding, Thread, Value};
use crate::extension::Refusal;
use crate::extension::modules::{RebuildInTrial, Trial};
use crate::memory::Table;
use crate::syntax::{Cell, Diagnostic};
use std::rc::Rc;

pub(super) fn threads(state: &mut State) -> Result<Vec<Thread>, Refusal> {
    let stale = state.stale_objects()?;
    let templates = std::mem::take(&mut state.live).objects.templates;
    let rebuilt = Rebuilt::new(templates, state.trial.world.policy.fidelity);
    state.trial.world.declare(state.replacement.after.clone());
    let (running, mut live) = (state.threads.clone(), std::mem::take(&mut state.live_values));
    let mut rewrite = Rewrite { state, stale, rebuilt, revisions: Table::default(), results: Table::default() };
    // What a value holds is older than it is, so in this order the recursion stays shallow.
    live.sort_unstable();
    live.into_iter().try_for_each(|old| rewrite.result(old).map(drop))?;
    rewrite.threads(running.into_iter().map(|thread| (thread, ())))
}

struct Rewrite<'s, 'a> {
    state: &'s mut State<'a>,
    stale: Table<ByAddress, ()>,
    rebuilt: Rebuilt<()>,
    revisions: Table<*const Template, (Rc<Template>, Rc<Revision<()>>)>,
    /// `None` for one that is being rebuilt.
    results: Table<OldValue, Option<Value>>,
}

impl Rewrite<'_, '_> {
    fn result(&mut self, old: OldValue) -> Result<Value, Refusal> {
        if let Some(known) = self.results.get(&old) {
            return known.clone().ok_or_else(holds_itself);
        }
        self.results.insert(old, None);
        let result =
            self.state.values.found.get(&old).and_then(|found| found.result.clone()).ok_or_else(unconverted)?;
        let new = self.value(&result, ())?;
        self.results.insert(old, Some(new.clone()));
        Ok(new)
    }
}

fn unconverted() -> Refusal {
    Diagnostic::runtime("an old value is still in use").into()
}

impl Rebuild for Rewrite<'_, '_> {
    type Key = ();
    type Error = Refusal;

    fn rebuilt(&mut self) -> &mut Rebuilt<()> {
        &mut self.rebuilt
    }

    fn substitute(&mut self, value: &Value, (): ()) -> Result<Option<Value>, Refusal> {
        let State { values, trial, replacement, .. } = &mut *self.state;
        if let Some((identity, _)) = super::as_old(replacement, value) {
            let (old, _) = values.result(value, identity, trial)?.ok_or_else(unconverted)?;
            return self.result(old).map(Some);
        }
        match value {
            Value::Name(opaque) if !opaque.is_frame() => {
                let (old, new) = (&opaque.site().binder, replacement.rename_binder(&opaque.site().binder));
                Ok((old.ty() != new.ty()).then(|| Value::Name(Binding::opaque(new.into()))))
            }
            _ => self.cell_or_package(value, ()),
        }
    }

    fn revision(&mut self, _: &Node, template: &Rc<Template>, (): ()) -> Result<Rc<Revision<()>>, Refusal> {
        if let Some((_, known)) = self.revisions.get(&Rc::as_ptr(template)) {
            return Ok(known.clone());
        }
        let renamed = self.state.replacement.rename_code(&template.open.term);
        let revision = Rc::new(Revision::unkeyed(template, renamed.as_ref(), self.state.trial.world.compiler()));
        self.revisions.insert(Rc::as_ptr(template), (template.clone(), revision.clone()));
        Ok(revision)
    }

    fn frame_key(&mut self, frame: &Binding) -> Option<()> {
        (!self.stale.contains_key(&ByAddress(Value::Name(frame.clone())))).then_some(())
    }
}

impl RebuildInTrial for Rewrite<'_, '_> {
    fn trial(&mut self) -> &mut Trial {
        &mut self.state.trial
    }

    fn content_key(&mut self, _: Cell) {}

    fn body_key(&mut self, (): ()) {}

    fn recorded_name(&mut self, name: &Binding) -> Result<Binding, Refusal> {
        Ok(if let Value::Name(new) = self.value(&Value::Name(name.clone()), ())? { new } else { name.clone() })
    }
}
