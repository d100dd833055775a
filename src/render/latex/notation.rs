//! The plain notation of the rule tables, typeset: `E2.let z = u in E2'.z` gets its subscripts, primes and bold keywords.

use super::{escape, term};

/// Words of the tables that stand for something, and so are not keywords.
const METAWORDS: [&str; 8] = ["op", "arms", "ms", "fv", "hb", "dhb", "env", "bindmark"];

/// In math mode, with a break allowed at each space.
pub(super) fn math(text: &str) -> String {
    let (mut math, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let token = match ["...", "->", "<=", "::", ":=", "[]"].into_iter().find(|sign| rest.starts_with(sign)) {
            Some(sign) => sign,
            None if first.is_ascii_alphanumeric() || first == '^' => {
                let length = rest[1..].find(|c: char| !c.is_ascii_alphanumeric() && c != '\'');
                &rest[..length.map_or(rest.len(), |length| length + 1)]
            }
            None => &rest[..first.len_utf8()],
        };
        rest = &rest[token.len()..];
        math += &match token {
            " " => "\\ \\allowbreak ".to_owned(),
            "..." => "{\\ldots}".to_owned(),
            // In a table this is always an update, never a comparison.
            "<=" => "{\\Leftarrow}".to_owned(),
            _ if first == '^' => format!("{{}}^{{{}}}", &token[1..]),
            _ if first.is_ascii_alphanumeric() => word(token),
            _ => escape::sign(token),
        };
    }
    math
}

fn word(word: &str) -> String {
    let stem = word.trim_end_matches('\'');
    let primes = &word[stem.len()..];
    match stem {
        _ if stem.chars().all(|c| c.is_ascii_digit()) => word.to_owned(),
        _ if is_metavariable(stem) && stem.len() > 1 => format!("{}{primes}_{{{}}}", &stem[..1], &stem[1..]),
        _ if is_metavariable(stem) || METAWORDS.contains(&stem) => format!("{}{primes}", escape::word("it", stem)),
        _ if stem.starts_with(|c: char| c.is_ascii_uppercase()) => escape::word("sf", word),
        _ => term::keyword(word),
    }
}

/// A letter, perhaps with an index: `u`, `E2`, `xi`, `un`.
fn is_metavariable(stem: &str) -> bool {
    match stem.as_bytes() {
        [letter] | [letter, b'0'..=b'9'] => letter.is_ascii_alphabetic(),
        [b'u' | b'x' | b'e' | b'v', b'i' | b'n'] => true,
        _ => false,
    }
}

/// English, with its notation in math mode and what is between backquotes in typewriter.
pub(super) fn prose(text: &str) -> String {
    let stretch = |(index, stretch): (usize, &str)| match index % 2 {
        0 => stretch.split(' ').map(prose_word).collect::<Vec<_>>().join(" "),
        _ => format!("\\texttt{{{}}}", escape::text(stretch)),
    };
    text.split('`').enumerate().map(stretch).collect()
}

fn prose_word(word: &str) -> String {
    let bare = word.trim_end_matches([',', '.', ';', ':']);
    let stem = bare.trim_end_matches('\'');
    let is_variable = (is_metavariable(stem) || stem == "ms") && !matches!(bare, "a" | "A");
    let has_signs = bare.contains(|c: char| ".=^@".contains(c) || (!c.is_ascii() && escape::symbol(c).is_some()));
    let is_applied = bare.find('(').is_some_and(|at| at > 0);
    match is_variable || has_signs || is_applied {
        true => format!("${}${}", math(bare), &word[bare.len()..]),
        false => escape::text(word),
    }
}
