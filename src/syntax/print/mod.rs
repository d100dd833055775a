//! Terms to text that parses back.
//!
//! `tokens` flattens a term, `tags` picks the fewest tags that keep its variables apart, and `layout` breaks the lines.
//! The result is lines of classified [`Piece`]s, from which every output format is made.

mod binding;
mod declaration;
mod fold;
mod layout;
mod ocaml;
mod pattern;
mod piece;
mod result;
mod tags;
mod term;
mod tokens;
mod trace_tags;

pub use piece::Notation;

pub(crate) use piece::{BinderId, Class, Highlights, Line, Piece, Role, Style, Sugaring};
pub(crate) use tokens::{Block, Token};
pub(crate) use trace_tags::Tags;

use super::{Declaration, Name, Pattern, Precedence, Syntax, Term, abridged};
use std::fmt;
use tokens::Tokens;

pub(crate) use declaration::{data_type, exception, program};
pub(crate) use layout::filled;
pub(crate) use result::{View, result};

/// What can be printed.
#[derive(Clone, Copy)]
pub(crate) enum Subject<'a> {
    Term(&'a Term),
    /// A list, without its brackets.
    Elements(&'a Term),
    Declaration(&'a Declaration),
}

/// The words of something and where its lines may break, and how tightly it binds.
pub(crate) struct Document {
    pub tokens: Vec<Token>,
    pub precedence: Precedence,
}

pub(crate) fn document(subject: Subject, style: Style) -> Document {
    let syntax = style.syntax.or_else(|| match subject {
        Subject::Term(term) | Subject::Elements(term) => term.syntax(),
        Subject::Declaration(declaration) => Some(declaration.span().source()?.syntax),
    });
    let (mut tokens, mut precedence) = (Tokens::new(Style { syntax, ..style }), Precedence::Atom);
    match subject {
        Subject::Term(term) => {
            precedence = tokens.precedence(term);
            tokens.term(term, term::Place::ALONE)
        }
        Subject::Elements(list) => tokens.elements(list),
        Subject::Declaration(declaration) => tokens.declaration(declaration),
    }
    Document { tokens: tokens.finish(), precedence }
}

impl Document {
    /// A line that cannot be broken counts as those that it would fill.
    pub fn count_lines(self, width: usize) -> usize {
        layout::count_lines(self.tokens, width)
    }

    pub fn lines(self, width: Option<usize>) -> Vec<Line> {
        layout::lines(self.tokens, width)
    }
}

pub(crate) fn lines(term: &Term, style: Style) -> Vec<Line> {
    document(Subject::Term(term), style).lines(style.width)
}

pub(crate) fn pattern(pattern: &Pattern, syntax: Option<Syntax>) -> String {
    let mut tokens = Tokens::new(Style { syntax, ..Style::default() });
    tokens.whole_pattern(pattern, Precedence::Open, &mut Vec::new());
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
