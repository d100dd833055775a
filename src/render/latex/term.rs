//! Printed terms, as the paper writes them: `fun x -> fst x#1` is λx. π₁ x₁.

use super::escape;
use crate::render::wrap;
use crate::run::shown::{Shown, Typesetting};
use crate::syntax::print::{Class, Line, Notation, Piece, Role};

/// A chain of steps shows each term once, for its next redex. A slide shows the result too.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Marks {
    Redex,
    RedexAndResult,
    None,
}

/// The term's lines, each in math mode.
pub(super) fn term(term: &Shown, width: usize, marks: Marks) -> Vec<String> {
    let lines = term.lines(Typesetting { width: Some(width), brackets: false, notation: Notation::Paper }).into_iter();
    let line = |line: Line| line.chunk_by(|a, b| a.role == b.role).map(|run| marked(run, marks)).collect::<String>();
    lines.flat_map(|line| wrap::broken(line, width, measure)).map(|pieces| format!("${}$", line(pieces))).collect()
}

fn measure(c: char) -> usize {
    if is_subscript(c) { 1 } else { escape::width(c) }
}

fn is_subscript(c: char) -> bool {
    ('₀'..='₉').contains(&c)
}

/// The lines of some words, in which a literal is set in typewriter.
pub(super) fn prose(words: Line, width: usize) -> Vec<String> {
    let piece = |piece: &Piece| match piece.class {
        Class::Literal => format!("\\texttt{{{}}}", escape::text(&piece.text)),
        _ => escape::text(&piece.text),
    };
    wrap::broken(words, width, escape::width).iter().map(|line| line.iter().map(piece).collect()).collect()
}

fn marked(run: &[Piece], marks: Marks) -> String {
    let math: String = run.iter().map(piece).collect();
    match run[0].role.filter(|_| marks != Marks::None) {
        Some(Role::Redex) => format!("\\calcredex{{{math}}}"),
        Some(Role::Binder) => format!("\\calcbinder{{{math}}}"),
        Some(Role::Result) if marks == Marks::RedexAndResult => format!("\\calcresult{{{math}}}"),
        Some(Role::Result) | None => math,
    }
}

fn piece(piece: &Piece) -> String {
    let text = piece.text.as_ref();
    match piece.class {
        Class::Space if text == " " => "\\ ".to_owned(),
        Class::Space if text.is_empty() => String::new(),
        Class::Space => format!("\\hspace*{{{}em}}", text.len() as f64 / 2.0),
        Class::Keyword => keyword(text),
        Class::Symbol | Class::Bracket => escape::sign(text),
        Class::Literal if text.chars().all(|c| c.is_ascii_digit() || "-()".contains(c)) => format!("{{{text}}}"),
        Class::Literal if matches!(text, "true" | "false") => keyword(text),
        // The typewriter font has a straight quote, but not in the place of `'`.
        Class::Literal => {
            let parts: Vec<String> = text.split('\'').map(escape::text).collect();
            format!("\\mbox{{\\texttt{{{}}}}}", parts.join(escape::STRAIGHT_QUOTE))
        }
        Class::Type => ty(text),
        Class::Word => path(text),
        Class::Fold => format!("\\calcfold{{{}}}", escape::text(text)),
        Class::Binder(_) | Class::Variable(_) => match text.trim_end_matches(is_subscript) {
            name if name.len() == text.len() => variable(text),
            name => {
                let digits = text[name.len()..].chars().filter_map(|c| char::from_digit(c as u32 - '₀' as u32, 10));
                format!("{{{}}}_{{{}}}", variable(name), digits.collect::<String>())
            }
        },
    }
}

pub(super) fn keyword(word: &str) -> String {
    match word {
        "λ" => "{\\lambda}".to_owned(),
        "fst" | "π₁" => "\\pi_{1}".to_owned(),
        _ if word.contains(' ') => word.split(' ').map(keyword).collect::<Vec<_>>().join("\\ "),
        "snd" | "π₂" => "\\pi_{2}".to_owned(),
        _ if word.chars().all(|c| c.is_ascii_alphabetic()) => format!("\\calckw{{{word}}}"),
        _ => escape::word("bf", word),
    }
}

fn variable(name: &str) -> String {
    let stem = name.trim_end_matches('\'');
    match name.len() - stem.len() {
        _ if name == "_" => escape::sign(name),
        0 => escape::word("it", name),
        primes => format!("{{{}{}}}", escape::word("it", stem), "{}'".repeat(primes)),
    }
}

/// `M^1.z`, or a lone constructor, mark, label or cell.
fn path(text: &str) -> String {
    match text.split_once('^').and_then(|(module, rest)| Some((module, rest.split_once('.')?))) {
        Some((module, (version, name))) => {
            format!("{}^{{{version}}}.{}", escape::word("sf", module), escape::word("sf", name))
        }
        None => match text.split_once('^') {
            Some((module, version)) => format!("{}^{{{version}}}", escape::word("sf", module)),
            None => escape::word("sf", text),
        },
    }
}

fn ty(text: &str) -> String {
    let part = |part: &str| match part {
        "->" | "*" | ":" => escape::sign(part),
        _ if part.contains('^') => path(part),
        _ => escape::word("sf", part),
    };
    text.split(' ').map(part).collect::<Vec<_>>().join("\\ ")
}
