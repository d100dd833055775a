//! Integers, characters and strings.

use super::super::word::MAX_DIGITS;
use super::super::{Pair, Rule};
use super::Lowering;
use crate::syntax::{Constant, Diagnostic, Result, Span};
use num_bigint::BigInt;

/// OCaml's integers have this many bits. Only a literal that is not decimal depends on that here.
const INTEGER_BITS: u64 = 63;

impl Lowering<'_> {
    pub(super) fn literal(&self, pair: &Pair) -> Result<Constant> {
        let text = pair.as_str();
        Ok(match pair.as_rule() {
            Rule::ml_integer => Constant::integer(self.integer(pair)?),
            Rule::ml_char => Constant::Char(self.character(pair)?),
            Rule::ml_string => Constant::text(self.unescaped(pair)?),
            Rule::ml_quoted_string => {
                let opening = text.find('|').map_or(0, |bar| bar + 1);
                Constant::text(&text[opening..text.len() - opening])
            }
            Rule::boolean => Constant::Bool(text == "true"),
            _ => Constant::Unit,
        })
    }

    pub(super) fn integer(&self, pair: &Pair) -> Result<BigInt> {
        let text = pair.as_str().replace('_', "").to_ascii_lowercase();
        let (radix, digits) = [("0x", 16), ("0o", 8), ("0b", 2)]
            .into_iter()
            .find_map(|(prefix, radix)| Some((radix, text.strip_prefix(prefix)?)))
            .unwrap_or((10, &text));
        match BigInt::parse_bytes(digits.as_bytes().get(..MAX_DIGITS).map_or(digits.as_bytes(), |_| &[]), radix) {
            Some(number) if radix != 10 && number.bits() == INTEGER_BITS => {
                Ok(number - (BigInt::from(1) << INTEGER_BITS))
            }
            Some(number) => Ok(number),
            None => {
                Err(Diagnostic::limit(format!("this integer has {MAX_DIGITS} digits or more")).at(&self.span(pair)))
            }
        }
    }

    pub(super) fn character(&self, pair: &Pair) -> Result<u8> {
        match self.unescaped(pair)?.as_slice() {
            [byte] => Ok(*byte),
            _ => Err(Diagnostic::syntax("a character is one byte").at(&self.span(pair)).help("use a string")),
        }
    }

    /// The bytes between the quotes.
    fn unescaped(&self, pair: &Pair) -> Result<Vec<u8>> {
        let literal = pair.as_str();
        let (mut bytes, mut rest) = (Vec::new(), &literal[1..literal.len() - 1]);
        while let Some((plain, escape)) = rest.split_once('\\') {
            bytes.extend(plain.bytes());
            rest = push_escape(escape, &mut bytes).ok_or_else(|| {
                let at = pair.as_span().end() - escape.len() - 2;
                Diagnostic::syntax("this escape stands for no character")
                    .at(&Span::new(&self.builder.source, at..at + 1))
            })?;
        }
        bytes.extend(rest.bytes());
        Ok(bytes)
    }
}

/// Adds what the text after a backslash stands for, and gives what follows it.
fn push_escape<'t>(text: &'t str, bytes: &mut Vec<u8>) -> Option<&'t str> {
    let digits = |skipped: usize, count: usize, radix: u32| {
        let digits = text.get(skipped..skipped + count).filter(|digits| digits.chars().all(|c| c.is_digit(radix)))?;
        Some((u8::from_str_radix(digits, radix).ok(), skipped + count))
    };
    let (byte, length) = match text.as_bytes().first()? {
        b'\n' => return Some(text[1..].trim_start_matches([' ', '\t'])),
        b'u' if let Some((code, rest)) = text.strip_prefix("u{").and_then(|code| code.split_once('}')) => {
            bytes.extend(char::from_u32(u32::from_str_radix(code, 16).ok()?)?.to_string().bytes());
            return Some(rest);
        }
        b'n' => (Some(b'\n'), 1),
        b't' => (Some(b'\t'), 1),
        b'r' => (Some(b'\r'), 1),
        b'b' => (Some(8), 1),
        &byte @ (b'\\' | b'"' | b'\'' | b' ') => (Some(byte), 1),
        b'x' if let Some(escape) = digits(1, 2, 16) => escape,
        b'o' if let Some(escape) = digits(1, 3, 8) => escape,
        // OCaml keeps the backslash of what is no escape.
        _ => digits(0, 3, 10).unwrap_or((Some(b'\\'), 0)),
    };
    bytes.push(byte?);
    Some(&text[length..])
}
