//! Where everything in the residual goes, and what it is called.

use super::methods::Methods;
use super::names::Names;
use crate::simili::basic::{Basic, StreamId};
use crate::simili::code::{ConstantId, Field, Name};
use crate::simili::specialize::residual::{ClassId, Operand, Register, Residual};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The fields that each object holds, in order.
pub(super) type Held = FxHashMap<ClassId, Vec<(ClassId, Field)>>;

pub(super) struct Layout<'r> {
    pub residual: &'r Residual,
    pub methods: Methods,
    pub homes: Vec<ClassId>,
    /// For each unit.
    pub results: Vec<Register>,
    /// The constants' names, which nothing may hide.
    pub constants: Names<'static>,
    pub streams: BTreeMap<Basic, Name>,
    pub globals: FxHashMap<ClassId, Name>,
    pub computed: FxHashMap<ConstantId, Name>,
    pub held: Held,
    pub fields: FxHashMap<(ClassId, Field), Name>,
}

impl Layout<'_> {
    pub fn name_constants(&mut self, order: &[ClassId]) {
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

    pub fn name_fields(&mut self) {
        for held in self.held.values() {
            let mut names = Names::within(&self.constants);
            for &(class, field) in held {
                self.fields.insert((class, field), names.fresh(&self.residual[class].fields[field.index()]));
            }
        }
    }

    /// An operand that is no register, in a place where `self` is `own`.
    pub fn known(&self, operand: &Operand, own: Option<ClassId>) -> String {
        match operand {
            Operand::Basic(Basic::Unix) => "unix".into(),
            Operand::Basic(basic) => self.streams.get(basic).map_or_else(|| basic.to_string(), Name::to_string),
            Operand::Global(class) if Some(*class) == own => "self".into(),
            Operand::Global(class) => self.globals.get(class).map_or_else(|| "nil".into(), Name::to_string),
            Operand::Constant(constant) => self.computed.get(constant).map_or_else(|| "nil".into(), Name::to_string),
            Operand::Register(_) => "nil".into(),
        }
    }
}

pub(super) fn initial(residual: &Residual, (class, field): (ClassId, Field)) -> Option<&Operand> {
    residual[class].initial.as_ref()?[field.index()].as_ref()
}

/// The method of `unix` that gives this stream. No other stream is ever known.
pub(super) fn standard_stream(value: &Basic) -> Option<&'static str> {
    match value {
        Basic::InStream(StreamId::STANDARD) => Some("stdin"),
        Basic::OutStream(StreamId::STANDARD) => Some("stdout"),
        _ => None,
    }
}
