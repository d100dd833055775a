//! What some terms ask of the fields that they reach: all that ties their typing to that of other terms.

use super::checker::Checker;
use super::unify::{Exporter, Range, View};
use crate::syntax::{Path, Result, Type};
use std::collections::BTreeMap;

#[derive(Default, PartialEq)]
pub(crate) struct Demands {
    /// The principal type of each, under its versioned name. The types share their variables.
    pub fields: BTreeMap<Path, Type>,
    /// What each variable may stand for.
    ranges: Vec<Range>,
    /// Some variable must be a record, which the types do not say.
    pub is_partial: bool,
}

impl Checker<'_> {
    /// To be asked before any type is left to its default.
    pub(super) fn demands(&mut self) -> Result<Demands> {
        self.retry_accesses(0)?;
        let (mut demands, mut exporter) = (Demands::default(), Exporter::for_messages());
        for (path, &ty) in &self.fields {
            demands.fields.insert(path.clone(), exporter.export(&mut self.graph, ty));
            for variable in self.graph.variables(ty) {
                if let View::Open(range) = self.graph.view(variable) {
                    demands.ranges.push(range);
                }
                demands.is_partial |= self.accesses.iter().any(|access| {
                    [access.record, access.field].into_iter().any(|ty| self.graph.variables(ty).contains(&variable))
                });
            }
        }
        Ok(demands)
    }
}
