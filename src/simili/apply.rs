//! What the built-in methods compute.

use super::basic::{Basic, StreamId};
use super::builtin::Builtin;
use super::fault::Fault;
use crate::engine::runner::{Limit, MAX_STRING_BYTES};
use std::cmp::Ordering;

impl Builtin {
    /// Applies a method that touches no stream, to arguments that fit its signature.
    pub fn apply(self, receiver: &Basic, arguments: &[&Basic]) -> Result<Basic, Fault> {
        use {Basic::*, Builtin::*};
        let checked = |number: Option<i64>| number.map(Integer).ok_or(Fault::Overflow);
        Ok(match (receiver, self, arguments) {
            (Boolean(a), And, [Boolean(b)]) => Boolean(*a && *b),
            (Boolean(a), Or, [Boolean(b)]) => Boolean(*a || *b),
            (Boolean(a), Not, []) => Boolean(!a),
            (Integer(a), Plus, [Integer(b)]) => checked(a.checked_add(*b))?,
            (Integer(a), Minus, [Integer(b)]) => checked(a.checked_sub(*b))?,
            (Integer(a), Times, [Integer(b)]) => checked(a.checked_mul(*b))?,
            (Integer(_), Div, [Integer(0)]) => return Err(Fault::DivisionByZero),
            (Integer(a), Div, [Integer(b)]) => checked(divide_down(*a, *b))?,
            (Integer(a), Sqr, []) => checked(a.checked_mul(*a))?,
            (Integer(a), Even, []) => Boolean(a % 2 == 0),
            (Integer(a), Zero, []) => Boolean(*a == 0),
            (Integer(a), Chr, []) => Character(u8::try_from(*a).map_err(|_| Fault::NoCharacter(*a))?),
            (Integer(a), _, [Integer(b)]) => Boolean(self.holds(a.cmp(b))),
            (Character(a), _, [Character(b)]) => Boolean(self.holds(a.cmp(b))),
            (Character(a), Ord, []) => Integer((*a).into()),
            (Character(a), AsString, []) => Basic::string([*a]),
            (Boolean(_) | Integer(_), AsString, []) => Basic::string(receiver.to_string()),
            (String(_), AsString, []) => receiver.clone(),
            (String(text), Length, []) => checked(i64::try_from(text.len()).ok())?,
            (String(text), GetElement, [Integer(position)]) => Character(element(text, *position)?),
            (String(text), GetSlice, [Integer(first), Integer(last)]) => Basic::string(slice(text, *first, *last)?),
            (String(a), Equal, [String(b)]) => Boolean(a == b),
            (String(a), Catenate, [String(b)]) if a.len() + b.len() > MAX_STRING_BYTES => {
                return Err(Fault::Limit(Limit::String));
            }
            (String(a), Catenate, [String(b)]) => Basic::string([&a[..], &b[..]].concat()),
            (String(text), AsInteger, []) => Integer(integer(text)?),
            (Unix, Stdin, []) => InStream(StreamId::STANDARD),
            (Unix, Stdout, []) => OutStream(StreamId::STANDARD),
            _ => return Err(Fault::Unfit),
        })
    }

    fn holds(self, ordering: Ordering) -> bool {
        match self {
            Builtin::Lt => ordering.is_lt(),
            Builtin::Leq => ordering.is_le(),
            Builtin::Gt => ordering.is_gt(),
            Builtin::Gte => ordering.is_ge(),
            Builtin::Neq => ordering.is_ne(),
            _ => ordering.is_eq(),
        }
    }
}

fn divide_down(a: i64, b: i64) -> Option<i64> {
    let toward_zero = a.checked_div(b)?;
    Some(toward_zero - i64::from(a % b != 0 && (a < 0) != (b < 0)))
}

fn element(text: &[u8], position: i64) -> Result<u8, Fault> {
    let code = usize::try_from(position).ok().and_then(|position| text.get(position));
    code.copied().ok_or(Fault::NoElement { position, length: text.len() })
}

fn slice(text: &[u8], first: i64, last: i64) -> Result<&[u8], Fault> {
    if first < 0 || last < -1 {
        return Err(Fault::NoSlice { first, last });
    }
    let end = usize::try_from(last).map_or(text.len(), |last| last.saturating_add(1).min(text.len()));
    Ok(usize::try_from(first).ok().and_then(|first| text.get(first..end)).unwrap_or_default())
}

fn integer(text: &[u8]) -> Result<i64, Fault> {
    let digits = text.strip_prefix(b"-").unwrap_or(text);
    if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
        return Err(Fault::NoInteger(Basic::string(text)));
    }
    str::from_utf8(text).ok().and_then(|text| text.parse().ok()).ok_or(Fault::Overflow)
}
