//! Colour on a terminal, or none.

use crate::run::Outcome;
use crate::run::shown::{Shown, Typesetting};
use crate::syntax::print::{Class, Line, Notation, Piece, Role};
use crate::syntax::printable;
use anstyle::{AnsiColor, Style};

/// What the output can show.
#[derive(Clone, Copy)]
pub(crate) struct Paint {
    pub colour: bool,
    pub width: usize,
    pub notation: Notation,
}

impl Paint {
    pub const STRONG: Style = Style::new().bold();
    pub const FAINT: Style = Style::new().dimmed();
    pub const RULE: Style = AnsiColor::Cyan.on_default().bold();
    pub const BAD: Style = AnsiColor::Red.on_default().bold();
    pub const GOOD: Style = AnsiColor::Green.on_default().bold();

    pub const fn new(colour: bool, width: usize) -> Paint {
        Paint { colour, width, notation: Notation::Source }
    }

    pub fn of_outcome(outcome: &Outcome) -> Style {
        if outcome.is_success() { Paint::GOOD } else { Paint::BAD }
    }

    /// `text`, with its control characters made visible.
    pub fn styled(self, style: Style, text: &str) -> String {
        let text = printable(text);
        if self.colour { format!("{style}{text}{style:#}") } else { text.into_owned() }
    }

    /// The lines that fit beside a margin.
    pub fn lay_out(self, shown: &Shown, margin: usize) -> Vec<Line> {
        shown.lines(Typesetting { width: Some(self.width.saturating_sub(margin).max(20)), ..self.on_one_line() })
    }

    /// Without colour, highlights are in brackets.
    pub fn on_one_line(self) -> Typesetting {
        Typesetting { width: None, brackets: !self.colour, notation: self.notation }
    }

    pub fn line(self, line: &[Piece]) -> String {
        if !self.colour {
            let mut text = String::with_capacity(self.width);
            text.extend(line.iter().map(|piece| piece.text.as_ref()));
            return text;
        }
        let runs = line.chunk_by(|a, b| style_of(a) == style_of(b));
        runs.map(|run| self.styled(style_of(&run[0]), &run.iter().map(|piece| piece.text.as_ref()).collect::<String>()))
            .collect()
    }

    /// Words after `margin`, wrapped to the width. Later lines are indented two columns more.
    pub fn wrapped(self, margin: &str, style: Style, text: &str) -> String {
        use unicode_width::UnicodeWidthStr;
        let mut lines = vec![String::new()];
        for word in text.split(' ') {
            match lines.last_mut() {
                Some(line) if line.is_empty() => *line += word,
                Some(line) if margin.width() + line.width() + 1 + word.width() <= self.width => {
                    *line += &format!(" {word}")
                }
                _ => lines.push(format!("  {word}")),
            }
        }
        lines.iter().map(|line| format!("{margin}{}\n", self.styled(style, line))).collect()
    }
}

/// Each role differs in more than its colour.
fn style_of(piece: &Piece) -> Style {
    match (piece.role, piece.class) {
        // An underline would hide the `_`.
        (Some(Role::Redex), _) if piece.text.contains('_') => Paint::BAD,
        (Some(Role::Redex), _) => AnsiColor::Red.on_default().bold().underline(),
        (Some(Role::Result), _) => Paint::GOOD,
        (Some(Role::Binder), _) => AnsiColor::Blue.on_default().bold().invert(),
        (None, Class::Keyword) => AnsiColor::Magenta.on_default(),
        (None, Class::Type | Class::Fold) => Paint::FAINT,
        (None, _) => Style::new(),
    }
}
