//! What kind of step a thread takes next.

use super::outlook::Outlook;
use super::survey::Survey;
use crate::engine::{Focus, Redex, Thread, Value};
use crate::extension::World;
use crate::syntax::{Kind, Library, Op, Syntax};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Next {
    /// It replaces a name by another name.
    Alias,
    /// It calls a function of the program. The number is a hash of which, and of a constant argument.
    Call(u64),
    /// Any other that touches only the thread's own term and cells.
    Local,
    /// Its order against the steps of other threads may matter.
    Shared,
    /// It prints or reads a line.
    Shown,
}

impl Next {
    pub fn of(thread: &mut Thread, world: &World, outlook: &Outlook, survey: &Survey) -> Next {
        if aliases(thread, world).next().is_some() {
            return Next::Alias;
        }
        let redex = thread.refocus(world);
        let Focus::Form(ready) = thread.focus() else { return Next::Local };
        // In OCaml, and without types, a pattern or a comparison can look into a cell.
        let peeks = world.store.len() > 0 && (!world.typed || world.declared.syntax == Syntax::Ocaml);
        if survey.may_share_cells && peeks {
            return shown(&ready.form.op, thread.operands(ready)).unwrap_or(Next::Shared);
        }
        let (Some(Redex::Form), op, operands) = (redex, &ready.form.op, thread.operands(ready)) else {
            return Next::Local;
        };
        let is_shared = match op {
            Op::Apply if operands[0].is_function() => {
                let code =
                    if let Value::Function(code, _) = operands[0].bare() { Some(code.span.range()) } else { None };
                return Next::Call(FxBuildHasher.hash_one((code, operands[1].as_constant())));
            }
            Op::Custom(_) => true,
            Op::Read | Op::Write => survey.may_share_cells,
            // Both depend on the types that binders record, and change what is live.
            Op::Marshal(_) | Op::Unmarshal(_) => survey.may_share_cells || outlook.checks_types(),
            // The values in a field get their identities at its first lookup after an update.
            Op::Member(path) => world.declared.module(&path.owner).is_some_and(|module| {
                let is_data =
                    module.field(&path.name).is_some_and(|it| !matches!(it.value.kind(), Kind::Lambda { .. }));
                is_data && outlook.replaced.contains(&module.id.name)
            }),
            _ => false,
        };
        shown(op, operands).unwrap_or(if is_shared { Next::Shared } else { Next::Local })
    }
}

fn shown(op: &Op, operands: &[Value]) -> Option<Next> {
    let is_shown = match (op, operands.first().map(Value::bare)) {
        (Op::Apply, Some(Value::Name(function))) => {
            matches!(Library::of(&function.name()), Some(Library::Print | Library::PrintString))
        }
        (Op::Ret(Some(call)), _) => call.function == Library::ReadLine,
        _ => false,
    };
    is_shown.then_some(Next::Shown)
}

/// The names that the thread's next steps put in place of one another, before they come to a value.
pub(super) fn aliases(thread: &mut Thread, world: &World) -> impl Iterator<Item = Value> + use<> {
    let handed = |name: &Value| match name {
        Value::Name(binding) => {
            binding.held().map(|held| held.bare().clone()).filter(|it| matches!(it, Value::Name(_)))
        }
        _ => None,
    };
    let name = thread.refocus(world).and_then(|redex| thread.name_at(&redex));
    std::iter::successors(name.as_ref().and_then(handed), handed)
}
