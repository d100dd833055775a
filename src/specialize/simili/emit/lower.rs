//! Makes residual code obey Simili's scopes.
//!
//! A field of the unit's own object becomes a register; any other gets a getter or a setter in its object. A `New`
//! becomes a factory function unless its constructor can be written out in place, once.

use crate::simili::code::{Field, Name};
use crate::specialize::simili::residual::{
    Access, Action, ClassId, Jump, NIL, Operand, Register, Residual, Statement, Unit, UnitId, UnitKind,
};
use crate::specialize::simili::tidy::homes::{Homes, accesses_own, host};
use crate::specialize::simili::tidy::needs::Needs;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// Gives each unit's home.
pub(super) fn lower(residual: &mut Residual, needs: &Needs) -> Vec<ClassId> {
    add_factories(residual, needs);
    let settled = Homes::settle(residual, needs);
    let mut homes: Vec<ClassId> = (0..residual.units.len()).map(|index| settled.of(UnitId::at(index))).collect();
    let mut accessors = FxHashMap::default();
    // The accessors are added at the end, and lowered in their turn.
    let mut index = 0;
    while let Some(&home) = homes.get(index) {
        let (mut unit, mut fields) = (std::mem::take(&mut residual.units[index]), FxHashMap::default());
        unit.rewrite(|unit, mut statement, out| {
            if let Some(Access { class, field, .. }) = statement.action.access() {
                let holder = host(class, residual, needs);
                if holder == home && (residual.is_global(home) || accesses_own(&statement, unit, residual)) {
                    let register =
                        *fields.entry((class, field)).or_insert_with(|| field_register(unit, class, field, residual));
                    statement = match statement.target {
                        Some(target) => Statement::copy(target, Operand::Register(register)),
                        None => Statement::copy(register, statement.operands[1].clone()),
                    };
                } else {
                    let gets = statement.target.is_some();
                    statement.action = Action::Call(*accessors.entry((class, field, gets)).or_insert_with(|| {
                        homes.push(holder);
                        residual.add_unit(accessor(class, field, gets, residual))
                    }));
                }
            }
            out.push(statement);
        });
        residual.units[index] = unit;
        index += 1;
    }
    homes
}

fn field_register(unit: &mut Unit, class: ClassId, field: Field, residual: &Residual) -> Register {
    let register = unit.register(residual[class].fields[field.index()].clone());
    unit[register].field = Some((class, field));
    register
}

fn accessor(class: ClassId, field: Field, gets: bool, residual: &Residual) -> Unit {
    let (name, access) = (&residual[class].fields[field.index()], Access { class, field, exact: false });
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
    let homes = Homes::settle(residual, needs);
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
    let fields =
        unit.parameters[1..].iter().enumerate().map(|(field, &value)| (Field::at(field), Operand::Register(value)));
    let store = |(field, value)| {
        Statement::new(None, Action::Store(Access { class, field, exact: false }), [unit.own(), value])
    };
    let stores = fields.filter(|(field, _)| needs.field(class, *field)).map(store).collect();
    unit.add_block(stores, Jump::Return(None));
    unit
}
