//! Breaking words, and terms that the printer could not fit, into lines.

use crate::run::shown::{Shown, Typesetting};
use crate::syntax::print::{self, Class, Line, Piece, Subject};
use crate::syntax::{Declaration, Kind, Term};

impl Shown {
    pub fn lines(&self, typesetting: Typesetting) -> Vec<Line> {
        let (style, width) = (typesetting.style(), typesetting.width);
        match self {
            Shown::Term(shown) => shown.document(style).lines(width),
            Shown::Declaration(declaration) => print::document(Subject::Declaration(declaration), style).lines(width),
            Shown::Text(text) => broken(words(text, Class::Literal), width.unwrap_or(usize::MAX), |_| 1),
        }
    }

    /// In nodes, with a long constant or name counting as several.
    pub fn size(&self) -> usize {
        let length = |term: &Term| match term.kind() {
            Kind::Const(constant) => constant.length(),
            Kind::Var(name) => name.ident.as_ref().len(),
            _ => 0,
        };
        let size = |term: &Term| term.subterms().map(|term| 1 + length(term) / 8).sum::<usize>();
        match self {
            Shown::Term(shown) => size(&shown.term),
            Shown::Declaration(declaration) => match &**declaration {
                Declaration::Module(module) => module.fields.iter().map(|field| size(&field.value)).sum(),
                _ => 1,
            },
            Shown::Text(text) => 1 + text.len() / 8,
        }
    }
}

/// Breaks a line that is still too long, such as one with a long string, between words if it can.
pub(crate) fn broken(line: Line, width: usize, measure: impl Fn(char) -> usize) -> Vec<Line> {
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
        let letters = length(word.split_last().filter(|(last, _)| last.class == Class::Space).map_or(word, |it| it.1));
        if used > 2 && used + letters > width && letters + 2 <= width {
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

/// A sentence as a line that [`broken`] can break. What is between backquotes is a literal.
pub(crate) fn sentence(text: &str) -> Line {
    let stretches = stretches(text).into_iter().zip([Class::Word, Class::Literal].into_iter().cycle());
    stretches.flat_map(|(stretch, class)| words(stretch, class)).collect()
}

/// A sentence, split at its backquotes. One within a program's string is only a character.
pub(crate) fn stretches(text: &str) -> Vec<&str> {
    let (mut stretches, mut start, mut is_in_string, mut is_escaped) = (Vec::new(), 0, false, false);
    for (at, c) in text.char_indices() {
        match c {
            '"' if !is_escaped => is_in_string ^= true,
            // A string that is cut short has no closing quote.
            '`' if !is_in_string || text[..at].ends_with('…') => {
                stretches.push(&text[start..at]);
                (start, is_in_string) = (at + 1, false);
            }
            _ => {}
        }
        is_escaped = is_in_string && c == '\\' && !is_escaped;
    }
    stretches.push(&text[start..]);
    // With a stray backquote, there is no telling which stretches are quoted.
    if stretches.len() % 2 == 1 { stretches } else { vec![text] }
}

/// Any text as a line that [`broken`] can break.
pub(crate) fn words(text: &str, class: Class) -> Line {
    let piece = |text: &str, class| Piece { text: text.to_owned().into(), class, role: None };
    let text = crate::syntax::printable(text).replace('\t', "\\t").replace('\n', "\\n");
    let pieces = text.split(' ').flat_map(|word| [piece(" ", Class::Space), piece(word, class)]);
    pieces.skip(1).filter(|piece| !piece.text.is_empty()).collect()
}
