//! What there is to see of a lane, as panes of lines that fit a width.

use crate::render::page::Ending;
use crate::render::wrap;
use crate::run::view::{Entry, Listing, Look, Shown, StepView};
use crate::session::lane::Lane;
use crate::syntax::Wording;
use crate::syntax::print::{Class, Piece, Role};
use crate::syntax::{ThreadName, counted};
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use std::ops::Range;
use unicode_width::UnicodeWidthChar;

/// The most frames of a context that are shown.
const NEAREST: usize = 300;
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
}

/// Makes the panes of one lane.
pub(super) struct Painter<'a> {
    pub lane: &'a Lane,
    pub tidy: bool,
    /// Without colour, highlights are in brackets.
    pub colour: bool,
    pub width: usize,
}

impl Pane {
    pub fn new(title: impl Into<String>, lines: Vec<Line<'static>>) -> Pane {
        Pane { title: title.into(), lines, anchor: 0..0, footer: Line::default(), grows: false }
    }
}

impl Painter<'_> {
    /// The terms on either side of the step, or the terms as they stand; and last, what there is to say.
    pub fn step(&self, explains: bool) -> Vec<Pane> {
        let view = self.view();
        let Some(step) = &view else {
            return [self.too_large("after".into())].into_iter().chain(self.remarks(None, explains)).collect();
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
        panes.into_iter().chain(self.remarks(view.as_ref().filter(|_| is_step), explains)).collect()
    }

    fn view(&self) -> Option<StepView> {
        let nearest = (self.lane.run.steps() > 0).then_some(NEAREST);
        self.lane.run.view(&Look { tidy: self.tidy, nearest, ..Look::default() }).ok()
    }

    fn too_large(&self, title: String) -> Pane {
        Pane { grows: true, ..Pane::new(title, self.say("The term is too large to show here.", Style::new().dim())) }
    }

    fn term(&self, title: &str, step: &StepView, thread: &ThreadName, term: &Shown) -> Pane {
        let thread = if step.is_threaded { format!("thread {thread}, ") } else { String::new() };
        let title = format!("{thread}{title}{}", if step.is_cut { ": the innermost part" } else { "" });
        if term.size() > LARGEST {
            return self.too_large(title);
        }
        let lines: Vec<_> =
            term.lines(self.width, !self.colour).into_iter().flat_map(|line| self.folded(line)).collect();
        let is_changed =
            |line: &Vec<Piece>| line.iter().any(|piece| matches!(piece.role, Some(Role::Redex | Role::Result)));
        let resting = if self.lane.run.steps() == 0 { 0 } else { lines.len() };
        let anchor =
            lines.iter().position(is_changed).unwrap_or(resting)..lines.iter().rposition(is_changed).unwrap_or(resting);
        let lines = lines.into_iter().map(|line| line.into_iter().map(span).collect()).collect();
        Pane { anchor, grows: true, ..Pane::new(title, lines) }
    }

    fn remarks(&self, step: Option<&StepView>, explains: bool) -> Option<Pane> {
        let (mut lines, plain) = (Vec::new(), Style::new());
        if let Some(ending) = self.lane.run.report().map(|report| Ending::of(report, Wording::CommandLine)) {
            lines.extend(self.outcome(&ending));
            lines.extend(ending.cause.iter().flat_map(|cause| self.say(cause, plain)));
        }
        for note in step.iter().flat_map(|step| step.caption().into_iter().chain(step.remarks())) {
            lines.extend(self.verbatim(&note, plain.bold()));
        }
        // The reason for a rejection is among the notes, but not the advice that goes with it.
        for advice in self.lane.warnings.iter().flat_map(|warning| warning.advice()) {
            lines.extend(self.say(&advice, plain.yellow()));
        }
        if let Some(step) = step.filter(|_| explains) {
            if let Some(entry) = step.entry {
                lines.extend(self.verbatim(&format!("{}  →  {}", entry.from, entry.to), plain.cyan()));
                lines.extend(self.say(&entry.reason, plain));
            }
            lines.extend(step.reason.iter().flat_map(|reason| self.say(&format!("Here, {reason}."), plain.dim())));
        }
        (!lines.is_empty()).then(|| Pane::new(step.map_or("outcome", |step| &step.title), lines))
    }

    fn outcome(&self, ending: &Ending) -> Vec<Line<'static>> {
        let style = if ending.is_good { Style::new().green().bold() } else { Style::new().red().bold() };
        self.verbatim(&format!("{} ({})", ending.summary, counted(ending.steps, "step")), style)
    }

    /// For where there is room for one pane only: what the step made, and the outcome or the last note.
    pub fn summary(&self) -> Option<Pane> {
        let pane = self.step(false).into_iter().rfind(|pane| pane.grows)?;
        let note = self.view().and_then(|mut step| step.notes.pop().or(step.label));
        let footer = match self.lane.run.report() {
            Some(report) => self.outcome(&Ending::of(report, Wording::CommandLine)),
            None => note.map_or_else(Vec::new, |note| self.verbatim(&note, Style::new().bold())),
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
            Pane { grows: index == 0, ..Pane::new(title, lines.collect()) }
        };
        let lines: Vec<_> = self.lane.output().flat_map(|line| self.verbatim(&line, Style::new())).collect();
        let output = Pane { anchor: lines.len()..lines.len(), ..Pane::new("output", lines) };
        let panes = self.lane.run.0.engine.state().into_iter().enumerate().map(listed).chain([output]);
        panes.filter(|pane| !pane.lines.is_empty()).collect()
    }

    fn say(&self, text: &str, style: Style) -> Vec<Line<'static>> {
        let span =
            |piece: Piece| Span::styled(piece.text, if piece.class == Class::Literal { style.bold() } else { style });
        self.folded(wrap::sentence(text)).into_iter().map(|line| line.into_iter().map(span).collect()).collect()
    }

    fn verbatim(&self, text: &str, style: Style) -> Vec<Line<'static>> {
        let lines = self.folded(wrap::words(text, Class::Word)).into_iter();
        lines.map(|line| line.into_iter().map(|piece| Span::styled(piece.text, style)).collect()).collect()
    }

    fn folded(&self, line: Vec<Piece>) -> Vec<Vec<Piece>> {
        wrap::folded(line, self.width, |c| c.width().unwrap_or(0))
    }
}

/// As `calc step` colours it.
fn span(piece: Piece) -> Span<'static> {
    let span = Span::raw(piece.text);
    match (piece.role, piece.class) {
        (Some(Role::Redex), _) => span.red().bold().underlined(),
        (Some(Role::Result), _) => span.green().bold(),
        (Some(Role::Binder), _) => span.blue().bold().reversed(),
        (None, Class::Keyword) => span.magenta(),
        (None, Class::Type) => span.dim(),
        (None, _) => span,
    }
}
