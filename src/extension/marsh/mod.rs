//! Marshalling and unmarshalling, at a mark of the reduction context.
//!
//! In `let y = 6 in mark M in let z = 3 in marshal M (y, z)`, the binding of `z` is below the mark and travels.
//! That of `y` is cut: the package records `y : int`, and `unmarshal` rebinds it to the `y` above its own mark.

mod package;

pub(crate) use package::Package;
pub(super) use package::load;

use super::Rebind;
use super::{World, exceptions, stuck};
use crate::engine::{Bind, Binding, Content, Failure, Focus, Halt, Leaf, Link, Ready, Rule, Split, Thread, Value};
use crate::syntax::{Builtin, Cell, Constant, Diagnostic, Flag, Ident, Library, Mark, Syntax, Tag, Type};
use std::collections::BTreeMap;
use std::convert::Infallible;

const MARSHAL: Rule = Rule::new("marshal");
const UNMARSHAL: Rule = Rule::new("unmarshal");

/// The context, split at the nearest mark of this name but for `skip` of them.
fn split(thread: &Thread, mark: &Mark, skip: usize) -> Option<Split> {
    let mut met = 0..;
    thread.split_at_mark(|other| other == mark && met.next() == Some(skip))
}

/// `E3.mark M.E3'.marshal M u → E3.mark M.E3'.marshalled Γ (B.u)`
pub(super) fn marshal(
    world: &mut World,
    thread: &mut Thread,
    redex: &Ready,
    mark: &Mark,
    skip: usize,
) -> Result<Rule, Halt> {
    let Some(Split { above, below }) = split(thread, mark, skip) else {
        return fail(world, thread, redex, "grab-err", no_mark(thread, redex, mark));
    };
    let body = below
        .iter()
        .cloned()
        .fold(thread.operands(redex)[0].clone(), |value, frames| value.framed(frames, thread.fidelity()));

    let Ok((reach, cells)) = Package::snapshot(&body, |cell| Ok::<_, Infallible>(world.store.get(cell).cloned()));
    if let Some(free) = world.free.iter().find(|free| reach.mentions(&free.target)) {
        return Err(Halt::Needs(free.target.site().binder.clone()));
    }
    let library = Binding::library().into_iter().filter(|function| reach.mentions(function));
    let is_recorded = |binding: &&Binding| {
        reach.mentions(binding) || (world.rebind == Rebind::All && binding.site().binder.is_rebindable())
    };
    let names: Vec<Binding> = library.chain(above.iter().rev().filter(is_recorded).cloned()).collect();
    world.note(|_| {
        let mut travelling: Vec<String> =
            below.iter().flat_map(|frames| frames.innermost_first()).map(describe_frame).collect();
        travelling.reverse();
        format!("travels: {}", listed(travelling))
    });
    world.note(|_| format!("cut at mark {mark}: {}", listed(names.iter().map(with_type).collect())));
    if !cells.is_empty() {
        world.note(|_| format!("cells copied: {}", listed(cells.iter().map(|(cell, _)| cell.to_string()).collect())));
    }
    thread.give(redex, Package { names, cells, body, is_foreign: false }.into());
    Ok(MARSHAL)
}

/// `E3.mark M.E3'.unmarshal M E2.marshalled Γ u → E3.mark M.E3'.S(u)`
pub(super) fn unmarshal(
    world: &mut World,
    thread: &mut Thread,
    redex: &Ready,
    mark: &Mark,
    skip: usize,
) -> Result<Rule, Halt> {
    let operand = thread.operands(redex)[0].clone();
    let Some(package) = Package::of(&operand) else {
        return Err(stuck::needs("ungrab-err1", redex, UNMARSHAL, "a package", &operand));
    };
    let Some(Split { above, .. }) = split(thread, mark, skip) else {
        return fail(world, thread, redex, "ungrab-err2", no_mark(thread, redex, mark));
    };
    for free in &world.declared.free {
        let is_named_so = |binding: &Binding| *ident(binding) == free.name.ident;
        if package.names.iter().any(is_named_so) && !above.iter().any(is_named_so) {
            return Err(Halt::Needs(free.clone()));
        }
    }
    let targets = rebinding(world, package, &above, redex, mark);
    world.notes.rebound = world.notes.wanted.then(|| targets.clone().map_err(|(name, _)| name));
    let targets = match targets {
        Ok(targets) => targets,
        Err((_, mismatch)) => return fail(world, thread, redex, "ungrab-err3", mismatch),
    };

    for (name, target) in package.names.iter().zip(&targets) {
        world.note(|_| format!("{} is rebound to {}", ident(name), describe_target(target)));
    }
    let fresh: Vec<Cell> = package.cells.iter().map(|_| world.store.reserve()).collect();
    let body = package.link(&targets, fresh.into_iter(), world);

    // A library name is a value, but the variable that it is rebound to need not be. Then `S(u)` has steps to take.
    let mut rebound = package.names.iter().zip(&targets);
    let gains_variables = rebound.any(|(name, target)| name.name().tag == Tag::Library && target.is_frame());
    let is_value = match world.policy.variables_are_values && world.policy.bind == Bind::Frame {
        true => true,
        false => !(package.is_foreign || gains_variables),
    };
    if is_value {
        thread.give(redex, body);
    } else {
        let links: Vec<Link> = targets.into_iter().map(|target| Link { name: target.name(), target }).collect();
        let (code, env) = world.compile(&body.term()?, &links);
        thread.replace(redex, Focus::Code(code, env));
    }
    Ok(UNMARSHAL)
}

/// `S`: for each name of `Γ`, the innermost binder of its identifier above the mark, or else the library's.
fn rebinding(
    world: &World,
    package: &Package,
    above: &[Binding],
    redex: &Ready,
    mark: &Mark,
) -> Result<Vec<Binding>, (Ident, Diagnostic)> {
    let syntax = world.declared.syntax;
    let innermost: BTreeMap<&str, &Binding> = above.iter().rev().map(|it| (ident(it).as_ref(), it)).collect();
    let target = |recorded: &Binding| {
        let (name, binder) = (ident(recorded), &recorded.site().binder);
        let failure = |message: String| {
            let error = Diagnostic::runtime(message).label(&redex.form.span, "unmarshalled here");
            error.label(&binder.span, format!("`{}` was recorded from here", with_type(recorded)))
        };
        let own = innermost.get(name.as_ref()).copied().cloned();
        let function =
            Library::named_in(syntax, name.as_ref()).filter(|function| own.is_none() && !function.is_constant());
        if let Some(host) =
            function.into_iter().flat_map(|it| it.guards(syntax)).find_map(|it| innermost.get(it.word()))
        {
            let error = failure(format!(
                "the package uses `{name}`, which would get round the `{}` above mark `{mark}`",
                ident(host)
            ));
            return Err(error
                .label(&host.site().binder.span, "rebound here")
                .help(format!("bind `{name}` above the mark too")));
        }
        let Some(target) = own.or_else(|| function.map(Binding::of_library)) else {
            let error = failure(format!(
                "the package needs `{}`, but no `{name}` is bound above mark `{mark}`",
                with_type(recorded)
            ));
            return Err(match world.rebind {
                Rebind::All => error.flag(Flag::Note(
                    "a package records every name above its mark; with `--rebind used`, only those that it uses",
                )),
                Rebind::Used => error,
            });
        };
        match (binder.ty(), target.site().binder.ty()) {
            // Within one conversion, a binder of undecided type still has one type.
            (needed, _) if recorded.stamp() == target.stamp() && !needed.is_some_and(Type::stays_open) => {
                Ok(target.clone())
            }
            (Some(needed), _) if world.typed && needed.is_open() => Err(failure(format!(
                "the package needs `{name}`, whose type is open: it may differ from one {} to another",
                if needed.stays_open() { "call" } else { "conversion" }
            ))),
            (Some(needed), Some(found)) if world.typed && !found.is_at_least_as_general_as(needed) => {
                let why = if found.is_open() {
                    ", which is open"
                } else if needed.is_at_least_as_general_as(found) {
                    ", which is less general"
                } else {
                    ""
                };
                let error = failure(format!(
                    "the package needs `{name} : {needed}`, but the `{name}` above mark `{mark}` has type {found}{why}"
                ));
                let error = error.label(&target.site().binder.span, format!("this `{name}` has type {found}"));
                let error = error.explaining_unit([&*target.site().binder, binder]);
                Err(if binder.span.source().is_none() {
                    error.note(format!("`{name}` was recorded from the library"))
                } else {
                    error
                })
            }
            _ => Ok(target.clone()),
        }
    };
    let target = |recorded| target(recorded).map_err(|error| (ident(recorded).clone(), error));
    // An OCaml program is free to have a `show` of its own.
    let implicit = Library::ALL.map(Binding::of_library);
    if world.rebind == Rebind::All && syntax == Syntax::Calc {
        implicit.iter().try_for_each(|function| target(function).map(drop))?;
    }
    package.names.iter().map(target).collect()
}

/// The errors that no simple type system rules out. They can be caught.
fn fail(world: &mut World, thread: &mut Thread, redex: &Ready, error: &str, cause: Diagnostic) -> Result<Rule, Halt> {
    let cause = cause.because(crate::syntax::Severity::Runtime, error);
    let exception = exceptions::exception(Builtin::RebindFailure, Some(Value::Const(Constant::text(cause.message()))));
    exceptions::catch(world, thread, redex, &exception)?.ok_or_else(|| Failure::new(error, cause).into())
}

fn no_mark(thread: &Thread, redex: &Ready, mark: &Mark) -> Diagnostic {
    let others = thread.leaves().filter(|leaf| leaf.binding().is_none()).map(describe_frame).collect();
    let error = Diagnostic::runtime(format!("there is no `mark {mark}` around this `{}`", redex.form.op.word()))
        .at(&redex.form.span);
    error.note(format!("the reduction context has: {}", listed(others)))
}

fn ident(binding: &Binding) -> &Ident {
    &binding.site().binder.name.ident
}

fn with_type(binding: &Binding) -> String {
    binding.site().binder.ty().map_or_else(|| ident(binding).to_string(), |ty| format!("{} : {ty}", ident(binding)))
}

fn describe_frame(leaf: &Leaf) -> String {
    match leaf {
        Leaf::Binding(binding) => ident(binding).to_string(),
        Leaf::Mark(mark) => format!("mark {mark}"),
    }
}

pub(crate) fn describe_target(target: &Binding) -> String {
    let keyword = if matches!(target.content(), Content::Recursive(_)) { "letrec" } else { "let" };
    let line = target.site().binder.span.line().map_or(String::new(), |line| format!(" (line {line})"));
    target
        .held()
        .map_or("the library's".to_owned(), |value| format!("`{keyword} {} = {}`{line}", ident(target), value.brief()))
}

fn listed(items: Vec<String>) -> String {
    const SHOWN: usize = 20;
    match items.len() {
        0 => "none".to_owned(),
        1..=SHOWN => items.join(", "),
        count => format!("{}, and {} more", items[..SHOWN].join(", "), count - SHOWN),
    }
}
