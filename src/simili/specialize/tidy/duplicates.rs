//! Merges units that have the same code, apart from names and from calling one another's duplicates.

use super::homes::{accesses_own, dispatched};
use crate::simili::specialize::residual::{Residual, UnitId, UnitKind};
use crate::specialize::driver::{Journal, Verb};
use rustc_hash::FxHashMap;
use std::hash::Hash;

/// Says whether any were merged. The units' registers must be numbered by first appearance.
pub(crate) fn merge(residual: &mut Residual, journal: &mut Journal) -> bool {
    let (ids, roots, dispatched) = (residual.unit_ids(), residual.roots(), dispatched(residual));
    let mut duplicates = first_alike(&ids, |id| {
        let mut unit = residual[id].clone();
        let bound = unit.kind == UnitKind::Initially
            || dispatched.contains(&id)
            || unit.statements().any(|statement| accesses_own(statement, &unit, residual));
        unit.statements_mut().for_each(|statement| statement.action.rename_callees(|_| UnitId::default()));
        (roots.contains(&id).then_some(id), unit.kind, unit.class.filter(|_| bound), unit.parameters, unit.blocks)
    });
    loop {
        let callees = |id: UnitId| residual[id].callees().iter().map(|callee| duplicates[callee]).collect::<Vec<_>>();
        let finer = first_alike(&ids, |id| (duplicates[&id], callees(id)));
        if std::mem::replace(&mut duplicates, finer) == duplicates {
            break;
        }
    }
    let mut changed = false;
    for id in ids {
        residual[id]
            .statements_mut()
            .for_each(|statement| statement.action.rename_callees(|callee| duplicates[&callee]));
        let first = duplicates[&id];
        if first != id {
            let duplicate = std::mem::take(&mut residual[id]);
            journal.record(duplicate.decision(Verb::Merged, "another has the same code"));
            residual[first].boundary.extend(duplicate.boundary);
            residual[first].class.take_if(|class| Some(*class) != duplicate.class);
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
