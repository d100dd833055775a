//! Keeping users' text as text.

use std::borrow::Cow;
use std::fmt::Write;

/// Whether a terminal would act on this character, or hide it, instead of showing it.
fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// `text` with control characters, but for newline and tab, written as escapes.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let needs_escape = |c: char| is_unprintable(c) && c != '\n' && c != '\t';
    if !text.contains(needs_escape) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::new();
    text.chars().for_each(|c| if needs_escape(c) { push_escape(&mut shown, c) } else { shown.push(c) });
    Cow::Owned(shown)
}

/// The string literal that parses back to `text`.
pub(crate) fn quoted(text: &str) -> String {
    // Reading a source composes its accents, so only escapes keep decomposed ones apart.
    let stable = unicode_normalization::is_nfc(text);
    let mut literal = String::from('"');
    for c in text.chars() {
        match c {
            '"' => literal.push_str("\\\""),
            '\\' => literal.push_str("\\\\"),
            '\n' => literal.push_str("\\n"),
            '\r' => literal.push_str("\\r"),
            '\t' => literal.push_str("\\t"),
            _ if is_unprintable(c) || !(stable || c.is_ascii()) => push_escape(&mut literal, c),
            _ if unicode_normalization::char::is_combining_mark(c) && literal.ends_with(|c: char| c.is_ascii()) => {
                push_escape(&mut literal, c);
            }
            _ => literal.push(c),
        }
    }
    literal + "\""
}

/// OCaml's literal for a string or a character, between two of `quote`.
pub(crate) fn quoted_bytes(bytes: &[u8], quote: u8) -> String {
    let mut literal = String::from(char::from(quote));
    let escape = |literal: &mut String, bytes: &[u8]| bytes.iter().for_each(|byte| _ = write!(literal, "\\{byte:03}"));
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            match c {
                '\n' => literal.push_str("\\n"),
                '\r' => literal.push_str("\\r"),
                '\t' => literal.push_str("\\t"),
                '\u{8}' => literal.push_str("\\b"),
                _ if c == '\\' || c == char::from(quote) => literal.extend(['\\', c]),
                _ if is_unprintable(c) => escape(&mut literal, c.encode_utf8(&mut [0; 4]).as_bytes()),
                _ => literal.push(c),
            }
        }
        escape(&mut literal, chunk.invalid());
    }
    literal.push(char::from(quote));
    literal
}

/// About how long `text` is once it is escaped, for a literal or for JSON.
pub(crate) fn escaped_length(text: &[u8]) -> usize {
    text.len() + 6 * text.iter().filter(|byte| byte.is_ascii_control() || b"\"\\\xc2".contains(byte)).count()
}

fn push_escape(text: &mut String, c: char) {
    for unit in c.encode_utf16(&mut [0; 2]) {
        let _ = write!(text, "\\u{unit:04x}");
    }
}

/// `text` cut to about `most` characters, for use inside a message.
pub(crate) fn abridged(text: &str, most: usize) -> Cow<'_, str> {
    match text.char_indices().nth(most) {
        Some((end, _)) => Cow::Owned(format!("{}…", &text[..end])),
        None => Cow::Borrowed(text),
    }
}

/// `1 step`, `2 steps`, `10,000 steps`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    let digits = count.to_string();
    let mut text = String::new();
    for (index, digit) in digits.char_indices() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    format!("{text} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Of the literal that starts the text. One that is not closed ends with its line.
pub(crate) fn string_length(text: &str) -> usize {
    let mut is_escaped = false;
    for (at, c) in text.char_indices().skip(1) {
        match c {
            '\n' => return at,
            '"' if !is_escaped => return at + 1,
            _ => is_escaped = c == '\\' && !is_escaped,
        }
    }
    text.len()
}
