//! Source texts, and places in them.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// A decoded text, with the name that messages give it.
#[derive(Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
    pub syntax: Syntax,
    /// It is a definition of OCaml's library, whose steps a trace passes over.
    pub is_library: bool,
}

/// The language that a program is written in. Its traces and its result are written in the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// That of `.calc` files.
    #[default]
    Calc,
    /// That of `.ml` files.
    Ocaml,
}

/// A place in a [`Source`]. Terms made while running may have none.
#[derive(Clone, Default)]
pub(crate) struct Span {
    source: Option<Arc<Source>>,
    start: u32,
    end: u32,
    sugar: Option<Sugar>,
}

/// The shorthand that a term or a binder was written in. A trace shows it so until a step takes it apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sugar {
    /// `a && b`, for `if a then b else false`.
    And,
    /// `a || b`, for `if a then true else b`.
    Or,
    /// `not a`, for `if a then false else true`.
    Not,
    /// `-a`, for `0 - a`.
    Negation,
    /// `(a, b)` as a binder.
    Pair,
    /// `(a, b, c)`, for `(a, (b, c))`: as a term, a pattern or a binder.
    Tuple,
    /// A function whose parameter follows a name or another parameter.
    Parameter,
    /// The binder of `let f x = e`.
    Definition,
    /// The binder of `let rec`.
    LetRec,
    /// `if a then b`, whose `else` is `()`.
    NoElse,
    /// `assert a`, for `if a then () else raise (Assert_failure …)`.
    Assert,
    /// `failwith a`, for `raise (Failure a)`, and `invalid_arg a` likewise.
    Failure,
    /// `function arms`, for `fun _x -> match _x with arms`: on the binder.
    Function,
    /// A pattern where a `let` or a function has a name, which is a `match` of one arm: on that `match`.
    Pattern,
    /// The binder of the function that a `while` or a `for` stands for.
    Loop,
    /// `try Ok e with _e -> Error _e`, the subject of a `match` that has an `exception` pattern.
    Outcome,
    /// `s.[i]`, for `String.get s i`.
    Index,
    /// The last arm of a `try` with a guard, which raises the exception again.
    Reraise,
}

/// Where a part of a text starts, and how far it reaches. Displaying it gives `source:line:column`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The name of the file, or a word such as `<program>`.
    pub source: String,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
    /// In the text as it is read, which has no byte-order mark and whose lines end in `\n`.
    pub bytes: Range<usize>,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.source, self.line, self.column)
    }
}

impl Span {
    pub fn new(source: &Arc<Source>, range: Range<usize>) -> Span {
        let offset = |at: usize| u32::try_from(at).unwrap_or(u32::MAX);
        Span { source: Some(source.clone()), start: offset(range.start), end: offset(range.end), sugar: None }
    }

    pub fn source(&self) -> Option<&Arc<Source>> {
        self.source.as_ref()
    }

    pub fn is_in_library(&self) -> bool {
        self.source.as_ref().is_some_and(|source| source.is_library)
    }

    pub fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub fn to(&self, last: &Span) -> Span {
        Span { source: self.source.clone(), start: self.start, end: last.end.max(self.end), sugar: None }
    }

    /// From the earlier start to the later end.
    pub fn joined(&self, other: &Span) -> Span {
        match other.source() {
            Some(_) if other.start < self.start => other.to(self),
            Some(_) => self.to(other),
            None => self.clone().sugared(None),
        }
    }

    /// Only its source.
    pub fn nowhere(&self) -> Span {
        Span { source: self.source.clone(), ..Span::default() }
    }

    pub fn sugar(&self) -> Option<Sugar> {
        self.sugar
    }

    pub fn sugared(self, sugar: impl Into<Option<Sugar>>) -> Span {
        Span { sugar: sugar.into(), ..self }
    }

    pub fn text(&self) -> &str {
        self.source.as_ref().and_then(|source| source.text.get(self.range())).unwrap_or("")
    }

    /// The line of the start, counted from 1.
    pub fn line(&self) -> Option<usize> {
        Some(self.before()?.matches('\n').count() + 1)
    }

    pub fn location(&self) -> Option<Location> {
        let column = self.before()?.chars().rev().take_while(|&c| c != '\n').count() + 1;
        Some(Location { source: self.source.as_ref()?.name.clone(), line: self.line()?, column, bytes: self.range() })
    }

    /// The text that comes before it.
    pub fn before(&self) -> Option<&str> {
        self.source.as_ref()?.text.get(..self.start as usize)
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.range())
    }
}
