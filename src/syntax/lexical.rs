//! Where comments and literals end, for text that is cut up or put together without being parsed.

use super::{Syntax, string_length};

/// The bytes of the literal, or else the one character, that starts the text. In OCaml a word is taken whole, since
/// it may end in `'`.
pub(crate) fn piece_length(syntax: Syntax, text: &str) -> usize {
    let one = text.chars().next().map_or(0, char::len_utf8);
    let is_of_word = |c: char| c.is_ascii_alphanumeric() || "_'".contains(c);
    match (syntax, text.as_bytes()) {
        (Syntax::Calc, [b'"', ..]) => string_length(text),
        (Syntax::Calc, _) => one,
        (_, [b'"', ..]) => long_string_length(text).unwrap_or(text.len()),
        (_, [b'{', ..]) => quoted_string_length(text).unwrap_or(one),
        (_, [b'\'', b'\\', _, rest @ ..]) => {
            rest.iter().take(4).position(|&byte| byte == b'\'').map_or(one, |at| at + 4)
        }
        (_, [b'\'', _, b'\'', ..]) => 3,
        (_, [first, ..]) if first.is_ascii_alphabetic() || *first == b'_' => {
            text.find(|c| !is_of_word(c)).unwrap_or(text.len())
        }
        _ => one,
    }
}

/// An OCaml string may take several lines.
fn long_string_length(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    let is_end = |byte| {
        let was_escaped = std::mem::take(&mut is_escaped);
        is_escaped = byte == b'\\' && !was_escaped;
        byte == b'"' && !was_escaped
    };
    text.bytes().skip(1).position(is_end).map(|at| at + 2)
}

/// `{id|…|id}`. One that never closes takes all the text.
fn quoted_string_length(text: &str) -> Option<usize> {
    let (id, rest) = text[1..].split_at(text[1..].find(|c: char| !c.is_ascii_lowercase() && c != '_')?);
    let end = rest.strip_prefix('|')?.find(&format!("|{id}}}"));
    Some(end.map_or(text.len(), |at| at + 2 * (id.len() + 2)))
}

/// The bytes of the `(* … *)` that starts the text, unless it never closes or `gives_up` at the start of some line.
pub(crate) fn comment_length(syntax: Syntax, text: &str, gives_up: impl Fn(&str) -> bool) -> Option<usize> {
    let (mut depth, mut at) = (1, 2);
    while depth > 0 {
        (depth, at) = match text.as_bytes().get(at..at + 2)? {
            b"(*" => (depth + 1, at + 2),
            b"*)" => (depth - 1, at + 2),
            [b'\n', _] if gives_up(&text[at + 1..]) => return None,
            // OCaml reads the literals within a comment.
            _ if syntax == Syntax::Ocaml => (depth, at + piece_length(syntax, &text[at..])),
            _ => (depth, at + 1),
        };
    }
    Some(at)
}

/// The text as a comment, without a last line end.
pub(crate) fn commented(syntax: Syntax, text: &str) -> String {
    let lines = |prefix: &str| -> Vec<String> {
        text.lines().map(|line| format!("{prefix} {line}").trim_end().to_owned()).collect()
    };
    if syntax == Syntax::Calc {
        return lines("--").join("\n");
    }
    let inside = lines("  ").join("\n");
    let inside = inside.strip_prefix("   ").unwrap_or(&inside);
    let comment = format!("(* {inside} *)");
    // A string that is left open would close at the next quote, wherever that is.
    if comment_length(syntax, &format!("{comment}\""), |_| false) == Some(comment.len()) {
        return comment;
    }
    format!("(* {} *)", inside.replace('"', "”").replace("(*", "( *").replace("*)", "* )").replace('|', "¦"))
}
