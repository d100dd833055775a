//! `update`: takes the next waiting update, and becomes `()`.
//!
//! `x <= e` gives the nearest binder of `x` in the reduction context a new value. The free names of `e` link to the
//! binders above that one.

use super::Refusal;
use super::{Configuration, Event, Loaded, World, free, modules, replace};
use crate::engine::{Binding, Code, Halt, Leaf, Link, Member, Rule, Thread, Value};
use crate::memory;
use crate::syntax::{Binder, Module, Recursive};
use crate::syntax::{Change, Diagnostic, Ident, Kind, Name, Result, Severity, Span, Term, Update, abridged, counted};
use crate::types::check_update;
use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;

impl Rule {
    pub(crate) const UPDATE: Rule = Rule::update("update");
    pub(crate) const UPDATE_NONE: Rule = Rule::update("update-none");
    pub(crate) const UPDATE_REJECTED: Rule = Rule::update("update-rejected");
}

/// The thread's focus is `update`. With `postponed`, it is as if no update were waiting yet.
pub(super) fn step(
    configuration: &mut Configuration,
    index: usize,
    postponed: bool,
) -> std::result::Result<Rule, Halt> {
    let Configuration { world, threads, updates, .. } = &*configuration;
    let next = updates.front().filter(|_| !postponed);
    if let Some(free) = next.and_then(|update| free_variable_concerned(world, &threads[index].thread, update)) {
        return Err(Halt::Needs(free.clone()));
    }
    configuration.threads[index].thread.with_form(|thread, redex| {
        thread.give(redex, Value::UNIT);
        Ok(())
    })?;
    let waiting = if postponed { None } else { configuration.updates.pop_front() };
    let Some(update) = waiting else { return Ok(Rule::UPDATE_NONE) };
    let declared_before = configuration.world.declared.clone();
    let applied = match &update.change {
        Change::Skip => return Ok(Rule::UPDATE_NONE),
        Change::Rebind { target, replacement } => {
            let thread = &mut configuration.threads[index].thread;
            rebind(&mut configuration.world, thread, target, replacement, &update.span).map_err(Refusal::from)
        }
        Change::Load(loaded) => modules::load(configuration, loaded),
        Change::Replace(module) => replace::apply(configuration, module),
    };
    memory::check()?;
    let world = &mut configuration.world;
    match applied {
        Ok(()) => {
            world.notes.calculus = match update.change {
                Change::Load(_) => Some("modules"),
                Change::Replace(_) => Some("replace"),
                Change::Skip | Change::Rebind { .. } => None,
            };
            let loaded = |offered: &Module| {
                let module = world.declared.modules.get(&offered.id)?.clone();
                Some(Loaded { superseded: declared_before.newest(&offered.id.name).cloned(), module })
            };
            let modules = update.change.modules().iter().filter(|_| world.notes.wanted);
            world.notes.loaded = modules.filter_map(loaded).collect();
            world.note(|_| format!("applied: {}", update.summary()));
            Ok(Rule::UPDATE)
        }
        Err(Refusal::Limit(limit)) => Err(limit.into()),
        Err(Refusal::Rejected(reason)) => {
            world.note(|_| format!("rejected: {}", reason.message()));
            world.events.push(Event::Warning(update.rejection(reason)));
            Ok(Rule::UPDATE_REJECTED)
        }
    }
}

/// A free variable that the update would rebind if it had a binder, or whose value it would have to look at.
fn free_variable_concerned<'a>(world: &'a World, thread: &Thread, update: &Update) -> Option<&'a Rc<Binder>> {
    match &update.change {
        Change::Skip => None,
        Change::Rebind { target, .. } => world.declared.free_variable(target).filter(|_| {
            !target.is_private() && thread.leaves().filter_map(Leaf::binding).all(|it| it.name().ident != *target)
        }),
        Change::Load(_) | Change::Replace(_) => free::reaching_modules(world),
    }
}

/// The warning for updates that are still waiting when a run ends.
pub(crate) fn unused_updates(updates: &VecDeque<Update>) -> Option<Event> {
    let (first, count) = (updates.front()?, updates.len());
    let message = format!("{} {} never used", counted(count as u64, "update"), if count == 1 { "was" } else { "were" });
    Some(Event::Warning(Diagnostic::warning(message).label(&first.span, "no `update` was reached for this")))
}

impl Update {
    /// The warning that this update is refused.
    pub(crate) fn rejection(&self, reason: Diagnostic) -> Diagnostic {
        reason.because(Severity::Warning, &format!("the update `{}` is rejected", self.summary()))
    }

    /// On one short line.
    pub(crate) fn summary(&self) -> String {
        match &self.change {
            Change::Skip => "skip".to_owned(),
            Change::Rebind { target, replacement } => abridged(&format!("{target} <= {replacement}"), 60).into_owned(),
            Change::Load(loaded) => {
                loaded.iter().map(|module| format!("module {}", module.id)).collect::<Vec<_>>().join(", ")
            }
            Change::Replace(module) => format!("replace module {}", module.id),
        }
    }
}

fn rebind(world: &mut World, thread: &mut Thread, target: &Ident, replacement: &Term, span: &Span) -> Result<()> {
    let context: Vec<Binding> = thread.leaves().filter_map(Leaf::binding).cloned().collect();
    let index = context.iter().position(|binding| binding.name().ident == *target);
    let Some(index) = index.filter(|_| !target.is_private()) else { return Err(no_binder(&context, target, span)) };
    let (binding, binder) = (&context[index], context[index].binder());
    let is_recursive = matches!(binding.content(), crate::engine::Content::Recursive(_));

    // A function of a `letrec` sees itself first, and then the others of that `letrec`.
    let (group, mut seen) = (binding.group(), BTreeSet::new());
    let above = &context[index + 1 + binding.member().map_or(0, Member::index)..];
    let own = std::iter::once(binding).chain(&group).filter(|_| is_recursive);
    let link = |target: &Binding| Link { name: target.name(), target: target.clone() };
    let visible = own.chain(above).map(link);
    let links: Vec<Link> =
        visible.filter(|link| !link.name.ident.is_private() && seen.insert(link.name.ident.clone())).collect();
    let names: Vec<Name> = world.free.iter().chain(&links).map(|link| link.name.clone()).collect();
    let mut replacement = world.declared.resolver().under(&names).term(replacement).map_err(|error| {
        error.note(format!("an update sees only the binders above `{target}`, and none whose name starts with `_`"))
    })?;
    if is_recursive && !matches!(replacement.kind(), Kind::Lambda { .. }) {
        let error = Diagnostic::typing(format!("`{target}` is bound by `letrec`, so only a function can replace it"));
        return Err(error.label(replacement.span(), "expected `fun …`"));
    }

    if world.typed {
        let visible: Vec<_> = links.iter().map(|link| (&link.name, &*link.target.site().binder)).collect();
        let solution = check_update(&world.declared, &binder, is_recursive, &visible, &replacement)?;
        replacement = solution.annotate(&replacement);
        solution.link(&mut world.declared);
    }

    let mut after = binder.name.clone();
    if is_recursive {
        let function = |member: &Binding| match member.held().filter(|_| member.stamp() != binding.stamp()) {
            Some(unchanged) => Ok(Recursive { binder: member.binder(), function: unchanged.term()? }),
            None => Ok(Recursive { binder: binder.clone(), function: replacement.clone() }),
        };
        let functions = group.iter().map(function).collect::<Result<_>>()?;
        let definition = Term::from(Kind::LetRec { functions, body: Kind::Var(binder.name.clone()).into() });
        let free = definition.free_names();
        let links: Vec<Link> = above.iter().filter(|it| free.contains(&it.name())).map(link).collect();
        if let (Code::LetRec(code), env) = world.compile(&definition, &links) {
            let new = thread.rebind_recursive(&group, &code, env);
            after = new.get(binding.member().map_or(0, Member::index)).map_or(after, Binding::name);
        }
    } else {
        let (code, env) = world.compile(&replacement, &links);
        thread.rebind(binding, code, env);
    }
    world.notes.updated = Some([binder.name.clone(), after]);
    Ok(())
}

fn no_binder(context: &[Binding], target: &Ident, span: &Span) -> Diagnostic {
    if target.is_private() {
        return Diagnostic::typing("a name that starts with `_` cannot be updated").at(span);
    }
    let error = Diagnostic::typing(format!("no binder of `{target}` is around this `update`")).at(span);
    match context.is_empty() {
        true => error
            .note("the reduction context has no binders at all; at construct time, each is substituted away at once"),
        false => error.suggest(
            target.as_ref(),
            context.iter().map(|binding| binding.name().ident).filter(|ident| !ident.is_private()),
        ),
    }
}
