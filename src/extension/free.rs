//! The free variables of an open program. Each is a value that is not known, and has no binder in the context.
//!
//! A step that would depend on one is not taken: the run ends there, with nothing decided.

use super::World;
use crate::engine::{Binding, Failure, Focus, Halt, Link, Thread, Value};
use crate::syntax::{Binder, Declared, Diagnostic, Head, Op, Owner, Tag};
use std::rc::Rc;

pub(super) fn links(declared: &Declared) -> Rc<[Link]> {
    let link = |binder: &Rc<Binder>| Link { name: binder.name.clone(), target: Binding::opaque(binder.clone()) };
    declared.free.iter().map(link).collect()
}

impl Value {
    /// The free variable that it is, within any frames.
    pub(super) fn as_free(&self) -> Option<&Rc<Binder>> {
        let Value::Name(binding) = self.bare() else { return None };
        Some(&binding.site().binder).filter(|binder| binder.name.tag == Tag::Free)
    }
}

/// Halts at the first of these that is a free variable.
pub(super) fn require_known<'a>(values: impl IntoIterator<Item = &'a Value>) -> Result<(), Halt> {
    values.into_iter().find_map(Value::as_free).map_or(Ok(()), |free| Err(Halt::Needs(free.clone())))
}

/// A free variable whose value may hold code or a module's data, which a change of modules must check or convert.
pub(super) fn reaching_modules(world: &World) -> Option<&Rc<Binder>> {
    let reaches = |head: &Head| match head {
        Head::Data(path) => matches!(path.owner, Owner::Exactly(_)),
        _ => matches!(head, Head::Function | Head::Marsh | Head::Exn),
    };
    world.declared.free.iter().find(|free| world.declared.heads_reached(free.ty()).into_iter().any(reaches))
}

/// Why the thread cannot take the step at its focus.
pub(super) fn failure(thread: Option<&Thread>, free: &Binder) -> Failure {
    let name = &free.name;
    let mut error = Diagnostic::limit(format!("the next step depends on the free variable `{name}`"));
    if let Some(thread) = thread
        && let Focus::Form(redex) = thread.focus()
    {
        let need = match redex.form.op {
            Op::Marshal(_) => format!("whether `{name}` travels or is cut depends on where it is bound"),
            Op::Unmarshal(_) if thread.operands(redex)[0].as_free().is_none() => {
                format!("whether the package is rebound to `{name}` depends on where that is bound")
            }
            Op::Update => format!("what the waiting update does depends on `{name}`"),
            _ => format!("this needs the value of `{name}`"),
        };
        error = error.label(thread.span_in_program(redex), need);
    }
    Failure::new("free-variable", error.label(&free.span, "only its type is known"))
}
