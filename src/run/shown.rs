//! A term, a declaration or some text, as a step's view holds it.

use crate::engine::Folded;
use crate::syntax::print::{self, Document, Highlights, Notation, Style, Subject, Sugaring, Tags};
use crate::syntax::{Declaration, Term};
use std::fmt;
use std::rc::Rc;

/// What a step works on. Displaying it gives one line, with no shorthands.
#[derive(Clone)]
pub(crate) enum Shown {
    Term(Rc<ShownTerm>),
    Declaration(Rc<Declaration>),
    /// Text that is no term, such as a statement or some registers.
    Text(String),
}

#[derive(Clone)]
pub(crate) struct ShownTerm {
    pub term: Term,
    pub highlights: Highlights,
    pub tags: Tags,
    /// What each fold of the term hides, by its number.
    pub folds: Vec<Folded>,
    pub is_folded: bool,
}

/// How a painter wants terms written.
#[derive(Clone, Copy, Default)]
pub(crate) struct Typesetting {
    /// `None` gives one line.
    pub width: Option<usize>,
    /// Each highlight is in the brackets of its role.
    pub brackets: bool,
    pub notation: Notation,
}

impl Typesetting {
    pub fn style(self) -> Style<'static> {
        let Typesetting { width, brackets, notation } = self;
        Style { width, brackets, notation, sugar: Sugaring::AsWritten, ..Style::default() }
    }
}

impl ShownTerm {
    pub fn style<'a>(&'a self, style: Style<'a>) -> Style<'a> {
        Style { highlights: Some(&self.highlights), tags: Some(&self.tags), is_folded: self.is_folded, ..style }
    }

    pub fn document(&self, style: Style) -> Document {
        print::document(Subject::Term(&self.term), self.style(style))
    }

    /// The same, with the tags that a later term has gained.
    pub fn tagged_like(&self, later: &ShownTerm) -> ShownTerm {
        let mut tags = self.tags.overlaid(&later.tags);
        tags.separate(&self.term);
        ShownTerm { tags, ..self.clone() }
    }
}

impl Shown {
    pub fn as_term(&self) -> Option<&ShownTerm> {
        if let Shown::Term(shown) = self { Some(shown) } else { None }
    }

    /// On one line, for a program to read.
    pub fn in_core_syntax(&self, notation: Notation) -> String {
        let style = Style { notation, ..Style::default() };
        match self {
            Shown::Term(shown) => print::text(&shown.term, Style { highlights: None, ..shown.style(style) }),
            Shown::Declaration(it) => print::plain(&print::document(Subject::Declaration(it), style).lines(None)),
            Shown::Text(text) => text.clone(),
        }
    }
}

impl From<ShownTerm> for Shown {
    fn from(shown: ShownTerm) -> Shown {
        Shown::Term(Rc::new(shown))
    }
}

impl fmt::Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.in_core_syntax(Notation::Source))
    }
}

impl fmt::Debug for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
