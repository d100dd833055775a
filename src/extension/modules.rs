//! Versioned modules, as in Erlang: `M^n.z` names one version for ever, and `M.z` the newest when it is looked up.

use super::{Configuration, Literal, NEITHER, World};
use crate::engine::{Failure, Form, Halt, Plan, Purpose, Ready, Rule, Thread, Value};
use crate::syntax::{self, Declared, Diagnostic, Module, Op, Owner, Path};
use crate::types::{Checker, Discipline};

const VER: Rule = Rule("ver");
const UNVER: Rule = Rule("unver");

/// `M.z` is a name like a variable, and so a value at destruct time. `M^n.z` is always a redex.
pub(super) fn plan(path: &Path) -> Plan {
    Plan::new(if matches!(path.owner, Owner::Newest(_)) { Purpose::Name } else { Purpose::Contract }, 0, NEITHER)
}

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
    let Some(path) = member(form) else { return Err(Halt::Wait) };
    let rule = if matches!(path.owner, Owner::Newest(_)) { UNVER } else { VER };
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
pub(super) fn load(configuration: &mut Configuration, modules: &[Module]) -> syntax::Result<()> {
    let declared = configuration.world.declared.load(modules, None)?;
    if !configuration.world.typed {
        configuration.world.declare(declared);
        return Ok(());
    }
    let (declared, literal) = retype(&declared, modules, &configuration.literal()?)?;
    configuration.reload(declared, &literal);
    Ok(())
}

/// Infers every omitted annotation afresh.
pub(super) fn retype(declared: &Declared, modules: &[Module], state: &Literal) -> syntax::Result<(Declared, Literal)> {
    // Copies of one piece of code share their binders, but may now get different types.
    let state = state.map(|term| term.map_binders(&|binder| syntax::Binder::clone(binder).into()));
    let mut checker = Checker::new(declared, Discipline::Monomorphic).with_store(&state.cells);
    for module in modules {
        module
            .fields
            .iter()
            .try_for_each(|field| checker.field(&module.id.path(&field.name), &field.span).map(drop))?;
    }
    state.threads.values().try_for_each(|term| checker.infer(term).map(drop))?;
    let solution = checker.finish()?;
    Ok((solution.annotate_fields(declared), state.map(|term| solution.annotate(term))))
}

impl World {
    pub(super) fn declare(&mut self, declared: Declared) {
        self.declared = declared.into();
        self.fields.clear();
    }
}
