//! Breaking words, and terms that the printer could not fit, into lines.

use crate::run::view::Shown;
use crate::syntax::Kind;
use crate::syntax::Term;
use crate::syntax::print::{self, Class, Line, Piece};

impl Shown {
    /// With `brackets`, each highlight is in the brackets of its role.
    pub fn lines(&self, width: usize, brackets: bool) -> Vec<Line> {
        match self {
            Shown::Term(term, highlights) => {
                let (width, highlights) = (Some(width), Some(highlights));
                print::lines(term, print::Style { width, highlights, brackets, ..Default::default() })
            }
            Shown::Text(text) => folded(words(text, Class::Literal), width, |_| 1),
        }
    }

    /// In nodes, with a long constant or name counting as several.
    pub fn size(&self) -> usize {
        let length = |term: &Term| match term.kind() {
            Kind::Const(constant) => constant.length(),
            Kind::Var(name) => name.ident.as_ref().len(),
            _ => 0,
        };
        match self {
            Shown::Term(term, _) => term.subterms().map(|term| 1 + length(term) / 8).sum(),
            Shown::Text(text) => 1 + text.len() / 8,
        }
    }
}

/// Breaks a line that is still too long, such as one with a long string, between words if it can.
pub(crate) fn folded(line: Line, width: usize, measure: impl Fn(char) -> usize) -> Vec<Line> {
    let length = |pieces: &[Piece]| pieces.iter().flat_map(|piece| piece.text.chars()).map(&measure).sum::<usize>();
    if length(&line) <= width {
        return vec![line];
    }
    let (mut lines, mut current, mut used) = (Vec::new(), Line::new(), 0);
    let mut new_line = |current: &mut Line| {
        lines.push(std::mem::replace(current, vec![Piece { text: "  ".into(), class: Class::Space, role: None }]));
        2
    };
    for word in line.split_inclusive(|piece| piece.class == Class::Space) {
        if used > 2 && used + length(word) > width + 1 && length(word) + 2 <= width {
            used = new_line(&mut current);
        }
        for piece in word {
            let mut start = 0;
            for (at, c) in piece.text.char_indices() {
                if used > 2 && used + measure(c) > width && piece.class != Class::Space {
                    current.extend(
                        (start < at).then(|| Piece { text: piece.text[start..at].to_owned().into(), ..*piece }),
                    );
                    (used, start) = (new_line(&mut current), at);
                }
                used += measure(c);
            }
            current.push(Piece { text: piece.text[start..].to_owned().into(), ..*piece });
        }
    }
    lines.push(current);
    lines
}

/// A sentence as a line that [`folded`] can break. What is between backquotes is a literal.
pub(crate) fn sentence(text: &str) -> Line {
    let stretches = text.split('`').zip([Class::Word, Class::Literal].into_iter().cycle());
    // With a stray backquote, there is no telling which stretches are quoted.
    match text.matches('`').count() % 2 {
        0 => stretches.flat_map(|(stretch, class)| words(stretch, class)).collect(),
        _ => words(text, Class::Word),
    }
}

/// Any text as a line that [`folded`] can break.
pub(crate) fn words(text: &str, class: Class) -> Line {
    let piece = |text: &str, class| Piece { text: text.to_owned().into(), class, role: None };
    let text = crate::syntax::printable(text).replace('\t', "\\t").replace('\n', "\\n");
    let pieces = text.split(' ').flat_map(|word| [piece(" ", Class::Space), piece(word, class)]);
    pieces.skip(1).filter(|piece| !piece.text.is_empty()).collect()
}
