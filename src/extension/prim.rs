//! Operators. Integers are exact, and the comparisons also take data.

use super::compare::{self, Incomparable, Viewer};
use super::{World, exceptions, free, kind_of, primitive, stuck};
use crate::engine::runner::{Limit, MAX_INTEGER_BITS, MAX_STRING_BYTES};
use crate::engine::{Failure, Halt, Ready, Rule, Thread, Value};
use crate::memory;
use crate::syntax::print::View;
use crate::syntax::{Builtin, Constant, Declared, Diagnostic, Op, Prim, Primitive, Span, Syntax};
use num_bigint::BigInt;
use num_traits::Zero;
use std::cmp::Ordering;

const PRIM: Rule = Rule::new("prim");
const COMPARE: Rule = Rule::new("compare");

/// What OCaml's `Invalid_argument` says when a comparison reaches a function.
pub(crate) const FUNCTIONAL_VALUE: &str = "compare: functional value";

/// Why an operator gave no result.
pub(crate) enum Fault {
    DivisionByZero,
    /// A comparison has reached a function.
    Function,
    /// `==` was given equal values that cannot be changed.
    Sharing,
    /// Only in an untyped program.
    Mismatch,
    Limit(Limit),
}

/// `E2.n op E2'.n' → n''`
#[inline]
pub(super) fn contract(world: &mut World, thread: &mut Thread, redex: &Ready, operator: Prim) -> Result<Rule, Halt> {
    let operands = thread.operands(redex);
    let result = match (operands[0].as_constant(), operands[1].as_constant()) {
        (Some(left), Some(right)) => apply(operator, left, right),
        _ => Err(Fault::Mismatch),
    };
    match result {
        Ok(constant) => thread.give(redex, Value::Const(constant)),
        Err(fault) => return after_fault(world, thread, redex, fault),
    }
    Ok(PRIM)
}

/// `f E2.n … → n'`
pub(super) fn call(world: &mut World, thread: &mut Thread, redex: &Ready, function: Primitive) -> Result<Rule, Halt> {
    let constants: Option<Vec<Constant>> = thread.operands(redex).iter().map(|it| it.as_constant().cloned()).collect();
    match constants.map_or(Err(Fault::Mismatch), |constants| primitive::apply(function, &constants)) {
        Ok(constant) => thread.give(redex, Value::Const(constant)),
        Err(fault) => return after_fault(world, thread, redex, fault),
    }
    world.notes.calculus = Some("ocaml");
    Ok(PRIM)
}

/// The form is not for constants like these. It may still compare them as data: `u = u' → b`, by `⟦u⟧` and `⟦u'⟧`.
#[inline(never)]
fn after_fault(world: &mut World, thread: &mut Thread, redex: &Ready, fault: Fault) -> Result<Rule, Halt> {
    let (op, declared) = (&redex.form.op, world.declared.clone());
    free::require_known(thread.operands(redex))?;
    let mut unknown = None;
    let view = |part: &Value| {
        let seen = world.view(part);
        if let (View::Free(_), None) = (&seen.0, &unknown) {
            unknown = Some(world.see_through(part));
        }
        seen
    };
    let result = match (fault, thread.operands(redex)) {
        (Fault::Mismatch, [left, right]) => on_data(op, left.clone(), right.clone(), &declared, view),
        (fault, _) => Err(fault),
    };
    free::require_known(&unknown)?;
    match result {
        Ok(constant) => {
            let are_constants = thread.operands(redex).iter().all(|it| it.as_constant().is_some());
            thread.give(redex, Value::Const(constant));
            Ok(if are_constants { PRIM } else { COMPARE })
        }
        Err(Fault::DivisionByZero) => {
            exceptions::raise_builtin(world, thread, redex, Builtin::of_division(declared.syntax), "division by zero")
        }
        Err(Fault::Function) if declared.syntax == Syntax::Ocaml => {
            exceptions::raise_builtin(world, thread, redex, Builtin::InvalidArgument, FUNCTIONAL_VALUE)
        }
        Err(Fault::Sharing) => Err(undecided_sharing(&redex.form.span).into()),
        Err(Fault::Limit(limit)) => Err(limit.into()),
        Err(Fault::Mismatch | Fault::Function) => Err(mismatch(redex, thread.operands(redex))),
    }
}

/// A comparison of any engine's values. In `.calc`, only equality takes more than integers and strings.
pub(crate) fn on_data<V: Clone>(
    op: &Op,
    left: V,
    right: V,
    declared: &Declared,
    view: impl Viewer<V>,
) -> Result<Constant, Fault> {
    let fault = |why| match why {
        Incomparable::Function => Fault::Function,
        Incomparable::Mismatch => Fault::Mismatch,
        Incomparable::Sharing => Fault::Sharing,
        Incomparable::Memory(exhausted) => Fault::Limit(exhausted.into()),
    };
    match op {
        Op::Primitive(Primitive::Same) => compare::same(left, right, declared, view).map(Constant::Bool).map_err(fault),
        Op::Primitive(Primitive::Compare) => {
            compare::order(left, right, declared, view).map(|order| Constant::Int(order as i64)).map_err(fault)
        }
        Op::Prim(prim) if takes_data(*prim, declared.syntax) => {
            holds(*prim, compare::order(left, right, declared, view).map_err(fault)?)
        }
        _ => Err(Fault::Mismatch),
    }
}

pub(super) fn takes_data(prim: Prim, syntax: Syntax) -> bool {
    matches!(prim, Prim::Equal | Prim::NotEqual) || (prim.compares() && syntax == Syntax::Ocaml)
}

pub(crate) fn undecided_sharing(span: &Span) -> Failure {
    let error = Diagnostic::runtime("sharing-err: calc's OCaml leaves out `==` on equal values that cannot be changed");
    Failure::new(
        "sharing-err",
        error.at(span).note("OCaml does not say what it gives").help("compare with `=` or `<>`"),
    )
}

#[cold]
fn mismatch(redex: &Ready, operands: &[Value]) -> Halt {
    let needs = match redex.form.op {
        Op::Prim(Prim::Join) => "two strings",
        Op::Prim(Prim::Equal | Prim::NotEqual) => "two values of one type, without functions",
        Op::Prim(prim) if prim.compares() => "two integers or two strings",
        Op::Prim(_) => "two integers",
        _ => "operands of other types",
    };
    let found: Vec<String> = operands.iter().map(|it| format!("`{}` is {}", it.brief(), kind_of(it))).collect();
    let (word, found) = (redex.form.op.word(), found.join(" and "));
    stuck::because(
        "prim-err",
        redex,
        format!("the closest rule is {PRIM}, which for `{word}` needs {needs}; but {found}"),
    )
}

#[inline(always)]
pub(crate) fn apply(operator: Prim, left: &Constant, right: &Constant) -> Result<Constant, Fault> {
    let small =
        if let (&Constant::Int(a), &Constant::Int(b)) = (left, right) { on_small(operator, a, b) } else { None };
    small.map_or_else(|| apply_slowly(operator, left, right), Ok)
}

/// `None` if the result is large, or there is none.
#[inline(always)]
pub(super) fn on_small(operator: Prim, a: i64, b: i64) -> Option<Constant> {
    Some(Constant::Int(match operator {
        Prim::Add => a.checked_add(b),
        Prim::Subtract => a.checked_sub(b),
        Prim::Multiply => a.checked_mul(b),
        Prim::Divide => a.checked_div(b),
        Prim::Remainder => a.checked_rem(b),
        _ => return holds(operator, a.cmp(&b)).ok(),
    }?))
}

fn apply_slowly(operator: Prim, left: &Constant, right: &Constant) -> Result<Constant, Fault> {
    let is_equality = matches!(operator, Prim::Equal | Prim::NotEqual);
    match (left, right) {
        (Constant::Text(a), Constant::Text(b)) if operator == Prim::Join => {
            if a.len() + b.len() > MAX_STRING_BYTES {
                return Err(Fault::Limit(Limit::String));
            }
            memory::check_room(a.len() + b.len()).map_err(|exhausted| Fault::Limit(exhausted.into()))?;
            Ok(Constant::text([&a[..], &b[..]].concat()))
        }
        (Constant::Text(a), Constant::Text(b)) => holds(operator, a.cmp(b)),
        (Constant::Char(a), Constant::Char(b)) => holds(operator, a.cmp(b)),
        (Constant::Bool(a), Constant::Bool(b)) if is_equality => holds(operator, a.cmp(b)),
        (Constant::Unit, Constant::Unit) if is_equality => holds(operator, Ordering::Equal),
        _ => left.to_big().zip(right.to_big()).map_or(Err(Fault::Mismatch), |(a, b)| arithmetic(operator, a, b)),
    }
}

fn arithmetic(operator: Prim, a: BigInt, b: BigInt) -> Result<Constant, Fault> {
    let too_large = Err(Fault::Limit(Limit::Integer));
    let number = match operator {
        Prim::Add => a + b,
        Prim::Subtract => a - b,
        Prim::Multiply if a.bits() + b.bits() > MAX_INTEGER_BITS + 1 => return too_large,
        Prim::Multiply => a * b,
        Prim::Divide | Prim::Remainder if b.is_zero() => return Err(Fault::DivisionByZero),
        Prim::Divide => a / b,
        Prim::Remainder => a % b,
        _ => return holds(operator, a.cmp(&b)),
    };
    if number.bits() > MAX_INTEGER_BITS { too_large } else { Ok(Constant::integer(number)) }
}

#[inline(always)]
pub(crate) fn holds(operator: Prim, order: Ordering) -> Result<Constant, Fault> {
    Ok(Constant::Bool(match operator {
        Prim::Equal => order.is_eq(),
        Prim::NotEqual => order.is_ne(),
        Prim::Less => order.is_lt(),
        Prim::LessOrEqual => order.is_le(),
        Prim::Greater => order.is_gt(),
        Prim::GreaterOrEqual => order.is_ge(),
        _ => return Err(Fault::Mismatch),
    }))
}
