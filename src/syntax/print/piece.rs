//! What the printer is asked for, and the pieces that it gives.

use super::{Name, Syntax, Tags, Term};
use std::borrow::Cow;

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
    pub sugar: Sugaring,
    pub notation: Notation,
    /// By default, that of the text which the term comes from.
    pub syntax: Option<Syntax>,
    /// Without these, each binder gets the lowest tag that captures nothing.
    pub tags: Option<&'a Tags>,
    /// The term has folds, so long runs of arms or names are folded too.
    pub is_folded: bool,
    /// The tokens are for a page, which needs to know the scopes and the folds.
    pub is_annotated: bool,
}

/// Which shorthands are written.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Sugaring {
    #[default]
    None,
    /// `let f x y = e` and `let rec` wherever they fit, as a person would write them.
    Everywhere,
    /// Those that the source has.
    AsWritten,
}

/// The signs that terms are written with. A program may be in either.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// `fun x#1 -> fst x#1`
    #[default]
    Source,
    /// `λx₁. π₁ x₁`
    Paper,
}

/// The parts of a term to mark.
#[derive(Clone, Debug, Default)]
pub(crate) struct Highlights {
    /// Occurrences in the term: they are told by identity, not equality.
    pub redexes: Vec<Term>,
    pub results: Vec<Term>,
    pub binder: Option<Name>,
    /// If the redex is a `match`, the place of the arm that it takes.
    pub arm: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Redex,
    Result,
    /// The binder that a step uses or changes.
    Binder,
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
    /// Such as `… 14 lets …`.
    Fold,
}

#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub text: Cow<'static, str>,
    pub class: Class,
    pub role: Option<Role>,
}

/// Indentation is a piece too.
pub(crate) type Line = Vec<Piece>;

impl Role {
    pub fn brackets(self) -> [&'static str; 2] {
        match self {
            Role::Redex => ["⟦", "⟧"],
            Role::Result => ["«", "»"],
            Role::Binder => ["‹", "›"],
        }
    }
}
