//! Text in columns of equal width.

use super::Paint;
use crate::run::shown::Shown;
use crate::syntax::print::{Line, Piece};
use crate::syntax::printable;
use anstyle::Style;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// What ` │ ` takes.
const GAP: usize = 3;

pub(super) struct Columns {
    /// As wide as one of them.
    pub paint: Paint,
    count: usize,
}

/// Painted lines, each with its width.
pub(super) type Cell = Vec<(String, usize)>;

impl Columns {
    pub fn new(paint: Paint, count: usize) -> Columns {
        let width = ((paint.width + GAP) / count.max(1)).saturating_sub(GAP);
        Columns { paint: Paint { width, ..paint }, count }
    }

    pub fn shown(&self, margin: &str, shown: &Shown) -> Cell {
        let lines = self.paint.lay_out(shown, margin.width()).into_iter();
        let lines = lines.flat_map(|line| broken(line, self.paint.width - margin.width()));
        let width = |line: &Line| margin.width() + line.iter().map(|piece| piece.text.width()).sum::<usize>();
        let margins = std::iter::once(margin.to_owned()).chain(std::iter::repeat(" ".repeat(margin.width())));
        lines.zip(margins).map(|(line, margin)| (margin + &self.paint.line(&line), width(&line))).collect()
    }

    pub fn words(&self, margin: &str, style: Style, words: &str) -> Cell {
        let plain = Paint { colour: false, ..self.paint }.wrapped(margin, style, &printable(words).replace('\t', " "));
        let lines = plain.lines().flat_map(|line| cut(line, self.paint.width, self.paint.width));
        lines.map(|line| (self.paint.styled(style, line), line.width())).collect()
    }

    pub fn rule(&self) -> String {
        self.paint.styled(Paint::FAINT, &vec!["─".repeat(self.paint.width); self.count].join("─┼─")) + "\n"
    }

    pub fn beside(&self, margin: &str, cells: Vec<Cell>) -> String {
        let (bar, mut text) = (format!(" {} ", self.paint.styled(Paint::FAINT, "│")), String::new());
        for index in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
            text += margin;
            for (column, cell) in cells.iter().enumerate() {
                let (line, width) = cell.get(index).map_or(("", 0), |(line, width)| (line, *width));
                text.extend([if column == 0 { "" } else { &bar }, line]);
                text.extend(std::iter::repeat_n(' ', self.paint.width.saturating_sub(width)));
            }
            text.truncate(text.trim_end_matches(' ').len());
            text.push('\n');
        }
        text
    }
}

/// Cuts a text so that its first part takes at most `first` columns, and each other at most `width`.
fn cut(text: &str, first: usize, width: usize) -> Vec<&str> {
    let (mut parts, mut start, mut room) = (Vec::new(), 0, first);
    for (at, c) in text.char_indices() {
        let needed = c.width().unwrap_or(0);
        if needed > room {
            parts.push(&text[start..at]);
            (start, room) = (at, width);
        }
        room = room.saturating_sub(needed);
    }
    parts.push(&text[start..]);
    parts
}

/// Breaks a line that the printer could not fit, as with a long name, so that the columns stay straight.
fn broken(line: Line, width: usize) -> Vec<Line> {
    if line.iter().map(|piece| piece.text.width()).sum::<usize>() <= width {
        return vec![line];
    }
    let (mut lines, mut current, mut room) = (Vec::new(), Line::new(), width);
    for piece in line {
        let fits_below = (room + 1..=width).contains(&piece.text.width());
        for (index, part) in cut(&piece.text, if fits_below { 0 } else { room }, width).into_iter().enumerate() {
            if index > 0 {
                lines.push(std::mem::take(&mut current));
                room = width;
            }
            room = room.saturating_sub(part.width());
            current.push(Piece { text: part.to_owned().into(), ..piece.clone() });
        }
    }
    lines.push(current);
    lines
}
