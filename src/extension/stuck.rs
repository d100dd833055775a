//! Says why a term is stuck. No typed program reaches one.

use crate::engine::{Failure, Halt, Ready, Rule, Value};
use crate::syntax::Tag;
use crate::syntax::{Constant, Diagnostic, Label, Op};

pub(super) fn because(error: impl Into<String>, redex: &Ready, reason: String) -> Halt {
    let error = error.into();
    let diagnostic = Diagnostic::runtime(format!("{error}: the term is stuck")).at(&redex.form.span).note(reason);
    Failure::new(error, diagnostic.excluded_by_types(true)).into()
}

/// `closest` would apply if `found` were what it `needs`.
#[cold]
pub(super) fn needs(error: &str, redex: &Ready, closest: Rule, needs: &str, found: &Value) -> Halt {
    if let Some(free) = found.as_free() {
        return Halt::Needs(free.clone());
    }
    because(
        error,
        redex,
        format!("the closest rule is {closest}, which needs {needs}; but `{}` is {}", found.brief(), kind_of(found)),
    )
}

pub(crate) fn kind_of(value: &Value) -> &'static str {
    match value {
        Value::Const(Constant::Unit) => "the unit",
        Value::Const(Constant::Bool(_)) => "a boolean",
        Value::Const(Constant::Int(_) | Constant::Big(_)) => "an integer",
        Value::Const(Constant::Char(_)) => "a character",
        Value::Const(Constant::Text(_)) => "a string",
        Value::Name(binding) if binding.is_frame() => "a variable",
        Value::Name(binding) if binding.name().tag == Tag::Library => "a library function",
        Value::Name(_) if value.as_free().is_some() => "a free variable",
        Value::Name(_) => "a name of a package's Γ, whose value is not known",
        Value::Function(..) | Value::Unrolled(_) => "a function",
        Value::Object(_) => "a package",
        Value::Framed(framed) => kind_of(&framed.inner),
        Value::Data(data) => match data.form.op {
            Op::Pair => "a pair",
            Op::Nil | Op::Cons => "a list",
            Op::Record(ref labels) if Label::are_of_tuple(labels) => "a tuple",
            Op::Record(_) => "a record",
            Op::Channel(_) => "a channel",
            Op::Cell(_) => "a reference",
            Op::Member(_) => "a module's field",
            _ => "a constructed value",
        },
    }
}
