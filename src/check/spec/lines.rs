//! Cuts a spec into entries. Each starts a line, and runs up to the next.
//!
//! No line of a term starts with `@` and a letter, an arrow, `...`, or a word with a colon right after it, so terms
//! may be laid out freely.

use super::Placed;
use crate::syntax::{Diagnostic, Result, Source, Span, Syntax, comment_length, piece_length, string_length};
use std::ops::Range;
use std::sync::Arc;

/// What a trace puts around a redex, a result and a binder.
const HIGHLIGHTS: [char; 6] = ['⟦', '⟧', '«', '»', '‹', '›'];

/// A spec that is ready to be cut up.
pub(super) struct Bare {
    /// Without any highlights that were pasted into its sections.
    pub source: Arc<Source>,
    /// The same, byte for byte, but with spaces for its comments.
    text: String,
    /// Where a comment first fails to close. The rest of that section is taken to have none.
    unclosed: Option<usize>,
    /// Those of several lines.
    long_comments: Vec<Range<usize>>,
}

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
        let source = |text: &str| Source::written_in(self.source.syntax, self.source.name.as_str(), text);
        parser(&source(self.text)?).or_else(|_| {
            let before = self.source.text[..self.start].chars().map(|c| if c == '\n' { c } else { ' ' });
            parser(&source(&(before.collect::<String>() + self.text))?)
        })
    }
}

fn word_length(text: &str) -> usize {
    text.find(|c: char| !(c.is_alphanumeric() || "-_'".contains(c)) || c == 'λ').unwrap_or(text.len())
}

fn is_colon(text: &str) -> bool {
    text.strip_prefix(':').is_some_and(|rest| !rest.starts_with([':', '=']))
}

fn opens_section(line: &str) -> bool {
    let line = line.trim_start_matches([' ', '\t']);
    line.starts_with("@expect") || line.starts_with("@given")
}

/// The bytes before the next line that opens a section.
fn section_length(text: &str) -> usize {
    text.split_inclusive('\n').take_while(|line| !opens_section(line)).map(str::len).sum()
}

/// Whether it has a line `@simili` before its first section.
pub(super) fn is_simili(text: &str) -> bool {
    text[..section_length(text)].lines().any(|line| line.trim() == "@simili")
}

/// OCaml, if it has a line `@syntax ocaml` before its first section.
pub(super) fn syntax_of(text: &str) -> Syntax {
    let says_ocaml = |line: &str| line.split_whitespace().take(2).eq(["@syntax", "ocaml"]);
    // In a `.calc` program's comment, that line means nothing.
    let is_meant = || {
        let bare = Bare::of(&Source::verbatim(Syntax::Ocaml, String::new(), text.to_owned()), false);
        bare.before_sections().text.lines().any(says_ocaml)
    };
    if text[..section_length(text)].lines().any(says_ocaml) && is_meant() { Syntax::Ocaml } else { Syntax::Calc }
}

impl Bare {
    pub fn of(source: &Arc<Source>, is_simili: bool) -> Bare {
        let simili_end = is_simili.then(|| section_length(&source.text));
        let (mut kept, mut text, mut rest, mut unclosed) = (String::new(), String::new(), source.text.as_str(), None);
        let (mut starts_line, mut in_section, mut has_comments) = (true, false, true);
        let mut long_comments = Vec::new();
        while let Some(first) = rest.chars().next() {
            if simili_end.map_or(starts_line, |end| starts_line && (in_section || kept.len() >= end))
                && opens_section(rest)
            {
                (in_section, has_comments) = (true, true);
            }
            let (length, is_comment) = match first {
                _ if let Some(end) = simili_end.filter(|_| !in_section) => simili_piece(&rest[..end - kept.len()]),
                '%' if simili_end.is_some() && kept.ends_with(char::is_whitespace) => simili_piece(rest),
                '-' if in_section && starts_line && rest.starts_with("-->") => ("-->".len(), false),
                '-' if rest.starts_with("--") && source.syntax == Syntax::Calc => {
                    (rest.find('\n').unwrap_or(rest.len()), true)
                }
                '(' if has_comments && rest.starts_with("(*") => {
                    // Once one has failed to close, the text is not searched to its end for each.
                    let syntax = if unclosed.is_some() { Syntax::Calc } else { source.syntax };
                    let length = comment_length(syntax, rest, |line| unclosed.is_some() && opens_section(line));
                    has_comments = length.is_some();
                    unclosed = unclosed.or((!has_comments).then_some(text.len()));
                    (length.unwrap_or(1), has_comments)
                }
                // A quote that is left open spoils only its own line.
                '"' if in_section => (string_length(rest), false),
                _ => (piece_length(source.syntax, rest), false),
            };
            let piece;
            (piece, rest) = rest.split_at(length);
            if in_section && HIGHLIGHTS.contains(&first) {
                continue;
            }
            long_comments.extend((is_comment && piece.contains('\n')).then(|| kept.len()..kept.len() + length));
            kept += piece;
            match is_comment {
                true => text.extend(piece.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' })),
                false => text += piece,
            }
            starts_line = first == '\n' || starts_line && (is_comment || first.is_whitespace());
        }
        Bare { source: Source::verbatim(source.syntax, source.name.clone(), kept), text, unclosed, long_comments }
    }

    pub fn refuse_unclosed_comment(&self) -> Result<()> {
        let Some(at) = self.unclosed else { return Ok(()) };
        Err(Diagnostic::syntax("this comment is never closed")
            .label(&Span::new(&self.source, at..at + 2), "expected `*)`"))
    }

    pub fn refuse_comment_unclosed_in_program(&self) -> Result<()> {
        if self.unclosed < Some(section_length(&self.text)) { self.refuse_unclosed_comment() } else { Ok(()) }
    }

    /// Where the next line starts that is not within a comment.
    pub fn next_line(&self, at: usize) -> usize {
        let ends = self.text[at..].match_indices('\n').map(|(length, _)| at + length);
        let mut ends = ends.filter(|end| self.long_comments.iter().all(|comment| !comment.contains(end)));
        ends.next().map_or(self.text.len(), |end| end + 1)
    }

    pub fn before_sections(&self) -> Text<'_> {
        self.part(0..section_length(&self.text))
    }

    pub fn part(&self, range: Range<usize>) -> Text<'_> {
        Text { source: &self.source, start: 0, text: &self.text }.part(range)
    }

    /// Before the first section only settings are entries, one to a line.
    pub fn entries(&self) -> Vec<Entry<'_>> {
        let (mut found, mut at, mut in_program): (Vec<(Opening, Text, usize)>, _, _) = (Vec::new(), 0, true);
        for raw in self.text.split_inclusive('\n') {
            let line = self.part(at..at + raw.len());
            at += raw.len();
            let opened = opening(line.text)
                .filter(|(opening, _)| !in_program || matches!(opening, Opening::Directive(word) if *word != "update"));
            match (opened, found.last_mut()) {
                (Some((opening, length)), _) => {
                    in_program &= !matches!(opening, Opening::Directive("expect" | "given"));
                    found.push((opening, line.part(0..length), at));
                }
                (None, Some((.., end))) if !in_program => *end = at,
                (None, _) => {}
            }
        }
        let entries = found.into_iter();
        entries.map(|(opening, head, end)| Entry { opening, head, rest: self.part(head.range().end..end) }).collect()
    }
}

impl<'a> Entry<'a> {
    pub fn range(&self) -> Range<usize> {
        self.head.start..self.rest.range().end
    }

    /// What follows its head on the same line, and what stands below that.
    pub fn lines(&self) -> (Text<'a>, Text<'a>) {
        let starts_below = self.head.source.text[self.head.range().end..self.rest.start].contains('\n');
        let end = if starts_below { 0 } else { self.rest.text.find('\n').unwrap_or(self.rest.text.len()) };
        (self.rest.part(0..end), self.rest.part(end..self.rest.text.len()))
    }

    /// Whether it has `?` where an answer belongs, as in a handout.
    pub fn is_blank(&self) -> bool {
        self.rest.labelled().map_or(self.rest, |(_, term)| term).text == "?"
    }
}

/// Each string whole, and each other character alone.
pub(super) fn pieces(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first = text.chars().next()?;
        let piece;
        (piece, text) = text.split_at(if first == '"' { string_length(text) } else { first.len_utf8() });
        Some(piece)
    })
}

/// The bytes of the comment, literal or character that starts some Simili, and whether it is a comment.
pub(super) fn simili_piece(text: &str) -> (usize, bool) {
    let length = |count: usize| text.chars().take(count).map(char::len_utf8).sum();
    match text.as_bytes() {
        [b'%', ..] => (text.find('\n').unwrap_or(text.len()), true),
        [b'(', b'*', ..] if let Some(inside) = text[2..].find("*)") => (inside + 4, true),
        [b'"', ..] => (string_length(text), false),
        [b'\'', b'\\', b'0'..=b'9', ..] => (length(6), false),
        [b'\'', b'\\', ..] => (length(4), false),
        [b'\'', _, b'\'', ..] => (3, false),
        _ => (length(1), false),
    }
}

/// How a line opens an entry, and with how many bytes.
fn opening(line: &str) -> Option<(Opening<'_>, usize)> {
    let after = |marks: &[&str]| marks.iter().find(|mark| line.starts_with(**mark)).map(|mark| mark.len());
    if let Some(rest) = line.strip_prefix('@').filter(|rest| rest.starts_with(char::is_alphabetic)) {
        return Some((Opening::Directive(&rest[..word_length(rest)]), 1 + word_length(rest)));
    }
    if let Some(length) = after(&["->", "→", "-->", "⟶", "~>"]) {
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
