//! Terms to text that parses back.
//!
//! `tokens` flattens a term, `tags` picks the fewest tags that keep its variables apart, and `layout` breaks the lines.
//! The result is lines of classified [`Piece`]s, from which every output format is made.

mod declaration;
mod layout;
mod pattern;
mod piece;
mod result;
mod tags;
mod term;
mod tokens;

pub(crate) use piece::{BinderId, Class, Highlights, Line, Piece, Role, Style};

use super::{Name, Pattern, Precedence, Term, abridged};
use std::fmt;
use tokens::Tokens;

pub(crate) use declaration::{data_type, exception, program};
pub(crate) use layout::filled;
pub(crate) use result::{View, result};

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
