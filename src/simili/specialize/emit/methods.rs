//! Gives each unit a name and a parameter list in its home.
//!
//! The targets of one invocation must agree on both, and a forced name keeps the source's. A unit that has to answer
//! to a second name gets a method that passes the call on.

use super::names::{Names, numbered};
use crate::simili::code::{Message, Name};
use crate::simili::specialize::residual::{
    Action, ClassId, Dispatch, Entry, Jump, Operand, Residual, Unit, UnitId, UnitKind,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// How a call is written.
#[derive(Clone, PartialEq)]
pub(super) struct Selector {
    pub name: Name,
    /// The unit's parameters that are passed, by position.
    pub passed: Vec<usize>,
}

#[derive(Clone, PartialEq)]
pub(super) struct Method {
    pub host: ClassId,
    pub selector: Selector,
    pub unit: UnitId,
}

#[derive(Default)]
pub(super) struct Methods {
    pub by_host: FxHashMap<ClassId, Vec<Method>>,
    /// The method that holds a unit's code.
    pub primary: FxHashMap<UnitId, Method>,
    selectors: FxHashMap<Dispatch, Selector>,
    names: FxHashMap<ClassId, Names<'static>>,
}

/// Invocations that can share a name, because they never want two methods from one class.
struct Family<'r> {
    message: &'r Message,
    targets: BTreeMap<ClassId, UnitId>,
    members: Vec<&'r Dispatch>,
}

impl Methods {
    pub fn assign(residual: &Residual, homes: &[ClassId]) -> Methods {
        let mut methods = Methods::default();
        let mut seen = FxHashSet::default();
        let dispatches = residual.statements().filter_map(|statement| match &statement.action {
            Action::Invoke(dispatch) if !dispatch.targets.is_empty() && seen.insert(dispatch) => Some(&**dispatch),
            _ => None,
        });
        let (forced, free): (Vec<&Dispatch>, Vec<_>) = dispatches.partition(|dispatch| dispatch.forced);
        let mut replaced = FxHashSet::default();
        let mut forwarders = Vec::new();
        for entry in &residual.entries {
            let method = entry_method(entry, residual, homes);
            replaced.extend((method.unit != entry.unit).then_some(entry.unit));
            methods.names.entry(entry.class).or_default().reserve(&entry.message.name);
            if homes[method.unit.index()] == entry.class { methods.add(method) } else { forwarders.push(method) }
        }
        for dispatch in forced {
            for &(host, unit) in &dispatch.targets {
                methods.add(Method { host, selector: whole(&dispatch.message), unit });
            }
        }
        families(free).into_iter().for_each(|family| methods.add_family(family, residual));
        for id in residual.unit_ids().into_iter().filter(|id| !replaced.contains(id)) {
            if !methods.primary.contains_key(&id) {
                let unit = &residual[id];
                let host = if unit.kind == UnitKind::Initially { residual.main } else { homes[id.index()] };
                // In the main object, the receiver is a parameter like any other.
                let first = usize::from(homes[id.index()] != residual.main);
                let passed = used_parameters(unit).into_iter().filter(|&position| position >= first).collect();
                let name = methods.names.entry(host).or_default().fresh(&unit.name);
                methods.add(Method { host, selector: Selector { name, passed }, unit: id });
            }
        }
        forwarders.into_iter().for_each(|method| methods.add(method));
        methods
    }

    pub fn selector(&self, dispatch: &Dispatch) -> Selector {
        self.selectors.get(dispatch).cloned().unwrap_or_else(|| whole(&dispatch.message))
    }

    fn add(&mut self, method: Method) {
        self.names.entry(method.host).or_default().reserve(&method.selector.name);
        self.primary.entry(method.unit).or_insert_with(|| method.clone());
        let methods = self.by_host.entry(method.host).or_default();
        if !methods.contains(&method) {
            methods.push(method);
        }
    }

    fn add_family(&mut self, family: Family<'_>, residual: &Residual) {
        let mut passed: Vec<usize> =
            family.targets.values().flat_map(|&unit| used_parameters(&residual[unit])).collect();
        passed.retain(|&position| position > 0);
        passed.sort_unstable();
        passed.dedup();
        let is_free = |name: &Name| {
            family.targets.keys().all(|host| self.names.get(host).is_none_or(|names| names.is_free(name)))
        };
        let name = (1..).map(|number| numbered(&family.message.name, number)).find(is_free).unwrap_or_default();
        let selector = Selector { name, passed };
        family.targets.into_iter().for_each(|(host, unit)| self.add(Method { host, selector: selector.clone(), unit }));
        self.selectors.extend(family.members.into_iter().map(|dispatch| (dispatch.clone(), selector.clone())));
    }
}

fn whole(message: &Message) -> Selector {
    Selector { name: message.name.clone(), passed: (1..=message.arity).collect() }
}

fn used_parameters(unit: &Unit) -> Vec<usize> {
    let jumps = unit.blocks.iter().filter_map(|block| block.jump.reads());
    let read: FxHashSet<_> = unit.statements().flat_map(|statement| statement.reads()).chain(jumps).collect();
    (0..unit.parameters.len()).filter(|&position| read.contains(&unit.parameters[position])).collect()
}

fn families(dispatches: Vec<&Dispatch>) -> Vec<Family<'_>> {
    let mut families: Vec<Family<'_>> = Vec::new();
    for dispatch in dispatches {
        let agrees =
            |family: &Family<'_>, (class, unit): &(ClassId, UnitId)| family.targets.get(class).map(|own| own == unit);
        let related = |family: &Family<'_>| {
            *family.message == dispatch.message
                && dispatch.targets.iter().any(|target| agrees(family, target) == Some(true))
                && dispatch.targets.iter().all(|target| agrees(family, target) != Some(false))
        };
        let place = families.iter().position(related).unwrap_or_else(|| {
            families.push(Family { message: &dispatch.message, targets: BTreeMap::new(), members: Vec::new() });
            families.len() - 1
        });
        families[place].targets.extend(dispatch.targets.iter().copied());
        families[place].members.push(dispatch);
    }
    families
}

/// An entry that only hands its parameters to another unit gives way to that unit.
fn entry_method(entry: &Entry, residual: &Residual, homes: &[ClassId]) -> Method {
    let (root, own) =
        (&residual[entry.unit], Method { host: entry.class, selector: whole(&entry.message), unit: entry.unit });
    let handed_on = || {
        let [block] = &root.blocks[..] else { return None };
        let [call] = &block.statements[..] else { return None };
        let Action::Call(unit) = call.action else { return None };
        let position = |&parameter| call.operands.iter().position(|operand| *operand == Operand::Register(parameter));
        let passed: Vec<usize> = root.parameters[1..].iter().map(position).collect::<Option<_>>()?;
        let fits = block.jump == Jump::Return(call.target.map(Operand::Register))
            && residual[unit].kind == root.kind
            && [residual.main, entry.class].contains(&homes[unit.index()])
            && used_parameters(&residual[unit]).iter().all(|position| passed.contains(position));
        fits.then(|| Method { unit, selector: Selector { passed, ..own.selector.clone() }, ..own.clone() })
    };
    handed_on().unwrap_or(own)
}
