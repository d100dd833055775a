//! A finished trace, or three side by side, as the page and LaTeX both need it.
//!
//! A [`Deck`] has a [`Column`] for each strategy and a row for each moment, in which a column has a [`Card`] if it took
//! a step. A trace's text can be quadratic in its steps, so a deck has room for only so much, and then says that it is full.

use super::{View, text};
use crate::calculi::{self, RuleText};
use crate::engine::Rule;
use crate::engine::runner::Limit;
use crate::run::{Outcome, Report, Step};
use crate::syntax::print::{self, Class, Highlights, Line, Piece};
use crate::syntax::{Cell, Constant, Kind, Term, ThreadName, abridged, counted};

/// The most characters shown of a result or of a printed line.
const LONGEST_TEXT: usize = 10_000;
/// The most bytes shown of a run's output, with a full row added for each line.
const MOST_OUTPUT: usize = 1 << 20;

pub(crate) struct Deck {
    pub title: String,
    /// The program is made of threads, so each term is named.
    pub threaded: bool,
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<Option<Card>>>,
    view: View,
    /// In nodes; `None` once something has not fitted.
    room: Option<usize>,
}

pub(crate) struct Column {
    pub strategy: String,
    pub start: Vec<(ThreadName, Marked)>,
    pub output: Vec<Output>,
    pub ending: Ending,
    printed: usize,
}

/// A printed line, and the step that printed it.
pub(crate) struct Output {
    pub step: u64,
    pub text: String,
}

#[derive(Default)]
pub(crate) struct Ending {
    pub steps: u64,
    pub is_good: bool,
    /// Such as `result: 5`.
    pub summary: String,
    pub cause: Option<String>,
}

/// One step, with its terms written out.
pub(crate) struct Card {
    pub number: u64,
    pub rule: Rule,
    /// The label of a library call or its return.
    pub label: Option<String>,
    pub changes: Vec<Change>,
    pub cells: Vec<(Cell, Marked)>,
    pub notes: Vec<String>,
    pub entry: Option<&'static RuleText>,
    /// Why the rule applies here.
    pub reason: String,
}

pub(crate) struct Change {
    pub thread: ThreadName,
    pub before: Marked,
    pub after: Marked,
}

/// What a step works on.
pub(crate) enum Marked {
    Term(Term, Highlights),
    /// Text that is no term, such as a Simili statement.
    Text(String),
}

impl Deck {
    pub fn new(title: String, threaded: bool, view: View, room: usize) -> Deck {
        Deck { title, threaded, columns: Vec::new(), rows: Vec::new(), view, room: Some(room) }
    }

    pub fn add_column(&mut self, strategy: &str, start: Vec<(ThreadName, Term)>) {
        let start = start.into_iter().map(|(name, term)| (name, Marked::plain(term, &self.view))).collect();
        let strategy = strategy.to_owned();
        self.columns.push(Column { strategy, start, output: Vec::new(), ending: Ending::default(), printed: 0 });
    }

    /// Takes a step or none for each column. If they do not fit, the deck is full.
    pub fn add_row(&mut self, steps: &[Option<Step>]) {
        let cards = self.columns.iter().zip(steps);
        let cards = cards
            .map(|(column, step)| step.as_ref().map(|step| Card::of(step, &column.strategy, &self.view)).transpose());
        match cards.collect::<Result<Vec<_>, Limit>>() {
            Ok(row) if self.fits(row.iter().flatten().map(Card::size).sum()) => self.rows.push(row),
            _ => self.room = None,
        }
    }

    /// A row of one card, for a deck of one column.
    pub fn add_card(&mut self, card: Card) {
        if self.fits(card.size()) {
            self.rows.push(vec![Some(card)]);
        }
    }

    pub fn is_full(&self) -> bool {
        self.room.is_none()
    }

    fn fits(&mut self, size: usize) -> bool {
        self.room = self.room.and_then(|room| room.checked_sub(size));
        !self.is_full()
    }

    /// What to say of steps that have no card. Only those at the end can be missing for lack of room.
    pub fn gap(&self, steps: u64, at_end: bool) -> Option<String> {
        let why = if at_end && self.is_full() { "left out, for lack of room" } else { "hidden" };
        (steps > 0).then(|| format!("{} {why}", counted(steps, "step")))
    }
}

impl Column {
    pub fn print(&mut self, step: u64, text: &str) {
        let mut text = abridged(text, LONGEST_TEXT).into_owned();
        if self.printed <= MOST_OUTPUT {
            self.printed += text.len() + 80;
            if self.printed > MOST_OUTPUT {
                text = "… (the rest of the output is left out)".to_owned();
            }
            self.output.extend(text.split('\n').map(|line| Output { step, text: line.to_owned() }));
        }
    }
}

impl Ending {
    pub fn of(report: &Report) -> Ending {
        let summary = match &report.outcome {
            Outcome::Value(result) => format!("result: {}", abridged(result, LONGEST_TEXT)),
            Outcome::Error(failure) => format!("error: {}", failure.name()),
            other => other.to_string(),
        };
        let cause = report.outcome.diagnostic().map(|error| abridged(error.message(), LONGEST_TEXT).into_owned());
        Ending { steps: report.steps, is_good: cause.is_none(), summary, cause }
    }
}

impl Card {
    /// What a card's words take, in nodes.
    const OVERHEAD: usize = 10;

    pub fn of(step: &Step, strategy: &str, view: &View) -> Result<Card, Limit> {
        let marked = |side| Marked::seen(side, view);
        let changes = step.moved.iter().map(|moved| {
            Ok(Change { thread: moved.name.clone(), before: marked(moved.before()?), after: marked(moved.after()?) })
        });
        let written = step.notes.cell.filter(|_| step.rule.0 != "read");
        let cells = step.cells()?.into_iter().map(|(cell, term)| {
            let results = (Some(cell) == written).then(|| term.clone()).into_iter().collect();
            (cell, marked((term, Highlights { results, ..Highlights::default() })))
        });
        Ok(Card {
            number: step.number,
            rule: step.rule,
            label: step.notes.label.as_ref().map(|label| abridged(label, 200).into_owned()),
            changes: changes.collect::<Result<_, Limit>>()?,
            cells: cells.collect(),
            notes: step.notes.lines.iter().cloned().chain(text::collected(&step.collected)).collect(),
            entry: calculi::rule(step.rule.0, strategy, step.notes.calculus),
            reason: step.reason(),
        })
    }

    fn size(&self) -> usize {
        let sides = self.changes.iter().flat_map(|change| [&change.before, &change.after]);
        Card::OVERHEAD + sides.chain(self.cells.iter().map(|(_, cell)| cell)).map(Marked::size).sum::<usize>()
    }
}

impl Marked {
    pub fn text(text: String) -> Marked {
        Marked::Text(text)
    }

    pub fn plain(term: Term, view: &View) -> Marked {
        Marked::seen((term, Highlights::default()), view)
    }

    fn seen(side: (Term, Highlights), view: &View) -> Marked {
        let (term, highlights) = view.of(side);
        Marked::Term(term, highlights)
    }

    /// With `brackets`, each highlight is in the brackets of its role.
    pub fn lines(&self, width: usize, brackets: bool) -> Vec<Line> {
        match self {
            Marked::Term(term, highlights) => {
                let (width, highlights) = (Some(width), Some(highlights));
                print::lines(term, print::Style { width, highlights, brackets, ..Default::default() })
            }
            Marked::Text(text) => folded(words(text, Class::Literal), width, |_| 1),
        }
    }

    /// In nodes, with a long constant or name counting as several.
    pub fn size(&self) -> usize {
        let length = |term: &Term| match term.kind() {
            Kind::Const(Constant::Text(text)) => text.len(),
            Kind::Const(Constant::Big(number)) => number.bits() as usize / 3,
            Kind::Var(name) => name.ident.as_ref().len(),
            _ => 0,
        };
        match self {
            Marked::Term(term, _) => term.subterms().map(|term| 1 + length(term) / 8).sum(),
            Marked::Text(text) => 1 + text.len() / 8,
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
