//! What there is to see of a lane, as panes of lines that fit a width.

use crate::render::page::Ending;
use crate::render::wrap;
use crate::run::fold::Room;
use crate::run::shown::{Shown, Typesetting};
use crate::run::view::{Entry, Exhibit, Listing, Look, StepView};
use crate::session::lane::Lane;
use crate::syntax::Wording;
use crate::syntax::print::{Class, Notation, Piece, Role};
use crate::syntax::{ThreadName, counted};
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use std::ops::Range;
use unicode_width::UnicodeWidthChar;

/// What a pane's border and padding take.
pub(super) const EDGE_COLUMNS: usize = 4;
pub(super) const EDGE_ROWS: usize = 2;
/// The most nodes of a term that is shown.
const LARGEST: usize = 50_000;

pub(super) struct Pane {
    pub title: String,
    pub lines: Vec<Line<'static>>,
    /// The lines to keep in view.
    pub anchor: Range<usize>,
    pub footer: Line<'static>,
    /// It takes a share of any height that is left over.
    pub grows: bool,
    pub rank: Rank,
}

/// Where there is not room for all, the first of these get theirs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// What the step did, beyond its terms.
    Note,
    Term,
    Other,
}

/// How terms are shown.
#[derive(Clone, Copy)]
pub(super) struct Manner {
    pub tidy: bool,
    pub full: bool,
    pub notation: Notation,
}

/// Makes the panes of one lane.
#[derive(Clone, Copy)]
pub(super) struct Painter<'a> {
    pub lane: &'a Lane,
    pub manner: Manner,
    /// Without colour, highlights are in brackets.
    pub colour: bool,
    pub width: usize,
    /// The rows that the panes of the step have between them.
    pub height: usize,
}

impl Pane {
    pub fn new(title: impl Into<String>, lines: Vec<Line<'static>>) -> Pane {
        Pane { title: title.into(), lines, anchor: 0..0, footer: Line::default(), grows: false, rank: Rank::Other }
    }
}

impl Painter<'_> {
    /// The terms on either side of the step, or the terms as they stand; and last, what there is to say.
    pub fn step(&self, explains: bool) -> Vec<Pane> {
        let Some(step) = &self.view(true) else {
            return [self.too_large("after".into())].into_iter().chain(self.notes(None)).collect();
        };
        let (mut panes, is_step) = (Vec::new(), self.lane.rule.is_some());
        let standing = if self.lane.run.steps() == 0 { "start" } else { "unchanged" };
        for change in &step.changes {
            panes.extend(change.before.as_ref().map(|before| self.term("before", step, &change.thread, before)));
        }
        for change in &step.changes {
            panes.push(self.term(if is_step { "after" } else { standing }, step, &change.thread, &change.after));
        }
        if panes.is_empty() {
            let calls = self.verbatim(step.place.as_deref().unwrap_or_default(), Style::new());
            panes.push(Pane { grows: true, ..Pane::new(standing, calls) });
        }
        let step = Some(step).filter(|_| is_step);
        panes.extend(self.notes(step));
        panes.extend(step.filter(|_| explains).and_then(|step| self.explanation(step)));
        panes
    }

    /// With its terms folded to what the notes leave of the height.
    fn view(&self, before: bool) -> Option<StepView> {
        let within = |lines: usize| {
            let room = (!self.manner.full).then_some(Room { columns: self.width, lines: lines.max(1) });
            let look = Look { room, has_long_start: false, tidy: self.manner.tidy.into(), before, ..Look::default() };
            self.lane.run.view(&look).ok()
        };
        let first = within(self.height)?;
        let terms = first.changes.iter().flat_map(|change| change.sides()).count().max(1);
        let notes = self.notes(Some(&first).filter(|_| before && self.lane.rule.is_some()));
        let noted = notes.filter(|_| before).map_or(0, |pane| (pane.lines.len() + EDGE_ROWS).min(self.height / 3));
        within(((self.height - noted) / terms).saturating_sub(EDGE_ROWS))
    }

    /// The code that the run starts with or that the step loads, and the values that it converts. Each pane is of a
    /// column: the old on the left, and the new on the right.
    pub fn exhibits(&self) -> Vec<Pane> {
        let exhibits = self.lane.run.view(&Look::default()).map(|view| view.exhibits).unwrap_or_default();
        let is_paired = exhibits.iter().any(|exhibit| exhibit.sides().len() > 1);
        let width = if is_paired { (self.width.saturating_sub(EDGE_COLUMNS) / 2).max(8) } else { self.width };
        let (half, mut sides) = (Painter { width, ..*self }, [Vec::new(), Vec::new()]);
        for exhibit in &exhibits {
            for ((caption, shown), lines) in exhibit.sides().into_iter().rev().zip(sides.iter_mut().rev()) {
                let is_captioned = !matches!(exhibit, Exhibit::Declared(_));
                lines.extend(is_captioned.then(|| Line::from(format!("{caption}:")).dim()));
                lines.extend(half.lines(shown).into_iter().map(|line| line.into_iter().map(span).collect::<Line>()));
            }
            let height = sides.iter().map(Vec::len).max().unwrap_or(0);
            sides.iter_mut().filter(|_| is_paired).for_each(|lines| lines.resize(height, Line::default()));
        }
        let titles = if self.lane.run.steps() == 0 { ["", "declarations"] } else { ["old", "new"] };
        let panes = titles.into_iter().zip(sides).filter(|(_, lines)| !lines.is_empty());
        panes.map(|(title, lines)| Pane { grows: true, ..Pane::new(title, lines) }).collect()
    }

    fn lines(&self, shown: &Shown) -> Vec<Vec<Piece>> {
        let typesetting =
            Typesetting { width: Some(self.width), brackets: !self.colour, notation: self.manner.notation };
        shown.lines(typesetting).into_iter().flat_map(|line| self.broken(line)).collect()
    }

    fn too_large(&self, title: String) -> Pane {
        Pane { grows: true, ..Pane::new(title, self.say("The term is too large to show here.", Style::new().dim())) }
    }

    fn term(&self, title: &str, step: &StepView, thread: &ThreadName, term: &Shown) -> Pane {
        let thread = if step.is_threaded { format!("thread {thread}, ") } else { String::new() };
        let title = format!("{thread}{title}");
        if term.size() > LARGEST {
            return self.too_large(title);
        }
        let lines = self.lines(term);
        let is_changed =
            |line: &Vec<Piece>| line.iter().any(|piece| matches!(piece.role, Some(Role::Redex | Role::Result)));
        let resting = if self.lane.run.steps() == 0 { 0 } else { lines.len() };
        let anchor =
            lines.iter().position(is_changed).unwrap_or(resting)..lines.iter().rposition(is_changed).unwrap_or(resting);
        let lines = lines.into_iter().map(|line| line.into_iter().map(span).collect()).collect();
        Pane { anchor, grows: true, rank: Rank::Term, ..Pane::new(title, lines) }
    }

    fn notes(&self, step: Option<&StepView>) -> Option<Pane> {
        let (mut lines, plain) = (Vec::new(), Style::new());
        if let Some(ending) = self.ending() {
            lines.extend(self.outcome(&ending));
            lines.extend(ending.cause.iter().chain(&ending.remark).flat_map(|cause| self.say(cause, plain)));
        }
        for note in step.iter().flat_map(|step| step.caption().into_iter().chain(step.remarks())) {
            lines.extend(self.verbatim(&note, plain.bold()));
        }
        // The reason for a rejection is among the notes, but not the advice that goes with it.
        for advice in self.lane.warnings.iter().flat_map(|warning| warning.advice()) {
            lines.extend(self.say(&advice, plain.yellow()));
        }
        let title = step.map_or("outcome", |step| &step.title);
        (!lines.is_empty()).then(|| Pane { rank: Rank::Note, ..Pane::new(title, lines) })
    }

    fn explanation(&self, step: &StepView) -> Option<Pane> {
        let (mut lines, plain) = (Vec::new(), Style::new());
        if let Some(entry) = step.entry {
            lines.extend(self.verbatim(&format!("{}  →  {}", entry.from, entry.to), plain.cyan()));
            lines.extend(self.say(&entry.reason, plain));
        }
        lines.extend(step.reason.iter().flat_map(|reason| self.say(&format!("Here, {reason}."), plain.dim())));
        (!lines.is_empty()).then(|| Pane::new(format!("the rule {}", step.title), lines))
    }

    fn ending(&self) -> Option<Ending> {
        let run = &self.lane.run;
        Some(Ending::of(run.report()?, run.0.closing_remark(), Wording::CommandLine))
    }

    fn outcome(&self, ending: &Ending) -> Vec<Line<'static>> {
        let style = if ending.is_good { Style::new().green().bold() } else { Style::new().red().bold() };
        self.verbatim(&format!("{} ({})", ending.summary, counted(ending.steps, "step")), style)
    }

    /// For where there is room for one pane only: what the step made, and the outcome or the last note.
    pub fn summary(&self) -> Option<Pane> {
        let Some(mut step) = self.view(false) else { return Some(self.too_large("after".into())) };
        let (last, standing) = (step.changes.last()?, if self.lane.run.steps() == 0 { "start" } else { "unchanged" });
        let pane =
            self.term(if self.lane.rule.is_some() { "after" } else { standing }, &step, &last.thread, &last.after);
        let footer = match (self.ending(), step.notes.pop().or(step.label)) {
            (Some(ending), _) => self.outcome(&ending),
            (None, note) => note.map_or_else(Vec::new, |note| self.verbatim(&note, Style::new().bold())),
        };
        Some(Pane { footer: footer.into_iter().next().unwrap_or_default(), ..pane })
    }

    /// The engine's own panes, of which the first takes the room that is left over, and then the output.
    pub fn state(&self) -> Vec<Pane> {
        let listed = |(index, Listing { title, entries }): (usize, Listing)| {
            let lines = entries.iter().flat_map(|entry| match entry {
                Entry::Plain(text) => self.verbatim(text, Style::new()),
                Entry::Prominent(text) => self.verbatim(text, Style::new().magenta()),
                Entry::Faint(text) => self.verbatim(text, Style::new().dim()),
            });
            let lines: Vec<Line> = lines.collect();
            let current =
                lines.iter().position(|line| line.spans.first().is_some_and(|it| it.content == "→")).unwrap_or(0);
            Pane { grows: index == 0, anchor: current..current, ..Pane::new(title, lines) }
        };
        let lines: Vec<_> = self.lane.output().flat_map(|line| self.verbatim(&line, Style::new())).collect();
        let output = Pane { anchor: lines.len()..lines.len(), ..Pane::new("output", lines) };
        let panes = self
            .lane
            .run
            .0
            .engine
            .state(self.lane.run.0.is_at_step)
            .into_iter()
            .enumerate()
            .map(listed)
            .chain([output]);
        panes.filter(|pane| !pane.lines.is_empty()).collect()
    }

    fn say(&self, text: &str, style: Style) -> Vec<Line<'static>> {
        let span =
            |piece: Piece| Span::styled(piece.text, if piece.class == Class::Literal { style.bold() } else { style });
        self.broken(wrap::sentence(text)).into_iter().map(|line| line.into_iter().map(span).collect()).collect()
    }

    fn verbatim(&self, text: &str, style: Style) -> Vec<Line<'static>> {
        let lines = self.broken(wrap::words(text, Class::Word)).into_iter();
        lines.map(|line| line.into_iter().map(|piece| Span::styled(piece.text, style)).collect()).collect()
    }

    fn broken(&self, line: Vec<Piece>) -> Vec<Vec<Piece>> {
        wrap::broken(line, self.width, |c| c.width().unwrap_or(0))
    }
}

/// As `calc step` colours it.
fn span(piece: Piece) -> Span<'static> {
    let span = Span::raw(piece.text);
    match (piece.role, piece.class) {
        // An underline would hide the `_`.
        (Some(Role::Redex), _) if span.content.contains('_') => span.red().bold(),
        (Some(Role::Redex), _) => span.red().bold().underlined(),
        (Some(Role::Result), _) => span.green().bold(),
        (Some(Role::Binder), _) => span.blue().bold().reversed(),
        (None, Class::Keyword) => span.magenta(),
        (None, Class::Type | Class::Fold) => span.dim(),
        (None, _) => span,
    }
}
