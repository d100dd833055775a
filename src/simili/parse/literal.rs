//! Integer, character and string literals: `-3`, `'\n'`, `"a \"b\" \200"`.

use crate::simili::basic::Basic;
use crate::syntax::{Diagnostic, Result, Span};

pub(super) fn integer(span: &Span) -> Result<Basic> {
    let text = span.text();
    let problem = match text.parse() {
        Ok(number) => return Ok(Basic::Integer(number)),
        Err(_) if text.bytes().skip(1).all(|digit| digit.is_ascii_digit()) => "this integer does not fit in 64 bits",
        Err(_) => "this is not an integer, and a name cannot start with a digit",
    };
    Err(Diagnostic::syntax(problem).at(span))
}

pub(super) fn character(span: &Span) -> Result<Basic> {
    match codes(span)?[..] {
        [code] => Ok(Basic::Character(code)),
        _ => Err(Diagnostic::syntax("a character literal holds exactly one character")
            .at(span)
            .help("a string stands between double quotes")),
    }
}

/// The characters between a literal's quotes.
pub(super) fn codes(span: &Span) -> Result<Vec<u8>> {
    let text = span.text().as_bytes();
    let mut rest = text.get(1..text.len().saturating_sub(1)).unwrap_or_default();
    let mut codes = Vec::new();
    loop {
        let (code, length) = match *rest {
            [] => return Ok(codes),
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', code @ (b'\\' | b'"' | b'\''), ..] => (code, 2),
            [b'\\', ..] => match rest.get(1..4).and_then(decimal) {
                Some(code) => (code, 4),
                None => return Err(refuse("unknown escape in a literal", span, rest)),
            },
            [code @ 32..=126, ..] => (code, 1),
            _ => return Err(refuse("a literal holds only printable ASCII", span, rest)),
        };
        codes.push(code);
        rest = &rest[length..];
    }
}

fn decimal(digits: &[u8]) -> Option<u8> {
    str::from_utf8(digits).ok().filter(|_| digits.iter().all(u8::is_ascii_digit))?.parse().ok()
}

/// Points at the start of `rest`, which is what is left of the literal before its closing quote.
fn refuse(problem: &str, literal: &Span, rest: &[u8]) -> Diagnostic {
    let start = literal.range().end - 1 - rest.len();
    let length = String::from_utf8_lossy(rest).chars().next().map_or(0, char::len_utf8);
    let span = literal.source().map(|source| Span::new(source, start..start + length)).unwrap_or_default();
    Diagnostic::syntax(problem).at(&span).help(r#"the escapes are \n \t \\ \" \' and \ddd, a code from 000 to 255"#)
}
