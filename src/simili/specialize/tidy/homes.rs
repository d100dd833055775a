//! Which object a unit is a method of.
//!
//! Global objects that are never needed as values are merged into one, the *main object*, which also takes every unit that
//! has no reason to be elsewhere. Within its home a unit names fields directly; elsewhere it must call for them.

use super::needs::Needs;
use crate::simili::specialize::residual::{Action, ClassId, Residual, Statement, Unit, UnitId, UnitKind};
use rustc_hash::FxHashSet;

pub(crate) struct Homes {
    /// `None` for a unit that would do as well anywhere.
    homes: Vec<Option<ClassId>>,
    main: ClassId,
}

/// The object that holds a class's fields.
pub(crate) fn host(class: ClassId, residual: &Residual, needs: &Needs) -> ClassId {
    if needs.is_needed(class) || !residual.is_global(class) { class } else { residual.main }
}

/// The units that are called by name on a receiver that is not known.
pub(super) fn dispatched(residual: &Residual) -> FxHashSet<UnitId> {
    let invocations = residual.statements().filter(|statement| matches!(statement.action, Action::Invoke(_)));
    invocations.flat_map(|statement| statement.action.callees()).collect()
}

/// Whether a statement loads or stores a field of the unit's own receiver.
pub(crate) fn accesses_own(statement: &Statement, unit: &Unit, residual: &Residual) -> bool {
    statement.action.access().is_some_and(|access| {
        Some(access.class) == unit.class && (residual.is_global(access.class) || statement.operands[0] == unit.own())
    })
}

impl Homes {
    /// `stays` says which classes are sure to have objects in the residual.
    pub fn find(residual: &Residual, needs: &Needs, stays: impl Fn(ClassId) -> bool) -> Homes {
        let dispatched = dispatched(residual);
        let home = |(index, unit): (usize, &Unit)| {
            let bound = unit.kind == UnitKind::Initially || dispatched.contains(&UnitId::at(index));
            let own =
                unit.class.is_some_and(&stays) && unit.statements().any(|each| accesses_own(each, unit, residual));
            let mut accesses = unit.statements().filter_map(|statement| statement.action.access());
            if bound || own {
                unit.class
            } else {
                accesses.any(|access| host(access.class, residual, needs) == residual.main).then_some(residual.main)
            }
        };
        let mut homes: Vec<_> = residual.units.iter().enumerate().map(home).collect();
        residual.entries.iter().for_each(|entry| _ = homes[entry.unit.index()].get_or_insert(entry.class));
        Homes { homes, main: residual.main }
    }

    pub fn of(&self, unit: UnitId) -> ClassId {
        self.homes.get(unit.index()).copied().flatten().unwrap_or(self.main)
    }

    /// Whether the callee's code would reach its fields as directly from within the caller.
    pub(super) fn may_move(
        &self,
        call: &Statement,
        callee: UnitId,
        caller: &Unit,
        caller_id: UnitId,
        residual: &Residual,
    ) -> bool {
        match (self.homes[callee.index()], self.homes[caller_id.index()]) {
            (None, _) => true,
            (Some(home), _) if home == self.main => self.of(caller_id) == home,
            (Some(home), callers) => {
                caller.class == Some(home)
                    && callers.is_none_or(|callers| callers == home)
                    && (residual.is_global(home) || call.operands[0] == caller.own())
            }
        }
    }
}
