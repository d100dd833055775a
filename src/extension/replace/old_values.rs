//! The old values that a replacement has found, each as `install` is to get it: closed, and converted only once.
//!
//! Copies of a value keep its identity, but unmarshalling gives a copy cells of its own, and rebinding can change what
//! its names mean. Copies that have come to differ in this way are converted apart.
//!
//! At destruct time `M.empty` is a value, so an old `Cons (1, M.empty)` may hold a name that was never looked up. It
//! stands for an old value, and is looked up before `install` sees it. Inside a package, an old value may hold a name
//! of Γ. That is given the value that it had when the package was made, if that is known and names no cell.

use super::conversion::OldValue;
use crate::engine::graph::{ByAddress, Node};
use crate::engine::rebuild::{Rebuild, Rebuilt, Revision};
use crate::engine::template::Template;
use crate::engine::{Binding, Collapse, Reach, Value};
use crate::extension::Refusal;
use crate::extension::modules::{self, Trial};
use crate::extension::store;
use crate::memory::{self, Table};
use crate::syntax::{Cell, Identity, Kind, Owner, Path};
use crate::types::replacement::Replacement;
use rustc_hash::FxBuildHasher;
use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::rc::Rc;

pub(super) struct OldValues {
    pub found: Table<OldValue, Found>,
    collapse: Collapse,
    /// The old value of each `M.z` that holds one.
    fields: BTreeMap<Path, Value>,
    looked_up: Rebuilt<()>,
    revisions: Table<*const Template, Rc<Revision<()>>>,
    /// The cells that old values reach, in which names are still to be looked up.
    cells: Vec<Cell>,
    cells_done: Table<Cell, ()>,
    alike: Table<[ByAddress; 2], ()>,
    /// The variants after the first, by their hashes; and how many of them each identity has.
    variants: Table<(Identity, u64), Vec<OldValue>>,
    counts: Table<Identity, u32>,
    hashes: Table<ByAddress, u64>,
}

pub(super) struct Found {
    pub value: Value,
    pub result: Option<Value>,
}

impl OldValues {
    pub fn new(replacement: &Replacement, trial: &mut Trial) -> OldValues {
        let (old, world) = (&replacement.old, &mut trial.world);
        // A package from a run at destruct time can bring such a name to any strategy.
        let has_names = world.policy.variables_are_values || !world.declared.channels.is_empty();
        let data = old.fields.iter().filter(|field| {
            has_names
                && !matches!(field.value.kind(), Kind::Lambda { .. })
                && field.inferred.as_ref().is_none_or(|ty| replacement.rename(ty) != *ty)
        });
        let fields = data.filter_map(|field| {
            let name = Path { owner: Owner::Newest(old.id.name.clone()), name: field.name.clone() };
            Some((name, modules::field(world, &old.id.path(&field.name))?))
        });
        let (fields, looked_up) = (fields.collect(), Rebuilt::new(Default::default(), world.policy.fidelity));
        let (found, collapse, revisions, cells, cells_done, alike, variants, counts, hashes) = Default::default();
        OldValues { found, collapse, fields, looked_up, revisions, cells, cells_done, alike, variants, counts, hashes }
    }

    /// Which of the values found so far this one is. If it is none of them, it becomes one.
    pub fn enter(&mut self, value: &Value, identity: Identity, trial: &Trial) -> Result<OldValue, Refusal> {
        let value = self.closed(value, trial)?;
        let mut old = OldValue { identity, variant: 0 };
        if let Some(first) = self.found.get(&old).map(|known| known.value.clone()) {
            if self.are_alike(&first, &value)? {
                return Ok(old);
            }
            let key = (identity, self.hash(&value)?);
            let mut candidates = self.variants.get(&key).cloned().unwrap_or_default();
            for &candidate in &candidates {
                if self.are_alike(&self.found[&candidate].value.clone(), &value)? {
                    return Ok(candidate);
                }
            }
            old.variant = self.counts.get(&identity).map_or(1, |count| count + 1);
            candidates.push(old);
            self.variants.insert(key, candidates);
            self.counts.insert(identity, old.variant);
        }
        self.found.insert(old, Found { value, result: None });
        Ok(old)
    }

    /// What this value has been converted to, if it has.
    pub fn result(
        &mut self,
        value: &Value,
        identity: Identity,
        trial: &Trial,
    ) -> Result<Option<(OldValue, Value)>, Refusal> {
        if !self.found.contains_key(&OldValue { identity, variant: 0 }) {
            return Ok(None);
        }
        let old = self.enter(value, identity, trial)?;
        Ok(self.found[&old].result.clone().map(|result| (old, result)))
    }

    /// Each value with what it was converted to, oldest first.
    pub fn conversions(&self) -> Vec<[Value; 2]> {
        let by_age: BTreeMap<&OldValue, &Found> = self.found.iter().collect();
        by_age.into_values().filter_map(|found| Some([found.value.clone(), found.result.clone()?])).collect()
    }

    /// Looks up the names in the cells that the values found so far reach.
    pub fn close_cells(&mut self, trial: &mut Trial) -> Result<(), Refusal> {
        while let Some(cell) = self.cells.pop() {
            if let Some(content) = trial.world.store.get(cell).filter(|_| self.cells_done.insert(cell, ())) {
                let content = self.closed(content, trial)?;
                trial.world.store.set(cell, &content);
            }
        }
        Ok(())
    }

    fn closed(&mut self, value: &Value, trial: &Trial) -> Result<Value, Refusal> {
        let value = self.collapse.value(value);
        memory::check()?;
        if self.fields.is_empty() && !trial.has_cut_names() {
            return Ok(value);
        }
        LookUp { values: self, trial }.value(&value, ())
    }

    /// The same for closed values that are alike.
    fn hash(&mut self, value: &Value) -> Result<u64, Refusal> {
        let key = ByAddress(value.bare().clone());
        let Some(node) = key.0.node() else { return Ok(FxBuildHasher.hash_one(&key)) };
        if let Some(&known) = self.hashes.get(&key) {
            return Ok(known);
        }
        memory::check()?;
        let template = self.looked_up.templates.of(&node)?;
        let mut hash = FxBuildHasher.hash_one(store::cell_named(&key.0));
        for part in node.values(&template) {
            hash = FxBuildHasher.hash_one((hash, memory::deep(|| self.hash(&part))?));
        }
        self.hashes.insert(key.clone(), hash);
        Ok(hash)
    }

    /// Whether two closed values are the same but for their addresses.
    fn are_alike(&mut self, a: &Value, b: &Value) -> Result<bool, Refusal> {
        let (mut pending, mut assumed) = (vec![[a.clone(), b.clone()]], Table::default());
        while let Some(pair) = pending.pop() {
            let key = pair.each_ref().map(|value| ByAddress(value.bare().clone()));
            let [ByAddress(a), ByAddress(b)] = &key;
            if a.is(b) || self.alike.contains_key(&key) || !assumed.insert(key.clone(), ()) {
                continue;
            }
            memory::check()?;
            let Some((own, other)) = a.node().zip(b.node()) else { return Ok(false) };
            let templates = [self.looked_up.templates.of(&own)?, self.looked_up.templates.of(&other)?];
            if !templates[0].is_like(&templates[1]) {
                return Ok(false);
            }
            let parts = own.values(&templates[0]).zip(other.values(&templates[1]));
            pending.extend(parts.map(|(a, b)| [a.into_owned(), b.into_owned()]));
        }
        assumed.keys().for_each(|pair| _ = self.alike.insert(pair.clone(), ()));
        Ok(true)
    }
}

struct LookUp<'a> {
    values: &'a mut OldValues,
    trial: &'a Trial,
}

impl Rebuild for LookUp<'_> {
    type Key = ();
    type Error = Refusal;

    const IS_IDEMPOTENT: bool = true;

    fn rebuilt(&mut self) -> &mut Rebuilt<()> {
        &mut self.values.looked_up
    }

    fn substitute(&mut self, old: &Value, (): ()) -> Result<Option<Value>, Refusal> {
        self.values.cells.extend(store::cell_named(old));
        match old {
            Value::Data(data) => Ok(modules::member(&data.form).and_then(|path| self.values.fields.get(path)).cloned()),
            Value::Name(opaque) => {
                let Some(frame) = self.trial.cut_from(opaque) else { return Ok(None) };
                let (value, mut reach) = (self.values.collapse.value(&Value::Name(frame.clone())), Reach::default());
                reach.add(&value);
                let names_cell = reach.atoms.iter().any(|atom| store::cell_of(atom).is_some());
                (!names_cell).then(|| self.value(&value, ())).transpose()
            }
            _ => Ok(None),
        }
    }

    fn revision(&mut self, _: &Node, template: &Rc<Template>, (): ()) -> Result<Rc<Revision<()>>, Refusal> {
        Ok(self.values.revisions.get(&Rc::as_ptr(template)).cloned().unwrap_or_else(|| {
            let revision = Rc::new(Revision::unkeyed(template, None, self.trial.world.compiler()));
            self.values.revisions.insert(Rc::as_ptr(template), revision.clone());
            revision
        }))
    }

    fn frame_key(&mut self, _: &Binding) -> Option<()> {
        Some(())
    }
}
