//! The types of modules' fields. Each is checked when it is first met.
//!
//! In a polymorphic program, fields that use each other are checked together at one type each, and are then generalised.

use super::checker::{Checker, Discipline};
use super::unify::Ty;
use crate::graph::components;
use crate::syntax::{Diagnostic, Field, Head, Path, Result, Span, Type};
use std::collections::BTreeMap;
use std::mem::take;

/// A field under its versioned name.
type Named<'a> = (Path, &'a Field);

impl<'a> Checker<'a> {
    /// The type scheme of `M.z` or `M^n.z`.
    pub fn field(&mut self, path: &Path, used_at: &Span) -> Result<Ty> {
        let Some((versioned, field)) = self.declared.field(path) else {
            let module =
                self.declared.module(&path.owner).map_or("its module".to_owned(), |module| format!("`{}`", module.id));
            return Err(Diagnostic::typing(format!("`{path}` is used, but {module} has no such field")).at(used_at));
        };
        if !self.fields.contains_key(&versioned) {
            let first = (versioned.clone(), field);
            let groups = if self.generalises { self.groups_from(first) } else { vec![vec![first]] };
            // No step has changed a field's code, so what its binders had before does not restrict them.
            let outer = (take(&mut self.keeps_ground_types), take(&mut self.holds_recorded_types));
            groups.iter().try_for_each(|group| self.apart(|checker| checker.group(group)))?;
            (self.keeps_ground_types, self.holds_recorded_types) = outer;
        }
        Ok(self.fields[&versioned])
    }

    /// The fields without a type yet that this one leads to, in recursive groups, each after those that it uses.
    fn groups_from(&self, first: Named<'a>) -> Vec<Vec<Named<'a>>> {
        let (mut numbers, mut met) = (BTreeMap::from([(first.0.clone(), 0)]), vec![first]);
        let groups = components(0, |user: usize| {
            let user: &'a Field = met[user].1;
            let used = user.value.members().filter_map(|(path, _)| self.declared.field(path));
            let number = |(path, field): Named<'a>| {
                *numbers.entry(path.clone()).or_insert_with(|| {
                    met.push((path, field));
                    met.len() - 1
                })
            };
            used.filter(|(path, _)| !self.fields.contains_key(path)).map(number).collect()
        });
        groups.iter().rev().map(|group| group.iter().map(|&number| met[number].clone()).collect()).collect()
    }

    fn group(&mut self, group: &[Named<'a>]) -> Result<()> {
        let values: Vec<_> = group.iter().map(|(_, field)| &field.value).collect();
        let all = self.generalised(&values, |checker| {
            let (mut types, mut variables) = (Vec::new(), Vec::new());
            for (path, field) in group {
                let is_kept = checker.discipline == Discipline::Linking && !checker.declared.unchecked.contains(path);
                let ty = match field.inferred.as_ref().filter(|_| is_kept) {
                    Some(known) => checker.instance_of(known),
                    None => checker.import_or_fresh(field.annotation.as_ref()),
                };
                checker.fields.insert(path.clone(), ty);
                types.push(ty);
                variables.push(take(&mut checker.type_variables));
            }
            for (((_, field), &ty), variables) in group.iter().zip(&types).zip(variables) {
                checker.type_variables = variables;
                checker.define(&field.value, ty, field.annotation.as_ref().map_or(&field.span, Type::span))?;
            }
            // One type that holds them all generalises them together.
            Ok(checker.graph.apply(Head::Pair, types))
        });
        all.map(drop)
    }
}
