//! Unboxes objects that are needed only for their fields.
//!
//! ```text
//! box <- new Box(n)          value <- n
//! t <- load box.value        t <- value
//! ```
//!
//! Every access must be to the class's newest object. The fields become local variables if one run of one unit
//! makes the object and all the accesses, and else fields of the main object, if only procedures make such objects.

use super::needs::Needs;
use crate::simili::specialize::residual::{Access, Action, ClassId, Operand, Residual, Statement, Unit, UnitKind};
use crate::specialize::driver::{Decision, Journal, Verb};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq)]
enum Destination {
    Locals,
    MainObject,
}

/// The classes that can be unboxed, should their objects not be needed as values.
pub(super) struct Plan(BTreeMap<ClassId, Destination>);

#[derive(Default)]
struct Uses {
    units: usize,
    last_unit: Option<usize>,
    sites: usize,
    inexact: bool,
    made_by_function: bool,
    crosses_a_call: bool,
}

impl Plan {
    pub fn new(residual: &Residual, into_main: bool) -> Plan {
        let mut all: FxHashMap<ClassId, Uses> = FxHashMap::default();
        for (index, unit) in residual.units.iter().enumerate() {
            for statement in unit.statements() {
                let (class, made, exact) = match statement.action {
                    Action::New(class) => (class, true, true),
                    Action::Load(access) | Action::Store(access) => (access.class, false, access.exact),
                    _ => continue,
                };
                let uses = all.entry(class).or_default();
                uses.units += usize::from(uses.last_unit.replace(index) != Some(index));
                uses.sites += usize::from(made);
                uses.inexact |= !exact;
                uses.made_by_function |= made && unit.kind != UnitKind::Procedure;
                uses.crosses_a_call |= unit.boundary.contains(&class);
            }
        }
        let choose = |(class, uses): (ClassId, Uses)| {
            let shadowed = residual[class].shadowed;
            if uses.inexact || uses.sites == 0 {
                None
            } else if uses.units == 1 && !uses.crosses_a_call && (uses.sites == 1 || !shadowed) {
                Some((class, Destination::Locals))
            } else {
                (into_main && !uses.made_by_function && !shadowed).then_some((class, Destination::MainObject))
            }
        };
        Plan(all.into_iter().filter_map(choose).collect())
    }

    pub fn allows(&self, class: ClassId) -> bool {
        self.0.contains_key(&class)
    }

    /// Says whether any class was unboxed.
    pub fn carry_out(mut self, residual: &mut Residual, needs: &Needs, journal: &mut Journal) -> bool {
        let has_fields = |class: ClassId| needs.among_fields(class, &*residual[class].fields).next().is_some();
        self.0.retain(|&class, _| !needs.is_needed(class) && has_fields(class));
        for id in residual.unit_ids() {
            let mut unit = std::mem::take(&mut residual[id]);
            self.rewrite(&mut unit, residual, needs);
            residual[id] = unit;
        }
        for (&class, &into) in &self.0 {
            if into == Destination::MainObject {
                residual[class].initial = Some(vec![None; residual[class].fields.len()]);
            } else {
                let reason = "only its fields are needed, and they are now local variables";
                journal.record(Decision::new(Verb::Removed, format!("an object `{}`", residual[class].name), reason));
            }
        }
        !self.0.is_empty()
    }

    fn rewrite(&self, unit: &mut Unit, residual: &Residual, needs: &Needs) {
        let mut registers = FxHashMap::default();
        let mut local = |unit: &mut Unit, Access { class, field, .. }| {
            *registers
                .entry((class, field))
                .or_insert_with(|| unit.register(residual[class].fields[field.index()].clone()))
        };
        unit.rewrite(|unit, statement, out| {
            let steps = match statement.action {
                Action::New(class) if self.allows(class) => {
                    let store = |(field, value)| Statement::store(class, field, true, Operand::Global(class), value);
                    needs.among_fields(class, statement.operands).map(store).collect()
                }
                Action::Load(access) | Action::Store(access) if self.allows(access.class) => vec![statement],
                _ => return out.push(statement),
            };
            for mut step in steps {
                let Some(access) = step.action.access() else { continue };
                step.operands[0] = Operand::Global(access.class);
                let is_local = self.0.get(&access.class) == Some(&Destination::Locals);
                out.push(if is_local { step.on_register(local(unit, access)) } else { step });
            }
        });
    }
}
