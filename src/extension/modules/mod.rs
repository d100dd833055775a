//! Versioned modules, as in Erlang: `M^n.z` names one version for ever, and `M.z` the newest when it is looked up.

mod retype;
mod trial;

pub(crate) use retype::demands;
pub(super) use retype::retype;
pub(super) use trial::{RebuildInTrial, Trial};

use super::Refusal;
use super::{Configuration, World};
use crate::engine::{Failure, Form, Halt, Ready, Rule, Thread, Value};
use crate::syntax::{Declared, Diagnostic, Module, ModuleName, Op, Owner, Path};
use crate::types::{Discipline, monomorphic_if_possible};

const VER: Rule = Rule::new("ver");
const UNVER: Rule = Rule::binding("unver");

pub(super) fn member(form: &Form) -> Option<&Path> {
    if let Op::Member(path) = &form.op { Some(path) } else { None }
}

pub(super) fn field(world: &mut World, path: &Path) -> Option<Value> {
    if let Some(value) = world.fields.get(path) {
        return Some(value.clone());
    }
    let (versioned, field) = world.declared.field(path)?;
    let value = world.fields.get(&versioned).cloned().or_else(|| world.value_of(&field.value, &[]))?;
    world.fields.extend([(versioned, value.clone()), (path.clone(), value.clone())]);
    Some(value)
}

pub(super) fn look_up(world: &mut World, form: &Form) -> Result<(Rule, Value), Halt> {
    let Some(path) = member(form) else { return Err(Halt::no_redex()) };
    let rule = if path.owner.is_unversioned() { UNVER } else { VER };
    let Some(value) = field(world, path) else {
        let diagnostic = Diagnostic::runtime("member-err: the term is stuck").at(&form.span).excluded_by_types(true);
        return Err(Failure::new(
            "member-err",
            diagnostic.note(format!("the closest rule is {rule}, but there is no field `{path}`")),
        )
        .into());
    };
    if rule == UNVER {
        world.note(|world| {
            world.declared.field(path).map_or_else(String::new, |(newest, _)| format!("{path} is {newest}"))
        });
    }
    Ok((rule, value))
}

pub(super) fn contract(world: &mut World, thread: &mut Thread, redex: &Ready) -> Result<Rule, Halt> {
    let (rule, value) = look_up(world, &redex.form)?;
    thread.give(redex, value);
    Ok(rule)
}

/// Loads new versions, if they and all that is reachable from the running threads type-check together.
pub(super) fn load(configuration: &mut Configuration, modules: &[Module]) -> Result<(), Refusal> {
    let declared = configuration.world.declared.load(modules, None)?;
    if !configuration.world.typed {
        configuration.world.declare(declared);
        return Ok(());
    }
    let is_type_error = |refusal: &Refusal| matches!(refusal, Refusal::Rejected(_));
    monomorphic_if_possible(
        &declared,
        |declared| retype(configuration, declared, modules, Discipline::Afresh),
        is_type_error,
    )
}

impl World {
    /// The value that a module's field has now.
    pub fn field(&mut self, path: &Path) -> Option<Value> {
        field(self, path)
    }

    /// The fields that have been evaluated since the last update, under their versioned names.
    pub fn evaluated_fields(&self) -> impl Iterator<Item = (&Path, &Value)> {
        self.fields.iter().filter(|(path, _)| !path.owner.is_unversioned())
    }

    /// Whether some `M.z` of these modules has been looked up since this was last asked, even in passing.
    pub fn take_lookups(&mut self, modules: &[ModuleName]) -> bool {
        let before = self.fields.len();
        self.fields.retain(|path, _| !matches!(&path.owner, Owner::Newest(name) if modules.contains(name)));
        self.fields.len() < before
    }

    pub(super) fn declare(&mut self, declared: Declared) {
        self.declared = declared.into();
        self.fields.clear();
    }
}
