//! Makes residual code obey Simili's scopes.
//!
//! A field of the unit's own object becomes a register; any other gets a getter or a setter in its object. A `New`
//! becomes a factory function unless its constructor can be written out in place, once.

use crate::simili::code::Name;
use crate::simili::specialize::residual::{
    Access, Action, ClassId, Jump, NIL, Operand, Residual, Statement, Unit, UnitId, UnitKind,
};
use crate::simili::specialize::tidy::duplicates;
use crate::simili::specialize::tidy::homes::{Homes, accesses_own, host};
use crate::simili::specialize::tidy::needs::Needs;
use crate::specialize::driver::Journal;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// Gives each unit's home.
pub(super) fn lower(residual: &mut Residual, needs: &Needs, journal: &mut Journal) -> Vec<ClassId> {
    // Nothing more will be unboxed, so methods that differ only in this are duplicates.
    for statement in residual.units.iter_mut().flat_map(Unit::statements_mut) {
        if let Action::Load(access) | Action::Store(access) = &mut statement.action {
            access.exact = false;
        }
    }
    duplicates::merge(residual, journal);
    add_factories(residual, needs);
    let found = Homes::find(residual, needs, |class| host(class, residual, needs) == class);
    let mut homes: Vec<ClassId> = (0..residual.units.len()).map(|index| found.of(UnitId::at(index))).collect();
    add_accessors(residual, needs, &mut homes);
    for unit in &mut residual.units {
        let mut fields = FxHashMap::default();
        unit.rewrite(|unit, statement, out| {
            let Some(Access { class, field, .. }) = statement.action.access() else { return out.push(statement) };
            let name = &residual.classes[class.index()].fields[field.index()];
            let register = *fields.entry((class, field)).or_insert_with(|| unit.register(name.clone()));
            unit[register].field = Some((class, field));
            out.push(statement.on_register(register));
        });
    }
    homes
}

/// Turns each access to another object's field into a call, of a method that is there already if one will do.
fn add_accessors(residual: &mut Residual, needs: &Needs, homes: &mut Vec<ClassId>) {
    let (ids, roots) = (residual.unit_ids(), residual.roots());
    let existing = ids.iter().filter(|id| !roots.contains(id));
    let mut accessors: FxHashMap<Action, UnitId> =
        existing.filter_map(|&id| Some((only_access(&residual[id], residual)?, id))).collect();
    for id in ids {
        let (mut unit, home) = (std::mem::take(&mut residual[id]), homes[id.index()]);
        unit.rewrite(|unit, mut statement, out| {
            if let Some(access) = statement.action.access() {
                let holder = host(access.class, residual, needs);
                if holder != home || !residual.is_global(home) && !accesses_own(&statement, unit, residual) {
                    let gets = statement.target.is_some();
                    statement.action = Action::Call(*accessors.entry(statement.action).or_insert_with(|| {
                        homes.push(holder);
                        residual.add_unit(accessor(access, gets, residual))
                    }));
                }
            }
            out.push(statement);
        });
        residual[id] = unit;
    }
}

/// The load or store that a unit is the getter or the setter for.
fn only_access(unit: &Unit, residual: &Residual) -> Option<Action> {
    let [block] = &unit.blocks[..] else { return None };
    let [only] = &block.statements[..] else { return None };
    let parameters = unit.parameters.iter().skip(1).copied().map(Operand::Register);
    let fits = unit.kind != UnitKind::Initially
        && accesses_own(only, unit, residual)
        && block.jump == Jump::Return(only.target.map(Operand::Register))
        && only.operands.iter().skip(1).cloned().eq(parameters);
    fits.then(|| only.action.clone())
}

fn accessor(access: Access, gets: bool, residual: &Residual) -> Unit {
    let (class, name) = (access.class, &residual[access.class].fields[access.field.index()]);
    if gets {
        let mut unit = Unit::new(format!("get_{name}").into(), UnitKind::Function, Some(class), []);
        let value = unit.temporary();
        let load = Statement::new(Some(value), Action::Load(access), [unit.own()]);
        unit.add_block(vec![load], Jump::Return(Some(Operand::Register(value))));
        unit
    } else {
        let mut unit = Unit::new(format!("set_{name}").into(), UnitKind::Procedure, Some(class), ["value".into()]);
        let store = Statement::new(None, Action::Store(access), [unit.own(), Operand::Register(unit.parameters[1])]);
        unit.add_block(vec![store], Jump::Return(None));
        unit
    }
}

fn add_factories(residual: &mut Residual, needs: &Needs) {
    let homes = Homes::find(residual, needs, |class| host(class, residual, needs) == class);
    let mut sites: BTreeMap<ClassId, Vec<UnitId>> = BTreeMap::new();
    for id in residual.unit_ids() {
        for statement in residual[id].statements() {
            if let Action::New(class) = statement.action {
                sites.entry(class).or_default().push(id);
            }
        }
    }
    // An `initially` cannot show its variables to a constructor within it.
    let only_home = |class: &ClassId| match sites.get(class)?[..] {
        [site] if residual[site].kind != UnitKind::Initially => Some(homes.of(site)),
        _ => None,
    };
    // Constructors nest at most two deep, which also rules out one that would have to contain itself.
    let outermost = |class: &ClassId| only_home(class).is_some_and(|home| residual.is_global(home));
    let in_place = |class: &ClassId| outermost(class) || only_home(class).as_ref().is_some_and(outermost);
    let classes: Vec<ClassId> = sites.keys().filter(|class| !in_place(class)).copied().collect();
    let factories: FxHashMap<ClassId, UnitId> =
        classes.into_iter().map(|class| (class, residual.add_unit(factory(class, residual, needs)))).collect();
    for statement in residual.units.iter_mut().flat_map(Unit::statements_mut) {
        if let Action::New(class) = statement.action
            && let Some(&factory) = factories.get(&class)
        {
            statement.action = Action::Call(factory);
            statement.operands.insert(0, NIL);
        }
    }
}

fn factory(class: ClassId, residual: &Residual, needs: &Needs) -> Unit {
    let parameters = residual[class].fields.iter().map(|field| Name::from(format!("first_{field}")));
    let mut unit =
        Unit::new(format!("new_{}", residual[class].name).into(), UnitKind::Initially, Some(class), parameters);
    let needed = needs.among_fields(class, unit.parameters[1..].iter().copied().map(Operand::Register));
    let stores = needed.map(|(field, value)| Statement::store(class, field, false, unit.own(), value)).collect();
    unit.add_block(stores, Jump::Return(None));
    unit
}
