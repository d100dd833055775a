//! Printed terms, as the paper writes them: `fun x -> fst x#1` is λx. π₁ x₁.

use super::escape;
use crate::render::wrap;
use crate::run::view::Shown;
use crate::syntax::print::{Class, Line, Piece, Role};

/// The term's lines, each in math mode.
pub(super) fn term(term: &Shown, width: usize) -> Vec<String> {
    let lines = term.lines(width, false).into_iter().flat_map(|line| wrap::folded(lambdas(line), width, escape::width));
    lines.map(|line| format!("${}$", line.chunk_by(|a, b| a.role == b.role).map(marked).collect::<String>())).collect()
}

/// The lines of some words, in which a literal is set in typewriter.
pub(super) fn prose(words: Line, width: usize) -> Vec<String> {
    let piece = |piece: &Piece| match piece.class {
        Class::Literal => format!("\\texttt{{{}}}", escape::text(&piece.text)),
        _ => escape::text(&piece.text),
    };
    wrap::folded(words, width, escape::width).iter().map(|line| line.iter().map(piece).collect()).collect()
}

/// Writes `fun x ->` as `λx.`; the printer keeps those on one line.
fn lambdas(line: Line) -> Line {
    let (mut written, mut is_parameter) = (Line::new(), false);
    for piece in line {
        match (piece.class, piece.text.as_ref()) {
            (Class::Keyword, "fun") => {
                is_parameter = true;
                written.push(Piece { text: "λ".into(), class: Class::Symbol, ..piece });
            }
            (Class::Symbol, "->") if is_parameter => {
                is_parameter = false;
                written.push(Piece { text: ".".into(), ..piece });
            }
            (Class::Space, _) if is_parameter => {}
            _ => written.push(piece),
        }
    }
    written
}

fn marked(run: &[Piece]) -> String {
    let math: String = run.iter().map(piece).collect();
    match run[0].role {
        Some(Role::Redex) => format!("\\calcredex{{{math}}}"),
        Some(Role::Binder) => format!("\\calcbinder{{{math}}}"),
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
            format!("\\mbox{{\\texttt{{{}}}}}", parts.join("{\\char13}"))
        }
        Class::Type => ty(text),
        Class::Word => path(text),
        Class::Binder(_) | Class::Variable(_) => match text.split_once('#') {
            Some((name, tag)) => format!("{{{}}}_{{{tag}}}", variable(name)),
            None => variable(text),
        },
    }
}

pub(super) fn keyword(word: &str) -> String {
    match word {
        "fst" => "\\pi_{1}".to_owned(),
        "snd" => "\\pi_{2}".to_owned(),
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
        None => escape::word("sf", text),
    }
}

fn ty(text: &str) -> String {
    let part = |part: &str| match part {
        "->" | "*" | ":" => escape::sign(part),
        _ => escape::word("sf", part),
    };
    text.split(' ').map(part).collect::<Vec<_>>().join("\\ ")
}
