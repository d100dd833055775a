//! Turns tidied residual code into the text of a Simili program.
//!
//! The constants come in this order: the standard streams, the global objects, each after those that its fields
//! start out holding, and last the constants that the residual has to compute.

mod body;
mod layout;
mod lower;
mod methods;
pub(super) mod names;
mod objects;
mod peephole;

use super::residual::{ClassId, Operand, Register, Residual, Unit};
use super::tidy::homes::host;
use super::tidy::needs::Needs;
use crate::graph::postorder;
use crate::simili::code::Field;
use crate::specialize::driver::{Decision, Journal, Verb};
use layout::{Held, Layout, initial};
use methods::Methods;
use names::Names;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// Fields of global objects whose first values refer to one another in a circle.
pub(super) struct Circular(pub Vec<(ClassId, Field)>);

pub(super) fn emit(mut residual: Residual, needs: &Needs, journal: &mut Journal) -> Result<String, Circular> {
    let mut held = Held::default();
    needs.fields().into_iter().for_each(|field| held.entry(host(field.0, &residual, needs)).or_default().push(field));
    let order = order_globals(&residual, needs, &held)?;
    for class in held.get(&residual.main).into_iter().flatten().map(|field| field.0).collect::<BTreeSet<_>>() {
        if class != residual.main {
            let reason = format!("only its fields are needed, and `{}` now has them", residual[residual.main].name);
            journal.record(Decision::new(Verb::Merged, format!("an object `{}`", residual[class].name), reason));
        }
    }
    for (_, name, unit) in residual.constants.clone() {
        residual[unit].name = format!("compute_{name}").into();
    }
    let homes = lower::lower(&mut residual, needs, journal);
    let peephole =
        |unit: &mut Unit| if unit.blocks.is_empty() { Register::default() } else { peephole::peephole(unit) };
    let results = residual.units.iter_mut().map(peephole).collect();
    let mut layout = Layout {
        methods: Methods::assign(&residual, &homes),
        residual: &residual,
        homes,
        results,
        constants: Names::default(),
        streams: BTreeMap::new(),
        globals: FxHashMap::default(),
        computed: FxHashMap::default(),
        held,
        fields: FxHashMap::default(),
    };
    layout.name_constants(&order);
    layout.name_fields();
    Ok(layout.program(&order))
}

fn order_globals(residual: &Residual, needs: &Needs, held: &Held) -> Result<Vec<ClassId>, Circular> {
    let references = |holder: ClassId| {
        held.get(&holder).into_iter().flatten().filter_map(|&field| match initial(residual, field) {
            Some(Operand::Global(other)) => Some((field, *other)),
            _ => None,
        })
    };
    let is_entry = |class| residual.entries.iter().any(|entry| entry.class == class);
    let all = (0..residual.classes.len()).map(ClassId::at);
    let others = all.filter(|&class| needs.is_needed(class) && residual.is_global(class) && !is_entry(class));
    let starts = others.chain(residual.entries.iter().map(|entry| entry.class));
    let order = postorder(starts, |class| references(class).map(|(_, other)| other).collect());
    let places: FxHashMap<ClassId, usize> = order.iter().copied().zip(0..).collect();
    let places = &places;
    let forward =
        |&class| references(class).filter(move |(_, other)| places[other] > places[&class]).map(|(field, _)| field);
    let circular: Vec<_> = order.iter().flat_map(forward).collect();
    if circular.is_empty() { Ok(order) } else { Err(Circular(circular)) }
}
