//! Terms to text that parses back.
//!
//! `tokens` flattens a term, `tags` picks the fewest tags that keep its variables apart, and `layout` breaks the lines.
//! The result is lines of classified [`Piece`]s, from which every output format is made.

mod declaration;
mod layout;
mod pattern;
mod result;
mod tags;
mod term;
mod tokens;

use super::{Name, Pattern, Precedence, Term, abridged};
use std::borrow::Cow;
use std::fmt;
use tokens::Tokens;

pub(crate) use declaration::{data_type, exception, program};
pub(crate) use layout::filled;
pub(crate) use result::{View, result};

/// How to print.
#[derive(Clone, Copy, Default)]
pub(crate) struct Style<'a> {
    /// Lines are broken to fit this many columns; `None` gives one line.
    pub width: Option<usize>,
    pub highlights: Option<&'a Highlights>,
    /// Put each highlight in the brackets of its role, for where there is no colour.
    pub brackets: bool,
    /// Write out the inferred type of every binder.
    pub typed: bool,
    /// Write `let f x y = e` and `let rec`, as a person would.
    pub sugar: bool,
}

/// The parts of a term to mark.
#[derive(Clone, Debug, Default)]
pub(crate) struct Highlights {
    /// Occurrences in the term: they are told by identity, not equality.
    pub redexes: Vec<Term>,
    pub results: Vec<Term>,
    pub binder: Option<Name>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Redex,
    Result,
    /// The binder that a step uses or changes.
    Binder,
}

impl Role {
    pub fn brackets(self) -> [&'static str; 2] {
        match self {
            Role::Redex => ["⟦", "⟧"],
            Role::Result => ["«", "»"],
            Role::Binder => ["‹", "›"],
        }
    }
}

/// Numbers the binders of one printed term. A free name has a number too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BinderId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Keyword,
    /// Punctuation and operators.
    Symbol,
    Space,
    Literal,
    /// A constructor, a mark, a label, a cell or a module's field.
    Word,
    Type,
    /// A variable where it is bound, with its tag if it needs one.
    Binder(BinderId),
    Variable(BinderId),
    /// One of [`Role::brackets`].
    Bracket,
}

#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub text: Cow<'static, str>,
    pub class: Class,
    pub role: Option<Role>,
}

/// Indentation is a piece too.
pub(crate) type Line = Vec<Piece>;

pub(crate) fn lines(term: &Term, style: Style) -> Vec<Line> {
    let mut tokens = Tokens::new(style);
    tokens.term(term, term::Place::ALONE);
    layout::lines(tokens.finish(), style.width)
}

pub(crate) fn pattern(pattern: &Pattern) -> String {
    let mut tokens = Tokens::new(Style::default());
    tokens.pattern(pattern, Precedence::Cons, &mut Vec::new());
    plain(&layout::lines(tokens.finish(), None))
}

pub(crate) fn text(term: &Term, style: Style) -> String {
    plain(&lines(term, style))
}

pub(crate) fn plain(lines: &[Line]) -> String {
    let lines = lines.iter().map(|line| line.iter().map(|piece| piece.text.as_ref()).collect::<String>());
    lines.collect::<Vec<_>>().join("\n")
}

impl Term {
    /// The start of the term, for use inside a message.
    pub(crate) fn brief(&self) -> String {
        abridged(&self.to_string(), 60).into_owned()
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&text(self, Style::default()))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
