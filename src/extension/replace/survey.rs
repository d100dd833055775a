//! Finds the old values that are live, and the dead frames that still hold something old.
//!
//! Live means reachable from the free variables of what remains to run. In
//! `let a = old₁ in let b = old₂ in update; get b`, where both lets are frames, only `old₂` is. So `a` is dropped.

use super::State;
use super::conversion::OldValue;
use crate::engine::graph::ByAddress;
use crate::engine::template::Template;
use crate::engine::traversal::Traversal;
use crate::engine::{Frame, Thread, Value};
use crate::extension::Refusal;
use crate::extension::store;
use crate::memory::{self, Charge, Table};
use smallvec::SmallVec;
use std::collections::BTreeSet;
use std::rc::Rc;

impl State<'_> {
    /// Fails if old code is waiting for a result. A binding frame that it has left behind waits for nothing.
    pub(super) fn refuse_running(&self, thread: &Thread) -> Result<(), Refusal> {
        let mut spans = thread.frames().iter().rev().filter_map(|frame| match frame {
            Frame::Form(ready) => Some(&ready.form.span),
            Frame::Let(code, _) => Some(&code.site.binder.span),
            Frame::Bound(_) | Frame::Resume(_) => None,
        });
        let running = spans.find(|span| self.replacement.is_in_old_module(span));
        running.map_or(Ok(()), |at| Err(self.replacement.old_code_running(at).into()))
    }

    fn refuse_old_code(&mut self, template: &Rc<Template>) -> Result<(), Refusal> {
        if !self.new_code.contains_key(&Rc::as_ptr(template)) {
            self.replacement.refuse_old_code(&template.open.term)?;
            self.new_code.insert(Rc::as_ptr(template), template.clone());
        }
        Ok(())
    }

    /// Starts the search again, from the threads.
    pub(super) fn add_threads(&mut self) -> Result<(), Refusal> {
        let mut objects = Traversal::default();
        objects.templates = std::mem::take(&mut self.live).objects.templates;
        for thread in self.threads.clone() {
            objects.add_thread(thread, &mut |template| self.refuse_old_code(template))?;
        }
        self.live.objects = objects;
        Ok(())
    }

    /// The old values that are reached from what has been added, without looking inside any.
    pub(super) fn live_old_values(&mut self) -> Result<BTreeSet<OldValue>, Refusal> {
        let mut found = BTreeSet::new();
        while let Some(value) = self.live.objects.pop() {
            if let Some((identity, _)) = self.as_old(&value) {
                found.insert(self.values.enter(&value, identity, &self.trial)?);
            } else if let Some(cell) = store::cell_named(&value) {
                let content = self.trial.world.store.get(cell).filter(|_| self.live.cells.insert(cell, ()));
                content.inspect(|content| self.live.objects.add(content));
            } else if let Some(package) = self.trial.open(&value) {
                self.live.objects.add(&package.body);
            } else if let Some(node) = value.node() {
                let template = self.live.objects.add_parts(&node)?;
                self.refuse_old_code(&template)?;
            }
        }
        Ok(found)
    }

    /// The dead objects that lead to old code, or to an old value that has not been converted.
    pub(super) fn stale_objects(&mut self) -> Result<Table<ByAddress, ()>, Refusal> {
        let (mut dead, mut stale) = (Dead::default(), Vec::new());
        while let Some(frames) = self.live.objects.pop_frames() {
            frames.into_iter().for_each(|frame| _ = dead.number(&Value::Name(frame), &mut self.live.objects));
            while let Some(holder) = dead.unread.pop() {
                memory::check()?;
                let Some(parts) = self.parts_unless_old(&dead.objects[holder].value.clone())? else {
                    stale.push(holder);
                    continue;
                };
                for part in parts {
                    dead.number(&part, &mut self.live.objects).inspect(|&part| dead.objects[part].holders.push(holder));
                }
            }
        }
        let mut found = Table::default();
        while let Some(object) = stale.pop() {
            found.insert(ByAddress(dead.objects[object].value.clone()), ());
            stale.extend(std::mem::take(&mut dead.objects[object].holders));
        }
        Ok(found)
    }

    fn parts_unless_old(&mut self, value: &Value) -> Result<Option<Vec<Value>>, Refusal> {
        if let Some((identity, _)) = self.as_old(value) {
            return Ok(self.values.result(value, identity, &self.trial)?.map(|(_, result)| vec![result]));
        } else if let Some(cell) = store::cell_named(value) {
            return Ok(self.trial.world.store.get(cell).map(|content| vec![content.clone()]));
        } else if let Some(package) = self.trial.open(value) {
            return Ok(Some(vec![package.body.clone()]));
        }
        let Some(node) = value.node() else { return Ok(Some(Vec::new())) };
        let template = self.live.objects.templates.of(&node)?;
        Ok(self
            .refuse_old_code(&template)
            .ok()
            .map(|()| node.values(&template).map(|part| part.into_owned()).collect()))
    }
}

/// The objects that only dead frames reach, each with those that hold it.
#[derive(Default)]
struct Dead {
    numbers: Table<ByAddress, usize>,
    objects: Vec<DeadObject>,
    unread: Vec<usize>,
    held: Charge,
}

struct DeadObject {
    value: Value,
    holders: SmallVec<[usize; 2]>,
}

impl Dead {
    /// `None` for what is live, and so holds nothing stale.
    fn number(&mut self, value: &Value, live: &mut Traversal) -> Option<usize> {
        if let Value::Framed(framed) = value {
            live.set_aside(&framed.frames);
        }
        let key = ByAddress(value.bare().clone());
        if matches!(key.0, Value::Const(_)) || live.has(&key.0) {
            return None;
        }
        Some(self.numbers.get(&key).copied().unwrap_or_else(|| {
            let number = self.objects.len();
            self.held.grow_by_item::<DeadObject>();
            self.objects.push(DeadObject { value: key.0.clone(), holders: SmallVec::new() });
            self.unread.push(number);
            self.numbers.insert(key, number);
            number
        }))
    }
}
