//! Cuts a spec into entries. Each starts a line, and runs up to the next.
//!
//! No line of a term starts with `@` and a letter, an arrow, `...`, or a word with a colon right after it, so terms
//! may be laid out freely.

use super::Placed;
use crate::syntax::{Diagnostic, Result, Source, Span, string_length};
use std::ops::Range;
use std::sync::Arc;

/// A stretch of a spec, without its comments and the blanks at its ends.
#[derive(Clone, Copy)]
pub(super) struct Text<'a> {
    source: &'a Arc<Source>,
    start: usize,
    pub text: &'a str,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Opening<'a> {
    /// `@word`
    Directive(&'a str),
    /// `->`, or `->*`
    Arrow {
        skips: bool,
    },
    Dots,
    /// `word:`, or `word thread:`
    Key(&'a str, Option<&'a str>),
}

pub(super) struct Entry<'a> {
    pub opening: Opening<'a>,
    pub head: Text<'a>,
    pub rest: Text<'a>,
}

impl<'a> Text<'a> {
    fn part(self, range: Range<usize>) -> Text<'a> {
        let text = &self.text[range.clone()];
        let blanks = if text.trim().is_empty() { 0 } else { text.len() - text.trim_start().len() };
        Text { start: self.start + range.start + blanks, text: text.trim(), ..self }
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    pub fn span(self) -> Span {
        Span::new(self.source, self.range())
    }

    pub fn holding<T>(self, it: T) -> Placed<T> {
        Placed { it, span: self.span() }
    }

    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::syntax(message).at(&self.span())
    }

    pub fn split_once(self, separator: char) -> Option<(Text<'a>, Text<'a>)> {
        let at = self.text.find(separator)?;
        Some((self.part(0..at), self.part(at + separator.len_utf8()..self.text.len())))
    }

    /// Separated by blanks or commas.
    pub fn words(self) -> impl Iterator<Item = Text<'a>> {
        let is_gap = |c: char| c == ',' || c.is_whitespace();
        let pieces = self.text.split_inclusive(is_gap).scan(0, move |at, piece| {
            let start = std::mem::replace(at, *at + piece.len());
            Some(self.part(start..start + piece.trim_end_matches(is_gap).len()))
        });
        pieces.filter(|word| !word.text.is_empty())
    }

    /// `word: rest`, where the colon is no part of `::` or `:=`.
    pub fn labelled(self) -> Option<(Text<'a>, Text<'a>)> {
        let (word, after) = self.text.split_at(word_length(self.text));
        (word.starts_with(char::is_alphabetic) && is_colon(after)).then(|| self.split_once(':'))?
    }

    /// Runs a parser of the language on this text alone. An error has its place in the spec.
    pub fn parse<T>(self, parser: impl Fn(&Arc<Source>) -> Result<T>) -> Result<T> {
        parser(&Source::new(self.source.name.as_str(), self.text)?).or_else(|_| {
            let before = self.source.text[..self.start].chars().map(|c| if c == '\n' { c } else { ' ' });
            parser(&Source::new(self.source.name.as_str(), &(before.collect::<String>() + self.text))?)
        })
    }
}

fn word_length(text: &str) -> usize {
    text.find(|c: char| !(c.is_alphanumeric() || "-_'".contains(c)) || c == 'λ').unwrap_or(text.len())
}

fn is_colon(text: &str) -> bool {
    text.strip_prefix(':').is_some_and(|rest| !rest.starts_with([':', '=']))
}

/// The text up to the first `@expect`, if it has a line `@simili`.
pub(super) fn simili_program(text: &str) -> Option<&str> {
    let lines = text.split_inclusive('\n').take_while(|line| !line.trim_start().starts_with("@expect"));
    let program = &text[..lines.map(str::len).sum()];
    program.lines().any(|line| line.trim() == "@simili").then_some(program)
}

/// The same text, byte for byte, but with spaces for its comments. A Simili program has its own, and is left alone.
pub(super) fn without_comments(source: &Arc<Source>) -> Result<String> {
    let mut bare = simili_program(&source.text).unwrap_or("").to_owned();
    let mut rest = &source.text[bare.len()..];
    while let Some(first) = rest.chars().next() {
        let line = || rest.find('\n').unwrap_or(rest.len());
        let (length, is_comment) = match first {
            '-' if rest.starts_with("--") => (line(), true),
            '(' if rest.starts_with("(*") => {
                let opening = Span::new(source, bare.len()..bare.len() + 2);
                let unclosed = || Diagnostic::syntax("this comment is never closed").label(&opening, "expected `*)`");
                (comment_length(rest).ok_or_else(unclosed)?, true)
            }
            '"' => (string_length(rest), false),
            _ => (first.len_utf8(), false),
        };
        let (piece, after) = rest.split_at(length);
        match is_comment {
            true => bare.extend(piece.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' })),
            false => bare += piece,
        }
        rest = after;
    }
    Ok(bare)
}

fn comment_length(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (1, 2);
    while depth > 0 {
        (depth, at) = match text.as_bytes().get(at..at + 2)? {
            b"(*" => (depth + 1, at + 2),
            b"*)" => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    Some(at)
}

/// How a line opens an entry, and with how many bytes.
fn opening(line: &str) -> Option<(Opening<'_>, usize)> {
    let after = |marks: &[&str]| marks.iter().find(|mark| line.starts_with(**mark)).map(|mark| mark.len());
    if let Some(rest) = line.strip_prefix('@').filter(|rest| rest.starts_with(char::is_alphabetic)) {
        return Some((Opening::Directive(&rest[..word_length(rest)]), 1 + word_length(rest)));
    }
    if let Some(length) = after(&["->", "→", "⟶"]) {
        let skips = line[length..].starts_with('*');
        return Some((Opening::Arrow { skips }, length + usize::from(skips)));
    }
    if let Some(length) = after(&["...", "…"]) {
        return Some((Opening::Dots, length));
    }
    let (key, rest) = line.split_at(word_length(line));
    let named = if key == "output" { rest.trim_start() } else { rest };
    let (thread, rest) = named.split_at(word_length(named));
    (key.starts_with(char::is_alphabetic) && is_colon(rest))
        .then(|| (Opening::Key(key, Some(thread).filter(|name| !name.is_empty())), line.len() - rest.len() + 1))
}

/// `bare` is the source without its comments. Before the first `@expect` only settings are entries, one to a line.
pub(super) fn entries<'a>(source: &'a Arc<Source>, bare: &'a str) -> Vec<Entry<'a>> {
    let whole = Text { source, start: 0, text: bare };
    let (mut found, mut at, mut in_program): (Vec<(Opening, Text, usize)>, _, _) = (Vec::new(), 0, true);
    for raw in bare.split_inclusive('\n') {
        let line = whole.part(at..at + raw.len());
        at += raw.len();
        let opened = opening(line.text)
            .filter(|(opening, _)| !in_program || matches!(opening, Opening::Directive(word) if *word != "update"));
        match (opened, found.last_mut()) {
            (Some((opening, length)), _) => {
                in_program &= opening != Opening::Directive("expect");
                found.push((opening, line.part(0..length), at));
            }
            (None, Some((.., end))) if !in_program => *end = at,
            (None, _) => {}
        }
    }
    found
        .into_iter()
        .map(|(opening, head, end)| Entry { opening, head, rest: whole.part(head.range().end..end) })
        .collect()
}
