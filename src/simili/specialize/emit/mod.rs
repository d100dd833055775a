//! Turns tidied residual code into the text of a Simili program.
//!
//! The constants come in this order: the standard streams, the global objects, each after those that its fields
//! start out holding, and last the constants that the residual has to compute.

mod body;
mod lower;
mod methods;
pub(super) mod names;
mod objects;
mod peephole;

use super::graph::postorder;
use super::residual::{ClassId, Operand, Register, Residual, Unit};
use super::tidy::homes::host;
use super::tidy::needs::Needs;
use crate::simili::basic::{Basic, StreamId};
use crate::simili::code::{ConstantId, Field, Name};
use crate::specialize::driver::{Decision, Journal, Verb};
use methods::Methods;
use names::Names;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// Where everything goes, and what it is called.
struct Layout<'r> {
    residual: &'r Residual,
    methods: Methods,
    homes: Vec<ClassId>,
    /// For each unit.
    results: Vec<Register>,
    /// The constants' names, which nothing may hide.
    constants: Names<'static>,
    streams: BTreeMap<Basic, Name>,
    globals: FxHashMap<ClassId, Name>,
    computed: FxHashMap<ConstantId, Name>,
    /// The fields that each object holds, in order.
    held: FxHashMap<ClassId, Vec<(ClassId, Field)>>,
    fields: FxHashMap<(ClassId, Field), Name>,
}

/// Fields of global objects whose first values refer to one another in a circle.
pub(super) struct Circular(pub Vec<(ClassId, Field)>);

pub(super) fn emit(mut residual: Residual, needs: &Needs, journal: &mut Journal) -> Result<String, Circular> {
    let mut held: FxHashMap<ClassId, Vec<(ClassId, Field)>> = FxHashMap::default();
    needs.fields().into_iter().for_each(|field| held.entry(host(field.0, &residual, needs)).or_default().push(field));
    let order = order_globals(&residual, needs, &held)?;
    for class in held.get(&residual.main_object).into_iter().flatten().map(|field| field.0).collect::<BTreeSet<_>>() {
        if class != residual.main_object {
            let reason =
                format!("only its fields are needed, and `{}` now has them", residual[residual.main_object].name);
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

fn initial(residual: &Residual, (class, field): (ClassId, Field)) -> Option<&Operand> {
    residual[class].initial.as_ref()?[field.index()].as_ref()
}

fn order_globals(
    residual: &Residual,
    needs: &Needs,
    held: &FxHashMap<ClassId, Vec<(ClassId, Field)>>,
) -> Result<Vec<ClassId>, Circular> {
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

impl Layout<'_> {
    fn name_constants(&mut self, order: &[ClassId]) {
        let residual = self.residual;
        for entry in &residual.entries {
            self.constants.reserve(&entry.constant);
            self.globals.insert(entry.class, entry.constant.clone());
        }
        for &class in order {
            let stem = residual[class].constant.as_ref().unwrap_or(&residual[class].name);
            self.globals.entry(class).or_insert_with(|| self.constants.fresh(stem));
        }
        self.computed = residual.constants.iter().map(|(id, name, _)| (*id, self.constants.fresh(name))).collect();
        let jumps = residual.units.iter().flat_map(|unit| &unit.blocks).filter_map(|block| block.jump.operand());
        let firsts = self.held.values().flatten().filter_map(|&field| initial(residual, field));
        for operand in residual.statements().flat_map(|statement| &statement.operands).chain(jumps).chain(firsts) {
            if let Operand::Basic(stream) = operand
                && let Some(method) = standard_stream(stream)
            {
                self.streams.entry(stream.clone()).or_insert_with(|| self.constants.fresh(&method.into()));
            }
        }
    }

    fn name_fields(&mut self) {
        for held in self.held.values() {
            let mut names = Names::within(&self.constants);
            for &(class, field) in held {
                self.fields.insert((class, field), names.fresh(&self.residual[class].fields[field.index()]));
            }
        }
    }
}

/// The method of `unix` that gives this stream. No other stream is ever known.
fn standard_stream(value: &Basic) -> Option<&'static str> {
    match value {
        Basic::InStream(StreamId::STANDARD) => Some("stdin"),
        Basic::OutStream(StreamId::STANDARD) => Some("stdout"),
        _ => None,
    }
}
