//! Operators on constants. Integers are exact.

use super::{World, exceptions, kind_of, stuck};
use crate::engine::runner::{Limit, MAX_INTEGER_BITS, MAX_STRING_BYTES};
use crate::engine::{Halt, Ready, Rule, Thread, Value};
use crate::memory;
use crate::syntax::{Builtin, Constant, Prim};
use num_bigint::BigInt;
use num_traits::Zero;
use std::cmp::Ordering;

const PRIM: Rule = Rule::new("prim");

/// Why an operator gave no result.
pub(crate) enum Fault {
    /// It raises `Div`.
    DivisionByZero,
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
        Err(Fault::DivisionByZero) => {
            return exceptions::raise_builtin(world, thread, redex, Builtin::Div, "division by zero");
        }
        Err(Fault::Limit(limit)) => return Err(limit.into()),
        Err(Fault::Mismatch) => return Err(mismatch(redex, operator, &operands[0], &operands[1])),
    }
    Ok(PRIM)
}

#[cold]
fn mismatch(redex: &Ready, operator: Prim, left: &Value, right: &Value) -> Halt {
    let needs = match operator {
        Prim::Join => "two strings",
        Prim::Equal | Prim::NotEqual => "two constants of one type",
        Prim::Less | Prim::LessOrEqual | Prim::Greater | Prim::GreaterOrEqual => "two integers or two strings",
        _ => "two integers",
    };
    let found = format!("`{}` is {} and `{}` is {}", left.brief(), kind_of(left), right.brief(), kind_of(right));
    stuck::because(
        "prim-err",
        redex,
        format!("the closest rule is {PRIM}, which for `{}` needs {needs}; but {found}", operator.symbol()),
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
        _ => return compare(operator, a.cmp(&b)).ok(),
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
            Ok(Constant::text([a.as_str(), b].concat()))
        }
        (Constant::Text(a), Constant::Text(b)) => compare(operator, a.cmp(b)),
        (Constant::Bool(a), Constant::Bool(b)) if is_equality => compare(operator, a.cmp(b)),
        (Constant::Unit, Constant::Unit) if is_equality => compare(operator, Ordering::Equal),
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
        _ => return compare(operator, a.cmp(&b)),
    };
    if number.bits() > MAX_INTEGER_BITS { too_large } else { Ok(Constant::integer(number)) }
}

#[inline(always)]
fn compare(operator: Prim, order: Ordering) -> Result<Constant, Fault> {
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
