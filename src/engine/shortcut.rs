//! Takes the steps of a simple operand, such as `n - 1`, in one go and without a frame, when nobody watches.
//!
//! They are the steps that `refocus` and `contract` would take, and are counted alike. At the least doubt the
//! operand is left to those two.

use super::{Binding, Code, Content, Form, Forms, Lookup, Policy, Value};
use crate::syntax::Constant;

/// A failed attempt is repeated on each operand, so only small nests are tried.
const MOST_HEIGHT: u8 = 4;

/// The height of a nest of computing forms over variables and constants, if the form is a small one.
pub(super) fn height(form: &Form) -> Option<u8> {
    let below = |operand: &Code| match operand {
        Code::Var(..) | Code::Const(_) => Some(0),
        Code::Form(form) => form.height,
        _ => None,
    };
    let [left, right] = form.operands.as_slice() else { return None };
    let is_usual = form.plan.computes && form.instantiated == form.plan.destructed;
    Some(1 + below(left)?.max(below(right)?)).filter(|&height| is_usual && height <= MOST_HEIGHT)
}

/// The operand's value, if reaching it is simple and takes at most `fuel` steps, which are then taken off.
#[inline(always)]
pub(super) fn evaluate(
    code: &Code,
    env: &Binding,
    policy: Policy,
    forms: &impl Forms,
    fuel: &mut u64,
) -> Option<Value> {
    if *fuel == 0 || !matches!(policy.lookup, Lookup::Lexical) {
        return None;
    }
    let mut steps = 0;
    let value = match code {
        Code::Form(form) if form.height.is_some() => Value::Const(compute(form, env, forms, &mut steps)?),
        // It is no value, or it would not have come here.
        Code::Var(index, _) => {
            steps += 1;
            env.get(*index).held()?.copied(policy.fidelity)
        }
        _ => return None,
    };
    *fuel = fuel.checked_sub(steps)?;
    Some(value)
}

fn compute(form: &Form, env: &Binding, forms: &impl Forms, steps: &mut u64) -> Option<Constant> {
    let [left, right] = form.operands.as_slice() else { return None };
    let (left, right) = (integer(left, env, forms, steps)?, integer(right, env, forms, steps)?);
    *steps += 1;
    forms.compute(&form.op, left, right)
}

#[inline(always)]
fn integer(code: &Code, env: &Binding, forms: &impl Forms, steps: &mut u64) -> Option<i64> {
    let small = |constant: &Constant| if let Constant::Int(number) = constant { Some(*number) } else { None };
    let mut binding = match code {
        Code::Const(constant) => return small(constant),
        Code::Form(form) => return small(&compute(form, env, forms, steps)?),
        Code::Var(index, _) => env.get(*index),
        _ => return None,
    };
    loop {
        let (Content::Value(value) | Content::Substituted(value)) = binding.content() else { return None };
        *steps += u64::from(binding.is_frame());
        match value.bare() {
            Value::Name(next) => binding = next,
            other => return small(other.as_constant()?),
        }
    }
}
