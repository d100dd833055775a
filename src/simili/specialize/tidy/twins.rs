//! Merges units that have the same code, apart from names and from calling one another's twins.

use super::homes::{accesses_own, dispatched};
use super::note;
use crate::simili::specialize::residual::{Residual, UnitId, UnitKind};
use crate::specialize::driver::{Journal, Verb};
use rustc_hash::FxHashMap;
use std::hash::Hash;

/// Says whether any were merged. The units' registers must be numbered by first appearance.
pub(in crate::simili::specialize) fn merge(residual: &mut Residual, journal: &mut Journal) -> bool {
    let (ids, roots, dispatched) = (residual.unit_ids(), residual.roots(), dispatched(residual));
    let mut twins = first_alike(&ids, |id| {
        let mut unit = residual[id].clone();
        let bound = unit.kind == UnitKind::Initially
            || dispatched.contains(&id)
            || unit.statements().any(|statement| accesses_own(statement, &unit, residual));
        unit.statements_mut().for_each(|statement| statement.action.rename_callees(|_| UnitId::default()));
        (roots.contains(&id).then_some(id), unit.kind, unit.class.filter(|_| bound), unit.parameters, unit.blocks)
    });
    loop {
        let callees = |id: UnitId| residual[id].callees().iter().map(|callee| twins[callee]).collect::<Vec<_>>();
        let finer = first_alike(&ids, |id| (twins[&id], callees(id)));
        if std::mem::replace(&mut twins, finer) == twins {
            break;
        }
    }
    let mut changed = false;
    for id in ids {
        residual[id].statements_mut().for_each(|statement| statement.action.rename_callees(|callee| twins[&callee]));
        let first = twins[&id];
        if first != id {
            let twin = std::mem::take(&mut residual[id]);
            note(journal, Verb::Merged, &twin, "another has the same code");
            residual[first].boundary.extend(twin.boundary);
            residual[first].class.take_if(|class| Some(*class) != twin.class);
            changed = true;
        }
    }
    changed
}

/// For each unit, the first that has the same key.
fn first_alike<K: Eq + Hash>(ids: &[UnitId], key: impl Fn(UnitId) -> K) -> FxHashMap<UnitId, UnitId> {
    let mut firsts = FxHashMap::default();
    ids.iter().map(|&id| (id, *firsts.entry(key(id)).or_insert(id))).collect()
}
