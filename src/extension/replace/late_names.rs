//! At destruct time `M.empty` is a value, so an old `Cons (1, M.empty)` may hold a name that was never looked up.
//! Looked up during its conversion, it would give a new value where `install` is promised an old one. So inside an
//! old value, a name for data of an old type is looked up first, in the old module.

use crate::engine::{Data, Reach, Rewriter, Value};
use crate::extension::{World, modules, store};
use crate::syntax::{Cell, Kind, Owner, Path};
use crate::types::replacement::Replacement;
use std::collections::{BTreeMap, BTreeSet};

/// The old value of each such `M.z`.
pub(super) struct LateNames(BTreeMap<Path, Value>);

impl LateNames {
    pub fn new(replacement: &Replacement, world: &mut World) -> LateNames {
        let (old, are_values) = (&replacement.old, world.policy.variables_are_values);
        let data = old.fields.iter().filter(|field| {
            are_values
                && !matches!(field.value.kind(), Kind::Lambda { .. })
                && field.inferred.as_ref().is_none_or(|ty| replacement.rename(ty) != *ty)
        });
        let values = data.filter_map(|field| {
            let name = Path { owner: Owner::Newest(old.id.name.clone()), name: field.name.clone() };
            Some((name, modules::field(world, &old.id.path(&field.name))?))
        });
        LateNames(values.collect())
    }

    /// Looks them up in the value, and in the cells that it reaches.
    pub fn resolve(&self, world: &mut World, value: Value) -> Value {
        if self.0.is_empty() {
            return value;
        }
        let (mut seen, mut pending) = (BTreeSet::new(), Vec::new());
        let value = self.resolve_in(world, value, &mut pending);
        while let Some(cell) = pending.pop() {
            if let Some(content) = world.store.get(cell).filter(|_| seen.insert(cell)).cloned() {
                let content = self.resolve_in(world, content, &mut pending);
                world.store.set(cell, &content);
            }
        }
        value
    }

    fn resolve_in(&self, world: &World, value: Value, cells: &mut Vec<Cell>) -> Value {
        let look_up = |data: &Data| self.0.get(modules::member(&data.form)?).cloned();
        let mut reach = Reach::default();
        reach.add(&value);
        cells.extend(reach.atoms.iter().filter_map(|atom| store::cell_of(atom)));
        match reach.atoms.iter().any(|atom| look_up(atom).is_some()) {
            true => Rewriter::thorough(world.policy.fidelity, &look_up).value(&value),
            false => value,
        }
    }
}
