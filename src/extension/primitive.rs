//! What the functions of OCaml's library that are forms give, for constants.

use super::compare;
use super::prim::Fault;
use crate::engine::runner::{Limit, MAX_INTEGER_BITS};
use crate::syntax::{Constant, Primitive};
use num_bigint::BigInt;

/// `lsr` takes a negative number as one of this many bits, as OCaml does.
const WORD_BITS: usize = 63;

/// An index that is out of bounds is taken as the nearest that is not. The library checks before it comes here.
pub(crate) fn apply(primitive: Primitive, operands: &[Constant]) -> Result<Constant, Fault> {
    let index = |number: &Constant, most: usize| match number {
        Constant::Int(number) => usize::try_from(*number).map_or(0, |index| index.min(most)),
        _ => most,
    };
    Ok(match (primitive, operands) {
        (Primitive::Compare, [a, b]) => Constant::Int(compare::of_constants(a, b).ok_or(Fault::Mismatch)? as i64),
        (Primitive::Same, [a, b]) if !matches!(a, Constant::Text(_)) => Constant::Bool(a == b),
        (Primitive::Length, [Constant::Text(text)]) => Constant::Int(text.len() as i64),
        (Primitive::CharAt, [Constant::Text(text), at]) => {
            Constant::Char(text.get(index(at, text.len())).copied().unwrap_or(0))
        }
        (Primitive::Substring, [Constant::Text(text), start, length]) => {
            let rest = &text[index(start, text.len())..];
            Constant::text(&rest[..index(length, rest.len())])
        }
        (Primitive::StringOfChar, [Constant::Char(byte)]) => Constant::text([*byte]),
        (Primitive::CodeOfChar, [Constant::Char(byte)]) => Constant::Int(i64::from(*byte)),
        (Primitive::CharOfCode, [Constant::Int(code)]) => Constant::Char(*code as u8),
        (Primitive::And, [Constant::Int(a), Constant::Int(b)]) => Constant::Int(a & b),
        (Primitive::Or, [Constant::Int(a), Constant::Int(b)]) => Constant::Int(a | b),
        (Primitive::ExclusiveOr, [Constant::Int(a), Constant::Int(b)]) => Constant::Int(a ^ b),
        (_, [a, b]) if let Some((number, other)) = a.to_big().zip(b.to_big()) => {
            let count = index(b, MAX_INTEGER_BITS as usize + 1);
            Constant::integer(match primitive {
                Primitive::And => number & other,
                Primitive::Or => number | other,
                Primitive::ExclusiveOr => number ^ other,
                Primitive::ShiftLeft if number.bits() + count as u64 > MAX_INTEGER_BITS => {
                    return Err(Fault::Limit(Limit::Integer));
                }
                Primitive::ShiftLeft => number << count,
                Primitive::ShiftRight if a.is_negative() && count > 0 => {
                    (number & ((BigInt::from(1) << WORD_BITS) - 1)) >> count
                }
                Primitive::ShiftRight | Primitive::ShiftRightSigned => number >> count,
                _ => return Err(Fault::Mismatch),
            })
        }
        _ => return Err(Fault::Mismatch),
    })
}
